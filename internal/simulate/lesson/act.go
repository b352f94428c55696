package lesson

import (
	"cmp"
	"slices"
	"strconv"
	"strings"
)

// givenAnswer is the word in an acting line that stands for what the learner answered.
const givenAnswer = "ANSWER"

// longestActedAnswer is the most letters or digits of a typed answer that are acted out.
const longestActedAnswer = 9

// ActOut returns a step that shows what a wrong answer to the question at a step would
// mean: the question's own step, changed by the "~" lines of that choice. It returns nil
// for an answer that cannot be shown, as a typed one may be. l must have been played.
func (l *Lesson) ActOut(step int, given string) (*Step, error) {
	asked := l.Steps[step]
	lines := asked.Question.actingFor(given)
	given = strings.ToLower(strings.TrimSpace(given))
	if asked.Question.fact == "field" {
		given = asked.entryNamed(given)
	}
	plain := given != "" && len(given) <= longestActedAnswer && strings.Trim(given, "0123456789abcdefghijklmnopqrstuvwxyz") == ""
	if len(lines) == 0 || asked.Question.Typed && !plain {
		return nil, nil
	}

	s := *asked
	s.Question, s.Text, s.Marks, s.Look, s.shown, s.target = nil, nil, nil, nil, slices.Clone(asked.shown), nil
	before, after := asked.scenario, asked.At
	p := &parser{Lesson: Lesson{Steps: []*Step{&s}}, scene: &Scene{}}
	for _, line := range lines {
		line = strings.ReplaceAll(line, givenAnswer, given)
		if target, ok := strings.CutPrefix(line, "step "); ok {
			s.target = strings.Fields(target)
		} else if line == "scene" {
			before, after = "", -1
		} else if err := p.read(line); err != nil {
			return nil, errorAt(asked.line, err.Error())
		}
	}
	if strings.TrimSpace(p.scene.source) != "" || s.target != nil {
		s.Scene, s.Outcome, s.line = &Scene{source: before + p.scene.source}, nil, strings.Count(before+p.scene.source, "\n")+1
		if err := s.Scene.run(); err != nil {
			return nil, err
		}
		if err := s.locate(after, s.Scene.movesAbove(strings.Count(before, "\n")+1)); err != nil {
			return nil, err
		}
	}
	f := &filler{steps: slices.Clone(l.Steps), step: step}
	f.steps[step] = &s
	f.placeMarks(&s)
	return &s, f.err
}

// actingFor returns the lines that act out an answer. An answer that is an entry or a
// count needs none of its own: it is marked in the table.
func (q *Question) actingFor(given string) []string {
	for _, c := range q.Choices {
		if len(c.acting) > 0 && (sameAnswer(c.Value, given) || c.Value == anyOther) {
			return c.acting
		}
	}
	switch q.fact {
	case "absolute", "field":
		return []string{"mark entry ANSWER | your answer"}
	case "base", "required":
		return []string{"mark count ANSWER | Your answer: ANSWER"}
	case "known", "oldest":
		return []string{"mark encoder count ANSWER | Your answer"}
	}
	return nil
}

// entryNamed returns the number of the newest entry with the name of a typed field, or "".
func (s *Step) entryNamed(field string) string {
	name, _, _ := strings.Cut(field, ":")
	for a, entry := range slices.Backward(s.Scene.Trace.Entries) {
		if entry.Name == strings.TrimSpace(name) {
			return strconv.Itoa(a)
		}
	}
	return ""
}

// placeMarks works out where a step's marks go, and what they say.
func (f *filler) placeMarks(s *Step) {
	for i := range s.Marks {
		m := &s.Marks[i]
		at, err := strconv.Atoi(f.evaluate(f.step, cmp.Or(m.at, "?")))
		if m.At = at; err != nil || at < 0 {
			f.fail("a mark needs a place: " + m.at + " is none")
		}
		f.expand(&m.Text)
	}
}
