// Package quicwire parses QUIC's fields and frames, once their protection is off. It has no cryptography, so the reader
// of Wireshark's output shares it with the reader of captures.
package quicwire

import "github.com/qpacklab/qpacklab/internal/h3"

// A Cursor reads fields from the front of Rest. Once one runs past the end, all are zero or empty, so that a parser
// checks Overrun once.
type Cursor struct {
	Rest    []byte
	Overrun bool
}

// More reports whether any bytes are left.
func (c *Cursor) More() bool { return len(c.Rest) > 0 }

// Bytes reads n bytes.
func (c *Cursor) Bytes(n uint64) []byte {
	if n > uint64(len(c.Rest)) {
		c.Rest, c.Overrun = nil, true
		return nil
	}
	taken := c.Rest[:n]
	c.Rest = c.Rest[n:]
	return taken
}

// Integer reads size bytes in network order.
func (c *Cursor) Integer(size uint64) (value uint64) {
	for _, b := range c.Bytes(size) {
		value = value<<8 | uint64(b)
	}
	return value
}

// Vector reads bytes that follow their length, which takes lengthSize bytes.
func (c *Cursor) Vector(lengthSize uint64) []byte { return c.Bytes(c.Integer(lengthSize)) }

// Varint reads a variable-length integer.
func (c *Cursor) Varint() uint64 {
	value, size := h3.Varint(c.Rest)
	if size == 0 {
		c.Rest, c.Overrun = nil, true
	}
	c.Rest = c.Rest[size:]
	return value
}
