package stage

import (
	"slices"

	g "maragu.dev/gomponents"

	"github.com/qpacklab/qpacklab/internal/explain"
	"github.com/qpacklab/qpacklab/internal/ui"
	"github.com/qpacklab/qpacklab/qpack"
	"github.com/qpacklab/qpacklab/qpack/trace"
)

// missingShown is how many of the next missing entries get a row. Those that a section names get one too.
const missingShown = 3

// A DynamicTable is the model of one end's dynamic table.
type DynamicTable struct {
	qpack.TableState
	Entries []trace.Entry // by absolute index
	Parts   Parts
	Lines   []Line
	// Notes put a few words on entries. The first stays in view.
	Notes []Note
	// Proposed is an insert that has not been made. Doomed are the entries that a move would evict.
	Proposed *qpack.Field
	Doomed   trace.Range
	// Maximum, if not 0, stretches the capacity bar to the maximum capacity.
	Maximum uint64

	// Speaks, if not empty, names the dialect of this end.
	Speaks string

	Handles
	// Figure, if not nil, takes the room of the table.
	Figure *Drawing

	end End
	at  *moment
	// foreign is set for the table of another protocol, whose entries have no absolute index.
	foreign bool
	// base is what the indices count from, or nil for the newest entry.
	base *qpack.Base
	// The current step's reference counts from origin.
	reference qpack.Reference
	origin    int64
	change    trace.TableChange // in this step
	wanted    []qpack.Absolute  // entries that get a row even if the table lacks them
	focus     *int64            // the entry to keep in view, if the step is about one
}

// Handles are the moves that a place offers on a table. Each may be nil.
type Handles struct {
	// Pick makes the rows buttons, and Picked marks one.
	Pick   func(qpack.Absolute)
	Picked *qpack.Absolute
	// RowTool goes at the end of an entry's row, or of the proposed one. If it gives any, that row cannot be picked.
	RowTool func(qpack.Absolute) g.Node
	// MoveBase makes the Base line draggable.
	MoveBase    func(qpack.Base)
	SetCapacity *CapacityHandle
}

// A Drawing is a picture of a place's own.
type Drawing struct {
	Title   string
	Content g.Node
}

// A Line is a count. It lies in the gap before the entry of that number.
type Line struct {
	At   int64
	Tone explain.Meaning
	Text string

	part Parts
	term string // in the glossary, or empty
}

// A Note is a place's remark on an entry.
type Note struct {
	Entry qpack.Absolute
	Tone  explain.Meaning
	Text  string
}

func (m *moment) newTable(end End, state qpack.TableState, change trace.TableChange) DynamicTable {
	t := DynamicTable{TableState: state, Entries: m.trace.Entries, Parts: m.parts, end: end, at: m, change: change}
	if now := m.now; now != nil && now.Channel == qpack.EncoderStream && (now.Action == trace.Depart) == (end == Encoder) {
		// An insert's source was counted from the insert count as it stood before.
		if ref := now.Reference; ref.Dynamic() && t.InsertCount.Covers(ref.Absolute) {
			t.aim(ref, int64(ref.Absolute)+int64(ref.Index)+1)
		}
	}
	return t
}

func (m *moment) encoderTable() DynamicTable {
	t := m.newTable(Encoder, m.Encoder, m.effects.Encoder)
	if m.feedbackKnown() {
		t.addCount(KnownReceivedCountLine, int64(m.KnownReceivedCount))
		if m.now != nil && m.now.Channel == qpack.DecoderStream && m.KnownReceivedCount > qpack.Count(t.Oldest) {
			t.focus = new(int64(m.KnownReceivedCount) - 1)
		}
	}
	if t.InsertCount > 0 {
		t.addCount(InsertCountLine, int64(t.InsertCount))
	}
	if m.Draining > t.Oldest {
		t.addCount(DrainingLine, int64(m.Draining))
	}
	return t
}

