package playground

import (
	"slices"
	"time"

	g "maragu.dev/gomponents"
	. "maragu.dev/gomponents/html"

	"github.com/qpacklab/qpacklab/internal/explain"
	"github.com/qpacklab/qpacklab/internal/simulate/scenario"
	"github.com/qpacklab/qpacklab/internal/ui"
	"github.com/qpacklab/qpacklab/qpack"
)

// maxChoices bounds the names, streams and lines that a form offers.
const maxChoices = 40

func (p *playground) headersBox() g.Node {
	f := &p.forms
	return g.Group{
		ui.Memo("headers", f.headers, func() g.Node {
			return ui.TextBox("Header list", f.headers, f.editHeaders, ui.Key("headers"), Rows("4"), g.Attr("wrap", "off"),
				Placeholder("name: value lines, an HTTP/1 request, QIF or a HAR"))
		}),
		g.If(f.problem != "", P(Class("note fault"), Role("alert"), g.Text(f.problem))),
		g.Map(f.notes, func(note string) g.Node { return P(Class("hint"), g.Text(explain.Printable(note))) }),
	}
}

func (p *playground) sendForm() g.Node {
	f := &p.forms
	var names []string
	for _, field := range f.fields() {
		if len(names) < maxChoices && !slices.Contains(names, field.Name) {
			names = append(names, field.Name)
		}
	}
	title := "Send these"
	if len(f.lists) > 1 {
		title = "Send " + explain.Count(len(f.lists), "list")
	}
	streams := p.streamChoice()
	return g.Group{
		p.headersBox(),
		Div(ui.Key("secrets"), Class("secrets"), Role("group"), ui.Named("Never index"), Span(Class("hint"), g.Text("Never index")),
			g.Map(names, func(name string) g.Node {
				return ui.Button("", explain.Clip(name, nameClip), func() { f.secret[name] = !f.secret[name] }, ui.Pressed(f.secret[name]))
			})),
		Div(ui.Key("go"), Class("pair"), streams,
			ui.Button("button", title, func() { p.sendLists(f.lists, f.secret, f.stream) }, g.If(len(f.lists) == 0, Disabled()))),
	}
}

// streamChoice offers a new stream, or trailers on one of the latest. It forgets
// a choice that is no longer on offer.
func (p *playground) streamChoice() g.Node {
	const fresh = ^qpack.StreamID(0)
	streams, chosen := []qpack.StreamID{fresh}, fresh
	for _, s := range slices.Backward(p.run.Trace.Sections) {
		if len(streams) < maxChoices && s.Sent <= p.at.Step && !s.Abandoned && !slices.Contains(streams, s.Stream) {
			streams = append(streams, s.Stream)
		}
	}
	if s := p.forms.stream; s != nil && slices.Contains(streams, *s) {
		chosen = *s
	} else {
		p.forms.stream = nil
	}
	return ui.Choice("Send on", streams, chosen, func(s qpack.StreamID) string {
		if s == fresh {
			return "On a new stream"
		}
		return "As trailers of stream " + ui.Number(s)
	}, func(s qpack.StreamID) {
		if p.forms.stream = &s; s == fresh {
			p.forms.stream = nil
		}
	})
}

func (p *playground) insertForm() g.Node {
	f := &p.forms
	m, err := f.insertMove()
	var forecast g.Node
	if err != nil {
		forecast = ui.Span("forecast fault", explain.Sentence(err.Error()))
	} else {
		forecast = g.Group{ui.Span("forecast", "Takes "+explain.Count(m.Field.Size(), "byte")+". "), p.forecast(m)}
	}
	return g.Group{
		Form(Class("pair"), ui.OnSubmit(func() {
			if err == nil {
				p.insert(m)
			}
		}),
			Input(Type("text"), Class("code"), ui.Named("Entry to insert"), Value(f.entry), AutoComplete("off"), g.Attr("spellcheck", "false"),
				g.Attr("autocapitalize", "off"), ui.OnInput(func(text string) { f.entry = text })),
			Button(Type("submit"), Class("button"), g.If(err != nil, Disabled()), g.Text("Insert it"))),
		P(Class("steady"), forecast),
		P(Class("hint"), g.Text("Click a row of the encoder's table to duplicate it, or to ask why it is still there. Drag the table's capacity to shrink it.")),
	}
}

// The ends of the network's sliders. The text can go further.
const (
	longestLatency = 200 // ms
	longestJitter  = 100 // ms
	heaviestLoss   = 50  // percent
	firstCredit    = 48  // bytes: about one request of the shop
)

func (p *playground) networkForm() g.Node {
	n := p.run.Scenario.Network
	set := func(gesture string, change func(*scenario.Network)) {
		p.change(gesture, func(s *scenario.Scenario) { change(&s.Network) })
	}
	drag := func(name string, value, least, most uint64, reading string, change func(*scenario.Network, uint64)) g.Node {
		return slider(name, value, least, most, reading,
			func(v uint64) { set(name, func(n *scenario.Network) { change(n, v) }) }, func() { p.gesture = "" })
	}
	box := func(name string, value, least uint64, change func(*scenario.Network, uint64)) g.Node {
		return ui.NumberBox(name, value, func(v *uint64) {
			if v != nil && *v < 1<<62 {
				set("", func(n *scenario.Network) { change(n, max(*v, least)) })
			}
		})
	}
	return g.Group{
		drag("Latency", uint64(n.Latency.Milliseconds()), 1, longestLatency, explain.Time(n.Latency),
			func(n *scenario.Network, v uint64) { n.Latency = time.Duration(v) * time.Millisecond }),
		drag("Jitter", uint64(n.Jitter.Milliseconds()), 0, longestJitter, explain.Time(n.Jitter),
			func(n *scenario.Network, v uint64) { n.Jitter = time.Duration(v) * time.Millisecond }),
		drag("Loss", n.Loss/10, 0, heaviestLoss, scenario.Percent(n.Loss), func(n *scenario.Network, v uint64) { n.Loss = 10 * v }),
		Div(ui.Key("seed"), Class("option"), Span(g.Text("Seed")), box("Seed", n.Seed, 0, func(n *scenario.Network, v uint64) { n.Seed = v }),
			ui.Button("button small", "Next seed", func() { set("", func(n *scenario.Network) { n.Seed = (n.Seed + 1) % (1 << 62) }) })),
		Div(ui.Key("credit"), Class("option"),
			checkbox("Limit flow-control credit", n.Credit > 0, func(on bool) {
				set("", func(n *scenario.Network) {
					if n.Credit = 0; on {
						n.Credit = firstCredit
					}
				})
			}),
			g.If(n.Credit > 0, box("Credit in bytes", n.Credit, 1, func(n *scenario.Network, v uint64) { n.Credit = v }))),
		g.If(n.Credit > 0, Div(ui.Key("ignored"), Class("option"), checkbox("The encoder ignores it, and may deadlock", n.CreditIgnored, func(on bool) {
			set("", func(n *scenario.Network) { n.CreditIgnored = on })
		}))),
		P(ui.Key("hint"), Class("hint"), g.Text("Click a chunk to hold, delay or lose it.")),
	}
}

func checkbox(title string, on bool, set func(bool)) g.Node {
	return Label(Input(Type("checkbox"), g.If(on, Checked()), ui.OnChange(func(value string) { set(value != "") })), g.Text(title))
}
