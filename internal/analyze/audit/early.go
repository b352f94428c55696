package audit

import (
	"slices"

	"github.com/qpacklab/qpacklab/qpack/trace"
)

// An Early audit checks sections while their trace is still being made, so that their lines need not be kept. It gives
// the same warnings as [Run]. The zero value is ready.
type Early struct {
	auditor *auditor
	checked int // how many of the trace's sections
}

// Advance checks the sections that have been decoded since the last call. It passes to spent each one whose lines it
// has no more use for.
func (e *Early) Advance(t *trace.Trace, spent func(*trace.Section)) {
	if e.auditor == nil {
		e.auditor = newAuditor(t)
	}
	for ; e.checked < len(t.Sections) && isDecoded(t.Sections[e.checked]); e.checked++ {
		s := t.Sections[e.checked]
		slices.Sort(s.References) // The trace does so only at its end.
		e.auditor.checkSection(s)
		if !slices.ContainsFunc(s.Steps, hasOverlongInteger) {
			spent(s)
		}
	}
}

func isDecoded(s *trace.Section) bool {
	return s.Ended != trace.Never && !s.Abandoned && len(s.Steps) > 0 && s.Steps[len(s.Steps)-1].Err == nil
}

// Finish returns the warnings of the whole trace. In t.Steps, a spent line may have been replaced by the step before it.
func (e *Early) Finish(t *trace.Trace) []Warning {
	if e.auditor == nil {
		e.auditor = newAuditor(t)
	}
	return e.auditor.finish(e.checked)
}
