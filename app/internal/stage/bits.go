package stage

import (
	"slices"
	"strings"

	g "maragu.dev/gomponents"
	. "maragu.dev/gomponents/html"

	"github.com/qpacklab/qpacklab/internal/explain"
	"github.com/qpacklab/qpacklab/internal/simulate"
	"github.com/qpacklab/qpacklab/internal/ui"
	"github.com/qpacklab/qpacklab/qpack"
	"github.com/qpacklab/qpacklab/qpack/trace"
)

const (
	// mostUnread is how many bytes are drawn after the last that the codec understood.
	mostUnread = 4
	// mostChunkBytes is how many bytes of a chunk get a row of bits.
	mostChunkBytes = 64
)

// A bitView draws one instruction bit by bit.
type bitView struct {
	*qpack.Event
	parts   []explain.Part
	flip    func(bit int) // may be nil
	flipped func(bit int) bool
	symbols int    // the most for each string
	more    func() // asks for more of them; may be nil
	lone    bool   // it is one byte, which the caption names
}

// Bits draws an instruction bit by bit. With flip, its bits are buttons. An event that
// has only Bytes is drawn unexplained.
func Bits(d qpack.Dialect, e *qpack.Event, flip func(bit int)) g.Node {
	return bitView{Event: e, parts: explain.Parts(d, e), flip: flip, symbols: manySymbols}.view()
}

// CurrentBits draws the bits of the current step, which must exist. flip is as in [StepCaption].
func (s *Stage) CurrentBits(flip func(step *trace.Step, bit int)) g.Node {
	return s.stepBits(s.Current(), flip)
}

func (s *Stage) stepBits(step *trace.Step, flip func(step *trace.Step, bit int)) g.Node {
	type version struct {
		step      *trace.Step
		all, flip bool
	}
	return ui.Memo("bits", version{step, s.allSymbols, flip != nil}, func() g.Node {
		v := bitView{Event: &step.Event, parts: explain.Parts(s.trace.Dialect, &step.Event), symbols: manySymbols, lone: len(step.Bytes) == 1}
		if !s.allSymbols {
			v.symbols, v.more = fewSymbols, func() { s.allSymbols = true }
		}
		if flip != nil {
			v.flip = func(bit int) { flip(step, bit) }
		}
		return v.view(ui.Key("bits"), s.Linked(step))
	})
}

// ChunkBits draws a chunk with a row for each byte, beside what its receiver makes of it. The bits stay in their places
// however the bytes come to be read. They count from the top of the first byte.
func ChunkBits(t *trace.Trace, c *simulate.Chunk, flipped []uint64, flip func(bit uint64)) g.Node {
	return ChunkBitsAfter(0, t, c, flipped, flip)
}

// ChunkBitsAfter is [ChunkBits] without the rows of the first few bytes.
func ChunkBitsAfter(skipped int, t *trace.Trace, c *simulate.Chunk, flipped []uint64, flip func(bit uint64)) g.Node {
	var rows g.Group
	data := c.Data[:min(len(c.Data), mostChunkBytes)]
	add := func(e *qpack.Event, meaning g.Node) {
		first := 8 * len(rows)
		v := bitView{
			Event: e, parts: explain.Parts(t.Dialect, e), flip: func(bit int) { flip(uint64(first + bit)) },
			flipped: func(bit int) bool { return slices.Contains(flipped, uint64(first+bit)) },
		}
		for i := range min(len(e.Bytes), len(data)-len(rows)) {
			rows = append(rows, Div(ui.Classes("byte", ui.When(i == 0, "begins")), g.If(i == 0, meaning), B(g.Text(Hex(e.Bytes[i:i+1], 1))),
				Div(v.octet(i), v.legend(i, i+1))))
		}
	}
	for _, step := range t.Steps {
		if len(step.Bytes) > 0 && reads(step, c) {
			e := step.Event
			e.Offset, e.Err = uint64(len(rows)), nil // Bits are named by their place in the chunk.
			label := faultLabel                      // The caption has its reason, which would move the rows under the hand.
			if step.Err == nil {
				label = explain.Label(t, step, labelClip)
			}
			add(&e, Strong(Class(Tone(step)), g.Text(label)))
		}
	}
	add(&qpack.Event{Bytes: data[len(rows):], Offset: uint64(len(rows))}, nil)
	return Div(Class("chunk-bits"), rows[min(skipped, len(rows)):])
}

