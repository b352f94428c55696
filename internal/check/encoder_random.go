package check

import (
	"github.com/qpacklab/qpacklab/internal/check/cases"
	"github.com/qpacklab/qpacklab/qpack"
)

// randomPlan returns a conversation whose decoder is always within the rules, but may be slow or silent in any way.
func randomPlan(d dice, staticOnly bool) plan {
	p := plan{settings: d.settings(staticOnly)}
	verbs := []cases.Verb{cases.Encode, cases.Acknowledge, cases.Increment, cases.Cancel, cases.Settle}
	// Each conversation has its own weights, so that some lack a kind of feedback altogether.
	weights := []int{10, pick(d, 0, 4, 10, 14), pick(d, 0, 2, 8), pick(d, 0, 0, 1, 4), pick(d, 0, 0, 1)}
	steps := pick(d, 30, 80, 160)
	if staticOnly {
		weights, steps = weights[:1], staticSteps
	}
	vocabulary, first := d.vocabulary(), d.firstStream()
	next, trailers, lateness := first, pick(d, 2, 6, 50), pick(d, 1, 1, 4)
	recent := func() uint64 {
		return uint64(next - 4*qpack.StreamID(1+d.IntN(min(int(next-first)/4, pick(d, 1, 3, 8)))))
	}
	var fields []qpack.Field
	for range steps {
		m := cases.Move{Verb: verbs[d.weighted(weights)]}
		switch {
		case m.Verb == cases.Encode || next == first:
			if fields == nil || !d.oneIn(4) {
				fields = d.fields(vocabulary)
			}
			if m.Verb, m.Fields = cases.Encode, fields; next > first && d.oneIn(trailers) {
				m.Number = recent()
			} else {
				m.Number, next = uint64(next), next+4
			}
		case m.Verb == cases.Increment:
			m.Number = pick[uint64](d, 0, 0, 1, 2)
		default:
			m.Number = recent()
		}
		if p.moves = append(p.moves, m); m.Verb != cases.Encode && d.oneIn(lateness) {
			p.moves = append(p.moves, cases.Move{Verb: cases.Deliver, Number: pick[uint64](d, 0, 0, 0, 1)})
		}
	}
	if !staticOnly && d.oneIn(4) {
		p.moves = append(p.moves, cases.Move{Verb: cases.Overcount})
	}
	return p
}
