package explain

import (
	"github.com/qpacklab/qpacklab/qpack"
	"github.com/qpacklab/qpacklab/qpack/trace"
)

func (w *writer) sectionStep() {
	switch s := w.s; {
	case s.Action == trace.Depart:
		w.departure()
	case s.Kind == qpack.SectionPrefix:
		w.prefix()
	case s.Kind == qpack.Blocked:
		w.blocked()
	case s.Kind == qpack.Unblocked:
		w.sum(named(Plain, "insert count", s.Decoder.InsertCount), plain(" ≥ "), w.required())
		w.say("The table now has all that stream " + number(s.Stream) + " waited for, so the decoder goes back to its section.")
	default:
		w.fieldLine()
	}
}

func (w *writer) required() Term {
	return named(Required, w.terms.RequiredInsertCount, w.s.Prefix.RequiredInsertCount)
}

func (w *writer) departure() {
	s := w.s
	w.Title = "The encoder sends a section"
	w.say("The encoder writes " + Count(len(s.Section.Data), "byte") + " on stream " + number(s.Stream) + ".")
	if s.Prefix.RequiredInsertCount == 0 {
		w.say("They need no dynamic entry, so they can be decoded whenever they arrive.")
		return
	}
	relation := " ≤ "
	if s.Prefix.RequiredInsertCount > s.KnownReceivedCount {
		relation = " > "
	}
	w.sum(w.required(), plain(relation), named(Acknowledged, w.terms.KnownReceivedCount, s.KnownReceivedCount))
	w.say("It may not evict " + entryList(w.t.Dialect, s.Section.References) + " until the section is acknowledged.")
}

// partValue returns the value of the step's first part with a role.
func partValue(e *qpack.Event, role qpack.Role) uint64 {
	for _, part := range e.Parts {
		if part.Role == role {
			return part.Value
		}
	}
	return 0
}

func (w *writer) prefix() {
	s := w.s
	required := s.Prefix.RequiredInsertCount
	encoded, delta := partValue(&s.Event, qpack.RoleEncodedCount), partValue(&s.Event, qpack.RoleDeltaBase)
	if required == 0 {
		w.sum(plain("encoded 0 = "), w.required())
		w.say("This section needs nothing from the dynamic table. It cannot block, its Base does not matter, and it is never acknowledged.")
		return
	}
	fullRange := 2 * w.t.Settings.MaxEntries()
	wraps, wrapped := uint64(required)/fullRange, ""
	if wraps > 0 {
		wrapped = " + " + number(wraps) + " × " + number(fullRange)
	}
	w.sum(plain("encoded "+number(encoded)+" − 1"+wrapped+" = "), w.required())

	move := " + delta " + number(delta)
	if partValue(&s.Event, qpack.RoleSignBit) == 1 {
		move = " − delta " + number(delta) + [...]string{"", " − 1"}[w.t.Dialect.Profile().SignOffset]
	}
	w.sum(w.required(), plain(move+" = "), named(Base, w.terms.Base, s.Prefix.Base))

	w.say("The section can be read once the table has had " + Count(required, "insert") + ", and its indices count from the Base line.")
	if w.t.Assumed.Inserts > 0 || required > s.Decoder.InsertCount && AfterMissingInserts(w.t, s.Index) {
		w.say("The count travels modulo " + number(fullRange) + ". Without the encoder stream it is assumed to be " + number(required) + "; it may be larger by a multiple of that.")
	} else if wraps > 0 {
		w.say("The count travels modulo 2 × ⌊maximum " + number(w.t.Settings.MaxCapacity) + w.assumed(w.t.Assumed.MaxCapacity).Text +
			" / 32⌋ = " + number(fullRange) + "; only " + number(required) + " is near enough to the decoder's " + number(s.Decoder.InsertCount) + ".")
	}
}

func (w *writer) blocked() {
	s := w.s
	have, stream := s.Decoder.InsertCount, "stream "+number(s.Stream)
	if AfterMissingInserts(w.t, s.Index) {
		w.say("The section on " + stream + " may need inserts from the gap in the encoder stream, so it cannot be decoded here. " +
			"Whether the real decoder had to wait is unknown.")
		return
	}
	if s.Prefix.RequiredInsertCount <= have {
		w.say("An earlier section on " + stream + " is blocked. A stream is read in order, so this one waits behind it.")
		return
	}
	w.sum(named(Blocked, "insert count", have), plain(" < "), w.required())
	missing := trace.Range{First: qpack.Absolute(have), End: qpack.Absolute(s.Prefix.RequiredInsertCount)}
	w.say("The section came before " + Entries(w.t.Dialect, missing) + ", so " + stream + " waits for the encoder stream. Other streams go on.")
	w.say("Blocked streams: " + number(s.BlockedStreams) + " of " + number(w.t.Settings.MaxBlocked) + w.assumed(w.t.Assumed.MaxBlocked).Text + " allowed.")
}

func (w *writer) fieldLine() {
	s, ref := w.s, w.s.Reference
	w.referenceSum()
	whole := s.Kind == qpack.Indexed || s.Kind == qpack.IndexedPostBase
	switch ref.Space {
	case qpack.NoIndex:
		w.say("Both name and value are spelled out. A literal never changes the table.")
	case qpack.Static:
		w.sum(named(Static, "static index", ref.Index), plain(" = "+staticText(ref, whole)))
		w.say("Both ends have the same 99 static entries built in, so this never blocks.")
	case qpack.Relative:
		w.say(Sentence(w.source() + " lies before the Base line, so it is counted back from there"))
	default:
		w.say(Sentence(w.source() + " lies after the Base line, so it is counted forward from there"))
	}
	switch {
	case ref.Missing && ref.Absolute < s.Decoder.Oldest:
		w.say("It has been evicted, so the section will fail once it is unblocked.")
	case ref.Missing && w.t.Sender != "":
		w.say("It is insert number " + number(ref.Absolute.Count()) + " on the " + w.t.Sender + "'s encoder stream, and the recording does not have it so far.")
	case ref.Missing:
		w.say("It is not in this paste: it is insert number " + number(ref.Absolute.Count()) + " on the same sender's encoder stream. Add those bytes on an “encoder:” line.")
	case whole:
		w.say(Sentence(Count(len(s.Bytes), "byte") + " on the wire for " + number(s.Field.Size()-qpack.EntryOverhead) + " of name and value"))
	case ref.Space != qpack.NoIndex:
		w.say("It gives the name only; the value is spelled out.")
	}
	if s.Field.NeverIndexed {
		w.say("The N bit is set: no hop may put this field in a table.")
	}
}

func staticText(ref qpack.Reference, whole bool) string {
	f, _ := qpack.StaticEntry(qpack.StaticIndex(ref.Index))
	if whole {
		return FieldText(f, sentenceClip)
	}
	return f.Name
}
