package experiment

import (
	"math"
	"slices"
	"strconv"
	"strings"
	"time"

	g "maragu.dev/gomponents"
	. "maragu.dev/gomponents/html"

	"github.com/qpacklab/qpacklab/internal/explain"
	"github.com/qpacklab/qpacklab/internal/simulate/whatif"
	"github.com/qpacklab/qpacklab/internal/ui"
)

// BatchSize is how much is encoded between two drawings, in bytes of entry size.
const BatchSize = 400 << 10

// A CurvePanel draws a capacity curve, and works it out for as long as it is in the view.
type CurvePanel struct {
	Curve *whatif.Curve
	// Capacity is the present maximum, and SetCapacity is called as the user drags it.
	Capacity    uint64
	SetCapacity func(uint64)
	// Original, if not nil, is marked on the charts of bytes and evictions.
	Original *whatif.Outline
}

// A strip is one of the panel's charts.
type strip struct {
	title, unit, class string
	of                 func(whatif.Point) float64
	original           func(*whatif.Outline) int // nil if the original cannot be compared
}

var strips = [...]strip{
	{"Bytes sent", "", "curve-bytes", func(p whatif.Point) float64 { return p.Bytes }, func(o *whatif.Outline) int { return o.Bytes }},
	{"Evictions", "", "curve-evictions", func(p whatif.Point) float64 { return p.Evictions }, func(o *whatif.Outline) int { return o.Evictions }},
	{"Waiting", " ms", "curve-waiting", func(p whatif.Point) float64 { return p.Waiting }, nil},
}

// Verdict names the smallest table that gets 95% of the saving, and then gives the figures behind that.
func (p CurvePanel) Verdict() (answer, figures string) {
	if set := p.Curve.Override; set != nil {
		return "A move sets the capacity to " + explain.Grouped(*set) + ", whatever the maximum, so this curve cannot advise a size.",
			"Every point includes that move. Where the maximum is smaller, the move is refused."
	}
	enough, known := p.Curve.Enough()
	if !known {
		return "Trying " + ui.Number(len(p.Curve.Stops)) + " capacities…", ""
	}
	none, best := p.Curve.Points[0], p.Curve.Best()
	conditions := "With " + p.Curve.Conditions() + ", "
	if enough.Capacity == 0 {
		return conditions + "no table up to " + explain.Grouped(p.Curve.Top()) + " bytes saves anything on these lists.",
			"With no table they take " + explain.Rounded(none.Bytes) + " bytes." + p.originalText(best)
	}
	return conditions + "a table of " + explain.Grouped(enough.Capacity) + " bytes is the smallest found that gets 95% of the saving.",
		"It sends " + ui.When(p.Curve.Seeds > 1, "a mean of ") + explain.Rounded(enough.Bytes) + " bytes, against " + explain.Rounded(none.Bytes) +
			" with no table and " + explain.Rounded(best.Bytes) + " with one of " + explain.Grouped(best.Capacity) + "." + p.originalText(best)
}

// originalText sets the original encoder beside the curve's best point.
func (p CurvePanel) originalText(best whatif.Point) string {
	o := p.Original
	if o == nil {
		return ""
	}
	return " The original encoder sent " + explain.Grouped(o.Bytes) + " bytes at capacity " + explain.Grouped(o.Capacity) +
		ui.When(float64(o.Bytes) < best.Bytes, ", which this one does not match at any capacity on this network") + "."
}

