package challenge

import (
	"errors"
	"slices"

	"github.com/qpacklab/qpacklab/internal/simulate"
	"github.com/qpacklab/qpacklab/internal/simulate/scenario"
	"github.com/qpacklab/qpacklab/qpack"
	"github.com/qpacklab/qpacklab/qpack/trace"
)

// flipPoint returns the index of the start's move that says which chunk the player may change, or -1.
// That is its last flip or, without one, the last move in which the encoder writes.
func (c *Challenge) flipPoint() int {
	point := -1
	for i, m := range slices.Backward(c.Start.Moves) {
		if m.Verb == scenario.Flip {
			return i
		}
		if point < 0 && (isRequest(m) || m.Verb.Forcible()) {
			point = i
		}
	}
	return point
}

// flipTarget returns the lane on which the player flips bits, and the move of the start before which that happens.
func (c *Challenge) flipTarget(started *simulate.Traced) (lane scenario.Lane, before int) {
	point := c.flipPoint()
	if m := c.Start.Moves[point]; m.Verb == scenario.Flip {
		return m.Lane, point
	}
	for _, chunk := range started.Chunks {
		if chunk.Move == point {
			lane = chunk.Lane
		}
	}
	return lane, point + 1
}

// Flippable returns the chunk whose bits the player may flip, or nil.
func (p *Position) Flippable() *simulate.Chunk {
	if !p.Allows(scenario.Flip) {
		return nil
	}
	at := p.opening.flipAt
	return first(p.Run.Chunks, func(c *simulate.Chunk) bool {
		return c.Lane == p.opening.flipLane && c.Move < at && c.ArrivedStep > p.Run.StepAfter(at-1)
	})
}

// Flipping returns the move that flips a bit of that chunk. Bits count from the top of its first byte.
func (p *Position) Flipping(bit uint64) Move {
	return Move{Move: scenario.Move{Verb: scenario.Flip, Lane: p.opening.flipLane, Number: bit}}
}

func (p *Position) flip(m Move) error {
	if c := p.Flippable(); c == nil || c.Lane != m.Lane || m.Number/8 >= uint64(len(c.Data)) {
		return errors.New("that bit cannot be flipped here")
	}
	if i := slices.Index(p.Flipped, m.Number); i >= 0 {
		p.Flipped = slices.Concat(p.Flipped[:i], p.Flipped[i+1:])
	} else {
		p.Flipped = append(slices.Clip(p.Flipped), m.Number)
	}
	return p.rerun()
}

// readings returns the steps in which the receiver reads the instructions that begin in a chunk, in order.
func (p *Position) readings(c *simulate.Chunk) (steps []*trace.Step) {
	for _, s := range p.Run.Trace.Steps {
		within := c.ArrivedStep <= s.Index && (s.Index < c.GoneStep || s.Incomplete)
		if c.Lane.Channel == qpack.FieldSection {
			within = s.Section == c.Section
		}
		if within && s.Action == trace.Arrive && s.Channel == c.Lane.Channel && len(s.Bytes) > 0 {
			steps = append(steps, s)
		}
	}
	return steps
}

// ReadingOf returns the step that reads a byte of the flippable chunk. If the receiver stops before that byte, it is
// the step at which it stops.
func (p *Position) ReadingOf(offset int) int {
	step := p.Step()
	for _, s := range p.readings(p.Flippable()) {
		if step, offset = s.Index, offset-len(s.Bytes); offset < 0 {
			break
		}
	}
	return step
}
