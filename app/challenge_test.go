package app_test

import (
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/qpacklab/qpacklab/app/internal/link"
	"github.com/qpacklab/qpacklab/internal/simulate/challenge"
	"github.com/qpacklab/qpacklab/internal/simulate/scenario"
	"github.com/qpacklab/qpacklab/internal/ui"
	"github.com/qpacklab/qpacklab/qpack"
)

// solved waits for the network, and reports whether the page says that every goal holds.
func (v *visitor) solved() bool {
	v.Wait(8 * time.Second)
	return len(v.Texts("goal-open"))+len(v.Texts("goal-missed")) == 0 && v.Has("data-solved")
}

func (v *visitor) clickAll(names ...string) {
	for _, name := range names {
		v.Click(name)
	}
}

func TestShowMeSolvesEveryChallengeAndEarnsNothing(t *testing.T) {
	v := open(t, "#/learn")
	for _, c := range challenge.BuiltIns() {
		v.Sees("path-card", c.Title)
	}
	for _, c := range challenge.BuiltIns() {
		if v.follow("#/learn/challenge/" + c.Name); v.solved() {
			t.Errorf("%s begins solved", c.Name)
		}
		if v.Click("Show me"); !v.solved() {
			t.Errorf("Show me leaves %s at %q", c.Name, v.Texts("goals"))
		}
	}
	v.follow("#/learn")
	v.lacks(t, "path-card done")
}

// playSolution makes each move of a solution with the control that the stage has for it.
func (v *visitor) playSolution(p *challenge.Position) *challenge.Position {
	slide := func(name, class string, to uint64) {
		at, _ := strconv.Atoi(v.Attribute(class, "aria-valuenow"))
		for ; at < int(to); at++ {
			v.Send(ui.Dragging, name, ui.Event{Value: string(ui.NudgedRight)})
		}
		for ; at > int(to); at-- {
			v.Send(ui.Dragging, name, ui.Event{Value: string(ui.NudgedLeft)})
		}
	}
	for _, m := range p.Solution {
		switch n := ui.Number(m.Number); {
		case m.Verb == challenge.Base:
			slide("Base", "base-handle", m.Number)
		case m.Verb == challenge.Count:
			slide("Count", "knob", m.Number)
			v.Click("It means count " + n)
		case m.Verb == challenge.Point:
			v.Click(ui.Number(p.Start.Dialect.Number(qpack.Absolute(m.Number))) + " " + p.Run.Trace.Entries[m.Number].Name)
		case m.Verb == challenge.Type:
			v.Type("The field's value", m.Field.Value)
		case m.Verb == scenario.Capacity && p.Allows(m.Verb):
			v.Type("Table capacity", n)
		case m.Verb == scenario.Flip:
			v.Click("Bit " + ui.Number(m.Number%8) + " of byte " + ui.Number(m.Number/8))
		default:
			v.Click(p.Describe(m))
		}
		v.Wait(8 * time.Second)
	}
	solved, _ := p.PlayAll(p.Solution)
	return solved
}

func TestEveryChallengeIsSolvedWithItsControls(t *testing.T) {
	v := open(t, "#/learn")
	for _, c := range challenge.BuiltIns() {
		start, _ := c.Begin()
		v.follow("#/learn/challenge/" + c.Name)
		if v.playSolution(start); !v.solved() {
			t.Errorf("the goals of %s are %q", c.Name, v.Texts("goals"))
		}
	}
	v.follow("#/learn")
	v.Sees("welcome", "25 of 25 challenges solved")
}

func TestAMissTakesTheStageToItsCause(t *testing.T) {
	v := open(t, "#/learn/challenge/small-table")
	v.clickAll("Insert x-token: 7f3a9c1e5b8d4026", "Use entry 0 for field line 1", "Send the request")
	v.Wait(8 * time.Second)
	v.Sees("caption", "A stream had to wait")
	v.Sees("blame", "You sent a request on stream 0 that uses entry 0")
	v.Sees("lane closed marked", "Waits for entry 0")
	v.Sees("row noted blocked", "x-token")
	v.Click("Take it back")
	v.lacks(t, "marked")
	v.Sees("caption", "Request 1 of 6")
}

func TestALostGameOffersNoMoveWhileItsPacketsArrive(t *testing.T) {
	v := open(t, "#/learn/challenge/keep-the-secret")
	v.Click("Insert x-pin: 4821")
	v.lacks(t, "send")
	v.lacks(t, "offer")
	v.Wait(8 * time.Second)
	v.Sees("caption", "The secret can leak")
}

