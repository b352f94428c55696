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
func dialFigure(s sitting) g.Node {
	now := s.now
	d := stage.Dial{
		MaxEntries: int(s.Scene.Trace.Settings.MaxEntries()), Inserts: int(now.Decoder.InsertCount),
		Hand: s.Shows(lesson.Hand), Window: s.Shows(lesson.Window),
	}
	if section := now.Section; s.Question == nil && section != nil && len(section.Steps) > 0 {
		d.Sent = int(lesson.PartValue(&section.Steps[0].Event, qpack.RoleEncodedCount))
		d.Count = int(section.Prefix.RequiredInsertCount)
	}
	var remark string
	for _, m := range s.Marks {
		if d.Sent, d.Count, d.Wrong = m.At, 0, true; m.Count {
			d.Sent, d.Count = d.Place(m.At), m.At
			remark = "Your answer, count " + ui.Number(m.At) + ", would be sent as " + ui.Number(d.Sent) + "."
		} else {
			beyond := ui.When(m.At > 2*d.MaxEntries, ", which does not exist")
			remark = "Your answer is place " + ui.Number(m.At) + beyond + "."
		}
	}
	return g.Group{d.View(), g.If(remark != "", P(Class("note fault"), g.Text(remark)))}
}

// dialsFigure compares the dial that a 0-RTT client remembers with the server's.
func dialsFigure(s sitting) g.Node {
	config := s.Scene.Scenario.Config
	most := int(max(config.Remembered.MaxEntries(), config.MaxEntries()))
	one := func(item int, whose string, settings qpack.Settings) g.Node {
		remark, class := s.remarkOn(item)
		return box(class, whose+" a maximum of "+ui.Number(settings.MaxCapacity),
			bar("Its dial", explain.Count(2*settings.MaxEntries(), "place"), most,
				span{"required", int(settings.MaxEntries())}), remark)
	}
	return g.Group{one(0, "The client remembers", config.Remembered), one(1, "The server announces", config.Settings)}
}
