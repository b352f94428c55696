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

// An expense is bytes that the player's move cost, and that another move might have saved.
type expense struct {
	bytes int
	Miss
}

// missedBudget blames the largest expense that could have been avoided, and else the move that passed the budget.
// The move that passes a budget is seldom the one at fault.
func (p *Position) missedBudget(budget uint64) *Miss {
	var worst expense
	for _, c := range p.Run.Chunks {
		if !p.sinceStart(c) {
			continue
		}
		for _, e := range p.expenses(c) {
			if e.bytes > worst.bytes {
				worst = e
			}
		}
	}
	if worst.bytes == 0 {
		c := p.passing(budget, qpack.EncoderStream, qpack.FieldSection)
		if c == nil {
			return nil
		}
		worst.Miss = Miss{Step: c.SentStep, Culprit: Culprit{Lane: &c.Lane},
			Cause: p.youWrote(c) + "That took " + explain.Count(len(c.Data), "byte") + "."}
	}
	spent, _ := p.Spent()
	worst.Cause += fmt.Sprintf(" In all you have sent %s, and may send %d.", explain.Count(spent, "byte"), budget)
	return &worst.Miss
}

// passing returns the chunk with which the bytes written on some channels since the start pass a budget, or nil.
func (p *Position) passing(budget uint64, channels ...qpack.Channel) *simulate.Chunk {
	var spent uint64
	return first(p.Run.Chunks, func(c *simulate.Chunk) bool {
		if p.sinceStart(c) && slices.Contains(channels, c.Lane.Channel) {
			spent += uint64(len(c.Data))
		}
		return spent > budget
	})
}

func (p *Position) expenses(c *simulate.Chunk) (all []expense) {
	if c.Section != nil {
		for _, line := range p.linesOf(c) {
			if f := p.FieldOf(&line); !isIndexed(&line) && !p.isSecret(f) {
				all = append(all, p.literalExpense(c, f, len(line.Bytes)))
			}
		}
	}
	for _, s := range c.DepartureSteps {
		if m := p.causeOf(c.Move); m != nil && m.Verb == scenario.Insert && s.Kind.Inserts() && s.Err == nil {
			all = append(all, p.insertExpense(s))
		}
	}
	return all
}

// latestEntry returns the newest of the first so many entries that has a field.
func (p *Position) latestEntry(f qpack.Field, inserts qpack.Count) (a qpack.Absolute, found bool) {
	for i, e := range slices.Backward(p.Run.Trace.Entries[:min(int(inserts), len(p.Run.Trace.Entries))]) {
		if sameField(e.Field, f) {
			return qpack.Absolute(i), true
		}
	}
	return 0, false
}

// evicter words the move that evicted an entry, to go before "had evicted it".
func (p *Position) evicter(a qpack.Absolute) string {
	s := first(p.Run.Trace.Steps, func(s *trace.Step) bool { return s.Encoder.Oldest > a })
	if s.Kind.Inserts() {
		return "the insert of " + quoted(s.Field)
	}
	return "a lower capacity"
}

// insertExpense is what an insert cost if it repeats an entry or is never used. Otherwise it is zero.
func (p *Position) insertExpense(s *trace.Step) expense {
	a := qpack.Absolute(s.Encoder.InsertCount) - 1
	e := expense{len(s.Bytes), Miss{Step: s.Index, Culprit: Culprit{Lane: &scenario.EncoderLane, Entries: only(a)}}}
	e.Cause = fmt.Sprintf("You inserted %s for %s", quoted(s.Field), explain.Count(len(s.Bytes), "byte"))
	wanted := slices.ContainsFunc(p.Goals, func(g Goal) bool { return g.kind == goalEntry && *g.field == s.Field })
	switch earlier, again := p.latestEntry(s.Field, qpack.Count(a)); {
	case again && earlier < p.Run.Trace.CountsAt(s.Index-1).Encoder.Oldest:
		e.Cause += ", because " + p.evicter(earlier) + " had evicted it."
	case again:
		e.Cause += ", although the table had it as " + p.entry(earlier) + "."
	case len(p.Run.Trace.Entries[a].Uses) == 0 && !wanted && !p.stillToSend(s.Field):
		e.Cause += ", and no request uses that entry."
	default:
		return expense{}
	}
	return e
}

// stillToSend reports whether a request that has not been sent has a field.
func (p *Position) stillToSend(f qpack.Field) bool { return occurrences(p.Requests[p.Sent:], f) > 0 }

func occurrences(requests []scenario.Move, f qpack.Field) (n int) {
	for _, m := range requests {
		if slices.ContainsFunc(m.Lines, func(line qpack.Line) bool { return sameField(line.Field, f) }) {
			n++
		}
	}
	return n
}

// literalExpense is what spelling a field out cost, if an entry could have stood for it. Otherwise it is zero.
func (p *Position) literalExpense(c *simulate.Chunk, f qpack.Field, size int) expense {
	then := p.Run.Trace.CountsAt(c.SentStep)
	e := expense{size, Miss{Step: c.SentStep, Culprit: Culprit{Lane: &c.Lane}}}
	e.Cause = fmt.Sprintf("You spelled out %s on %s, for %s", quoted(f), c.Lane, explain.Count(size, "byte"))
	a, inserted := p.latestEntry(f, then.Encoder.InsertCount)
	risky := !then.KnownReceivedCount.Covers(a)
	// Where no stream may wait, a field has to be spelled out once, while its insert is on the way.
	unavoidable := p.seeks(goalNeverBlocked) && p.Overtaking
	switch rival := p.atRisk(c.SentStep); {
	case !p.Allows(Refer):
		return expense{}
	case !inserted && p.couldInsert(f) && occurrences(p.Requests, f) > 1 && (!unavoidable || p.stillComes(f, c)):
		e.Cause += fmt.Sprintf(", with no entry for it. It comes in %d requests, and an entry would be paid for once.",
			occurrences(p.Requests, f))
	case !inserted:
		return expense{}
	case a < then.Encoder.Oldest:
		e.Cause += ", because " + p.evicter(a) + " had evicted it."
	case risky && unavoidable:
		return expense{}
	case risky && rival != nil && uint64(then.StreamsAtRisk) >= p.Start.MaxBlocked:
		e.Cause += fmt.Sprintf(". It could not use %s, because you had spent the limit on blocked streams on %s.",
			p.entry(a), laneOf(rival))
		e.Entries = only(a)
	default:
		e.Cause += ", although the table had it as " + p.entry(a) + "."
		e.Entries = only(a)
	}
	return e
}

// stillComes reports whether a request after that of a chunk has a field.
func (p *Position) stillComes(f qpack.Field, c *simulate.Chunk) bool {
	sent := 0
	for _, earlier := range p.Run.Chunks {
		if earlier.Section != nil && p.sinceStart(earlier) && earlier.Move <= c.Move {
			sent++
		}
	}
	return occurrences(p.Requests[sent:], f) > 0
}

func (p *Position) missedFeedback(budget uint64) *Miss {
	c := p.passing(budget, qpack.DecoderStream)
	if c == nil {
		return nil
	}
	_, feedback := p.Spent()
	return &Miss{Step: c.ArrivedStep, Culprit: Culprit{Lane: &c.Lane},
		Cause: fmt.Sprintf("%sThe decoder has now sent %s, and may send %d.", p.youWrote(c),
			explain.Count(feedback, "byte"), budget)}
}
