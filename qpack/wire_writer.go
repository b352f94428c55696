package qpack

import (
	"math/bits"
	"slices"

	"github.com/qpacklab/qpacklab/internal/huffman"
)

// AppendInteger appends v as a prefixed integer (RFC 9204, 4.1.1) that starts
// in the low prefixBits of a byte whose other bits come from high.
func AppendInteger(dst []byte, high byte, prefixBits int, v uint64) []byte {
	full := uint64(1)<<prefixBits - 1
	if v < full {
		return append(dst, high|byte(v))
	}
	dst = append(dst, high|byte(full))
	for v -= full; v >= 0x80; v >>= 7 {
		dst = append(dst, byte(v)|0x80)
	}
	return append(dst, byte(v))
}

// integerLength returns how many bytes AppendInteger would append.
func integerLength(prefixBits int, v uint64) int {
	full := uint64(1)<<prefixBits - 1
	if v < full {
		return 1
	}
	return 1 + (bits.Len64((v-full)|1)+6)/7
}

// HuffmanMode says when an Encoder Huffman-codes a string.
type HuffmanMode uint8

// The Huffman modes.
const (
	HuffmanShorter HuffmanMode = iota // when that saves a byte
	HuffmanAlways
	HuffmanNever
)

// appendString appends s as a string literal whose Huffman bit and length take
// the low prefixBits of its first byte (RFC 9204, 4.1.2).
func (m HuffmanMode) appendString(dst []byte, high byte, prefixBits int, s string) []byte {
	lengthBits := prefixBits - 1
	if m != HuffmanNever {
		// The code's length is known only once it is written, so it may have to move.
		start := len(dst)
		dst = AppendInteger(dst, 0, lengthBits, uint64(len(s)))
		code := len(dst)
		dst = huffman.AppendEncoded(dst, s)
		if n := len(dst) - code; m == HuffmanAlways || n < len(s) {
			if code == start+1 && n < 1<<lengthBits-1 {
				dst[start] = high | 1<<lengthBits | byte(n)
				return dst
			}
			var buffer [maxContinuationBytes + 1]byte
			return slices.Replace(dst, start, code, AppendInteger(buffer[:0], high|1<<lengthBits, lengthBits, uint64(n))...)
		}
		dst = dst[:start]
	}
	return append(AppendInteger(dst, high, lengthBits, uint64(len(s))), s...)
}

// stringLength returns how many bytes appendString would append.
func (m HuffmanMode) stringLength(prefixBits int, s string) int {
	n := len(s)
	if m != HuffmanNever {
		if coded := huffman.EncodedLength(s); m == HuffmanAlways || coded < n {
			n = coded
		}
	}
	return integerLength(prefixBits-1, uint64(n)) + n
}

// bitIf returns mask when set is true, and 0 otherwise.
func bitIf(set bool, mask byte) byte {
	if set {
		return mask
	}
	return 0
}
