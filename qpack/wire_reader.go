package qpack

import (
	"fmt"
	"strings"

	"github.com/qpacklab/qpacklab/internal/huffman"
)

// maxContinuationBytes allows for 62 bits, and one byte more.
const maxContinuationBytes = 10

// largestScratch is the largest Huffman buffer that is kept for reuse, so that one huge
// string does not hold memory for the rest of the connection.
const largestScratch = 16 << 10

// A reader takes instructions from buf, one after another.
//
// It stops when buf runs out (need is set) or a rule is broken (fault is set).
// After that its methods do nothing and return zero, so a parser checks ok only
// before it acts.
type reader struct {
	dialect   Dialect
	channel   Channel
	maxString uint64
	observer  Observer

	buf    []byte
	offset uint64 // of buf in its section or stream
	start  int    // of the current instruction
	pos    int
	need   int // the length of buf that would let the reader go on
	fault  *Error

	scratch []byte          // empty, with room for Huffman decoding
	text    strings.Builder // the block that the latest strings share

	event Event // the current instruction, as far as it has been read
}

// reset points the reader at the bytes of one section or stream.
func (r *reader) reset(buf []byte, offset uint64) {
	r.buf, r.offset, r.start, r.pos, r.need, r.fault = buf, offset, 0, 0, 0, nil
}

func (r *reader) ok() bool   { return r.need == 0 && r.fault == nil }
func (r *reader) more() bool { return r.ok() && r.pos < len(r.buf) }

// begin starts an instruction whose first patternBits bits tell its kind.
func (r *reader) begin(kind Kind, patternBits int) {
	r.start = r.pos
	r.event.Kind = kind
	if r.observer == nil {
		return
	}
	e := &r.event
	*e = Event{Kind: kind, Channel: r.channel, Stream: e.Stream, Prefix: e.Prefix, Parts: e.Parts[:0]}
	if patternBits > 0 {
		r.note(RolePattern, 8*r.pos, 8*r.pos+patternBits, uint64(r.buf[r.pos]>>(8-patternBits)))
	}
}

// note records a part for the observer; start and end count bits of buf.
func (r *reader) note(role Role, start, end int, value uint64) {
	if r.observer != nil {
		origin := 8 * r.start
		r.event.Parts = append(r.event.Parts, Part{Start: uint32(start - origin), End: uint32(end - origin), Role: role, Value: value})
	}
}

// emit tells the observer of the current instruction.
func (r *reader) emit() {
	if r.observer == nil {
		return
	}
	end := r.pos
	if r.need > 0 {
		end = len(r.buf)
	}
	r.event.Offset, r.event.Bytes = r.offset+uint64(r.start), r.buf[r.start:end]
	r.event.Err, r.event.Incomplete = r.fault, r.need > 0 && r.fault == nil
	r.observer(&r.event)
}

// fail stops the reader with a fault at a bit of buf.
func (r *reader) fail(bit int, rule Rule, detail string) {
	if r.fault != nil {
		return
	}
	r.fault = &Error{
		Dialect: r.dialect, Rule: rule, Detail: detail,
		Code:    [...]Code{FieldSection: DecompressionFailed, EncoderStream: EncoderStreamError, DecoderStream: DecoderStreamError}[r.channel],
		Channel: r.channel, Offset: r.offset + uint64(bit/8), Bit: bit % 8,
	}
	if r.channel == FieldSection {
		r.fault.Stream = r.event.Stream
		// A value too large to decode costs only its stream (RFC 9204, 7.4).
		r.fault.StreamOnly = profiles[r.dialect].SectionFaultEndsStream || rule == RuleLimit || rule == RuleInteger
	}
}

// has reports whether the reader is running and has n more bytes.
func (r *reader) has(n int) bool {
	if r.ok() && len(r.buf)-r.pos < n {
		r.need = r.pos + n
	}
	return r.ok()
}

// bitAt returns the position in buf of the low bits of the next byte.
func (r *reader) bitAt(low int) int { return 8*r.pos + 8 - low }

