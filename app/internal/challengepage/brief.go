package challengepage

import (
	"cmp"
	"slices"

	g "maragu.dev/gomponents"
	. "maragu.dev/gomponents/html"

	"github.com/qpacklab/qpacklab/app/internal/place"
	"github.com/qpacklab/qpacklab/app/internal/stage"
	"github.com/qpacklab/qpacklab/internal/explain"
	"github.com/qpacklab/qpacklab/internal/simulate/challenge"
	"github.com/qpacklab/qpacklab/internal/ui"
	"github.com/qpacklab/qpacklab/qpack/trace"
)

// View draws the challenge, or the text of one that cannot be read.
func (p *Page) View() place.View {
	v := place.View{Title: "Challenge", Mode: "in-challenge " + p.presenting.Mode(), Side: p.editor(), Main: Div()}
	if p.now != nil {
		v.Title, v.Traces = cmp.Or(explain.Clip(p.now.Title, 80), v.Title), []*trace.Trace{p.now.Run.Trace}
		v.Staged = true
		v.Main = g.Group{Div(Class("unboxed"), ui.KeepsFocus, p.stageView()), p.clock(), ui.Shortcuts{"z": p.undo, "h": p.hint}}
		if !p.editing {
			v.Side = p.brief(v.Title)
		}
	}
	return v
}

// brief is the left panel: the task, how its goals stand, and what to try next.
func (p *Page) brief(title string) g.Node {
	standings, solved := p.now.Standings(), p.now.Solved()
	return g.Group{
		Div(ui.Key("back"), Class("challenge-back elsewhere"), p.learn.Back(p.now.Challenge)),
		H2(ui.Key("challenge title"), g.Text(title)),
		Div(ui.Key("task"), Class("challenge-task"), g.Map(p.now.Task, func(text string) g.Node { return P(p.learn.Prose(text)) })),
		Ul(ui.Key("goals"), Class("challenge-goals"), ui.Named("Goals"), g.If(solved, Data("solved", "")), g.Map(standings, p.goal)),
		p.offerButtons(), g.Iff(len(p.now.Requests) > 0, p.requests),
		Div(ui.Key("status"), Class("challenge-status"),
			Div(Class("challenge-notes"), Role("status"), p.verdict(standings, solved), g.If(!solved, p.latestHint())),
			p.buttons(solved)),
		Div(ui.Key("elsewhere"), Class("challenge-elsewhere"),
			ui.Button("quiet inline", "Open in the playground", p.openPlayground),
			g.If(p.text != "", ui.Button("quiet inline", "Edit this challenge", func() { p.editing, p.presenting = true, false })),
			p.presenting.Button()),
	}
}

func (p *Page) goal(s challenge.Standing) g.Node {
	return Li(Class("goal-"+string(s.State)), Span(Class("goal-mark"), Role("img"), ui.Named(string(s.State))),
		Span(p.learn.Prose(s.Label), g.If(s.Figure != "", Small(g.Text(s.Figure)))))
}

// verdict says what the latest move came to, if that is more than the stage shows.
func (p *Page) verdict(standings []challenge.Standing, solved bool) g.Node {
	note := func(tone, lead string, rest ...g.Node) g.Node {
		return P(ui.Key(lead+ui.Number(p.attempts)), Class("challenge-note "+tone), B(g.Text(lead+" ")), g.Group(rest))
	}
	t, deadEnd := p.now.Run.Trace, p.now.DeadEnd()
	missed := slices.IndexFunc(standings, func(s challenge.Standing) bool { return s.State == challenge.Missed })
	switch {
	case p.refusal != nil && p.refusal.Rule != 0:
		return note("blocked", "Refused.", g.Text(explain.Sentence(p.refusal.Reason)+" "), stage.Citation(p.refusal.Rule.Citation(t.Dialect)))
	case p.refusal != nil:
		return note("blocked", "No.", g.Text(explain.Sentence(p.refusal.Reason)))
	case solved && p.shown:
		return note("acknowledged", "That is one way.", p.learn.Prose(p.now.Idea))
	case solved:
		return note("acknowledged", "Solved.", p.learn.Prose(p.now.Idea))
	case t.Fault != nil && p.start.Run.Trace.Fault != nil && len(p.showing) == 0:
		return note("fault", "The decoder fails.", g.Text(explain.Sentence(t.Fault.Err.Detail)))
	case t.Fault != nil:
		return note("fault", "That breaks a rule.", g.Text(explain.Sentence(t.Fault.Err.Detail)+" Undo it, and try another way."))
	case deadEnd != "":
		return note("blocked", "Dead end.", p.learn.Prose(deadEnd), g.Text(" Undo, and try another way."))
	case missed >= 0:
		return note("blocked", "Missed:", g.Text("“"), p.learn.Prose(standings[missed].Label), g.Text("”. Undo, and try another way."))
	case len(p.showing) > 0 && len(p.now.Played) > 0:
		return note("relative", "Move "+ui.Number(len(p.now.Played))+".", g.Text(p.describe(p.now.Played[len(p.now.Played)-1])))
	}
	return nil
}

func (p *Page) latestHint() g.Node {
	if p.hints == 0 {
		return nil
	}
	return P(ui.Key("hint "+ui.Number(p.hints)), Class("challenge-note relative"),
		B(g.Text("Hint "+ui.Number(p.hints)+" of "+ui.Number(len(p.now.Hints))+". ")), p.learn.Prose(p.now.Hints[p.hints-1]))
}

func (p *Page) buttons(solved bool) g.Node {
	button := func(text string, useful bool, do func(), more ...g.Node) g.Node {
		return ui.Button("button"+ui.When(!useful, " spent"), text, do, ui.Key(text), g.Group(more))
	}
	begun := len(p.now.Played) > 0
	return Div(Class("challenge-buttons"),
		g.If(solved && p.shown, ui.Button("button primary", "Now you try", p.restart, ui.Key("try"))),
		g.If(solved && !p.shown, Span(ui.Key("onward"), Class("unboxed"), p.learn.Onward(p.now.Challenge))),
		g.If(len(p.now.Hints) > 0, button("Hint", p.hints < len(p.now.Hints) && !solved, p.hint, Title("Hint (H)"))),
		button("Undo", begun, p.undo, Title("Undo (Z)")),
		button("Restart", begun, p.restart),
		g.If(len(p.now.Solution) > 0, button("Show me", true, p.showMe, ui.Named("Show me"))))
}

// editor is the left panel while a challenge's text is being changed. The stage follows each edit.
func (p *Page) editor() g.Node {
	if !p.editing {
		return nil
	}
	return g.Group{
		Div(ui.Key("editor heading"), Class("heading"), H2(g.Text("The challenge's text")), Div(Class("tools"),
			ui.Button("button", "Save", func() { p.learn.Download("my.challenge", "text/plain", []byte(p.text)) }),
			g.If(p.problem == nil, ui.Button("button primary", "Play", func() { p.editing = false })))),
		ui.TextBox("Challenge text", p.text, p.setText, ui.Key("challenge text"), Class("challenge-text"), g.Attr("wrap", "off")),
		Div(ui.Key("problem"), Role("status"), p.textProblem()),
	}
}

// textProblem tells the author what is wrong with the text, or with the challenge that it states.
func (p *Page) textProblem() g.Node {
	problem := p.problem
	if problem == nil {
		problem = p.start.Flaw()
	}
	if problem == nil {
		return nil
	}
	return P(Class("note fault"), g.Text(explain.Sentence(explain.Printable(problem.Error()))))
}
