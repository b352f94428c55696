package playground

import (
	"strings"
	"time"

	g "maragu.dev/gomponents"
	. "maragu.dev/gomponents/html"

	"github.com/qpacklab/qpacklab/app/internal/lifetime"
	"github.com/qpacklab/qpacklab/internal/explain"
	"github.com/qpacklab/qpacklab/internal/ui"
	"github.com/qpacklab/qpacklab/qpack"
)

// The panels that open under the tables, or beside them.
const (
	lifetimeChart panel = "Lifetimes"
	sequenceChart panel = "Sequence"
	whatIfChart   panel = "What if"
	stepChart     panel = "This step"
)

// comesIntoView focuses a panel as it opens, which scrolls a small screen to it.
var comesIntoView = g.Group{TabIndex("-1"), ui.TakesFocus}

func (p *playground) chartBar() g.Node {
	return Div(ui.Key("chart bar"), Class("chart-bar"),
		switches("Panel", &p.chart, none, lifetimeChart, sequenceChart, whatIfChart, stepChart), p.totals())
}

func (p *playground) totals() g.Node {
	t := p.run.TotalsAt(p.at)
	total := func(name, meaning, value string) g.Node {
		return Div(Title(meaning), Dt(g.Text(name)), Dd(g.Text(value)))
	}
	bytes := func(c qpack.Channel) string { return ui.Number(t.Bytes[c]) + " B" }
	ratio := "–"
	if t.FieldBytes > 0 {
		ratio = ui.Number((100*t.Sent()+t.FieldBytes/2)/t.FieldBytes) + "%"
	}
	return Dl(Class("totals"),
		total("Sections", "Bytes written to request streams", bytes(qpack.FieldSection)),
		total("Encoder stream", "Bytes written to the encoder stream", bytes(qpack.EncoderStream)),
		total("Decoder stream", "Bytes written to the decoder stream", bytes(qpack.DecoderStream)),
		total("Ratio", "Sections and encoder stream, against "+explain.Count(t.FieldBytes, "byte")+" of names and values", ratio),
		total("Evictions", "Entries evicted from the encoder's table", ui.Number(t.Evictions)),
		total("Blocked", "The waits of "+explain.Count(t.BlockedSections, "section")+", added up", ui.Number(t.BlockedTime.Milliseconds())+" ms"))
}

// chartPanel returns nil for the stage's own panel.
func (p *playground) chartPanel() g.Node {
	switch p.chart {
	case stepChart:
		return nil
	case lifetimeChart:
		return p.lifetimePanel()
	}
	type version struct {
		run  *run
		axis axis
	}
	ax := p.page()
	seek := func(e ui.Event) {
		p.interrupt()
		p.seekTime(ax.timeAt(e.X))
	}
	return Section(ui.Key("chart"), Class("panel detail drawn"), comesIntoView, ui.Named(string(p.chart)),
		ui.Button("button small save-chart", "Save as SVG", p.saveDiagram),
		Div(Class("scroll"), TabIndex("0"), Role("group"), ui.Named(string(p.chart)+" chart"),
			Div(Class("plot"), ui.On(ui.Click, seek),
				ui.Memo("drawing", version{p.run, ax}, func() g.Node { return Div(ui.Key("drawing"), p.run.sequence(ax)) }),
				Div(ui.Key("future"), ui.Classes("future", ui.When(p.momentIndex == len(p.run.moments)-1, "known")), Style("left:"+ax.x(p.at.Time)), p.scrollAnchor(ax)))))
}

func (p *playground) lifetimePanel() g.Node {
	chart := lifetime.Chart{Prices: p.run.prices(), Length: p.run.endTime + p.run.Scenario.Latency, Extended: p.allLives}
	return Section(ui.Key("lifetime chart"), Class("panel detail drawn"), comesIntoView, ui.Named(string(p.chart)),
		chart.View(p.at.Step, p.at.Time, func(_ int, at time.Duration) {
			p.interrupt()
			p.seekTime(at)
		}, func() { p.allLives = true }))
}

// scrollAnchor keeps the present in view where a chart is larger than its panel. It
// scrolls only now and then, so that the user can too.
func (p *playground) scrollAnchor(ax axis) g.Node {
	const stretch = 100 // pixels
	return I(ui.Key(ui.Number(ax.pixels(p.at.Time)/stretch)), ui.Reveal)
}

// The shortest and longest time that a page of a chart spans, in latencies.
const (
	shortestPage = 8
	longestPage  = 24
)

// page returns the part of the run that the charts show now. A long run turns
// its pages when the present nears the right edge, and its last page ends with the run.
func (p *playground) page() axis {
	latency := p.run.Scenario.Latency
	ax := axis{span: shortestPage * latency, gutter: sequenceGutter}
	for ax.span <= p.run.endTime && ax.span < longestPage*latency {
		ax.span += shortestPage / 2 * latency
	}
	if stride := ax.span / 2; p.at.Time >= ax.span {
		ax.start = min((p.at.Time/stride-1)*stride, max(p.run.endTime, p.at.Time)+latency-ax.span)
	}
	return ax
}

// The width of a saved diagram, in pixels.
const (
	slideWidth   = 1200
	latencyWidth = 75
	widestSaved  = 24_000
)

func (p *playground) saveDiagram() {
	latency := p.run.Scenario.Latency
	ax := axis{span: max(p.run.endTime+latency, 4*latency)}
	ax.width = int(min(max(ax.span/latency*latencyWidth, slideWidth), widestSaved))
	ax.gutter = sequenceGutter * slideWidth / float64(ax.width)
	var b strings.Builder
	_ = p.run.sequence(ax).Render(&b) // Writing to a Builder cannot fail.
	p.env.Download(p.fileName(".svg"), "image/svg+xml", []byte(b.String()))
}

// An axis lays a span of time across a drawing.
type axis struct {
	start, span time.Duration
	gutter      float64 // the share of the width that is kept for names
	// width is in pixels. If it is 0 the drawing takes the width of its panel, so
	// that its text keeps its size.
	width int
}

// assumedWidth is the width in pixels that a panel is taken to have when labels are spaced.
const assumedWidth = 960

func (a axis) end() time.Duration { return a.start + a.span }

// share places a time between 0 and 1. Times off the axis go to its ends.
func (a axis) share(t time.Duration) float64 {
	return a.gutter + (1-a.gutter)*float64(min(max(t, a.start), a.end())-a.start)/float64(a.span)
}

func (a axis) timeAt(share float64) time.Duration {
	return (a.start + time.Duration(max(share-a.gutter, 0)/(1-a.gutter)*float64(a.span))).Round(time.Millisecond)
}

func (a axis) length(share float64) string {
	if a.width == 0 {
		return ui.Decimal(100*share) + "%"
	}
	return ui.Decimal(share * float64(a.width))
}

func (a axis) x(t time.Duration) string { return a.length(a.share(t)) }

func (a axis) pixels(t time.Duration) int {
	return int(a.share(t) * float64(max(a.width, assumedWidth)))
}
