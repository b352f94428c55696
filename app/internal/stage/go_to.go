package stage

import (
	g "maragu.dev/gomponents"
	. "maragu.dev/gomponents/html"

	"github.com/qpacklab/qpacklab/internal/ui"
)

// goToMenu draws the ways to run to a kind of step. The keys [ and ] repeat the latest.
func (s *Stage) goToMenu() g.Node {
	goals := []Goal{Block, Eviction, Warning, Match}
	if s.ChosenEntry() != nil {
		goals = append(goals, Use)
	} else if s.search.goal == Use {
		s.search.goal = AnyMark
	}
	type version struct {
		stage       *Stage
		last, typed string
	}
	row := func(goal Goal) g.Node {
		name := s.goalName(goal)
		return Div(Class("goal"),
			ui.Button("", "Next "+name, func() { s.RunTo(goal, 1) }, ui.Named("Next "+name)),
			ui.Button("", "Previous", func() { s.RunTo(goal, -1) }, ui.Named("Previous "+name)))
	}
	failed := s.search.failure != "" && s.search.failedAt == s.moves
	return g.Group{
		ui.Memo("go to", version{s, s.goalName(goals[len(goals)-1]), s.search.typed}, func() g.Node {
			return Details(ui.Key("go to"), Class("menu go-to"), Summary(Class("button"), g.Text("Go to…"), ui.Icon("down")),
				Div(Class("menu-items"), s.FindBox("Match a name, value or stream"), g.Map(goals, row),
					Small(g.Text("The keys [ and ] do the same again."))))
		}),
		P(ui.Key("failure"), Class("failure"), Role("status"), g.If(failed, g.Text(s.search.failure))),
		ui.Shortcuts{"[": func() { s.RunTo(s.search.goal, -1) }, "]": func() { s.RunTo(s.search.goal, 1) }},
	}
}
