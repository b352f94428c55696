package quic

import "github.com/qpacklab/qpacklab/internal/h3"

// A cursor reads fields from the front of rest. Once one runs past the end, all
// are zero or empty, so that a parser checks overrun once.
type cursor struct {
	rest    []byte
	overrun bool
}

func (c *cursor) more() bool { return len(c.rest) > 0 }

func (c *cursor) bytes(n uint64) []byte {
	if n > uint64(len(c.rest)) {
		c.rest, c.overrun = nil, true
		return nil
	}
	taken := c.rest[:n]
	c.rest = c.rest[n:]
	return taken
}

// integer reads size bytes in network order.
func (c *cursor) integer(size uint64) (value uint64) {
	for _, b := range c.bytes(size) {
		value = value<<8 | uint64(b)
	}
	return value
}

// vector reads bytes that follow their length, which takes lengthSize bytes.
func (c *cursor) vector(lengthSize uint64) []byte { return c.bytes(c.integer(lengthSize)) }

func (c *cursor) varint() uint64 {
	value, size := h3.Varint(c.rest)
	if size == 0 {
		c.rest, c.overrun = nil, true
	}
	c.rest = c.rest[size:]
	return value
}
