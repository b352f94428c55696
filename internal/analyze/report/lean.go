package report

import (
	"github.com/qpacklab/qpacklab/internal/analyze/audit"
	"github.com/qpacklab/qpacklab/internal/read"
	"github.com/qpacklab/qpacklab/qpack/trace"
)

// Lean is [Of] in about half the memory, for [JSON] and [QIF] alone. Most steps are field lines, and the trace drops
// those of each section once that is decoded and audited. To write the steps, JSON frees that trace and decodes a second
// time, so a lean report can be written only once. An input that is invalid or ends blocked gets a whole report.
func Lean(reading *read.Reading) (Report, error) {
	var early audit.Early
	t, err := trace.RunWatched(reading.Conversation, func(t *trace.Trace) {
		early.Advance(t, func(s *trace.Section) { dropLines(t, s) })
	})
	switch {
	case err != nil:
		return Report{Reading: reading, Trace: t}, err
	case t.Status == trace.Invalid || t.Status == trace.Blocked:
		return Of(reading) // A diagnosis may need any step.
	}
	return Report{Reading: reading, Trace: t, Warnings: founded(early.Finish(t), reading), lean: true}, nil
}

// dropLines frees the steps of a section's field lines. A line changes no count, so the step before it takes its place,
// and every step keeps its number.
func dropLines(t *trace.Trace, s *trace.Section) {
	for _, line := range s.Steps[1:] {
		t.Steps[line.Index] = t.Steps[line.Index-1]
	}
	s.Steps = []*trace.Step{s.Steps[0]}
}

// eachStep visits every step in order, with a report whose trace has that step and the one before it.
func (r Report) eachStep(visit func(Report, *trace.Step)) {
	if !r.lean {
		for _, s := range r.Trace.Steps {
			visit(r, s)
		}
		return
	}
	visited, decoded := 0, 0
	visitAndFree := func(t *trace.Trace) {
		for r.Trace = t; visited < len(t.Steps); visited++ {
			visit(r, t.Steps[visited])
			if visited > 0 {
				t.Steps[visited-1] = nil
			}
		}
		for ; decoded < len(t.Decoded); decoded++ {
			t.Decoded[decoded].Steps, t.Decoded[decoded].Fields = nil, nil
		}
	}
	// The caller still points to the first trace, so only emptying it frees its sections.
	*r.Trace = trace.Trace{Conversation: r.Conversation, Status: r.Trace.Status}
	second, _ := trace.RunWatched(r.Conversation, visitAndFree) // The first run has returned any error.
	visitAndFree(second)
}
