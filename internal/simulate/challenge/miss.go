package challenge

import (
	"bytes"
	"cmp"
	"fmt"
	"maps"
	"slices"

	"github.com/qpacklab/qpacklab/internal/explain"
	"github.com/qpacklab/qpacklab/internal/simulate"
	"github.com/qpacklab/qpacklab/internal/simulate/scenario"
	"github.com/qpacklab/qpacklab/qpack"
	"github.com/qpacklab/qpacklab/qpack/trace"
)

// A Miss says where and why the player's moves have gone wrong. All of it is worked out from the trace.
type Miss struct {
	Title string // what has happened, in a few words
	Step  int    // of the trace, at which the cause can be seen
	Cause string // whole sentences, with `code` marked
	// Final is set if a move has to be taken back. Otherwise further moves may still put it right.
	Final bool
	Culprit
}

// A Culprit is what to mark on the stage.
type Culprit struct {
	Lane    *scenario.Lane
	Entries trace.Range
	// Capacity is set if the cause is the table's capacity, and nothing in it or on the wire.
	Capacity bool
}

// missTitles say what has happened when a goal of some kind is missed. A goal's own label would not do,
// since it states what has not happened, and a lesson does not show it.
var missTitles = map[goalKind]string{
	goalEntry:        "A field is missing from the table",
	goalGone:         "The entry is still there",
	goalSecret:       "The secret can leak",
	goalSays:         "The decoder did not read that field",
	goalRead:         "The request was not read as wanted",
	goalBlocked:      "The stream did not have to wait",
	goalNeverBlocked: "A stream had to wait",
	goalBytes:        "That is too many bytes",
	goalFeedback:     "That is too many bytes",
	goalPar:          "That does not beat par",
	goalSent:         "Those are different bytes",
	goalShortIndices: "An index took a second byte",
}

func only(a qpack.Absolute) trace.Range { return trace.Range{First: a, End: a + 1} }

// needed returns the newest entry that a section asks for.
func needed(s *trace.Section) qpack.Absolute { return qpack.Absolute(s.Prefix.RequiredInsertCount) - 1 }

// culpritOf returns the lane and the entry that a move acts on.
func (p *Position) culpritOf(m Move) Culprit {
	switch m.Verb {
	case scenario.Deliver, scenario.Cancel, scenario.Flip:
		return Culprit{Lane: &m.Lane}
	case scenario.Acknowledge, scenario.Increment:
		return Culprit{Lane: &scenario.DecoderLane}
	case Point:
		return Culprit{Entries: only(qpack.Absolute(m.Number))}
	case scenario.Send:
		if sections := p.Run.Trace.Sections; len(sections) > 0 {
			return Culprit{Lane: new(laneOf(sections[len(sections)-1]))}
		}
	}
	return Culprit{Lane: &scenario.EncoderLane}
}

// Miss returns the first thing that has gone wrong, or nil. It waits until the network has done what it does by
// itself, since what is still to arrive may be part of the cause.
func (p *Position) Miss() *Miss {
	if p.Due() != nil || p.Solved() {
		return nil
	}
	if p.Run.Trace.Fault != nil && !p.seeks(goalFault) {
		return p.missedByFault()
	}
	var earliest *Miss
	for _, g := range p.Goals {
		if state, _ := p.check(g); state == Missed {
			if miss := p.explain(g); earliest == nil || miss.Step < earliest.Step {
				earliest = miss
			}
		}
	}
	switch {
	case earliest != nil:
		return earliest
	case p.DeadEnd() != "":
		return p.missedByDeadEnd()
	}
	if i := slices.IndexFunc(p.Goals, p.brokenByFlips); i >= 0 {
		return p.explain(p.Goals[i])
	}
	for _, g := range p.Goals {
		if state, _ := p.standing(g); state == Missed || state == Open && p.offCourse(g) {
			miss := p.explain(g)
			miss.Final = state == Missed
			return miss
		}
	}
	return nil
}

