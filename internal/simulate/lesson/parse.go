package lesson

import (
	"slices"
	"strconv"
	"strings"

	"github.com/qpacklab/qpacklab/internal/simulate/challenge"
	"github.com/qpacklab/qpacklab/internal/simulate/scenario"
	"github.com/qpacklab/qpacklab/internal/simulate/script"
	"github.com/qpacklab/qpacklab/internal/textfile"
)

type parser struct {
	Lesson
	scene *Scene
	// step is the one that lines add to. After "then" it is what a task's step becomes once the move is made.
	step *Step
	// usual has the parts and the figures with which each step begins.
	usual Step
	// rules gets the indented lines that follow one of its own. It is nil after any other line.
	rules     *challenge.Reader
	generated func() string // the moves of a drill
}

// Parse reads a lesson. With an error it also returns what came before the faulty line.
func Parse(data []byte) (*Lesson, error) {
	return parse(textfile.Decode(data), func() string { return "" })
}

func parse(source string, generated func() string) (*Lesson, error) {
	p := &parser{Lesson: Lesson{Source: source}, usual: Step{shown: basicParts}, generated: generated}
	end := script.Place{Line: 1, Column: 1}
	for w := range script.Lines(source) {
		if p.read(w); w.Err() != nil {
			return &p.Lesson, w.Err()
		}
		end.Line = w.Place().Line
	}
	if p.Deeper == "" {
		p.Main = len(p.Steps)
	}
	if p.Main == 0 || p.Steps[p.Main-1].Question != nil || p.Steps[len(p.Steps)-1].Question != nil {
		return &p.Lesson, end.Error("a lesson ends with a step that asks no question")
	}
	return &p.Lesson, nil
}

// stepKeywords start the lines that belong to a step, besides its paragraphs and the rules of its task.
var stepKeywords = strings.Fields("look hide with show mark propose figure ask - ~ ! was task then")

func (p *parser) read(w *script.Words) {
	keyword := w.Peek()
	switch {
	case !w.RequireUTF8("save the file as UTF-8") || w.Done():
		return
	case w.Indent() > 0 && p.rules != nil:
		p.rules.ReadLine(w)
		return
	}
	p.rules = nil
	switch {
	case w.Accept("scene"):
		p.scene = &Scene{text: scenario.NewReader()}
	case p.scene == nil:
		p.readHeading(w)
	case w.Indent() > 0:
		p.scene.text.ReadLine(w)
	case w.Accept("step"):
		p.addStep(w)
	case w.Accept("deeper"):
		p.Main, p.Deeper = len(p.Steps), w.Rest()
	case w.Accept("generated"):
		for line := range script.Lines(p.generated()) {
			if p.scene.text.ReadLine(line); line.Err() != nil {
				w.Fail(line.Err().Error())
			}
		}
	case keyword[0] != '>' && !slices.Contains(stepKeywords, keyword) && !challenge.IsRule(keyword):
		p.scene.text.ReadLine(w)
	case p.step == nil:
		w.Fail(keyword + " goes under a step")
	default:
		p.readStepLine(w)
	}
	w.End()
}

func (p *parser) readHeading(w *script.Words) {
	switch w.Next() {
	case "title":
		p.Title = w.Rest()
	case "summary":
		p.Summary = w.Rest()
	case "chapter":
		p.Chapter = w.Rest()
	case "show":
		p.usual.show(readParts(w))
	case "hide":
		p.usual.hide(readParts(w))
	case "wide":
		ends := []Target{OnEncoder, OnDecoder}
		p.Wide = ends[script.Choice(w, ends)]
	case "figure":
		p.usual.readFigure(w)
	default:
		w.Fail("only title, summary, chapter, wide, show, hide and figure go above the first scene")
	}
}

// addStep reads what follows "step": [NAME:] [WHERE].
func (p *parser) addStep(w *script.Words) {
	s := p.usual
	s.Name, s.Scene, s.moves, s.place = strconv.Itoa(len(p.Steps)), p.scene, len(p.scene.text.Moves), w.Place()
	if strings.HasSuffix(w.Peek(), ":") {
		s.Name = p.checkName(w, strings.TrimSuffix(w.Next(), ":"))
	}
	s.target = readTarget(w)
	p.step, p.Steps = &s, append(p.Steps, &s)
}

func (p *parser) checkName(w *script.Words, name string) string {
	if name == "" || name[0] < 'a' || strings.Trim(name, "abcdefghijklmnopqrstuvwxyz0123456789-") != "" {
		w.Fail("a step's name is small letters, digits and hyphens, and starts with a letter")
	}
	if slices.ContainsFunc(p.Steps, func(s *Step) bool { return s.isCalled(name) }) {
		w.Fail("another step is called " + name)
	}
	return name
}

func (p *parser) readStepLine(w *script.Words) {
	s, keyword := p.step, w.Peek()
	if w.AcceptSign(">") {
		s.Text = append(s.Text, readParagraph(w))
		return
	}
	if challenge.IsRule(keyword) || keyword == "then" {
		p.readTaskLine(w)
		return
	}
	switch w.Next() {
	case "!":
		pitfall := readParagraph(w)
		pitfall.Pitfall = true
		s.Text = append(s.Text, pitfall)
	case "was":
		for !w.Done() {
			s.formers = append(s.formers, p.checkName(w, w.Next()))
		}
	case "look":
		s.Look = readParts(w)
		s.show(s.Look)
	case "with":
		s.show(readParts(w))
	case "show":
		parts := readParts(w)
		s.show(parts)
		p.usual.show(parts)
	case "hide":
		s.hide(readParts(w))
	case "mark":
		s.Marks = append(s.Marks, readMark(w))
	case "propose":
		if s.Proposed = nil; !w.Accept("nothing") {
			s.Proposed = new(scenario.ReadField(w))
		}
	case "figure":
		s.readFigure(w)
	case "task", "ask":
		if last := p.Steps[len(p.Steps)-1]; last.Task != nil || last.Question != nil {
			w.Fail("a step asks for one thing")
		} else if keyword == "task" {
			s.Task = &Task{Request: readParagraph(w), rules: challenge.NewReader(), done: &Step{}}
		} else {
			s.Question = readQuestion(w)
		}
	default:
		s.Question.readAnswerLine(keyword, w)
	}
}

func (p *parser) readTaskLine(w *script.Words) {
	s := p.Steps[len(p.Steps)-1]
	switch {
	case s.Task == nil:
		w.Fail(w.Peek() + " goes under task")
	case !w.Accept("then"):
		p.rules = s.Task.rules
		p.rules.ReadLine(w)
	default:
		if p.step == s {
			p.step = s.Task.done
			*p.step = Step{Name: s.Name, shown: s.shown, EncoderFigure: s.EncoderFigure,
				DecoderFigure: s.DecoderFigure, target: s.target}
		}
		p.step.Text = append(p.step.Text, readParagraph(w))
	}
}
