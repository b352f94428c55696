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
	bytes  [2]byte
	count  uint8 // of bytes; 0 if the first code is longer than the window
	length uint8 // of their codes, in bits
}

type decodingTables struct {
	steps [1 << windowBits]step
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

// first returns the byte whose code starts bits, and that code's length. For the
// end-of-string code, the length is more than bits can hold.
func (t *decodingTables) first(bits uint64) (byte, uint) {
	if bits>>(64-endOfString.Length) == uint64(endOfString.Bits) {
		return 0, 65
	}
	if s := t.steps[bits>>(64-windowBits)]; s.count > 0 {
		return s.bytes[0], uint(codes()[s.bytes[0]].Length)
	}
	i, exact := slices.BinarySearch(t.starts[:], uint32(bits>>32))
	if !exact {
		i--
	}
	return t.byCode[i], uint(codes()[t.byCode[i]].Length)
}

// AppendDecoded appends the bytes that data stands for, and reports whether it
// is a valid string. If not, [Walk] says where and why.
func AppendDecoded(dst, data []byte) ([]byte, bool) {
	t, n := decoding(), len(dst)
	// Every step writes two bytes, even if it keeps only one.
	dst = slices.Grow(dst, 8*len(data)/shortestCode+2)
	dst = dst[:cap(dst)]
	var (
		bits  uint64 // the input, from the top bit down
		count uint   // how many of them have been taken from data
	)
	for {
		if len(data) >= 8 {
			// Bits past count are loaded again next time, to the same place.
			bits |= binary.BigEndian.Uint64(data) >> (count & 63)
			data, count = data[(63-count)/8:], count|56
		} else {
			for ; len(data) > 0 && count < 56; data, count = data[1:], count+8 {
				bits |= uint64(data[0]) << ((56 - count) & 63)
			}
		}
		loaded := count
		for {
			s := &t.steps[bits>>(64-windowBits)]
			if uint(s.length)-1 >= count { // A length of 0 wraps round.
				break
			}
			*(*[2]byte)(dst[n:]) = s.bytes
			n += int(s.count)
			bits <<= s.length & 63
			count -= uint(s.length)
		}
		if count < loaded && len(data) > 0 {
			continue
		}
		// No step fits: this is the padding, the last code, a long code or a fault.
		if count < 8 && bits == ^(^uint64(0)>>count) {
			return dst[:n], true
		}
		b, length := t.first(bits)
		if length > count {
			return dst[:n], false
		}
		dst[n] = b
		n, bits, count = n+1, bits<<length, count-length
	}
}
