package app_test

import (
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/qpacklab/qpacklab/app/internal/link"
	"github.com/qpacklab/qpacklab/internal/simulate/challenge"
	"github.com/qpacklab/qpacklab/internal/ui"
)

// solved waits for the network, and reports whether the page says that every goal holds.
func (v *visitor) solved() bool {
	v.Wait(8 * time.Second)
	return len(v.Texts("goal-open"))+len(v.Texts("goal-missed")) == 0 && len(v.Texts("challenge-note acknowledged")) == 1
}

func (v *visitor) clickAll(names ...string) {
	for _, name := range names {
		v.Click(name)
	}
}

func TestShowMeSolvesEveryChallengeAndEarnsNothing(t *testing.T) {
	v := open(t, "#/learn")
	if cards := v.Texts("challenge-card"); len(cards) != len(challenge.BuiltIns()) {
		t.Errorf("the list has %d challenges", len(cards))
	}
	for _, c := range challenge.BuiltIns() {
		if v.follow("#/learn/challenge/" + c.Name); v.solved() {
			t.Errorf("%s begins solved", c.Name)
		}
		if v.Click("Show me"); !v.solved() {
			t.Errorf("Show me leaves %s at %q", c.Name, v.Texts("challenge-goals"))
		}
	}
	v.follow("#/learn")
	v.lacks(t, "challenge-card done")
}

func TestEachKindOfMoveHasItsControl(t *testing.T) {
	const send, use = "Send the request", "Use entry 0 for field line 1"
	for name, clicks := range map[string][]string{
		"get-to-post":    {"Bit 7 of byte 2", "Bit 5 of byte 2"},
		"moving-target":  {"Duplicate entry 1", "Duplicate entry 2", "Duplicate entry 5"},
		"two-bytes-back": {"Send an increment of 4", "Acknowledge stream 0"},
		"clean-slate":    {"Set the capacity to 0", "Set the capacity to 200", "Insert x-user: bob"},
		"read-the-rfc":   {"0 :authority:", "1 :path:", "3 :authority:", "2 custom-key:"},
		"unfreeze": {
			"Cancel stream 4", "Deliver the next packet on the decoder stream", "Insert x-fish: cod", "Deliver the next packet on the encoder stream",
		},
		"keep-the-secret": {"Insert x-app: corner-shop-mobile", use, "Never index field line 2", send, use, "Never index field line 2", send},
	} {
		t.Run(name, func(t *testing.T) {
			v := open(t, "#/learn/challenge/"+name)
			if v.clickAll(clicks...); !v.solved() {
				t.Errorf("the goals are %q", v.Texts("challenge-goals"))
			}
			v.follow("#/learn")
			v.Sees("challenge-card done", "✓")
		})
	}
}

func TestARefusalAHintAndUndo(t *testing.T) {
	v := open(t, "#/learn/challenge/make-room")
	v.Click("Insert x-fish: cod")
	v.Sees("challenge-note blocked", "would evict entry 0")
	v.Sees("row doomed", "x-fruit")
	v.Click("Hint")
	v.Sees("challenge-note", "Hint 1 of 2")

	const packet = "Deliver the next packet on stream 4"
	v.Send(ui.Dragging, packet, ui.Event{Value: string(ui.Dropped), X: 0.6})
	v.Sees("goal-open", "Stream 4 reads")
	v.Send(ui.Dragging, packet, ui.Event{Value: string(ui.Dropped), X: 1})
	v.Sees("goal-met", "Stream 4 reads")
	v.lacks(t, "row doomed")

	again := open(t, "#"+strings.SplitN(v.sharedLink(), "#", 2)[1])
	again.Sees("goal-met", "Stream 4 reads")
	again.Press("z")
	again.Sees("goal-open", "Stream 4 reads")
}

func TestAChallengeDefinesItsTermsInPlace(t *testing.T) {
	v := open(t, "#/learn/challenge/moving-target")
	v.Click("relative index")
	v.Sees("lesson-definition", "")
	v.Click("Close")
	v.lacks(t, "lesson-definition")
	v.Sees("challenge-goals", "02 02 00")
}

func TestAFaultAtTheStartIsNotBlamedOnThePlayer(t *testing.T) {
	v := open(t, "#/learn/challenge/old-decoder")
	if note := strings.Join(v.Texts("challenge-note fault"), ""); !strings.Contains(note, "The decoder fails") || strings.Contains(note, "Undo") {
		t.Errorf("the note is %q", note)
	}
}

func TestTheDialStaysOnAWrongAnswer(t *testing.T) {
	v := open(t, "#/learn/challenge/turn-the-dial")
	v.Send(ui.Dragging, "Count", ui.Event{Value: string(ui.NudgedRight)})
	v.Click("It means 2")
	v.Sees("challenge-note blocked", "evicted")
	v.Sees("dial-count", "2")
	v.Click("Restart")
	v.Sees("dial-count", "1")
}

