package direct

import (
	"math"

	g "maragu.dev/gomponents"
	. "maragu.dev/gomponents/html"

	"github.com/qpacklab/qpacklab/internal/ui"
)

// mostPlacesNamed is the most places on a dial that get a number each. The others are left blank.
const mostPlacesNamed = 16

// A Dial shows how a Required Insert Count wraps. Its hand goes round lap after lap.
type Dial struct {
	Places  int // twice MaxEntries
	Inserts int // that the decoder has had
	Count   int // at which the hand stands
	Sought  int // the encoded count, from 1, whose place gets a number however many there are
	Turn    func(count int)
}

// View draws the dial.
func (d Dial) View() g.Node {
	turn := func(count int) g.Node {
		return Style("--turn:" + ui.Decimal(float64(count)/float64(d.Places)) + "turn")
	}
	var places g.Group
	mark := func(place int) {
		places = append(places, Span(turn(place), Class("dial-place"),
			ui.OnClick(func() { d.turnToward(float64(place)) }), g.Text(ui.Number(place+1))))
	}
	for place := 0; place < d.Places; place += (d.Places + mostPlacesNamed - 1) / mostPlacesNamed {
		if place+1 != d.Sought {
			mark(place)
		}
	}
	mark(d.Sought - 1)
	return Div(ui.Key("dial"), Class("turn-dial"), ui.DragArea, turn(d.Inserts),
		Span(Class("dial-own"), g.Text("you: "+ui.Number(d.Inserts))),
		Div(Class("dial-hand"), turn(d.Count)), Div(Class("dial-places"), Aria("hidden", "true"), places),
		Div(Class("dial-count"), Small(g.Text("count")), B(ui.Ticks, g.Text(ui.Number(d.Count)))),
		Span(ui.Key("knob"), Class("dial-knob"), turn(d.Count), slider("Count", d.Count, 1, d.most()), ui.OnDrag(d.drag), grip()))
}

// most is the furthest that the hand goes.
func (d Dial) most() int { return d.Inserts + 2*d.Places }

func (d Dial) drag(drag ui.Drag) {
	switch drag.Phase {
	case ui.Moved:
		d.turnToward(math.Atan2(drag.X-0.5, 0.5-drag.Y) / (2 * math.Pi) * float64(d.Places))
	case ui.NudgedRight, ui.NudgedUp:
		d.turnTo(d.Count + 1)
	case ui.NudgedLeft, ui.NudgedDown:
		d.turnTo(d.Count - 1)
	}
}

// turnToward moves the hand to a place, counted from 0, by the shorter way round.
func (d Dial) turnToward(place float64) {
	laps := math.Round((float64(d.Count) - place) / float64(d.Places))
	d.turnTo(int(math.Round(place + laps*float64(d.Places))))
}

func (d Dial) turnTo(count int) { d.Turn(min(max(count, 1), d.most())) }
