package comparepage

import (
	"slices"

	g "maragu.dev/gomponents"
	. "maragu.dev/gomponents/html"

	"github.com/qpacklab/qpacklab/internal/explain"
	"github.com/qpacklab/qpacklab/internal/simulate/comparison"
	"github.com/qpacklab/qpacklab/internal/ui"
)

// fewestToJudge is how many seeds must have been run before a summary is shown.
const fewestToJudge = 5

// summaryView gives what many seeds say.
func (c *comparer) summaryView() g.Node {
	type version struct {
		summary *comparison.Summary
		byDelay bool
	}
	s := c.summary
	if s == nil {
		return Div(ui.Key("no summary"), Class("many-seeds"), P(Class("headline"), g.Text("Running each contender over "+ui.Number(len(c.seeds()))+" seeds…")))
	}
	return ui.Memo("many seeds", version{s, c.byDelay}, func() g.Node {
		measure := func(title string, byDelay bool) g.Node {
			return ui.Button("button small", title, func() { c.byDelay = byDelay }, ui.Pressed(byDelay == c.byDelay))
		}
		return Div(ui.Key("many seeds"), Class("stack many-seeds"),
			Div(P(Class("headline"), g.Text(s.Headline())), P(Class("lead"), g.Text(s.WhyWaiting()+s.Caveats()+c.originalText()))),
			Div(Class("halves"),
				Section(Class("panel spread"), ui.Named("Bytes against waiting"),
					Div(Class("tools"), H3(g.Text("Bytes against")), measure("waiting", false), measure("whole delay", true)),
					c.scatter(s)),
				Section(Class("panel stack means"), ui.Named("Means"), meansTable(s), shortfalls(s))))
	})
}

func (c *comparer) originalText() string {
	if c.original() == nil {
		return ""
	}
	return " The original encoder sent " + explain.Grouped(c.original().Bytes) + " bytes."
}

func meansTable(s *comparison.Summary) g.Node {
	var longest float64
	for i := range comparison.Contenders {
		longest = max(longest, s.Mean(i, comparison.Delay), 1)
	}
	var rows g.Group
	for i := range comparison.Contenders {
		part := func(class string, m comparison.Measure) g.Node {
			return I(Class(class), Style("width:"+ui.Percent(s.Mean(i, m)/longest)))
		}
		mean := func(m comparison.Measure) string { return explain.Rounded(s.Mean(i, m)) }
		low, high := s.Spread(i, comparison.Waiting)
		rows = append(rows, Tr(Class("mean-row "+series(i)), Th(Scope("row"), nameOf(i)), Td(g.Text(mean(comparison.Bytes))),
			Td(g.Text(mean(comparison.Waiting)+" ms "), g.If(high > 0, Small(g.Text(explain.Rounded(low)+"–"+explain.Rounded(high))))),
			Td(g.Text(mean(comparison.Delay)+" ms")),
			Td(Div(Class("stacked-bar"), Title(mean(comparison.Sending)+" ms sending, "+mean(comparison.Resending)+" ms for its own losses"),
				part("sending", comparison.Sending), part("resending", comparison.Resending), part("blocked", comparison.Waiting)))))
	}
	sample := func(class, text string) g.Node { return Span(I(Class(class)), g.Text(text)) }
	return g.Group{
		H3(g.Text("Totals over all " + explain.Count(s.Lists, "list") + ", not per request")),
		Table(Class("data-table"), THead(Tr(Th(g.Text("Mean")), Th(g.Text("Bytes")), Th(g.Text("Waiting")), Th(ColSpan("2"), g.Text("Whole delay")))), TBody(rows)),
		Div(Class("chart-key"), sample("sending", "bandwidth and jitter"), sample("resending", "own losses"), sample("blocked", "waiting")),
		P(Class("hint"), g.Text("Waiting runs from a section's arrival until it can be read. The whole delay adds the time lost on the way.")),
	}
}

func shortfalls(s *comparison.Summary) g.Node {
	var notes g.Group
	for i := range slices.Backward(comparison.Contenders[:]) {
		if text := s.Shortfall(i); text != "" {
			notes = append(notes, P(B(g.Text(comparison.Contenders[i].String())), g.Text(" "+text)))
		}
	}
	return Div(Class("stack shortfalls"), g.If(len(notes) > 0, g.Group{H3(g.Text("Where QPACK loses to HPACK")), notes}))
}