func TestAMissDoesNotCallItsVictimTheCause(t *testing.T) {
	v := open(t, "#/learn/challenge/hot-entry")
	v.Click("Duplicate entry 1")
	v.Wait(8 * time.Second)
	v.Sees("row noted blocked", "x-token")
	if text := v.Texts("stage")[0]; strings.Contains(text, "the cause") {
		t.Errorf("the stage says %s", text)
	}
}

func TestAnEntryThatFindsNoRoomStaysInView(t *testing.T) {
	v := open(t, "#/learn/challenge/silent-decoder")
	v.Click("Send an increment of 1")
	v.Wait(8 * time.Second)
	v.Sees("caption", "That is a dead end")
	v.Sees("row proposed", "bytes over")
}

func TestARefusedCapacityBlamesNoPacket(t *testing.T) {
	v := open(t, "#/learn/challenge/clean-slate")
	v.Click("Set the capacity to 400")
	v.Sees("blame", "above the decoder's maximum")
	v.lacks(t, "marked")
}

func TestTheCaptionSaysHowToMoveUntilTheFirstMove(t *testing.T) {
	v := open(t, "#/learn/capacity?v=1&step=which-stay")
	v.Sees("caption", "Drag the handle")
	v.Type("Table capacity", "140")
	v.Sees("caption", "Set Dynamic Table Capacity")
}

func TestTooSmallACapacityIsAnswered(t *testing.T) {
	v := open(t, link.Route{Place: "learn", Path: "challenge", Text: "version 2\nallow capacity\ngoal room 100\nstart\n  capacity 0\n"}.Fragment())
	v.Type("Table capacity", "46")
	v.Sees("blame", "46 is less than the 100 bytes")
}

func TestTheNBitFollowsTheChoice(t *testing.T) {
	v := open(t, "#/learn/secrets?v=1&step=never-indexed")
	v.Sees("draft-bits", "N: may index")
	v.Click("Never index field line 1")
	v.Sees("draft-bits", "N: never")
}

func TestARequestWhoseBaseIsChosenWaitsOnItsLane(t *testing.T) {
	open(t, "#/learn/appendix-b?v=1&step=which-base").Sees("lane", "Stream 4 → Not sent yet")
}

func TestARefusalAtTheLimitOnBlockedStreamsNamesTheWaysOut(t *testing.T) {
	v := open(t, "#/learn/challenge/one-gamble?v=1&moves=refer%201%200%0Asend%0Arefer%201%201")
	v.Click("Send the request")
	v.Sees("blame", "Spell this one out, or undo that one.")
}

func TestTakingAMissBackGoesToBeforeItsCause(t *testing.T) {
	v := open(t, "#/learn/challenge/say-it-once")
	v.clickAll("Send the request", "Send the request")
	v.Wait(8 * time.Second)
	v.Sees("blame", "on stream 0, for 21 bytes")
	v.Click("Take it back")
	v.Sees("caption", "Request 1 of 3")
}

func TestAnInsertIsUsedByTheRequestAndUndoneWithThat(t *testing.T) {
	v := open(t, "#/learn/challenge/say-it-once")
	v.Click("Insert user-agent: Fennec/3.1 (Linux)")
	v.Sees("caption", "Request 1 of 3: 3 bytes")
	v.Click("Undo")
	v.Sees("row proposed", "Insert")
}

// A challenge that ends a lesson may show only what has been taught by then.
func TestNoChallengeCitesATermBeforeItsLesson(t *testing.T) {
	taughtIn := map[string]int{"relative": 4, "Base": 5, "post-base": 5, "Required Insert Count": 6, "Known Received Count": 8, "evict": 9}
	for i, c := range challenge.BuiltIns()[:8] {
		v := open(t, "#/learn/challenge/"+c.Name)
		text := v.Texts("on-path")[0]
		v.Click("Show me")
		for range 30 {
			text += v.Texts("on-path")[0]
			v.Wait(300 * time.Millisecond)
		}
		for term, lesson := range taughtIn {
			if at := strings.Index(text, term); i+1 < lesson && at >= 0 {
				t.Errorf("%s says %q: %.120s", c.Name, term, text[max(at-60, 0):])
			}
		}
	}
}

func TestNoFlipCitesBaseBeforeItIsTaught(t *testing.T) {
	v := open(t, "#/learn/challenge/get-to-post")
	for bit := 16; bit < 40; bit++ {
		v.Click("Bit " + strconv.Itoa(bit%8) + " of byte " + strconv.Itoa(bit/8))
		if text := v.Texts("stage")[0]; strings.Contains(strings.ToLower(text), "base") {
			t.Errorf("bit %d gives %s", bit, text)
		}
		v.Click("Undo")
	}
}

