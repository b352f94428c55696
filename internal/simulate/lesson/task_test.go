package lesson_test

import (
	"math/rand/v2"
	"regexp"
	"testing"

	"github.com/qpacklab/qpacklab/internal/simulate/challenge"
	"github.com/qpacklab/qpacklab/internal/simulate/lesson"
	"github.com/qpacklab/qpacklab/internal/simulate/scenario"
	"github.com/qpacklab/qpacklab/qpack"
)

// anyMove returns a move of the solution, or one of the same kind with other numbers.
func anyMove(p *challenge.Position, random *rand.Rand) challenge.Move {
	m := p.Solution[random.IntN(len(p.Solution))]
	if random.IntN(2) == 0 {
		return m
	}
	switch m.Verb {
	case challenge.Type:
		return challenge.Typing([]string{"", "4820", "a`~{", "é"}[random.IntN(4)])
	case scenario.Deliver:
		m.Lane = []scenario.Lane{scenario.EncoderLane, scenario.DecoderLane, {Stream: qpack.StreamID(4 * random.IntN(3))}}[random.IntN(3)]
	case scenario.Insert, scenario.Send, scenario.Cancel:
	default:
		m.Number = random.Uint64N(2*m.Number + 4)
	}
	return m
}

// unknownFact is what stands for a fact that the trace does not have. A question's own mark follows a word.
var unknownFact = regexp.MustCompile("(^|[ `])\\?")

// A learner may solve a task in another way than its author did, or fail to.
func TestSeededMovesInLessonsEndInWordsOrInACause(t *testing.T) {
	random, told := rand.New(rand.NewPCG(7, 8)), map[string]bool{}
	for _, l := range lesson.Lessons() {
		played := play(t, l, 0)
		for i, s := range played.Steps {
			for attempt := 0; s.Task != nil && attempt < 8; attempt++ {
				p := s.Task.Start
				for range 8 {
					next, _ := p.Play(anyMove(p, random))
					p = next.Settled()
					text, miss := played.During(i, p).Text[0].Text, p.Miss()
					if miss != nil {
						text = miss.Cause
					}
					if unknownFact.MatchString(text) || miss != nil && (text == "" || miss.Step < 0 || miss.Step > p.Step()) {
						t.Errorf("%s, %s, after %v: %q, %+v", l.Name, s.Name, p.Played, text, miss)
					}
					if (p.Solved() || miss != nil) && !told[text] {
						told[text] = true
						t.Log(s.Name, text)
					}
					if p.Solved() && p.Flippable() == nil || miss != nil && miss.Final {
						break
					}
				}
			}
		}
	}
}
