package app_test

import (
	"fmt"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/qpacklab/qpacklab/app"
	"github.com/qpacklab/qpacklab/internal/testkit/uitest"
	"github.com/qpacklab/qpacklab/internal/ui"
)

func openCapture(t *testing.T, name, keys string) *visitor {
	t.Helper()
	v := open(t, "#/inspect")
	v.openTraffic(captureFile(t, name), captureFile(t, keys))
	v.work(t)
	return v
}

// firstRow returns the row below the headings.
func (v *visitor) firstRow() string { return v.Texts("exchange")[1] }

func TestFollowingABlockedRequestToItsInsert(t *testing.T) {
	v := openCapture(t, "a-loss.pcapng", "a-loss.keylog")
	v.Click("Blocked: 25 streams")
	v.Sees("listed", "25 of 48 streams")
	v.Type("Find", "layout.css")
	v.Sees("listed", "1 of 48 streams")
	v.Click("/css/layout.css")
	v.Sees("selected", "Stream 144")
	v.Reads("Waited 33.8 ms. It came in packet 13 and needed 6 more inserts. The last, entry 5")

	v.Click("packet 19")
	if view := v.Attribute("view", "data-view"); view != "tables" {
		t.Errorf("the packet is shown in the view %q", view)
	}
	v.Reads("The decoder adds entry 5")
	v.Click("Connection")
	v.Sees("exchange current", "/css/layout.css")
}

func TestEachSideIsSortedByItsOwnSize(t *testing.T) {
	v := openCapture(t, "b-chromium.pcapng", "b-chromium.keylog")
	v.Click("Request size")
	if row := v.firstRow(); !strings.Contains(row, "GET / 200 20 bytes +399 in inserts") {
		t.Errorf("the largest request is %q", row)
	}
	v.Click("Response size")
	largest := v.firstRow()
	if v.Click("Response size"); v.firstRow() == largest {
		t.Errorf("%q has the largest response and the smallest", largest)
	}
}

func TestSortingFindingAndFiltering(t *testing.T) {
	v := openCapture(t, "a-loss.pcapng", "a-loss.keylog")
	for _, c := range []struct{ heading, first string }{
		{"Stream", "188 "}, {"Status", " 200 "}, {"Status", " 404 "}, {"Request waited", " 33.8 ms "}, {"Response waited", " 103 ms "},
	} {
		if v.Click(c.heading); !strings.Contains(v.firstRow(), c.first) {
			t.Errorf("by %s, the first row is %q", c.heading, v.firstRow())
		}
	}
	v.Click("Blocked: 25 streams")
	v.Sees("listed", "25 of 48 streams")
	v.Type("Find", "stream 144")
	v.Sees("listed", "1 of 48 streams")
	v.Sees("note blocked", "Waited 33.8 ms. It came in packet 13 and needed 6 more inserts. The last, entry 5")
	v.Type("Find", "no such thing")
	v.Click("Show them all")
	v.Type("Find", "content-type: text/csv")
	v.Sees("field-line found", "content-type text/csv")
}

func TestRowsShowWhatBecameOfARequest(t *testing.T) {
	v := openCapture(t, "a-evict-trailers.pcapng", "a-evict-trailers.keylog")
	v.Click("Evicting: 110 streams")
	v.Sees("exchange current", "trailers")
	v.Sees("selected", "The inserts of fields that it carries evicted 1 entry in packet 71")
	v.Click("Response")
	v.Sees("message", "Trailers")

	v = openCapture(t, "awkward/chromium-minus-23.pcapng", "b-chromium.keylog")
	v.Click("/css/reset.css")
	v.Sees("selected", "Gap.")
	v.Click("Warnings: 1 stream")
	v.Sees("selected", "The value of authorization")

	v = openCapture(t, "stacks/c-firefox-0rtt.pcapng", "stacks/c-firefox-0rtt.keylog")
	v.Choose("Connection", "2")
	v.Sees("exchange current", "0-RTT")

	v = open(t, "#/inspect")
	v.Type("Bytes", "stream 0: 00 00 d8\nstream 0: 00 00 d9\nstream 4: 00 00 d9\nstream 8: 00 00 d9\nreset 8")
	v.Click("Connection")
	v.Sees("exchange", "103 200")
	v.Sees("exchange", "reset 200")
}

