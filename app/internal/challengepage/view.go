package challengepage

import (
	"cmp"
	"slices"

	g "maragu.dev/gomponents"
	. "maragu.dev/gomponents/html"

	"github.com/qpacklab/qpacklab/app/internal/game"
	"github.com/qpacklab/qpacklab/app/internal/place"
	"github.com/qpacklab/qpacklab/app/internal/stage"
	"github.com/qpacklab/qpacklab/internal/explain"
	"github.com/qpacklab/qpacklab/internal/simulate/challenge"
	"github.com/qpacklab/qpacklab/internal/simulate/scenario"
	"github.com/qpacklab/qpacklab/internal/ui"
	"github.com/qpacklab/qpacklab/qpack/trace"
)

// View draws the challenge, or the text of one that cannot be read.
func (p *Page) View() place.View {
	v := place.View{Title: "Challenge", Mode: "in-challenge " + p.presenting.Mode(), Side: p.editor(), Main: Div()}
	if p.game == nil {
		return v
	}
	now := p.game.Now()
	v.Title, v.Traces = cmp.Or(explain.Clip(now.Title, 80), v.Title), []*trace.Trace{now.Run.Trace}
	v.Main, v.Staged = p.stageView(), true
	if around := p.learn.Neighbours(now.Challenge); !p.editing {
		v.Side, v.SideName, v.Controls, v.Mode = p.brief(v.Title, around), "More", p.controls(around), "on-path "+v.Mode
	}
	return v
}

// shownParts has the stage's parts by the names that challenges give them.
var shownParts = map[challenge.Part]stage.Parts{
	challenge.Sizes:     stage.EntrySizes | stage.Capacity,
	challenge.Holders:   stage.Holders,
	challenge.Known:     stage.KnownReceivedCountLine,
	challenge.Indices:   stage.RelativeIndices | stage.PostBaseIndices | stage.BaseLine | stage.Arithmetic | stage.StepBits,
	challenge.WireBytes: stage.StepBits,
}

// stageView draws the stage with the parts that the challenge is about, and its moves.
func (p *Page) stageView() g.Node {
	now, parts := p.game.Now(), stage.TargetEntry
	for _, part := range now.Shown {
		parts |= shownParts[part]
	}
	if now.Allows(scenario.Capacity) {
		parts |= stage.Capacity
	}
	if now.ConcernsReceipts() {
		parts |= stage.DecoderStream
	}
	scene := game.SceneAt(p.stage, parts, now.Run, now.Moment().Time)
	scene.Define, scene.Wide, scene.Rows, scene.Wire.Room = p.learn.Define, stage.Encoder, p.rows, p.lanes
	if c := now.Flippable(); c != nil && c.Section != nil && now.Start.MaxCapacity == 0 {
		// The dynamic table and its stream would stay empty, and the indices to flip are the static table's.
		scene.Decoder.Figure = p.learn.StaticTable(p.stage.Current())
		scene.Wire.Lanes = slices.DeleteFunc(scene.Wire.Lanes, func(l *stage.Lane) bool {
			return l.Lane == scenario.EncoderLane && len(l.Packets) == 0
		})
	}
	p.game.Attach(scene)
	return p.game.View(scene)
}

// brief is the left panel: the task, how its goals stand, and what to try next.
func (p *Page) brief(title string, around Neighbours) g.Node {
	now := p.game.Now()
	solved := now.Solved()
	return g.Group{
		Div(ui.Key("where"), Class("where folds elsewhere"),
			A(Class("quiet"), Href("#/learn"), ui.Icon("previous"), g.Text("All lessons")),
			ui.Span("figures", around.Where)),
		H2(ui.Key("title"), ui.Span("when-folded", "Challenge: "), g.Text(title)),
		Div(ui.Key("brief"), Class("narration"), TabIndex("0"), Role("group"), ui.Named("The challenge"),
			Div(ui.Classes("telling", ui.When(solved, "folds")),
				g.Map(now.Task, func(text string) g.Node { return P(p.learn.Prose(text)) })),
			Ul(ui.Classes("goals", ui.When(solved, "folds")), ui.Named("Goals"), g.If(solved, Data("solved", "")),
				g.Map(now.Standings(), p.goal)),
			Div(Role("status"), p.status(around))),
		Div(ui.Key("foot"), Class("side-foot folds"),
			ui.Button("quiet inline elsewhere", "Open this in the Playground", p.openPlayground),
			g.If(p.text != "", ui.Button("quiet inline", "Edit this challenge",
				func() { p.editing, p.presenting = true, false })),
			p.presenting.Button()),
	}
}

