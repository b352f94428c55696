package simulate

import (
	"fmt"
	"time"

	"github.com/qpacklab/qpacklab/internal/simulate/scenario"
)

// interfere makes a hold, release, lose or delay move. One that names a chunk
// that has yet to leave takes effect when it does.
func (n *network) interfere(m *scenario.Move) error {
	l, number := n.lane(m.Lane), m.Number
	holding := m.Verb == scenario.Hold || m.Verb == scenario.Release
	switch {
	case l.abandoned:
		return errAbandoned(m.Lane)
	case number == 0 && holding:
		n.holdLane(l, m.Verb == scenario.Hold)
		return nil
	case number == 0:
		number = uint64(l.arrived) + 1
	case number <= uint64(l.arrived):
		return fmt.Errorf("%s chunk %d has already arrived", m.Lane, number)
	}
	if l.holds == nil {
		l.holds, l.pending = map[uint64]bool{}, map[uint64][]*scenario.Move{}
	}
	var c *Chunk
	if number <= uint64(len(l.chunks)) {
		c = l.chunks[number-1]
	}
	switch {
	case holding:
		l.holds[number] = m.Verb == scenario.Hold
	case c == nil || c.plannedArrival() == Never:
		l.pending[number] = append(l.pending[number], m)
	default:
		n.endHold(c)
		n.loseOrDelay(c, m, n.now)
	}
	n.schedule(c)
	return nil
}

// holdLane leaves the holds on single chunks as they are.
func (n *network) holdLane(l *lane, held bool) {
	l.held = held
	for _, c := range l.chunks[l.arrived:min(l.arrived+maxHeldChunks, len(l.chunks))] {
		n.schedule(c)
	}
}

// loseOrDelay loses or delays a chunk at time t.
func (n *network) loseOrDelay(c *Chunk, m *scenario.Move, t time.Duration) {
	switch {
	case m.Verb == scenario.Delay:
		c.pause(t, m.Time, Delayed)
	case c.At(t).Motion == Lost: // So it is the next copy that is lost.
		c.lose(n.halfway(c), n.roundTrip())
	default:
		c.lose(t, n.roundTrip())
	}
}
