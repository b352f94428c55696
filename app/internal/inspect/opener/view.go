package opener

import (
	g "maragu.dev/gomponents"
	. "maragu.dev/gomponents/html"

	"github.com/qpacklab/qpacklab/internal/ui"
)

// Prompting reports whether the Prompt has something to say.
func (p *Panel) Prompting() bool { return p.opening != nil || p.guideOpen }

// Prompt goes at the top of the left panel: progress, or what is still needed.
func (p *Panel) Prompt() g.Node {
	return g.Group{
		Div(ui.Key("opening"), Class("opening"), Role("status"), g.Iff(p.opening != nil, p.openingCard)),
		g.Iff(p.guideOpen, p.guide),
	}
}

func (p *Panel) openingCard() g.Node {
	o := p.opening
	card := func(tone, title string, content ...g.Node) g.Node {
		return Div(Class("stack note "+tone), B(g.Text(title)), g.Group(content))
	}
	tools := func(first g.Node) g.Node {
		return Div(Class("tools"), first, ui.Button("quiet", "How to capture", func() { p.guideOpen = true }), ui.Button("quiet", "Dismiss", p.dismiss))
	}
	switch {
	case o.cancel != nil:
		bar := Progress(ui.Named("Reading"), g.Iff(o.read > 0, func() g.Node { return g.Group{Value(ui.Number(o.read)), Max(ui.Number(o.size()))} }))
		return card("relative", "Reading "+o.name, Div(Class("tools"), bar, ui.Button("button small", "Cancel", p.dismiss)))
	case o.problem == "":
		return card("relative", "The key log is ready", P(g.Text("Now drop its capture or NetLog. "+keysPromise)), tools(ui.FilePicker("Open capture", p.openKeyLogs)))
	case o.needsKeys:
		return card("post-base", o.name+" needs its key log", P(g.Text(o.problem)), P(g.Text("Drop the key log anywhere on the page. "+keysPromise)), tools(ui.FilePicker("Open key log", p.openKeyLogs)))
	}
	return card("fault", o.name+" gave no QPACK", P(g.Text(o.problem)), tools(nil))
}

const keysPromise = "Key logs are never stored, sent or put in a link."

// Tools lets the user choose a connection of the recording on the stage, and add the keys that it lacks.
func (p *Panel) Tools() g.Node {
	s := p.shown
	if !p.onStage {
		return nil
	}
	return g.Group{
		g.If(len(s.Connections)+len(s.Unread) > 1, ui.Memo("connections", &s.Connections[s.connection], p.connectionChoice)),
		g.If(s.NeedsKeys, Span(ui.Key("add keys"), ui.FilePicker("Add keys", p.openKeyLogs))),
	}
}

// maxUnread is how many of the connections that gave no QPACK are listed.
const maxUnread = 100

func (p *Panel) connectionChoice() g.Node {
	s := p.shown
	items := make(g.Group, len(s.Connections))
	for i, c := range s.Connections {
		items[i] = Option(Value(ui.Number(i+1)), g.If(i == s.connection, Selected()),
			Title(c.Detail), g.Text(ui.Number(i+1)+" of "+ui.Number(len(s.Connections))+": "+c.Name))
	}
	for _, c := range s.Unread[:min(len(s.Unread), maxUnread)] {
		items = append(items, Option(Disabled(), g.Text("Not read: "+c.Cause)))
	}
	if more := len(s.Unread) - maxUnread; more > 0 {
		items = append(items, Option(Disabled(), g.Text("Not read: "+ui.Number(more)+" more")))
	}
	return Select(ui.Key("connections"), Class("connection-choice"), ui.Named("Connection"),
		Title("Connection from "+s.Connections[s.connection].Detail), items, ui.OnChange(func(value string) {
			for i := range s.Connections {
				if value == ui.Number(i+1) {
					s.choose(i, s.direction)
					p.show(s.text, false)
				}
			}
		}))
}

// ExportItems are the Panel's part of the Export menu: a transcript of each direction.
func (p *Panel) ExportItems() (items g.Group) {
	s := p.shown
	if !p.onStage {
		return nil
	}
	for i, d := range s.Connections[s.connection].Directions {
		items = append(items, ui.MenuItem("Transcript of the "+d.Sender, "Its bytes as text, without keys or bodies", func() {
			p.env.Download("connection-"+ui.Number(s.connection+1)+"-"+d.Sender+".txt", "text/plain", []byte(s.transcript(i)))
		}))
	}
	return items
}
