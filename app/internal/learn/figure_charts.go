package learn

import (
	"strings"

	g "maragu.dev/gomponents"
	. "maragu.dev/gomponents/html"

	"github.com/qpacklab/qpacklab/app/internal/stage"
	"github.com/qpacklab/qpacklab/internal/huffman"
	"github.com/qpacklab/qpacklab/internal/simulate/lesson"
	"github.com/qpacklab/qpacklab/internal/ui"
	"github.com/qpacklab/qpacklab/qpack"
)

// fieldClip is how much of a name or value a figure shows, in bytes.
const fieldClip = 40

// staticFigure is the whole static table, scrolled to the entry that the step uses.
func staticFigure(s sitting) g.Node {
	const rowsAhead = 7 // that are brought into view with it
	used, marked := stage.StaticEntryOf(s.now)
	var rows g.Group
	for index := range qpack.StaticIndex(qpack.StaticTableLength) {
		f, _ := qpack.StaticEntry(index)
		hit, ahead := marked && index == used, marked && index == min(used+rowsAhead, qpack.StaticTableLength-1)
		rows = append(rows, P(g.If(hit, Class("hit")), g.If(hit || ahead, ui.Reveal), B(g.Text(ui.Number(index))),
			stage.Field(f, fieldClip)))
	}
	return Div(Class("chart scrolls"), TabIndex("0"), Role("group"), ui.Named("Its entries"), rows)
}

// sectionFigure lists the field lines of the scene's latest section, with what the decoder has read from each.
func sectionFigure(s sitting) g.Node {
	var rows g.Group
	if sections := s.Scene.Trace.Sections; len(sections) > 0 {
		for _, line := range sections[len(sections)-1].Steps {
			meaning := Small(g.Text("not read yet"))
			if line.Index <= s.now.Index {
				meaning = Code(stage.Field(line.Field, fieldClip))
			}
			rows = append(rows, g.If(line.Kind.IsFieldLine(),
				P(ui.Classes("field-line", ui.When(line == s.now, "asked")),
					ui.Span("hex-bytes", stage.Hex(line.Bytes, fieldClip)), meaning)))
		}
	}
	return rows
}

// codesFigure marks the characters of the value that the decoder has just read.
func codesFigure(s sitting) g.Node {
	return Div(Class("chart"), g.Map([]byte("~/"+lesson.Alphabet), func(letter byte) g.Node {
		code := ""
		huffman.Walk(huffman.AppendEncoded(nil, string(letter)), func(s huffman.Symbol) { code = s.Code.String() })
		hit := strings.IndexByte(s.now.Field.Value, letter) >= 0
		return P(g.If(hit, Class("hit")), B(g.Text(string(letter))), g.Text(code))
	}))
}

// Each line of a chart of patterns is the bits of a byte, and their meaning.
const (
	fieldLinePatterns = `1T······ A whole entry; a relative index if T is 0
0001···· A whole entry, by post-base index
01NT···· An entry's name, then a value; relative if T is 0
0000N··· A name by post-base index, then a value
H······· A value's length; its text follows`
	integerPatterns = `001····· Set the capacity. Five bits begin the number
00111111 All five are ones: that is 31, and more is added
1······· Add these seven bits, and read on
0······· Add these seven bits, and stop. Each further byte is worth 128 times the one before`
)

func patternsFigure(patterns string) func(sitting) g.Node {
	return func(sitting) g.Node {
		return g.Map(strings.Split(patterns, "\n"), func(line string) g.Node {
			bits, meaning, _ := strings.Cut(line, " ")
			return P(ui.Span("hex-bytes", bits+" "), g.Text(meaning))
		})
	}
}
