package app_test

import (
	"os"
	"regexp"
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/qpacklab/qpacklab/internal/simulate/lesson"
	"github.com/qpacklab/qpacklab/internal/ui"
)

func (v *visitor) lacks(t *testing.T, classes string) {
	t.Helper()
	if texts := v.Texts(classes); len(texts) > 0 {
		t.Errorf("%q shows: %q", classes, texts)
	}
}

// spoken is marked-up text as uitest reads it.
func spoken(text string) string {
	var words []string
	for _, span := range lesson.Spans(text) {
		words = append(words, strings.Fields(span.Text)...)
	}
	return strings.Join(words, " ")
}

func TestEveryLessonPlaysToItsEnd(t *testing.T) {
	v := open(t, "#/learn")
	for _, l := range lesson.Lessons() {
		played, _ := l.Play(0)
		v.follow("#/learn/" + l.Name)
		for i, s := range played.Steps {
			if v.Wait(2 * time.Second); v.step() != strconv.Itoa(i) || v.Attribute("stage", "data-steps") != strconv.Itoa(len(l.Steps)) {
				t.Fatalf("%s is at step %s, want %d", l.Name, v.step(), i)
			}
			v.Sees("telling", spoken(s.Text[0].Text))
			if s.Figure != "" {
				v.Sees(s.Figure+"-figure", "")
			}
			if s.Question == nil {
				v.Click("Next step")
				continue
			}
			for _, c := range s.Question.Choices {
				if c.Value != s.Question.Answer {
					v.Click(spoken(c.Label))
					v.Sees("feedback", spoken(c.Why))
					v.Sees("acting-out", "acted out")
				}
			}
			v.Click(spoken(s.Question.AnswerLabel()))
			v.Sees("upshot", spoken(s.Text[len(s.Text)-1].Text)+" ✓ Right")
		}
		v.Sees("onward", "Lesson finished. 0 of")
		v.Click("Open in the playground")
		v.Sees("in-playground", l.Summary)
		v.lacks(t, "banner")
	}
	v.follow("#/learn") // From another place, this resumes the lesson.
	v.Sees("onward", "Practise with the drills")
	v.follow("#/learn")
	v.Sees("welcome", "15 of 15 lessons finished")
}

func TestAWrongAnswerIsActedOutUntilTheLearnerGoesBack(t *testing.T) {
	v := open(t, "#/learn/blocked-streams?step=one-more-stream")
	v.Click("Yes")
	v.Sees("close-prose", "QPACK_DECOMPRESSION_FAILED")
	v.Sees("of-risk", "3 of 2")
	v.Click("Back to the question")
	v.lacks(t, "close-prose")
	v.Sees("of-blocked", "1 of 2")
}

func TestATypedAnswerIsActedOutIfItCanBe(t *testing.T) {
	for _, c := range []struct{ drill, answer, classes, want string }{
		{"integers", "40", "close-bits", "3f 09"},
		{"huffman", "Sea", "symbols", "s 01000 e 00101 a 00011"},
		{"duplicates", "4", "row noted", "4 x-e"},
		{"section-indices", "999999999", "gap", "to 999999998"},
		{"prefixes", "7", "count noted", "Your Base: 7"},
		{"wrap-around", "19", "dial-figure", "count 19, would be sent as 8, and is not within half a lap"},
		{"lines", "x-b: no", "row noted", "1 x-b"},
	} {
		v := open(t, "#/learn/drill/"+c.drill+"?problem=3")
		for _, answer := range []string{c.answer, "-1", "a\nsettle", "9999999999999999999999"} {
			v.Type("Your answer", answer)
			if v.Send(ui.Submit, "Check", ui.Event{}); answer == c.answer {
				v.Sees(c.classes, c.want)
			} else {
				v.lacks(t, "acting")
			}
		}
	}
}

func TestTheWrapAroundDrillShowsNoCount(t *testing.T) {
	v := open(t, "#/learn/drill/wrap-around?problem=3")
	if got := strings.Join(v.Texts("mark"), " "); got != "1 2 3 4 5 6 7 8 9 10 11 12" {
		t.Errorf("the dial says %s", got)
	}
	v.lacks(t, "hand")
}

