package connection

import (
	"cmp"
	"math"

	g "maragu.dev/gomponents"
	. "maragu.dev/gomponents/html"

	"github.com/qpacklab/qpacklab/internal/analyze/overview"
	"github.com/qpacklab/qpacklab/internal/ui"
)

// span returns when a message arrived, and until when it was blocked.
func span(clock overview.Clock, m *overview.Message) (start, end overview.Moment) {
	t := m.Direction.Trace
	start = clock.At(t, m.Arrival())
	if !m.HadToWait() {
		return start, start
	}
	return start, max(start, clock.At(t, cmp.Or(m.Wait().End, t.Steps[len(t.Steps)-1])))
}

// extent returns the first and last moments of a row.
func extent(clock overview.Clock, e *overview.Exchange) (start, end overview.Moment) {
	start = math.MaxInt64
	for _, half := range e.Halves {
		for _, m := range half.Messages {
			from, to := span(clock, m)
			start, end = min(start, from), max(end, to)
		}
		for _, incident := range half.Incidents {
			start, end = min(start, incident.At), max(end, incident.At)
		}
	}
	return start, end
}

// bar places something between two moments of the waterfall.
func (v *View) bar(class string, from, to overview.Moment) g.Node {
	length := float64(max(1, v.list.end-v.list.start))
	return Span(Class(class), Style("--from:"+ui.Decimal(float64(from-v.list.start)/length)+";--length:"+ui.Decimal(float64(to-from)/length)))
}

// mostMarks bounds the sections of one side that a row's waterfall draws.
const mostMarks = 8

func (v *View) waterfall(e *overview.Exchange) g.Node {
	start, end := extent(v.Clock, e)
	marks := g.Group{v.bar("thread", start, end)}
	for side, half := range e.Halves {
		for _, m := range half.Messages[:min(len(half.Messages), mostMarks)] {
			from, to := span(v.Clock, m)
			class := "arrival of-" + overview.Side(side).Noun() + ui.When(m.Role == overview.Informational || m.Role == overview.Trailers, " minor")
			marks = append(marks, g.If(m.HadToWait(), v.bar("held", from, to)), v.bar(class, from, from))
		}
		for _, incident := range half.Incidents {
			marks = append(marks, v.bar("icon cross "+toneOf(incident.Tag), incident.At, incident.At))
		}
	}
	return Span(Class("fall"), Role("cell"), ui.Span("unseen", v.moment(start)), marks)
}

// moment words a reading of the connection's clock.
func (v *View) moment(at overview.Moment) string {
	switch v.Clock {
	case overview.ByStep:
		return "step " + ui.Number(at+1)
	case overview.ByPacket:
		return "packet " + ui.Number(at)
	}
	return v.Clock.Span(at)
}

// playhead marks the stage's step on the waterfall.
func (v *View) playhead() g.Node {
	step := v.stage.Current()
	if step == nil {
		return nil
	}
	now := v.Clock.At(v.stage.Trace(), step)
	if now < v.list.start || now > v.list.end {
		return nil
	}
	return Div(ui.Key("playhead"), Class("playhead"), Aria("hidden", "true"), Span(Class("fall"), v.bar("now", now, now)))
}

// axis heads the waterfall with its first and last moments.
func (v *View) axis() g.Node {
	if len(v.list.rows) == 0 {
		return nil
	}
	return g.Group{ui.Span("first", v.moment(v.list.start)), ui.Span("last", v.moment(v.list.end))}
}

func (v *View) legend() g.Node {
	var keys g.Group
	for _, side := range []overview.Side{overview.Requests, overview.Responses} {
		keys = append(keys, g.If(v.Has(side), Span(I(Class("arrival of-"+side.Noun())), g.Text(side.Noun()))))
	}
	return Span(Class("chart-key"), Aria("hidden", "true"), keys, Span(I(Class("held")), g.Text("blocked")))
}
