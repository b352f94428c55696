package simulate

import (
	"slices"
	"time"

	"github.com/qpacklab/qpacklab/internal/simulate/scenario"
	"github.com/qpacklab/qpacklab/qpack/trace"
)

// A Moment is a point in a traced run. Several can share a time.
type Moment struct {
	Moves int // how many have begun
	Step  int // the last that has happened, or -1
	Time  time.Duration
}

// recordsBy returns how many records of the conversation have begun by a step.
func (t *Traced) recordsBy(step int) int {
	if step < 0 {
		return 0
	}
	return t.Trace.Steps[step].ChunkIndex + 1
}

// Split cuts the scenario's moves at a moment, so that others can go between.
// Together the parts give the same run. The cut comes after the whole of the
// move or chunk that the moment falls in, and divides a wait.
func (t *Traced) Split(at Moment) (before, after []scenario.Move) {
	moves, kept := t.Scenario.Moves, at.Moves
	divided := kept > 0 && moves[kept-1].Verb.PassesTime() && (at.Time < t.Outcomes[kept-1].End || at.Step < t.StepAfter(kept-1))
	if divided {
		kept--
	}
	before, after = slices.Clone(moves[:kept]), slices.Clone(moves[kept:])
	if !divided && len(after) > 0 {
		return before, after
	}
	passed, length, arrivals := t.waitsUntil(kept, at)
	if divided {
		rest := &after[0]
		if len(passed) > 0 {
			passed[0].Comment, rest.Comment = rest.Comment, nil
		}
		switch rest.Verb {
		case scenario.Wait:
			rest.Time -= length
		case scenario.Next:
			if rest.Number -= arrivals; rest.Number == 0 {
				after = after[1:]
			}
		}
	}
	return append(before, passed...), after
}

// waitsUntil returns the moves that let the network run from the end of the first moveCount
// moves up to a moment. It also returns how long that takes and how many chunks arrive.
func (t *Traced) waitsUntil(moveCount int, at Moment) (moves []scenario.Move, length time.Duration, arrivals uint64) {
	var start Outcome
	if moveCount > 0 {
		start = t.Outcomes[moveCount-1]
	}
	latest, next, seen := start.End, Never, t.recordsBy(at.Step)
	for i := start.records; i < len(t.Conversation.Chunks) && next == Never; i++ {
		switch record := &t.Conversation.Chunks[i]; {
		case record.Action != trace.Arrive:
		case i < seen:
			latest = record.Time
			arrivals++
		default:
			next = record.Time
		}
	}
	if next == latest { // No wait can stop between two arrivals of the same millisecond.
		if arrivals > 0 {
			moves = []scenario.Move{{Verb: scenario.Next, Number: arrivals}}
		}
		return moves, latest - start.End, arrivals
	}
	length = min(at.Time.Truncate(time.Millisecond), next-time.Millisecond) - start.End
	for left := length; left > 0 || arrivals > 0 && moves == nil; left -= scenario.MaxTime {
		moves = append(moves, scenario.Move{Verb: scenario.Wait, Time: min(left, scenario.MaxTime)})
	}
	return moves, length, arrivals
}
