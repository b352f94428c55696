package lesson_test

import (
	"fmt"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"testing"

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
	for _, p := range s.Text {
		all = append(all, p.Text)
	}
	if s.Question != nil {
		for _, c := range s.Question.Choices {
			all = append(all, c.Label, c.Why)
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
		if !slices.ContainsFunc(played.Steps, func(s *lesson.Step) bool { return s.Question != nil }) {
			t.Errorf("%s asks nothing", l.Name)
		}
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

// Links and saved progress of version 1 name a step by its position. Each must still lead to a step, and a question to a question.
func TestEveryPositionOfVersion1LeadsToAStep(t *testing.T) {
	for name, released := range map[string]string{
		"why-not-hpack":         "...?.?..",
		"static-table":          "..?.?...?.",
		"first-insert":          ".....?...",
		"indices":               "...?.?.",
		"base":                  "......?.?..",
		"required-insert-count": "?....?.?.",
		"blocked-streams":       "..?.?....",
		"acknowledgments":       "...?.?.?.",
		"eviction":              "?....?..",
		"capacity":              ".?..?.?...",
		"cancellation":          "...?...?..",
		"secrets":               ".?...?.",
		"appendix-b":            ".?.?...?....",
		"drafts":                ".?.?...",
	} {
		l := named(name)
		for position, mark := range released {
			s := l.Steps[l.Find(strconv.Itoa(position))]
			if want := lesson.Version1Step(name, position); s.Name != want || (s.Question != nil) != (mark == '?') {
				t.Errorf("%s: position %d leads to %s, want %q, which was %c", name, position, s.Name, want, mark)
			}
		}
	}
}

func named(name string) *lesson.Lesson {
	return lesson.Lessons()[slices.IndexFunc(lesson.Lessons(), func(l *lesson.Lesson) bool { return l.Name == name })]
}

func TestEveryStepHasANameAndPointsAtSomething(t *testing.T) {
	for _, l := range lesson.Lessons() {
		for i, s := range l.Steps {
			if s.Name == strconv.Itoa(i) || len(s.Look) == 0 {
				t.Errorf("%s: step %s points at %q", l.Name, s.Name, s.Look)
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
					t.Errorf("%s, %s: %q is not acted out: %v", l.Name, s.Name, c.Label, err)
				}
			}
		}
	}
}

// What is acted out comes from the codec, so it has to be the very answer that was chosen.
func TestActedBytesMeanTheWrongAnswer(t *testing.T) {
	for _, c := range []struct{ lesson, step, answer, want string }{
		{"static-table", "which-field", "7", "c7"},
		{"static-table", "which-index", "63", "ff00"},
		{"appendix-b", "which-capacity", "92", "3f3d"},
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
			shown := played.Steps[i]
			for _, text := range texts(s) {
				text = fact.ReplaceAllStringFunc(text, func(f string) string {
					if !strings.Contains(f, "=") {
						t.Errorf("%s, step %d: %s claims no value", l.Name, i, f)
					}
					return ""
				})
				text = code.ReplaceAllStringFunc(text, func(c string) string {
					if c = strings.Trim(c, "`"); strings.ContainsAny(c, "0123456789") && !opensAnInstruction(played.Steps[i:min(i+3, len(played.Steps))], c) {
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
			for _, p := range s.Text {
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
	for _, c := range play(t, named("appendix-b"), 0).Steps[0].Scene.Chunks {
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
