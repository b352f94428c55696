package playground

import (
	"slices"
	"strings"

	g "maragu.dev/gomponents"

	"github.com/qpacklab/qpacklab/app/internal/link"
	"github.com/qpacklab/qpacklab/internal/explain"
	"github.com/qpacklab/qpacklab/internal/simulate"
	"github.com/qpacklab/qpacklab/internal/simulate/scenario"
	"github.com/qpacklab/qpacklab/internal/ui"
)

// captionClip is how much of a comment is shown, in bytes.
const captionClip = 400

// ownMove is the comment on a move that the user makes under a caption. It ends that caption, in the text itself.
const ownMove = "Your move."

func isOwn(m scenario.Move) bool { return slices.Equal(m.Comment, []string{ownMove}) }

// captioned returns the move whose comment describes a moment, or -1. A comment covers its move, those
// made at the same time, and the waits that follow. The next move after a wait ends it.
func (r *run) captioned(at simulate.Moment) int {
	waited := false // between the move in hand and a later one that does something
	acted := false
	for i, m := range slices.Backward(r.Scenario.Moves[:max(at.Moves, min(1, len(r.Outcomes)))]) {
		waited = waited || acted && r.Outcomes[i].End > r.Outcomes[i].Start
		switch acted = acted || !m.Verb.PassesTime(); {
		case waited || isOwn(m):
			return -1
		case len(m.Comment) > 0:
			return i
		}
	}
	return -1
}

// caption shows the comment on the present move, until the run has played out.
func (p *playground) caption() *message {
	i, moves := p.run.captioned(p.at), p.run.Scenario.Moves
	if i < 0 {
		return nil
	}
	if last := p.run.latestMove(p.at); p.finished() && last >= 0 && p.at.Step > p.run.StepAfter(last) {
		return &message{title: "The scenario has ended.", text: g.Text("Play it again, or go on with moves of your own."), actions: p.nextScenario()}
	}
	changed := slices.ContainsFunc(moves[:i], isOwn) ||
		slices.ContainsFunc(scenario.BuiltIns(), func(b scenario.BuiltIn) bool { return b.Title == p.run.Scenario.Title && b.Text != p.text })
	return &message{
		title: ui.When(changed, "Before your changes:"), text: g.Text(explain.Clip(strings.Join(moves[i].Comment, " "), captionClip)),
		actions: p.nextScenario(),
	}
}

// nextScenario leads from the end of a built-in scenario to the one after it.
func (p *playground) nextScenario() g.Node {
	all, i := scenario.BuiltIns(), p.builtIn()
	if i < 0 || i+1 == len(all) || !p.finished() {
		return nil
	}
	return ui.Button("button small", "Next: "+all[i+1].Title, func() { p.visit(link.Route{Path: all[i+1].Name}) })
}
