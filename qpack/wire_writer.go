package qpack

import (
	"math/bits"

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
		if n := huffman.EncodedLength(s); m == HuffmanAlways || n < len(s) {
			return huffman.AppendEncoded(AppendInteger(dst, high|1<<lengthBits, lengthBits, uint64(n)), s)
		}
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
