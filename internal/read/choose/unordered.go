package choose

import (
	"bytes"

	"github.com/qpacklab/qpacklab/internal/h3"
	"github.com/qpacklab/qpacklab/internal/preempt"
	"github.com/qpacklab/qpacklab/internal/read/paste"
	"github.com/qpacklab/qpacklab/internal/read/reading"
	"github.com/qpacklab/qpacklab/internal/read/rule"
)

// packetData is a stream as some of Wireshark's forms give it: as its packets came, without offsets.
type packetData struct {
	*candidate
	// repeats is whether any packet starts as an earlier one did.
	repeats bool
}

// lostOrder tells the encoder streams whose packets cannot be taken to be complete and in order.
var lostOrder = rule.Set[packetData]{{
	Name:    "inserts that came twice",
	Why:     "A repeated packet is the one sign of loss that a form without offsets shows.",
	Sample:  "6,0\t023fe10141610131,0103020080\n6\t416201324163013300\n6\t416201324163013300",
	Want:    "refused: cannot be put in order",
	Applies: func(d packetData) bool { return d.repeats },
}, {
	Name:    "inserts that do not fit together",
	Why:     "If joined packets end inside an instruction or break a rule, one between them is more likely missing.",
	Sample:  "6,0\t023fe10141610131,0103020080\n6\t6c69636174696f6e",
	Want:    "refused: cannot be put in order",
	Applies: func(d packetData) bool { return interrupted(d.pieces) || !d.sound() },
}, {
	Name:   "capacity set twice",
	Why:    "An encoder sets a large capacity once, so a second start is that of another connection.",
	Sample: "6,0\t3fe10141610131,01040200d180\n6,0\t3fe10141620132,01040200d180",
	Want:   "refused: cannot be put in order",
	Applies: func(d packetData) bool {
		const streamType, largeCapacity = 0x02, 0x3f
		starts := 0
		for _, p := range d.pieces {
			if data := bytes.TrimPrefix(p.Data, []byte{streamType}); len(data) > 1 && data[0] == largeCapacity {
				starts++
			}
		}
		return starts > 1
	},
}}.Register()

// readUnordered reads the packets of one stream, whose id may be unknown.
func (in *Input) readUnordered(pieces []paste.Piece) []*candidate {
	pieces, repeats := withoutRepeats(pieces)
	id := pieces[0].Label.Stream
	if id != nil && isRequestStream(*id) {
		return in.readUnorderedFrames(pieces, repeats)
	} else if id != nil && !isUnidirectional(*id) {
		return nil
	}
	c, known := in.identifyStart(pieces, 0)
	if !known {
		c, known = in.identifyStart(pieces, 1)
	}
	// Without an id, a request stream can pass for a push stream or for decoder instructions.
	typed := c.sound() && c.evidence >= possible && c.content != reading.Push && c.content != reading.BareDecoder
	onePacket := len(pieces) == 1 || len(pieces) == 2 && len(pieces[0].Data) == 1 // after the stream's type
	isEncoder := c.isEncoder() && (id != nil && known || c.evidence >= good)
	switch {
	case isEncoder && (!known || !onePacket && lostOrder.Any(packetData{c, repeats})):
		return missingInserts(pieces, unordered)
	case id == nil && (!known || !typed):
		return in.readUnorderedFrames(pieces, repeats)
	case known && (onePacket || c.sound() && !repeats):
		c.shaky = !onePacket
		return asPlaced(c)
	}
	return nil
}

// readUnorderedFrames reads the packets of a request stream. They are joined only if their direction is known.
func (in *Input) readUnorderedFrames(pieces []paste.Piece, repeats bool) (all []*candidate) {
	const mostPackets = 64 // of one section
	oneDirection := pieces[0].Label.Flow != ""
	if whole := in.bestOf(pieces, reading.Frames); oneDirection && !interrupted(pieces) && whole.convincing() {
		return asPlaced(whole)
	}
	endsInSection := func(c *candidate) bool { return !c.cut && len(c.chunks) > 0 && c.chunks[len(c.chunks)-1].Cut }
	for start, end := 0, 1; start < len(pieces); start, end = end, end+1 {
		c := in.bestOf(pieces[start:end], reading.Frames)
		for oneDirection && !repeats && endsInSection(c) && end < min(len(pieces), start+mostPackets) {
			end++
			c = in.bestOf(pieces[start:end], reading.Frames)
			c.shaky = true
		}
		if len(c.chunks) > 0 && (c.evidence >= good || start == 0 && c.Data[0] == byte(h3.Headers)) {
			all = append(all, asPlaced(c)...)
		}
	}
	return all
}

// withoutRepeats drops the pieces that came before, and reports whether any piece starts as an earlier one did.
func withoutRepeats(pieces []paste.Piece) (kept []paste.Piece, repeats bool) {
	const telling, compared = 6, 24 // bytes: shorter instructions often recur
	whole, starts := map[string]bool{}, map[string]bool{}
	for i, p := range pieces {
		preempt.Point()
		start := string(p.Data[:min(len(p.Data), compared)])
		// The stream's type may come twice before anything else.
		counts := len(p.Data) >= telling || i > 0 && len(kept) == 1
		if repeats = repeats || counts && starts[start]; !counts || !whole[string(p.Data)] {
			kept = append(kept, p)
		}
		whole[string(p.Data)], starts[start] = true, true
	}
	return kept, repeats
}

// readLoose reads one of several values of which Wireshark's form gives neither stream nor direction.
func (in *Input) readLoose(piece paste.Piece) []*candidate {
	switch c := in.best(piece); {
	case piece.Fault != nil:
		return []*candidate{{pieces: c.pieces, state: unreadable}}
	case c.evidence < good, c.lacksPrefix(), c.Faulty && c.frames.count == 0:
		return nil
	case c.isEncoder():
		return missingInserts(c.pieces, unordered)
	default:
		c.state = placed
		return []*candidate{c}
	}
}
