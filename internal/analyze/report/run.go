package report

import (
	"fmt"

	"github.com/qpacklab/qpacklab/internal/explain"
	"github.com/qpacklab/qpacklab/internal/simulate"
	"github.com/qpacklab/qpacklab/qpack"
)

// run writes the steps of a simulation, each under the move that caused it.
func (w *textWriter) run(run *simulate.Traced) {
	s, steps, done := run.Scenario, run.Trace.Steps, 0
	for _, text := range []string{s.Title, s.Watch} {
		if text != "" {
			w.line(explain.Printable(text))
		}
	}
	for i, o := range run.Outcomes {
		w.line("")
		w.line(w.paint(green, fmt.Sprintf("Line %d: %s", s.Moves[i].Line, s.Moves[i])))
		if o.Refusal != nil {
			w.line("  " + w.paint(red, "Refused: ") + o.Refusal.Detail + ".")
			w.line("  " + o.Refusal.Rule.Statement() + " (" + o.Refusal.Rule.Citation(s.Dialect).String() + ")")
		} else if o.Note != "" {
			w.line("  No effect: " + o.Note + ".")
		}
		end := run.StepAfter(i) + 1
		w.steps(run.Trace, steps[done:end])
		done = end
	}
	w.steps(run.Trace, steps[done:])

	t := run.Totals()
	w.line("")
	w.line(fmt.Sprintf("Sent %s of sections and %d of encoder stream, for %d of fields; %d came back on the decoder stream.",
		explain.Count(t.Bytes[qpack.FieldSection], "byte"), t.Bytes[qpack.EncoderStream], t.FieldBytes, t.Bytes[qpack.DecoderStream]))
	w.line(fmt.Sprintf("%s; %s blocked, for %s in all.",
		explain.Count(t.Evictions, "eviction"), explain.Count(t.BlockedSections, "section"), explain.Time(t.BlockedTime)))
	if run.Deadlocked {
		w.line(w.paint(red, simulate.DeadlockText))
	}
}
