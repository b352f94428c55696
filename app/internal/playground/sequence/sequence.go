// Package sequence draws a run as a sequence diagram: both ends as lines through time, and each chunk between them.
package sequence

import (
	"bytes"
	"time"

	g "maragu.dev/gomponents"
	. "maragu.dev/gomponents/html"

	"github.com/qpacklab/qpacklab/app/internal/playground/run"
	"github.com/qpacklab/qpacklab/internal/ui"
)

// View draws the page of the diagram that holds a time, and dims what follows that. A click calls seek.
func View(r *run.Run, now time.Duration, seek func(time.Duration)) g.Node {
	type version struct {
		run  *run.Run
		axis axis
	}
	// The present is scrolled into view only once in so many pixels, so that the user can scroll too.
	const stretch = 100
	ax := page(r, now)
	return Div(Class("sequence"), TabIndex("0"), Role("group"), ui.Named("Sequence chart"),
		Div(Class("plot"), ui.On(ui.Click, func(e ui.Event) { seek(ax.timeAt(e.X)) }),
			ui.Memo("drawing", version{r, ax}, func() g.Node { return Div(ui.Key("drawing"), diagram{r}.draw(ax)) }),
			Div(ui.Key("future"), ui.Classes("future", ui.When(now >= r.EndTime, "known")), Style("left:"+ax.x(now)),
				I(ui.Key(ui.Number(ax.pixels(now)/stretch)), ui.Reveal))))
}

// The shortest and longest time that a page spans, in latencies.
const (
	shortestPage = 8
	longestPage  = 24
)

// page returns the part of the run that is drawn at a time. A long run turns its pages when
// the present nears the right edge, and its last page ends with the run.
func page(r *run.Run, now time.Duration) axis {
	latency := r.Scenario.Latency
	ax := axis{span: shortestPage * latency, gutter: gutter}
	for ax.span <= r.EndTime && ax.span < longestPage*latency {
		ax.span += shortestPage / 2 * latency
	}
	if stride := ax.span / 2; now >= ax.span {
		ax.start = min((now/stride-1)*stride, max(r.EndTime, now)+latency-ax.span)
	}
	return ax
}

// The width of a saved diagram, in pixels.
const (
	slideWidth   = 1200
	latencyWidth = 75
	widestSaved  = 24_000
)

// File returns the diagram of the whole run, as SVG that needs no style sheet.
func File(r *run.Run) []byte {
	latency := r.Scenario.Latency
	ax := axis{span: max(r.EndTime+latency, 4*latency)}
	ax.width = int(min(max(ax.span/latency*latencyWidth, slideWidth), widestSaved))
	ax.gutter = gutter * slideWidth / float64(ax.width)
	var b bytes.Buffer
	_ = diagram{r}.draw(ax).Render(&b) // Writing to a Buffer cannot fail.
	return b.Bytes()
}
