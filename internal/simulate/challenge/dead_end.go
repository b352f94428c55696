package challenge

import (
	"slices"

	"github.com/qpacklab/qpacklab/internal/simulate/scenario"
	"github.com/qpacklab/qpacklab/internal/simulate/script"
	"github.com/qpacklab/qpacklab/qpack/trace"
)

// A deadEnd describes positions from which the goals cannot be reached, although none is missed yet.
type deadEnd struct {
	conditions []condition // all must hold
	why        string
}

// A condition is that a goal is met or, if negated, that it is not.
type condition struct {
	goal    Goal
	negated bool
}

// readDeadEnd reads conditions joined by " & ", and then " | " and the explanation.
func readDeadEnd(w *script.Words) (d deadEnd) {
	conditions, explained := w.Until(" | ")
	for more := true; more; {
		var one *script.Words
		one, more = conditions.Until(" & ")
		negated := one.Accept("not")
		if one.Peek() == string(goalPar) {
			one.Fail("par can be a goal, but not a condition of a dead end")
		}
		d.conditions = append(d.conditions, condition{readCondition(one), negated})
	}
	if d.why = w.Rest(); !explained {
		w.Fail(`a dead end needs " | " and a sentence that says why it is one`)
	}
	return d
}

// DeadEnd says why the goals can no longer be reached, if the challenge names this dead end. Otherwise it is empty.
func (p *Position) DeadEnd() string {
	fails := func(c condition) bool {
		state, _ := p.check(c.goal)
		return (state == Met) == c.negated
	}
	for _, d := range p.deadEnds {
		if !slices.ContainsFunc(d.conditions, fails) && p.Due() == nil && !p.Solved() {
			return d.why
		}
	}
	return ""
}

// missedByDeadEnd blames the move that led into a dead end.
func (p *Position) missedByDeadEnd() *Miss {
	for p.Before != nil && p.Before.DeadEnd() != "" {
		p = p.Before
	}
	miss := &Miss{Title: "That is a dead end", Step: p.Step(), Final: true, Cause: p.DeadEnd()}
	if p.Before == nil {
		return miss
	}
	m := p.Played[len(p.Before.Played)]
	miss.Step, miss.Cause = min(p.Before.Step()+1, p.Step()), "You "+p.did(m)+". "+miss.Cause
	if m.Verb == scenario.Deliver {
		miss.Step = p.Step() // The whole packet has to be seen to arrive.
	}
	miss.Culprit = p.culpritOf(m)
	miss.Entries = trace.Range{First: p.Before.Encoder.Oldest, End: p.Encoder.Oldest}
	return miss
}
