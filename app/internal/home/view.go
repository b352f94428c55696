package home

import (
	g "maragu.dev/gomponents"
	. "maragu.dev/gomponents/html"

	"github.com/qpacklab/qpacklab/app/internal/link"
	"github.com/qpacklab/qpacklab/app/internal/place"
	"github.com/qpacklab/qpacklab/internal/explain"
	"github.com/qpacklab/qpacklab/internal/ui"
)

const firstLesson = "why-not-hpack"

func (p *page) View() place.View {
	headline, lead := p.headline()
	demo := p.requestView
	if p.showsDelay {
		demo = p.delayView
	}
	return place.View{
		Main: Div(Class("home"),
			Div(Class("home-headline"), Aria("live", "polite"), H2(g.Text(headline)), P(g.Text(lead))),
			demo(), p.waysIn(), place.LiveInvitation()),
		Drop: p.inspectFiles,
	}
}

// headline says what the last request showed, and what to try next.
func (p *page) headline() (headline, lead string) {
	c := p.connection
	size := explain.Count(c.last().size, "byte")
	switch entries := explain.Entries(c.run.Trace.Dialect, c.newEntries()); {
	case p.showsDelay && c.waits() && p.changedPath:
		return "The request has arrived, but it has to wait",
			"Only a new value can be late, so we changed :path to " + p.fields[pathRow].Value + ". The request needs it as " + entries + "."
	case p.showsDelay && c.waits():
		return "The request has arrived, but it has to wait",
			"It refers to " + entries + ", in a packet that is late. Only this stream is blocked."
	case p.showsDelay:
		return "The tables match again, and the request goes on",
			"That wait is what QPACK risks to save bytes. An encoder chooses how often to risk it."
	case len(c.last().inserts) > 0:
		return "With something new to store, it takes " + size,
			"Both ends now keep " + entries + " in their tables. Send it again, and watch it shrink."
	}
	return "HTTP/3 sends this request's headers in " + size,
		"QPACK does it, by keeping one table at each end. Change a value and send it again."
}

func (p *page) waysIn() g.Node {
	way := func(title, about string, content ...g.Node) g.Node {
		return Section(Class("panel"), H3(g.Text(title)), P(g.Text(about)), g.Group(content))
	}
	inspect := func(text string) {
		p.env.Go(link.Route{Place: "inspect", Params: map[string]string{"typed": ""}, Text: text})
	}
	return Div(ui.Key("ways in"), Class("ways-in"),
		way("Learn how it works", "Short lessons and challenges that you play, not read. All you need to know is HTTP.",
			A(Class("button primary first-lesson"), Href("#/learn/"+firstLesson), Data("lesson", firstLesson), g.Text("Start the first lesson ›"))),
		way("Decode your bytes", "Nothing leaves this page.", ui.FilePicker("Open file", p.inspectFiles),
			ui.TextBox("Bytes", "", inspect, Rows("2"), Placeholder("Paste hex, a log or Wireshark text, or drop a capture"))),
		way("Break a connection", "Be the encoder and the network: block a stream, or evict an entry.",
			A(Class("button"), Href("#/playground"), g.Text("Open the Playground ›"))))
}