func TestACaptureOpensOnItsFault(t *testing.T) {
	v := openCapture(t, "awkward/badack.pcap", "awkward/synthetic.keylog")
	v.Sees("headline", "Not valid QPACK Stream 0 has no unacknowledged section that uses the dynamic table. "+
		"QPACK_DECODER_STREAM_ERROR. The client's decoder is at fault, in packet 6.")
	v.Sees("findings", "The client's decoder is at fault, in packet 6. Likely cause:")
	v.Sees("cause", "Drop the acknowledgment, and everything decodes.")
}

func TestMissingPacketsComeBeforeWarnings(t *testing.T) {
	for _, c := range []struct{ name, keys, line, unknown string }{
		{"awkward/gap150.pcap", "awkward/synthetic.keylog", "11 sections decoded, 0 inserts. 11 warnings.", "150 packets that the capture missed"},
		{"awkward/chromium-minus-23.pcapng", "b-chromium.keylog", "53 sections decoded. 1 warning.", "acknowledgments are unknown"},
	} {
		v := openCapture(t, c.name, c.keys)
		v.Sees("headline post-base", "Packets are missing No faults in what was seen. "+c.line)
		if before, _, _ := strings.Cut(v.Texts("findings")[0], " warning"); !strings.Contains(before, c.unknown) {
			t.Errorf("%s: before the warnings comes %q", c.name, before)
		}
	}
	// Packets that the network lost are not missing from the capture.
	openCapture(t, "a-loss.pcapng", "a-loss.keylog").Sees("headline acknowledged", "No faults 96 sections")
}

func TestMissingInsertsQualifyTheTotals(t *testing.T) {
	v := openCapture(t, "awkward/snap1000.pcapng", "stacks/c-firefox-page.keylog")
	v.Sees("total", "15 requests 6,371 → 3,383 bytes")
	v.Sees("total", "24 responses, inserts missing ≥ 870 → ≥ 214 bytes")
	v.Sees("total", "Blocked Unknown for 24 responses")
	v.Sees("exchange", "GET /index.html response not decoded")
	v.Sees("exchange", "Stream 32: not in the input response not decoded")
	v.Sees("findings", "inserts are unknown")
}

func TestAStreamShowsTheInsertsThatItIsFirstToUse(t *testing.T) {
	v := openCapture(t, "b-chromium.pcapng", "b-chromium.keylog")
	v.Sees("exchange current", "GET / 200 20 bytes +399 in inserts – 10 bytes")
	v.Sees("selected", "First to use 399 bytes of inserts.")
}

// Stream 96 was sent first with the field of entry 4, but stream 120 arrived first.
func TestAHistoryDoesNotSayWhomAnInsertWasFor(t *testing.T) {
	v := openCapture(t, "a-loss.pcapng", "a-loss.keylog")
	v.Type("Find", "stream 120")
	v.Click("History of entry 4")
	v.Sees("entry-history", "Inserted in packet 19 . Used 8 times, by stream 120")
}

// Each run stops at one block, so the number of runs counts the blocks of both directions.
func TestRunningCrossesDirectionsInTheConnectionView(t *testing.T) {
	v := openCapture(t, "a-loss.pcapng", "a-loss.keylog")
	v.Click("Blocked: 25 streams")
	run := func(key string) (stops []string) {
		for v.Press(key); v.Texts("failure")[0] == "" && len(stops) < 100; v.Press(key) {
			stops = append(stops, fmt.Sprint(v.step(), v.Texts("selected")))
		}
		return stops
	}
	forwards := run("]")
	backwards := run("[")
	slices.Reverse(backwards)
	if len(forwards) != 14+16 || !slices.Equal(backwards, forwards[:len(forwards)-1]) {
		t.Errorf("%d stops forwards, and %d back", len(forwards), len(backwards))
	}
	v.Click("Tables")
	v.Click("Server’s responses")
	v.Type("Step", "0")
	if stops := run("]"); len(stops) != 16 {
		t.Errorf("the tables of the responses have %d stops", len(stops))
	}
}

