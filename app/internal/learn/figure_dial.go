package learn

import (
	g "maragu.dev/gomponents"
	. "maragu.dev/gomponents/html"

	"github.com/qpacklab/qpacklab/app/internal/stage"
	"github.com/qpacklab/qpacklab/internal/explain"
	"github.com/qpacklab/qpacklab/internal/simulate/lesson"
	"github.com/qpacklab/qpacklab/internal/ui"
	"github.com/qpacklab/qpacklab/qpack"
)

// dialFigure shows the dial at the step. A mark is a wrong answer: a count, or a place.
func dialFigure(s *lesson.Step) g.Node {
	now := s.Now()
	d := stage.Dial{
		MaxEntries: int(s.Scene.Trace.Settings.MaxEntries()), Inserts: int(now.Decoder.InsertCount),
		Hand: s.Shows("hand"), Window: s.Shows("laps"),
	}
	if s.Question == nil && now.Kind == qpack.SectionPrefix {
		d.Sent, d.Count = int(lesson.Part(&now.Event, qpack.RoleEncodedCount)), int(now.Prefix.RequiredInsertCount)
	}
	var remark string
	for _, m := range s.Marks {
		if d.Sent, d.Count, d.Wrong = m.At, 0, true; m.Count {
			d.Sent, d.Count = d.Place(m.At), m.At
			remark = "Your answer, count " + ui.Number(m.At) + ", would be sent as " + ui.Number(d.Sent) + "."
		} else {
			remark = "Your answer is place " + ui.Number(m.At) + ui.When(m.At > 2*d.MaxEntries, ", which does not exist") + "."
		}
	}
	return g.Group{d.View(), g.If(remark != "", P(Class("note fault"), g.Text(remark)))}
}

// dialsFigure compares the dial that a 0-RTT client remembers with the server's.
func dialsFigure(s *lesson.Step) g.Node {
	one := func(item int, whose string, settings qpack.Settings) g.Node {
		remark, class := remarkOn(s, item, false)
		return Div(Class("section-card "+class), Span(g.Text(whose+" "+ui.Number(settings.MaxCapacity))),
			B(g.Text("A dial of "+explain.Count(2*settings.MaxEntries(), "place"))), remark)
	}
	return Div(Class("section-cards"), one(0, "The client remembers", s.Scene.Scenario.Remembered), one(1, "The server announces", s.Scene.Scenario.Settings))
}
