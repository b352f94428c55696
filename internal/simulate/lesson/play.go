package lesson

import (
	"errors"
	"slices"
	"strings"

	"github.com/qpacklab/qpacklab/internal/simulate"
	"github.com/qpacklab/qpacklab/internal/simulate/scenario"
	"github.com/qpacklab/qpacklab/qpack/trace"
)

func (s *Scene) run() error {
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
	at, move := 0, 0
	for _, s := range l.Steps {
		if s.Scene.Traced == nil {
			if err := s.Scene.run(); err != nil {
				return err
			}
			at, move = -1, 0
		}
		moves, end := s.Scene.Scenario.Moves, -1
		for ; move < len(moves) && moves[move].Line < s.line; move++ {
			if moves[move].Verb.Forcible() {
				s.Outcome = &s.Scene.Outcomes[move]
			}
		}
		if s.Scene.readAs != nil || move == len(moves) && s.Scene.Closed != nil {
			end = len(s.Scene.Trace.Steps) - 1
		} else if move > 0 {
			end = s.Scene.StepAfter(move - 1)
		}
		var found bool
		if at, found = s.find(at, end); !found {
			return errorAt(s.line, "the moves above make no further “"+strings.Join(s.target, " ")+"” step")
		}
		s.At = at
	}
	return nil
}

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
