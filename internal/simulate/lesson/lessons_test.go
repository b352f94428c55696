package lesson_test

import (
	"fmt"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/qpacklab/qpacklab/internal/simulate/challenge"
	"github.com/qpacklab/qpacklab/internal/simulate/lesson"
	"github.com/qpacklab/qpacklab/internal/simulate/scenario"
	"github.com/qpacklab/qpacklab/qpack"
	"github.com/qpacklab/qpacklab/qpack/trace"
)

func play(t *testing.T, l *lesson.Lesson, seed int) *lesson.Lesson {
	t.Helper()
	played, err := l.Play(seed)
	if err != nil {
		t.Fatalf("%s, seed %d: %v", l.Name, seed, err)
	}
	return played
}

// texts are all that a learner may read at a step.
func texts(s *lesson.Step) (all []string) {
	for _, p := range s.Paragraphs() {
		all = append(all, p.Text)
	}
	if s.Question != nil {
		for _, c := range s.Question.Choices {
			all = append(all, c.Label.Text, c.Why.Text)
		}
	}
	return all
}

// Play compares each claim and each answer with the trace.
func TestLessonsAgreeWithTheCodec(t *testing.T) {
	if n := len(lesson.Lessons()); n < 15 {
		t.Errorf("%d lessons", n)
	}
	for _, l := range lesson.Lessons() {
		played := play(t, l, 0)
		for i, s := range played.Steps {
			if n := s.Words(); n < 5 || n > 75 {
				t.Errorf("%s, step %d: %d words", l.Name, i, n)
			}
			if s.Scene.Scenario.Strategy == qpack.StrategyDefault {
				t.Errorf("%s depends on the default strategy, whose choices may change", l.Name)
			}
			if _, err := scenario.Parse(scenario.Format(s.Scene.Scenario)); err != nil {
				t.Errorf("%s would not open in the Playground: %v", l.Name, err)
			}
		}
	}
}

func TestEveryLessonAsksForTwoMovesAndTheFirstComesEarly(t *testing.T) {
	for _, l := range lesson.Lessons() {
		var tasks []int
		for i, s := range l.Steps[:l.Main] {
			if s.Task != nil {
				tasks = append(tasks, i)
			}
		}
		if len(tasks) < 2 || tasks[0] > 2 {
			t.Errorf("%s asks for moves at steps %v", l.Name, tasks)
		}
	}
}

func TestTheWordsAfterAMoveFollowThePlayersOwnSolution(t *testing.T) {
	l := play(t, named("base"), 0)
	step := l.Find("post-base")
	for base, want := range map[int]string{4: "Base is only a line", 3: "to `10`", 1: "to `12`"} {
		p, _ := l.Steps[step].Task.Start.Play(challenge.Numbered(challenge.Base, base))
		if got := l.During(step, p).Text[0].Text; !strings.Contains(got, want) {
			t.Errorf("Base %d gives %q, want %q", base, got, want)
		}
	}
}

// Links and saved progress of version 1 name a step by its position. Each must lead to that step, or to the one
// that has replaced it.
func TestEveryPositionOfVersion1LeadsToAStep(t *testing.T) {
	for _, l := range lesson.Lessons() {
		for position := 0; lesson.Version1Step(l.Name, position) != ""; position++ {
			name, s := lesson.Version1Step(l.Name, position), l.Steps[l.Find(strconv.Itoa(position))]
			if s.Name != name && !regexp.MustCompile(`step `+s.Name+`:.*\nwas .*\b`+name+`\b`).MatchString(l.Source) {
				t.Errorf("%s: position %d, which was %s, leads to %s", l.Name, position, name, s.Name)
			}
		}
	}
}

func named(name string) *lesson.Lesson {
	return lesson.Lessons()[slices.IndexFunc(lesson.Lessons(), func(l *lesson.Lesson) bool { return l.Name == name })]
}

func TestEveryStepHasAName(t *testing.T) {
	for _, l := range lesson.Lessons() {
		for i, s := range l.Steps {
			if s.Name == strconv.Itoa(i) {
				t.Errorf("%s: step %s has no name", l.Name, s.Name)
			}
		}
	}
}

func TestEveryWrongChoiceIsActedOut(t *testing.T) {
	for _, l := range lesson.Lessons() {
		played := play(t, l, 0)
		for i, s := range played.Steps {
			if s.Question == nil {
				continue
			}
			for _, c := range s.Question.Choices {
				if acted, err := played.ActOut(i, c.Value); c.Value != s.Question.Answer && (acted == nil || err != nil) {
					t.Errorf("%s, %s: %q is not acted out: %v", l.Name, s.Name, c.Label.Text, err)
				}
			}
		}
	}
}

