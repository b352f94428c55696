package simulate

import (
	"sort"

	"github.com/qpacklab/qpacklab/internal/simulate/scenario"
	"github.com/qpacklab/qpacklab/qpack/trace"
)

// Traced is a run with its trace, and the links between steps and moves.
type Traced struct {
	*Result
	Trace *trace.Trace

	eventOf []int // for each step, its index in Conversation.Chunks
}

// Trace runs a scenario, with the encoder's reasons, and traces it. At a limit
// of the trace, the steps so far come with the error.
func Trace(s *scenario.Scenario) (*Traced, error) {
	result, err := simulate(s, true)
	if err != nil {
		return nil, err
	}
	t := &Traced{Result: result}
	if t.Trace, err = trace.Run(result.Conversation); t.Trace == nil {
		return nil, err
	}
	events, event := result.Conversation.Chunks, 0
	for _, step := range t.Trace.Steps {
		for event < len(events) && &events[event] != step.Chunk {
			event++
		}
		t.eventOf = append(t.eventOf, event)
	}
	return t, err
}

// MoveOf returns the index of the move during which a step happened. An arrival
// happens during a wait, next or settle, or else after the last move, which
// gives len(Moves).
func (t *Traced) MoveOf(step int) int {
	return sort.Search(len(t.Outcomes), func(i int) bool { return t.Outcomes[i].events > t.eventOf[step] })
}

// StepAfter returns the last step by the end of a move, or -1 if there is none.
func (t *Traced) StepAfter(move int) int { return t.stepBefore(t.Outcomes[move].events) }

// stepBefore returns the last step of the events before this one.
func (t *Traced) stepBefore(event int) int { return sort.SearchInts(t.eventOf, event) - 1 }

// Departure returns the steps in which a chunk is written, from first up to end.
// A decoder's chunk has none: it leaves with the step before.
func (t *Traced) Departure(c *Chunk) (first, end int) { return t.stepsOf(c.departure) }

// Arrival returns the steps that a chunk causes when it arrives. If it never
// does, they lie past the last step.
func (t *Traced) Arrival(c *Chunk) (first, end int) {
	return t.stepsOf(min(c.arrival, len(t.Conversation.Chunks)+1))
}

func (t *Traced) stepsOf(event int) (first, end int) {
	return t.stepBefore(event) + 1, t.stepBefore(event+1) + 1
}

// TotalsAt returns the figures up to a moment.
func (t *Traced) TotalsAt(at Moment) Totals {
	events := t.eventsBy(at.Step)
	if at.Step == len(t.eventOf)-1 || t.eventOf[at.Step+1] > events {
		events++ // The decoder's answer, which has no step.
	}
	return t.totals(events, at.Time)
}
