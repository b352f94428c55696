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

	opening *opening
	added   []scenario.Move // since the start
}

// An opening is what all positions of one game share.
type opening struct {
	moves  []scenario.Move // the start, and then holds on every lane
	totals simulate.Totals
	pars   map[qpack.Strategy]uint64
}

// A Refusal says why a move was not made.
type Refusal struct {
	Move   Move
	Reason string
	// Rule is the one that the move would have broken, or 0 if no rule of QPACK is the cause.
	Rule qpack.Rule
}

func (r *Refusal) Error() string { return r.Reason }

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
	p := &Position{Challenge: c, opening: o}
	if err = p.rerun(); err != nil {
		return nil, err
	}
	o.totals = p.Run.Totals()
	p.takeRequest()
	for _, goal := range c.Goals {
		if _, known := o.pars[goal.strategy]; goal.kind == "par" && !known {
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
		at := p.flipPoint()
		s.Moves = slices.Insert(s.Moves, at, scenario.Move{Verb: scenario.Flip, Lane: s.Moves[at].Lane, Number: bit})
	}
	run, err := simulate.Trace(&s)
	if err != nil {
		return err
	}
	p.Run, p.Counts = run, run.Trace.CountsAt(len(run.Trace.Steps)-1)
	return nil
}

// flipPoint returns the index of the start's last flip, where the player's go too, or -1.
func (c *Challenge) flipPoint() int {
	for i, m := range slices.Backward(c.Start.Moves) {
		if m.Verb == scenario.Flip {
			return i
		}
	}
	return -1
}

// Flippable returns the chunk whose bits the player may flip, or nil.
func (p *Position) Flippable() *simulate.Chunk {
	if at := p.flipPoint(); p.Allows(scenario.Flip) {
		for _, c := range p.Run.Chunks {
			if c.Lane == p.Start.Moves[at].Lane && c.Move < at && c.ArrivedStep > p.Run.StepAfter(at) {
				return c
			}
		}
	}
	return nil
}

// Step returns the last step of the trace, or -1.
func (p *Position) Step() int { return len(p.Run.Trace.Steps) - 1 }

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
	next := *p
	next.Before, next.Played = p, append(slices.Clip(p.Played), m)
	if last := len(p.Played) - 1; m.Verb == Base && last >= 0 && p.Played[last].Verb == Base { // A whole drag is one move.
		next.Before, next.Played = p.Before, append(slices.Clip(p.Played[:last]), m)
	}
	if err := next.apply(m); err != nil {
		refusal := &Refusal{Move: m, Reason: err.Error()}
		if broken, ok := errors.AsType[*qpack.Refusal](err); ok {
			refusal.Reason, refusal.Rule = broken.Detail, broken.Rule
		}
		return p, refusal
	}
	return &next, nil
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
		return errors.New("this challenge does not allow that move")
	case len(p.Played) > MaxPlays:
		return errors.New("that is past the limit of 100 moves: undo some, or start again")
	case m.Verb == scenario.Deliver && slices.Contains(p.Stuck, m.Lane):
		return errors.New("that stream is stuck in this challenge, so nothing on it can arrive")
	}
	switch m.Verb {
	case scenario.Flip:
		return p.flip(m)
	case Point, Count:
		return p.answer(m)
	case scenario.Send, Base, Refer, Spell, NeverIndex:
		return p.applyToDraft(m)
	}
	err := p.add(m.Move)
	p.respellEvicted()
	return err
}

// add makes a scenario's move, and lets the time of one crossing pass, in which credit comes back.
func (p *Position) add(m scenario.Move) error {
	p.added = append(slices.Clip(p.added), m, scenario.Move{Verb: scenario.Wait, Time: p.Start.Latency})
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

// WouldEvict returns the entries that a move would evict if it were made whatever the rules say.
func (p *Position) WouldEvict(m Move) trace.Range {
	outcomes := p.force(m.Move).Outcomes
	return outcomes[len(outcomes)-1].Evicted
}

// force runs the scenario with one more move, which the encoder may not refuse.
func (p *Position) force(m scenario.Move) *simulate.Result {
	s := *p.Run.Scenario
	m.Force = true
	s.Moves = append(slices.Clip(s.Moves), m)
	run, _ := simulate.Run(&s) // These settings have been run before.
	return run
}

// Due returns the chunk that the network delivers next by itself, or nil.
func (p *Position) Due() *simulate.Chunk {
	justSent := len(p.Played) > 0 && p.Played[len(p.Played)-1].Verb == scenario.Send
	if p.Allows(scenario.Deliver) || p.Run.Closed != nil || p.Overtaking && p.Draft != nil && !justSent {
		return nil
	}
	var due *simulate.Chunk
	for _, c := range p.Underway() {
		switch {
		case slices.Contains(p.Stuck, c.Lane) || c.Path[len(c.Path)-1].Motion == simulate.Stalled || len(p.questionsOn(c)) > 0:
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
	if c := p.Due(); c == nil || next.add(scenario.Move{Verb: scenario.Deliver, Lane: c.Lane}) != nil {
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
	return now.Sent() - then.Sent(), now.Bytes[qpack.DecoderStream] - min(now.Bytes[qpack.DecoderStream], then.Bytes[qpack.DecoderStream])
}

// par returns the bytes in which a strategy sends the requests from this position, over the same network.
func (p *Position) par(strategy qpack.Strategy) uint64 {
	c, start := *p.Challenge, *p.Start
	start.Strategy, c.Start, c.Allowed, c.Requests = strategy, &start, []scenario.Verb{scenario.Send}, slices.Clone(c.Requests)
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
