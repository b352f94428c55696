package app_test

import (
	"fmt"
	"os"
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
				}
			}
			v.Click(spoken(s.Question.AnswerLabel()))
			v.Sees("upshot", "Right")
		}
		v.Sees("onward", "Lesson finished. 0 of")
		v.Click("Open in the playground")
		v.Sees("in-playground", l.Summary)
		v.lacks(t, "banner")
	}
	v.follow("#/learn") // From another place, this resumes the lesson.
	v.Sees("onward", "Practise with the drills")
	v.follow("#/learn")
	v.Sees("welcome", "14 of 14 lessons finished")
}

// A misspelt part would hide nothing, and so give an answer away.
func TestEveryPartThatALessonNamesHasAStyle(t *testing.T) {
	sheet, err := os.ReadFile("../assets/styles/learn-stage.css")
	if err != nil {
		t.Fatal(err)
	}
	for _, l := range append(lesson.Lessons(), lesson.Drills()...) {
		for _, s := range l.Steps {
			for verb, parts := range map[string][]string{"hide": s.Hide, "look": s.Look} {
				for _, part := range parts {
					// The stage itself leaves out the line of the insert count.
					if class := "." + verb + "-" + part + " "; class != ".hide-insert-count " && !strings.Contains(string(sheet), class) {
						t.Errorf("%s: nothing is styled for %s %s", l.Name, verb, part)
					}
				}
			}
		}
	}
}

func TestSkippingAQuestionShowsItsAnswer(t *testing.T) {
	v := open(t, "#/learn/indices?v=1&step=3")
	v.Click("Show the answer")
	v.Sees("upshot", "The answer: 2")
}

func TestTheDeadlockShowsAnInsertWithoutCredit(t *testing.T) {
	v := open(t, "#/learn/cancellation?step=8")
	v.Sees("out-of-credit", "needs 1 insert, has 0")
	v.Click("Next step")
	v.lacks(t, "out-of-credit")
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
	if got, want := v.host.Stored["learn"], "version 1\nindices step 4\nindices question-3 1\n"; got != want {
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
	if got := v.Attribute("button primary", "href"); got != "#/learn/static-table?v=1&step=4" {
		t.Errorf("continues at %s", got)
	}
}

func TestStrangeProgressDoesNoHarm(t *testing.T) {
	for saved, want := range map[string]string{
		"version 2\nbase step 3\n":              "version 2\nbase step 3\n",
		"\x00junk":                              "version 1\nbase step 0\n",
		"version 1\nbase step x\nother thing 1": "version 1\nbase step 0\nother thing 1",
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

// The dial is drawn by arithmetic of its own, which must agree with the decoder's.
func TestTheDialAgreesWithTheDecoder(t *testing.T) {
	v := open(t, "#/learn")
	for problem := range 30 {
		v.follow(fmt.Sprintf("#/learn/drill/wrap-around?problem=%d&step=1", problem))
		place, count, _ := strings.Cut(v.Texts("mark meant")[0], " ")
		v.Sees("telling", "Only "+count+" falls on place "+place)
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
