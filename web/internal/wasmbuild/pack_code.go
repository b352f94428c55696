package wasmbuild

import (
	"bytes"
	"encoding/binary"
)

// Opcodes, and the first and last of runs that take the same operands.
const (
	opBlock, opIf          = 0x02, 0x04
	opEnd                  = 0x0b
	opBr, opBrIf           = 0x0c, 0x0d
	opBrTable              = 0x0e
	opCall, opCallIndirect = 0x10, 0x11
	opLocalGet, opLocalSet = 0x20, 0x21
	opGlobalSet            = 0x24
	opLoad                 = 0x28
	opStore, opLastStore   = 0x36, 0x3e
	opMemoryGrow           = 0x40
	opI32Const, opI64Const = 0x41, 0x42
	opF32Const, opF64Const = 0x43, 0x44
	opExtend               = 0xad
	opLastNumeric          = 0xc4
	opPrefix               = 0xfc
)

// Opcodes of the pack alone, for constants that are predicted or long.
const (
	opJump    = 0xfd // i32.const of the next block to run
	opAddress = 0xfe // i64.const of three bytes or more
	opResume  = 0xff // i64.const of a return address
)

const (
	// A return address is the function's number, from firstFunction, over 16 bits
	// that number the place in it.
	firstFunction = 0x1000
	// Most branches lead to one of the few blocks that enclose a whole function.
	outerBlocks = 3
)

// raw reads a LEB128 number without decoding it.
func (c *cursor) raw() []byte {
	n := 0
	for n < len(c.rest) && c.rest[n] >= 0x80 {
		n++
	}
	return c.take(uint64(n) + 1)
}

// shortest reads a number that the unpacker will write again, in the shortest way.
func (c *cursor) shortest() uint64 {
	raw := c.raw()
	n, _ := binary.Uvarint(raw)
	c.faulty = c.faulty || n >= 1<<30 || !bytes.Equal(raw, binary.AppendUvarint(nil, n))
	return n
}

// signed is the shortest signed LEB128 form of a number that is not negative.
func signed(n uint64) []byte {
	raw := binary.AppendUvarint(nil, n)
	if last := &raw[len(raw)-1]; *last&0x40 != 0 {
		*last |= 0x80
		return append(raw, 0)
	}
	return raw
}

func (p *packer) code(c *cursor) {
	count := c.raw()
	p.literal(count)
	functions, _ := binary.Uvarint(count)
	p.part(codePart, functions)
	for f := uint64(0); f < functions && !c.faulty; f++ {
		size := c.shortest()
		p.putNumber(sizeStream, size)
		body := &cursor{rest: c.take(size)}
		p.function(body, firstFunction+f)
		c.faulty = c.faulty || body.faulty
	}
}

func (p *packer) function(c *cursor, number uint64) {
	kinds := c.shortest()
	p.putNumber(localStream, kinds)
	for ; kinds > 0 && !c.faulty; kinds-- {
		p.put(localStream, c.raw()...)
		p.put(localStream, c.raw()...)
	}
	var depth, resume uint64
	operand := func(stream int) { p.put(stream, c.raw()...) }
	for op := byte(0); len(c.rest) > 0 && !c.faulty; {
		before := op
		op = c.take(1)[0]
		if op == opI32Const || op == opI64Const {
			p.constant(before, op, c, number, &resume)
			continue
		}
		p.put(opcodeStream, op)
		switch {
		case opBlock <= op && op <= opIf:
			depth++
			operand(opcodeStream)
		case op == opEnd:
			depth--
		case op == opBr || op == opBrIf:
			if up := c.shortest(); up <= depth && depth-up < outerBlocks {
				p.putNumber(opcodeStream, depth-up)
			} else {
				p.putNumber(opcodeStream, outerBlocks)
				p.putNumber(depthStream, up)
			}
		case op == opBrTable:
			targets, last := c.shortest(), uint64(0)
			p.putNumber(depthStream, targets)
			for i := uint64(0); i <= targets && !c.faulty; i++ {
				target := c.shortest()
				p.putDifference(tableStream, target, last)
				last = target
			}
		case op == opCall:
			operand(callStream)
		case op == opCallIndirect:
			operand(opcodeStream)
			operand(opcodeStream)
		case opLocalGet <= op && op <= opGlobalSet, opLastStore < op && op <= opMemoryGrow:
			operand(opcodeStream)
		case opLoad <= op && op < opStore:
			operand(opcodeStream)
			if before == opLocalGet {
				operand(stackLoadStream)
			} else {
				operand(loadStream)
			}
		case opStore <= op && op <= opLastStore:
			operand(opcodeStream)
			operand(storeStream)
		case op == opF32Const || op == opF64Const:
			p.put(addressStream, c.take(4<<(op-opF32Const))...)
		case op == opPrefix:
			// The operands of those that Go uses are zeros, which pass as opcodes.
			operand(opcodeStream)
		case op > opLastNumeric:
			c.faulty = true
		}
	}
}

func (p *packer) constant(before, op byte, c *cursor, function uint64, resume *uint64) {
	raw := c.raw()
	n, _ := binary.Uvarint(raw)
	switch plain := bytes.Equal(raw, signed(n)); {
	case plain && op == opI64Const && n>>16 == function && n < 1<<30:
		p.put(opcodeStream, opResume)
		p.putDifference(resumeStream, n&0xffff, *resume)
		*resume = n & 0xffff
	case plain && op == opI32Const && n < 1<<16 && bytes.HasPrefix(c.rest, []byte{opLocalSet, 0}):
		p.put(opcodeStream, opJump)
		p.putDifference(jumpStream, n, *resume)
	case op == opI64Const && len(raw) >= 3:
		p.put(opcodeStream, opAddress)
		p.put(addressStream, raw...)
	case op == opI32Const:
		p.put(opcodeStream, op)
		p.put(opcodeStream, raw...)
	case before == opExtend:
		p.put(opcodeStream, op)
		p.put(stackStream, raw...)
	default:
		p.put(opcodeStream, op)
		p.put(smallStream, raw...)
	}
}
