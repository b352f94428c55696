package opener

import (
	"strings"
	"time"

	g "maragu.dev/gomponents"
	. "maragu.dev/gomponents/html"

	"github.com/qpacklab/qpacklab/internal/analyze/overview"
	"github.com/qpacklab/qpacklab/internal/explain"
	"github.com/qpacklab/qpacklab/internal/ui"
	"github.com/qpacklab/qpacklab/qpack"
)

const (
	rowHeight = 24 // as in traffic.css
	textClip  = 200
)

// Prompt goes at the top of the left panel: progress, or what is still needed.
func (p *Panel) Prompt() g.Node {
	return g.Group{
		Div(ui.Key("opening"), Class("opening"), Role("status"), g.Iff(p.opening != nil, p.openingCard)),
		g.Iff(p.guideOpen, p.guide),
		g.Iff(p.summaryOpen, p.summary),
	}
}

func (p *Panel) openingCard() g.Node {
	o := p.opening
	card := func(tone, title string, content ...g.Node) g.Node {
		return Div(Class("note "+tone), B(g.Text(title)), g.Group(content))
	}
	tools := func(first g.Node) g.Node {
		return Div(Class("tools"), first, ui.Button("quiet", "How to capture", func() { p.guideOpen = true }), ui.Button("quiet", "Dismiss", p.dismiss))
	}
	switch {
	case o.cancel != nil:
		bar := Progress(ui.Named("Reading"), g.Iff(o.read > 0, func() g.Node { return g.Group{Value(ui.Number(o.read)), Max(ui.Number(o.file.Size()))} }))
		return card("relative", "Reading "+o.name, Div(Class("tools"), bar, ui.Button("button small", "Cancel", p.dismiss)))
	case o.problem == "":
		return card("relative", "The key log is ready", P(g.Text("Now drop its capture or NetLog. "+keysPromise)), tools(ui.FilePicker("Open capture", p.openKeyLogs)))
	case o.needsKeys:
		return card("post-base", o.name+" needs its key log", P(g.Text(o.problem)), P(g.Text("Drop the key log anywhere on the page. "+keysPromise)), tools(ui.FilePicker("Open key log", p.openKeyLogs)))
	}
	return card("fault", o.name+" gave no QPACK", P(g.Text(o.problem)), tools(nil))
}

const keysPromise = "Key logs are never stored, sent or put in a link."

// View is the recording's part of the left panel, or nil.
func (p *Panel) View() g.Node {
	s := p.shown
	if !p.onStage {
		return nil
	}
	return Section(ui.Key("traffic"), Class("traffic"), ui.Named("Capture"),
		Div(Class("heading"), H2(Title(s.name), g.Text("Capture")), Div(Class("tools"),
			g.If(s.NeedsKeys, ui.FilePicker("Add keys", p.openKeyLogs)),
			ui.Button("quiet", "Summary", func() { p.summaryOpen = true }),
			ui.Button("quiet", "Export", p.export, ui.Named("Export as transcript"), Title("Save this direction as a transcript")))),
		g.If(len(s.Connections) > 1, ui.Memo("connections", s.chosen(), p.connectionChoice)),
		Div(ui.Key("directions"), Class("directions"), Role("group"), ui.Named("Direction"), p.directionButtons()),
		p.requestList())
}

func (p *Panel) connectionChoice() g.Node {
	s := p.shown
	items := make(g.Group, len(s.Connections))
	for i, c := range s.Connections {
		items[i] = Option(Value(ui.Number(i+1)), g.If(i == s.connection, Selected()), g.Text(ui.Number(i+1)+". "+c.Name+" ("+c.Detail+")"))
	}
	return Select(ui.Key("connections"), ui.Named("Connection"), items, ui.OnChange(func(value string) {
		for i := range s.Connections {
			if value == ui.Number(i+1) {
				p.choose(i, s.direction)
			}
		}
	}))
}

func (p *Panel) directionButtons() (buttons g.Group) {
	s := p.shown
	for i, d := range s.Connections[s.connection].Directions {
		title := "Client’s requests"
		if d.Sender == "server" {
			title = "Server’s responses"
		}
		buttons = append(buttons, ui.Button("button small", title, func() { p.choose(s.connection, i) }, ui.Pressed(i == s.direction)))
	}
	return buttons
}

func (p *Panel) requestList() g.Node {
	s := p.shown
	requests := s.list(p.stage.Trace())
	here := -1
	if step := p.stage.Current(); step != nil && step.Channel == qpack.FieldSection {
		for i := range requests {
			if requests[i].Stream == step.Stream {
				here = i
			}
		}
	}
	if here >= 0 {
		s.followed = here + 1
	}
	s.window.Follow(s.followed, (s.followed-1)*rowHeight, s.followed*rowHeight, len(requests)*rowHeight)
	top, bottom := s.window.Drawn()
	var rows g.Group
	for i := top / rowHeight; i < min(len(requests), bottom/rowHeight+1); i++ {
		rows = append(rows, p.requestRow(requests[i], i, i == here))
	}
	blocked := 0
	for _, r := range requests {
		if r.WasBlocked {
			blocked++
		}
	}
	return g.Group{
		Div(ui.Key("columns"), Class("request columns"), ui.Span("what", explain.Count(len(requests), "stream")+", "+ui.Number(blocked)+" blocked"),
			ui.Span("wait", "waited"), ui.Span("size", "bytes")),
		Div(ui.Key("requests"), Class("rows"), Role("group"), ui.Named("Requests"), s.window.Attributes(),
			Div(Class("sheet"), Style("height:"+ui.Pixels(len(requests)*rowHeight)), rows)),
	}
}

func (p *Panel) requestRow(r overview.Request, position int, current bool) g.Node {
	stream, wait := "Stream "+ui.Number(r.Stream), ""
	switch {
	case r.StillBlocked:
		wait = "still"
	case r.WasBlocked:
		wait = milliseconds(r.Blocked)
	}
	kind, path := explain.Clip(r.Method, 12), explain.Clip(r.Path, textClip)
	title := strings.Join(strings.Fields(stream+": "+kind+" "+path+" "+explain.Clip(r.Status, 12)), " ")
	if r.Status != "" && p.shown.chosen().Sender == "server" {
		kind = explain.Clip(r.Status, 12) + " " + kind
	}
	if path == "" {
		path = stream
	}
	return Button(Type("button"), ui.Key(stream), Style("top:"+ui.Pixels(position*rowHeight)), Title(title),
		ui.Classes("request", ui.When(r.WasBlocked, "blocked"), ui.When(current, "current")), g.If(current, Aria("current", "true")),
		ui.OnClick(func() { p.stage.Jump(r.Step) }),
		ui.Span("kind", kind), ui.Span("what", path),
		g.If(r.WasBlocked, Span(Class("wait"), ui.Icon("pause"), ui.Span("unseen", "blocked"), g.Text(wait))),
		Span(Class("size"), g.Text(ui.Number(r.Size)), ui.Span("unseen", " bytes")))
}

// milliseconds keeps one decimal, which fits the column.
func milliseconds(d time.Duration) string {
	const tenth = 100 * time.Microsecond
	if d > 0 && d < tenth {
		return "<0.1 ms"
	}
	return explain.Time(d.Round(tenth))
}
