package run

import (
	"slices"

	"github.com/qpacklab/qpacklab/internal/simulate"
	"github.com/qpacklab/qpacklab/internal/simulate/scenario"
	"github.com/qpacklab/qpacklab/qpack"
	"github.com/qpacklab/qpacklab/qpack/trace"
)

// A State is a run at one moment.
type State struct {
	*Run
	At simulate.Moment
	trace.Counts
	// Latest is the index of the last move so far that does more than pass time, or -1.
	Latest int
}

// StateAt returns the run at a moment.
func (r *Run) StateAt(at simulate.Moment) State {
	return State{Run: r, At: at, Counts: r.Trace.CountsAt(at.Step), Latest: r.lastMoveOf(at.Moves)}
}

// Made returns the moves so far.
func (s State) Made() []scenario.Move { return s.Scenario.Moves[:s.At.Moves] }

// JustMoved reports whether the latest move is complete, and no step has followed it.
func (s State) JustMoved() bool { return s.Latest >= 0 && s.At.Step == s.StepAfter(s.Latest) }

// Refusal returns the encoder's answer to a move that it has just refused, or nil.
func (s State) Refusal() *qpack.Refusal {
	if !s.JustMoved() {
		return nil
	}
	return s.Outcomes[s.Latest].Refusal
}

// NextRefused returns a move that is refused between this moment and the next step, or -1.
func (s State) NextRefused() int {
	for i := s.At.Moves; i < len(s.Outcomes) && s.StepAfter(i) == s.At.Step; i++ {
		if s.Outcomes[i].Refusal != nil {
			return i
		}
	}
	return -1
}

// Held reports whether a hold is on a lane, if chunk is 0, or on one of its chunks.
func (s State) Held(lane scenario.Lane, chunk uint64) bool {
	for _, m := range slices.Backward(s.Made()) {
		if (m.Verb == scenario.Hold || m.Verb == scenario.Release) && m.Lane == lane && m.Number == chunk {
			return m.Verb == scenario.Hold
		}
	}
	return false
}

// Sends reports whether a move sends a section.
func Sends(m scenario.Move) bool {
	return m.Verb == scenario.Request || m.Verb == scenario.Send || m.Verb == scenario.Compose
}

// Sent counts the moves so far that send a section, and those among them that send the shop's next request.
func (s State) Sent() (sections, requests int) {
	for _, m := range s.Made() {
		if Sends(m) {
			sections++
		}
		if m.Verb == scenario.Request {
			requests++
		}
	}
	return sections, requests
}

// Departing returns the section that leaves the encoder in the present step, or nil.
func (s State) Departing() *simulate.Chunk {
	if s.At.Step < 0 {
		return nil
	}
	if step := s.Trace.Steps[s.At.Step]; step.Action == trace.Depart && step.Section != nil {
		return s.ChunkOf(step.Section)
	}
	return nil
}

// OwnMove is the comment on a move that the user makes under a comment. It ends that comment, in the text itself.
const OwnMove = "Your move."

// IsOwn reports whether a move has the comment [OwnMove].
func IsOwn(m scenario.Move) bool { return slices.Equal(m.Comment, []string{OwnMove}) }

// Commented returns the move whose comment describes this moment, or -1. A comment covers its move, those
// made at the same time, and the waits that follow. The next move after a wait ends it.
func (s State) Commented() int {
	waited := false // between the move in hand and a later one that does something
	acted := false
	for i, m := range slices.Backward(s.Scenario.Moves[:max(s.At.Moves, min(1, len(s.Outcomes)))]) {
		waited = waited || acted && s.Outcomes[i].End > s.Outcomes[i].Start
		switch acted = acted || !m.Verb.PassesTime(); {
		case waited || IsOwn(m):
			return -1
		case len(m.Comment) > 0:
			return i
		}
	}
	return -1
}
