// Package huffman reads and writes HPACK's Huffman code (RFC 7541, 5.2 and appendix B).
// Every table here is derived from golang.org/x/net/http2/hpack.
package huffman

import (
	"strings"
	"sync"

	"golang.org/x/net/http2/hpack"
)

// A Code is the bits that stand for one byte, in the low Length bits of Bits.
type Code struct {
	Bits   uint32
	Length int
}

// endOfString is the one code that stands for no byte.
var endOfString = Code{Bits: 1<<30 - 1, Length: 30}

var codes = sync.OnceValue(func() *[256]Code {
	table := new([256]Code)
	for b := range table {
		// Eight copies of an n-bit code fill exactly n bytes.
		eight := hpack.AppendHuffmanString(nil, strings.Repeat(string([]byte{byte(b)}), 8))
		code := Code{Length: len(eight)}
		for i := range code.Length {
			code.Bits = code.Bits<<1 | bit(eight, i)
		}
		table[b] = code
	}
	return table
})

var bytesByCode = sync.OnceValue(func() map[Code]byte {
	byCode := make(map[Code]byte, 256)
	for b, code := range codes() {
		byCode[code] = byte(b)
	}
	return byCode
})

func bit(data []byte, i int) uint32 { return uint32(data[i/8] >> (7 - i%8) & 1) }

// String returns the code's bits as ones and zeros.
func (c Code) String() string {
	digits := make([]byte, c.Length)
	for i := range digits {
		digits[i] = '0' + byte(c.Bits>>(c.Length-1-i)&1)
	}
	return string(digits)
}

// A Symbol is one decoded byte, and the bit at which its code starts.
type Symbol struct {
	Byte  byte
	Code  Code
	Start int
}

// An Ending is what follows the last symbol of a string.
type Ending struct {
	Rest  Code // the padding, or the bits at fault
	Start int
	Fault string // empty when Rest is valid padding
}

// Walk calls visit for each symbol of data in turn, and says how data ends.
func Walk(data []byte, visit func(Symbol)) Ending {
	byCode := bytesByCode()
	var end Ending
	for i := range 8 * len(data) {
		end.Rest = Code{Bits: end.Rest.Bits<<1 | bit(data, i), Length: end.Rest.Length + 1}
		if end.Rest == endOfString {
			end.Fault = "the Huffman string holds the end-of-string code"
			return end
		}
		if b, ok := byCode[end.Rest]; ok {
			visit(Symbol{Byte: b, Code: end.Rest, Start: end.Start})
			end = Ending{Start: i + 1}
		}
	}
	switch {
	case end.Rest.Bits != 1<<end.Rest.Length-1:
		end.Fault = "the Huffman string ends in " + end.Rest.String() + ", but padding must be all ones"
	case end.Rest.Length > 7:
		end.Fault = "the Huffman string has more than 7 bits of padding"
	}
	return end
}
