package learn

import (
	"slices"
	"time"

	g "maragu.dev/gomponents"
	. "maragu.dev/gomponents/html"

	"github.com/qpacklab/qpacklab/internal/explain"
	"github.com/qpacklab/qpacklab/internal/simulate/lesson"
	"github.com/qpacklab/qpacklab/internal/ui"
	"github.com/qpacklab/qpacklab/qpack"
)

// sizesFigure shows what each request so far has cost. The first holds the secret.
// A guess stands out only if it is cheaper than every other.
func sizesFigure(s *lesson.Step) g.Node {
	requests := s.Scene.Requests()
	most := 0
	for _, r := range requests {
		most = max(most, r.Cost)
	}
	cheapest := func(i int) bool {
		others := slices.Concat(requests[1:i], requests[i+1:])
		return len(others) > 0 && !slices.ContainsFunc(others, func(r lesson.Request) bool { return r.Cost <= requests[i].Cost })
	}
	var bars g.Group
	for i, r := range requests {
		who, class := "Eve guesses ", "relative"
		if i == 0 {
			who, class = "Ana sends ", "plain"
		} else if cheapest(i) {
			class = "blocked"
		}
		bars = append(bars, g.If(r.Sent <= s.At, bar(class, who+r.Text, r.Cost, most)))
	}
	return Div(Class("bars"), bars)
}

func bar(class, label string, bytes, most int) g.Node {
	return Div(Class("size-bar "+class), Span(g.Text(label)), B(g.Text(explain.Count(bytes, "byte"))), I(Style("width:"+ui.Number(100*bytes/most)+"%")))
}

// A cost is one row of a chart of bytes against waiting.
type cost struct {
	name, when        string
	inserts, sections int // bytes
	waited            time.Duration
	timeline          g.Node // takes the place of the bar for waited, if it is set
}

// costChart draws bytes on the left, against the most that a row may have, and time on the right.
func costChart(costs []cost, mostBytes int, timeHeading g.Node) g.Node {
	var longestWait time.Duration
	for _, c := range costs {
		mostBytes, longestWait = max(mostBytes, c.inserts+c.sections), max(longestWait, c.waited)
	}
	piece := func(class string, part, whole int) g.Node {
		return g.If(part > 0, I(Class(class), Style("width:"+ui.Decimal(70*float64(part)/float64(whole))+"%")))
	}
	return Div(Class("costs"), Span(), H3(g.Text("Bytes: "), ui.Span("post-base", "inserts"), g.Text(" and "), ui.Span("relative", "sections")),
		H3(timeHeading),
		g.Map(costs, func(c cost) g.Node {
			if c.timeline == nil {
				c.timeline = Div(piece("blocked", int(c.waited.Milliseconds()), int(longestWait.Milliseconds())), B(g.Text(milliseconds(c.waited))))
			}
			return g.Group{Span(g.Text(c.name), g.If(c.when != "", Small(g.Text(c.when)))),
				Div(piece("post-base", c.inserts, mostBytes), piece("relative", c.sections, mostBytes), B(g.Text(ui.Number(c.inserts+c.sections)))),
				c.timeline}
		}))
}

func milliseconds(d time.Duration) string { return ui.Number(d.Milliseconds()) + " ms" }

// requestsFigure keeps one scale from step to step, so that strategies can be compared by eye.
// Each request has a timeline, across which a line marks when lost inserts arrive at last.
func requestsFigure(s *lesson.Step) g.Node {
	const scaleBytes, scaleTime = 75, 500 * time.Millisecond
	share := func(d time.Duration) string {
		return ui.Decimal(100*float64(d)/float64(max(scaleTime, s.Scene.End))) + "%"
	}
	var loss, arrival g.Node
	if i := slices.IndexFunc(s.Scene.Chunks, wasLost); i >= 0 {
		at := s.Scene.Chunks[i].Arrived
		loss = P(Class("blocked"), g.Text("× The packet with the inserts is lost. Sent again, it arrives at "+milliseconds(at)+": the dashed line."))
		arrival = Hr(Style("left:" + share(at)))
	}
	var costs []cost
	for i, r := range s.Scene.Requests() {
		c, waited := r.Chunk, r.Chunk.BlockedFor(s.Scene.End)
		timeline := Div(Class("request-time"), arrival, I(Style("margin-left:"+share(c.Written)+";width:"+share(c.Arrived-c.Written))),
			g.If(waited > 0, g.Group{I(Class("blocked"), Style("width:"+share(waited))), B(g.Text("waits " + milliseconds(waited)))}))
		costs = append(costs, cost{"Request " + ui.Number(i+1), "sent at " + milliseconds(c.Written), r.Cost - len(r.Data), len(r.Data), waited, timeline})
	}
	return g.Group{loss, costChart(costs, scaleBytes, g.Group{g.Text("Time: on the way and "), ui.Span("blocked", "waiting")})}
}

func strategiesFigure(s *lesson.Step) g.Node {
	var costs []cost
	for _, strategy := range []qpack.Strategy{qpack.StrategyStatic, qpack.StrategyNeverBlock, qpack.StrategySinglePass, qpack.StrategyDefault} {
		totals := s.Scene.Under(strategy)
		costs = append(costs, cost{strategy.String(), "", int(totals.Bytes[qpack.EncoderStream]), int(totals.Bytes[qpack.FieldSection]), totals.BlockedTime, nil})
	}
	return costChart(costs, 0, ui.Span("blocked", "Waiting"))
}
