package lesson_test

import (
	"os"
	"regexp"
	"strings"
	"testing"

	"github.com/qpacklab/qpacklab/internal/simulate/lesson"
)

const sample = `title A sample
scene
insert a: 1
insert b: 2
settle
step
> There are {inserts=2} entries. Which will be copied?
ask absolute
- 0 | The first
- 1 | The second | It has relative index {relative:1=0}.
duplicate 0
settle
step duplicate
> {back.inserts - index - 1=0}
`

func run(text string) (*lesson.Lesson, error) {
	l, err := lesson.Parse([]byte(text))
	if err != nil {
		return nil, err
	}
	return l.Play(0)
}

func TestALessonReadsAlikeHoweverItIsSaved(t *testing.T) {
	for _, text := range []string{
		sample, "\ufeff" + strings.ReplaceAll(sample, "\n", " \r\n"), strings.ReplaceAll(sample, "\n", "\n\n"),
		strings.NewReplacer("step", "Step", "scene", "SCENE", "> ", ">\u00a0").Replace(sample),
	} {
		l, err := run(text)
		if err != nil {
			t.Fatal(err)
		}
		right, why := l.Steps[0].Question.Check("1")
		if got := l.Steps[0].Text[0].Text; right || why != "It has relative index 0." || got != "There are 2 entries. Which will be copied?" {
			t.Errorf("%q gave %q, %v, %q", text, got, right, why)
		}
	}
}

func TestFaultsInALessonAreNamed(t *testing.T) {
	for _, c := range []struct{ from, to, want string }{
		{"inserts=2", "inserts=3", "line 7, column 13: the text says that inserts is 3, but it is 2"},
		{"duplicate 0", "duplicate 1", "the answer is 1, so 0 needs an explanation"},
		{"- 0 | The first\n", "", "exactly one choice must be the answer, 0"},
		{"Which", "Wh\xefch", "line 7, column 36: this line is not UTF-8"},
		{"inserts=2", "insets=2", "there is no fact insets"},
		{"back.inserts", "next.inserts", "there is no fact next.inserts"},
		{"- index", "- field", "field is not a number"},
		{"step duplicate", "step blocked", "line 13, column 6: the moves above make no further “blocked” step"},
		{"duplicate 0", "duplicat 0", "line 11, column 1"},
		{"ask absolute\n", "", "line 8, column 1: an answer goes under ask"},
		{"step\n", "", "line 6, column 1: > goes under a step"},
		{"scene\n", "", "line 2, column 1: only title"},
		{"scene\n", "scene one\n", "line 2, column 7: expected the end of the line"},
		{"=0}\n", "=0}\nallow deliver\n", "line 15, column 1: allow goes under task"},
		{"=0}\n", "=0}\ntask Go.\nallow deliver\ngoal read al\n", "line 17, column 11: expected all or stream"},
		{"=0}\n", "=0}\ntask Go.\nallow deliver\ngoal read all\n", "line 15, column 6: this task cannot be set: its goals hold"},
		{"ask absolute\n", "ask absolute\ntask Go.\n", "line 9, column 1: a step asks for one thing"},
		{"step duplicate", "step 2nd: duplicate", "line 13, column 6: a step's name is small letters"},
		{"step\n", "step one:\n> A step.\nstep one:\n", "another step is called one"},
		{"step\n", "step\nlook everything\n", "line 7, column 6: expected encoder-stream, decoder-stream"},
		{"step\n", "step\nmark row 1 | here\n", "line 7, column 6: expected entry or count"},
		{"step\n", "step\n~ settle\n", "~ goes under an answer"},
		{"=0}\n", "=0}\nask index\n", "ends with a step that asks no question"},
	} {
		if _, err := run(strings.Replace(sample, c.from, c.to, 1)); err == nil || !strings.Contains(err.Error(), c.want) {
			t.Errorf("with %q for %q: got %v, want %q", c.to, c.from, err, c.want)
		}
	}
}

func TestTheManualsExamplePlays(t *testing.T) {
	manual, err := os.ReadFile("../../../docs/reference/lessons.md")
	if err != nil {
		t.Fatal(err)
	}
	example := regexp.MustCompile(`(?s)\n    title .*?\n\n\|`).Find(manual)
	if _, err := run(strings.ReplaceAll(strings.TrimSuffix(string(example), "|"), "\n    ", "\n")); err != nil {
		t.Error(err)
	}
}
