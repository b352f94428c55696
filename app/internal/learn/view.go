package learn

import (
	"time"

	g "maragu.dev/gomponents"
	. "maragu.dev/gomponents/html"

	"github.com/qpacklab/qpacklab/app/internal/place"
	"github.com/qpacklab/qpacklab/app/internal/stage"
	"github.com/qpacklab/qpacklab/internal/ui"
)

const (
	wordTime    = 300 * time.Millisecond // reading time for each word, during playback
	catchUpTime = 450 * time.Millisecond
)

func (l *learner) View() place.View {
	if l.lesson == nil {
		return place.View{Main: l.contents()}
	}
	transport := stage.Transport{Step: l.step, Last: l.last(), Playing: l.playing, Jump: l.jump, TogglePlay: l.togglePlay}
	return place.View{
		Title: l.lesson.Title, Mode: "lesson-open " + l.presenting.Mode(),
		Side: l.narration(), Main: l.picture(), Staged: true, Controls: l.controls(transport),
	}
}

func (l *learner) controls(transport stage.Transport) g.Node {
	type tick struct{ step, at int }
	var stops g.Group
	for i, s := range l.lesson.Steps {
		name := "Go to step " + ui.Number(i+1) + ui.When(s.Question != nil, ", a question")
		stops = append(stops, ui.Button(ui.When(i <= l.step, "reached"), ui.When(s.Question != nil, "?"), func() { l.jump(i) },
			ui.Named(name), Title(name), TabIndex("-1"), g.If(i == l.step, Aria("current", "step"))))
	}
	onward, back := func() { l.turnPage(1) }, func() { l.turnPage(-1) }
	return g.Group{
		transport.View(), l.definition(),
		Div(ui.Key("stops"), Class("stops"), stops),
		Span(ui.Key("position"), Class("position"), g.Text("Step "+ui.Number(l.step+1)+" of "+ui.Number(l.last()+1))),
		l.presenting.Button(),
		g.If(bool(l.presenting), ui.Shortcuts{
			"PageDown": onward, "ArrowRight": onward, "ArrowDown": onward, " ": onward,
			"PageUp": back, "ArrowLeft": back, "ArrowUp": back,
		}),
		g.If(!bool(l.presenting), ui.Shortcuts{"PageDown": func() { l.jump(l.step + 1) }, "PageUp": func() { l.jump(l.step - 1) }}),
		g.If(l.catchingUp, ui.After(tick{l.step, l.stage.Step()}, catchUpTime, l.catchUp)),
		g.If(l.playing, ui.After(tick{l.step, -2}, wordTime*time.Duration(l.current().Words()), l.play)),
	}
}
