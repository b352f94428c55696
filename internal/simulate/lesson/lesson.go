// Package lesson reads lessons and drills: scenarios with a narration whose numbers and answers come from the trace,
// and with steps that are played as challenges are. docs/reference/lessons.md describes the text.
package lesson

import (
	"slices"
	"strings"
	"sync"

	"github.com/qpacklab/qpacklab/assets"
	"github.com/qpacklab/qpacklab/internal/simulate"
	"github.com/qpacklab/qpacklab/internal/simulate/scenario"
	"github.com/qpacklab/qpacklab/internal/simulate/script"
	"github.com/qpacklab/qpacklab/qpack"
	"github.com/qpacklab/qpacklab/qpack/trace"
)

// A Lesson is a text, parsed. [Lesson.Play] fills in what depends on the codec.
type Lesson struct {
	Name           string // the file's name, without the number and the extension
	Title, Summary string
	Chapter        string // the title of the chapter that this lesson begins, if any
	Source         string
	Wide           Target // the table that gets most of a phone's width, or empty for neither
	// Steps has the main path, of length Main, and then the steps for implementers, which Deeper names.
	Steps  []*Step
	Main   int
	Deeper string
}

// A Scene is one scenario of a lesson.
type Scene struct {
	*simulate.Traced
	text   *scenario.Reader                   // its own lines, without the solutions of its tasks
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
	Look     []Part // what it points at
	Marks    []Mark
	Proposed *qpack.Field // an insert that the encoder would like to make
	// EncoderFigure and DecoderFigure take the place of the tables, unless they are empty.
	EncoderFigure, DecoderFigure Figure

	// A step may ask for a prediction or for a move.
	Question *Question
	Task     *Task

	shown   []Part
	formers []string // the names of the steps that it has replaced
	place   script.Place
	target  target
	moves   int // how many of its scene's moves come before it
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

	place script.Place
}

func readParagraph(w *script.Words) Paragraph { return Paragraph{Text: w.Rest(), place: w.Place()} }

// Minutes estimates the time that the main path takes.
func (l *Lesson) Minutes() int {
	const wordsAMinute, wordsATurn = 200, 40 // A move or a prediction takes as long as reading so many words.
	words := wordsAMinute / 2
	for _, s := range l.Steps[:l.Main] {
		if words += s.Words(); s.Question != nil || s.Task != nil {
			words += wordsATurn
		}
	}
	return words / wordsAMinute
}

// Paragraphs returns the step's text, and that of its task.
func (s *Step) Paragraphs() []Paragraph {
	if s.Task == nil {
		return s.Text
	}
	return slices.Concat(s.Text, []Paragraph{s.Task.Request}, s.Task.done.Text)
}

// Words counts the words of the step's paragraphs, without those for implementers.
func (s *Step) Words() (n int) {
	for _, p := range s.Paragraphs() {
		if !p.Pitfall {
			n += strings.Count(p.Text, " ") + 1
		}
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
	played, err := parse(l.Source, func() string { return generate(l.Name, seed) })
	if err != nil {
		return nil, err
	}
	played.Name = l.Name
	if err := played.run(); err != nil {
		return nil, err
	}
	return played, played.fill()
}
