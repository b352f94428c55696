// Package reassembly puts the pieces of a QUIC stream in order, whatever their
// gaps, overlaps and repeats.
package reassembly

import (
	"bytes"
	"container/heap"
	"slices"
)

// pieceOverhead is what a waiting piece costs beyond its bytes.
const pieceOverhead = 64

// An Origin says which packet a piece came in: its number, and its Heard as in a quic.Packet.
type Origin struct{ Number, Heard uint64 }

// A Stream yields each byte once, in order. The zero value is at offset 0.
type Stream struct {
	offset  uint64 // of the next byte to yield
	waiting pieces // that begin past offset
	held    int
	origin  Origin
	copies  []uint64
}

// Offset returns the offset of the first byte that was neither read nor skipped.
func (s *Stream) Offset() uint64 { return s.offset }

// Origin returns the packet with the highest number among those whose bytes were yielded. The stream cannot have been
// read so far without it.
func (s *Stream) Origin() Origin { return s.origin }

// EarlierCopies returns the numbers of the packets that repeated bytes, and were sent before the Origin of that moment.
// Those bytes may have been sent earlier than it says.
func (s *Stream) EarlierCopies() []uint64 { return slices.Sorted(slices.Values(s.copies)) }

// Held returns the memory that pieces behind a gap take, in bytes.
func (s *Stream) Held() int { return s.held }

// Add takes the bytes at an offset, and calls read with all that are now in order. Add does not keep its argument, and
// read must not keep its own.
func (s *Stream) Add(offset uint64, data []byte, origin Origin, read func([]byte)) {
	if offset > s.offset {
		if len(data) > 0 {
			heap.Push(&s.waiting, piece{offset, bytes.Clone(data), origin})
			s.held += len(data) + pieceOverhead
		}
		return
	}
	s.yield(piece{offset, data, origin}, read)
	for len(s.waiting) > 0 && s.waiting[0].offset <= s.offset {
		next := heap.Pop(&s.waiting).(piece)
		s.held -= len(next.data) + pieceOverhead
		s.yield(next, read)
	}
}

func (s *Stream) yield(p piece, read func([]byte)) {
	if p.offset < s.offset && p.origin.Number < s.origin.Number {
		s.copies = append(s.copies, p.origin.Number)
	}
	if end := p.offset + uint64(len(p.data)); end > s.offset {
		fresh := p.data[s.offset-p.offset:]
		if s.offset = end; p.origin.Number >= s.origin.Number {
			s.origin = p.origin
		}
		read(fresh)
	}
}

// Skip passes over the next n bytes, whether or not they ever arrive. It is for
// the read function of [Stream.Add] to call.
func (s *Stream) Skip(n uint64) { s.offset += n }

// Discard drops the pieces that are waiting for a gap to be filled.
func (s *Stream) Discard() { s.waiting, s.held = nil, 0 }

type piece struct {
	offset uint64
	data   []byte
	origin Origin
}

// pieces is a heap with the lowest offset first.
type pieces []piece

func (p pieces) Len() int           { return len(p) }
func (p pieces) Less(i, j int) bool { return p[i].offset < p[j].offset }
func (p pieces) Swap(i, j int)      { p[i], p[j] = p[j], p[i] }
func (p *pieces) Push(x any)        { *p = append(*p, x.(piece)) }

func (p *pieces) Pop() any {
	end := len(*p) - 1
	last := (*p)[end]
	(*p)[end], *p = piece{}, (*p)[:end]
	return last
}
