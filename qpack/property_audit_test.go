package qpack_test

import (
	"encoding/binary"
	"slices"

	"pgregory.net/rapid"

	"github.com/qpacklab/qpacklab/qpack"
)

// An audit sits at an encoder and holds its bytes to the rules. It keeps its own
// books, as plainly as possible, and shares no code with the encoder's.
type audit struct {
	t        rapid.TB
	strategy qpack.Strategy
	settings qpack.Settings
	mirror   *qpack.Decoder // reads each instruction as it is sent

	known    qpack.Count
	held     map[qpack.StreamID][][]qpack.Absolute // the references of each unacknowledged section
	feedback []byte                                // the start of an instruction
	written  [qpack.EncoderStream + 1]int          // instructions, by channel
	seen     map[string]int
}

func newAudit(t rapid.TB, decoder qpack.DecoderConfig, strategy qpack.Strategy, seen map[string]int) *audit {
	a := &audit{t: t, strategy: strategy, settings: decoder.Settings, held: map[qpack.StreamID][][]qpack.Absolute{}, seen: seen}
	decoder.Observer = func(*qpack.Event) { a.written[qpack.EncoderStream]++ }
	a.mirror = newDecoder(t, decoder)
	return a
}

func (a *audit) instructionsSent(p []byte) {
	if len(p) > 0 && a.settings.MaxCapacity == 0 {
		a.t.Fatalf("instructions % x although the maximum capacity is 0", p)
	}
	before := a.mirror.Table().Oldest
	_, err := a.mirror.ReadEncoderStream(p)
	must(a.t, err)
	oldest := a.mirror.Table().Oldest
	if oldest == before {
		return
	}
	a.seen["eviction"]++
	if !a.known.Covers(oldest - 1) {
		a.t.Fatalf("entry %d was evicted with %d acknowledged", oldest-1, a.known)
	}
	for stream, sections := range a.held {
		if lowest := slices.Min(slices.Concat(sections...)); lowest < oldest {
			a.t.Fatalf("entry %d was evicted while stream %d holds it", lowest, stream)
		}
	}
}

func (a *audit) sectionSent(stream qpack.StreamID, section []byte) {
	var references []qpack.Absolute
	var declared, required qpack.Count
	a.mirror.Preview(stream, section, a.mirror.Table().InsertCount, func(e *qpack.Event) {
		if e.Err != nil || e.Reference.Missing {
			a.t.Fatalf("section % x: %v, %+v", section, e.Err, e.Reference)
		}
		a.written[qpack.FieldSection]++
		declared = e.Prefix.RequiredInsertCount
		if e.Prefix.Base < 0 {
			a.t.Fatalf("Base is %d", e.Prefix.Base)
		}
		if e.Reference.Dynamic() {
			references, required = append(references, e.Reference.Absolute), max(required, e.Reference.Absolute.Count())
		}
	})
	switch {
	case declared != required:
		a.t.Fatalf("the prefix says %d inserts, but the lines need %d", declared, required)
	case required == 0:
		return
	case a.strategy == qpack.StrategyStatic || a.strategy == qpack.StrategyNeverBlock && required > a.known:
		a.t.Fatalf("the %s strategy needs %d inserts with %d acknowledged", a.strategy, required, a.known)
	case uint64(required) >= 2*a.settings.MaxEntries():
		a.seen["wrapped count"]++
	}
	a.held[stream] = append(a.held[stream], references)
}

func (a *audit) feedbackArrived(p []byte) {
	a.feedback = append(a.feedback, p...)
	for len(a.feedback) > 0 {
		first, full := a.feedback[0], uint64(0x3f)
		if first >= 0x80 {
			full = 0x7f
		}
		value, length := uint64(first)&full, 1
		if value == full {
			rest, n := binary.Uvarint(a.feedback[1:])
			if n == 0 {
				return
			}
			value, length = value+rest, 1+n
		}
		a.feedback = a.feedback[length:]
		switch stream := qpack.StreamID(value); {
		case first >= 0x80:
			a.seen["section-acknowledgment"]++
			a.known = max(a.known, slices.Max(a.held[stream][0]).Count())
			if a.held[stream] = a.held[stream][1:]; len(a.held[stream]) == 0 {
				delete(a.held, stream)
			}
		case first >= 0x40:
			a.seen["stream-cancellation"]++
			delete(a.held, stream)
		default:
			a.seen["insert-count-increment"]++
			a.known += qpack.Count(value)
		}
	}
}

// compare checks the limit on blocked streams, and the encoder's books against these.
func (a *audit) compare(e *qpack.Encoder) {
	atRisk := 0
	for _, sections := range a.held {
		if !a.known.Covers(slices.Max(slices.Concat(sections...))) {
			atRisk++
		}
	}
	switch {
	case uint64(atRisk) > a.settings.MaxBlocked:
		a.t.Fatalf("%d streams could block, of %d allowed", atRisk, a.settings.MaxBlocked)
	case atRisk != e.StreamsAtRisk() || a.known != e.KnownReceivedCount():
		a.t.Fatalf("the encoder counts %d at risk and %d known, want %d and %d", e.StreamsAtRisk(), e.KnownReceivedCount(), atRisk, a.known)
	case e.Table() != a.mirror.Table():
		a.t.Fatalf("the encoder's table is %+v, but its instructions give %+v", e.Table(), a.mirror.Table())
	case atRisk > 0 && uint64(atRisk) == a.settings.MaxBlocked:
		a.seen["limit reached"]++
	}
}
