package app_test

import (
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/qpacklab/qpacklab/internal/ui"
)

func TestThePlaygroundExplainsTheStepThatItIsAt(t *testing.T) {
	v := afterRequests(t, 3)
	v.Sees("caption", "The encoder sends a section")
	v.Sees("caption", "This request evicted entries 0 to 3. The oldest went first, to make room for entries 6 to 9.")
	var titles []string
	for range 200 {
		v.Wait(100 * time.Millisecond)
		title := v.Texts("title")[0]
		if titles = append(titles, title); title != titles[0] && strings.Contains(v.Texts("caption")[0], "This request evicted") {
			t.Fatalf("the eviction is still announced at %q", title)
		}
	}
	for _, want := range []string{"Duplicate", "Post-Base Index", "Section Acknowledgment"} {
		if !slices.ContainsFunc(titles, func(title string) bool { return strings.Contains(title, want) }) {
			t.Errorf("no caption is about %q: %q", want, slices.Compact(titles))
		}
	}
}

func TestTheClockWaitsForAnEvictionToEnd(t *testing.T) {
	v := afterRequests(t, 3)
	step := v.step()
	v.Wait(1400 * time.Millisecond) // Four beats: the old entries fall out, the new ones land, and the indices tick.
	if style := v.Attribute("packet", "style"); v.step() != step || style != "--at:"+ui.Decimal(0) {
		t.Errorf("the stage went from step %s to %s, and the inserts are at %s", step, v.step(), style)
	}
}

func TestARefusedMoveStaysUntilTheUserGoesOn(t *testing.T) {
	v := afterRequests(t, 1)
	v.dragCapacity("0")
	v.Wait(time.Minute)
	v.Sees("caption", "The encoder refuses")
	v.Sees("unseen", "The encoder refuses")
	v.Sees("row noted", "in the way")
	v.Sees("goal acknowledged", "Be refused an eviction")
	v.Click("Next step")
	v.Sees("caption", "Set Dynamic Table Capacity")
	v.Click("Previous step")
	v.Sees("caption", "The encoder sends a section")
	v.Click("A move is refused next")
	v.Sees("caption", "which stream 0 still needs")
}

func TestAnInsertWithNoRoomIsExplainedWhereItsSectionLeaves(t *testing.T) {
	v := playing(t, "max-capacity 70\nstrategy single-pass\ninsert a: 1\ninsert b: 2\nsettle\nhold decoder\ncompose\n [entry 0]")
	v.Type("Headers", "c: 3")
	v.Click("Send a request")
	v.Wait(time.Minute)
	v.Sees("caption", "Entry 0 cannot be evicted yet")
	v.Sees("caption", "68 + 34 > 70 bytes Stream 0 needs entry 0 until the encoder hears that it was read. The acknowledgment is still on the wire. The decoder stream is held.")
	v.Sees("row proposed", "c: 3")
	v.Click("Next step")
	v.lacks(t, "row proposed")

	// A field that is a literal for another reason says that reason.
	v = playing(t, "max-capacity 70\nhold decoder\ninsert a: 1\ninsert b: 2")
	v.Type("Headers", "authorization: 3")
	v.Click("Send a request")
	v.Sees("caption", "The field is never-indexed")
	v.lacks(t, "row proposed")
}

func TestAPickStopsTheClockAndEndsWhenTheStageMoves(t *testing.T) {
	for _, goOn := range []string{"Play", "Next step", "Close", "Send a request"} {
		v := afterRequests(t, 1)
		v.Click(":path: /item/7")
		step := v.step()
		v.Wait(time.Minute)
		v.Sees("caption", "Why is entry 1 still here?")
		v.Click(goOn)
		v.Wait(5 * time.Second)
		if title := v.Texts("title")[0]; strings.Contains(title, "Why") || v.step() == step {
			t.Errorf("after %s the caption is %q, at step %s", goOn, title, v.step())
		}
	}
}

func TestADeadlockIsExplainedAtTheEnd(t *testing.T) {
	v := open(t, "#/playground/flow-control-deadlock?step=999")
	v.Sees("caption", "Deadlock")
	v.Click("Heed the credit")
	v.lacks(t, "lane closed")
}

func TestPlaygroundRefusesAndThenDoesItAnyway(t *testing.T) {
	v := playing(t, "max-capacity 100\ninsert a: 1\ninsert b: 2\nsettle\nhold stream 0\ncompose\n  [entry 0]")
	v.Click(handFold)
	v.Sees("forecast blocked", "would evict entry 0, which stream 0 still needs")
	v.Sees("row doomed", "a: 1")
	v.Send(ui.Submit, "Insert it", ui.Event{})
	v.Sees("caption", "RFC 9204 §2.1.1")
	v.Click("Do it anyway")
	v.Sees("guide", "Release the section that is held")
	v.playOut()
	v.Click("Release stream 0")
	v.playOut()
	v.Sees("caption", "QPACK_DECOMPRESSION_FAILED")
}

func TestPlaygroundSaysWhyAnEntryIsStillThere(t *testing.T) {
	for moves, want := range map[string]string{
		"hold encoder\ninsert b: 2":                                     "has not reached the decoder",
		"hold decoder\ninsert b: 2":                                     "The decoder has entry 0",
		"hold decoder\nsend\n b: 2":                                     "The acknowledgment is still on the wire",
		"hold encoder\nsend\n b: 2":                                     "its request is blocked",
		"insert a: 1\ninsert b: 2":                                      "more than 66 bytes",
		"insert a: 1\ninsert b: 2\nhold stream 0\ncompose\n [entry 0]":  "oldest first, and entry 0 may not go yet",
		"insert b: 2\nsettle\ninsert a: 1\ninsert c: 3":                 "Why is entry 0 gone?",
		"insert b: 2\nsettle\nhold stream 4\nsend stream 4\n b: 2\n a:": "Stream 4 needs entry 0",
	} {
		v := playing(t, "max-capacity 100\n"+moves)
		v.Click("b: 2")
		v.Sees("caption", want)
	}
}

func TestPlaygroundSaysWhyFieldsWentAsLiterals(t *testing.T) {
	v := playing(t, "max-blocked 1\nhold encoder\nsend\n a: 1")
	v.Type("Headers", "a: 1")
	v.Click("Send a request")
	v.Sees("caption", "The section has 1 literal. Entry 0 is not yet acknowledged, and the streams at risk are at the limit of 1.")
}