func (p *Page) goal(s challenge.Standing) g.Node {
	goesWithoutSaying := s.Label == challenge.NoRuleBroken && s.State == challenge.Met
	return Li(ui.Classes("goal-"+string(s.State), ui.When(goesWithoutSaying, "folds")),
		Span(Class("goal-mark"), Role("img"), ui.Named(string(s.State))),
		Span(p.learn.Prose(s.Label), g.If(s.Figure != "", g.Group{g.Text(" "), Small(g.Text("(" + s.Figure + ")"))})))
}

// status tells the idea of a solved challenge, the move that Show me has made, or the latest hint.
func (p *Page) status(around Neighbours) g.Node {
	note := func(tone, lead string, rest ...g.Node) g.Node {
		return P(ui.Key(lead), Class("outcome"), ui.Reveal, B(Class(tone), g.Text(lead+" ")), g.Group(rest))
	}
	switch now := p.game.Now(); {
	case now.Solved() && p.game.Shown():
		return g.Group{note("acknowledged", "That is one way.", p.learn.Prose(now.Idea)),
			ui.Button("button", "Now you try", p.game.Restart)}
	case now.Solved():
		return g.Group{note("acknowledged", "✓ Solved.", p.learn.Prose(now.Idea)),
			P(Class("hint"), g.Text("Next: "+around.OnwardName))}
	case p.game.Showing() != "":
		return P(Class("outcome"), g.Text(p.game.Showing()))
	case p.hints > 0:
		return note("relative", "Hint "+ui.Number(p.hints)+" of "+ui.Number(len(now.Hints))+".",
			p.learn.Prose(now.Hints[p.hints-1]))
	}
	return nil
}

// controls is the bar at the foot. Until the challenge is solved, Continue keeps away from where a lesson has it,
// so that one click too many does not skip the challenge.
func (p *Page) controls(around Neighbours) g.Node {
	now := p.game.Now()
	button := func(text string, useful bool, do func(), more ...g.Node) g.Node {
		return ui.Button("button"+ui.When(!useful, " spent"), text, do, ui.Key(text), g.Group(more))
	}
	begun, solved := len(now.Played) > 0, now.Solved()
	back, onward := func() { p.goTo(around.Back) }, func() { p.goTo(around.Onward) }
	turnPage := onward
	if !solved && len(now.Solution) > 0 {
		turnPage = p.showMe
	}
	proceed := ui.Button("button"+ui.When(solved, " primary onward"), "Continue", onward,
		ui.Key("continue"+ui.When(solved, " solved")),
		ui.Named("Continue"), Title("Next: "+around.OnwardName), g.If(solved && !p.game.Shown(), ui.TakesFocus))
	return g.Group{
		Button(Type("button"), ui.Key("back"), Class("button"), ui.Named("Back"), ui.OnClick(back),
			ui.Icon("previous"), ui.Span("word", "Back")),
		g.If(!solved, proceed), Span(ui.Key("space"), Class("stops")),
		g.If(len(now.Solution) > 0, button("Show me", true, p.showMe, ui.Named("Show me"))),
		ui.Button("button folds"+ui.When(!begun, " spent"), "Restart", p.game.Restart, ui.Key("restart")),
		button("Undo", begun, p.game.Undo, Title("Undo (Z)")),
		g.If(len(now.Hints) > 0 && !solved, button("Hint", p.hints < len(now.Hints), p.hint, Title("Hint (H)"))),
		g.If(solved, proceed),
		ui.Shortcuts{"h": p.hint, "PageUp": back, "PageDown": turnPage},
	}
}

// editor is the left panel while a challenge's text is being changed. The stage follows each edit.
func (p *Page) editor() g.Node {
	if !p.editing {
		return nil
	}
	var problem g.Node
	if err := cmp.Or(p.problem, p.flaw); err != nil {
		problem = P(Class("note fault"), g.Text(explain.Sentence(explain.Printable(err.Error()))))
	}
	return g.Group{
		Div(ui.Key("editor heading"), Class("heading"), H2(g.Text("The challenge's text")), Div(Class("tools"),
			ui.Button("button", "Save", func() { p.learn.Download("my.challenge", "text/plain", []byte(p.text)) }),
			g.If(p.problem == nil, ui.Button("button primary", "Play", func() { p.editing = false })))),
		ui.TextBox("Challenge text", p.text, p.setText, ui.Key("challenge text"), Class("challenge-text"),
			g.Attr("wrap", "off")),
		Div(ui.Key("problem"), Role("status"), problem),
	}
}
