package learn

import (
	"strings"

	g "maragu.dev/gomponents"
	. "maragu.dev/gomponents/html"

	"github.com/qpacklab/qpacklab/app/internal/stage"
	"github.com/qpacklab/qpacklab/internal/explain"
	"github.com/qpacklab/qpacklab/internal/huffman"
	"github.com/qpacklab/qpacklab/internal/simulate/lesson"
	"github.com/qpacklab/qpacklab/internal/ui"
	"github.com/qpacklab/qpacklab/qpack"
)

// staticFigure shows the runs of the static table that lesson 2 visits, with the gaps between them.
func staticFigure(s *lesson.Step) g.Node {
	var rows g.Group
	for i, run := range [...][2]qpack.StaticIndex{{0, 2}, {7, 7}, {16, 17}, {22, 23}, {28, 28}, {63, 63}, {91, 92}} {
		rows = append(rows, g.If(i > 0, Hr()))
		for index := run[0]; index <= run[1]; index++ {
			f, _ := qpack.StaticEntry(index)
			ref := s.Now().Reference
			hit := s.Question == nil && ref.Space == qpack.Static && ref.Index == uint64(index)
			rows = append(rows, P(g.If(hit, g.Group{Class("hit"), ui.Reveal}), B(g.Text(ui.Number(index))), stage.Field(f, 40)))
		}
	}
	return Div(Class("chart"), rows)
}

// codesFigure marks the letters of the step's value, unless that would answer a question.
func codesFigure(s *lesson.Step) g.Node {
	return Div(Class("chart"), g.Map([]byte(lesson.Alphabet+"/~"), func(letter byte) g.Node {
		code := ""
		huffman.Walk(huffman.AppendEncoded(nil, string(letter)), func(s huffman.Symbol) { code = s.Code.String() })
		hit := s.Shows("target") && strings.IndexByte(s.Now().Field.Value, letter) >= 0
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

func patternsFigure(patterns string) g.Node {
	return Div(Class("chart patterns"), g.Map(strings.Split(patterns, "\n"), func(line string) g.Node {
		bits, meaning, _ := strings.Cut(line, " ")
		return P(B(g.Text(bits)), Span(g.Text(meaning)))
	}))
}

// sizeFigure draws an entry's name, value and overhead to scale. A mark is a bar of its number of bytes.
func sizeFigure(s *lesson.Step) g.Node {
	f := s.Now().Field
	if s.Proposed != nil {
		f = *s.Proposed
	}
	share := func(bytes int) g.Node {
		return Style("width:" + ui.Decimal(100*float64(bytes)/float64(f.Size())) + "%")
	}
	block := func(class, what, text string, bytes int) g.Node {
		return Div(Class(class), share(bytes), Small(g.Text(what)), Code(g.Text(text)), B(g.Text(ui.Number(bytes))))
	}
	return Div(Div(Class("size-blocks"), block("relative", "name", f.Name, len(f.Name)), block("post-base", "value", f.Value, len(f.Value)),
		block("static", "bookkeeping", "the same for every entry", qpack.EntryOverhead)),
		g.If(len(s.Marks) == 0, P(Class("brace"), g.Text(explain.Count(f.Size(), "byte")))),
		g.Map(s.Marks, func(m lesson.Mark) g.Node {
			return P(Class("brace noted "+string(m.Tone)), share(m.At), g.Text(m.Text+": "+ui.Number(m.At)))
		}))
}

// sectionsFigure lists the sections of the stream that was used last.
func sectionsFigure(s *lesson.Step) g.Node {
	all := s.Scene.Trace.Sections
	var cards g.Group
	for _, section := range all {
		if section.Stream != all[len(all)-1].Stream {
			continue
		}
		source := "static fields only"
		if len(section.References) > 0 {
			source = "needs " + explain.Entry(s.Scene.Trace.Dialect, section.References[0])
		}
		remark, class := remarkOn(s, len(cards), false)
		cards = append(cards, Div(Class("section-card "+class), Small(g.Text("Section "+ui.Number(len(cards)+1))),
			g.Map(section.Fields, func(f qpack.Field) g.Node { return Code(stage.Field(f, 40)) }), Span(g.Text(source)), remark))
	}
	return Div(H3(g.Text("Stream "+ui.Number(all[len(all)-1].Stream)+" →")), Div(Class("section-cards"), cards))
}

func settingsFigure(s *lesson.Step) g.Node {
	settings := s.Scene.Trace.Settings
	return Div(Span(g.Text("← To the encoder")), Div(Class("section-card"), Small(g.Text("SETTINGS")),
		Code(g.Text("maximum capacity "+ui.Number(settings.MaxCapacity))), Code(g.Text("blocked streams "+ui.Number(settings.MaxBlocked)))))
}
