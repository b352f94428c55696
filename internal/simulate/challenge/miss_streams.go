package challenge

import (
	"fmt"
	"slices"

	"github.com/qpacklab/qpacklab/internal/explain"
	"github.com/qpacklab/qpacklab/internal/simulate"
	"github.com/qpacklab/qpacklab/internal/simulate/scenario"
	"github.com/qpacklab/qpacklab/qpack"
	"github.com/qpacklab/qpacklab/qpack/trace"
)

// This file explains the misses that concern what became of a section.

// named names an entry with its field, as in "entry 1 (`a: b`)".
func (p *Position) named(a qpack.Absolute) string {
	if entries := p.Run.Trace.Entries; a < qpack.Absolute(len(entries)) {
		return p.entry(a) + " (" + quoted(entries[a].Field) + ")"
	}
	return p.entry(a)
}

func (p *Position) missedByWaiting(s *trace.Section) *Miss {
	lane, entry := laneOf(s), p.named(needed(s))
	miss := &Miss{Step: s.Blocked, Culprit: Culprit{Lane: &lane, Entries: only(needed(s))}}
	switch {
	case p.moveAt(s.Blocked) != nil && p.Allows(scenario.Deliver):
		miss.Cause = fmt.Sprintf("You delivered %s before the insert of %s, which it uses. So it had to wait.", lane, entry)
	case p.moveAt(s.Sent) != nil:
		miss.Cause = fmt.Sprintf("You sent a request on %s that uses %s. It reached the decoder before that insert did, "+
			"so it had to wait.", lane, entry)
	case len(p.Flipped) > 0:
		miss.Cause = p.afterFlips(fmt.Sprintf("Now %s waits for %s.", lane, entry)).Cause
	default:
		miss.Cause = fmt.Sprintf("The request on %s arrived before %s, so it had to wait.", lane, entry)
	}
	return miss
}

func (p *Position) missedByNotWaiting(g Goal) *Miss {
	s := first(p.sections(g), func(s *trace.Section) bool { return s.Arrived != trace.Never && !s.WasBlocked() })
	if s == nil {
		return p.missedReading(g)
	}
	lane := laneOf(s)
	miss := &Miss{Step: s.Arrived, Culprit: Culprit{Lane: &lane}}
	if s.Prefix.RequiredInsertCount == 0 {
		miss.Cause = fmt.Sprintf("%sThe request on %s uses no entry, so it had nothing to wait for.", p.youAt(s.Sent), lane)
		return miss
	}
	miss.Entries = only(needed(s))
	insert := first(p.Run.Trace.Steps, func(step *trace.Step) bool { return step.Decoder.InsertCount.Covers(needed(s)) })
	if insert != nil && p.moveAt(insert.Index) != nil {
		miss.Cause = fmt.Sprintf("You delivered the insert of %s before %s. So that request found all that it needed, "+
			"and did not wait.", p.named(needed(s)), lane)
	} else {
		miss.Cause = fmt.Sprintf("%sThe decoder already had %s when %s arrived, so it did not wait.",
			p.youAt(s.Sent), p.named(needed(s)), lane)
	}
	return miss
}

// missedReading explains why a section has not been read, or not with the field that a goal names.
func (p *Position) missedReading(g Goal) *Miss {
	sections := p.sections(g)
	if s := first(sections, func(s *trace.Section) bool { return s.Abandoned }); s != nil {
		return &Miss{Step: s.Ended, Culprit: Culprit{Lane: new(laneOf(s))},
			Cause: p.youAt(s.Ended) + "The decoder has given that stream up, and will never read its request."}
	}
	s := first(sections, func(s *trace.Section) bool { return !slices.Contains(p.Run.Trace.Decoded, s) })
	if s == nil && len(sections) > 0 && g.field != nil {
		s = sections[len(sections)-1]
	}
	if s == nil {
		return nil
	}
	miss := &Miss{Step: p.Step(), Culprit: Culprit{Lane: new(laneOf(s))}}
	state := "has not arrived"
	switch {
	case s.WaitsAt(p.Step()):
		state, miss.Step, miss.Entries = "waits for "+p.named(needed(s))+", which has not arrived", s.Blocked,
			only(needed(s))
		if slices.ContainsFunc(p.Run.Trace.Steps, func(s *trace.Step) bool { return s.Incomplete }) {
			state += ": the encoder stream ends in the middle of an instruction"
		}
	case slices.Contains(p.Run.Trace.Decoded, s) && p.brokenByFlips(g):
		state = "no longer reads " + quoted(*g.field)
	case slices.Contains(p.Run.Trace.Decoded, s):
		state, miss.Step = "reads "+p.fieldsInstead(s)+", not "+quoted(*g.field), s.Ended
	}
	if state = explain.Sentence(laneOf(s).String() + " " + state); len(p.Flipped) > 0 {
		return p.afterFlips(state)
	}
	if miss.Cause = p.youAt(s.Sent) + state; !p.hasMoves() {
		miss.Cause += " No move is left."
	}
	return miss
}

