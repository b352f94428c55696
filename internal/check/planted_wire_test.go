package check

import (
	"errors"
	"strings"

	"golang.org/x/net/http2/hpack"

	"github.com/qpacklab/qpacklab/internal/huffman"
	"github.com/qpacklab/qpacklab/qpack"
)

// The planted codec is a second one, written apart from package qpack so that the two can disagree. Each quirk
// switches on a fault, or an unusual choice that RFC 9204 allows.

type quirk string

// errShort and a refusal leave a parser by panic, which keeps the planted codec short.
var errShort = errors.New("the bytes end too soon")

type refusal string

func refuseIf(condition bool, why string) {
	if condition {
		panic(refusal(why))
	}
}

// attempt runs a parser, and returns what it panicked with.
func attempt(parse func()) (err error) {
	defer func() {
		switch v := recover().(type) {
		case nil:
		case refusal:
			err = errors.New(string(v))
		case error:
			if err = v; !errors.Is(v, errShort) {
				panic(v)
			}
		}
	}()
	parse()
	return nil
}

type cursor struct {
	quirk
	data []byte
}

func (c *cursor) peek() byte {
	if len(c.data) == 0 {
		panic(errShort)
	}
	return c.data[0]
}

func (c *cursor) next() byte {
	b := c.peek()
	c.data = c.data[1:]
	return b
}

func (c *cursor) integer(bits int) uint64 {
	full := uint64(1)<<bits - 1
	v := uint64(c.next()) & full
	for shift, more := 0, v == full; more; shift += 7 {
		b := c.next()
		refuseIf(c.quirk == "strict" && shift > 0 && b == 0, "padded integer")
		refuseIf(c.quirk == "refuses 32-bit integers" && shift > 21, "integer too large")
		refuseIf(c.quirk != "wraps integers" && shift > 56, "integer too large")
		v, more = v+uint64(b&0x7f)<<shift, b&0x80 != 0
	}
	if c.quirk == "cuts integers to 32 bits" {
		return uint64(uint32(v))
	}
	refuseIf(c.quirk != "wraps integers" && v >= 1<<62, "integer too large")
	return v
}

// text also returns the string's length on the wire.
func (c *cursor) text(bits int) (string, int) {
	coded := c.peek()>>bits&1 == 1
	n := c.integer(bits)
	refuseIf(c.quirk == "small limits" && n > 100, "past my limit")
	refuseIf(c.quirk == "strict" && n > 1024, "no")
	if c.quirk == "cuts lengths to 16 bits" {
		n &= 0xffff
	}
	if c.quirk == "takes short strings" {
		n = min(n, uint64(len(c.data)))
	}
	if n > uint64(len(c.data)) {
		panic(errShort)
	}
	raw := c.data[:n]
	if c.data = c.data[n:]; !coded {
		return string(raw), len(raw)
	}
	var s []byte
	end := huffman.Walk(raw, func(symbol huffman.Symbol) {
		refuseIf(c.quirk == "lacks 30-bit codes" && symbol.Code.Length == 30, "bad code")
		s = append(s, symbol.Byte)
	})
	lax := map[quirk]string{"takes long padding": "more than 7", "takes zero padding": "all ones",
		"takes EOS": "end-of-string"}[c.quirk]
	refuseIf(end.Fault != "" && (lax == "" || !strings.Contains(end.Fault, lax)), "bad Huffman string")
	return string(s), len(raw)
}

func (q quirk) appendInteger(dst []byte, high byte, bits int, v uint64) []byte {
	full := uint64(1)<<bits - 1
	if v < full || v == full && q == "omits the zero after a full prefix" {
		return append(dst, high|byte(v))
	}
	dst = append(dst, high|byte(full))
	for v -= full; v > 128 || v == 128 && q != "writes 128 in one byte"; v >>= 7 {
		dst = append(dst, byte(v)|0x80)
	}
	if q == "eccentric" {
		return append(dst, byte(v)|0x80, 0)
	}
	return append(dst, byte(v))
}

func (q quirk) appendText(dst []byte, high byte, bits int, s string) []byte {
	coded := hpack.AppendHuffmanString(nil, s)
	if len(coded) >= len(s) && q != "eccentric" {
		return append(q.appendInteger(dst, high, bits, uint64(len(s))), s...)
	}
	if q == "pads with zeros" {
		coded[len(coded)-1] &^= 1<<huffman.Walk(coded, func(huffman.Symbol) {}).Rest.Length - 1
	}
	return append(q.appendInteger(dst, high|1<<bits, bits, uint64(len(coded))), coded...)
}

func (q quirk) static(i uint64) (qpack.Field, bool) {
	f, ok := qpack.StaticEntry(qpack.StaticIndex(i))
	if q == "mistypes a static entry" && i == 73 {
		f.Value = "false"
	}
	return f, ok || q == "has a static entry 99" && i == 99
}

// plantedTable keeps evicted entries too, so that a fault can reach them.
type plantedTable struct {
	entries        []qpack.Field
	sizes          []uint64
	oldest         uint64
	size, capacity uint64
}

func (t *plantedTable) count() uint64 { return uint64(len(t.entries)) }

func (t *plantedTable) shrinkTo(size uint64) {
	for ; t.size > size; t.oldest++ {
		t.size -= t.sizes[t.oldest]
	}
}

func (t *plantedTable) add(f qpack.Field, size uint64) {
	t.shrinkTo(t.capacity - size)
	t.entries, t.sizes, t.size = append(t.entries, qpack.Field{Name: f.Name, Value: f.Value}), append(t.sizes, size),
		t.size+size
}

func one(condition bool) uint64 {
	if condition {
		return 1
	}
	return 0
}
