package lesson

import (
	"slices"
	"strconv"
	"strings"

	"github.com/qpacklab/qpacklab/internal/simulate"
	"github.com/qpacklab/qpacklab/internal/simulate/scenario"
	"github.com/qpacklab/qpacklab/internal/simulate/script"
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
	if asked.Question.fact.Text == "field" {
		given = asked.entryNamed(given)
	}
	plain := given != "" && len(given) <= longestActedAnswer &&
		strings.Trim(given, "0123456789abcdefghijklmnopqrstuvwxyz") == ""
	if len(lines) == 0 || asked.Question.Typed && !plain {
		return nil, nil
	}

	s := *asked
	s.Question, s.Text, s.Marks, s.Look, s.target = nil, nil, nil, nil, target{}
	p := &parser{Lesson: Lesson{Steps: []*Step{&s}}, step: &s, scene: &Scene{text: scenario.NewReader()}}
	p.scene.text.Scenario = asked.scenarioAbove()
	continued := p.scene
	for _, line := range lines {
		w := script.Line(line.place.Line, strings.ReplaceAll(line.Text, givenAnswer, given))
		if w.Accept("step") {
			s.target = readTarget(w)
		} else {
			p.read(w)
		}
		if w.Err() != nil {
			return nil, w.Err()
		}
	}
	if acted := &p.scene.text.Scenario; p.scene != continued || len(acted.Moves) > asked.moves || s.target.kind != "" {
		run, err := simulate.Trace(acted)
		if err != nil {
			return nil, err
		}
		previous := asked
		if p.scene != continued {
			previous = &Step{At: -1}
		}
		s.Scene, s.Outcome, s.moves = sceneOf(run), nil, len(acted.Moves)
		if err := s.locate(previous); err != nil {
			return nil, err
		}
	}
	f := &filler{steps: slices.Clone(l.Steps), step: step}
	f.steps[step] = &s
	f.fillText(&s)
	return &s, f.err
}

// actingFor returns the lines that act out an answer. An answer that is an entry or a
// count needs none of its own: it is marked in the table.
func (q *Question) actingFor(given string) []Paragraph {
	for _, c := range q.Choices {
		if len(c.acting) > 0 && (sameAnswer(c.Value, given) || c.Value == anyOther) {
			return c.acting
		}
	}
	switch q.fact.Text {
	case "absolute", "field":
		return []Paragraph{{Text: "mark entry ANSWER | your answer | fault"}}
	case "base", "required":
		return []Paragraph{{Text: "mark count ANSWER | Your answer: ANSWER | fault"}}
	case "known":
		return []Paragraph{{Text: "mark encoder count ANSWER | Your answer | fault"}}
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
