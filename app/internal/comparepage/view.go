package comparepage

import (
	"time"

	g "maragu.dev/gomponents"
	. "maragu.dev/gomponents/html"

	"github.com/qpacklab/qpacklab/app/internal/place"
	"github.com/qpacklab/qpacklab/internal/explain"
	"github.com/qpacklab/qpacklab/internal/simulate/comparison"
	"github.com/qpacklab/qpacklab/internal/ui"
	"github.com/qpacklab/qpacklab/qpack"
	"github.com/qpacklab/qpacklab/qpack/trace"
)

func (c *comparer) View() place.View {
	tab := func(page, title string) g.Node {
		return A(Href("#/compare/"+page), g.If(page == c.page, Aria("current", "page")), g.Text(title))
	}
	tabs := Nav(ui.Key("pages"), Class("switch"), ui.Named("Comparisons"),
		tab(strategiesPage, "Strategies"), tab(capacityPage, "What if"), tab(settingsPage, "Settings"), tab(dialectsPage, "Dialects"))
	leaf := func(title string, content ...g.Node) g.Node {
		return Div(ui.Key(c.page), Class("leaf"), TabIndex("0"), Role("group"), ui.Named(title), Div(Class("stack"), H2(g.Text(title)), g.Group(content)))
	}
	if c.page == dialectsPage {
		return place.View{Side: g.Group{tabs, c.pair.sourceView()}, Drop: c.pair.openFiles, Traces: c.pair.traces[:], Main: leaf("The same bytes in two dialects", c.pair.view(c.env))}
	}
	title, results := "Drop a packet. Who waits for it?", c.strategies
	switch c.page {
	case settingsPage:
		title, results = "What capacity and blocking buy", c.sweeps
	case capacityPage:
		title, results = "What if the table were another size?", c.capacities
	}
	content := problem(c.setup.Dialect.Check(c.setup.Settings))
	if r := c.reading; r.task != nil {
		content = P(Class("empty"), g.Text("Reading the replay…"), r.task.Run(r.done))
	} else if len(c.Lists) == 0 {
		content = P(Class("empty"), g.Text("Type or open some header lists, or pick an example."))
	} else if content == nil {
		// The strategies open on a picture that needs no runs, and so have their progress further down.
		content = g.Group{g.If(c.page != strategiesPage, g.Group{c.progress(), c.chunksNote()}), results(), c.method()}
	}
	view := place.View{Settings: c.settings(), Side: g.Group{tabs, c.sourceView(), c.network()}, Drop: c.openLists, Main: leaf(title, content)}
	if c.replay != nil {
		view.Traces = []*trace.Trace{c.replay.Trace}
	} else if c.reading.task != nil { // Share must not take the text for decoded.
		view.Traces = []*trace.Trace{{Conversation: &trace.Conversation{}, Status: trace.Incomplete}}
	}
	return view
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
	return Div(ui.Key("progress"), Class("panel tools sweeping"),
		Progress(ui.Named("Runs made"), Max(ui.Number(total)), Value(done)), ui.Span("figures", done+" of "+explain.Count(total, "run")),
		ui.Button("button small", action, func() { c.cancelled = !c.cancelled }),
		g.If(!c.cancelled, ui.After(slice(c.batches), time.Millisecond, c.runBatch)))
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

func milliseconds(d time.Duration) string { return explain.Grouped(uint64(d.Milliseconds())) + " ms" }
