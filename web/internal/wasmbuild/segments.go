package wasmbuild

import (
	"encoding/binary"
	"errors"
)

const (
	headerSize  = 8
	codeSection = 10
	dataSection = 11
)

var errLayout = errors.New("the WebAssembly is not laid out as Go's linker does it")

// A cursor reads a module. After a fault it gives zeros.
type cursor struct {
	rest   []byte
	faulty bool
}

func (c *cursor) take(n uint64) []byte {
	if n > uint64(len(c.rest)) {
		c.rest, c.faulty = nil, true
		return nil
	}
	taken := c.rest[:n]
	c.rest = c.rest[n:]
	return taken
}

// number reads a LEB128 number that is not negative, signed or not.
func (c *cursor) number() uint64 {
	n, size := binary.Uvarint(c.rest)
	c.faulty = c.faulty || size <= 0
	c.take(uint64(max(size, 0)))
	return n
}

func (c *cursor) expect(n uint64) { c.faulty = c.number() != n || c.faulty }

// joinSegments rewrites a module's data as one segment. The linker leaves out
// every run of zeros, which takes some 70,000 segments; compressed, their
// addresses cost a tenth of the download, and the zeros nothing.
func joinSegments(module []byte) ([]byte, error) {
	c := &cursor{rest: module}
	joined := append([]byte(nil), c.take(headerSize)...)
	for len(c.rest) > 0 {
		id := c.number()
		content := c.take(c.number())
		if id == dataSection {
			content, c.faulty = oneSegment(content)
		}
		if c.faulty {
			return nil, errLayout
		}
		joined = append(binary.AppendUvarint(append(joined, byte(id)), uint64(len(content))), content...)
	}
	return joined, nil
}

func oneSegment(section []byte) (joined []byte, faulty bool) {
	c := &cursor{rest: section}
	var memory []byte // from address 0
	for range c.number() {
		c.expect(0) // memory 0
		c.expect(opI32Const)
		address := c.number()
		c.expect(opEnd)
		data := c.take(c.number())
		if c.faulty {
			return nil, true
		}
		memory = append(memory, make([]byte, max(0, int(address)+len(data)-len(memory)))...)
		copy(memory[address:], data)
	}
	return append(binary.AppendUvarint([]byte{1, 0, opI32Const, 0, opEnd}, uint64(len(memory))), memory...), c.faulty
}
