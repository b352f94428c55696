package lesson

import (
	"errors"
	"strconv"
	"strings"

	"github.com/qpacklab/qpacklab/internal/simulate/script"
)

// A filler puts facts into the texts of one step, and collects their faults.
type filler struct {
	steps []*Step
	step  int
	place script.Place // of the fact that is being worked out
	err   error
}

func (l *Lesson) fill() error {
	f := &filler{steps: l.Steps}
	for i, s := range l.Steps {
		f.step = i
		f.fillText(s)
		if s.Question != nil {
			f.findAnswer(s.Question)
		}
		if s.Task != nil {
			f.expand(&s.Task.Request)
			solved, _ := s.Task.Start.PlayAll(s.Task.Start.Solution) // It has been played before.
			_, err := l.during(i, solved)
			f.err = errors.Join(f.err, err)
		}
	}
	return f.err
}

func (f *filler) fail(cause string) { f.err = errors.Join(f.err, f.place.Error(cause)) }

// fillText works out a step's paragraphs, where its marks go, and what they say.
func (f *filler) fillText(s *Step) {
	for i := range s.Text {
		f.expand(&s.Text[i])
	}
	for i := range s.Marks {
		m := &s.Marks[i]
		f.place = m.at.place
		at, err := strconv.Atoi(f.evaluate(f.step, m.at.Text))
		if m.At = at; err != nil || at < 0 {
			f.fail("a mark needs a place: " + m.at.Text + " is none")
		}
		f.expand(&m.Text)
	}
}

// expand replaces each {FACT} or {FACT=CLAIM} with what the trace says.
func (f *filler) expand(p *Paragraph) {
	pieces := strings.Split(p.Text, "{")
	f.place = p.place.After(pieces[0])
	for i, piece := range pieces[1:] {
		inside, rest, _ := strings.Cut(piece, "}")
		fact, claim, claimed := strings.Cut(inside, "=")
		value := f.evaluate(f.step, fact)
		if claimed && claim != value {
			f.fail("the text says that " + fact + " is " + claim + ", but it is " + value)
		}
		pieces[i+1], f.place = value+rest, f.place.After("{"+piece)
	}
	p.Text = strings.Join(pieces, "")
}