func TestADrillAsksForANumberAndThenWorksOutTheSum(t *testing.T) {
	v := open(t, "#/learn/drill/wrap-around?problem=3")
	for _, slip := range []string{"abc", "0x1f", "1.5", "-"} {
		v.Type("Your answer", slip)
		v.Send(ui.Submit, "Check", ui.Event{})
		v.Sees("feedback", "Type a whole number")
	}
	v.Type("Your answer", "31")
	v.Send(ui.Submit, "Check", ui.Event{})
	v.Sees("where", "1 of 1 right")
	v.Sees("telling", "(31 mod 12) + 1 = 8")

	working := regexp.MustCompile(`from place (\d+) to place (\d+) is (\d) places? (\w+), so the count is (\d+) . \d = (\d+)`)
	for problem := range 20 {
		v.follow("#/learn/drill/wrap-around?problem=" + strconv.Itoa(problem))
		v.Click("Show the answer")
		text := v.Texts("telling")[0]
		found := working.FindStringSubmatch(text)
		if found == nil {
			t.Fatalf("no sum in %q", text)
		}
		n := func(i int) int { value, _ := strconv.Atoi(found[i]); return value }
		turn := map[string]int{"forward": n(3), "back": -n(3)}[found[4]]
		if (n(1)+turn+12-n(2))%12 != 0 || n(5)+turn != n(6) || !strings.Contains(text, "The answer: "+found[6]) {
			t.Errorf("the sum is wrong: %s", text)
		}
	}
}

func TestTheChartOfRequestsSaysWhenEachIsSent(t *testing.T) {
	v := open(t, "#/learn/bytes-or-waiting?step=price-of-the-gamble")
	v.Sees("requests-figure", "arrives at 175 ms")
	v.Sees("request-time", "waits 105 ms")
	v.Sees("costs", "sent at 225 ms")
}

func TestATermIsDefinedWithoutLeavingTheLesson(t *testing.T) {
	v := open(t, "#/learn/eviction?step=still-needed")
	v.Click("Eviction")
	v.Sees("lesson-definition", "Dropping the oldest entries")
	v.Click("Close")
	v.Click("Known Received Count 4")
	v.Sees("lesson-definition", "How many inserts the encoder knows")
	v.Sees("telling", "Refused again")
}

func TestThePlaygroundOpensAtTheStepsMoment(t *testing.T) {
	for _, l := range lesson.Lessons() {
		played, _ := l.Play(0)
		for _, s := range played.Steps {
			if s.Question != nil || !s.Scene.Replayable() || s.At < 0 {
				continue
			}
			v := open(t, "#/learn/"+l.Name+"?step="+s.Name)
			if v.Click("Open in the playground"); v.step() != strconv.Itoa(s.At) {
				t.Errorf("%s, %s opens at step %s of the trace, want %d", l.Name, s.Name, v.step(), s.At)
			}
		}
	}
}

func TestTheRefusedInsertIsDrawn(t *testing.T) {
	v := open(t, "#/learn/eviction?step=still-needed")
	v.Sees("row proposed too-large", "4 x-rock: jade")
	v.Sees("row doomed", "x-fruit: fig 42 stream 0")
	v.Sees("scale", "42 too many")
}

func TestProgressOfVersion1IsMigrated(t *testing.T) {
	v := open(t, "#/learn")
	v.host.Store("learn", "version 1\neviction step 3\neviction question-0 1\neviction question-5 0\ndrill/lines tried 9\nnext thing 2\n")
	v.follow("#/learn/base")
	const want = "version 2\neviction step still-needed\neviction question-may-it-evict 1\neviction question-own-source 0\n" +
		"drill/lines tried 9\nnext thing 2\nbase step late-section\n"
	if got := v.host.Stored["learn"]; got != want {
		t.Errorf("saved %q, want %q", got, want)
	}
}

func TestSkippingAQuestionShowsItsAnswer(t *testing.T) {
	v := open(t, "#/learn/indices?v=1&step=3")
	v.Click("Show the answer")
	v.Sees("upshot", "The answer: 2")
}

func TestTheDeadlockShowsAnInsertWithoutCredit(t *testing.T) {
	v := open(t, "#/learn/cancellation?step=8")
	v.Sees("lane encoder", "no credit")
	v.Sees("lane waiting", "needs 1 insert, has 0")
	v.Sees("of-credit", "11 of 16")
	v.Click("Next step")
	v.lacks(t, "no-credit")
}

func TestThePictureSaysWhatTheTextSays(t *testing.T) {
	for _, c := range []struct{ step, classes, want string }{
		{"why-not-hpack?step=the-stage", "pill current", "✓ read"},
		{"base?step=late-section", "pill", "relative 0"},
		{"base?step=base", "pill", "prefix: Base 3"},
		{"eviction?step=may-it-evict", "pill", "4 receipts"},
		{"capacity?step=zero-rtt", "settings-lane", "not heard yet maximum 256"},
		{"cancellation?step=deadlock", "deadlock", "lacks 3 bytes waits for The credit 5 bytes unread"},
		{"drafts?step=same-bytes", "dialect-banner", "draft-03"},
		{"drafts?step=another-base", "dialect-banner", "RFC 9204"},
	} {
		open(t, "#/learn/"+c.step).Sees(c.classes, c.want)
	}
}

