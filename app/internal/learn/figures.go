package learn

import (
	g "maragu.dev/gomponents"
	. "maragu.dev/gomponents/html"

	"github.com/qpacklab/qpacklab/app/internal/stage"
	"github.com/qpacklab/qpacklab/internal/simulate/lesson"
	"github.com/qpacklab/qpacklab/internal/ui"
)

// figure draws the picture that takes the place of the encoder's table, if the step has one.
func figure(s *lesson.Step) *stage.Drawing {
	var title string
	var content g.Node
	switch s.Figure {
	case "waiting":
		title, content = "The same requests, and the same lost packet", waitingFigure(s)
	case "static":
		title, content = "The static table, in part", staticFigure(s)
	case "codes":
		title, content = "The Huffman code, in part", codesFigure(s)
	case "patterns":
		title, content = "How a field line begins", patternsFigure(fieldLinePatterns)
	case "integer":
		title, content = "How a capacity is written", patternsFigure(integerPatterns)
	case "pairs":
		title, content = "The dynamic tables of one connection", pairsFigure(s)
	case "size":
		title, content = "What an entry counts for", sizeFigure(s)
	case "dial":
		title, content = "The dial", dialFigure(s)
	case "dials":
		title, content = "Each end makes its dial from the maximum capacity", dialsFigure(s)
	case "sections":
		title, content = "The sections of one stream, oldest first", sectionsFigure(s)
	case "settings":
		title, content = "The decoder speaks first", settingsFigure(s)
	case "sizes":
		title, content = "One connection, and the length of each request on it", g.Group{proxyDiagram(), sizesFigure(s)}
	case "requests":
		title, content = "The "+s.Scene.Scenario.Strategy.String()+" strategy", requestsFigure(s)
	case "strategies":
		title, content = "The same five requests and the same loss, under each strategy", strategiesFigure(s)
	default:
		return nil
	}
	return &stage.Drawing{Title: title, Content: Div(Class("lesson-figure "+s.Figure+"-figure"), content)}
}

// remarkOn draws the step's mark on a figure's item, if it has one.
func remarkOn(s *lesson.Step, item int, count bool) (remark g.Node, class string) {
	for _, m := range s.Marks {
		if m.At == item && m.Count == count {
			return ui.Span("remark", m.Text), "noted " + string(m.Tone)
		}
	}
	return nil, ""
}
