package learn

import (
	"slices"
	"strings"
	"time"

	g "maragu.dev/gomponents"
	. "maragu.dev/gomponents/html"

	"github.com/qpacklab/qpacklab/internal/explain"
	"github.com/qpacklab/qpacklab/internal/simulate/lesson"
	"github.com/qpacklab/qpacklab/internal/ui"
	"github.com/qpacklab/qpacklab/qpack"
)

// A span is a stretch of a bar. One without a colour is a gap.
type span struct {
	tone   string
	length int
}

// bar draws spans end to end on a scale, under a label and a figure.
func bar(label, figure string, scale int, spans ...span) g.Node {
	return Div(Class("bar"), Span(g.Text(label)), B(g.Text(figure)), Div(g.Map(spans, func(s span) g.Node {
		return g.If(s.length > 0, I(ui.Classes(s.tone),
			Style("width:"+ui.Percent(float64(s.length)/float64(max(scale, 1))))))
	})))
}

func milliseconds(d time.Duration) int { return int(d.Milliseconds()) }

// sent returns the scene's requests up to the stage's step.
func (s sitting) sent() []lesson.Request {
	return slices.DeleteFunc(s.Scene.Requests(), func(r lesson.Request) bool { return r.Sent > s.now.Index })
}

// guessesFigure shows what each request so far has cost. The first has the secret.
// A guess stands out only if it is right, and needs no insert.
func guessesFigure(s sitting) g.Node {
	requests, most := s.sent(), 0
	for _, r := range requests {
		most = max(most, r.Cost)
	}
	var bars g.Group
	for i, r := range requests {
		who, tone := "Ana sends ", "static"
		if i > 0 {
			who, tone = "Eve tries ", "relative"
			if r.Text == requests[0].Text && r.Cost == len(r.Data) {
				tone = "blocked"
			}
		}
		_, value, _ := strings.Cut(strings.TrimSpace(r.Text), ": ")
		bars = append(bars, Div(g.If(i == len(requests)-1, ui.Reveal),
			bar(who+explain.Clip(value, fieldClip), explain.Count(r.Cost, "byte"), most, span{tone, r.Cost})))
	}
	return bars
}

// requestScale is the bytes of a whole bar. It is the same in every step, so that strategies can be compared by eye.
const requestScale = 75

func costKey() g.Node {
	return P(Class("hint"), ui.Span("post-base", "■ inserts "), ui.Span("relative", "■ sections "))
}

func costBar(label string, scale, inserts, sections int) g.Node {
	return bar(label, explain.Count(inserts+sections, "byte"), scale, span{"post-base", inserts},
		span{"relative", sections})
}

func costsFigure(s sitting) g.Node {
	bars := g.Group{H3(g.Text("The " + s.Scene.Scenario.Strategy.String() + " strategy")), costKey()}
	for i, r := range s.sent() {
		bars = append(bars, costBar("Request "+ui.Number(i+1), requestScale, r.Cost-len(r.Data), len(r.Data)))
	}
	return bars
}

// timelineFigure shows when each request travels and waits, beside what it costs.
func timelineFigure(s sitting) g.Node {
	const scale = 500 * time.Millisecond
	rows := g.Group{H3(g.Text("Bytes")), H3(g.Text("Time"))}
	for i, r := range s.Scene.Requests() {
		c, waited := r.Chunk, r.Chunk.BlockedFor(s.Scene.End)
		rows = append(rows, costBar(ui.Number(i+1)+".", requestScale, r.Cost-len(r.Data), len(r.Data)),
			bar("at "+explain.Time(c.Written), ui.When(waited > 0, "waits "+explain.Time(waited)),
				milliseconds(max(scale, s.Scene.End)),
				span{"", milliseconds(c.Written)}, span{"static", milliseconds(c.Arrived - c.Written)},
				span{"blocked", milliseconds(waited)}))
	}
	return g.Group{Div(Class("paired"), rows), costKey(),
		P(Class("hint"), ui.Span("static", "■ travelling "), ui.Span("blocked", "■ waiting "))}
}

func strategiesFigure(s sitting) g.Node {
	strategies := []qpack.Strategy{qpack.StrategyStatic, qpack.StrategyNeverBlock, qpack.StrategySinglePass,
		qpack.StrategyDefault}
	mostBytes, longestWait := 0, 0
	for _, strategy := range strategies {
		totals := s.Scene.Under(strategy)
		mostBytes, longestWait = max(mostBytes, int(totals.Sent())), max(longestWait, milliseconds(totals.BlockedTime))
	}
	rows := g.Group{H3(g.Text("Bytes")), H3(g.Text("Waiting"))}
	for _, strategy := range strategies {
		totals := s.Scene.Under(strategy)
		rows = append(rows, costBar(strategy.String(), mostBytes, int(totals.Bytes[qpack.EncoderStream]),
			int(totals.Bytes[qpack.FieldSection])),
			bar("", explain.Time(totals.BlockedTime), longestWait, span{"blocked", milliseconds(totals.BlockedTime)}))
	}
	return g.Group{Div(Class("paired by-strategy"), rows), costKey()}
}

// waitingFigure is a timeline of the requests from the first that is overtaken, under HPACK and under QPACK.
func waitingFigure(s sitting) g.Node {
	requests := s.Scene.Requests()
	first := max(slices.IndexFunc(requests, func(r lesson.Request) bool { return r.InOrder > r.Chunk.Arrived })-1, 0)
	start, end := requests[first].Chunk.Written, requests[len(requests)-1].InOrder
	rows := [2]g.Group{{H3(g.Text("HPACK, kept in order"))}, {H3(g.Text("QPACK"))}}
	for i, r := range requests[first:] {
		for scheme, read := range [...]time.Duration{r.InOrder, r.Chunk.Read} {
			waited, figure := read-r.Chunk.Arrived, "is lost, and sent again"
			if i > 0 {
				figure = "waits " + explain.Time(waited)
			}
			rows[scheme] = append(rows[scheme], bar("Request "+ui.Number(first+i+1), figure, milliseconds(end-start),
				span{"", milliseconds(r.Chunk.Written - start)},
				span{"static", milliseconds(r.Chunk.Arrived - r.Chunk.Written)},
				span{"blocked", milliseconds(waited)}))
		}
	}
	return g.Group{rows[0], rows[1]}
}
