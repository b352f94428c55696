package playground

import (
	"cmp"
	"errors"
	"slices"
	"strings"

	g "maragu.dev/gomponents"
	. "maragu.dev/gomponents/html"

	"github.com/qpacklab/qpacklab/app/internal/link"
	"github.com/qpacklab/qpacklab/app/internal/place"
	"github.com/qpacklab/qpacklab/app/internal/playground/driver"
	"github.com/qpacklab/qpacklab/internal/explain"
	"github.com/qpacklab/qpacklab/internal/simulate"
	"github.com/qpacklab/qpacklab/internal/simulate/challenge"
	"github.com/qpacklab/qpacklab/internal/ui"
)

// A challengeForm is the dialog in which a run is turned into a challenge.
type challengeForm struct {
	env     place.Env
	dismiss func()

	run         *simulate.Traced
	title, task string
	kept        int // moves of the run that make the start
	outline     *challenge.Outline
	chosen      []challenge.Suggestion
	problem     error
}

// challengePath is where Learn opens a challenge from its text.
const challengePath = "challenge"

// newChallengeForm returns nil if there is no run yet. The challenge starts at the present moment,
// unless nothing follows that.
func newChallengeForm(env place.Env, d *driver.Driver, dismiss func()) *challengeForm {
	now := d.Now()
	if len(now.Chunks) == 0 {
		env.Notify("Send something first. A challenge is made from a run.")
		return nil
	}
	f := &challengeForm{
		env: env, dismiss: dismiss, run: now.Traced, title: cmp.Or(now.Scenario.Title, "My challenge"), task: "Meet every goal below.",
	}
	if d.Finished() {
		f.startAfter(0)
	} else {
		f.startAfter(min(now.At.Moves, challenge.MaxMoves))
	}
	return f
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

// dialog draws nothing for a nil form.
func (f *challengeForm) dialog() g.Node {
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
	return ui.Modal("Make a challenge", f.dismiss,
		P(g.Text("The player carries the packets, and may make the moves that you made after the start. Your run is what Show me plays.")),
		Div(Class("make-challenge"), box("Title", &f.title), box("Task", &f.task),
			Label(g.Text("Start"), ui.Choice("Start", starts, f.kept, f.startName, f.startAfter)), f.goals()),
		Div(Role("status"), problem),
		Div(Class("tools"), g.If(f.outline != nil, ui.Button("button primary", "Open the challenge", f.open)),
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

func (f *challengeForm) open() {
	if len(f.chosen) == 0 {
		f.problem = errors.New("choose at least one goal")
		return
	}
	var text string
	if text, f.problem = f.outline.Write(f.title, f.task, f.chosen); f.problem == nil {
		f.dismiss()
		f.env.Go(link.Route{Place: "learn", Path: challengePath, Text: text})
	}
}
