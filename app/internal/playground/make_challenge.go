package playground

import (
	"cmp"
	"errors"
	"slices"
	"strings"

	g "maragu.dev/gomponents"
	. "maragu.dev/gomponents/html"

	"github.com/qpacklab/qpacklab/app/internal/link"
	"github.com/qpacklab/qpacklab/internal/explain"
	"github.com/qpacklab/qpacklab/internal/simulate"
	"github.com/qpacklab/qpacklab/internal/simulate/challenge"
	"github.com/qpacklab/qpacklab/internal/ui"
)

// A challengeForm is the dialog in which a run is turned into a challenge.
type challengeForm struct {
	run         *simulate.Traced
	title, task string
	kept        int // moves of the run that make the start
	outline     *challenge.Outline
	chosen      []challenge.Suggestion
	problem     error
}

// makeChallenge opens the dialog. The challenge starts at the present moment, unless nothing follows that.
func (p *playground) makeChallenge() {
	if len(p.run.Chunks) == 0 {
		p.env.Notify("Send something first. A challenge is made from a run.")
		return
	}
	p.challenge = &challengeForm{run: p.run.Traced, title: cmp.Or(p.run.Scenario.Title, "My challenge"), task: "Meet every goal below."}
	if p.finished() {
		p.challenge.startAfter(0)
	} else {
		p.challenge.startAfter(min(p.at.Moves, challenge.MaxMoves))
	}
}

// startAfter outlines the challenge anew, and chooses the first goal that takes any work.
func (f *challengeForm) startAfter(kept int) {
	f.kept, f.chosen = kept, nil
	if f.outline, f.problem = challenge.FromRun(f.run, kept); f.problem != nil {
		return
	}
	if i := slices.IndexFunc(f.outline.Goals, func(s challenge.Suggestion) bool { return !s.MetAtStart }); i >= 0 {
		f.toggle(f.outline.Goals[i])
	} else {
		f.problem = errors.New("nothing is left to do from there: choose an earlier start")
	}
}

func (f *challengeForm) toggle(goal challenge.Suggestion) {
	if f.problem = nil; slices.Contains(f.chosen, goal) {
		f.chosen = slices.DeleteFunc(f.chosen, func(s challenge.Suggestion) bool { return s == goal })
	} else {
		f.chosen = append(f.chosen, goal)
	}
}

func (f *challengeForm) startName(kept int) string {
	if kept == 0 {
		return "At the beginning"
	}
	return "After move " + ui.Number(kept) + ": " + explain.Clip(f.run.Scenario.Moves[kept-1].String(), 40)
}

func (p *playground) challengeDialog() g.Node {
	f := p.challenge
	if f == nil {
		return nil
	}
	starts := make([]int, min(len(f.run.Scenario.Moves), challenge.MaxMoves)+1)
	for i := range starts {
		starts[i] = i
	}
	box := func(name string, text *string) g.Node {
		return Label(g.Text(name), Input(Type("text"), ui.Named(name), Value(*text), ui.OnInput(func(typed string) { *text = typed })))
	}
	var problem g.Node
	if f.problem != nil {
		problem = P(Class("note fault"), g.Text(explain.Sentence(explain.Printable(f.problem.Error()))))
	}
	return ui.Modal("Make a challenge", func() { p.challenge = nil },
		P(g.Text("The player carries the packets, and may make the moves that you made after the start. Your run is what Show me plays.")),
		Div(Class("challenge-form"), box("Title", &f.title), box("Task", &f.task),
			Label(g.Text("Start"), ui.Choice("Start", starts, f.kept, f.startName, f.startAfter)), f.goals()),
		Div(Role("status"), problem),
		Div(Class("tools"), g.If(f.outline != nil, ui.Button("button primary", "Open the challenge", p.openChallenge)),
			ui.Span("hint", "There, Share gives its link, and you can edit its text to add hints.")))
}

func (f *challengeForm) goals() g.Node {
	if f.outline == nil {
		return nil
	}
	return FieldSet(Legend(g.Text("Goals that your run meets")), g.Map(f.outline.Goals, func(goal challenge.Suggestion) g.Node {
		label := strings.ReplaceAll(goal.Label, "`", "")
		return Label(ui.Key(goal.Condition), Input(Type("checkbox"), ui.Named(label), g.If(slices.Contains(f.chosen, goal), Checked()),
			ui.OnChange(func(string) { f.toggle(goal) })), g.Text(label))
	}))
}

func (p *playground) openChallenge() {
	f := p.challenge
	if len(f.chosen) == 0 {
		f.problem = errors.New("choose at least one goal")
		return
	}
	var text string
	if text, f.problem = f.outline.Write(f.title, f.task, f.chosen); f.problem == nil {
		p.challenge = nil
		p.env.Go(link.Route{Place: "learn", Path: "challenge", Text: text})
	}
}
