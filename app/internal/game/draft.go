package game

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
	laterFieldsShown = 2
)

// A draftLine is the prefix or a field line of the next request, as it would be sent now.
type draftLine struct {
	qpack.Event
	choices []challenge.Choice
}

// draftOf is empty if a strategy is to choose the bytes.
func draftOf(p *challenge.Position) (lines []draftLine) {
	for i, e := range p.DraftBytes() {
		line := draftLine{Event: e}
		if line.Field = p.FieldOf(&e); 0 < i && i <= len(p.Draft.Lines) {
			line.choices = p.Choices(i - 1)
		}
		lines = append(lines, line)
	}
	return lines
}

// showDraft gives the caption to the request that the player is to send next.
func (p *Game) showDraft(scene *stage.Scene) {
	draft, c := p.now.Draft, &scene.Caption
	title := "What stream " + ui.Number(*draft.Stream) + " would send"
	if n := len(p.now.Requests); n > 1 && !p.now.Allows(challenge.Type) {
		title = "Request " + ui.Number(p.now.Sent+1) + " of " + ui.Number(n)
	}
	if size := p.draftSize(); size > 0 && p.now.Allows(scenario.Send) {
		title += ": " + explain.Count(size, "byte")
	}
	if p.now.Allows(challenge.Base) {
		addUnsent(&scene.Wire, draft)
	}
	offers := c.Aside
	*c = stage.StepCaption{Explanation: explain.Explanation{Title: title}}
	var lines g.Group
	var bits g.Node
	for i, line := range p.draft {
		if i > 0 && !p.now.Allows(challenge.Type) {
			lines = append(lines, p.lineView(i, &line))
		}
	}
	if p.now.Allows(challenge.Type) {
		lines = g.Group{p.valueBox()}
	} else if p.draft == nil {
		lines = g.Group{P(Class("field-line"), fieldList(p.linesOf(p.now.Sent), nextFieldsShown))}
	}
	if r := p.rehearsal; r != nil && p.draft != nil && !p.now.Allows(scenario.Send) {
		step := r.Trace.Steps[p.guide.Rehearsed(r)]
		if bits = Div(ui.Key("bits"), Class("draft-bits"), stage.Bits(r.Trace.Dialect, &step.Event, nil)); p.now.Allows(challenge.Base) {
			sums := explain.Step(r.Trace, step.Index).Sums
			c.Sums = sums[max(len(sums)-1, 0):]
		}
	}
	if len(p.draft) == 2 && p.now.Allows(challenge.NeverIndex) {
		bits = Div(ui.Key("bits"), Class("draft-bits"), stage.Bits(p.now.Start.Dialect, firstByte(p.draft[1].Event), nil))
	}
	c.Remarks, c.Aside = g.Group{lines, p.later()}, g.Group{p.draftBytes(), bits, p.sendButton(), offers}
	scene.TallCaption = true
}

// firstByte cuts a field line down to the byte that holds its flags.
func firstByte(line qpack.Event) *qpack.Event {
	line.Bytes = line.Bytes[:1]
	line.Parts = slices.DeleteFunc(slices.Clone(line.Parts), func(part qpack.Part) bool { return part.End > 8 })
	return &line
}

// draftBytes is the whole section, where Base changes all of it.
func (p *Game) draftBytes() g.Node {
	return g.If(p.now.Allows(challenge.Base), P(ui.Key("bytes"), Class("field-line"),
		g.Map(p.draft, func(line draftLine) g.Node {
			return ui.Span("hex-bytes tile "+string(explain.MeaningOf(line.Reference.Space)), stage.Hex(line.Bytes, hexClip))
		})))
}

func (p *Game) lineView(i int, line *draftLine) g.Node {
	var choices g.Group
	for _, c := range line.choices {
		text := map[scenario.Verb]string{
			challenge.Spell: "Spell out", challenge.NeverIndex: "Never index",
			challenge.Refer: "Use " + explain.Entry(p.now.Start.Dialect, c.Move.Entry),
		}[c.Move.Verb]
		choices = append(choices, p.button("button small", text, c.Move, ui.Pressed(c.Chosen)))
	}
	how := g.Group{g.If(len(choices) > 1, Span(Class("choices"), choices)),
		Small(g.Text(explain.Count(len(line.Bytes), "byte")))}
	if choices == nil && line.Reference.Dynamic() {
		how = g.Group{ui.Span(string(explain.MeaningOf(line.Reference.Space)), challenge.IndexName(line.Reference)),
			g.If(challenge.HasLongIndex(&line.Event), B(Class("blocked"), g.Text("too large")))}
	}
	return P(ui.Key("line "+ui.Number(i)), Class("field-line"), Code(stage.Field(line.Field, fieldClip)), how)
}

// valueBox is where the value of the request's last field is typed.
func (p *Game) valueBox() g.Node {
	lines := p.now.Draft.Lines
	if len(lines) == 0 {
		return nil
	}
	f, cost := lines[len(lines)-1].Field, ""
	if n := len(p.draft); n > 1 {
		f.Name = p.draft[n-1].Field.Name
		for _, part := range p.draft[n-1].Parts {
			if part.Role == qpack.RoleValueLength {
				cost = explain.Count(len(f.Value), "byte") + " as text, " + ui.Number(part.Value) + " as sent"
			}
		}
	}
	send := func() {
		if p.offers(scenario.Send) {
			p.play(challenge.Numbered(scenario.Send, 0))
		}
	}
	return Form(ui.Key("value"), Class("field-line"), ui.OnSubmit(send), Code(g.Text(explain.Clip(f.Name, fieldClip)+":")),
		Input(Type("text"), ui.Named("The field's value"), Value(f.Value), MaxLength(ui.Number(challenge.MaxTyped)),
			AutoComplete("off"), g.Attr("autocapitalize", "off"), g.Attr("spellcheck", "false"),
			ui.OnInput(func(text string) { p.play(challenge.Typing(text)) })),
		g.If(cost != "", Span(g.Text(cost))))
}

func (p *Game) sendButton() g.Node {
	m := challenge.Numbered(scenario.Send, 0)
	return g.If(p.offers(m.Verb), p.button("button primary send", p.now.Describe(m), m))
}

// draftSize is 0 if a strategy is to choose the bytes.
func (p *Game) draftSize() (size int) {
	for _, line := range p.draft {
		size += len(line.Bytes)
	}
	return size
}

// later lists the requests that are still to come, so that the player can plan for them.
func (p *Game) later() g.Node {
	requests := len(p.now.Requests) - p.now.Sent - 1
	if requests == 0 || p.now.Allows(challenge.Type) {
		return nil
	}
	var items g.Group
	for i := range min(requests, laterShown) {
		request := p.now.Sent + 1 + i
		fields := fieldList(p.linesOf(request), laterFieldsShown)
		if slices.Equal(p.linesOf(request), p.linesOf(request-1)) {
			fields = g.Text("the same again")
		}
		items = append(items, Span(B(g.Text(ui.Number(request+1)+". ")), fields))
	}
	return P(ui.Key("later"), Class("later"), Span(g.Text("Then:")), items,
		g.If(requests > laterShown, Span(g.Text("and "+ui.Number(requests-laterShown)+" more"))))
}

// linesOf returns the lines of one of the challenge's requests. Those of a "request" move are the shop's next.
func (p *Game) linesOf(request int) []qpack.Line {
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
