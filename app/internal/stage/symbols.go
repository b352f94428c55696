package stage

import (
	g "maragu.dev/gomponents"
	. "maragu.dev/gomponents/html"

	"github.com/qpacklab/qpacklab/internal/explain"
	"github.com/qpacklab/qpacklab/internal/huffman"
	"github.com/qpacklab/qpacklab/internal/ui"
)

// How many symbols of a string are drawn: at first, and on request.
const (
	fewSymbols  = 24
	manySymbols = 8192
)

// Symbols draws each symbol of a Huffman-coded string over its code.
func Symbols(coded []byte, flip func(bit int)) g.Node {
	return bitView{flip: flip, symbols: manySymbols}.text(0, coded, true)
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
			addByte(b, Hex([]byte{b}, 1), 8*i, 8)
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