func TestOnlyAGuessThatLeaksStandsOut(t *testing.T) {
	v := open(t, "#/learn/secrets?step=3")
	if got := v.Texts("size-bar blocked"); len(got) != 1 || !strings.Contains(got[0], "4821") {
		t.Errorf("these stand out: %q", got)
	}
	v.follow("#/learn/secrets?step=6")
	v.Sees("size-bar", "17 bytes")
	v.lacks(t, "size-bar blocked")
}

func TestPlaybackOfALessonStopsAtAQuestion(t *testing.T) {
	v := open(t, "#/learn/indices")
	v.Click("Play")
	v.Wait(time.Hour)
	if v.step() != "3" {
		t.Errorf("at step %s", v.step())
	}
}

func TestProgressIsSavedAndForgotten(t *testing.T) {
	v := open(t, "#/learn/indices?step=3")
	v.Click("2")
	if got, want := v.host.Stored["learn"], "version 2\nindices step line-moves\nindices question-after-an-insert 1\n"; got != want {
		t.Errorf("saved %q, want %q", got, want)
	}
	v.follow("#/learn")
	v.Sees("lesson-card", "At step 5 of 7")
	v.Click("Forget my progress")
	v.Click("Yes, forget it all")
	v.Sees("welcome", "Start the first lesson")
}

func TestSavedProgressOfVersion1Opens(t *testing.T) {
	sample, err := os.ReadFile("testdata/progress-1.txt")
	if err != nil {
		t.Fatal(err)
	}
	v := open(t, "#/learn")
	v.host.Store("learn", string(sample))
	v.Look()
	v.Sees("lesson-card done", "1 of 2 predicted right")
	v.Sees("lesson-card", "6 of 9 right, 4 in a row")
	v.Sees("welcome", "Continue with lesson 2")
	if got := v.Attribute("button primary", "href"); got != "#/learn/static-table?v=1&step=which-index" {
		t.Errorf("continues at %s", got)
	}
}

func TestStrangeProgressDoesNoHarm(t *testing.T) {
	for saved, want := range map[string]string{
		"version 3\nbase step 3\n":              "version 3\nbase step 3\n",
		"\x00junk":                              "version 2\nbase step late-section\n",
		"version 1\nbase step x\nother thing 1": "version 2\nbase step late-section\nother thing 1",
	} {
		v := open(t, "#/learn")
		v.host.Store("learn", saved)
		v.Look()
		v.Sees("welcome", "Start the first lesson")
		if v.follow("#/learn/base"); v.host.Stored["learn"] != want {
			t.Errorf("%q became %q", saved, v.host.Stored["learn"])
		}
	}
}

func TestADrillExplainsAMistakeAndGoesOn(t *testing.T) {
	v := open(t, "#/learn/drill/duplicates?v=1&problem=3")
	v.Sees("telling", "has had 7 inserts, and now reads the Duplicate 03")
	answer := func(text string) {
		v.Type("Your answer", text)
		v.Send(ui.Submit, "Check", ui.Event{})
	}
	answer("4")
	v.Sees("feedback", "One too high")
	answer(" 3 ")
	v.Sees("upshot", "Right: 3")
	v.Sees("where", "0 of 1 right")
	v.Click("Another problem")
	v.lacks(t, "feedback")
	if v.Wait(time.Second); v.host.Fragment != "#/learn/drill/duplicates?v=1&problem=4&step=0" {
		t.Errorf("the address is %s", v.host.Fragment)
	}
}

func TestAClickerRunsThroughLessons(t *testing.T) {
	v := open(t, "#/learn/why-not-hpack?step=99&present=1")
	v.Press("PageDown")
	v.Sees("presenting", "The static table, integers and Huffman")
	v.Press("PageUp")
	v.Sees("presenting", "Step 8 of 8")
	v.Press("Escape")
	v.lacks(t, "presenting")
}

func TestAnUnknownLessonShowsTheList(t *testing.T) {
	v := open(t, "#/learn/nothing?step=-4")
	v.Sees("banner", "no lesson called “nothing”")
	v.Sees("bars", "the second time 9 bytes")
}

func TestLessonsLinkToEntriesOfTheGlossary(t *testing.T) {
	glossary, err := os.ReadFile("../assets/reference/glossary.txt")
	if err != nil {
		t.Fatal(err)
	}
	for _, l := range lesson.Lessons() {
		for _, s := range l.Steps {
			for _, p := range s.Text {
				for _, span := range lesson.Spans(p.Text) {
					if span.Entry != "" && !strings.Contains(string(glossary), "\n"+span.Entry+" |") {
						t.Errorf("%s: the glossary has no %s", l.Name, span.Entry)
					}
				}
			}
		}
	}
}
