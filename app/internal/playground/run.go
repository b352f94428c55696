package playground

import (
	"slices"
	"sort"
	"sync"
	"time"

	"github.com/qpacklab/qpacklab/internal/analyze/price"
	"github.com/qpacklab/qpacklab/internal/explain"
	"github.com/qpacklab/qpacklab/internal/simulate"
	"github.com/qpacklab/qpacklab/internal/simulate/scenario"
	"github.com/qpacklab/qpacklab/internal/simulate/whatif"
	"github.com/qpacklab/qpacklab/internal/ui"
	"github.com/qpacklab/qpacklab/qpack/trace"
)

// A run is a traced simulation with the moments at which playback can stop. It never changes.
type run struct {
	*simulate.Traced
	// moments are the start, then each step of the trace and each move that has no step, in order.
	moments []simulate.Moment
	// endTime is the time after which there is nothing more to see.
	endTime time.Duration
	// These are worked out when they are first called.
	prices  func() *price.Prices
	outline func() *whatif.Outline
}

func newRun(t *simulate.Traced) *run {
	r := &run{Traced: t, endTime: t.End}
	r.prices = sync.OnceValue(func() *price.Prices {
		prices := price.Of(t.Trace)
		prices.Ongoing = true
		return prices
	})
	r.outline = sync.OnceValue(func() *whatif.Outline {
		s := t.Scenario
		title := s.Strategy.String() + " at " + explain.Grouped(s.MaxCapacity)
		for i, m := range slices.Backward(s.Moves) {
			if m.Verb == scenario.Capacity && t.Outcomes[i].Refusal == nil {
				title += ", then " + explain.Grouped(m.Number)
				break
			}
		}
		title += ", " + ui.Number(s.MaxBlocked) + " blocked"
		return whatif.OutlineOfRun(title, t)
	})
	r.findMoments()
	for _, c := range t.Chunks {
		if t.Closed == nil && c.Dropped == simulate.Never {
			r.endTime = max(r.endTime, c.Path[len(c.Path)-1].Time)
		}
	}
	if t.Trace.Status == trace.Blocked { // Long enough to see that it waits.
		r.endTime += t.Scenario.Latency
	}
	return r
}

func (r *run) findMoments() {
	at := simulate.Moment{Step: -1}
	r.moments = []simulate.Moment{at}
	stepTo := func(last int) {
		for at.Step < last {
			if at.Step++; r.Trace.Steps[at.Step].Chunk != nil {
				at.Time = r.Trace.Steps[at.Step].Chunk.Time
			}
			r.moments = append(r.moments, at)
		}
	}
	for i, o := range r.Outcomes {
		at.Moves, at.Time = i+1, o.Start
		if r.Scenario.Moves[i].Verb.PassesTime() || r.StepAfter(i) == at.Step {
			r.moments = append(r.moments, at)
		}
		stepTo(r.StepAfter(i))
	}
	stepTo(len(r.Trace.Steps) - 1)
}

// held reports whether a hold is on a lane, if chunk is 0, or on one of its chunks.
func (r *run) held(at simulate.Moment, lane scenario.Lane, chunk uint64) bool {
	for _, m := range slices.Backward(r.Scenario.Moves[:at.Moves]) {
		if (m.Verb == scenario.Hold || m.Verb == scenario.Release) && m.Lane == lane && m.Number == chunk {
			return m.Verb == scenario.Hold
		}
	}
	return false
}

// latestMove returns the index of the last move up to a moment that does more than pass time, or -1.
func (r *run) latestMove(at simulate.Moment) int {
	i := at.Moves - 1
	for i >= 0 && r.Scenario.Moves[i].Verb.PassesTime() {
		i--
	}
	return i
}

func (r *run) lastOfAll() simulate.Moment { return r.moments[len(r.moments)-1] }

// momentAt returns the moment at a time, after all that happens then. It may lie past the end of the run.
func (r *run) momentAt(now time.Duration) simulate.Moment {
	at := r.moments[r.lastMoment(func(b simulate.Moment) bool { return b.Time > now })]
	at.Time = now
	return at
}

// endOfMove returns the moment at which a move has been made.
func (r *run) endOfMove(i int) simulate.Moment {
	return simulate.Moment{Moves: i + 1, Step: r.StepAfter(i), Time: r.Outcomes[i].End}
}

// lastMoment returns the index of the last moment before the first for which past is true.
func (r *run) lastMoment(past func(simulate.Moment) bool) int {
	return max(0, sort.Search(len(r.moments), func(i int) bool { return past(r.moments[i]) })-1)
}
