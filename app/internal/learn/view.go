package learn

import (
	"time"

	g "maragu.dev/gomponents"
	. "maragu.dev/gomponents/html"

	"github.com/qpacklab/qpacklab/app/internal/place"
	"github.com/qpacklab/qpacklab/internal/ui"
)

// catchUpTime is the least time that the stage spends on each step on its way to a lesson's step.
const catchUpTime = 450 * time.Millisecond

func (l *learner) View() place.View {
	if l.lesson == nil {
		return place.View{Main: l.contents()}
	}
	now := l.playedStep()
	return place.View{
		Title: l.lesson.Title, Mode: "on-path " + l.presenting.Mode(), Staged: true, SideName: "More",
		Side: l.narration(now), Main: l.picture(now), Controls: l.controls(),
	}
}

// controls is the bar at the foot. Its buttons stay the same elements, so they keep the focus.
func (l *learner) controls() g.Node {
	s, steps := l.current(), l.steps()
	var stops g.Group
	for i := range steps {
		name := "Go to step " + ui.Number(i+1)
		stops = append(stops, ui.Button(ui.When(i <= l.step, "reached"), "", func() { l.jump(i) },
			ui.Named(name), Title(name), TabIndex("-1"), g.If(i == l.step, Aria("current", "step"))))
	}
	label := "Continue"
	if l.isDrill() && s.Question == nil {
		label = "Another problem"
	}
	// While a step waits for a move or an answer, that is the thing to do. Continue still works, but does not beckon.
	waits := s.Question != nil || l.game != nil && !l.game.Now().Solved()
	answered := len(l.attempts[l.step-1]) > 0 && !bool(l.presenting)
	type tick struct{ step, at int }
	return g.Group{
		Button(Type("button"), ui.Key("back"), ui.Classes("button", ui.When(l.step == 0 && l.number <= 1, "spent")),
			ui.Named("Back"),
			ui.OnClick(l.back), ui.Icon("previous"), ui.Span("word", "Back")),
		Div(ui.Key("stops"), Class("stops"), stops),
		Span(ui.Key("position"), Class("position folds"), g.Text("Step "+ui.Number(l.step+1)+" of "+ui.Number(steps)+
			ui.When(!l.isDrill(), ", then a challenge"))),
		g.If(s.Question != nil || l.game != nil, ui.Button("button", "Show me", l.showMe, ui.Key("show me"),
			ui.Named("Show me"))),
		Button(Type("button"), ui.Key("continue"), ui.Classes("button onward", ui.When(!waits, "primary")), ui.Named(label),
			ui.OnClick(l.onward), g.If(answered, ui.TakesFocus), g.Text(label), ui.Icon("next")),
		l.definition(), l.keys(),
		g.If(l.catchingUp, ui.After(tick{l.step, l.stage.Step()}, max(catchUpTime, l.stage.MotionTime()), l.catchUp)),
	}
}

func (l *learner) keys() g.Node {
	if !l.presenting {
		return ui.Shortcuts{"PageDown": l.onward, "ArrowRight": l.onward, "PageUp": l.back, "ArrowLeft": l.back}
	}
	// A clicker has only two buttons, so the first press at a step makes its move.
	onward := l.onward
	if l.game != nil && !l.game.Now().Solved() {
		onward = l.showMe
	}
	return ui.Shortcuts{
		"PageDown": onward, "ArrowRight": onward, "ArrowDown": onward, " ": onward,
		"PageUp": l.back, "ArrowLeft": l.back, "ArrowUp": l.back,
	}
}
