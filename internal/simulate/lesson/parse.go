package lesson

import (
	"errors"
	"slices"
	"strconv"
	"strings"
	"unicode/utf8"

	"github.com/qpacklab/qpacklab/internal/textfile"
	"github.com/qpacklab/qpacklab/qpack"
)

type parser struct {
	Lesson
	line  int
	scene *Scene
	shown []string // the parts of the stage that are drawn from here on
}

// Parse reads a lesson. With an error it also returns what came before the faulty line.
func Parse(data []byte) (*Lesson, error) {
	p := &parser{Lesson: Lesson{Source: textfile.Decode(data)}, shown: basicParts}
	for line := range strings.Lines(p.Source) {
		p.line++
		if err := p.read(strings.TrimRight(line, " \t\n")); err != nil {
			return &p.Lesson, errorAt(p.line, err.Error())
		}
	}
	if len(p.Steps) == 0 || p.Steps[len(p.Steps)-1].Question != nil {
		return &p.Lesson, errorAt(max(p.line, 1), "a lesson ends with a step that asks nothing")
	}
	return &p.Lesson, nil
}

func errorAt(line int, cause string) error {
	return &textfile.Error{Line: line, Column: 1, Cause: cause}
}

func (p *parser) read(line string) error {
	if !utf8.ValidString(line) {
		return errors.New("this line is not UTF-8: save the file as UTF-8")
	}
	keyword, rest, _ := strings.Cut(strings.ReplaceAll(line, "\u00a0", " "), " ")
	keyword, rest = strings.ToLower(keyword), strings.TrimSpace(rest)
	if keyword == "scene" {
		p.scene = &Scene{source: strings.Repeat("\n", p.line)}
		if rest == "" {
			return nil
		}
		d, err := qpack.ParseDialect(strings.TrimPrefix(rest, "read as "))
		p.scene.readAs = &d
		return err
	}
	if p.scene == nil {
		return p.heading(keyword, rest)
	}
	switch keyword {
	case "step":
		if err := p.addStep(rest); err != nil {
			return err
		}
	case "~":
		if err := p.addActing(line); err != nil {
			return err
		}
	case ">", "!", "-", "look", "hide", "with", "show", "mark", "propose", "figure", "ask":
		if len(p.Steps) == 0 {
			return errors.New(keyword + " goes under a step")
		}
		if err := p.readStepLine(p.Steps[len(p.Steps)-1], keyword, rest); err != nil {
			return err
		}
	default:
		p.scene.source += line
	}
	p.scene.source += "\n"
	return nil
}

func (p *parser) heading(keyword, rest string) error {
	switch keyword {
	case "title":
		p.Title = rest
	case "summary":
		p.Summary = rest
	case "chapter":
		p.Chapter = rest
	case "show":
		p.shown = slices.Concat(p.shown, strings.Fields(rest))
		return checkParts(p.shown)
	case "hide":
		p.shown = without(p.shown, strings.Fields(rest))
		return checkParts(strings.Fields(rest))
	case "", "#":
	default:
		return errors.New("only title, summary, chapter, show and hide go above the first scene")
	}
	return nil
}

// addStep reads what follows "step": [NAME:] [WHERE].
func (p *parser) addStep(rest string) error {
	name, target, named := strings.Cut(rest, ":")
	if !named {
		name, target = strconv.Itoa(len(p.Steps)), rest
	} else if name == "" || name[0] < 'a' || strings.Trim(name, "abcdefghijklmnopqrstuvwxyz0123456789-") != "" {
		return errors.New("a step's name is small letters, digits and hyphens, and starts with a letter")
	}
	if slices.ContainsFunc(p.Steps, func(s *Step) bool { return s.Name == name }) {
		return errors.New("another step is called " + name)
	}
	p.Steps = append(p.Steps, &Step{
		Name: name, Scene: p.scene, shown: slices.Clone(p.shown), line: p.line, target: strings.Fields(target), scenario: p.scene.source,
	})
	return nil
}

// addActing keeps a "~" line for [Lesson.ActOut], with its indentation.
func (p *parser) addActing(line string) error {
	if n := len(p.Steps); n > 0 && p.Steps[n-1].Question != nil && len(p.Steps[n-1].Question.Choices) > 0 {
		choices := p.Steps[n-1].Question.Choices
		last := &choices[len(choices)-1]
		last.acting = append(last.acting, strings.TrimPrefix(line[1:], " "))
		return nil
	}
	return errors.New("~ goes under an answer")
}

func (p *parser) readStepLine(s *Step, keyword, rest string) error {
	parts := strings.Fields(rest)
	switch keyword {
	case "look", "with", "show":
		if s.shown = append(s.shown, parts...); keyword == "look" {
			s.Look = parts
		} else if keyword == "show" {
			p.shown = slices.Concat(p.shown, parts)
		}
		return checkParts(parts)
	case "hide":
		s.shown = without(s.shown, parts)
		return checkParts(parts)
	case "mark":
		m, err := parseMark(rest)
		s.Marks = append(s.Marks, m)
		return err
	case "propose":
		name, value, _ := strings.Cut(rest, ": ")
		if s.Proposed = (&qpack.Field{Name: name, Value: value}); rest == "nothing" {
			s.Proposed = nil
		}
	case "figure":
		name, options, _ := strings.Cut(rest, " ")
		s.Figure, s.FigureOptions = name, strings.Fields(options)
	case "ask":
		s.Question = &Question{}
		rest, s.Question.ShowsBytes = strings.CutSuffix(rest, " from bytes")
		if fact, ok := strings.CutSuffix(rest, " from the first byte"); ok {
			rest, s.Question.ShowsBytes, s.Question.OnlyFirstByte = fact, true, true
		}
		s.Question.fact, s.Question.Typed = strings.CutPrefix(rest, "typed ")
	case "-":
		cells := strings.Split(rest+"||", "|")
		if s.Question == nil {
			return errors.New("an answer goes under ask")
		}
		s.Question.Choices = append(s.Question.Choices, Choice{
			Value: strings.TrimSpace(cells[0]), Label: strings.TrimSpace(cells[1]), Why: strings.TrimSpace(cells[2]),
		})
	default:
		s.Text = append(s.Text, Paragraph{rest, keyword == "!"})
	}
	return nil
}

// A Span is a run of text in one style.
type Span struct {
	Text string
	// Mark is 0 for plain text, '`' for code, '*' for a word that is being
	// explained, and '[' for one that is in the glossary too.
	Mark byte
	// Entry is the word's name in the glossary.
	Entry string
}

// Spans splits marked-up text: `code`, *word*, [word] and [word/entry].
func Spans(text string) (spans []Span) {
	for {
		start := strings.IndexAny(text, "`*[")
		if start < 0 {
			return append(spans, Span{Text: text})
		}
		span := Span{Mark: text[start]}
		spans = append(spans, Span{Text: text[:start]})
		span.Text, text, _ = strings.Cut(text[start+1:], strings.Replace(text[start:start+1], "[", "]", 1))
		if span.Mark == '[' {
			var named bool
			if span.Text, span.Entry, named = strings.Cut(span.Text, "/"); !named {
				span.Entry = strings.ReplaceAll(strings.ToLower(span.Text), " ", "-")
			}
		}
		spans = append(spans, span)
	}
}
