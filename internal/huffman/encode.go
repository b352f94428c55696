package huffman

import "encoding/binary"

// EncodedLength returns how many bytes the code of s takes, with its padding.
func EncodedLength(s string) int {
	table, bits := codes(), 0
	for ; len(s) >= 4; s = s[4:] {
		bits += table[s[0]].Length + table[s[1]].Length + table[s[2]].Length + table[s[3]].Length
	}
	for i := range len(s) {
		bits += table[s[i]].Length
	}
	return (bits + 7) / 8
}

// AppendEncoded appends the code of s, padded with ones to a whole byte. It may
// write to dst's capacity beyond what it returns.
func AppendEncoded(dst []byte, s string) []byte {
	table := codes()
	var (
		pending uint64 // the latest bits, at the low end
		count   int    // how many of them are not in dst: fewer than 8
	)
	for i := 0; i < len(s); {
		a := &table[s[i]]
		bits, length := uint64(a.Bits), a.Length
		i++
		if i+2 < len(s) {
			// Four codes of text nearly always fit beside the pending bits.
			b, c, d := &table[s[i]], &table[s[i+1]], &table[s[i+2]]
			if four := length + b.Length + c.Length + d.Length; four <= 56 {
				bits, length = join(join(join(bits, b), c), d), four
				i += 3
			}
		}
		pending, count = pending<<(length&63)|bits, count+length
		// Writing a whole word and keeping its full bytes needs no branch.
		dst = binary.BigEndian.AppendUint64(dst, pending<<((64-count)&63))[:len(dst)+count>>3]
		count &= 7
	}
	if count > 0 {
		dst = append(dst, byte(pending<<(8-count))|0xff>>count)
	}
	return dst
}

// join returns bits followed by a code.
func join(bits uint64, c *Code) uint64 { return bits<<(c.Length&63) | uint64(c.Bits) }
