package huffman

import (
	"cmp"
	"encoding/binary"
	"slices"
	"sync"
)

const (
	shortestCode = 5
	// windowBits is how many bits one lookup reads: two letters or digits, mostly.
	windowBits = 14
)

// A step is what the codes that lie wholly inside one window stand for: no bytes,
// if the first is longer than the window.
type step struct {
	bytes [2]byte
	extent
}

// An extent has the number of a step's bytes in its top two bits, and the length
// of their codes in the rest.
type extent uint8

func (e extent) count() uint  { return uint(e >> 6) }
func (e extent) length() uint { return uint(e & 63) }

type decodingTables struct {
	// The step of each window, in two parts. The next lookup waits only for the
	// extent, and those fit in the processor's fastest cache.
	extents [1 << windowBits]extent
	bytes   [1 << windowBits][2]byte
	// byCode lists the bytes in the order of their codes, read as binary fractions.
	byCode [256]byte
	starts [256]uint32 // those codes, moved up to the top bit
}

var decoding = sync.OnceValue(func() *decodingTables {
	t, table := new(decodingTables), codes()
	start := func(b byte) uint32 { return table[b].Bits << (32 - table[b].Length) }
	for b := range t.byCode {
		t.byCode[b] = byte(b)
	}
	slices.SortFunc(t.byCode[:], func(a, b byte) int { return cmp.Compare(start(a), start(b)) })
	for i, b := range t.byCode {
		t.starts[i] = start(b)
	}
	t.fill(0, step{})
	return t
})

// fill sets the steps of the windows that start with the codes of s. The first
// of them has only zeros after those.
func (t *decodingTables) fill(first uint32, s step) {
	rest := windowBits - int(s.length())
	for window := first; window < first+1<<rest; window++ {
		t.extents[window], t.bytes[window] = s.extent, s.bytes
	}
	if int(s.count()) == len(s.bytes) {
		return
	}
	for b, code := range codes() {
		if code.Length <= rest {
			next := s
			next.bytes[s.count()] = byte(b)
			next.extent += 1<<6 + extent(code.Length)
			t.fill(first|code.Bits<<(rest-code.Length), next)
		}
	}
}

// long returns the byte whose code starts word, and that code's length. It fails
// on the end-of-string code.
func (t *decodingTables) long(word uint64) (b byte, length uint, ok bool) {
	i, exact := slices.BinarySearch(t.starts[:], uint32(word>>32))
	if !exact {
		i--
	}
	b = t.byCode[i]
	return b, uint(codes()[b].Length), word>>(64-endOfString.Length) != uint64(endOfString.Bits)
}

// take decodes four steps from the top of word. It returns how many bytes they
// gave and how many bits they took, and whether the last took any. They need no
// test between them: one that meets padding or a long code takes nothing, and so
// do the rest.
func (t *decodingTables) take(word uint64, out *[9]byte) (n, length uint, more bool) {
	word, n, first := t.step(word, out, 0)
	word, n, second := t.step(word, out, n)
	word, n, third := t.step(word, out, n)
	_, n, fourth := t.step(word, out, n)
	return n, first + second + third + fourth, fourth > 0
}

func (t *decodingTables) step(word uint64, out *[9]byte, n uint) (uint64, uint, uint) {
	window := word >> (64 - windowBits)
	*(*[2]byte)(out[n%8:]) = t.bytes[window]
	e := t.extents[window]
	return word << e.length(), n + e.count(), e.length()
}

// bitsAt returns at least 57 bits of data from a position on, at the top of a
// word. Past the end of data they are ones, like padding.
func bitsAt(data []byte, position uint) uint64 {
	at := int(position / 8)
	if at+8 <= len(data) {
		return binary.BigEndian.Uint64(data[at:]) << (position % 8)
	}
	if at >= len(data) {
		return ^uint64(0)
	}
	var last uint64
	if len(data) >= 8 {
		last = binary.BigEndian.Uint64(data[len(data)-8:])
	} else {
		for _, b := range data {
			last = last<<8 | uint64(b)
		}
	}
	return ^(^last << ((position - 8*uint(len(data))) % 64))
}

// AppendDecoded appends the bytes that data stands for, and reports whether it
// is a valid string. If not, [Walk] says where and why.
func AppendDecoded(dst, data []byte) ([]byte, bool) {
	t, end := decoding(), 8*uint(len(data))
	// Steps write past what they keep, and may read a code that runs past the end.
	dst = slices.Grow(dst, int(end+windowBits)/shortestCode+16)
	for position, word := uint(0), bitsAt(data, 0); position <= end; {
		// Loading these now, not after the steps, lets the two overlap.
		ahead := bitsAt(data, position+4*windowBits)
		n, length, more := t.take(word, (*[9]byte)(dst[len(dst):len(dst)+9]))
		dst, position = dst[:len(dst)+int(n)], position+length
		word = word<<(length%64) | ahead>>((4*windowBits-length)%64)
		if more || position > end {
			continue
		}
		if end-position < 8 && word>>56 == 0xff {
			return dst, true
		}
		b, length, ok := t.long(word)
		if !ok {
			break
		}
		dst, position = append(dst, b), position+length
		word = bitsAt(data, position)
	}
	return dst, false
}
