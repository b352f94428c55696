package app_test

import (
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/qpacklab/qpacklab/app/internal/link"
	"github.com/qpacklab/qpacklab/internal/ui"
)

func (v *visitor) evictions() string { return strings.Fields(v.Texts("evictions")[0])[0] }

func TestSixSendsEvictTheSameAtAnyPace(t *testing.T) {
	for _, pause := range []time.Duration{0, 30, 400, 1100, 2500, 4100, 6000, 9000, 30_000} {
		v := open(t, "#/playground")
		for range 6 {
			v.Click("Send a request")
			v.Wait(pause * time.Millisecond)
		}
		if got := v.evictions(); got != "10" {
			t.Errorf("with %d ms between sends there are %s evictions, in\n%s", pause, got, v.scenarioText())
		}
	}
}

func TestRequestsCanLeaveTogether(t *testing.T) {
	v := open(t, "#/playground")
	v.Click("Options")
	v.Choose("Keep requests a round trip apart", "")
	v.clickAll("Send a request", "Send a request", "Send a request")
	v.hasMoves(t, "request; request; request")
	v.Sees("room blocked", "No insert fits. Stream 0 needs entry 0 until its section is acknowledged.")
}

func TestTheSendSendsWhatHeadersShows(t *testing.T) {
	v := open(t, "#/playground")
	v.Sees("sender", ":path: /item/7")
	v.Click("Send a request")
	v.Sees("sender", ":path: /shop.css")
	v.Type("Headers", "x-mine: 1")
	v.clickAll("Send a request", "Send a request")
	v.Sees("sender", "x-mine: 1")
	v.Click("Use the shop's requests")
	v.Sees("sender", ":path: /cart")
	v.Click("Send a request")
	v.hasMoves(t, "request; wait 100ms; send;   x-mine: 1; wait 100ms; send;   x-mine: 1; wait 100ms; send; "+
		"  :method: POST;   :scheme: https;   :authority: shop.test;   :path: /cart;   accept: */*;   cookie: cart=0")

	v = open(t, "#/playground")
	v.Type("Headers", "x-flow: 1")
	v.clickAll("Options", "Steady flow")
	v.Wait(time.Second)
	v.hasMoves(t, "send;   x-flow: 1")
}

func TestHeadersThatCannotBeReadAreKeptAndNotSent(t *testing.T) {
	for _, text := range []string{"", "a: 1\nnot a header"} {
		v := open(t, "#/playground")
		v.Type("Headers", text)
		v.Click("Send a request")
		v.hasMoves(t, "")
		if notices := v.Texts("notices"); notices[0] == "" || !strings.Contains(v.Texts("sender")[0], strings.ReplaceAll(text, "\n", " ")) {
			t.Errorf("%q gives the notice %q, and the box holds %q", text, notices, v.Texts("sender"))
		}
	}
}

func TestATableThatTakesNoInsertsSaysWhatHoldsIt(t *testing.T) {
	const full = "max-capacity 70\ninsert a: 1\ninsert b: 2\n"
	for text, want := range map[string]string{
		"hold encoder\n": "Entry 0 is not acknowledged yet, and the encoder stream is held.",
		"hold decoder\n": "Entry 0 is not acknowledged yet, and the decoder stream is held.",
		"settle\nhold stream 0\ncompose\n [entry 0]": "No insert fits. Stream 0 needs entry 0 until its section is acknowledged, and stream 0 is held.",
		"settle\nhold decoder\ncompose\n [entry 1]":  "No insert over 36 bytes fits. Stream 0 needs entry 1",
		"settle\ncapacity 0":                         "The capacity is too small for any entry.",
		"settle":                                     "Only 2 bytes free. A larger insert has to evict entry 0",
	} {
		playing(t, full+text).Sees("room", want)
	}
	playing(t, "max-capacity 0\nrequest").Sees("room", "maximum capacity is too small")
	playing(t, "strategy static\nrequest").Sees("room", "The static strategy makes none")
}

func TestThePlaygroundPricesEachInsertAndEviction(t *testing.T) {
	v := playing(t, "max-capacity 70\nsend\n a: 1\nsettle\ninsert b: 2\ninsert c: 3\nsettle\nsend\n a: 1")
	v.Sees("evictions", "2 evictions")
	v.Sees("price-list", "All inserts cost 16 B, saved 6 B: 10 B lost Evicted and missed: 4 B sent again 0 a: 1")
	v.Sees("priced gone", "0 a: 1 Sent again for stream 4, as entry 3: 4 more bytes. Its insert cost 4 B, saved 3 B: 1 B lost")
	v.Sees("priced gone", "1 b: 2 Never needed again")
	v.Click("First step")
	v.Sees("evictions", "0 evictions")
	v.lacks(t, "priced gone")
}

