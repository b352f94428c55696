package comparepage

import (
	"strconv"
	"time"

	g "maragu.dev/gomponents"
	. "maragu.dev/gomponents/html"

	"github.com/qpacklab/qpacklab/app/internal/place"
	"github.com/qpacklab/qpacklab/internal/explain"
	"github.com/qpacklab/qpacklab/internal/simulate/comparison"
	"github.com/qpacklab/qpacklab/internal/ui"
	"github.com/qpacklab/qpacklab/qpack"
)

func (c *comparer) View() place.View {
	tab := func(page, title string) g.Node {
		return A(Href("#/compare/"+page), g.If(page == c.page, Aria("current", "page")), g.Text(title))
	}
	tabs := Nav(ui.Key("pages"), Class("switch"), ui.Named("Comparisons"), tab(strategiesPage, "Strategies"), tab(settingsPage, "Settings"), tab(dialectsPage, "Dialects"))
	leaf := func(title string, content ...g.Node) g.Node {
		return Div(ui.Key(c.page), Class("leaf"), TabIndex("0"), Role("group"), ui.Named(title), Div(H2(g.Text(title)), g.Group(content)))
	}
	if c.page == dialectsPage {
		return place.View{Side: g.Group{tabs, c.pair.sourceView()}, Drop: c.pair.openFiles, Traces: c.pair.traces[:], Main: leaf("The same bytes in two dialects", c.pair.view(c.env))}
	}
	title, results := "HPACK beside each QPACK strategy", c.strategies
	if c.page == settingsPage {
		title, results = "What capacity and blocking buy", c.sweeps
	}
	content := problem(c.setup.Dialect.Check(c.setup.Settings))
	if len(c.lists) == 0 {
		content = P(Class("empty"), g.Text("Type or open some header lists, or pick an example."))
	} else if content == nil {
		content = g.Group{c.progress(), results(), method()}
	}
	return place.View{Settings: c.settings(), Side: g.Group{tabs, c.sourceView(), c.network()}, Drop: c.openLists, Main: leaf(title, content)}
}

// setter returns a handler that stores a box's number in the setup. An empty box restores the default.
func (c *comparer) setter(number *uint64, first uint64) func(*uint64) {
	return func(n *uint64) {
		if *number = first; n != nil {
			*number = *n
		}
		c.restart()
	}
}

func (c *comparer) settings() g.Node {
	return place.Settings{
		Dialect: c.setup.Dialect, Settings: c.setup.Settings,
		SetDialect: func(d qpack.Dialect) {
			c.setup.Dialect = d
			c.restart()
		},
		SetMaxCapacity: c.setter(&c.setup.MaxCapacity, defaultSetup.MaxCapacity), SetMaxBlocked: c.setter(&c.setup.MaxBlocked, defaultSetup.MaxBlocked),
	}.View()
}

func (c *comparer) network() g.Node {
	var sliders g.Group
	for i, title := range [...]string{"Loss", "One-way latency", "Jitter", "Time between lists"} {
		k := parametersOf(&c.setup)[i]
		says, step := ui.Number(k.get())+" ms", "1"
		if k.time == nil {
			says, step = strconv.FormatFloat(float64(k.get())/10, 'f', -1, 64)+"%", "5"
		}
		sliders = append(sliders, slider(title, says, k.get(), k.least, k.most, func(text string) {
			_ = k.set(text) // A slider stays within its range.
			c.restart()
		}, Step(step)))
	}
	reseed := c.setter(&c.setup.Seed, defaultSetup.Seed)
	return Section(ui.Key("network"), Class("knobs"), ui.Named("Network"),
		Div(Class("heading"), H2(g.Text("Network")), Div(Class("tools"), Label(Class("hint"), g.Text("Seed "), ui.NumberBox("Seed", c.setup.Seed, reseed)),
			ui.Button("quiet", "Next seed", func() { reseed(new(c.setup.Seed + 1)) }))),
		sliders)
}

func slider(title, says string, value, least, most uint64, set func(string), more ...g.Node) g.Node {
	return Label(Class("knob"), Span(g.Text(title)), B(g.Text(says)),
		Input(Type("range"), ui.Named(title), Aria("valuetext", says), Min(ui.Number(least)), Max(ui.Number(most)), g.Group(more), Value(ui.Number(value)), ui.OnInput(set)))
}

// progress runs the pending trials, a batch at a time, for as long as it is in the view.
func (c *comparer) progress() g.Node {
	type slice int
	pending, total := c.pending()
	if len(pending) == 0 {
		return nil
	}
	done, action := ui.Number(total-len(pending)), "Cancel"
	if c.cancelled {
		action = "Resume"
	}
	return Div(ui.Key("progress"), Class("sweeping"),
		Progress(ui.Named("Runs made"), Max(ui.Number(total)), Value(done)), ui.Span("figures", done+" of "+explain.Count(total, "run")),
		ui.Button("button small", action, func() { c.cancelled = !c.cancelled }),
		g.If(!c.cancelled, ui.After(slice(c.batches), time.Millisecond, c.runBatch)))
}

func method() g.Node {
	return P(ui.Key("method"), Class("hint method"), B(g.Text("What is modelled. ")), g.Text("Each section is one packet, and meets the same loss and delay under every contender. A lost packet is sent again a round trip later. "+
		"HPACK is golang.org/x/net's, with the same capacity, and its sections must be read in the order written. "+
		"QPACK's inserts travel in packets of their own, which can be lost too; a stack that puts them in the section's packet waits less. "+
		"Waiting runs from a section's arrival until it can be read. There is no bandwidth limit, so extra bytes cost no time."))
}

func problem(err error) g.Node {
	if err == nil {
		return nil
	}
	return P(Class("note fault"), g.Text(explain.Sentence(err.Error())))
}

// series is the class that gives a contender its colour, shape and dashes.
func series(contender int) string { return "series-" + ui.Number(contender) }

func nameOf(contender int) g.Node {
	return Span(Class("contender "+series(contender)), I(Class("mark")), g.Text(comparison.Contenders[contender].String()))
}

// grouped writes a number with a comma between thousands.
func grouped(n uint64) string {
	if n < 1000 {
		return ui.Number(n)
	}
	return grouped(n/1000) + "," + ui.Number(1000 + n%1000)[1:]
}

func milliseconds(d time.Duration) string { return grouped(uint64(d.Milliseconds())) + " ms" }

func percent(fraction float64) string { return ui.Decimal(100*fraction) + "%" }

// shape is an SVG element, with attributes as names and values in turn.
func shape(name string, content g.Node, attributes ...string) g.Node {
	nodes := g.Group{content}
	for i := 0; i < len(attributes); i += 2 {
		nodes = append(nodes, g.Attr(attributes[i], attributes[i+1]))
	}
	return g.El(name, nodes)
}
