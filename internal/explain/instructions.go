package explain

import (
	"github.com/qpacklab/qpacklab/qpack"
	"github.com/qpacklab/qpacklab/qpack/trace"
)

// sentenceClip is how much of a name a sentence quotes, in bytes.
const sentenceClip = 40

func (w *writer) encoderInstruction() {
	s, d := w.s, w.t.Dialect
	who, change, before, table := "The decoder", w.effects.Decoder, w.before.Decoder, s.Decoder
	if s.Action == trace.Depart {
		who, change, before, table = "The encoder", w.effects.Encoder, w.before.Encoder, s.Encoder
	}
	if s.Kind == qpack.SetCapacity {
		w.sum(plain("capacity "+number(s.Value)+" ≤ maximum "+number(w.t.Settings.MaxCapacity)), w.assumed(w.t.Assumed.MaxCapacity))
		w.say(who + " changes its table's capacity from " + number(before.Capacity) + " to " + Count(s.Value, "byte") + ". This inserts nothing, so it is never acknowledged.")
	} else {
		w.referenceSum()
		w.sum(plain("name " + number(len(s.Field.Name)) + " + value " + number(len(s.Field.Value)) + " + 32 = " + Count(s.Field.Size(), "byte")))
		w.say(who + " adds " + Entry(d, change.Inserted.First) + ", " + w.insertSource() + ".")
	}
	if evicted := change.Evicted; evicted.Len() > 0 {
		sentence := "To stay within " + Count(table.Capacity, "byte") + " it evicts " + Entries(d, evicted) + ", oldest first"
		if s.Reference.Dynamic() && evicted.Contains(s.Reference.Absolute) {
			sentence += "; an insert may evict its own source"
		}
		w.say(sentence + ".")
		w.illegalEviction(evicted)
	} else if s.Kind.Inserts() && before.Len() > 0 {
		w.say("Every older entry keeps its absolute index, and lies one further from the insert point.")
	}
}

// illegalEviction says so if an encoder, whose side is recorded, has evicted an entry that it had to keep.
func (w *writer) illegalEviction(evicted trace.Range) {
	for a := evicted.First; a < evicted.End && w.s.Action == trace.Depart && w.t.FeedbackKnownAt(w.s.Index); a++ {
		why := Entry(w.t.Dialect, a) + " is not acknowledged"
		if holders := w.t.Holders(a, w.s.Index); len(holders) > 0 {
			why = "stream " + number(holders[0].Stream) + " still needs " + Entry(w.t.Dialect, a)
		} else if w.s.KnownReceivedCount.Covers(a) {
			continue
		}
		w.say("That breaks a rule: " + why + ".")
		return
	}
}

func (w *writer) assumed(is bool) Term {
	if is {
		return plain(" (assumed)")
	}
	return plain("")
}

func (w *writer) insertSource() string {
	s := w.s
	switch {
	case s.Kind == qpack.Duplicate:
		return "a copy of " + Entry(w.t.Dialect, s.Reference.Absolute) + " that will be evicted later than the original"
	case s.Reference.Space == qpack.NoIndex:
		return "with its name and value spelled out"
	}
	return "with the name “" + Clip(s.Field.Name, sentenceClip) + "” from " + w.source() + " and its value spelled out"
}

// source names the entry that the step refers to.
func (w *writer) source() string {
	if ref := w.s.Reference; ref.Space == qpack.Static {
		return "static entry " + number(ref.Index)
	}
	return Entry(w.t.Dialect, w.s.Reference.Absolute)
}

// referenceSum works out the step's dynamic reference, if it has one.
func (w *writer) referenceSum() {
	s, ref := w.s, w.s.Reference
	if !ref.Dynamic() {
		return
	}
	from := named(Base, w.terms.Base, s.Prefix.Base)
	if s.Channel == qpack.EncoderStream {
		from = named(Plain, "insert count", uint64(ref.Absolute)+ref.Index+1)
	}
	// Where entries are numbered from 1, the "one" moves to the other formula.
	operator, one := " − ", [...]string{" − 1", ""}
	if ref.Space == qpack.PostBase {
		operator, one = " + ", [...]string{"", " + 1"}
	}
	d := w.t.Dialect
	w.sum(from, plain(operator), named(MeaningOf(ref.Space), "index", ref.Index), plain(one[d.Profile().FirstAbsolute]+" = "),
		named(Absolute, "entry", d.Number(ref.Absolute)))
}

func (w *writer) decoderInstruction() {
	s, d := w.s, w.t.Dialect
	known, stream := w.terms.KnownReceivedCount, "stream "+number(s.Stream)
	was, now := w.before.KnownReceivedCount, s.KnownReceivedCount
	switch {
	case s.Kind == qpack.InsertCountIncrement:
		w.sum(plain(number(was)+" + increment "+number(s.Value)+" = "), named(Acknowledged, known, now))
		w.say("The decoder reports " + Count(s.Value, "more insert") + " received.")
		if w.effects.Acknowledged.Len() > 0 {
			w.say("The encoder can now use " + Entries(d, w.effects.Acknowledged) + " with no risk of blocking.")
		}
	case s.Kind == qpack.StreamCancellation:
		w.say("The decoder has abandoned " + stream + ", so the encoder " + w.letsGo() + ". Unlike an acknowledgment, this says nothing of which inserts arrived.")
	case len(s.Released) == 0:
		w.say("The decoder has finished the oldest unacknowledged section on " + stream + ". That section is not in this input.")
	default:
		required := s.Released[len(s.Released)-1].Prefix.RequiredInsertCount
		w.sum(plain("max("+number(was)+", "), named(Required, w.terms.RequiredInsertCount, required), plain(") = "), named(Acknowledged, known, now))
		w.say("The decoder has finished the oldest unacknowledged section on " + stream + ", so the encoder " + w.letsGo() + ".")
		if now > was {
			w.say("That section needed " + Count(required, "insert") + ", so the encoder now knows that the decoder has had that many.")
		}
	}
}

func (w *writer) letsGo() string {
	switch released := w.s.Released; len(released) {
	case 0:
		return "has no entries left to keep for it"
	case 1:
		return "lets go of its " + entryList(w.t.Dialect, released[0].References)
	default:
		return "lets go of the entries of its " + Count(len(released), "section")
	}
}