func TestARefusalAHintAndUndo(t *testing.T) {
	v := open(t, "#/learn/challenge/make-room")
	v.Click("Insert x-fish: cod")
	v.Sees("blame", "would evict entry 0")
	v.Sees("row noted blocked", "x-fruit")
	v.Click("Hint")
	v.Sees("outcome", "Hint 1 of 2")

	const packet = "Deliver the next packet on stream 4"
	v.Send(ui.Dragging, packet, ui.Event{Value: string(ui.Dropped), X: 0.6})
	v.Sees("goal-open", "Stream 4 reads")
	v.Send(ui.Dragging, packet, ui.Event{Value: string(ui.Dropped), X: 1})
	v.Sees("goal-met", "Stream 4 reads")
	v.Click("Insert x-fish: cod")
	v.Sees("blame", "The acknowledgment is still on the wire")
	v.Sees("lane decoder marked", "Acknowledge stream 4")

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
	v.Sees("goals", "02 02 00")
}

func TestAFaultAtTheStartIsNotBlamedOnThePlayer(t *testing.T) {
	v := open(t, "#/learn/challenge/old-decoder")
	v.Sees("caption", "Largest Reference")
	v.lacks(t, "blame")
}

func TestTheDialStaysOnAWrongAnswer(t *testing.T) {
	v := open(t, "#/learn/challenge/turn-the-dial")
	v.Send(ui.Dragging, "Count", ui.Event{Value: string(ui.NudgedRight)})
	v.Click("It means count 2")
	v.Sees("blame", "an entry that is gone")
	v.Sees("knob", "2")
	v.Click("Restart")
	v.Sees("knob", "1")
}

func TestTheShortWayRoundNeverAnswersADial(t *testing.T) {
	for _, c := range challenge.BuiltIns() {
		var moves []string
		for _, m := range c.Solution {
			if m.Verb != challenge.Count {
				break
			}
			v := open(t, link.Route{Place: "learn", Path: "challenge/" + c.Name, Params: map[string]string{"moves": strings.Join(moves, "\n")}}.Fragment())
			hand, _ := strconv.Atoi(v.Attribute("knob", "aria-valuenow"))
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
		v.Wait(5 * time.Second)
		v.Sees("caption", "That is a dead end")
		v.Click("Undo")
		v.lacks(t, "blame")
	}
}

func TestARequestOfOneFieldIsNamedByIt(t *testing.T) {
	open(t, "#/learn/challenge/wrong-user").Sees("lane", "Stream 4 → drag or press cookie: user=bob")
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
		t.Errorf("the goals are %q", student.Texts("goals"))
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
		t.Errorf("the goals are %q", v.Texts("goals"))
	}
	open(t, "#/learn/challenge/one-gamble?v=1&moves=send%0Arefer%201%201%0Asend%0Asend").Sees("outcome", "Solved")
}

func TestAGoalThatAFlipBreaksIsCrossedUntilItIsMended(t *testing.T) {
	v := open(t, "#/learn/challenge/get-to-post")
	v.Click("Bit 7 of byte 3")
	v.Wait(8 * time.Second)
	v.Sees("goal-missed", "It still reads :scheme: https")
	v.Sees("goal-open", "POST")
	v.Sees("blame", "no longer reads :scheme: https")
	v.Click("Bit 7 of byte 3")
	v.Wait(8 * time.Second)
	v.lacks(t, "goal-missed")
}

func TestFlipsWithoutADynamicTableAreShownInTheStaticTable(t *testing.T) {
	v := open(t, "#/learn/challenge/get-to-post")
	v.lacks(t, "lane encoder")
	v.Sees("hit", ":method: GET")
	v.Click("Bit 5 of byte 2")
	v.Wait(8 * time.Second)
	v.Sees("hit", ":method: PUT")
}

func TestAPacketThatCannotArriveSaysWhy(t *testing.T) {
	for _, c := range []struct{ route, status, why string }{
		{"challenge/unfreeze", "delayed", "The network is delaying that stream"},
		{"base", "delayed", "The network is delaying that stream"},
		{"bytes-or-waiting?v=1&step=lost-inserts", "lost", "That packet is lost"},
		{"cancellation?v=1&step=no-credit", "no credit", "credit"},
	} {
		v := open(t, "#/learn/"+c.route)
		v.Sees("status blocked", c.status)
		v.Click("Why this packet cannot arrive")
		v.Sees("blame", c.why)
		v.Sees("lane marked", c.status)
	}
}
