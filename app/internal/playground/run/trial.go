package run

import (
	"slices"

	"github.com/qpacklab/qpacklab/internal/simulate"
	"github.com/qpacklab/qpacklab/internal/simulate/scenario"
	"github.com/qpacklab/qpacklab/qpack"
	"github.com/qpacklab/qpacklab/qpack/trace"
)

// A Trial is what a move would do, found by making it in a copy of the run.
type Trial struct {
	Refusal *qpack.Refusal
	Evicts  trace.Range // if it were made, legally or not
	Section []byte
}

// Try makes a move at a moment. That takes as long as running the scenario up to there.
func (r *Run) Try(m scenario.Move, at simulate.Moment) Trial {
	before, _ := r.Split(at)
	s, i := &scenario.Scenario{Config: r.Scenario.Config, Moves: append(slices.Clip(before), m)}, len(before)
	result, _ := simulate.Run(s) // These settings have run before.
	t := Trial{Refusal: result.Outcomes[i].Refusal}
	if t.Refusal != nil {
		s.Moves[i].Force = true
		result, _ = simulate.Run(s)
	}
	t.Evicts = result.Outcomes[i].Evicted
	for _, c := range result.Chunks {
		if c.Move == i && c.Lane.Channel == qpack.FieldSection {
			t.Section = c.Data
		}
	}
	return t
}