func (m *moment) decoderTable() DynamicTable {
	t := m.newTable(Decoder, m.Decoder, m.effects.Decoder)
	t.wanted = append(t.wanted, m.missingEntries()...)
	prefix := m.reading()
	if prefix == nil || !m.parts.Has(BaseLine) {
		if t.InsertCount > 0 {
			t.addCount(InsertCountLine, int64(t.InsertCount))
		}
	} else {
		t.CountFrom(prefix.Base)
	}
	if prefix == nil {
		return t
	}
	t.addCount(RequiredInsertCountLine, int64(prefix.RequiredInsertCount))
	if m.now.Kind == qpack.Blocked {
		t.focus = new(int64(prefix.RequiredInsertCount) - 1)
	}
	if ref := m.now.Reference; ref.Dynamic() {
		t.aim(ref, int64(prefix.Base))
		if t.base == nil && t.aimsAt(ref.Absolute) { // There is no line to stay at.
			t.focus = new(int64(ref.Absolute))
		}
	}
	return t
}

// CountFrom draws a Base in place of any other, and counts the table's indices from it.
func (t *DynamicTable) CountFrom(base qpack.Base) {
	t.Lines = slices.DeleteFunc(t.Lines, func(l Line) bool { return l.part == BaseLine })
	t.Parts |= BaseLine
	t.addCount(BaseLine, int64(base))
	t.base, t.focus = &base, new(int64(base)-1)
}

// addCount adds the line of one of QPACK's counts, if the table shows that part.
func (t *DynamicTable) addCount(part Parts, at int64) {
	if !t.Parts.Has(part) {
		return
	}
	l, terms := Line{At: at, part: part}, t.at.trace.Dialect.Profile().Terms
	switch part {
	case BaseLine:
		l.Tone, l.term, l.Text = explain.Base, "base", terms.Base
	case RequiredInsertCountLine:
		l.Tone, l.term, l.Text = explain.Required, "required-insert-count", terms.RequiredInsertCount
	case KnownReceivedCountLine:
		l.Tone, l.term, l.Text = explain.Acknowledged, "known-received-count", terms.KnownReceivedCount
	case DrainingLine:
		l.term, l.Text = "draining", "Draining index"
	default:
		l.term, l.Text = "insert-count", "Insert count"
	}
	l.Text += " " + ui.Number(at)
	t.Lines = append(t.Lines, l)
}

// aim marks the entry that the current step refers to, counting from a line.
func (t *DynamicTable) aim(reference qpack.Reference, origin int64) {
	if t.Parts.Has(TargetEntry) {
		t.reference, t.origin = reference, origin
		t.wanted = append(t.wanted, reference.Absolute)
	}
}

func (t *DynamicTable) aimsAt(a qpack.Absolute) bool {
	return t.reference.Dynamic() && t.reference.Absolute == a
}

// excess is how many bytes the proposed entry would put the table over its capacity.
func (t *DynamicTable) excess() uint64 {
	if t.Proposed == nil {
		return 0
	}
	return max(t.Size+t.Proposed.Size(), t.Capacity) - t.Capacity
}

// reading returns the prefix of the section that the decoder is at, if that section uses the dynamic table.
func (m *moment) reading() *qpack.Prefix {
	if m.now == nil || m.now.Section == nil || m.now.Action != trace.Arrive || m.now.Section.Prefix.RequiredInsertCount == 0 {
		return nil
	}
	return &m.now.Section.Prefix
}

// neededInserts is how many inserts the sections at the decoder need.
func (m *moment) neededInserts() (needed qpack.Count) {
	for _, section := range m.Waiting {
		needed = max(needed, section.Prefix.RequiredInsertCount)
	}
	if prefix := m.reading(); prefix != nil {
		needed = max(needed, prefix.RequiredInsertCount)
	}
	return needed
}

// missingEntries lists the entries that get a row at the decoder although they have not arrived.
func (m *moment) missingEntries() (missing []qpack.Absolute) {
	have, needed := m.Decoder.InsertCount, m.neededInserts()
	if m.reading() != nil {
		for _, a := range m.now.Section.References {
			if !have.Covers(a) {
				missing = append(missing, a)
			}
		}
	}
	for a := qpack.Absolute(have); needed.Covers(a) && a < qpack.Absolute(have)+missingShown; a++ {
		missing = append(missing, a)
	}
	if needed > have {
		missing = append(missing, qpack.Absolute(needed-1))
	}
	return missing
}