// offCourse reports whether the player's moves have led away from an open goal that can still be met.
func (p *Position) offCourse(g Goal) bool {
	if g.kind == goalRoom && len(p.Played) > 0 && p.Played[len(p.Played)-1].Verb == scenario.Capacity {
		return p.Encoder.Capacity < g.number
	}
	if g.kind != goalSent || g.lane.Channel == qpack.FieldSection {
		return len(p.Flipped) > 0
	}
	written := p.Written(g.lane)
	for n := range g.bytes {
		if bytes.HasSuffix(written, g.bytes[:n+1]) {
			return false
		}
	}
	return len(written) > 0
}

// explain works out why a goal does not hold.
func (p *Position) explain(g Goal) *Miss {
	var miss *Miss
	switch g.kind {
	case goalNeverBlocked:
		miss = p.missedByWaiting(first(p.sections(g), (*trace.Section).WasBlocked))
	case goalBlocked:
		miss = p.missedByNotWaiting(g)
	case goalRead, goalSays:
		miss = p.missedReading(g)
	case goalBytes:
		miss = p.missedBudget(g.number)
	case goalPar:
		miss = p.missedBudget(max(p.opening.pars[g.strategy], 1) - 1)
	case goalFeedback:
		miss = p.missedFeedback(g.number)
	case goalFlips:
		miss = p.afterFlips(fmt.Sprintf("That makes %s changed, and the limit is %d.",
			explain.Count(len(p.Flipped), "bit"), g.number))
	case goalSent:
		miss = p.missedBytes(g)
	case goalShortIndices:
		miss = p.missedByLongIndex()
	case goalSecret:
		miss = p.missedSecret(*g.field)
	case goalEntry, goalGone:
		miss = p.missedEntry(g)
	}
	if miss == nil {
		miss = p.missedAtTheEnd(g)
	}
	miss.Step = min(miss.Step, p.Step()) // A trace ends at its fault, and may lack what was written later.
	miss.Title, miss.Final = cmp.Or(missTitles[g.kind], "The goal is out of reach"), !p.Allows(scenario.Flip)
	return miss
}

// afterFlips blames all the flips that stand, since no one of them need be the cause. It goes to the latest.
func (p *Position) afterFlips(result string) *Miss {
	c, masks := p.Flippable(), map[uint64]byte{}
	for _, bit := range p.Flipped {
		masks[bit/8] |= 0x80 >> (bit % 8)
	}
	var changes []string
	for _, at := range slices.Sorted(maps.Keys(masks)) {
		changes = append(changes, fmt.Sprintf("`%02x` to `%02x`", c.Data[at]^masks[at], c.Data[at]))
	}
	return &Miss{Step: p.ReadingOf(int(p.Flipped[len(p.Flipped)-1] / 8)), Culprit: Culprit{Lane: &c.Lane},
		Cause: "You changed " + explain.List(changes) + ". " + result}
}

// youAt is the sentence that says what the player did at a step, with a space after it. It is empty if the step is
// part of the start, or the network's own doing.
func (p *Position) youAt(step int) string {
	if m := p.moveAt(step); m != nil {
		return "You " + p.did(*m) + ". "
	}
	return ""
}

// youWrote is like youAt, for the move that wrote a chunk. Where there is none, it names the latest move.
func (p *Position) youWrote(c *simulate.Chunk) string {
	if m := p.causeOf(c.Move); m != nil {
		return "You " + p.did(*m) + ". "
	}
	return p.youLast()
}

// chunkAt returns the chunk that arrives in a step, or nil.
func (p *Position) chunkAt(step int) *simulate.Chunk {
	return first(p.Run.Chunks, func(c *simulate.Chunk) bool {
		return c.Section == nil && c.ArrivedStep <= step && step < c.GoneStep
	})
}

