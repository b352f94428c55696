package lesson

import (
	"slices"
	"sort"
	"strings"

	"github.com/qpacklab/qpacklab/internal/simulate"
	"github.com/qpacklab/qpacklab/internal/simulate/scenario"
	"github.com/qpacklab/qpacklab/internal/simulate/script"
	"github.com/qpacklab/qpacklab/qpack"
	"github.com/qpacklab/qpacklab/qpack/trace"
)

func sceneOf(run *simulate.Traced) *Scene {
	return &Scene{Traced: run, totals: map[qpack.Strategy]simulate.Totals{}}
}

// run runs the scenes, and finds the moment of each step.
func (l *Lesson) run() error {
	for steps := l.Steps; len(steps) > 0; {
		n := slices.IndexFunc(steps, func(s *Step) bool { return s.Scene != steps[0].Scene })
		if n < 0 {
			n = len(steps)
		}
		if err := runScene(steps[:n]); err != nil {
			return err
		}
		steps = steps[n:]
	}
	return nil
}

// runScene runs the scene that some steps share. After a task, the scene goes on from that task's solution.
func runScene(steps []*Step) error {
	whole := steps[0].Scene.text.Scenario
	written, taken := whole.Moves, 0
	whole.Moves = nil
	for _, s := range steps {
		whole.Moves, taken = append(whole.Moves, written[taken:s.moves]...), s.moves
		if s.Task != nil {
			solved, err := s.Task.begin(whole)
			if err != nil {
				return err
			}
			whole.Moves = append(whole.Moves, solved.Continued()...)
		}
		s.moves = len(whole.Moves)
	}
	whole.Moves = append(whole.Moves, written[taken:]...)
	run, err := simulate.Trace(&whole)
	if err != nil {
		return err
	}
	scene, previous := sceneOf(run), &Step{At: -1}
	for _, s := range steps {
		s.Scene = scene
		if s.Task == nil {
			if err := s.locate(previous); err != nil {
				return err
			}
			previous = s
			continue
		}
		previous = &Step{At: run.StepAfter(s.moves - 1), moves: s.moves, Moment: endOf(run, s.moves)}
		s.moveTo(s.Task.Start)
	}
	return nil
}

// endOf returns the moment after so many moves of a run.
func endOf(run *simulate.Traced, moves int) simulate.Moment {
	if moves == 0 {
		return simulate.Moment{Step: -1}
	}
	return simulate.Moment{Moves: moves, Step: run.StepAfter(moves - 1), Time: run.Outcomes[moves-1].End}
}

// locate finds the step's moment, which is no earlier than that of the step before it in its scene.
func (s *Step) locate(previous *Step) error {
	scene := s.Scene
	for move := previous.moves; move < s.moves; move++ {
		if scene.Scenario.Moves[move].Verb.Forcible() {
			s.Outcome = &scene.Outcomes[move]
		}
	}
	end := endOf(scene.Traced, s.moves)
	if s.moves == len(scene.Scenario.Moves) && scene.Closed != nil {
		end.Step = len(scene.Trace.Steps) - 1
	}
	var found bool
	if s.At, found = s.target.find(scene.Trace, previous.At, end.Step); !found {
		return s.target.place.Error("the moves above make no further “" + s.target.kind + "” step")
	}
	switch s.Moment = previous.Moment; {
	case s.target.kind == "":
		s.Moment, s.At = end, max(s.lastSeen(scene.Trace, s.At), previous.At)
	case s.At != previous.At && s.Now().Chunk != nil:
		s.Moment.Moves = 1 + sort.Search(s.moves-1, func(i int) bool { return scene.StepAfter(i) >= s.At })
		s.Moment.Time = s.Now().Chunk.Time
	}
	s.Moment.Step = s.At
	return nil
}

// lastSeen returns the last step of a trace, up to end, that is not on a decoder stream which the lesson hides.
func (s *Step) lastSeen(in *trace.Trace, end int) int {
	for end > 0 && !s.Shows(decoderStream) && in.Steps[end].Channel == qpack.DecoderStream && in.Steps[end].Err == nil {
		end--
	}
	return end
}

// A target says on which step of the trace a lesson's step rests.
type target struct {
	// kind is the start of an instruction's identifier, as in "insert", or one of the words below. Empty is the end.
	kind       string
	last, sent bool
	// draft makes a task's step rest in the run in which the player's request is sent as it stands.
	draft bool
	place script.Place
}

const (
	sameStep  = "same"
	anyLine   = "line"
	anyInsert = "entry"
)

func readTarget(w *script.Words) target {
	t := target{draft: w.Accept("draft"), last: w.Accept("last"), sent: w.Accept("sent")}
	if !w.Done() {
		t.kind = w.Next()
	}
	t.place = w.Place()
	return t
}

// find returns the step that the target names, later than after and up to end.
func (t target) find(in *trace.Trace, after, end int) (at int, found bool) {
	switch t.kind {
	case "":
		return end, true
	case sameStep:
		return after, true
	}
	for i := after + 1; i <= end && (!found || t.last); i++ {
		kind := in.Steps[i].Kind
		matches := strings.HasPrefix(kind.String(), t.kind) || t.kind == anyLine && kind.IsFieldLine() ||
			t.kind == anyInsert && kind.Inserts()
		if matches && (in.Steps[i].Action == trace.Depart) == t.sent {
			at, found = i, true
		}
	}
	return at, found
}

// scenarioAbove returns the step's scenario, as far as the step.
func (s *Step) scenarioAbove() scenario.Scenario {
	above := *s.Scene.Scenario
	above.Moves = slices.Clone(above.Moves[:s.moves])
	return above
}
