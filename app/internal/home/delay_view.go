package home

import (
	g "maragu.dev/gomponents"
	. "maragu.dev/gomponents/html"

	"github.com/qpacklab/qpacklab/internal/explain"
	"github.com/qpacklab/qpacklab/internal/ui"
	"github.com/qpacklab/qpacklab/qpack"
	"github.com/qpacklab/qpacklab/qpack/trace"
)

// shownEntries is how many of the newest entries a table shows.
const shownEntries = 7

// waits reports whether the last request is still blocked.
func (c connection) waits() bool { return c.last().section.WaitsAt(len(c.trace.Steps) - 1) }

// newEntries are those that the encoder inserted for the last request.
func (c connection) newEntries() trace.Range {
	end := qpack.Absolute(len(c.trace.Entries))
	return trace.Range{First: end - qpack.Absolute(len(c.last().inserts)), End: end}
}

// delayView shows both tables, with the delayed inserts and the waiting request between them.
func (p *page) delayView() g.Node {
	c := p.connection
	now := c.trace.CountsAt(len(c.trace.Steps) - 1)
	action := ui.Button("button primary", "Back to the request", func() { p.showsDelay = false }, ui.TakesFocus)
	if c.waits() {
		action = ui.Button("button primary", "Deliver the packet", p.deliver, ui.TakesFocus)
	}
	return Section(ui.Key("delay"), ui.Classes("panel demo home-delay", ui.When(c.waits(), "waits")), ui.Named("A delayed packet"),
		c.tableView("The browser's table", now.Encoder), c.wireView(), c.tableView("The server's table", now.Decoder),
		Div(Class("demo-tools"), action,
			A(Href("#/learn/blocked-streams"), g.Text("Learn why streams block, and how to avoid it"))))
}

func (c connection) tableView(title string, table qpack.TableState) g.Node {
	fresh := c.newEntries()
	first := max(table.Oldest, max(fresh.End, shownEntries)-shownEntries)
	var rows g.Group
	for a := first; a < fresh.End; a++ {
		class, content := ui.When(a >= fresh.First, "post-base"), explain.FieldText(c.trace.Entries[a].Field, 80)
		if !table.Holds(a) {
			class, content = "blocked", "not here yet"
		}
		rows = append(rows, Li(ui.Key(ui.Number(a)+class), Class(class), g.If(table.Holds(a), Data("entry", ui.Number(a))),
			B(g.Text(ui.Number(a))), Span(g.Text(content))))
	}
	return Div(Class("demo-table"), H3(g.Text(title)), Ul(rows))
}

func (c connection) wireView() g.Node {
	lane := func(class, title, packet, state string) g.Node {
		return Div(Class("demo-lane "+class), ui.Span("title", title+" →"),
			Div(Class("home-track"), ui.Span("home-packet", packet)), ui.Span("state", state))
	}
	entries, stream := explain.Entries(c.trace.Dialect, c.newEntries()), "Stream "+ui.Number(c.last().section.Stream)
	insertState, requestTone, requestState := "delivered", "acknowledged", "✓ decoded"
	if c.waits() {
		insertState, requestTone, requestState = "delayed on the way", "blocked", "blocked: it needs "+entries
	}
	return Div(Class("demo-wire"),
		lane("inserts post-base", "Encoder stream", "Insert "+entries, insertState),
		lane(requestTone, stream, "The request", requestState))
}
