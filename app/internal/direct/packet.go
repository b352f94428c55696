// Package direct draws the moves that are made on the stage itself: packets to carry
// across, Base to drag, a dial to turn, bits to flip, and buttons in a table's rows.
// Each works by pointer, by touch and by keyboard. The place says what a move does.
package direct

import (
	g "maragu.dev/gomponents"
	. "maragu.dev/gomponents/html"

	"github.com/qpacklab/qpacklab/app/internal/stage"
	"github.com/qpacklab/qpacklab/internal/simulate"
	"github.com/qpacklab/qpacklab/internal/simulate/scenario"
	"github.com/qpacklab/qpacklab/internal/ui"
)

// arrivalPoint is how far across its lane a packet must be dropped to arrive.
const arrivalPoint = 0.8

// A Hand remembers the packet that is being dragged. The zero value is ready.
type Hand struct {
	lane   scenario.Lane
	number uint64 // of the chunk; 0 while nothing is dragged
	at     float64
}

// A Packet is a chunk that can be carried to the end of its lane.
type Packet struct {
	*simulate.Chunk
	Class, Label string
	At           float64 // from 0 at its sender to 1, while it is not dragged
	// Deliver is called when it is dropped at the far end, or pushed that way with an arrow key.
	Deliver func()
}

// Packet draws a packet for the track of a [stage.Lane], which must also be given [ui.DragArea].
// The attributes name it, and say what a click does.
func (h *Hand) Packet(p Packet, attributes ...g.Node) g.Node {
	if h.number == p.Number && h.lane == p.Lane {
		p.At, p.Class = h.at, p.Class+" carried"+ui.When(h.at >= arrivalPoint, " arriving")
	}
	return Button(Type("button"), stage.Pill(ui.Number(p.Number), "portable "+p.Class, p.At), g.Group(attributes),
		ui.OnDrag(func(d ui.Drag) { h.drag(p, d) }), grip(), Span(g.Text(p.Label)))
}

func (h *Hand) drag(p Packet, d ui.Drag) {
	at, onward := d.X, ui.NudgedRight
	if p.Lane == scenario.DecoderLane {
		at, onward = 1-d.X, ui.NudgedLeft
	}
	*h = Hand{}
	switch {
	case d.Phase == ui.Moved:
		*h = Hand{p.Lane, p.Number, at}
	case d.Phase == onward, d.Phase == ui.Dropped && at >= arrivalPoint:
		p.Deliver()
	}
}

// grip is the dots that show that something can be dragged.
func grip() g.Node { return I(Class("grip"), Aria("hidden", "true")) }