// fieldsInstead lists the first fields of a section that no goal asks for.
func (p *Position) fieldsInstead(s *trace.Section) string {
	const most = 2
	var others []string
	for _, f := range s.Fields {
		wanted := func(g Goal) bool { return g.kind == goalRead && g.field != nil && sameField(*g.field, f) }
		if len(others) < most && !slices.ContainsFunc(p.Goals, wanted) {
			others = append(others, quoted(f))
		}
	}
	if len(others) == 0 {
		return explain.Count(len(s.Fields), "other field")
	}
	return explain.List(others)
}

// missedBytes says what the latest chunk on a lane holds instead of the goal's bytes.
func (p *Position) missedBytes(g Goal) *Miss {
	var c *simulate.Chunk
	for _, chunk := range p.Run.Chunks {
		if chunk.Lane == g.lane && p.sinceStart(chunk) {
			c = chunk
		}
	}
	if c == nil {
		return nil
	}
	miss := &Miss{Step: c.SentStep, Culprit: Culprit{Lane: &c.Lane}}
	tail := c.Data[max(0, len(c.Data)-len(g.bytes)):]
	if c.Section != nil {
		var indices []string
		for _, e := range p.linesOf(c) {
			if e.Reference.Dynamic() && len(indices) < len(g.bytes) {
				indices = append(indices, p.entry(e.Reference.Absolute)+" is "+IndexName(e.Reference))
			}
		}
		miss.Step = c.Section.Ended
		miss.Cause = fmt.Sprintf("You sent a request that ends in `% x`, not `% x`.", tail, g.bytes)
		if len(indices) > 0 {
			miss.Cause += fmt.Sprintf(" From your Base of %d, %s.", c.Section.Prefix.Base, explain.List(indices))
		}
		return miss
	}
	miss.Cause = fmt.Sprintf("%sThat sent `% x`", p.youWrote(c), tail)
	if n := len(c.DepartureSteps); n > 0 && c.DepartureSteps[n-1].Kind == qpack.Duplicate {
		source := c.DepartureSteps[n-1].Reference
		miss.Cause, miss.Entries = miss.Cause+", since it was "+IndexName(source)+" at that moment", only(source.Absolute)
	}
	miss.Cause += fmt.Sprintf(". You want `% x`", g.bytes)
	if len(g.bytes) > 1 {
		miss.Cause += fmt.Sprintf(" in a row, so begin again with `%02x`", g.bytes[0])
	}
	miss.Cause += "."
	return miss
}

// linesOf returns the field lines of a section's chunk, as they were sent.
func (p *Position) linesOf(c *simulate.Chunk) []qpack.Event {
	events := p.preview(c.Data, p.Run.Trace.CountsAt(c.SentStep).Encoder.InsertCount)
	return events[min(1, len(events)):]
}

func (p *Position) missedByLongIndex() *Miss {
	line := p.longIndex()
	if line == nil {
		return nil
	}
	miss := &Miss{Step: line.Index, Culprit: Culprit{Lane: new(laneOf(line.Section))}}
	index := fmt.Sprintf("%s has static index %d", quoted(line.Field), line.Reference.Index)
	if line.Reference.Dynamic() {
		miss.Entries = only(line.Reference.Absolute)
		index = fmt.Sprintf("From Base %d, %s is %s", line.Prefix.Base, p.entry(line.Reference.Absolute),
			IndexName(line.Reference))
	}
	part := line.Parts[slices.IndexFunc(line.Parts, func(part qpack.Part) bool { return part.Role == qpack.RoleIndex })]
	bits := 8 - part.Start
	miss.Cause = fmt.Sprintf("%s%s. That field line has %d bits for its index, enough for up to %d, so it needs another byte.",
		p.youAt(line.Section.Sent), index, bits, 1<<bits-2)
	return miss
}

func (p *Position) missedSecret(f qpack.Field) *Miss {
	t := p.Run.Trace
	inserts := func(s *trace.Step) bool { return s.Kind.Inserts() && s.Err == nil && sameField(s.Field, f) }
	if insert := first(t.Steps, inserts); insert != nil {
		return &Miss{Step: insert.Index, Culprit: Culprit{Entries: only(qpack.Absolute(insert.Encoder.InsertCount) - 1)},
			Cause: p.youAt(insert.Index) + "With it in the table, anyone who shares the connection can test " +
				"a guess. A right guess is sent as a short reference and a wrong one is spelled out, so the length gives it away."}
	}
	line := first(t.Steps, func(s *trace.Step) bool {
		return s.Kind.IsFieldLine() && sameField(s.Field, f) && !s.Field.NeverIndexed
	})
	if line == nil {
		return nil
	}
	sender := "The encoder"
	if p.moveAt(line.Section.Sent) != nil {
		sender = "You"
	}
	return &Miss{Step: line.Index, Culprit: Culprit{Lane: new(laneOf(line.Section))},
		Cause: fmt.Sprintf("%s sent %s on %s without the N bit. The next proxy may then put it in its own table, "+
			"where guesses can be tested against it.", sender, quoted(f), laneOf(line.Section))}
}
