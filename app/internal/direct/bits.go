package direct

import (
	"slices"

	g "maragu.dev/gomponents"
	. "maragu.dev/gomponents/html"

	"github.com/qpacklab/qpacklab/internal/explain"
	"github.com/qpacklab/qpacklab/internal/simulate"
	"github.com/qpacklab/qpacklab/internal/ui"
	"github.com/qpacklab/qpacklab/qpack"
	"github.com/qpacklab/qpacklab/qpack/trace"
)

// How many bytes of a chunk get a row of bits, and how much of a name or value is told beside them.
const (
	mostBytes = 64
	fieldClip = 40
)

// A byteRow is one byte, and what the decoder made of it.
type byteRow struct {
	tones   [8]string // of its bits
	parts   g.Group   // that begin in it
	meaning g.Node    // of the instruction that begins with it
}

// Switches draws a chunk with a row for each byte, whose bits are buttons. They stay in
// their places however the bytes come to be read. Bits count from the top of the first byte.
func Switches(t *trace.Trace, c *simulate.Chunk, flipped []uint64, flip func(bit uint64)) g.Node {
	var drawn g.Group
	for i, row := range readRows(t, c) {
		var bits g.Group
		for n, tone := range row.tones {
			bit, set := uint64(8*i+n), c.Data[i]>>(7-n)&1
			bits = append(bits, ui.Button(tone+ui.When(slices.Contains(flipped, bit), " flipped"), ui.Number(int(set)), func() { flip(bit) },
				ui.Named("Bit "+ui.Number(n)+" of byte "+ui.Number(i)), ui.Pressed(set == 1)))
		}
		drawn = append(drawn, Div(ui.Classes("switch-row", ui.When(row.meaning != nil, "begins")), B(g.Textf("%02x", c.Data[i])),
			Div(Class("switch-bits"), bits), Div(Class("switch-meaning"), row.meaning, P(row.parts))))
	}
	return Div(Class("switch-rows"), drawn)
}

func readRows(t *trace.Trace, c *simulate.Chunk) []byteRow {
	rows := make([]byteRow, min(len(c.Data), mostBytes))
	at := 0
	for _, s := range t.Steps {
		if at >= len(rows) || len(s.Bytes) == 0 || !reads(s, c) {
			continue
		}
		rows[at].meaning = Strong(g.If(s.Err != nil, Class("fault")), g.Text(explain.Label(t, s, fieldClip)))
		for _, part := range explain.Parts(t.Dialect, &s.Event) {
			first := 8*at + int(part.Start)
			for bit := first; bit < min(8*at+int(part.End), 8*len(rows)); bit++ {
				rows[bit/8].tones[bit%8] = string(part.Meaning) + ui.When(part.Role == qpack.RolePattern, " pattern")
			}
			if first/8 < len(rows) {
				rows[first/8].parts = append(rows[first/8].parts, ui.Span(string(part.Meaning), part.Name+" "+part.Says))
			}
		}
		at += len(s.Bytes)
	}
	return rows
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
