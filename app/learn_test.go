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

func TestContinueLeadsThroughEveryLessonAndItsChallenge(t *testing.T) {
	v := open(t, "#/learn/"+lesson.Lessons()[0].Name)
	for n, l := range lesson.Lessons() {
		for i := range l.Main {
			if v.step() != strconv.Itoa(i) || v.steps() != strconv.Itoa(l.Main) {
				t.Fatalf("%s is at step %s of %s, want %d", l.Name, v.step(), v.steps(), i)
			}
			v.Sees("side", l.Title)
			v.Click("Continue")
		}
		v.Sees("where", "Challenge of lesson "+strconv.Itoa(n+1))
		v.Click("Continue")
	}
	v.Sees("where", "Ladder, 1 of")
	v.follow("#/learn")
	v.Sees("welcome", "Go on with “Beat par” 15 of 15 lessons finished, 0 of 25")
}

// eachLessonStep opens every step of every lesson.
func eachLessonStep(t *testing.T, visit func(v *visitor, l *lesson.Lesson, step int)) {
	v := open(t, "#/learn")
	for _, l := range lesson.Lessons() {
		played, err := l.Play(0)
		if err != nil {
			t.Fatal(err)
		}
		for i, s := range played.Steps {
			v.follow("#/learn/" + l.Name + "?step=" + s.Name)
			visit(v, played, i)
		}
	}
}

func TestEveryStepIsToldAndEveryWrongChoiceActedOut(t *testing.T) {
	eachLessonStep(t, func(v *visitor, l *lesson.Lesson, step int) {
		s := l.Steps[step]
		v.Sees("telling", spoken(s.Text[0].Text))
		for _, figure := range []lesson.Figure{s.EncoderFigure, s.DecoderFigure} {
			if figure != "" && s.Task == nil && !s.IsHPACK() {
				v.Sees(string(figure)+"-figure", "")
			}
		}
		if s.Question == nil {
			return
		}
		for _, c := range s.Question.Choices {
			if c.Value != s.Question.Answer {
				v.Click(spoken(c.Label.Text))
				v.Sees("feedback", spoken(c.Why.Text))
				v.Sees("acting-out", "Back to the question")
			}
		}
		v.Click(spoken(s.Question.AnswerLabel()))
		v.Sees("upshot", spoken(s.Text[len(s.Text)-1].Text)+" ✓ Right")
	})
}

func TestEveryMoveOfALessonIsMadeWithItsControlOrByShowMe(t *testing.T) {
	eachLessonStep(t, func(v *visitor, l *lesson.Lesson, step int) {
		task := l.Steps[step].Task
		if v.Has("data-task") != (task != nil) {
			t.Errorf("%s, %s: data-task is wrong", l.Name, l.Steps[step].Name)
		}
		if task == nil {
			return
		}
		v.lacks(t, "outcome")
		solved := v.playSolution(task.Start)
		words := spoken(l.During(step, solved).Text[0].Text)
		v.Sees("outcome", "✓ That did it. "+words)
		v.Click("Show me")
		v.Wait(8 * time.Second)
		v.Sees("outcome", "That is the move. "+words)
		v.Click("Now you try")
		v.lacks(t, "outcome")
	})
}

func TestAWrongMoveInALessonShowsItsCause(t *testing.T) {
	v := open(t, "#/learn/capacity?step=which-stay")
	v.Type("Table capacity", "60")
	v.Sees("blame", "You set the capacity to 60. To make the rest fit, the encoder evicted entry 1")
	v.Sees("row noted blocked", "x-tree")
	v.Click("Take it back")
	v.Type("Table capacity", "90")
	v.Sees("outcome", "That did it")
}

func TestGoingDeeperIsAChoice(t *testing.T) {
	v := open(t, "#/learn/base?step=which-entry")
	v.Click("x-star")
	v.Wait(5 * time.Second)
	v.Click("Go deeper")
	v.Sees("position", "Step 6 of 8")
	v.clickAll("Continue", "Continue", "Continue")
	v.Sees("side", "Draw the line")
}

func TestAWrongAnswerIsActedOutUntilTheLearnerGoesBack(t *testing.T) {
	v := open(t, "#/learn/blocked-streams?step=one-more-stream")
	v.Click("Yes")
	v.Sees("caption", "This ends the connection")
	v.Sees("gauge", "3 of 2")
	v.Click("Back to the question")
	v.lacks(t, "gauge")
}

