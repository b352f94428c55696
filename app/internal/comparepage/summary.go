package comparepage

import (
	"cmp"
	"math"
	"slices"

	g "maragu.dev/gomponents"
	. "maragu.dev/gomponents/html"

	"github.com/qpacklab/qpacklab/app/internal/experiment"
	"github.com/qpacklab/qpacklab/internal/explain"
	"github.com/qpacklab/qpacklab/internal/simulate/comparison"
	"github.com/qpacklab/qpacklab/internal/ui"
)

// fewestToJudge is how many seeds must have been run before a summary is shown.
const fewestToJudge = 5

// summaryView leads the page with what many seeds say.
func (c *comparer) summaryView() g.Node {
	type version struct {
		summary *comparison.Summary
		byDelay bool
	}
	s := c.summary
	if s == nil {
		return Div(ui.Key("no summary"), Class("many-seeds pending"), P(Class("headline"), g.Text("Running each contender over "+ui.Number(len(c.seeds()))+" seeds…")))
	}
	return ui.Memo("many seeds", version{s, c.byDelay}, func() g.Node {
		measure := func(title string, byDelay bool) g.Node {
			return ui.Button("button small", title, func() { c.byDelay = byDelay }, ui.Pressed(byDelay == c.byDelay))
		}
		return Div(ui.Key("many seeds"), Class("many-seeds"),
			Div(P(Class("headline"), g.Text(s.Headline())), P(Class("lead"), g.Text(s.DelayText()+c.originalText()))),
			Div(Class("halves"),
				Section(Class("panel spread"), ui.Named("Bytes against waiting"),
					Div(Class("heading"), H3(g.Text("Bytes against")), Div(Class("tools"), measure("waiting", false), measure("whole delay", true))),
					c.scatter(s)),
				Section(Class("panel means"), ui.Named("Means"), meansTable(s), shortfalls(s))))
	})
}

func (c *comparer) originalText() string {
	if c.original() == nil {
		return ""
	}
	return " The original encoder sent " + explain.Grouped(c.original().Bytes) + " bytes."
}

// scatter draws a dot for each run, and each contender's mean and spread. Bytes are on a logarithmic scale.
func (c *comparer) scatter(s *comparison.Summary) g.Node {
	up, unit := comparison.Waiting, "ms of waiting"
	if c.byDelay {
		up, unit = comparison.Delay, "ms of delay"
	}
	least, most, highest := math.Inf(1), 0.0, 0.0
	for i := range comparison.Contenders {
		_, high := s.Spread(i, up)
		bytes := s.Mean(i, comparison.Bytes)
		least, most, highest = min(least, bytes), max(most, bytes), max(highest, high, s.Mean(i, up))
	}
	if o := c.original(); o != nil {
		least, most = min(least, float64(o.Bytes)), max(most, float64(o.Bytes))
	}
	least, most = max(least, 1)/1.2, max(most, 1)*1.4
	top := float64(ui.RoundUp(uint64(highest * 1.1)))
	x := func(bytes float64) float64 { return min(max(math.Log(bytes/least)/math.Log(most/least), 0), 1) }
	across := func(bytes float64) string { return ui.Percent(x(bytes)) }
	down := func(ms float64) string { return ui.Percent(1 - min(ms/top, 1)) }

	var drawing, marks g.Group
	for _, ms := range [...]float64{0, top / 2, top} {
		drawing = append(drawing, line("rule", "0", down(ms), "100%", down(ms)), ui.Shape("text", g.Text(experiment.Rounded(ms)), "x", "-5", "y", down(ms)))
	}
	for n, last := ui.RoundUp(uint64(least)+1), -1.0; float64(n) < most; n = ui.RoundUp(n + 1) {
		if at := x(float64(n)); at-last > 0.16 {
			last, drawing = at, append(drawing, ui.Shape("text", g.Text(explain.Grouped(n)), "class", "below", "x", ui.Percent(at), "y", "100%", "dy", "16"))
		}
	}
	if o := c.original(); o != nil {
		at := across(float64(o.Bytes))
		drawing = append(drawing, line("original", at, "0", at, "100%"), ui.Shape("text", g.Text("original"), "class", "below original", "x", at, "y", "-7"))
	}
	var labels []label
	for i := range comparison.Contenders {
		var dots g.Group
		for _, run := range s.Runs {
			if up(run[i]) <= top {
				dots = append(dots, ui.Shape("circle", nil, "r", "2", "cx", across(comparison.Bytes(run[i])), "cy", down(up(run[i]))))
			}
		}
		bytes, mean := s.Mean(i, comparison.Bytes), s.Mean(i, up)
		low, high := s.Spread(i, up)
		drawing = append(drawing, ui.Shape("g", g.Group{dots, line("whisker", across(bytes), down(low), across(bytes), down(high))}, "class", series(i)))
		marks = append(marks, Span(Class("mean "+series(i)), Style("left:"+across(bytes)+";top:"+down(mean)), I(Class("mark"))))
		labels = append(labels, label{i, x(bytes), mean / top})
	}
	for _, l := range spaced(labels) {
		marks = append(marks, Span(ui.Classes("mean-label", series(l.contender), ui.When(l.x > 0.85, "leftward")),
			Style("left:"+ui.Percent(l.x)+";top:"+ui.Percent(1-l.y)), g.Text(comparison.Contenders[l.contender].String())))
	}
	return Figure(Small(g.Text(unit+", over all "+explain.Count(s.Lists, "list"))),
		Div(Class("plot"), Aria("hidden", "true"), SVG(drawing), marks),
		FigCaption(Small(g.Text("Bytes sent, on a logarithmic scale. A dot is one seed, a mark the mean, and a bar holds 8 seeds in 10."))))
}

