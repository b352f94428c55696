package explain

import (
	"github.com/qpacklab/qpacklab/qpack"
	"github.com/qpacklab/qpacklab/qpack/trace"
)

// Label sums a step up in a few words, with names and values clipped to limit bytes.
func Label(t *trace.Trace, s *trace.Step, limit int) string {
	switch {
	case s.Err != nil:
		return "Fault: " + s.Err.Detail
	case s.Incomplete:
		return "Unfinished " + s.Kind.Title(t.Dialect)
	case s.Action == trace.Reset:
		return "Stream abandoned"
	case s.Action == trace.Gap:
		return gapLabel
	case s.Action == trace.Depart && s.Section != nil:
		return "Send a section of " + Count(len(s.Section.Data), "byte")
	case s.Kind == qpack.SectionPrefix:
		return "Prefix: count " + number(s.Prefix.RequiredInsertCount) + ", Base " + number(s.Prefix.Base)
	case s.Kind == qpack.Blocked:
		return "Blocked: " + Waiting(s.Prefix.RequiredInsertCount, s.Decoder.InsertCount)
	case s.Kind == qpack.Unblocked:
		return "Unblocked"
	case s.Kind.IsFieldLine():
		return LineText(t, s, limit)
	}
	inserted := qpack.Absolute(s.Decoder.InsertCount - 1)
	if s.Action == trace.Depart {
		inserted = qpack.Absolute(s.Encoder.InsertCount - 1)
	}
	return Instruction(t.Dialect, &s.Event, inserted, limit)
}

// Instruction labels an encoder or decoder instruction, given the entry that it
// inserts, if it does.
func Instruction(d qpack.Dialect, e *qpack.Event, inserted qpack.Absolute, limit int) string {
	switch {
	case e.Err != nil:
		return "Faulty " + e.Kind.Title(d)
	case e.Kind == qpack.SetCapacity:
		return "Set capacity " + number(e.Value)
	case e.Kind == qpack.Duplicate:
		return "Duplicate " + number(d.Number(e.Reference.Absolute)) + " as " + number(d.Number(inserted))
	case e.Kind.Inserts():
		return "Insert " + number(d.Number(inserted)) + ": " + Clip(e.Field.Name, limit)
	case e.Kind == qpack.SectionAcknowledgment:
		return "Acknowledge stream " + number(e.Stream)
	case e.Kind == qpack.StreamCancellation:
		return "Cancel stream " + number(e.Stream)
	}
	return "Increment by " + number(e.Value)
}

// Waiting says what a blocked section waits for.
func Waiting(required, inserts qpack.Count) string {
	if required <= inserts {
		return "has its inserts"
	}
	return "needs " + Count(required, "insert") + ", has " + number(inserts)
}

// LineText is the field of a line, or as much of it as is known.
func LineText(t *trace.Trace, s *trace.Step, limit int) string {
	if !s.Reference.Missing {
		return FieldText(s.Field, limit)
	}
	missing := Entry(t.Dialect, s.Reference.Absolute) + ", not in this paste"
	if t.Sender != "" {
		missing = Entry(t.Dialect, s.Reference.Absolute) + ", not recorded so far"
	}
	if s.Reference.Absolute < s.Decoder.Oldest {
		missing = Entry(t.Dialect, s.Reference.Absolute) + ", evicted"
	}
	if s.Kind == qpack.Indexed || s.Kind == qpack.IndexedPostBase {
		return missing
	}
	return "(name of " + missing + "): " + Clip(s.Field.Value, limit)
}
