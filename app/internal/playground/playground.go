// Package playground is the page where the user drives a live connection by hand.
//
// Its driver keeps the scenario and the clock. Each form here keeps only what has been typed or chosen in it,
// and is drawn from a [present], which is made anew for each drawing.
package playground

import (
	g "maragu.dev/gomponents"

	"github.com/qpacklab/qpacklab/app/internal/place"
	"github.com/qpacklab/qpacklab/app/internal/playground/driver"
	"github.com/qpacklab/qpacklab/app/internal/playground/run"
	"github.com/qpacklab/qpacklab/app/internal/stage"
	"github.com/qpacklab/qpacklab/internal/explain"
	"github.com/qpacklab/qpacklab/internal/simulate"
	"github.com/qpacklab/qpacklab/internal/simulate/scenario"
	"github.com/qpacklab/qpacklab/internal/ui"
	"github.com/qpacklab/qpacklab/qpack/trace"
)

type playground struct {
	env    place.Env
	stage  *stage.Stage
	driver *driver.Driver

	sender    *sender
	inserter  *inserter
	pick      *pick
	guide     *guide
	charts    *charts
	whatIf    *whatIf
	script    *script
	challenge *challengeForm // while its dialog is open

	shown      *shown
	trials     trials
	presenting place.Presenting
}

// New returns the place, on a blank scenario.
func New(env place.Env) place.Place {
	p := &playground{env: env, stage: stage.New(), shown: loadShown(env)}
	p.driver = driver.New(env, p.stage, p.showText)
	p.sender = newSender(env, p.driver, p.shown)
	p.inserter = &inserter{driver: p.driver, text: suggestedEntry(0)}
	p.pick = &pick{driver: p.driver}
	p.guide = &guide{driver: p.driver, visit: p.visit}
	p.charts = &charts{env: env, driver: p.driver, shown: p.shown}
	p.whatIf = newWhatIf(env, p.driver)
	p.script = &script{driver: p.driver, shown: p.shown}
	return p
}

// A present is all that is worked out for one drawing.
type present struct {
	run.State
	// next is what Send would do, and proposal is the entry in the open Insert form. Each may be nil.
	next     *request
	proposal *scenario.Move
	// shortage is a field of the section in this step that the table has no room for, or nil.
	shortage *run.Shortage
	// byHand is set if the user drives the run: it is no built-in one, and no move is still to come.
	byHand bool
	// try says what a move would do. It gives nil if that would take too long.
	try func(scenario.Move, simulate.Moment) *run.Trial
}

func (p *playground) present() *present {
	s := p.driver.Now()
	now := &present{State: s, next: p.sender.next(s), shortage: s.Shortage(), try: p.trials.at(s, p.driver.Playing())}
	now.byHand = s.Latest == s.LastMove() && s.BuiltIn < 0 && !p.driver.Flowing()
	if p.shown.handTool() == insertTool {
		now.proposal = p.inserter.proposal()
	}
	return now
}

func (p *playground) View() place.View {
	now := p.present()
	p.pick.expire(now.State)
	scene := p.scene(now)
	jump := func(by int) func() { return func() { p.stage.Jump(p.stage.Step() + by) } }
	return place.View{
		Title:    explain.Clip(now.Scenario.Title, 80),
		Mode:     p.presenting.Mode(),
		Settings: settings(p.driver),
		Side:     p.side(now),
		SideName: "Headers and tools",
		Main:     p.stage.View(scene),
		Staged:   true,
		Controls: g.Group{
			p.stage.Controls(), p.driver.Timers(), p.presenting.Button(), p.pick.keys(),
			ui.Shortcuts{"r": p.sender.send, "z": p.driver.Undo, "Z": p.driver.Redo, "PageDown": jump(1), "PageUp": jump(-1)},
			p.charts.dialog(now.State), p.challenge.dialog(), announcement(&scene.Caption, now),
		},
		Drop:   p.openFiles,
		Traces: p.traces(now.Run),
	}
}

// traces returns what the route's text decodes to. A text that is still being run counts as unread.
func (p *playground) traces(r *run.Run) []*trace.Trace {
	if p.driver.Text() != r.Text {
		return []*trace.Trace{{Conversation: &trace.Conversation{}, Status: trace.Incomplete}}
	}
	if r.Replay != nil {
		return []*trace.Trace{r.Trace, r.Replay.Trace}
	}
	return []*trace.Trace{r.Trace}
}

// showText opens the scenario's text, where an error in it is reported.
func (p *playground) showText() {
	p.shown.reveal(textFold)
	p.shown.choose(textTool, scriptTools)
}