// What is acted out comes from the codec, so it has to be the very answer that was chosen.
func TestActedBytesMeanTheWrongAnswer(t *testing.T) {
	for _, c := range []struct{ lesson, step, answer, want string }{
		{"static-table", "which-index", "28", "dc"},
		{"static-table", "which-index", "63", "ff00"},
	} {
		l := play(t, named(c.lesson), 0)
		if acted, err := l.ActOut(l.Find(c.step), c.answer); err != nil || fmt.Sprintf("%x", acted.Now().Bytes) != c.want {
			t.Errorf("%+v: got %+v, %v", c, acted, err)
		}
	}
}

// On screen a stream needs an entry, and only the Playground holds things. A line alone is a count.
func TestLessonsKeepOneMeaningForAWord(t *testing.T) {
	ambiguous := regexp.MustCompile(`(?i)\b(holds?|held|(next|last|this|each|one) line)\b`)
	for _, l := range slices.Concat(lesson.Lessons(), lesson.Drills()) {
		for _, s := range l.Steps {
			if word := ambiguous.FindString(fact.ReplaceAllString(strings.Join(texts(s), " "), "")); word != "" {
				t.Errorf("%s, %s says %q", l.Name, s.Name, word)
			}
		}
	}
}

var (
	fact   = regexp.MustCompile(`\{[^}]*\}`)
	code   = regexp.MustCompile("`[^`]*`")
	stream = regexp.MustCompile(`[Ss]tream (\d+)`)
	// Names, and the one of the formulas.
	notAFigure = regexp.MustCompile(`HTTP/[23]|RFC 9204|[Dd]raft-0[369]|0-RTT|B\.[1-5]|lessons? \d+( and \d+)?|− 1\b`)
)

// A number that is not a claim would escape the test above.
func TestEveryNumberIsChecked(t *testing.T) {
	for _, l := range lesson.Lessons() {
		played := play(t, l, 0)
		for i, s := range l.Steps {
			shown, near := played.Steps[i], played.Steps[i:min(i+3, len(played.Steps))]
			if task := shown.Task; task != nil {
				solved, _ := task.Start.PlayAll(task.Start.Solution)
				if shown = played.During(i, solved); solved.Draft != nil && solved.Rehearse() != nil {
					r := solved.Rehearse()
					shown = &lesson.Step{Scene: &lesson.Scene{Traced: r.Traced}, At: r.Section.Ended}
				}
				near = []*lesson.Step{shown}
			}
			for _, text := range texts(s) {
				text = fact.ReplaceAllStringFunc(text, func(f string) string {
					if !strings.Contains(f, "=") {
						t.Errorf("%s, step %d: %s claims no value", l.Name, i, f)
					}
					return ""
				})
				text = code.ReplaceAllStringFunc(text, func(c string) string {
					if c = strings.Trim(c, "`"); strings.Trim(c, "01") == "" && c != "" && !opensAnInstruction(near, c) {
						t.Errorf("%s, step %d: no instruction here has the bits %s", l.Name, i, c)
					}
					return ""
				})
				text = stream.ReplaceAllStringFunc(text, func(words string) string {
					if !slices.ContainsFunc(shown.Scene.Trace.Sections, func(s *trace.Section) bool {
						return strconv.Itoa(int(s.Stream)) == words[len("stream "):] && s.Sent <= shown.At
					}) {
						t.Errorf("%s, step %d: nothing has been sent on %s", l.Name, i, words)
					}
					return ""
				})
				if rest := notAFigure.ReplaceAllString(text, ""); strings.ContainsAny(rest, "0123456789") {
					t.Errorf("%s, step %d: a number is not checked in %q", l.Name, i, text)
				}
			}
		}
	}
}

// opensAnInstruction reports whether bits are the pattern, or the flag after a
// pattern of one bit, of one of the steps.
func opensAnInstruction(steps []*lesson.Step, bits string) bool {
	return slices.ContainsFunc(steps, func(s *lesson.Step) bool {
		if len(s.Now().Bytes) == 0 {
			return false
		}
		first := fmt.Sprintf("%08b", s.Now().Bytes[0])
		return strings.HasPrefix(first, bits) || first[1:2] == bits
	})
}

