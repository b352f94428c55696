package playground

import (
	"time"

	g "maragu.dev/gomponents"
	. "maragu.dev/gomponents/html"

	"github.com/qpacklab/qpacklab/app/internal/lifetime"
	"github.com/qpacklab/qpacklab/app/internal/place"
	"github.com/qpacklab/qpacklab/app/internal/playground/driver"
	"github.com/qpacklab/qpacklab/app/internal/playground/run"
	"github.com/qpacklab/qpacklab/app/internal/playground/sequence"
	"github.com/qpacklab/qpacklab/internal/explain"
	"github.com/qpacklab/qpacklab/internal/ui"
	"github.com/qpacklab/qpacklab/qpack"
)

// A chart needs more width than a panel has, so it opens over the stage. Its value is its title.
type chart string

const (
	noChart       chart = ""
	lifetimeChart chart = "Lifetimes"
	sequenceChart chart = "Sequence"
)

// charts is the fold that has the run's totals, and opens its charts.
type charts struct {
	env    place.Env
	driver *driver.Driver
	shown  *shown

	open     chart
	allLives bool // whether the lifetime chart is extended
}

func (c *charts) view(now run.State) g.Node {
	whatIf := c.shown.has(whatIfFigure)
	toggleWhatIf := func() {
		c.shown.set(whatIfFigure, !whatIf)
		c.env.FoldSide()
	}
	var extras g.Group
	for _, extra := range stageExtras {
		extras = append(extras, checkbox(extra.title, c.shown.has(extra.view), func(on bool) { c.shown.set(extra.view, on) }))
	}
	return g.Group{
		Div(Class("chart-buttons"),
			g.Map([]chart{lifetimeChart, sequenceChart}, func(one chart) g.Node {
				return ui.Button("button", string(one), func() { c.open = one }, Aria("haspopup", "dialog"))
			}),
			ui.Button("button", "What if", toggleWhatIf, ui.Pressed(whatIf))),
		totals(now),
		Div(Class("extras"), Role("group"), ui.Named("Also on the stage"), H3(g.Text("Also on the stage")), extras),
	}
}

func totals(now run.State) g.Node {
	t := now.TotalsAt(now.At)
	total := func(name, meaning, value string) g.Node {
		return Div(Title(meaning), Dt(g.Text(name)), Dd(g.Text(value)))
	}
	written := func(c qpack.Channel) string { return explain.Count(t.Bytes[c], "byte") }
	ratio := "–"
	if t.FieldBytes > 0 {
		ratio = ui.Number((100*t.Sent()+t.FieldBytes/2)/t.FieldBytes) + "%"
	}
	return Dl(Class("totals"),
		total("Sections", "Bytes written to request streams", written(qpack.FieldSection)),
		total("Encoder stream", "Bytes written to the encoder stream", written(qpack.EncoderStream)),
		total("Decoder stream", "Bytes written to the decoder stream", written(qpack.DecoderStream)),
		total("Ratio", "Sections and encoder stream, against "+explain.Count(t.FieldBytes, "byte")+" of names and values", ratio),
		total("Evictions", "Entries evicted from the encoder's table", ui.Number(t.Evictions)),
		total("Blocked", "The waits of "+explain.Count(t.BlockedSections, "section")+", added up", ui.Number(t.BlockedTime.Milliseconds())+" ms"),
		total("Time", "The simulated time so far", ui.Number(now.At.Time.Milliseconds())+" ms"))
}

func (c *charts) dialog(now run.State) g.Node {
	var content, save g.Node
	switch c.open {
	case noChart:
		return nil
	case lifetimeChart:
		content = lifetime.Chart{Prices: now.Prices(), Length: now.EndTime + now.Scenario.Latency, Extended: c.allLives}.
			View(now.At.Step, now.At.Time, func(_ int, at time.Duration) { c.driver.GoToTime(at) }, func() { c.allLives = true })
	case sequenceChart:
		content = sequence.View(now.Run, now.At.Time, c.driver.GoToTime)
		save = ui.Button("button", "Save as SVG", func() {
			c.env.Download(fileName(now.Run, ".svg"), "image/svg+xml", sequence.File(now.Run))
		})
	}
	return ui.Modal(string(c.open), func() { c.open = noChart }, Class("chart-dialog"), content,
		Div(ui.Key("foot"), Class("heading"), P(Class("hint"), g.Text("Click the chart to take the stage to that time.")), save))
}