// flag reads one bit of the next byte. low is the number of bits to its right.
func (r *reader) flag(role Role, low int) bool {
	if !r.has(1) {
		return false
	}
	bit := r.buf[r.pos] >> low & 1
	r.note(role, r.bitAt(low)-1, r.bitAt(low), uint64(bit))
	return bit == 1
}

// integer reads a prefixed integer (RFC 9204, 4.1.1).
func (r *reader) integer(role Role, prefixBits int) uint64 {
	if !r.has(1) {
		return 0
	}
	start, full := r.bitAt(prefixBits), uint64(1)<<prefixBits-1
	v := uint64(r.buf[r.pos]) & full
	r.pos++
	for n, more := 0, v == full; more; n++ {
		if n == maxContinuationBytes {
			r.fail(start, RuleInteger, fmt.Sprintf("the integer runs on for more than %d bytes", maxContinuationBytes+1))
		}
		if !r.has(1) {
			return 0
		}
		b := r.buf[r.pos]
		r.pos++
		digit := uint64(b & 0x7f)
		if digit > (maxInteger-v)>>(7*n) {
			r.fail(start, RuleInteger, "the integer does not fit in 62 bits")
			return 0
		}
		v, more = v+digit<<(7*n), b&0x80 != 0
	}
	r.note(role, start, 8*r.pos, v)
	return v
}

// name reads a name whose Huffman bit and length take prefixBits.
func (r *reader) name(prefixBits int) string { return r.literal(RoleNameLength, RoleName, prefixBits) }

// value reads a value, which always starts on a byte boundary.
func (r *reader) value() string { return r.literal(RoleValueLength, RoleValue, 8) }

// literal reads a string literal (RFC 9204, 4.1.2).
func (r *reader) literal(lengthRole, role Role, prefixBits int) string {
	coded := r.flag(RoleHuffmanBit, prefixBits-1)
	lengthBit := r.bitAt(prefixBits - 1)
	length := r.integer(lengthRole, prefixBits-1)
	if length > r.maxString {
		r.fail(lengthBit, RuleLimit, fmt.Sprintf("a string of %d bytes is past the string limit of %d", length, r.maxString))
	}
	if !r.ok() || !r.has(int(length)) {
		return ""
	}
	start := r.pos
	r.pos += int(length)
	r.note(role, 8*start, 8*r.pos, length)
	data := r.buf[start:r.pos]
	if !coded {
		return r.keep(data)
	}
	text, valid := huffman.AppendDecoded(r.scratch, data)
	if cap(text) > cap(r.scratch) && cap(text) <= largestScratch {
		r.scratch = text[:0]
	}
	if !valid {
		end := huffman.Walk(data, func(huffman.Symbol) {})
		r.fail(8*start+end.Start, RuleHuffman, end.Fault)
		return ""
	}
	return r.keep(text)
}

// textBlock is the size of the allocations that short strings share, and so the
// most that a caller keeps alive by keeping one of them.
const textBlock = 2048

// keep copies p into a string. Short strings share a block, to save allocations. A string
// for the dynamic table or for an observer gets memory of its own, or it would keep a
// whole block alive.
func (r *reader) keep(p []byte) string {
	if r.channel != FieldSection || r.observer != nil || len(p) == 0 || len(p) > textBlock/4 {
		return string(p)
	}
	if r.text.Cap()-r.text.Len() < len(p) {
		r.text.Reset()
		r.text.Grow(textBlock)
	}
	start := r.text.Len()
	r.text.Write(p)
	return r.text.String()[start:]
}

// noEntry stands for an entry that could not be found. Nothing writes to it.
var noEntry Field

// staticEntry reads an index into the static table.
func (r *reader) staticEntry(prefixBits int) *Field {
	bit := r.bitAt(prefixBits)
	index := r.integer(RoleIndex, prefixBits)
	if !r.ok() {
		return &noEntry
	}
	r.event.Reference = Reference{Space: Static, Index: index, Missing: index >= StaticTableLength}
	if index >= StaticTableLength {
		r.fail(bit, RuleStaticIndex, fmt.Sprintf("static index %d is past the last entry, %d", index, StaticTableLength-1))
		return &noEntry
	}
	return &staticTable[index]
}
