package comparepage

import (
	"cmp"
	"math"
	"slices"

	g "maragu.dev/gomponents"
	. "maragu.dev/gomponents/html"

	"github.com/qpacklab/qpacklab/internal/explain"
	"github.com/qpacklab/qpacklab/internal/simulate/comparison"
	"github.com/qpacklab/qpacklab/internal/ui"
)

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
	least, most = max(least, 1)/1.2, max(most, 1)*1.8
	top := float64(ui.RoundUp(uint64(highest * 1.1)))
	x := func(bytes float64) float64 { return min(max(math.Log(bytes/least)/math.Log(most/least), 0), 1) }
	across := func(bytes float64) string { return ui.Percent(x(bytes)) }
	down := func(ms float64) string { return ui.Percent(1 - min(ms/top, 1)) }

	var drawing, marks g.Group
	for _, ms := range [...]float64{0, top / 2, top} {
		drawing = append(drawing, line("rule", "0", down(ms), "100%", down(ms)), ui.Shape("text", g.Text(explain.Rounded(ms)), "x", "-5", "y", down(ms)))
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
	above := 0
	for i := range comparison.Contenders {
		var dots g.Group
		for _, run := range s.Runs {
			if up(run[i]) <= top {
				dots = append(dots, ui.Shape("circle", nil, "r", "2", "cx", across(comparison.Bytes(run[i])), "cy", down(up(run[i]))))
			} else {
				above++
			}
		}
		bytes, mean := s.Mean(i, comparison.Bytes), s.Mean(i, up)
		low, high := s.Spread(i, up)
		drawing = append(drawing, ui.Shape("g", g.Group{dots, line("whisker", across(bytes), down(low), across(bytes), down(high))}, "class", series(i)))
		marks = append(marks, Span(Class("mean "+series(i)), Style("left:"+across(bytes)+";top:"+down(mean)), I(Class("mark"))))
		labels = append(labels, label{contender: i, x: x(bytes), y: mean / top})
	}
	for _, l := range spaced(labels) {
		marks = append(marks, Span(ui.Classes("mean-label", series(l.contender), ui.When(l.leftward, "leftward")),
			Style("left:"+ui.Percent(l.x)+";top:"+ui.Percent(1-l.y)), g.Text(comparison.Contenders[l.contender].String())))
	}
	return Figure(Small(g.Text(unit+", over all "+explain.Count(s.Lists, "list")+ui.When(above > 0, " · "+explain.Count(above, "run")+" above the chart"))),
		Div(Class("plot"), Aria("hidden", "true"), SVG(drawing), marks),
		FigCaption(Small(g.Text("Bytes sent, on a log scale. Lower left is better. "+
			"A dot is one seed, a mark is the mean, and a bar covers 8 seeds in 10."))))
}

// A label names a contender at a place in a chart, from 0 to 1 and from its bottom left.
type label struct {
	contender int
	x, y      float64
	leftward  bool // whether the text ends at x, and does not start there
}

// labelWidth and labelHeight are about the share of a chart that a label takes.
const labelWidth, labelHeight = 0.25, 0.075

func (l label) middle() float64 {
	if l.leftward {
		return l.x - labelWidth/2
	}
	return l.x + labelWidth/2
}

// spaced moves labels aside of the marks that are next to their own, and up until none covers another.
func spaced(marks []label) []label {
	const nextTo = 0.08
	rightmost := slices.MaxFunc(marks, func(a, b label) int { return cmp.Compare(a.x, b.x) }).x
	slices.SortStableFunc(marks, func(a, b label) int { return cmp.Compare(a.y, b.y) })
	labels := slices.Clone(marks)
	for i := range labels {
		l := &labels[i]
		l.y, l.leftward = max(l.y, labelHeight/2), l.x > 0.5 && l.x < rightmost
		for _, mark := range marks {
			if math.Abs(mark.x-marks[i].x) < nextTo && (mark.x < l.x) == l.leftward {
				l.x = mark.x
			}
		}
		for _, lower := range labels[:i] {
			if math.Abs(lower.middle()-l.middle()) < labelWidth {
				l.y = max(l.y, lower.y+labelHeight)
			}
		}
	}
	return labels
}
