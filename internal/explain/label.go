package explain

import (
	"slices"
	"sort"
	"strings"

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
		return "Prefix: " + t.Dialect.Profile().Terms.RequiredInsertCount + " " + number(s.Prefix.RequiredInsertCount) + ", Base " + number(s.Prefix.Base)
	case s.Kind == qpack.Blocked:
		if AfterMissingInserts(t, s.Index) {
			return "Its inserts are unknown"
		}
		if s.Prefix.RequiredInsertCount <= s.Decoder.InsertCount {
			return "Waits behind an earlier section"
		}
		return Wait(t.Dialect, s.Prefix.RequiredInsertCount, s.Decoder.InsertCount)
	case s.Kind == qpack.Unblocked:
		return "Unblocked"
	case s.Kind.IsFieldLine():
		return LineText(t, s, limit)
	}
	return Instruction(t.Dialect, &s.Event, Inserted(s), limit)
}

// Listed is [Label] for a list of the steps of all streams. A section's steps, other than its field lines, name their stream.
func Listed(t *trace.Trace, s *trace.Step, limit int) string {
	label := Label(t, s, limit)
	if s.Channel != qpack.FieldSection || s.Kind.IsFieldLine() || s.Err != nil {
		return label
	}
	if s.Kind == qpack.SectionPrefix && s.Action == trace.Arrive && !s.Incomplete {
		label = Progress(t, s)
	}
	return Place(s) + ": " + strings.ToLower(label[:1]) + label[1:]
}

// Inserted returns the entry that a step inserts, if it is one that does.
func Inserted(s *trace.Step) qpack.Absolute {
	if s.Action == trace.Depart {
		return qpack.Absolute(s.Encoder.InsertCount - 1)
	}
	return qpack.Absolute(s.Decoder.InsertCount - 1)
}

// Progress says how far a step of a section has come in it.
func Progress(t *trace.Trace, s *trace.Step) string {
	switch {
	case s.Kind == qpack.SectionPrefix:
		return "Prefix"
	case s.Kind.IsFieldLine():
		return "Field line " + number(Rank(s.Section, s.Index)) + " of " + number(len(s.Section.Steps)-1)
	}
	return Label(t, s, sentenceClip)
}

// Rank returns the position, among a section's steps, of the last one up to a step of the trace, or -1.
func Rank(section *trace.Section, step int) int {
	return sort.Search(len(section.Steps), func(i int) bool { return section.Steps[i].Index > step }) - 1
}

// Section labels a section that is on its way. With entries set, one of a single field line names the entry that it uses.
func Section(t *trace.Trace, section *trace.Section, entries bool) string {
	lines := max(len(section.SentLines), len(section.Steps)-1)
	if entries && lines == 1 && len(section.References) == 1 {
		return "Uses " + Entry(t.Dialect, section.References[0])
	}
	return Count(lines, "field line") + ", " + Count(len(section.Data), "byte")
}

// Instructions labels some that travel together. A capacity that opens the table for an insert is left out.
func Instructions(d qpack.Dialect, flights []*trace.Flight, limit int) string {
	if len(flights) > 1 && flights[0].Kind == qpack.SetCapacity && flights[1].Kind.Inserts() {
		flights = flights[1:]
	}
	first, last := flights[0], flights[len(flights)-1]
	switch {
	case len(flights) == 1:
		return Instruction(d, first.Event, first.Entry, limit)
	case !slices.ContainsFunc(flights, func(f *trace.Flight) bool { return !f.Kind.Inserts() || f.Err != nil }):
		return "Insert " + Entries(d, trace.Range{First: first.Entry, End: last.Entry + 1})
	}
	return Instruction(d, first.Event, first.Entry, limit) + ", and " + number(len(flights)-1) + " more"
}

// Wait labels a section that is blocked, by the last entry that it needs.
func Wait(d qpack.Dialect, required, inserts qpack.Count) string {
	if required <= inserts {
		return "Has its entries"
	}
	return "Waits for " + Entry(d, qpack.Absolute(required-1))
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
