package explain

import (
	"slices"

	"github.com/qpacklab/qpacklab/qpack"
	"github.com/qpacklab/qpacklab/qpack/trace"
)

// Kept is why an entry may not be evicted yet.
type Kept struct {
	Reason string // whole sentences, without the last full stop
	// Channel and Stream are where the thing is that the encoder is waiting for.
	Channel qpack.Channel
	Stream  qpack.StreamID
}

// WhyKept says what keeps an entry in the encoder's table after a step, and reports whether anything does. The encoder
// knows only that a receipt is missing. The trace also shows where that receipt is.
func WhyKept(t *trace.Trace, a qpack.Absolute, step int) (Kept, bool) {
	state, entry := t.StateAt(step), Entry(t.Dialect, a)
	onTheWire := func(test func(*trace.Flight) bool) bool {
		return slices.ContainsFunc(state.Flights, func(f *trace.Flight) bool { return f.Channel == qpack.DecoderStream && test(f) })
	}
	unheard := func(reason string) (Kept, bool) { return Kept{Reason: reason, Channel: qpack.DecoderStream}, true }
	if holders := t.Holders(a, step); len(holders) > 0 {
		s := holders[0]
		stream := "Stream " + number(s.Stream)
		answered := onTheWire(func(f *trace.Flight) bool { return f.Kind != qpack.InsertCountIncrement && f.Stream == s.Stream })
		needs := stream + " needs " + entry
		switch {
		case s.Arrived > step && s.Ended > step:
			return Kept{needs + ", and its request has not arrived", qpack.FieldSection, s.Stream}, true
		case s.WaitsAt(step):
			return Kept{needs + ", and its request is blocked", qpack.FieldSection, s.Stream}, true
		case s.Ended > step:
			return Kept{needs + ", and its request has not been read", qpack.FieldSection, s.Stream}, true
		case s.Abandoned && answered:
			return unheard(needs + " until the encoder hears that it was cancelled. The cancellation is still on the wire")
		case answered:
			return unheard(needs + " until the encoder hears that it was read. The acknowledgment is still on the wire")
		}
		return unheard(needs + " until the decoder tells the encoder that it is done with that stream")
	}
	switch {
	case state.KnownReceivedCount.Covers(a):
		return Kept{}, false
	case !state.Decoder.InsertCount.Covers(a):
		return Kept{Reason: "The insert of " + entry + " has not reached the decoder yet", Channel: qpack.EncoderStream}, true
	case onTheWire(func(f *trace.Flight) bool { return f.Kind == qpack.InsertCountIncrement }):
		return unheard("The decoder has " + entry + ", but no receipt for it has reached the encoder")
	}
	return unheard("The decoder has " + entry + ", but has not acknowledged it")
}
