package challenge_test

import (
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/qpacklab/qpacklab/assets"
	"github.com/qpacklab/qpacklab/internal/simulate/challenge"
)

func begin(t *testing.T, text string) *challenge.Position {
	t.Helper()
	c, err := challenge.Parse(text)
	if err != nil {
		t.Fatal(err)
	}
	p, err := c.Begin()
	if err != nil {
		t.Fatal(err)
	}
	return p
}

// As in lessons, nothing holds an entry, and an encoded field is always a field line.
func TestChallengesKeepOneMeaningForAWord(t *testing.T) {
	ambiguous := regexp.MustCompile(`(?i)\b(holds?|held|(a|the|each|every|which|one|two|these) lines?)\b`)
	for _, c := range challenge.BuiltIns() {
		if word := ambiguous.FindString(strings.Join(slices.Concat(c.Task, c.Hints, []string{c.Summary, c.Idea}), " ")); word != "" {
			t.Errorf("%s says %q", c.Name, word)
		}
	}
}

func TestEveryChallengeIsSolvedByItsSolutionAndNotByItsMistake(t *testing.T) {
	files, _ := assets.Challenges.ReadDir("challenges")
	if len(files) < 20 {
		t.Errorf("there are %d challenges, want at least 20", len(files))
	}
	for _, file := range files {
		t.Run(file.Name(), func(t *testing.T) {
			text, _ := assets.Challenges.ReadFile("challenges/" + file.Name())
			start := begin(t, string(text))
			if start.Title == "" || start.Summary == "" || start.Idea == "" || len(start.Task) == 0 || len(start.Hints) == 0 {
				t.Error("it lacks a title, a summary, a task, a hint or an idea")
			}
			for i, o := range start.Run.Outcomes {
				if o.Refusal != nil || o.Note != "" {
					t.Errorf("line %d of its start is not made: %v %s", start.Run.Scenario.Moves[i].Line, o.Refusal, o.Note)
				}
			}
			for n := range start.Solution {
				if p, _ := start.PlayAll(start.Solution[:n]); p.Solved() {
					t.Errorf("it is solved after %d moves", n)
				}
			}
			end, err := start.PlayAll(start.Solution)
			if t.Log("solution", end.Standings()); err != nil || !end.Solved() {
				t.Errorf("its solution fails: %v", err)
			}
			checkMistake(t, start)
		})
	}
}

// checkMistake wants every move but the last to be made, so that a slip of the pen is not what fails.
func checkMistake(t *testing.T, start *challenge.Position) {
	t.Helper()
	if len(start.Mistake) == 0 {
		t.Fatal("it has no mistake")
	}
	end, err := start.PlayAll(start.Mistake)
	t.Log("mistake", end.Standings(), err)
	if end.Solved() || len(end.Played) < len(start.Mistake)-1 {
		t.Errorf("its mistake solves it, or stops early: %v", err)
	}
	if err != nil && slices.Contains([]string{"that move is not allowed here", "nothing is on its way there"}, err.Error()) {
		t.Errorf("its mistake is not one that a player can make: %v", err)
	}
}
