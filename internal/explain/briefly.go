package explain

import (
	"github.com/qpacklab/qpacklab/qpack"
	"github.com/qpacklab/qpacklab/qpack/trace"
)

// Briefly explains step i of t to someone who has not met indices or counts: what happened, without the arithmetic.
// A fault, and the other steps that are out of the ordinary, get their whole explanation.
func Briefly(t *trace.Trace, i int) Explanation {
	s, whole := t.Steps[i], Step(t, i)
	if s.Err != nil || s.Incomplete || s.Action != trace.Arrive && s.Action != trace.Depart {
		return whole
	}
	w := &writer{Explanation: Explanation{Title: whole.Title, Citation: whole.Citation}, t: t, s: s, effects: t.EffectsOf(i)}
	if s.Reference.Space == qpack.PostBase {
		w.Title = "A field line" // Its own name has a term that needs the arithmetic.
	}
	who, change, stream := "The decoder", w.effects.Decoder, "stream "+number(s.Stream)
	if s.Action == trace.Depart {
		who, change = "The encoder", w.effects.Encoder
	}
	switch field := "“" + FieldText(s.Field, sentenceClip) + "”"; {
	case s.Kind == qpack.SetCapacity:
		w.say(who + " gives its table room for " + Count(s.Value, "byte") + ".")
	case s.Kind == qpack.Duplicate:
		w.say(who + " copies " + w.source() + ", which makes " + Entry(t.Dialect, Inserted(s)) + ".")
	case s.Kind.Inserts():
		w.say(who + " adds " + field + " to its table, as " + Entry(t.Dialect, Inserted(s)) + ".")
	case s.Kind == qpack.InsertCountIncrement:
		w.say("The encoder hears that the decoder has received " + Count(s.Value, "more insert") + ".")
	case s.Kind == qpack.SectionAcknowledgment:
		w.say("The encoder hears that the decoder has read a section on " + stream + ".")
	case s.Kind == qpack.StreamCancellation:
		w.say("The encoder hears that the decoder has abandoned " + stream + ".")
	case s.Action == trace.Depart:
		w.say("The encoder writes " + Count(len(s.Section.Data), "byte") + " on " + stream + ".")
	case s.Kind == qpack.SectionPrefix:
		w.say("A section arrives on " + stream + ". Its first " + Count(len(s.Bytes), "byte") + " say which entries it needs.")
	case s.Kind == qpack.Blocked:
		w.say(Sentence(stream+" needs something that has not arrived, so it waits") + " Other streams go on.")
	case s.Kind == qpack.Unblocked:
		w.say("What " + stream + " waited for has arrived, so the decoder reads on.")
	case s.Reference.Missing:
		return whole
	case s.Reference.Space == qpack.NoIndex:
		w.say("The decoder reads " + field + " on " + stream + ". It is spelled out.")
	case s.Kind == qpack.Indexed || s.Kind == qpack.IndexedPostBase:
		w.say("The decoder reads " + field + " on " + stream + ". It comes from " + w.source() + ".")
	default:
		w.say("The decoder reads " + field + " on " + stream + ". The name comes from " + w.source() + ", and the value is spelled out.")
	}
	if change.Evicted.Len() > 0 {
		w.say("To make room, it evicts " + Entries(t.Dialect, change.Evicted) + ".")
	}
	return w.Explanation
}
