package challenge

import (
	"errors"
	"slices"

	"github.com/qpacklab/qpacklab/internal/simulate"
	"github.com/qpacklab/qpacklab/internal/simulate/scenario"
	"github.com/qpacklab/qpacklab/qpack"
	"github.com/qpacklab/qpacklab/qpack/trace"
)

// A Position is a challenge after some moves. It is not changed afterwards: a move gives another.
//
// Every lane is held, so a chunk arrives only by a deliver move. The player makes those, or
// else [Position.Advance] does.
type Position struct {
	*Challenge
	// Run is the start and all that has happened since, and Counts its state at the end.
	Run *simulate.Traced
	trace.Counts
	// Played are the player's moves, and Before is the position in which the latest was made.
	Played []Move
	Before *Position

	// Draft is the next request as the player has shaped it, or nil if all have been sent.
	Draft *scenario.Move
	Sent  int // requests
	// Flipped are the bits that differ from the start.
	Flipped []uint64
	// Answered are the questions that have had their right answer.
	Answered []Question

	justSent bool // whether the player's latest move sent a request
	opening  *opening
	added    []scenario.Move // since the start
	causes   []*Move         // for each of added, the player's move that it comes from, or nil if the network made it
}

// An opening is what all positions of one game share.
type opening struct {
	moves  []scenario.Move // the start, and then holds on every lane
	totals simulate.Totals
	pars   map[qpack.Strategy]uint64
	// flipLane and flipAt say where the player's flips go: on which lane, and before which of the moves.
	flipLane scenario.Lane
	flipAt   int
}

// Begin returns the position before the first move.
func (c *Challenge) Begin() (*Position, error) {
	started, err := simulate.Trace(c.Start)
	if err != nil {
		return nil, err
	}
	lanes := []scenario.Lane{scenario.EncoderLane, scenario.DecoderLane}
	o := &opening{moves: slices.Clone(c.Start.Moves), pars: map[qpack.Strategy]uint64{}}
	for _, chunk := range started.Chunks {
		if chunk.Arrived >= started.Outcomes[len(started.Outcomes)-1].End && !slices.Contains(lanes, chunk.Lane) {
			lanes = append(lanes, chunk.Lane)
		}
	}
	for _, lane := range lanes {
		o.moves = append(o.moves, scenario.Move{Verb: scenario.Hold, Lane: lane})
	}
	if c.Allows(scenario.Flip) {
		o.flipLane, o.flipAt = c.flipTarget(started)
	}
	p := &Position{Challenge: c, opening: o}
	if err = p.rerun(); err != nil {
		return nil, err
	}
	o.totals = p.Run.Totals()
	p.takeRequest()
	for _, goal := range c.Goals {
		if _, known := o.pars[goal.strategy]; goal.kind == goalPar && !known {
			o.pars[goal.strategy] = p.par(goal.strategy)
		}
	}
	return p, nil
}

// rerun runs the scenario that the position stands for.
func (p *Position) rerun() error {
	s := *p.Start
	s.Moves = slices.Concat(p.opening.moves, p.added)
	for _, bit := range p.Flipped {
		s.Moves = slices.Insert(s.Moves, p.opening.flipAt,
			scenario.Move{Verb: scenario.Flip, Lane: p.opening.flipLane, Number: bit})
	}
	run, err := simulate.Trace(&s)
	if err != nil {
		return err
	}
	p.Run, p.Counts = run, run.Trace.CountsAt(len(run.Trace.Steps)-1)
	return nil
}

// Step returns the last step of the trace, or -1.
func (p *Position) Step() int { return len(p.Run.Trace.Steps) - 1 }

// Moment returns the end of the run.
func (p *Position) Moment() simulate.Moment {
	return simulate.Moment{Moves: len(p.Run.Outcomes), Step: p.Step(), Time: p.Run.Outcomes[len(p.Run.Outcomes)-1].End}
}