// jargon is what someone who knows only HTTP would not know.
var jargon = []string{
	"HPACK", "QPACK", "QUIC", "encoder", "decoder", "entr(y|ies)", "stream", "head-of-line", "block(s|ed)?\\b", "field", "section\\b", "static", "index",
	"T bit", "H bit", "N bit", "prefixed integer", "literal", "Huffman", "dynamic", "encoder stream", "decoder stream", "instruction", "capacity", "insert",
	"acknowledg", "prefix\\b", "reference", "absolute", "insert count", "relative", "Base", "post-base", "Required Insert Count", "sign\\b", "delta", "MaxEntries",
	"at risk", "Known Received Count", "increment", "Section Acknowledgment", "strategy", "evict", "drain", "Duplicate", "SETTINGS", "0-RTT",
	"cancellation", "flow control", "credit", "deadlock", "never-indexed", "draft",
}

func TestNoTermIsUsedBeforeItIsExplained(t *testing.T) {
	for _, term := range jargon {
		if problem := firstUse(t, regexp.MustCompile(`(?i)\b`+term)); problem != "" {
			t.Errorf("%s: %s", term, problem)
		}
	}
}

// firstUse complains unless the first paragraph with a term marks it as being explained.
func firstUse(t *testing.T, term *regexp.Regexp) string {
	for _, l := range lesson.Lessons() {
		for i, s := range l.Steps {
			for _, text := range texts(s) {
				var plain, marked string
				for _, span := range lesson.Spans(fact.ReplaceAllString(text, "")) {
					if plain += span.Text; span.Mark == '*' || span.Mark == '[' {
						marked += span.Text + " it, "
					}
				}
				if term.MatchString(marked) {
					return ""
				} else if term.MatchString(plain) {
					return fmt.Sprintf("used in %s, step %d: %q", l.Name, i, plain)
				}
			}
		}
	}
	t.Helper()
	return "never explained"
}

func TestEachRuleThatImplementationsGetWrongIsMet(t *testing.T) {
	var pitfalls string
	for _, l := range lesson.Lessons() {
		for _, s := range l.Steps {
			for _, p := range s.Paragraphs() {
				if p.Pitfall {
					pitfalls += p.Text
				}
			}
		}
	}
	for _, rule := range []string{
		"never from the current capacity", "evicted only once", "evict its own source", "must not count those inserts again", "oldest first",
		"streams that could block", "Base greater than the insert count", "section with no field lines", "repeat it exactly", "no error for the receiver",
	} {
		if !strings.Contains(pitfalls, rule) {
			t.Errorf("no lesson says %q", rule)
		}
	}
}

func TestAppendixBSendsTheBytesOfTheRFC(t *testing.T) {
	sent := map[string]string{}
	for _, c := range play(t, named("appendix-b"), 0).Steps[named("appendix-b").Main-1].Scene.Chunks {
		sent[c.Lane.String()] += fmt.Sprintf("%x", c.Data)
	}
	for lane, want := range map[string]string{
		"stream 0": "0000510b2f696e6465782e68746d6c", "stream 4": "03811011", "stream 8": "050080c181",
		"encoder": "3fbd01c00f7777772e6578616d706c652e636f6dc10c2f73616d706c652f70617468" +
			"4a637573746f6d2d6b65790c637573746f6d2d76616c7565" + "02" + "810d637573746f6d2d76616c756532",
	} {
		if sent[lane] != want {
			t.Errorf("%s has %s, want %s", lane, sent[lane], want)
		}
	}
	// The RFC stops before the last two inserts are acknowledged.
	if !strings.HasPrefix(sent["decoder"], "840148") {
		t.Errorf("the decoder sent %s", sent["decoder"])
	}
}

func TestDrillsAreSoundAndVaried(t *testing.T) {
	for _, drill := range lesson.Drills() {
		answers := map[string]bool{}
		for seed := range 80 {
			played := play(t, drill, seed)
			q, solution := played.Steps[0].Question, played.Steps[1]
			answers[q.Answer] = true
			if now := solution.Now(); now.Err != nil || len(now.Bytes) == 0 || solution.Scene.Closed != nil {
				t.Fatalf("%s, seed %d: the solution is %+v", drill.Name, seed, now.Event)
			}
			if right, _ := q.Check(" " + strings.ToUpper(q.Answer)); !right {
				t.Errorf("%s, seed %d: %q is refused", drill.Name, seed, q.Answer)
			}
			if right, why := q.Check("nonsense"); right || why == "" {
				t.Errorf("%s, seed %d: nonsense gives %v, %q", drill.Name, seed, right, why)
			}
			if drill.Name == "huffman" && strings.Trim(q.Answer, lesson.Alphabet) != "" {
				t.Errorf("the chart lacks a letter of %q", q.Answer)
			}
		}
		if len(answers) < 8 {
			t.Errorf("%s has only %d answers", drill.Name, len(answers))
		}
	}
}
