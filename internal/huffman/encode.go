package huffman

import (
	"encoding/binary"
)

// EncodedLength returns how many bytes the code of s takes, with its padding.
func EncodedLength(s string) int {
	table, bits := codes(), 0
	for i := range len(s) {
		bits += table[s[i]].Length
	}
	return (bits + 7) / 8
}

// AppendEncoded appends the code of s, padded with ones to a whole byte.
func AppendEncoded(dst []byte, s string) []byte {
	table := codes()
	var (
		pending uint64 // bits not yet appended, at the low end
		count   uint   // how many: below 32 between symbols, so any code fits
	)
	for i := range len(s) {
		code := &table[s[i]]
		pending = pending<<(code.Length&63) | uint64(code.Bits)
		if count += uint(code.Length); count >= 32 {
			count -= 32
			dst = binary.BigEndian.AppendUint32(dst, uint32(pending>>(count&63)))
		}
	}
	padding := -count % 8
	pending = pending<<padding | (1<<padding - 1)
	for count += padding; count > 0; count -= 8 {
		dst = append(dst, byte(pending>>(count-8)))
	}
	return dst
}
