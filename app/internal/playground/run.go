package playground

import (
	"slices"
	"sort"
	"time"

	"github.com/qpacklab/qpacklab/internal/simulate"
	"github.com/qpacklab/qpacklab/internal/simulate/scenario"
	"github.com/qpacklab/qpacklab/qpack/trace"
)

// A run is a simulation, arranged for showing. It never changes.
type run struct {
	*simulate.Traced
	// beats are the start, then each step and each move without steps, in order.
	beats []simulate.Moment
	// horizon is the time after which there is nothing more to see.
	horizon time.Duration
}

func newRun(t *simulate.Traced) *run {
	r := &run{Traced: t, horizon: t.End}
	r.findBeats()
	for _, c := range t.Chunks {
		if t.Closed == nil && c.Dropped == simulate.Never {
			r.horizon = max(r.horizon, c.Path[len(c.Path)-1].Time)
		}
	}
	if t.Trace.Status == trace.Blocked { // Long enough to see that it waits.
		r.horizon += t.Scenario.Latency
	}
	return r
}

func (r *run) findBeats() {
	at := simulate.Moment{Step: -1}
	r.beats = []simulate.Moment{at}
	stepTo := func(last int) {
		for at.Step < last {
			if at.Step++; r.Trace.Steps[at.Step].Chunk != nil {
				at.Time = r.Trace.Steps[at.Step].Chunk.Time
			}
			r.beats = append(r.beats, at)
		}
	}
	for i, o := range r.Outcomes {
		at.Moves, at.Time = i+1, o.Start
		if r.Scenario.Moves[i].Verb.PassesTime() || r.StepAfter(i) == at.Step {
			r.beats = append(r.beats, at)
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

// latestMove returns the last move by a moment that does more than pass time, or -1.
func (r *run) latestMove(at simulate.Moment) int {
	i := at.Moves - 1
	for i >= 0 && r.Scenario.Moves[i].Verb.PassesTime() {
		i--
	}
	return i
}

// lastBeat returns the last beat that is not past something.
func (r *run) lastBeat(past func(simulate.Moment) bool) int {
	return max(0, sort.Search(len(r.beats), func(i int) bool { return past(r.beats[i]) })-1)
}
