package check

import (
	"encoding/json"
	"io"
	"strings"

	"github.com/qpacklab/qpacklab/internal/check/adapter"
	"github.com/qpacklab/qpacklab/internal/read/transcript"
)

// A Status is the verdict on a run. Its value is its name in JSON.
type Status string

// The statuses. The first that applies wins.
const (
	Failed   Status = "failed"          // a rule was broken, and that is no known failure
	Troubled Status = "adapter-problem" // the adapter does not keep to the protocol
	Passed   Status = "ok"
)

// Status returns the verdict.
func (r *Result) Status() Status {
	switch {
	case len(r.Broken()) > 0:
		return Failed
	case len(r.Problems) > 0:
		return Troubled
	}
	return Passed
}

// Transcript returns the conversation as text that qpacklab decode reads.
func (f *Failure) Transcript() string { return transcript.Format(f.Conversation) }

type jsonResult struct {
	Status   Status        `json:"status"`
	Role     adapter.Role  `json:"role"`
	Seed     uint64        `json:"seed"`
	Stages   []Tally       `json:"stages"`
	Failures []jsonFailure `json:"failures"`
	Known    []jsonFailure `json:"known_failures"`
	Remarks  []Remark      `json:"remarks"`
	Problems []string      `json:"problems"`
	Sizes    []jsonSize    `json:"sizes,omitempty"`
}

type jsonFailure struct {
	Case       string   `json:"case"`
	Also       []string `json:"also"`
	Symptom    Symptom  `json:"symptom"`
	Message    string   `json:"message"`
	Rule       string   `json:"rule"`
	Section    string   `json:"section"`
	Lesson     string   `json:"lesson"`
	Transcript string   `json:"transcript"`
	Step       int      `json:"step"`
	Expected   string   `json:"expected"`
	Got        string   `json:"got"`
	Mistake    string   `json:"mistake"`
	Notes      []string `json:"notes,omitempty"`
	Stderr     string   `json:"stderr,omitempty"`
}

type jsonSize struct {
	MaxCapacity uint64 `json:"max_capacity"`
	MaxBlocked  uint64 `json:"max_blocked"`
	Bytes       int    `json:"bytes"`
	Ours        int    `json:"ours"`
}

// WriteJSON writes the result for programs. No list is null.
func (r *Result) WriteJSON(out io.Writer) error {
	result := jsonResult{
		Status: r.Status(), Role: r.Options.Role, Seed: r.Options.Seed, Stages: append([]Tally{}, r.Tallies...),
		Failures: []jsonFailure{}, Known: []jsonFailure{}, Remarks: append([]Remark{}, r.Remarks...),
		Problems: append([]string{}, r.Problems...),
	}
	for _, f := range r.Failures {
		list := &result.Failures
		if f.Known {
			list = &result.Known
		}
		*list = append(*list, jsonFailure{
			Case: f.Case, Also: append([]string{}, f.Also...), Symptom: f.Symptom, Message: r.Headline(f), Rule: f.Rule,
			Section: f.Citation.Section, Lesson: f.Lesson, Transcript: f.Transcript(), Step: f.Step,
			Expected: f.Expected, Got: f.Got, Mistake: f.Mistake, Notes: f.Notes,
			Stderr: strings.Join(excerpt(f.Stderr), "\n"),
		})
	}
	for _, s := range r.Sizes {
		result.Sizes = append(result.Sizes, jsonSize{s.Settings.MaxCapacity, s.Settings.MaxBlocked, s.Theirs, s.Ours})
	}
	encoder := json.NewEncoder(out)
	encoder.SetIndent("", "  ")
	encoder.SetEscapeHTML(false)
	return encoder.Encode(result)
}
