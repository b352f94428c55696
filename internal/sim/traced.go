package sim

import (
	"sort"

	"github.com/qpacklab/qpacklab/internal/scenario"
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
