package optimize

import "encoding/binary"

// Opcodes are from the WebAssembly specification, 5.4.
const (
	opBlock      = 0x02
	opLoop       = 0x03
	opIf         = 0x04
	opElse       = 0x05
	opEnd        = 0x0b
	opBr         = 0x0c
	opBrIf       = 0x0d
	opBrTable    = 0x0e
	opReturn     = 0x0f
	opCall       = 0x10
	opIndirect   = 0x11
	opLocalGet   = 0x20
	opLocalSet   = 0x21
	opLocalTee   = 0x22
	opGlobalSet  = 0x24
	opFirstLoad  = 0x28
	opLastLoad   = 0x35
	opLastStore  = 0x3e
	opI32Const   = 0x41
	opI64Const   = 0x42
	opF32Const   = 0x43
	opF64Const   = 0x44
	opI64Add     = 0x7c
	opWrap       = 0xa7 // i32.wrap_i64
	opExtend     = 0xad // i64.extend_i32_u
	opLastSimple = 0xc4 // Up to here, numeric instructions have no immediates.
	opPrefix     = 0xfc

	signBit  = 0x40 // in the last byte of a signed LEB128 number
	typeI64  = 0x7e
	noResult = 0x40 // the type of a block that takes and leaves nothing
)

// An instruction is an opcode and its encoded immediates. Equal instructions are equal strings.
type instruction string

func newInstruction(op byte, immediates ...uint64) instruction {
	encoded := []byte{op}
	for _, n := range immediates {
		encoded = binary.AppendUvarint(encoded, n)
	}
	return instruction(encoded)
}

// newConstant encodes an integer constant that is not negative.
func newConstant(op byte, value uint64) instruction {
	encoded := []byte(newInstruction(op, value))
	if last := len(encoded) - 1; encoded[last]&signBit != 0 {
		encoded[last] |= 0x80
		encoded = append(encoded, 0)
	}
	return instruction(encoded)
}

func (i instruction) op() byte { return i[0] }

// immediates reads them as unsigned LEB128 numbers.
func (i instruction) immediates() (numbers []uint64) {
	for c := (cursor{rest: []byte(i[1:])}); len(c.rest) > 0 && !c.failed; {
		numbers = append(numbers, c.number())
	}
	return numbers
}

// constant returns the value of an integer constant, if it is not negative.
func (i instruction) constant(op byte) (value uint64, ok bool) {
	if i.op() != op || i[len(i)-1]&signBit != 0 {
		return 0, false
	}
	return i.immediates()[0], true
}

func (i instruction) opensBlock() bool { return i.op() >= opBlock && i.op() <= opIf }

type function struct {
	typeIndex, parameters uint64
	localGroups           uint64
	locals                []byte // a count and a type for each group
	code                  []instruction
}

// decode fails on an instruction that Go's compiler is not known to write.
func decode(body []byte) (f *function, ok bool) {
	f = &function{}
	c := &cursor{rest: body}
	f.localGroups = c.number()
	start := c.rest
	c.skipNumbers(2 * f.localGroups)
	f.locals = start[:len(start)-len(c.rest)]
	for len(c.rest) > 0 && !c.failed {
		start := c.rest
		c.skipImmediates(c.take(1)[0])
		f.code = append(f.code, instruction(start[:len(start)-len(c.rest)]))
	}
	return f, !c.failed
}

func (f *function) encode() []byte {
	body := append(binary.AppendUvarint(nil, f.localGroups), f.locals...)
	for _, i := range f.code {
		body = append(body, i...)
	}
	return body
}

func appendSized(to, content []byte) []byte {
	return append(binary.AppendUvarint(to, uint64(len(content))), content...)
}

// A cursor reads a module. Once it has failed it gives zeros.
type cursor struct {
	rest   []byte
	failed bool
}

func (c *cursor) take(n uint64) []byte {
	if n > uint64(len(c.rest)) {
		c.rest, c.failed = nil, true
		return nil
	}
	taken := c.rest[:n]
	c.rest = c.rest[n:]
	return taken
}

// number reads a LEB128 number. Its value is right unless it is negative.
func (c *cursor) number() (n uint64) {
	for shift := 0; !c.failed; shift += 7 {
		if b := c.take(1); b != nil {
			if n |= uint64(b[0]&0x7f) << shift; b[0] < 0x80 {
				return n
			}
		}
	}
	return 0
}

func (c *cursor) expect(n uint64) { c.failed = c.number() != n || c.failed }

// activeSegment reads the start of a segment that fills memory 0 or table 0, and returns its offset there.
func (c *cursor) activeSegment() uint64 {
	c.expect(0)
	c.expect(opI32Const)
	defer c.expect(opEnd)
	return c.number()
}

func (c *cursor) skipNumbers(count uint64) {
	for ; count > 0 && !c.failed; count-- {
		c.number()
	}
}

func (c *cursor) skipImmediates(op byte) {
	const nop, drop, choose, memoryCopy, memoryFill = 0x01, 0x1a, 0x1b, 10, 11
	switch {
	case op <= nop, op == opElse, op == opEnd, op == opReturn, op == drop, op == choose,
		op > opF64Const && op <= opLastSimple:
	case op >= opBlock && op <= opIf, op == opBr, op == opBrIf, op == opCall,
		op >= opLocalGet && op <= opGlobalSet, op > opLastStore && op <= opI64Const:
		c.skipNumbers(1)
	case op == opIndirect, op >= opFirstLoad && op <= opLastStore:
		c.skipNumbers(2)
	case op == opBrTable:
		c.skipNumbers(c.number() + 1)
	case op == opF32Const:
		c.take(4)
	case op == opF64Const:
		c.take(8)
	case op == opPrefix:
		switch second := c.number(); {
		case second == memoryCopy:
			c.skipNumbers(2)
		case second == memoryFill:
			c.skipNumbers(1)
		case second >= 8: // Below 8 are the saturating conversions.
			c.failed = true
		}
	default:
		c.failed = true
	}
}
