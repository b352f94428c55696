package stage

import (
	g "maragu.dev/gomponents"
	. "maragu.dev/gomponents/html"

	"github.com/qpacklab/qpacklab/internal/explain"
	"github.com/qpacklab/qpacklab/internal/huffman"
	"github.com/qpacklab/qpacklab/internal/ui"
	"github.com/qpacklab/qpacklab/qpack"
	"github.com/qpacklab/qpacklab/qpack/trace"
)

// How many symbols of a string are drawn: at first, and on request.
const (
	fewSymbols  = 32
	manySymbols = 8192
)

// A bitView draws one instruction bit by bit.
type bitView struct {
	*qpack.Event
	flip    func(bit int) // may be nil
	symbols int           // the most for each string
	more    func()        // asks for more of them; may be nil
}

func (c *scene) bits() g.Node {
	v := bitView{Event: &c.now.Event, symbols: manySymbols}
	if !c.allSymbols {
		v.symbols, v.more = fewSymbols, func() { c.allSymbols = true }
	}
	if c.Flip != nil {
		v.flip = func(bit int) { c.Flip(c.now, bit) }
	}
	type version struct {
		step      *trace.Step
		all, flip bool
	}
	return ui.Memo("bits", version{c.now, c.allSymbols, c.Flip != nil}, func() g.Node {
		return v.view(c.trace.Dialect, ui.Key("bits"), c.linked(c.now))
	})
}

// Bits draws an instruction bit by bit, as the stage does. With flip, its bits
// are buttons.
func Bits(d qpack.Dialect, e *qpack.Event, flip func(bit int)) g.Node {
	return bitView{Event: e, flip: flip, symbols: manySymbols}.view(d)
}

// Symbols draws each symbol of a Huffman-coded string over its code.
func Symbols(coded []byte, flip func(bit int)) g.Node {
	return bitView{flip: flip, symbols: manySymbols}.text(0, coded, true)
}

func (v bitView) view(d qpack.Dialect, attributes ...g.Node) g.Node {
	var groups, together g.Group // Parts that share a byte stay on one line.
	end := 0
	for _, part := range explain.Parts(d, v.Event) {
		together, end = append(together, v.part(part)), int(part.End)
		if end%8 == 0 {
			groups, together = append(groups, Div(Class("bytes"), together)), nil
		}
	}
	unbroken := len(v.Bytes) == 2 && len(groups) == 1 && end == 16
	groups = append(groups, together)
	if rest := min(8*len(v.Bytes), end/8*8+32); end < rest {
		groups = append(groups, Div(Class("part unread"), v.cells(end, rest, false), Div(Class("legend"), g.Text("not understood"))))
	}
	return Div(ui.Classes("bits", ui.When(len(v.Bytes) == 1, "lone"), ui.When(len(v.Bytes) > 2, "dense"), ui.When(unbroken, "unbroken")), g.Group(attributes), groups)
}

// faultBit is the bit at which the instruction breaks a rule, or -1.
func (v bitView) faultBit() int {
	if v.Err == nil || v.Err.Offset < v.Offset {
		return -1
	}
	return 8*int(v.Err.Offset-v.Offset) + v.Err.Bit
}

func (v bitView) part(p explain.Part) g.Node {
	start, end := int(p.Start), int(p.End)
	faulty := start <= v.faultBit() && v.faultBit() < end
	if p.Role.IsString() {
		coding := ", plain"
		if p.Huffman {
			coding = ", Huffman"
		}
		return Div(Class("part string"), v.text(start, v.Bytes[start/8:end/8], p.Huffman),
			Div(Class("legend"), B(g.Text(p.Name)), g.Text(" "+p.Says+coding)))
	}
	says := g.Group{Span(g.Text(p.Says))}
	if p.Role.IsInteger() {
		says = g.Group{Span(g.If(p.Working != "", g.Text(p.Working+" ")), g.Text("= "), B(g.Text(p.Says)))}
	}
	class := string(p.Meaning)
	if faulty {
		class = "fault"
	}
	return Div(ui.Classes("part", class, ui.When(p.Role == qpack.RolePattern, "pattern")), v.cells(start, end, p.Role.IsInteger()),
		Div(Class("legend"), Span(g.Text(p.Name)), says))
}

// cells draws a run of bits, which may wrap only between bytes. In an integer, each
// byte after the first begins with a bit that only says whether more follow.
func (v bitView) cells(start, end int, integer bool) g.Node {
	var bytes g.Group
	for first := start; first < end; first += 8 - first%8 {
		bytes = append(bytes, v.cellsInByte(first, min(end, first+8-first%8), integer && first > start))
	}
	if len(bytes) == 1 {
		return bytes
	}
	return Div(Class("octets"), bytes)
}

func (v bitView) cellsInByte(start, end int, continuation bool) g.Node {
	var cells g.Group
	for bit := start; bit < end; bit++ {
		digit := ui.Number(int(v.Bytes[bit/8] >> (7 - bit%8) & 1))
		carries := continuation && bit == start
		shared := g.Group{ui.Classes(ui.When(carries, "carry"), ui.When(bit == v.faultBit(), "culprit")), g.Text(digit)}
		hint := "Bit " + ui.Number(bit%8)
		if len(v.Bytes) > 1 {
			hint += " of byte " + ui.Number(v.Offset+uint64(bit/8))
		}
		if carries {
			hint += ", which says whether another byte follows"
		}
		if v.flip == nil {
			cells = append(cells, Span(shared, Title(hint)))
		} else {
			cells = append(cells, Button(Type("button"), shared, Title(hint+". Click to flip it."), ui.OnClick(func() { v.flip(bit) })))
		}
	}
	return Div(Class("cells"), cells)
}

// text draws each symbol of a string over its code.
func (v bitView) text(start int, data []byte, coded bool) g.Node {
	var symbols g.Group
	add := func(class, shown, code string, first, length int) {
		var flips g.Node
		if v.flip != nil {
			flips = g.Group{Role("button"), TabIndex("0"), ui.On(ui.Click, func(e ui.Event) { v.flip(start + first + min(length-1, int(e.X*float64(length)))) })}
		}
		symbols = append(symbols, Span(g.If(class != "", Class(class)), flips, B(g.Text(shown)), g.Text(code)))
	}
	addByte := func(b byte, code string, first, length int) {
		if b == ' ' {
			add("space", "space", code, first, length)
		} else {
			add("", explain.Printable(string([]byte{b})), code, first, length)
		}
	}
	count := len(data)
	if coded {
		count = 0
		ending := huffman.Walk(data, func(s huffman.Symbol) {
			if count++; count <= v.symbols {
				addByte(s.Byte, s.Code.String(), s.Start, s.Code.Length)
			}
		})
		symbols = append(symbols, v.omitted(count))
		if ending.Fault != "" {
			add("fault", "fault", ending.Rest.String(), ending.Start, ending.Rest.Length)
		} else if ending.Rest.Length > 0 {
			add("padding", "pad", ending.Rest.String(), ending.Start, ending.Rest.Length)
		}
	} else {
		for i, b := range data[:min(count, v.symbols)] {
			addByte(b, hexText([]byte{b}, 1), 8*i, 8)
		}
		symbols = append(symbols, v.omitted(count))
	}
	return Div(Class("symbols"), symbols)
}

func (v bitView) omitted(count int) g.Node {
	if count <= v.symbols {
		return nil
	}
	text := "+" + ui.Number(count-v.symbols) + " more"
	if v.more == nil {
		return Small(g.Text(text))
	}
	return ui.Button("button small", text, v.more)
}