func TestTheShortWayRoundNeverAnswersADial(t *testing.T) {
	for _, c := range challenge.BuiltIns() {
		var moves []string
		for _, m := range c.Solution {
			if m.Verb != challenge.Count {
				break
			}
			v := open(t, link.Route{Place: "learn", Path: "challenge/" + c.Name, Params: map[string]string{"moves": strings.Join(moves, "\n")}}.Fragment())
			hand, _ := strconv.Atoi(v.Attribute("dial-knob", "aria-valuenow"))
			if turn := int(m.Number) - hand; hand == 0 || max(turn, -turn) <= int(c.Start.MaxEntries()) {
				t.Errorf("%s starts at %d for the answer %d", c.Name, hand, m.Number)
			}
			moves = append(moves, m.String())
		}
	}
}

func TestADeadEndIsToldUntilItIsUndone(t *testing.T) {
	for name, move := range map[string]string{"break-it": "Deliver the next packet on stream 4", "hot-entry": "Insert x-fish: cod"} {
		v := open(t, "#/learn/challenge/"+name)
		v.Click(move)
		v.Wait(3 * time.Second)
		v.Sees("challenge-note blocked", "Dead end")
		v.Click("Undo")
		v.lacks(t, "challenge-note")
	}
}

func TestPacketsAreNamedAsInLessonsAndEachLaneHasItsCue(t *testing.T) {
	v := open(t, "#/learn/challenge/wrong-user")
	v.Sees("portable", "Insert 1: cookie")
	v.clickAll("Deliver the next packet on the encoder stream", "Deliver the next packet on stream 4")
	v.Sees("portable", "Increment by 1")
	v.Sees("challenge-lane-tools", "Then: Acknowledge stream 4")
	v.follow("#/learn/challenge/make-room")
	v.Click("Deliver the next packet on stream 4")
	v.Sees("challenge-lane-tools", "Drag it across")
}

func TestAChallengeIsPresentedAndItsLinkKeepsThat(t *testing.T) {
	v := open(t, "#/learn/challenge/make-room")
	v.clickAll("Present", "Deliver the next packet on stream 4")
	v.Wait(time.Second)
	again := open(t, v.host.Fragment)
	again.Sees("presenting", "Acknowledge stream 4")
	again.Press("Escape")
	again.lacks(t, "presenting")
}

func TestALessonEndsWithItsChallenge(t *testing.T) {
	v := open(t, "#/learn/eviction")
	v.Click("Last step")
	v.Sees("onward", "Your turn: Make room")
}

func TestARunBecomesAChallengeThatCanBeShared(t *testing.T) {
	v := open(t, link.Route{Place: "playground", Text: "delay encoder by 10ms\nsend\n  x-fruit: fig\n"}.Fragment())
	v.Click("Make a challenge from this run")
	v.Type("Title", "<b>Wait</b> for it")
	v.Choose("Start", "After move 2: send")
	v.Choose("Stream 0 has to wait", "on")
	v.Click("Open the challenge")

	student := open(t, "#"+strings.SplitN(v.sharedLink(), "#", 2)[1])
	student.Sees("side", "<b>Wait</b> for it")
	student.clickAll("Deliver the next packet on the encoder stream", "Deliver the next packet on stream 0")
	student.Sees("goal-missed", "Stream 0 has to wait")
	student.clickAll("Restart", "Deliver the next packet on stream 0", "Deliver the next packet on the encoder stream")
	if !student.solved() {
		t.Errorf("the goals are %q", student.Texts("challenge-goals"))
	}
}

func TestAFaultyChallengeKeepsItsText(t *testing.T) {
	v := open(t, link.Route{Place: "learn", Path: "challenge", Text: "allow deliver\ngoal win\n"}.Fragment())
	v.Sees("note fault", "Line 2")
	v.Sees("challenge-text", "goal win")
	v.Type("Challenge text", "allow deliver\ngoal released\n")
	v.Sees("note fault", "goals hold before any move")

	v.follow("#/learn/challenge/make-room?v=1&moves=deliver%20stream%204%0Adeliver%20encoder")
	v.Sees("banner", "“deliver encoder” cannot be made")
	v.Sees("goal-met", "Stream 4 reads")
	v.follow("#/learn/challenge/nothing")
	v.Sees("banner", "no challenge called")
}

// Teachers keep such links, so the sample never changes.
func TestAStoredChallengeLinkCanStillBeSolved(t *testing.T) {
	v := open(t, strings.TrimSpace(string(readStoredSample(t, version1, "challenge.link"))))
	v.Sees("side", "Keep the shop moving")
	if v.solved() {
		t.Error("it begins solved")
	}
	if v.Click("Show me"); !v.solved() {
		t.Errorf("the goals are %q", v.Texts("challenge-goals"))
	}
	open(t, "#/learn/challenge/one-gamble?v=1&moves=send%0Arefer%201%201%0Asend%0Asend").Sees("challenge-note", "Solved")
}
