package qpack

import "github.com/qpacklab/qpacklab/internal/huffman"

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

// bitIf returns mask when set is true, and 0 otherwise.
func bitIf(set bool, mask byte) byte {
	if set {
		return mask
	}
	return 0
}
