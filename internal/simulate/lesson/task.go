package lesson

import (
	"slices"

	"github.com/qpacklab/qpacklab/internal/simulate/challenge"
	"github.com/qpacklab/qpacklab/internal/simulate/scenario"
)

// A Task is a small challenge within a lesson. It starts from the moves above its step.
type Task struct {
	Request Paragraph
	// Start is the position before the first move, once the lesson has been played.
	Start *challenge.Position

	rules *challenge.Reader
	done  *Step // the words and the marks that follow the move, with their facts not yet filled in
}

// begin sets the task up at the end of a scenario, and returns the position after its solution.
func (t *Task) begin(start scenario.Scenario) (solved *challenge.Position, err error) {
	start.Moves = slices.Clone(start.Moves)
	c, err := t.rules.Finish(&start)
	if err == nil {
		t.Start, err = c.Begin()
	}
	if err == nil {
		t.Start = t.Start.Settled()
		err = t.Start.Flaw()
	}
	switch {
	case err != nil:
		return nil, t.Request.place.Error("this task cannot be set: " + err.Error())
	case len(c.Solution) == 0 || len(t.done.Text) == 0:
		return nil, t.Request.place.Error(`a task needs a solution, and a line "then" that says what happened`)
	}
	return t.Start.PlayAll(c.Solution)
}

// moveTo makes a task's step show a position.
func (s *Step) moveTo(p *challenge.Position) {
	s.Scene, s.Moment = sceneOf(p.Run), p.Moment()
	s.At = s.Rest(p)
	s.Moment.Step = s.At
}

// Rest returns the step of a position's trace at which the stage rests: the one that the lesson's step names, if the
// player's latest move has led to such a step, and else the last.
func (s *Step) Rest(p *challenge.Position) int {
	after := -1
	switch {
	case p.Flippable() != nil:
	case s.target.draft || p.Before == nil || p.Due() != nil:
		return s.lastSeen(p.Run.Trace, p.Step())
	default:
		after = p.Before.Step()
	}
	if at, found := s.target.find(p.Run.Trace, after, p.Step()); found {
		return s.lastSeen(p.Run.Trace, at)
	}
	return s.lastSeen(p.Run.Trace, p.Step())
}

// Rehearsed returns the step of a rehearsal that a task's step is about: the one that it names, or the last field line.
func (s *Step) Rehearsed(r *challenge.Rehearsal) int {
	if at, found := s.target.find(r.Trace, r.Section.Sent, r.Section.Ended); found && s.target.draft {
		return at
	}
	return r.Section.Ended
}

// During returns a task's step as it is in a position. Once that is solved, the step has the words and the marks that
// follow the move. Their facts are the position's own, so they hold for any solution. l must have been played.
func (l *Lesson) During(step int, p *challenge.Position) *Step {
	s, _ := l.during(step, p) // Only the claims differ between solutions.
	return s
}

func (l *Lesson) during(step int, p *challenge.Position) (*Step, error) {
	asked := l.Steps[step]
	s := *asked
	if s.moveTo(p); !p.Solved() {
		return &s, nil
	}
	s = *asked.Task.done
	s.moveTo(p)
	s.Text, s.Marks = slices.Clone(s.Text), slices.Clone(s.Marks)
	about := s
	if r := p.Rehearse(); r != nil && s.target.draft {
		about.Scene, about.At = sceneOf(r.Traced), s.Rehearsed(r)
	}
	f := &filler{steps: slices.Clone(l.Steps), step: step}
	f.steps[step] = &about
	f.fillText(&s)
	return &s, f.err
}