// reads reports whether a step is the receiver's reading of bytes that begin in a chunk.
func reads(s *trace.Step, c *simulate.Chunk) bool {
	if s.Action != trace.Arrive || s.Channel != c.Lane.Channel {
		return false
	}
	if c.Section != nil {
		return s.Section == c.Section
	}
	return c.ArrivedStep <= s.Index && (s.Index < c.GoneStep || s.Incomplete)
}

// view draws a group for each integer, with the flags before it, and for each string.
func (v bitView) view(attributes ...g.Node) g.Node {
	var groups g.Group
	group := func(first, end int, legend g.Node) {
		var octets g.Group
		for i := first; i < end; i++ {
			octets = append(octets, v.octet(i))
		}
		groups = append(groups, Div(Class("part"), Div(Class("octets"), octets), legend))
	}
	next := 0 // the first byte that has not been drawn
	for _, p := range v.parts {
		switch end := int(p.End / 8); {
		case p.Role.IsString():
			groups = append(groups, Div(Class("part string"), v.text(int(p.Start), v.Bytes[p.Start/8:end], p.Huffman),
				Div(Class("legend"), Span(B(g.Text(p.Name)), g.Text(", "+p.Says)))))
			next = end
		case p.End%8 == 0:
			group(next, end, v.legend(next, end))
			next = end
		}
	}
	if next < len(v.Bytes) {
		explained := len(v.parts) > 0 || v.Err != nil || v.Incomplete
		group(next, min(len(v.Bytes), next+mostUnread), g.If(explained, Div(Class("legend"), ui.Span("unread", "not understood"))))
	}
	return Div(ui.Classes("bits", ui.When(len(v.Bytes) > 1, "dense")), g.Group(attributes), groups)
}

// legend names the parts that begin in some bytes: the flags on the left, and the integer on the right.
func (v bitView) legend(first, end int) g.Node {
	var flags []string
	var integer g.Node
	for _, p := range v.parts {
		switch {
		case int(p.Start) < 8*first || int(p.Start) >= 8*end:
		case p.Role.IsInteger():
			integer = Span(Class(v.toneOf(p)), g.Text(p.Name+" = "+ui.When(p.Working != "", p.Working+" = ")), B(g.Text(p.Says)))
		case p.Role == qpack.RolePattern || p.Role.IsString():
			flags = append(flags, p.Name)
		default:
			flags = append(flags, p.Name+": "+p.Says)
		}
	}
	return Div(Class("legend"), Span(g.Text(strings.Join(flags, ", "))), integer)
}

// faultBit is the bit at which the instruction breaks a rule, or -1.
func (v bitView) faultBit() int {
	if v.Err == nil || v.Err.Offset < v.Offset {
		return -1
	}
	return 8*int(v.Err.Offset-v.Offset) + v.Err.Bit
}

func (v bitView) toneOf(p explain.Part) string {
	if bit := v.faultBit(); int(p.Start) <= bit && bit < int(p.End) {
		return "fault"
	}
	return string(p.Meaning)
}

// octet draws the eight bits of a byte, each in the colour of its part.
func (v bitView) octet(i int) g.Node {
	cells, ofByte := make(g.Group, 8), ui.When(!v.lone, " of byte "+ui.Number(v.Offset+uint64(i)))
	for n := range cells {
		bit, class := 8*i+n, ""
		if j := slices.IndexFunc(v.parts, func(p explain.Part) bool { return bit < int(p.End) }); j >= 0 {
			switch p := v.parts[j]; {
			case p.Role.IsInteger() && n == 0 && bit > int(p.Start):
				class = "carry" // It says only whether another byte follows.
			case p.Role.IsInteger() || p.Role.IsString():
				class = v.toneOf(p)
			default:
				class = "flag"
			}
		}
		content := g.Group{
			ui.Classes(class, ui.When(bit == v.faultBit(), "culprit"), ui.When(v.flipped != nil && v.flipped(bit), "flipped")),
			g.Text(ui.Number(int(v.Bytes[i] >> (7 - n) & 1))),
		}
		if v.flip == nil {
			cells[n] = Span(content)
		} else {
			cells[n] = Button(Type("button"), Title("Bit "+ui.Number(n)+ofByte), ui.OnClick(func() { v.flip(bit) }), content)
		}
	}
	return Div(Class("cells"), cells)
}
