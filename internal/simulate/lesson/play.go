package lesson

import (
	"errors"
	"slices"
	"sort"
	"strings"

	"github.com/qpacklab/qpacklab/internal/simulate"
	"github.com/qpacklab/qpacklab/internal/simulate/scenario"
	"github.com/qpacklab/qpacklab/qpack"
	"github.com/qpacklab/qpacklab/qpack/trace"
)

func (s *Scene) run() error {
	s.totals = map[qpack.Strategy]simulate.Totals{}
	parsed, err := scenario.Parse(s.source)
	if err != nil {
		return err
	}
	if s.Traced, err = simulate.Trace(parsed); err != nil || s.readAs == nil {
		return err
	}
	received := trace.Conversation{Dialect: *s.readAs, Settings: parsed.Settings}
	for _, chunk := range s.Conversation.Chunks {
		if chunk.Action == trace.Arrive {
			received.Chunks = append(received.Chunks, chunk)
		}
	}
	s.Trace, err = trace.Run(&received)
	return err
}

// locateSteps runs the scenes, and finds the moment of each step.
func (l *Lesson) locateSteps() error {
	var previous *Step
	for _, s := range l.Steps {
		after, move := -1, 0
		if s.Scene.Traced != nil {
			after, move, s.Moment = previous.At, s.Scene.movesAbove(previous.line), previous.Moment
		} else if err := s.Scene.run(); err != nil {
			return err
		}
		if err := s.locate(after, move); err != nil {
			return err
		}
		previous = s
	}
	return nil
}

// movesAbove counts the scene's moves before a line of the lesson.
func (s *Scene) movesAbove(line int) int {
	return sort.Search(len(s.Scenario.Moves), func(i int) bool { return s.Scenario.Moves[i].Line >= line })
}

// locate finds the step's moment, which is no earlier than a step of the trace. The moves from first on are new.
func (s *Step) locate(after, first int) error {
	scene, end := s.Scene, -1
	moves := scene.movesAbove(s.line)
	for move := first; move < moves; move++ {
		if scene.Scenario.Moves[move].Verb.Forcible() {
			s.Outcome = &scene.Outcomes[move]
		}
	}
	if scene.readAs != nil || moves == len(scene.Scenario.Moves) && scene.Closed != nil {
		end = len(scene.Trace.Steps) - 1
	} else if moves > 0 {
		end = scene.StepAfter(moves - 1)
	}
	var found bool
	if s.At, found = s.find(after, end); !found {
		return errorAt(s.line, "the moves above make no further “"+strings.Join(s.target, " ")+"” step")
	}
	switch chunk := s.Now().Chunk; {
	case len(s.target) == 0 && moves > 0:
		s.Moment = simulate.Moment{Moves: moves, Time: scene.Outcomes[moves-1].End}
	case s.At != after && chunk != nil && scene.readAs == nil:
		s.Moment = simulate.Moment{Moves: 1 + sort.Search(moves-1, func(i int) bool { return scene.StepAfter(i) >= s.At }), Time: chunk.Time}
	}
	s.Moment.Step = s.At
	return nil
}

// Replayable reports whether running the scene's scenario gives its trace. One that is read in another dialect does not.
func (s *Scene) Replayable() bool { return s.readAs == nil }

// find returns the trace step, later than after and up to end, that the words after "step" name.
// They name a kind of instruction by the start of its identifier, as in "insert".
func (s *Step) find(after, end int) (at int, found bool) {
	if len(s.target) == 0 {
		return end, true
	}
	kind := s.target[len(s.target)-1]
	if kind == "same" {
		return after, true
	}
	for i := after + 1; i <= end && (!found || s.target[0] == "last"); i++ {
		step := s.Scene.Trace.Steps[i]
		matches := strings.HasPrefix(step.Kind.String(), kind) || kind == "line" && step.Kind.IsFieldLine() || kind == "entry" && step.Kind.Inserts()
		if matches && (step.Action == trace.Depart) == slices.Contains(s.target, "sent") {
			at, found = i, true
		}
	}
	return at, found
}

// A filler puts facts into the texts of one step, and collects their faults.
type filler struct {
	steps []*Step
	step  int
	err   error
}

func (l *Lesson) fill() error {
	f := &filler{steps: l.Steps}
	for i, s := range l.Steps {
		f.step = i
		for i := range s.Text {
			f.expand(&s.Text[i].Text)
		}
		f.placeMarks(s)
		if s.Question != nil {
			f.findAnswer(s.Question)
		}
	}
	return f.err
}

func (f *filler) fail(cause string) { f.err = errors.Join(f.err, errorAt(f.steps[f.step].line, cause)) }

// expand replaces each {FACT} or {FACT=CLAIM} with what the trace says.
func (f *filler) expand(text *string) {
	pieces := strings.Split(*text, "{")
	for i, piece := range pieces[1:] {
		inside, rest, _ := strings.Cut(piece, "}")
		fact, claim, claimed := strings.Cut(inside, "=")
		value := f.evaluate(f.step, fact)
		if claimed && claim != value {
			f.fail("the text says that " + fact + " is " + claim + ", but it is " + value)
		}
		pieces[i+1] = value + rest
	}
	*text = strings.Join(pieces, "")
}
