// Package run is a scenario that has been run for the Playground, and what can be said of it at any moment.
// Nothing here changes once it is made, and nothing here draws.
package run

import (
	"errors"
	"slices"
	"sort"
	"sync"
	"time"

	"github.com/qpacklab/qpacklab/app/internal/experiment"
	"github.com/qpacklab/qpacklab/internal/analyze/price"
	"github.com/qpacklab/qpacklab/internal/explain"
	"github.com/qpacklab/qpacklab/internal/simulate"
	"github.com/qpacklab/qpacklab/internal/simulate/scenario"
	"github.com/qpacklab/qpacklab/internal/simulate/whatif"
	"github.com/qpacklab/qpacklab/internal/ui"
	"github.com/qpacklab/qpacklab/qpack/trace"
)

// A Run is a traced simulation, with the moments at which playback can stop.
type Run struct {
	*simulate.Traced
	Text string
	// Problem is an error in the text. The run then covers the lines before it.
	Problem error
	// BuiltIn is the index of the built-in scenario that has this very text, or -1.
	BuiltIn int

	// Moments are the start, then each step of the trace and each move that has no step, in order.
	Moments []simulate.Moment
	// EndTime is the time after which there is nothing more to see.
	EndTime time.Duration

	// Replay is the capture or paste whose lists the scenario sends, or nil. Damage is why that could not be read.
	Replay *experiment.Replay
	Damage error

	// These are worked out when they are first called.
	Prices  func() *price.Prices
	Outline func() *whatif.Outline
}

// Of runs a text, and reports its progress from 0 to 1. If earlier is not nil and replays the same input,
// that is not read again.
func Of(text string, earlier *Run, progress func(done float64)) *Run {
	s, problem := scenario.Parse(text)
	// Parse has checked the settings, so there is a trace even if there is an error.
	t, limit := simulate.TraceWatched(s, progress)
	r := &Run{Traced: t, Text: text, Problem: errors.Join(problem, limit)}
	r.BuiltIn = slices.IndexFunc(scenario.BuiltIns(), func(b scenario.BuiltIn) bool { return b.Text == text })
	r.findMoments()
	r.findEndTime()
	if earlier != nil && slices.Equal(earlier.Scenario.Epilogue, s.Epilogue) {
		r.Replay, r.Damage = earlier.Replay, earlier.Damage
	} else if r.Replay, r.Damage = experiment.ReplayIn(s.Epilogue); r.Damage != nil {
		r.Replay = nil
	}
	r.Prices = sync.OnceValue(func() *price.Prices {
		prices := price.Of(t.Trace)
		prices.Ongoing = true
		return prices
	})
	r.Outline = sync.OnceValue(func() *whatif.Outline { return whatif.OutlineOfRun(r.conditions(), t) })
	return r
}

// conditions names the run by its strategy and limits.
func (r *Run) conditions() string {
	s := r.Scenario
	text := s.Strategy.String() + " at " + explain.Grouped(s.MaxCapacity)
	for i, m := range slices.Backward(s.Moves) {
		if m.Verb == scenario.Capacity && r.Outcomes[i].Refusal == nil {
			text += ", then " + explain.Grouped(m.Number)
			break
		}
	}
	return text + ", " + ui.Number(s.MaxBlocked) + " blocked"
}

func (r *Run) findMoments() {
	at := simulate.Moment{Step: -1}
	r.Moments = []simulate.Moment{at}
	stepTo := func(last int) {
		for at.Step < last {
			if at.Step++; r.Trace.Steps[at.Step].Chunk != nil {
				at.Time = r.Trace.Steps[at.Step].Chunk.Time
			}
			r.Moments = append(r.Moments, at)
		}
	}
	for i, o := range r.Outcomes {
		at.Moves, at.Time = i+1, o.Start
		if r.Scenario.Moves[i].Verb.PassesTime() || r.StepAfter(i) == at.Step {
			r.Moments = append(r.Moments, at)
		}
		stepTo(r.StepAfter(i))
	}
	stepTo(len(r.Trace.Steps) - 1)
}

func (r *Run) findEndTime() {
	r.EndTime = r.End
	for _, c := range r.Chunks {
		if r.Closed == nil && c.Dropped == simulate.Never {
			r.EndTime = max(r.EndTime, c.Path[len(c.Path)-1].Time)
		}
	}
	if r.Trace.Status == trace.Blocked { // Long enough to see that it waits.
		r.EndTime += r.Scenario.Latency
	}
}

// LastMove returns the index of the last move that does more than pass time, or -1.
func (r *Run) LastMove() int { return r.lastMoveOf(len(r.Outcomes)) }

func (r *Run) lastMoveOf(moves int) int {
	i := moves - 1
	for i >= 0 && r.Scenario.Moves[i].Verb.PassesTime() {
		i--
	}
	return i
}

// MomentAt returns the moment at a time, after all that happens then. It may lie past the end of the run.
func (r *Run) MomentAt(now time.Duration) simulate.Moment {
	at := r.Moments[r.LastMoment(func(m simulate.Moment) bool { return m.Time > now })]
	at.Time = now
	return at
}

// EndOfMove returns the moment at which a move has been made. Move -1 ends where the run starts.
func (r *Run) EndOfMove(i int) simulate.Moment {
	if i < 0 {
		return r.Moments[0]
	}
	return simulate.Moment{Moves: i + 1, Step: r.StepAfter(i), Time: r.Outcomes[i].End}
}

// StepBefore returns the last step before a move, or -1.
func (r *Run) StepBefore(move int) int { return r.EndOfMove(move - 1).Step }

// LastMoment returns the index of the last moment before the first for which past is true.
func (r *Run) LastMoment(past func(simulate.Moment) bool) int {
	return max(0, sort.Search(len(r.Moments), func(i int) bool { return past(r.Moments[i]) })-1)
}
