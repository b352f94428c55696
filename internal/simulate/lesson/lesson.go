// Package lesson reads lessons and drills: scenarios with a narration whose
// numbers and answers come from the trace. docs/guide/learn.md describes the text.
package lesson

import (
	"strings"
	"sync"

	"github.com/qpacklab/qpacklab/assets"
	"github.com/qpacklab/qpacklab/internal/simulate"
	"github.com/qpacklab/qpacklab/qpack"
	"github.com/qpacklab/qpacklab/qpack/trace"
)

// A Lesson is a text, parsed. [Lesson.Play] fills in what depends on the codec.
type Lesson struct {
	Name           string // the file's name, without the number and the extension
	Title, Summary string
	Chapter        string // the title of the chapter that this lesson begins, if any
	Source         string
	Steps          []*Step
}

// A Scene is one scenario of a lesson.
type Scene struct {
	*simulate.Traced
	source string // the scenario, padded with blank lines so that errors give the lesson's line numbers
	// readAs is the dialect of a decoder that differs from the encoder's.
	readAs *qpack.Dialect
	totals map[qpack.Strategy]simulate.Totals // what [Scene.Under] has worked out
}

// A Step is a few sentences, and the moment of a scene that they are about.
type Step struct {
	// Name is what links and saved progress call the step. Without one of its own, it is the position.
	Name   string
	Scene  *Scene
	At     int // the step of the trace; -1 is the start
	Moment simulate.Moment
	// Outcome is that of the last move of the encoder since the step before, or nil.
	Outcome *simulate.Outcome

	Text     []Paragraph
	Look     []string // the parts of the stage that it points at
	Marks    []Mark
	Proposed *qpack.Field // an insert that the encoder would like to make
	Figure   string
	// FigureOptions are the words after the figure's name.
	FigureOptions []string
	Question      *Question

	shown    []string // parts of the stage
	line     int
	target   []string // the words that say where the step rests
	scenario string   // the scene's source above the step
}

// Now returns the step of the trace that s is about. At the start it is empty.
func (s *Step) Now() *trace.Step {
	if s.At < 0 {
		return &trace.Step{Counts: s.Scene.Trace.CountsAt(-1)}
	}
	return s.Scene.Trace.Steps[s.At]
}

// A Paragraph is marked-up text; see [Spans].
type Paragraph struct {
	Text string
	// Pitfall marks a rule that implementations get wrong.
	Pitfall bool
}

// Minutes estimates the time that the lesson takes.
func (l *Lesson) Minutes() int {
	const wordsAMinute, wordsAQuestion = 200, 40
	words := wordsAMinute / 2
	for _, s := range l.Steps {
		if words += s.Words(); s.Question != nil {
			words += wordsAQuestion
		}
	}
	return words / wordsAMinute
}

// Words counts the words of the step's text.
func (s *Step) Words() (n int) {
	for _, p := range s.Text {
		n += strings.Count(p.Text, " ") + 1
	}
	return n
}

// The built-in lessons and drills, in their order. They have not been played.
var (
	Lessons = sync.OnceValue(func() []*Lesson { return builtIn(".lesson") })
	Drills  = sync.OnceValue(func() []*Lesson { return builtIn(".drill") })
)

func builtIn(extension string) (all []*Lesson) {
	// The files are embedded, and a test runs each.
	files, _ := assets.Lessons.ReadDir("lessons")
	for _, file := range files {
		if stem, ok := strings.CutSuffix(file.Name(), extension); ok {
			data, _ := assets.Lessons.ReadFile("lessons/" + file.Name())
			l, _ := Parse(data)
			_, l.Name, _ = strings.Cut(stem, "-")
			all = append(all, l)
		}
	}
	return all
}

// Play returns a copy of l that has been run. A drill's moves depend on the seed.
// With an error in a number or an answer, the copy can still be shown.
func (l *Lesson) Play(seed int) (*Lesson, error) {
	source := l.Source
	if before, after, ok := strings.Cut(source, "\n"+generatedMoves+"\n"); ok {
		source = before + "\n" + generate(l.Name, seed) + after
	}
	played, err := Parse([]byte(source))
	if err != nil {
		return nil, err
	}
	played.Name = l.Name
	if err := played.locateSteps(); err != nil {
		return nil, err
	}
	return played, played.fill()
}
