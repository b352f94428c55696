package home

import (
	"fmt"

	g "maragu.dev/gomponents"
	. "maragu.dev/gomponents/html"

	"github.com/qpacklab/qpacklab/internal/explain"
	"github.com/qpacklab/qpacklab/internal/ui"
	"github.com/qpacklab/qpacklab/qpack"
)

// requestView shows each field beside the bytes that last stood for it.
func (p *page) requestView() g.Node {
	r := p.connection.last()
	var rows g.Group
	for row := range p.fields {
		rows = append(rows, p.fieldRow(row))
	}
	prefix := explain.Count(len(r.section.Steps[0].Bytes), "byte")
	return Form(ui.Key("request"), Class("panel demo home-request"), ui.Named("A request"), ui.OnSubmit(p.send),
		Div(Class("home-request-fields"), rows), p.sizeBars(),
		Div(Class("demo-tools"),
			Button(Type("submit"), Class("button primary"), g.Text("Send again")),
			ui.Button("button", "Delay a packet", p.delay),
			ui.Button("button", "Start over", p.startOver, Title("Send it on a new connection, with empty tables")),
			ui.Span("aside", "Before the fields, a prefix of "+prefix+" says which entries they need.")))
}

func (p *page) fieldRow(row int) g.Node {
	r, f := p.connection.last(), p.fields[row]
	sent := Div(ui.Key("changed"), Class("home-sent-as changed"), ui.Span("home-meaning", "changed: send it to see"))
	if f == r.fields[row] {
		tone, meaning := describe(r, f.Name)
		sent = Div(ui.Key(ui.Number(len(p.connection.requests))), Class("home-sent-as "+tone), Style("--row:"+ui.Number(row)),
			Code(g.Text(shortHex(bytesOf(named(f.Name, r.section.Steps))))), ui.Span("home-meaning", meaning))
	}
	return Div(Class("home-request-field"),
		Label(B(g.Text(f.Name)), Input(Type("text"), ui.Named(f.Name), Value(f.Value), MaxLength(ui.Number(maxValue)),
			g.Attr("spellcheck", "false"), g.Attr("autocapitalize", "off"), AutoComplete("off"),
			ui.OnInput(func(value string) { p.fields[row].Value = value }))),
		sent)
}

// describe says how a field was sent, with the class that gives it its colour.
func describe(r request, name string) (tone, meaning string) {
	lines := named(name, r.section.Steps)
	if inserts := named(name, r.inserts); len(inserts) > 0 {
		return "post-base", "new: " + explain.Count(len(bytesOf(inserts)), "more byte") + " to store it"
	}
	switch line := lines[0]; {
	case len(lines) > 1:
		return "relative", "sent in " + explain.Count(len(lines), "part")
	case line.Kind != qpack.Indexed && line.Kind != qpack.IndexedPostBase:
		return "absolute", "spelled out in " + explain.Count(len(line.Bytes), "byte")
	case line.Reference.Dynamic():
		return "relative", "remembered: entry " + ui.Number(line.Reference.Absolute)
	default:
		return "static", "built in: static entry " + ui.Number(line.Reference.Index)
	}
}

func shortHex(data []byte) string {
	const shown = 3
	if len(data) > shown {
		return fmt.Sprintf("% x …", data[:shown-1])
	}
	return fmt.Sprintf("% x", data)
}

// recentBars is how many of the latest sendings have a bar, beside the first.
const recentBars = 3

// sizeBars compares the request as text with each time that it was sent.
func (p *page) sizeBars() g.Node {
	requests := p.connection.requests
	text := p.connection.last().textSize()
	bar := func(class, title string, size int) g.Node {
		share := min(1, float64(size)/float64(max(text, requests[0].size)))
		return Div(ui.Key(title), Class("home-size-bar "+class), Span(g.Text(title)), B(g.Text(explain.Count(size, "byte"))),
			I(Style("--share:"+ui.Decimal(share))))
	}
	bars := g.Group{bar("as-text", "As text", text)}
	for i, r := range requests {
		if i == 0 || i >= len(requests)-recentBars {
			bars = append(bars, bar(ui.When(len(r.inserts) > 0, "stores"), timeTitle(i), r.size))
		}
	}
	return Div(Class("home-size-bars"), bars)
}

func timeTitle(i int) string {
	if ordinals := [...]string{"first", "second", "third", "fourth", "fifth"}; i < len(ordinals) {
		return "The " + ordinals[i] + " time"
	}
	return "Request " + ui.Number(i+1)
}
