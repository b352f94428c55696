package challengepage

import (
	"slices"

	g "maragu.dev/gomponents"
	. "maragu.dev/gomponents/html"

	"github.com/qpacklab/qpacklab/app/internal/stage"
	"github.com/qpacklab/qpacklab/internal/explain"
	"github.com/qpacklab/qpacklab/internal/simulate"
	"github.com/qpacklab/qpacklab/internal/simulate/challenge"
	"github.com/qpacklab/qpacklab/internal/simulate/scenario"
	"github.com/qpacklab/qpacklab/internal/ui"
	"github.com/qpacklab/qpacklab/qpack"
)

// How many fields of the next request are listed, how many later requests, and how many fields of each of those.
const (
	nextFieldsShown  = 8
	laterShown       = 5
	laterFieldsShown = 3
)

// requests is the panel with the request to send next, and those that follow it.
func (p *Page) requests() g.Node {
	draft, all := p.now.Draft, p.now.Requests
	panel := func(title string, content ...g.Node) g.Node {
		return Section(ui.Key("requests"), Class("panel challenge-requests"), ui.Named("Requests"),
			Div(Class("heading"), H2(g.Text(title)), content[0]), g.Group(content[1:]))
	}
	if draft == nil {
		spent, _ := p.now.Spent()
		return panel("All sent, in "+explain.Count(spent, "byte"), nil)
	}
	events, size := p.now.DraftBytes(), 0
	var lines g.Group
	for i, e := range events {
		if size += len(e.Bytes); i > 0 && i <= len(draft.Lines) {
			lines = append(lines, p.draftLine(i-1, &e))
		}
	}
	send := "Send " + explain.Count(size, "byte")
	if events == nil {
		send, lines = "Send", g.Group{P(Class("challenge-line"), fieldList(p.linesOf(p.now.Sent), nextFieldsShown)),
			P(Class("hint"), g.Text("The "+p.now.Start.Strategy.String()+" strategy chooses the bytes."))}
	}
	m := challenge.Numbered(scenario.Send, 0)
	return panel("Request "+ui.Number(p.now.Sent+1)+" of "+ui.Number(len(all)),
		ui.Button("button primary", send, p.player(m), ui.Named(p.describe(m))), lines, p.later(len(all)-p.now.Sent-1))
}

func (p *Page) draftLine(i int, e *qpack.Event) g.Node {
	var how g.Group
	for _, c := range p.now.Choices(i) {
		text := map[scenario.Verb]string{
			challenge.Spell: "Spell out", challenge.NeverIndex: "Never index", challenge.Refer: "Use " + explain.Entry(p.now.Start.Dialect, c.Move.Entry),
		}[c.Move.Verb]
		how = append(how, ui.Button("button", text, p.player(c.Move), ui.Key(text), ui.Pressed(c.Chosen), ui.Named(p.describe(c.Move))))
	}
	cost := g.Group{ui.Span("challenge-cost", explain.Count(len(e.Bytes), "byte"))}
	if how == nil && e.Reference.Dynamic() {
		tone, long := string(explain.MeaningOf(e.Reference.Space)), challenge.HasLongIndex(e)
		cost = g.Group{g.If(long, ui.Span("challenge-spill blocked", "2-byte index")), ui.Span(tone, challenge.IndexName(e.Reference)), hexCell(e.Bytes)}
	}
	return Div(ui.Key(ui.Number(i)), Class("challenge-line"), Code(stage.Field(p.fieldOf(e), fieldClip)), Span(Class("challenge-choices"), how), cost)
}

func (p *Page) later(requests int) g.Node {
	if requests == 0 {
		return nil
	}
	var items g.Group
	for i := range min(requests, laterShown) {
		items = append(items, P(B(g.Text(ui.Number(p.now.Sent+2+i))), fieldList(p.linesOf(p.now.Sent+1+i), laterFieldsShown)))
	}
	return Div(ui.Key("later"), Class("challenge-later"), Span(g.Text("Then")), items,
		g.If(requests > laterShown, Span(g.Text("and "+ui.Number(requests-laterShown)+" more"))))
}

// linesOf returns the lines of one of the challenge's requests. Those of a "request" move are the shop's next.
func (p *Page) linesOf(request int) []qpack.Line {
	if m := p.now.Requests[request]; m.Verb != scenario.Request {
		return m.Lines
	}
	earlier := 0
	for _, m := range slices.Concat(p.now.Start.Moves, p.now.Requests[:request]) {
		if m.Verb == scenario.Request {
			earlier++
		}
	}
	return scenario.Sending(simulate.ShopRequest(earlier)).Lines
}

// fieldList names at most so many fields. A list that is too long starts at its :path, which tells requests apart.
func fieldList(lines []qpack.Line, most int) g.Node {
	path := slices.IndexFunc(lines, func(line qpack.Line) bool { return line.Field.Name == ":path" })
	shown := lines[max(0, min(path, len(lines)-most)):]
	shown = shown[:min(len(shown), most)]
	return g.Group{
		g.Map(shown, func(line qpack.Line) g.Node {
			return Code(g.Text(explain.Clip(scenario.FormatLine(line), 2*fieldClip)))
		}),
		g.If(len(lines) > most, g.Text("+"+ui.Number(len(lines)-most))),
	}
}
