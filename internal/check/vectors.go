package check

import (
	"encoding/json"

	"github.com/qpacklab/qpacklab/internal/check/adapter"
	"github.com/qpacklab/qpacklab/internal/check/cases"
	"github.com/qpacklab/qpacklab/qpack"
)

// vectorsVersion is the version of the test vectors' format. More cases and more members do not change it.
const vectorsVersion = 1

type vectorFile struct {
	Version int          `json:"version"`
	Cases   []vectorCase `json:"cases"`
}

type vectorCase struct {
	Name        string             `json:"name"`
	Stage       string             `json:"stage"`
	StaticOnly  bool               `json:"static_only"`
	Section     string             `json:"section"`
	Rule        string             `json:"rule"`
	Connections []vectorConnection `json:"connections"`
}

type vectorConnection struct {
	MaxCapacity uint64       `json:"max_capacity"`
	MaxBlocked  uint64       `json:"max_blocked"`
	Steps       []vectorStep `json:"steps"`
}

type vectorStep struct {
	Request  adapter.Request   `json:"request"`
	Sections []adapter.Decoded `json:"sections,omitempty"`
	// Owes are the instructions that the decoder has to send because of this step, now or later.
	Owes  []adapter.Hex `json:"owes,omitempty"`
	Error string        `json:"error,omitempty"`
	// MayRefuse is why an error is right too, and Unjudged is set if so is any other answer.
	MayRefuse excuse `json:"may_refuse,omitempty"`
	Unjudged  bool   `json:"unjudged,omitempty"`
}

// Vectors returns the decoder's named cases with their right answers, as JSON.
func Vectors() ([]byte, error) {
	all, err := cases.Load(adapter.Decoder)
	if err != nil {
		return nil, err
	}
	file := vectorFile{Version: vectorsVersion}
	for _, c := range all {
		v := vectorCase{Name: c.Name, Stage: c.Stage.Name, StaticOnly: !c.Stage.Dynamic, Section: c.Citation.Section,
			Rule: c.Rule}
		for _, k := range c.Connections {
			v.Connections = append(v.Connections, vectorOf(script{settings: k.Settings, chunks: k.Chunks}))
		}
		file.Cases = append(file.Cases, v)
	}
	data, err := json.MarshalIndent(file, "", " ")
	return append(data, '\n'), err
}

func vectorOf(s script) vectorConnection {
	v := vectorConnection{MaxCapacity: s.settings.MaxCapacity, MaxBlocked: s.settings.MaxBlocked}
	unknownCodec, owed := newSession(nil, adapter.Decoder), newFeedback(s.settings)
	for i, e := range expect(traceOf(s.conversation())) {
		step := vectorStep{Request: e.request, Unjudged: e.optional}
		switch {
		case e.optional:
		case e.fault != nil:
			step.Error = e.fault.Code.Name(qpack.RFC9204)
		default:
			if step.MayRefuse = e.excuse; e.excuse == noExcuse {
				step.MayRefuse = unknownCodec.excuseForFields("", e.lists...)
			}
			for _, section := range e.sections {
				step.Sections = append(step.Sections, adapter.Decoded{Stream: section.Stream, Fields: section.Fields})
			}
			owed.debts = nil
			owed.charge(i, &e)
			for _, d := range owed.debts {
				step.Owes = append(step.Owes, d.instruction())
			}
		}
		v.Steps = append(v.Steps, step)
	}
	return v
}