// A label names a contender at a place in a chart, from 0 to 1 and from its bottom left.
type label struct {
	contender int
	x, y      float64
}

// spaced moves labels up and aside until none covers another, or a neighbour's mark.
func spaced(labels []label) []label {
	const width, height, beside = 0.22, 0.075, 0.08
	slices.SortStableFunc(labels, func(a, b label) int { return cmp.Compare(a.y, b.y) })
	marks := slices.Clone(labels)
	for i := range labels {
		l := &labels[i]
		l.y = max(l.y, height/2)
		for _, mark := range marks {
			if mark.x > l.x && mark.x-marks[i].x < beside {
				l.x = mark.x
			}
		}
		for _, lower := range labels[:i] {
			if math.Abs(lower.x-l.x) < width {
				l.y = max(l.y, lower.y+height)
			}
		}
	}
	return labels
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
		mean := func(m comparison.Measure) string { return experiment.Rounded(s.Mean(i, m)) }
		low, high := s.Spread(i, comparison.Waiting)
		rows = append(rows, Tr(Class("mean-row "+series(i)), Th(Scope("row"), nameOf(i)), Td(g.Text(mean(comparison.Bytes))),
			Td(g.Text(mean(comparison.Waiting)+" ms "), g.If(high > 0, Small(g.Text(experiment.Rounded(low)+"–"+experiment.Rounded(high))))),
			Td(g.Text(mean(comparison.Delay)+" ms")),
			Td(Div(Class("gauge"), Title(mean(comparison.Sending)+" ms sending, "+mean(comparison.Resending)+" ms for its own losses"),
				part("sending", comparison.Sending), part("resending", comparison.Resending), part("blocked", comparison.Waiting)))))
	}
	sample := func(class, text string) g.Node { return Span(I(Class(class)), g.Text(text)) }
	return g.Group{
		Table(Class("grid"), THead(Tr(Th(g.Text("Mean")), Th(g.Text("Bytes")), Th(g.Text("Waiting")), Th(ColSpan("2"), g.Text("Whole delay")))), TBody(rows)),
		Div(Class("samples delay-key"), sample("sending", "bandwidth and jitter"), sample("resending", "own losses"), sample("blocked", "waiting")),
	}
}

func shortfalls(s *comparison.Summary) g.Node {
	var notes g.Group
	for i := range slices.Backward(comparison.Contenders[:]) {
		if text := s.Shortfall(i); text != "" {
			notes = append(notes, P(B(g.Text(comparison.Contenders[i].String())), g.Text(" "+text)))
		}
	}
	return g.If(len(notes) > 0, Div(Class("shortfalls"), H3(g.Text("Where QPACK loses to HPACK")), notes))
}
