package challenge

import (
	"errors"

	"github.com/qpacklab/qpacklab/internal/explain"
	"github.com/qpacklab/qpacklab/internal/simulate"
	"github.com/qpacklab/qpacklab/internal/simulate/scenario"
	"github.com/qpacklab/qpacklab/qpack"
	"github.com/qpacklab/qpacklab/qpack/trace"
)

// A Refusal says why a move was not made.
type Refusal struct {
	Move   Move
	Reason string // a clause, or several sentences without the last full stop
	// Rule is the one that the move would have broken, or 0 if no rule of QPACK is the cause.
	Rule qpack.Rule
	Culprit
}

func (r *Refusal) Error() string { return r.Reason }

func (p *Position) refusal(m Move, err error) *Refusal {
	r := &Refusal{Move: m, Reason: err.Error(), Culprit: p.culpritOf(m)}
	if broken, ok := errors.AsType[*qpack.Refusal](err); ok {
		r.Reason, r.Rule = broken.Detail, broken.Rule
	}
	switch t := p.Run.Trace; {
	case r.Rule == qpack.RuleEvictable:
		for a := p.Encoder.Oldest; p.Encoder.Holds(a); a++ {
			if kept, is := explain.WhyKept(t, a, p.Step()); is {
				r.Reason = "that would evict " + p.entry(a) + ". " + kept.Reason
				r.Culprit = Culprit{Entries: only(a), Lane: &scenario.Lane{Channel: kept.Channel, Stream: kept.Stream}}
				break
			}
		}
	case r.Rule == qpack.RuleCapacity || r.Rule == qpack.RuleEntryTooLarge:
		r.Culprit = Culprit{Capacity: true} // Nothing was written, so the packet on the lane is not to blame.
	case r.Rule == qpack.RuleBlockedLimit:
		if s := p.atRisk(p.Step()); s != nil {
			r.Culprit = Culprit{Entries: only(needed(s)), Lane: new(laneOf(s))}
			r.Reason += ". The request on " + laneOf(s).String() + " uses " + p.entry(needed(s)) + ", so it already counts"
			if p.Allows(Refer) && p.moveAt(s.Sent) != nil {
				r.Reason += ". Spell this one out, or undo that one"
			}
		}
	case m.Verb == Count:
		if open := p.Questions(); len(open) > 0 {
			r.Lane = &open[0].Lane
		}
	}
	return r
}

// whyStuck says why nothing on a stuck lane can be delivered, in the word that the stage has beside that lane.
func (p *Position) whyStuck(lane scenario.Lane) error {
	if c := first(p.Underway(), func(c *simulate.Chunk) bool { return c.Lane == lane }); c != nil {
		for _, point := range c.Path {
			if point.Motion == simulate.Lost {
				return errors.New("that packet is lost, and nothing on its stream can arrive until it is sent again")
			}
		}
	}
	return errors.New("the network is delaying that stream, so nothing on it can arrive")
}

// atRisk returns the first section that could block, for all that the encoder knows after a step, or nil.
func (p *Position) atRisk(step int) *trace.Section {
	known := p.Run.Trace.CountsAt(step).KnownReceivedCount
	return first(p.Run.Trace.Sections, func(s *trace.Section) bool {
		return s.HoldsAt(step) && s.Prefix.RequiredInsertCount > known
	})
}
