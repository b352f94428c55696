package stage

import (
	"math"

	g "maragu.dev/gomponents"
	. "maragu.dev/gomponents/html"

	"github.com/qpacklab/qpacklab/internal/explain"
	"github.com/qpacklab/qpacklab/internal/ui"
)

// mostPlaces is the most places that are numbered around a dial, and that have a column in its laps.
const mostPlaces = 12

// A Dial shows how the Required Insert Count wraps: each count falls on the place that is sent for it. Under the ring
// the counts are unrolled, one lap to a row. It is the content of a [Drawing].
type Dial struct {
	MaxEntries int
	// Inserts is how many the decoder has had. Hand points at that count, and Window colours
	// the counts that the decoder accepts, half a lap each way.
	Inserts      int
	Hand, Window bool
	// Sent is a place to mark, from 1, or 0.
	Sent int
	// Count is a count to mark, or 0. Wrong marks it as a mistake.
	Count int
	Wrong bool
	// Turn, if not nil, gives Count a knob, which goes up to a lap each way from Inserts.
	Turn func(count int)
}

func (d Dial) places() int { return max(2*d.MaxEntries, 1) }

// Place returns the number that is sent for a count.
func (d Dial) Place(count int) int { return (count%d.places()+d.places())%d.places() + 1 }

// tone is the colour of the half lap in which a count lies, or is empty for a count outside the window.
func (d Dial) tone(count int) string {
	switch {
	case !d.Window || count <= d.Inserts-d.MaxEntries || count > d.Inserts+d.MaxEntries:
		return ""
	case count <= d.Inserts:
		return string(explain.Acknowledged)
	}
	return string(explain.Blocked)
}

// View draws the dial.
func (d Dial) View() g.Node {
	return Div(ui.Key("dial"), Class("dial"), d.ring(), g.If(d.Hand || d.Count > 0, d.laps()),
		P(Class("key"), g.If(d.Hand, Span(g.Text("The hand: the decoder's "+explain.Count(d.Inserts, "insert")))),
			g.If(d.Window, g.Group{ui.Span("acknowledged", "■ It has had that many"), ui.Span("blocked", "▨ It would wait")})))
}

func (d Dial) turn(count float64) g.Node {
	return Style("--turn:" + ui.Decimal(count/float64(d.places())) + "turn")
}

func (d Dial) ring() g.Node {
	var marks g.Group
	mark := func(place int) {
		marks = append(marks, Span(ui.Key(ui.Number(place)), ui.Classes("place", ui.When(place == d.Sent, "sent")), d.turn(float64(place-1)),
			Aria("hidden", "true"), g.If(d.Turn != nil, ui.OnClick(func() { d.turnToward(float64(place - 1)) })), g.Text(ui.Number(place))))
	}
	for place := 1; place <= d.places(); place += (d.places() + mostPlaces - 1) / mostPlaces {
		if place != d.Sent {
			mark(place)
		}
	}
	if 0 < d.Sent && d.Sent <= d.places() {
		mark(d.Sent)
	}
	return Div(Class("ring"), ui.DragArea, Role("group"), ui.Named("A dial of "+explain.Count(d.places(), "place")),
		g.If(d.Window, I(ui.Key("window"), Class("window"), d.turn(float64(d.Inserts)+0.5))),
		g.If(d.Hand, I(ui.Key("hand"), Class("hand"), d.turn(float64(d.Inserts)))), marks,
		g.If(d.Turn != nil, Span(ui.Key("knob"), Class("knob"), d.turn(float64(d.Count)), slider("Count", d.Count, d.least(), d.most()),
			ui.OnDrag(d.drag), g.Text(ui.Number(d.Count)))))
}

// laps draws a column for each place, and in it the counts that are sent as that place.
// Of many places it draws those around the one in question.
func (d Dial) laps() g.Node {
	columns, around := min(d.places(), mostPlaces), d.Place(d.Inserts)
	if d.Turn != nil {
		around = d.Place(d.Count)
	} else if d.Sent > 0 {
		around = d.Sent
	}
	first := min(max(around-columns/2, 1), d.places()-columns+1)
	cells := g.Group{ui.Span("name", "sent as")}
	for place := first; place < first+columns; place++ {
		cells = append(cells, B(g.If(place == d.Sent, Class("sent")), g.Text(ui.Number(place))))
	}
	for lap := d.least() / d.places(); lap <= d.most()/d.places(); lap++ {
		cells = append(cells, ui.Span("name", "lap "+ui.Number(lap+1)))
		for count := lap*d.places() + first - 1; count < lap*d.places()+first-1+columns; count++ {
			cells = append(cells, Span(ui.Classes(d.tone(count), ui.When(d.Hand && count == d.Inserts, "own"),
				ui.When(count == d.Count && count > 0, "chosen"+ui.When(d.Wrong, " fault"))),
				g.If(d.Turn != nil, ui.OnClick(func() { d.turnTo(count) })), g.Text(ui.When(count > 0, ui.Number(count)))))
		}
	}
	return Div(ui.Classes("laps", ui.When(columns > 8, "crowded")), Aria("hidden", "true"), Style("--places:"+ui.Number(columns)), cells)
}

func (d Dial) least() int { return max(d.Inserts-d.places(), 1) }
func (d Dial) most() int  { return d.Inserts + d.places() }

func (d Dial) drag(drag ui.Drag) {
	switch drag.Phase {
	case ui.Moved:
		d.turnToward(math.Atan2(drag.X-0.5, 0.5-drag.Y) / (2 * math.Pi) * float64(d.places()))
	case ui.NudgedRight, ui.NudgedUp:
		d.turnTo(d.Count + 1)
	case ui.NudgedLeft, ui.NudgedDown:
		d.turnTo(d.Count - 1)
	}
}

// turnToward moves the knob to a place, counted from 0, by the shorter way round.
func (d Dial) turnToward(place float64) {
	laps := math.Round((float64(d.Count) - place) / float64(d.places()))
	d.turnTo(int(math.Round(place + laps*float64(d.places()))))
}

func (d Dial) turnTo(count int) { d.Turn(min(max(count, d.least()), d.most())) }