func TestATypedAnswerIsActedOutIfItCanBe(t *testing.T) {
	for _, c := range []struct{ drill, answer, classes, want string }{
		{"integers", "40", "strip", "3f 09"},
		{"huffman", "Sea", "symbols", "s 01000 e 00101 a 00011"},
		{"duplicates", "4", "row noted", "4 x-e"},
		{"section-indices", "999999999", "gap", "to 999999998"},
		{"prefixes", "7", "count fault", "Your Base: 7"},
		{"wrap-around", "19", "dial-figure", "count 19, would be sent as 8"},
		{"lines", "x-b: no", "row noted", "1 x-b"},
	} {
		v := open(t, "#/learn/drill/"+c.drill+"?problem=3")
		for _, answer := range []string{c.answer, "-1", "a\nsettle", "9999999999999999999999"} {
			v.Type("Your answer", answer)
			if v.Send(ui.Submit, "Check", ui.Event{}); answer == c.answer {
				v.Sees(c.classes, c.want)
			} else {
				v.lacks(t, "acting-out")
			}
		}
	}
}

func TestTheWrapAroundDrillShowsNoCount(t *testing.T) {
	v := open(t, "#/learn/drill/wrap-around?problem=3")
	v.lacks(t, "chosen")
	v.lacks(t, "hand")
	v.Click("Show me")
	v.Sees("chosen", "31")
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
		v.Click("Show me")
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
	v.Sees("bar", "at 20 ms waits 105 ms")
	v.Sees("bar", "at 225 ms")
}

func TestATermIsDefinedWithoutLeavingTheLesson(t *testing.T) {
	v := open(t, "#/learn/eviction?step=draining")
	v.Click("draining index")
	v.Sees("lesson-definition", "oldest")
	v.Click("Close")
	v.Click("Back")
	v.Click("Known Received Count 4")
	v.Sees("lesson-definition", "How many inserts the encoder knows")
	v.Sees("telling", "could overtake")
}

func TestEveryStepOpensInThePlaygroundUnlessItShowsHPACK(t *testing.T) {
	eachLessonStep(t, func(v *visitor, l *lesson.Lesson, step int) {
		s := l.Steps[step]
		if s.IsHPACK() {
			v.Sees("side-foot", "Compare HPACK with QPACK")
			return
		}
		v.Click("Open this in the Playground")
		if v.lacks(t, "banner"); s.At >= 0 && (v.step() != strconv.Itoa(s.At) || v.steps() != strconv.Itoa(len(s.Scene.Trace.Steps))) {
			t.Errorf("%s, %s opens at step %s of %s, want %d", l.Name, s.Name, v.step(), v.steps(), s.At)
		}
	})
}

func TestTheRefusedInsertIsDrawn(t *testing.T) {
	v := open(t, "#/learn/eviction?step=still-needed")
	v.Sees("row proposed", "4 x-rock: jade 42 bytes over")
	v.Sees("row doomed", "x-fruit: fig stream 0")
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
	v := open(t, "#/learn/indices?v=1&step=which-source")
	v.Click("Continue")
	v.Sees("upshot", "Whose name is it this time? The answer: x-bird")
	if folded := strings.Join(v.Texts("folds"), " "); strings.Contains(folded, "Whose name") ||
		!strings.Contains(folded, "The next insert starts") {
		t.Errorf("a phone should keep the question and fold its setting away, but folds %q", folded)
	}
}

func TestTheDeadlockShowsAnInsertWithoutCredit(t *testing.T) {
	v := open(t, "#/learn/cancellation?step=8")
	v.Sees("lane encoder", "no credit")
	v.Sees("lane closed", "Waits for entry 0")
	v.Sees("gauge", "11 of 16")
}

