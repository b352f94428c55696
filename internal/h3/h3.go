// Package h3 reads as much of HTTP/3 (RFC 9114) as it takes to find the QPACK in
// it: variable-length integers, stream types, frames and settings.
//
// Results share memory with the bytes that they were read from.
package h3

import "fmt"

// Varint reads a QUIC variable-length integer (RFC 9000, 16), and returns it with
// its size in bytes. The size is 0 if b ends before the integer does.
func Varint(b []byte) (value uint64, size int) {
	if len(b) == 0 {
		return 0, 0
	}
	if size = 1 << (b[0] >> 6); len(b) < size {
		return 0, 0
	}
	value = uint64(b[0] & 0x3f)
	for _, next := range b[1:size] {
		value = value<<8 | uint64(next)
	}
	return value, size
}

// AppendVarint appends the shortest encoding of a value below 2^62.
func AppendVarint(b []byte, value uint64) []byte {
	exponent := 0
	for exponent < 3 && value>>(8<<exponent-2) != 0 {
		exponent++
	}
	first := len(b)
	for shift := 8<<exponent - 8; shift >= 0; shift -= 8 {
		b = append(b, byte(value>>shift))
	}
	b[first] |= byte(exponent) << 6
	return b
}

// A StreamType is the first integer on a unidirectional stream.
type StreamType uint64

// The stream types of RFC 9114, 6.2 and RFC 9204, 4.2.
const (
	ControlStream StreamType = 0x00
	PushStream    StreamType = 0x01 // a push ID follows, and then frames
	EncoderStream StreamType = 0x02
	DecoderStream StreamType = 0x03
)

// reserved reports whether a type or identifier is one of those that exist only
// to be ignored (RFC 9114, 7.2.8).
func reserved(code uint64) bool { return code >= 0x21 && (code-0x21)%0x1f == 0 }

func name(code uint64, known string) string {
	switch {
	case known != "":
		return known
	case reserved(code):
		return fmt.Sprintf("reserved (%#x)", code)
	}
	return fmt.Sprintf("unknown (%#x)", code)
}