// View draws the charts, with a slider over all of them.
func (p CurvePanel) View() g.Node {
	type batch struct {
		curve  *whatif.Curve
		points int
	}
	c := p.Curve
	now, known := c.At(p.Capacity)
	at := c.Position(p.Capacity)
	drag := func(text string) {
		if stop, err := strconv.Atoi(text); err == nil && stop >= 0 && stop < len(c.Stops) {
			p.SetCapacity(c.Stops[stop])
		}
	}
	return Div(ui.Key("curve"), Class("curve"), Aria("busy", strconv.FormatBool(!c.Done())),
		g.Map(strips[:], func(s strip) g.Node { return p.strip(s, now, known) }),
		Div(Class("curve-readout"), Span(g.Text("Max capacity")), B(g.Text(explain.Grouped(p.Capacity)))),
		Div(Class("curve-scale"), p.scale()),
		Div(Class("curve-handle"),
			Input(Type("range"), ui.Named("Capacity"), Aria("valuetext", explain.Count(p.Capacity, "byte")), Min("0"), Max(ui.Number(len(c.Stops)-1)),
				Value(ui.Number(int(math.Round(at*float64(len(c.Stops)-1))))), ui.OnInput(drag)),
			I(Class("curve-now"), Style("left:"+ui.Percent(at))), p.enoughMark()),
		g.If(!c.Done(), ui.After(batch{c, len(c.Points)}, time.Millisecond, func() { c.Advance(BatchSize) })))
}

func (p CurvePanel) enoughMark() g.Node {
	enough, known := p.Curve.Enough()
	if !known || enough.Capacity == 0 || p.Curve.Override != nil {
		return nil
	}
	at := p.Curve.Position(enough.Capacity)
	return Div(Class("curve-enough acknowledged"), Style("left:"+ui.Percent(at)),
		ui.Button("", "95% at "+explain.Grouped(enough.Capacity), func() { p.SetCapacity(enough.Capacity) },
			Title("Use the smallest table that gets 95% of the saving")))
}

func (p CurvePanel) strip(s strip, now whatif.Point, known bool) g.Node {
	var most float64
	for _, point := range p.Curve.Points {
		most = max(most, s.of(point))
	}
	marked := p.Original != nil && s.original != nil
	if marked {
		most = max(most, float64(s.original(p.Original)))
	}
	top := float64(ui.RoundUp(uint64(math.Ceil(most))))
	place := func(capacity uint64, value float64) g.Node {
		return Style("left:" + ui.Percent(p.Curve.Position(capacity)) + ";top:" + ui.Percent(1-value/top))
	}
	var points []string
	for _, point := range p.Curve.Points {
		points = append(points, ui.Decimal(100*p.Curve.Position(point.Capacity))+","+ui.Decimal(100-100*s.of(point)/top))
	}
	outline, readout, marks := strings.Join(points, " "), "…", g.Group{}
	if marked {
		value := s.original(p.Original)
		marks = append(marks, Span(ui.Key("original"), ui.Classes("curve-original", ui.When(p.Curve.Position(p.Original.Capacity) > 0.7, "leftward")),
			place(p.Original.Capacity, float64(value)), Span(g.Text("original: "+explain.Grouped(value)))))
	}
	if known {
		readout, marks = explain.Rounded(s.of(now))+s.unit, append(marks, I(ui.Key("dot"), Class("curve-dot"), place(now.Capacity, s.of(now))))
	}
	return g.Group{
		Div(Class("curve-readout "+s.class), Span(g.Text(s.title)), B(g.Text(readout), Small(g.Text(p.Curve.Basis())))),
		Div(Class("curve-plot "+s.class), Small(Span(g.Text(explain.Rounded(top))), Span(g.Text("0"))),
			SVG(Aria("hidden", "true"), g.Attr("viewBox", "0 0 100 100"), g.Attr("preserveAspectRatio", "none"),
				ui.Shape("polygon", nil, "points", "0,100 "+outline+" 100,100"), ui.Shape("polyline", nil, "points", outline)), marks),
	}
}

// scale labels no table, and every power of two.
func (p CurvePanel) scale() g.Node {
	powers := slices.DeleteFunc(slices.Clone(p.Curve.Stops), func(n uint64) bool { return n&(n-1) != 0 })
	return g.Map(powers, func(n uint64) g.Node {
		label := ui.Number(n)
		if n >= 1024 {
			label = ui.Number(n/1024) + "K"
		}
		return Small(Style("left:"+ui.Percent(p.Curve.Position(n))), g.Text(label))
	})
}