// Underway returns the chunks that have been written and have not arrived, oldest first.
func (p *Position) Underway() (chunks []*simulate.Chunk) {
	for _, c := range p.Run.Chunks {
		if c.Arrived == simulate.Never && c.Dropped == simulate.Never {
			chunks = append(chunks, c)
		}
	}
	return chunks
}

// Play makes a move, once the network has done all that it does by itself. The error is a [*Refusal].
func (p *Position) Play(m Move) (*Position, error) {
	p = p.Settled()
	from := p
	if p.continues(m) {
		from = p.Before
	}
	next := *from
	next.Before, next.Played, next.justSent = from, append(slices.Clip(from.Played), m), m.Verb == scenario.Send
	if err := next.apply(m); err != nil {
		return p, p.refusal(m, err)
	}
	return &next, nil
}

// continues reports whether a move takes the place of the latest, so that a whole drag or a whole word is one move.
// A capacity that rises does not bring back what a lower one has evicted.
func (p *Position) continues(m Move) bool {
	if len(p.Played) == 0 || p.Played[len(p.Played)-1].Verb != m.Verb {
		return false
	}
	if m.Verb == scenario.Capacity && p.Allows(scenario.Capacity) {
		return m.Number <= p.Encoder.Capacity || p.Encoder.Oldest == p.Before.Encoder.Oldest
	}
	return m.Verb == Base || m.Verb == Type
}

// PlayAll makes moves in turn, and stops at the first that is refused.
func (p *Position) PlayAll(moves []Move) (_ *Position, err error) {
	for _, m := range moves {
		if p, err = p.Play(m); err != nil {
			break
		}
	}
	return p.Settled(), err
}

func (p *Position) apply(m Move) error {
	offered := slices.ContainsFunc(p.Offered, func(o scenario.Move) bool { return o.String() == m.String() })
	switch {
	case !offered && (!p.Allows(m.Verb) || m.Force):
		return errors.New("that move is not allowed here")
	case len(p.Played) > MaxPlays:
		return errors.New("that is past the limit of 100 moves: undo some, or start again")
	case m.Verb == scenario.Deliver && slices.Contains(p.Stuck, m.Lane):
		return p.whyStuck(m.Lane)
	}
	switch m.Verb {
	case scenario.Flip:
		return p.flip(m)
	case Point, Count:
		return p.answer(m)
	case scenario.Send, Base, Type, Refer, Spell, NeverIndex:
		return p.applyToDraft(m)
	}
	err := p.add(m.Move, &m)
	p.respellEvicted()
	return err
}

// add makes a scenario's move, and lets the time of one crossing pass, in which credit comes back.
// A section's lane is held first.
func (p *Position) add(m scenario.Move, cause *Move) error {
	moves := []scenario.Move{m, {Verb: scenario.Wait, Time: p.Start.Latency}}
	if isRequest(m) {
		moves = slices.Insert(moves, 0, scenario.Move{Verb: scenario.Hold, Lane: scenario.Lane{Stream: *m.Stream}})
	}
	p.added, p.causes = slices.Concat(p.added, moves), slices.Concat(p.causes, slices.Repeat([]*Move{cause}, len(moves)))
	if err := p.rerun(); err != nil {
		return err
	}
	switch outcome := p.Run.Outcomes[len(p.Run.Outcomes)-2]; {
	case outcome.Refusal != nil:
		return outcome.Refusal
	case outcome.Note != "":
		return errors.New(outcome.Note)
	}
	return nil
}

// firstAdded is the index of the first move since the start, in the scenario that is run.
func (p *Position) firstAdded() int { return len(p.opening.moves) + len(p.Flipped) }

func (p *Position) sinceStart(c *simulate.Chunk) bool { return c.Move >= p.firstAdded() }

// moveAt returns the player's move during which a step of the trace happened, or nil.
func (p *Position) moveAt(step int) *Move {
	for i := max(p.firstAdded()-1, 0); i < len(p.Run.Outcomes); i++ {
		if p.Run.StepAfter(i) >= step {
			return p.causeOf(i)
		}
	}
	return nil
}