func TestThePictureSaysWhatTheTextSays(t *testing.T) {
	for _, c := range []struct{ step, classes, want string }{
		{"why-not-hpack?step=the-stage", "packet current", "✓ cookie: user=ana"},
		{"why-not-hpack?step=head-of-line", "waiting-figure", "Request 5 waits 105 ms"},
		{"blocked-streams?step=limit", "gauge spot", "Streams at risk 1 of 2"},
		{"capacity?step=zero-rtt", "lane decoder", "not heard yet Maximum capacity 256"},
		{"cancellation?step=deadlock", "deadlock-figure", "lacks 3 bytes of credit"},
		{"drafts?step=same-bytes", "table decoder", "draft-03"},
		{"drafts?step=same-bytes", "figure", "03 81 Prefix: Base Index 1 10"},
		{"drafts?step=another-base", "table decoder", "RFC 9204"},
		{"drafts?step=another-base", "figure", "03 81 Prefix: Base 0 10"},
	} {
		open(t, "#/learn/"+c.step).Sees(c.classes, c.want)
	}
}

func TestThePictureLeavesOutWhatWouldMislead(t *testing.T) {
	for _, c := range []struct{ step, classes, unwanted string }{
		{"why-not-hpack", "columns", "absolute"},
		{"static-table", "wire", "Encoder stream"},
		{"indices?step=whose-name", "columns", "relative"},
		{"base?step=late-section", "wire", "Uses entry"},
		{"blocked-streams?step=limit", "caption", "Base"},
	} {
		got := strings.Join(open(t, "#/learn/"+c.step).Texts(c.classes), " ")
		if got == "" || strings.Contains(got, c.unwanted) {
			t.Errorf("%s shows %q", c.step, got)
		}
	}
}

func TestAnActedAnswerSaysHowItDiffersFromTheQuestion(t *testing.T) {
	v := open(t, "#/learn/static-table?step=which-index")
	v.Click("92")
	v.Sees("caption", "That takes ff 1d, and the question has ff 1c.")
	v.follow("#/learn/first-insert?step=which-size")
	v.Click("38")
	v.Sees("caption", "The picture above marks what you answered.")
}

func TestOnlyAGuessThatLeaksStandsOut(t *testing.T) {
	v := open(t, "#/learn/secrets?step=3")
	if got := v.Texts("blocked"); len(got) != 1 {
		t.Errorf("%d bars stand out", len(got))
	}
	v.follow("#/learn/secrets?step=guess-again")
	v.Click("Show me")
	v.Wait(8 * time.Second)
	v.Sees("guesses-figure", "4820 9 bytes Eve tries 4821 9 bytes")
	v.lacks(t, "blocked")
}

func TestProgressIsSavedAndForgotten(t *testing.T) {
	v := open(t, "#/learn/indices?step=which-source")
	v.Click("x-bird")
	const want = "version 2\nindices step same-byte\nindices question-which-source 1\nindices finished 1\n"
	if got := v.host.Stored["learn"]; got != want {
		t.Errorf("saved %q, want %q", got, want)
	}
	v.follow("#/learn")
	v.Sees("path-card done", "1 of 1 predicted right")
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
	v.Sees("path-card done", "predicted right")
	v.Sees("path-card", "6 of 9 right first time, 4 in a row")
	v.Sees("welcome", "Go on with lesson 2")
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
	v.Sees("presenting", "Can QPACK be fooled?")
	v.Press("PageDown")
	v.Wait(8 * time.Second)
	v.Sees("outcome", "That is one way")
	v.Press("PageDown")
	v.Sees("presenting", "The static table, integers and Huffman")
	v.Press("PageUp")
	v.Press("PageUp")
	v.Sees("presenting", "Step 7 of 7")
	v.Press("Escape")
	v.lacks(t, "presenting")
}

func TestAnUnknownLessonShowsTheList(t *testing.T) {
	v := open(t, "#/learn/nothing?step=-4")
	v.Sees("banner", "no lesson called “nothing”")
	v.Sees("cards", "Challenge: Can QPACK be fooled?")
}

func TestLessonsLinkToEntriesOfTheGlossary(t *testing.T) {
	glossary, err := os.ReadFile("../assets/reference/glossary.txt")
	if err != nil {
		t.Fatal(err)
	}
	for _, l := range lesson.Lessons() {
		for _, s := range l.Steps {
			for _, p := range s.Paragraphs() {
				for _, span := range lesson.Spans(p.Text) {
					if span.Entry != "" && !strings.Contains(string(glossary), "\n"+span.Entry+" |") {
						t.Errorf("%s: the glossary has no %s", l.Name, span.Entry)
					}
				}
			}
		}
	}
}
