package stage

import (
	"slices"

	"github.com/qpacklab/qpacklab/internal/explain"
	"github.com/qpacklab/qpacklab/internal/simulate"
	"github.com/qpacklab/qpacklab/internal/ui"
	"github.com/qpacklab/qpacklab/qpack"
	"github.com/qpacklab/qpacklab/qpack/trace"
)

// Simulate adds what only the simulator knows of the stage's trace: which bytes travel together, how far each chunk
// has come at a moment, and what stops it. Set Timed first.
func (w *Wire) Simulate(run *simulate.Traced, at simulate.Moment) {
	for _, lane := range w.Lanes {
		if lane.Channel == qpack.FieldSection {
			w.placeSections(lane, run, at)
		} else {
			w.placeInstructions(lane, run, at)
		}
	}
}

// travels reports whether a chunk has been written, and its receiver has not begun to read it.
func travels(c *simulate.Chunk, at simulate.Moment) bool {
	readWithoutAStep := c.ArrivedStep == c.GoneStep && c.Arrived <= at.Time
	return c.SentStep <= at.Step && at.Step < c.ArrivedStep && c.Dropped > at.Time && !readWithoutAStep
}

func (w *Wire) placeSections(lane *Lane, run *simulate.Traced, at simulate.Moment) {
	for _, c := range run.Chunks {
		if c.Lane != lane.Lane || c.Section == nil || !travels(c, at) {
			continue
		}
		if i := slices.IndexFunc(lane.Packets, func(p *Packet) bool { return p.Key == sectionKey(c.Section) }); i >= 0 {
			w.place(lane, lane.Packets[i], c, at)
		}
	}
}

// placeInstructions gives each chunk of a lane a packet of its own.
func (w *Wire) placeInstructions(lane *Lane, run *simulate.Traced, at simulate.Moment) {
	lane.Packets = slices.DeleteFunc(lane.Packets, func(p *Packet) bool { return p.step == nil })
	flights, offset := w.at.flightsOn(lane.Lane), uint64(0)
	for _, c := range run.Chunks {
		if c.Lane != lane.Lane {
			continue
		}
		start := offset
		offset += uint64(len(c.Data))
		n := slices.IndexFunc(flights, func(f *trace.Flight) bool { return f.Offset >= offset })
		if n < 0 {
			n = len(flights)
		}
		p := &Packet{Key: ui.Number(start), At: underway}
		switch {
		case n > 0:
			p, flights = w.at.instructions(flights[:n]), flights[n:]
		case travels(c, at):
			p.Label = explain.Count(len(c.Data), "byte")
		default:
			continue
		}
		if lane.Packets = append(lane.Packets, p); travels(c, at) {
			w.place(lane, p, c, at)
		} else if w.Timed {
			p.At = 1 // The receiver is reading its first instructions.
		}
	}
	// An instruction that has been read gives way once time moves on.
	if len(lane.Packets) > 1 && w.Timed && lane.Packets[0].step != nil && lane.Packets[0].step.Chunk.Time < at.Time {
		lane.Packets = lane.Packets[1:]
	}
}

// place puts a chunk's packet where it is. The lane says what stops the first that is stopped.
func (w *Wire) place(lane *Lane, p *Packet, c *simulate.Chunk, at simulate.Moment) {
	now := c.At(at.Time)
	if p.Chunk = c; w.Timed {
		p.At = float64(now.Progress) / simulate.Across
	} else if now.Motion != simulate.Stalled {
		now.Motion = setback(c)
	}
	words := map[simulate.Motion]string{simulate.Stalled: "no credit", simulate.Held: "held", simulate.Delayed: "delayed", simulate.Lost: "lost"}[now.Motion]
	if words == "" {
		return
	}
	if now.Motion == simulate.Lost {
		p.Tone = "fault"
	}
	if !slices.ContainsFunc(lane.Packets, func(p *Packet) bool { return p.Stopped }) && lane.Gate != ClosedGate {
		lane.Status, lane.Tone = words, string(explain.Blocked)
	}
	p.Stopped = true
}

// setback returns what will have kept a chunk back by the time that it arrives. Without a clock, a hold is seen as a delay.
func setback(c *simulate.Chunk) simulate.Motion {
	for _, point := range c.Path {
		switch point.Motion {
		case simulate.Lost:
			return simulate.Lost
		case simulate.Held, simulate.Delayed:
			return simulate.Delayed
		}
	}
	return simulate.Moving
}