// causeOf returns the player's move that a move of the scenario comes from, or nil.
func (p *Position) causeOf(move int) *Move {
	if i := move - p.firstAdded(); 0 <= i && i < len(p.causes) {
		return p.causes[i]
	}
	return nil
}

// Continued returns the moves of a scenario that goes on from this position: those since the start, and then releases
// of the lanes that only the game has held. Flips are not among them.
func (p *Position) Continued() []scenario.Move {
	moves := slices.Concat(p.opening.moves[len(p.Start.Moves):], p.added)
	for _, m := range moves {
		if m.Verb == scenario.Hold && !slices.Contains(p.Stuck, m.Lane) && !p.abandoned(m.Lane) {
			moves = append(moves, scenario.Move{Verb: scenario.Release, Lane: m.Lane})
		}
	}
	return moves
}

func (p *Position) abandoned(lane scenario.Lane) bool {
	return slices.ContainsFunc(p.Run.Trace.Sections,
		func(s *trace.Section) bool { return s.Abandoned && laneOf(s) == lane })
}

func laneOf(s *trace.Section) scenario.Lane { return scenario.Lane{Stream: s.Stream} }

// force runs the scenario with one more move, which the encoder may not refuse.
func (p *Position) force(m scenario.Move) *simulate.Result {
	s := *p.Run.Scenario
	m.Force = true
	s.Moves = append(slices.Clip(s.Moves), m)
	run, _ := simulate.Run(&s) // These settings have been run before.
	return run
}

// CanArrive reports whether a chunk that is underway could be delivered once it is the first on its lane.
func (p *Position) CanArrive(c *simulate.Chunk) bool {
	return p.Run.Closed == nil && !slices.Contains(p.Stuck, c.Lane) && c.Path[len(c.Path)-1].Motion != simulate.Stalled
}

// Due returns the chunk that the network delivers next by itself, or nil.
func (p *Position) Due() *simulate.Chunk {
	if p.Allows(scenario.Deliver) || p.Overtaking && p.Draft != nil && !p.justSent {
		return nil
	}
	var due *simulate.Chunk
	for _, c := range p.Underway() {
		switch {
		case !p.CanArrive(c) || len(p.questionsOn(c)) > 0:
		case p.Overtaking && c.Section != nil:
			return c
		case due == nil:
			due = c
		}
	}
	return due
}

// Advance delivers the chunk that is due. It returns nil if there is none.
func (p *Position) Advance() *Position {
	next := *p
	if c := p.Due(); c == nil || next.add(scenario.Move{Verb: scenario.Deliver, Lane: c.Lane}, nil) != nil {
		return nil
	}
	return &next
}

// Settled returns the position in which nothing more is due.
func (p *Position) Settled() *Position {
	for next := p; next != nil; next = p.Advance() {
		p = next
	}
	return p
}

// Spent returns the bytes that each end has written since the start.
func (p *Position) Spent() (encoder, decoder uint64) {
	now, then := p.Run.Totals(), p.opening.totals
	feedback, before := now.Bytes[qpack.DecoderStream], then.Bytes[qpack.DecoderStream]
	return now.Sent() - then.Sent(), feedback - min(feedback, before)
}

// par returns the bytes in which a strategy sends the requests from this position, over the same network.
func (p *Position) par(strategy qpack.Strategy) uint64 {
	c, start := *p.Challenge, *p.Start
	start.Strategy, c.Start = strategy, &start
	c.Allowed, c.Requests = []scenario.Verb{scenario.Send}, slices.Clone(c.Requests)
	for i, m := range c.Requests {
		if m.Verb == scenario.Compose {
			c.Requests[i].Verb, c.Requests[i].Force = scenario.Send, false
		}
	}
	rival := *p
	rival.Challenge = &c
	rival.takeRequest()
	// Nothing refuses a strategy, short of an ended connection, which also ends the count.
	end, _ := rival.PlayAll(slices.Repeat([]Move{Numbered(scenario.Send, 0)}, len(c.Requests)))
	bytes, _ := end.Spent()
	return bytes
}
