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

// A step is what the codes that lie wholly inside one window stand for.
type step struct {
	bytes [2]byte
	count uint8 // of bytes
	// length is that of their codes, in bits: 0 if the first is longer than the window.
	length uint8
}

type decodingTables struct {
	steps [1 << windowBits]step
	// lengths repeats each step's. The next lookup waits for nothing else, and this
	// much fits in the processor's fastest cache.
	lengths [1 << windowBits]uint8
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
	t.fill(t.steps[:], step{})
	for i, s := range t.steps {
		t.lengths[i] = s.length
	}
	return t
})

// fill sets the steps of all windows that start with the codes of before.
func (t *decodingTables) fill(steps []step, before step) {
	for i := range steps {
		steps[i] = before
	}
	if int(before.count) == len(before.bytes) {
		return
	}
	for b, code := range codes() {
		if spare := windowBits - int(before.length) - code.Length; spare >= 0 {
			next := before
			next.bytes[next.count] = byte(b)
			next.count++
			next.length += uint8(code.Length)
			t.fill(steps[code.Bits<<spare:(code.Bits+1)<<spare], next)
		}
	}
}

// long returns the byte whose code starts bits, and that code's length. It fails
// on the end-of-string code.
func (t *decodingTables) long(bits uint64) (b byte, length uint, ok bool) {
	i, exact := slices.BinarySearch(t.starts[:], uint32(bits>>32))
	if !exact {
		i--
	}
	b = t.byCode[i]
	return b, uint(codes()[b].Length), bits>>(64-endOfString.Length) != uint64(endOfString.Bits)
}

// take decodes the window at the top of bits to out[n:]. It returns the bits
// after it, the new n, and the step's length.
func (t *decodingTables) take(bits uint64, out *[16]byte, n uint) (uint64, uint, uint) {
	window := bits >> (64 - windowBits)
	s, length := &t.steps[window], uint(t.lengths[window])
	*(*[2]byte)(out[n%8:]) = s.bytes
	return bits << (length & 63), n + uint(s.count), length
}

// bitsAt returns at least 57 bits of data from a position on, at the top of a
// word. Past the end of data they are ones, like padding.
func bitsAt(data []byte, position uint) uint64 {
	at := int(position / 8)
	if at+8 <= len(data) {
		return binary.BigEndian.Uint64(data[at:]) << (position % 8)
	}
	var last uint64
	if len(data) >= 8 {
		last = binary.BigEndian.Uint64(data[len(data)-8:])
	} else {
		for _, b := range data {
			last = last<<8 | uint64(b)
		}
	}
	return ^(^last << (64 - (8*uint(len(data)) - position)))
}

// AppendDecoded appends the bytes that data stands for, and reports whether it
// is a valid string. If not, [Walk] says where and why.
func AppendDecoded(dst, data []byte) ([]byte, bool) {
	t, end := decoding(), 8*uint(len(data))
	// Steps write past what they keep, and may read a code that runs past the end.
	dst = slices.Grow(dst, int(end+windowBits)/shortestCode+16)
	for position := uint(0); position <= end; {
		// Four steps need no test between them: one that meets padding or a long
		// code takes nothing, and so do the rest.
		out := (*[16]byte)(dst[len(dst):cap(dst)])
		bits, n, first := t.take(bitsAt(data, position), out, 0)
		bits, n, second := t.take(bits, out, n)
		bits, n, third := t.take(bits, out, n)
		_, n, fourth := t.take(bits, out, n)
		dst, position = dst[:len(dst)+int(n)], position+first+second+third+fourth
		if fourth > 0 || position > end {
			continue
		}
		bits = bitsAt(data, position)
		if end-position < 8 && bits == ^uint64(0) {
			return dst, true
		}
		b, length, ok := t.long(bits)
		if !ok {
			break
		}
		dst, position = append(dst, b), position+length
	}
	return dst, false
}
