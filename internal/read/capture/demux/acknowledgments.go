package demux

import (
	"cmp"
	"slices"

	"github.com/qpacklab/qpacklab/internal/read/capture/quic"
)

// An ack is an ACK frame: the number of its packet, and its Largest Acknowledged.
type ack struct{ in, largest uint64 }

// acknowledgments keeps the first ACK frame that a side sent with or after each of its events. A download has far
// too many others to keep.
type acknowledgments struct {
	kept   []ack
	last   *ack
	wanted []uint64 // the packets with an event that no kept frame follows yet, lowest and highest
	sorted bool
}

// want notes that a packet has an event.
func (a *acknowledgments) want(number uint64) {
	switch {
	case a.last != nil && a.last.in >= number:
		a.keep()
	case a.wanted == nil:
		a.wanted = []uint64{number, number}
	default:
		a.wanted[0], a.wanted[1] = min(a.wanted[0], number), max(a.wanted[1], number)
	}
}

func (a *acknowledgments) keep() {
	if n := len(a.kept); n == 0 || a.kept[n-1] != *a.last {
		a.kept, a.sorted = append(a.kept, *a.last), false
	}
}

// Acknowledged takes an ACK frame.
func (c *Connection) Acknowledged(p quic.Packet, largest uint64) {
	a := &c.Senders[p.From].acks
	a.last = cmp.Or(a.last, &ack{})
	if *a.last = (ack{p.Number, largest}); a.wanted != nil && p.Number >= a.wanted[0] {
		a.keep()
		if a.wanted[0] = p.Number + 1; a.wanted[0] > a.wanted[1] {
			a.wanted = nil
		}
	}
}

// Horizon returns the highest of the peer's packet numbers that s can have received when it sent a packet with an
// event. That is what its next ACK frame says, or [quic.NoNumber] if none follows. known is false if the capture has no
// ACK frame of s at all.
func (s *Sender) Horizon(number uint64) (horizon uint64, known bool) {
	a := &s.acks
	if !a.sorted {
		slices.SortFunc(a.kept, func(x, y ack) int { return cmp.Compare(x.in, y.in) })
		a.sorted = true
	}
	i, _ := slices.BinarySearchFunc(a.kept, number, func(x ack, number uint64) int { return cmp.Compare(x.in, number) })
	if i == len(a.kept) {
		return quic.NoNumber, a.last != nil
	}
	return a.kept[i].largest, true
}