func TestUndoInARunFromALinkTakesBackOneMove(t *testing.T) {
	v := open(t, "#/playground")
	v.clickAll("Send a request", "Send a request", "Send a request")
	v.Wait(time.Second) // The clock is still running.
	v = open(t, v.host.Fragment)
	v.Click("Undo")
	v.hasMoves(t, "request; wait 100ms; request; wait 100ms")
	v.Click("Redo")
	v.hasMoves(t, "request; wait 100ms; request; wait 100ms; request")

	v = open(t, "#/playground/thrashing")
	v.Press("z")
	v.Sees("scenario", "Thrashing")
}

func TestACaptionEndsWithItsMove(t *testing.T) {
	const text = "# First.\ninsert a: 1\ninsert b: 2\nsettle\ninsert c: 3\nsettle\n# Last.\ninsert d: 4\nsettle"
	at := func(step int) *visitor {
		return open(t, link.Route{Place: "playground", Text: text, Params: map[string]string{"step": strconv.Itoa(step)}}.Fragment())
	}
	for step, want := range map[int]string{2: "First.", 4: "First.", 9: "Play or step", 11: "Last.", 99: "The scenario has ended."} {
		at(step).Sees("guide", want)
	}
	v := at(2)
	v.clickAll("Hold the decoder stream", "Play")
	v.Wait(time.Second)
	v = open(t, v.host.Fragment)
	if guide := v.Texts("guide")[0]; strings.Contains(guide, "First.") {
		t.Errorf("after the user's own move and a reload, the guide says %q", guide)
	}
	v.Click("Last step")
	v.Click("Previous step")
	v.Sees("guide", "Before your changes: Last.")
}

func TestChunksAreCarriedAcrossAndTheirBitsFlipped(t *testing.T) {
	v := open(t, "#/playground")
	v.Click("Send a request")
	v.Send(ui.Dragging, "Chunk 1 of stream 0", ui.Event{Value: string(ui.Moved), X: 0.5})
	v.Wait(10 * time.Second)
	v.Send(ui.Dragging, "Chunk 1 of stream 0", ui.Event{Value: string(ui.Dropped), X: 0.9})
	v.hasMoves(t, "request; deliver stream 0")
	v.Sees("lane waiting", "needs 4 inserts, has 0")

	v = open(t, "#/playground")
	v.Type("Headers", ":method: GET")
	v.clickAll("Send a request", "Chunk 1 of stream 0", "Flip bits", "Bit 5 of byte 2")
	v.Sees("chunk-bits", ":method: PUT")
}

func TestThePlaygroundHasTheNetworkOfPackets(t *testing.T) {
	v := open(t, "#/playground")
	v.Click("Network")
	v.Choose("Send in packets", "on")
	v.Choose("Bytes in a packet", "5")
	v.Type("Bandwidth", "3")
	v.Type("Bursts", "20")
	if text := v.scenarioText(); !strings.HasPrefix(text, "version 2") || !strings.Contains(text, "packets 100 bandwidth 100kbit/s burst 20ms") {
		t.Errorf("the scenario is\n%s", text)
	}
}

func TestAPinnedRunIsShownBesideTheNextAlongTheCurve(t *testing.T) {
	v := open(t, "#/playground")
	v.clickAll("Send a request", "Send a request", "Send a request", "What if", "Pin this run")
	v.Wait(time.Second)
	v.Sees("curve-verdict", "95% of the saving")
	v.Sees("pinned", "No difference.")
	v.Type("Capacity", "16")
	v.Sees("settings", "512 B")
	v.Sees("first-difference", "stream 8")
	v.Sees("evictions", "0 evictions")
}

func TestAReplayKeepsItsOriginalThroughALink(t *testing.T) {
	v := inspectAt(t, thrashed, "0")
	v.clickAll("Lifetimes", "Replay in the Playground")
	v.Choose("Max capacity", "4096")
	v.Wait(time.Second)
	v = open(t, v.host.Fragment)
	v.Sees("pinned-totals", "Pinned: Original encoder 32 bytes")
	v.Sees("curve-original", "original: 32")
}