// eventful blocks at step 1, has a warning at step 8 and evicts at step 11. Steps 5 and 7 use entry 0.
const eventful = `max-capacity 100
max-blocked 1
ack immediate
stream 0: 02 00 80
encoder: 3f 45 41 61 01 31
stream 4: 02 00 80 21 5a 01 31
stream 8: 00 00
encoder: 41 62 01 32 41 63 01 33
stream 12: 04 00 80`

func TestRunningToAGoalInEveryView(t *testing.T) {
	for _, view := range []string{"Connection", "Decoded", "Tables", "Lifetimes"} {
		v := open(t, "#/inspect")
		v.Type("Bytes", eventful)
		v.Click(view)
		runs := func(button string, step int) {
			t.Helper()
			if v.Click(button); v.step() != fmt.Sprint(step) {
				t.Errorf("%s: %q leads to step %s", view, button, v.step())
			}
		}
		runs("Next eviction", 11)
		runs("Next eviction", 11)
		v.Sees("failure", "There is no later eviction.")
		runs("Previous warning", 8)
		runs("Previous block", 1)
		v.Type("Find", "b: 2")
		runs("Next match", 10)

		v.Click("Decoded")
		v.Type("Find", "")
		v.Type("Step", "3")
		v.Click("History of entry 0")
		v.Click(view)
		v.Sees("entry-history", "Inserted in step 4")
		v.Sees("entry-history", "Used 2 times, by stream 0 stream 4")
		v.Sees("entry-history", "Evicted in step 12 , by the insert of entry 2 (c), first used by stream 12.")
		runs("Next use of entry 0", 5)
		runs("Next use of entry 0", 7)
	}
}

func TestChoosingTheResponsesOfAHAR(t *testing.T) {
	v := open(t, "#/inspect")
	v.openTraffic(captureFile(t, "b-chromium.har"))
	v.Click("Or as the responses")
	v.Wait(time.Second)
	v = open(t, v.host.Fragment)
	v.Click("Connection")
	v.Sees("total", "26 responses")
}

// A slowHost has a clock that moves whenever it is read, so that long work takes many slices.
type slowHost struct{ *ui.Headless }

func (h slowHost) Now() time.Duration {
	h.Clock += time.Millisecond
	return h.Clock
}

func TestALongInputShowsProgressAndCanBeCancelled(t *testing.T) {
	host := &ui.Headless{}
	screen, visit := app.New(slowHost{host})
	visit("#/inspect")
	v := &visitor{uitest.New(t, host, screen), host, visit}
	var text strings.Builder
	for n := range 2000 {
		fmt.Fprintf(&text, "stream %d: 00 00 d9 dd df\n", 4*n)
	}
	v.Type("Bytes", text.String())
	for n := 0; !strings.Contains(v.Texts("decoding")[0], "steps so far") && n < 1000; n++ {
		screen.Tick()
		v.Look()
	}
	v.Sees("decoding", "steps so far")
	v.Click("Cancel")
	v.Wait(time.Minute)
	v.Sees("decoding", "Decoding was cancelled")
	v.Sees("bytes-box", "stream 7996:")
	v.Click("Decode it")
	v.Wait(time.Minute)
	v.Sees("headline", "2000 sections decoded")
}

func TestALongFileStaysOutOfTheBoxUntilItIsAskedFor(t *testing.T) {
	v := open(t, "#/inspect")
	v.openTraffic(ui.Buffer{FileName: "long.txt", Data: []byte(strings.Repeat("# a comment\n", 20_000) + "stream 0: 00 00 d4")})
	v.Sees("decoded-row", ":method: POST")
	if box := v.Texts("bytes-box")[0]; box != "" {
		t.Errorf("the box holds %.40q", box)
	}
	v.Click("Show the text")
	v.Sees("bytes-box", "stream 0: 00 00 d4")
}

func TestAWarningOutsideAnyRequestIsCountedBesideTheFilters(t *testing.T) {
	v := inspect(t, "max-capacity 0\nencoder: 20\nstream 0: 00 00 d9\nstream 4: 00 00 d9\nstream 8: 00 00 d9\nstream 12: 00 00 d9")
	v.Click("Connection")
	v.Sees("loose-warnings", "+ 1 outside any request")
}