func (p *Position) missedByFault() *Miss {
	fault := p.Run.Trace.Fault
	lane, finder := scenario.Lane{Channel: fault.Channel}, "The decoder fails: "
	switch fault.Channel {
	case qpack.FieldSection:
		lane.Stream = fault.Stream
	case qpack.DecoderStream:
		finder = "The encoder closes the connection: "
	}
	you := p.youAt(fault.Index)
	if c := p.chunkAt(fault.Index); c != nil && p.causeOf(c.Move) != nil {
		you = p.youWrote(c)
	}
	miss := &Miss{Cause: you + finder + fault.Err.Detail + "."}
	if fault.Kind.IsFieldLine() && fault.Reference.Dynamic() && p.Start.MaxCapacity == 0 { // Its sum would only distract.
		miss.Cause = you + finder + "the field line points into a dynamic table, and this connection has none."
	}
	if len(p.Flipped) > 0 {
		miss = p.afterFlips(miss.Cause)
	}
	miss.Title, miss.Step, miss.Lane, miss.Final = "That breaks a rule", fault.Index, &lane, !p.Allows(scenario.Flip)
	if fault.Reference.Dynamic() && fault.Reference.Absolute < qpack.Absolute(len(p.Run.Trace.Entries)) {
		miss.Entries = only(fault.Reference.Absolute)
	}
	return miss
}

// missedEntry explains why a field is in a table, or is not.
func (p *Position) missedEntry(g Goal) *Miss {
	t := p.Run.Trace
	for i, e := range slices.Backward(t.Entries) {
		a := qpack.Absolute(i)
		if e.Field != *g.field {
			continue
		}
		name := p.entry(a) + ", " + quoted(e.Field)
		miss := &Miss{Step: p.Step(), Culprit: Culprit{Entries: only(a)}}
		switch eviction := first(t.Steps, func(s *trace.Step) bool { return s.Encoder.Oldest > a }); {
		case g.kind == goalGone:
			miss.Cause = p.youLast() + "Nothing has evicted " + name + ", from both tables."
		case eviction != nil:
			miss.Step = eviction.Index
			miss.Cause = p.youAt(eviction.Index) + "To make the rest fit, the encoder evicted " + name + ", and it cannot come back."
		default:
			miss.Cause, miss.Lane = p.youLast()+"The insert of "+name+", has not reached the decoder.", &scenario.EncoderLane
		}
		return miss
	}
	if len(p.Flipped) > 0 && len(t.Entries) > 0 {
		return p.afterFlips("The newest entry is now " + quoted(t.Entries[len(t.Entries)-1].Field) + ".")
	}
	return nil
}

// youLast is the sentence that says what the player did last, with a space after it, or is empty.
func (p *Position) youLast() string {
	if len(p.Played) == 0 {
		return ""
	}
	return "You " + p.did(p.Played[len(p.Played)-1]) + ". "
}

// missedAtTheEnd explains a goal that no single step has missed, by how things stand.
func (p *Position) missedAtTheEnd(g Goal) *Miss {
	miss := &Miss{Step: p.Step(), Culprit: Culprit{Lane: &scenario.EncoderLane}}
	var state string
	switch s := p.holder(); {
	case g.kind == goalReleased && s != nil:
		kept, _ := explain.WhyKept(p.Run.Trace, s.References[0], p.Step())
		state, miss.Culprit = kept.Reason, Culprit{Lane: new(laneOf(s)), Entries: only(s.References[0])}
	case g.kind == goalKnown:
		state = "the decoder has confirmed only " + explain.Count(p.KnownReceivedCount, "insert")
		miss.Lane = &scenario.DecoderLane
	case g.kind == goalRoom && p.Encoder.Capacity < g.number:
		state, miss.Culprit = fmt.Sprintf("a capacity of %d is less than the %d bytes that are wanted",
			p.Encoder.Capacity, g.number), Culprit{Capacity: true}
	case g.kind == goalCapacity || g.kind == goalRoom:
		state = fmt.Sprintf("the decoder's table has a capacity of %d", p.Decoder.Capacity)
	case g.kind == goalEvicted:
		state = "the encoder has evicted only " + explain.Count(p.Encoder.Oldest, "entry")
	case g.kind == goalFault:
		state = "the decoder has read all that arrived, and found no fault"
	case g.field != nil && g.kind == goalEntry:
		state = quoted(*g.field) + " has not been inserted"
	default:
		state = "nothing that was sent meets this goal"
	}
	if len(p.Flipped) > 0 {
		return p.afterFlips(explain.Sentence(state))
	}
	miss.Cause = p.youLast() + explain.Sentence(state)
	if !p.hasMoves() {
		miss.Cause += " No move is left."
	}
	return miss
}
