package learn

import (
	g "maragu.dev/gomponents"
	. "maragu.dev/gomponents/html"

	"github.com/qpacklab/qpacklab/app/internal/stage"
	"github.com/qpacklab/qpacklab/internal/simulate/lesson"
	"github.com/qpacklab/qpacklab/internal/ui"
	"github.com/qpacklab/qpacklab/qpack/trace"
)

// A sitting is what a figure is drawn from: a lesson's step, and the step of its trace that the stage is at.
// That one follows the learner's moves, and is empty at the start.
type sitting struct {
	*lesson.Step
	now *trace.Step
}

// A figure is a picture that takes the room of one table.
type figure struct {
	title string
	draw  func(sitting) g.Node
	wide  bool // whether it needs most of a phone's width
}

var figures = map[lesson.Figure]figure{
	"waiting":    {"The same lost packet, twice", waitingFigure, true},
	"section":    {"The section's bytes", sectionFigure, false},
	"static":     {"The static table", staticFigure, false},
	"codes":      {"The Huffman code, in part", codesFigure, true},
	"patterns":   {"How a field line begins", patternsFigure(fieldLinePatterns), false},
	"integer":    {"How a capacity is written", patternsFigure(integerPatterns), true},
	"size":       {"What an entry counts for", sizeFigure, true},
	"dial":       {"The dial", dialFigure, true},
	"dials":      {"Each end makes its dial from the maximum", dialsFigure, true},
	"sections":   {"The stream's sections, oldest first", sectionsFigure, false},
	"deadlock":   {"Who waits for whom", deadlockFigure, true},
	"guesses":    {"Request lengths", guessesFigure, false},
	"costs":      {"What each request costs", costsFigure, true},
	"timeline":   {"Bytes and time", timelineFigure, true},
	"strategies": {"The same requests and the same loss", strategiesFigure, true},
}

// addFigures puts a step's figures in the place of its tables. now may be nil.
func addFigures(scene *stage.Scene, s *lesson.Step, now *trace.Step) {
	for end, name := range map[stage.End]lesson.Figure{stage.Encoder: s.EncoderFigure, stage.Decoder: s.DecoderFigure} {
		if f, drawn := figures[name]; drawn {
			scene.Table(end).Figure = drawing(name, s, now)
			if f.wide {
				scene.Wide = end
			}
		}
	}
}

func drawing(name lesson.Figure, s *lesson.Step, now *trace.Step) *stage.Drawing {
	if now == nil {
		now = &trace.Step{Index: -1}
	}
	f := figures[name]
	return &stage.Drawing{
		Title: f.title, Content: Div(Class("lesson-figure "+string(name)+"-figure"), f.draw(sitting{s, now})),
	}
}

// staticTable is the one figure that needs no lesson, so that a challenge can have it too.
func staticTable(now *trace.Step) *stage.Drawing { return drawing("static", nil, now) }

// remarkOn draws the step's mark on a figure's item, if it has one, and returns the item's class.
func (s sitting) remarkOn(item int) (remark g.Node, class string) {
	for _, m := range s.Marks {
		if m.On == lesson.OnFigure && m.At == item {
			return B(g.Text(m.Text.Text)), string(m.Tone)
		}
	}
	return nil, ""
}

// box is one of the things that a diagram sets side by side.
func box(class, title string, content ...g.Node) g.Node {
	return Div(ui.Classes("box", class), Small(g.Text(title)), g.Group(content))
}
