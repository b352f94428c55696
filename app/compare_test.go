package app_test

import (
	"fmt"
	"slices"
	"strings"
	"testing"
	"time"
	"unicode/utf16"

	"github.com/qpacklab/qpacklab/app/internal/link"
	"github.com/qpacklab/qpacklab/internal/testkit/uitest"
	"github.com/qpacklab/qpacklab/internal/ui"
)

// twoLists cost 5 and 2 bytes of field lines in the static strategy's sections.
const twoLists = ":method: GET\na: 1\n\n:method: GET\n:path: /\n"

func (v *visitor) drop(name, data string) {
	v.Send(ui.Files, "QPACK Lab", ui.Event{Files: []ui.File{uitest.File{FileName: name, Data: []byte(data)}}})
}

func TestCompareOpensOnAPacketToDrop(t *testing.T) {
	v := open(t, "#/compare")
	v.wantTexts(t, "dropped", "/js/app.js Dropped")
	// The copy comes 125 ms late, and a request leaves every 10 ms.
	v.wantTexts(t, "who-waits", "HPACK 1,878 bytes 12 requests wait", "QPACK 1,740 bytes Play No request waits")
	v.Sees("why", "holds no inserts")
	if v.Has("data-reveal") {
		t.Error("the page scrolls away from the picture")
	}

	v.Click("/css/print.css")
	v.Sees("why", "holds inserts. A request waits only if")
	v.Wait(time.Second)
	again := open(t, v.host.Fragment)
	again.wantTexts(t, "drop", v.Texts("drop")...)
	again.Click("Play this loss on the stage")
	if route, _ := link.Parse(again.host.Fragment); !strings.Contains(route.Text, "lose encoder chunk 5\nlose stream 16 chunk 1\n") {
		t.Errorf("the scenario does not lose the packet:\n%.300s", route.Text)
	}

	v.Click("/css/print.css")
	v.wantTexts(t, "dropped")
	v.Sees("why", "nothing is lost")
	v.Type("Dropped", "27")
	v.Sees("why", "no other request overtakes")
	v.Click("27 responses")
	v.Sees("who-waits", "No response waits")
	v.Type("Headers", twoLists)
	v.wantTexts(t, "dropped", "stream 0 Dropped")
	v.Sees("who-waits", "1 request waits")

	open(t, "#/compare?drop=33").Sees("banner", "drop must be a whole number from 0 to 32")
	if !open(t, "#/compare/strategies?v=1&seed=3").Has("data-reveal") {
		t.Error("a link from before the picture does not lead to its seeds")
	}
}

func TestManySeedsAreSummedUp(t *testing.T) {
	v := open(t, "#/compare")
	v.Sees("entrant series-0", "1,878 bytes")
	v.Wait(time.Second)
	v.Sees("headline", "Over 100 seeds, with 5% loss and lists 10 ms apart, this lab's default QPACK encoder waits")
	v.Sees("means", "Totals over all 27 lists, not per request")
	v.Sees("lead", "The RFC's sample encoder, single-pass, waits")
	v.Sees("lead", "Of 100 seeds, default waits less than HPACK in")
	v.Sees("spread", "runs above the chart")
	v.Sees("mean-row series-0", "HPACK 1,878")
	v.Sees("shortfalls", "static sends 8,938 bytes more: it spells out every field")

	// The waterfall's seed has no bearing on the summary.
	summary, waterfall := v.Texts("many-seeds"), v.Texts("entrants")
	v.Click("Best seed for default")
	v.wantTexts(t, "many-seeds", summary...)
	if slices.Equal(v.Texts("entrants"), waterfall) {
		t.Error("the waterfall shows the same seed")
	}

	v.Type("Bursts of loss", "30")
	v.Type("Bandwidth", "1")
	v.Wait(time.Second)
	if slices.Equal(v.Texts("many-seeds"), summary) {
		t.Error("bursts and bandwidth change nothing")
	}
	again := open(t, v.host.Fragment)
	again.Wait(time.Second)
	again.Sees("knob", "100 kbit/s")
	again.wantTexts(t, "many-seeds", v.Texts("many-seeds")...)
}

func TestTheWaterfallOpensOnATypicalSeedUnlessOneIsNamed(t *testing.T) {
	const typical = "nearest its mean"
	v := open(t, "#/compare")
	v.Wait(time.Second)
	v.Sees("one-seed", typical)
	again := open(t, v.host.Fragment)
	again.Wait(time.Second)
	again.wantTexts(t, "one-seed", v.Texts("one-seed")...)

	named := open(t, "#/compare/strategies?packets=1200&bandwidth=1000&seed=1")
	named.Wait(time.Second)
	named.Sees("one-seed", "in seed 1 ")
	if strings.Contains(named.Texts("one-seed")[0], typical) || slices.Equal(named.Texts("entrants"), v.Texts("entrants")) {
		t.Error("seed 1 passes for the typical one")
	}
	named.Type("Loss", "100")
	if named.Wait(time.Second); !strings.Contains(named.host.Fragment, "seed=1") {
		t.Errorf("%s has lost its seed", named.host.Fragment)
	}
	named.Type("Loss", "50")
	named.Click("Typical seed")
	named.wantTexts(t, "one-seed", v.Texts("one-seed")...)
}

func TestListsSentAtOnceGetNoPercentageFromAFewSeeds(t *testing.T) {
	v := open(t, "#/compare")
	v.Type("Time between lists", "0")
	v.Wait(time.Second)
	v.Sees("headline", "all lists sent at once, this lab's default QPACK encoder waits as long as HPACK in 92 seeds (less in 0, longer in 8)")
	v.Sees("lead", "has them in 2 of its 2 packets, so it has little to gain")
	v.Sees("shortfalls", "default waits longer in 8 of 100 seeds: a late packet holds up more of its sections.")
}

func TestALinkThatNamesNoPacketsHasTheNetworkOfChunks(t *testing.T) {
	v := open(t, "#/compare?lists=chromium")
	v.Sees("note", "inserts cross apart from their sections")
	v.Sees("lead", "27 lists, with 15,405 bytes of names and values. The network loses 1 section")
	// Twelve sections follow the lost one by 10 ms each: 115 + 105 + … + 5.
	v.Sees("entrant series-0", "720 ms in 12 waits")
	v.Sees("entrant series-0", "Stream 48 (31 bytes) arrives at 170 ms and waits 115 ms for the lost stream 44.")
	v.Sees("entrant series-2", "0 ms in 0 waits")
	v.Sees("entrant series-3", "waits 65 ms for the lost inserts of stream 24.")
	v.Type("List to follow", "11")
	v.Sees("entrant series-1", "is lost, arrives at 285 ms and is read at once")
	v.Send(ui.Click, "Waterfall: 12 of 27 sections wait", ui.Event{Y: 1})
	v.Sees("story", "Stream 104")

	v.Type("Loss", "0")
	v.Wait(time.Second)
	v.wantTexts(t, "waited", slices.Repeat([]string{"0 ms in 0 waits mean of 20 seeds: 0 ms"}, 5)...)
	v.Click("Use a network of packets")
	v.Sees("knob", "1 Mbit/s")
}

func TestSweepShowsProgressAndCanBeCancelled(t *testing.T) {
	v := open(t, "#/compare/settings")
	v.Sees("sweeping", "13 of 1900 runs")
	v.Click("Cancel")
	before := len(v.Texts("point"))
	if v.Wait(time.Minute); len(v.Texts("point")) != before {
		t.Error("the sweep went on")
	}
	v.Click("Resume")
	v.Wait(time.Minute)
	v.wantTexts(t, "sweeping")
	if n := len(v.Texts("point")); n != 4*9*5 {
		t.Errorf("%d points", n)
	}
	v.Sees("ticks", "64K Firefox Chromium")
	v.Sees("product", "quic-go 0, 0")
	v.Sees("lead", "Each point is the mean of 20 seeds")
	onSeed1 := v.Texts("halves")
	v.Click("Next seed")
	v.Wait(time.Second)
	v.wantTexts(t, "halves", onSeed1...)
	product := v.Texts("product")[1]
	v.follow("#/compare/capacity")
	v.Wait(time.Minute)
	if waiting := strings.Fields(v.Texts("curve-readout curve-waiting")[0])[1]; !strings.HasSuffix(product, " · "+waiting+" ms") {
		t.Errorf("What if has a mean of %s ms at the settings of %q", waiting, product)
	}

	// The address of the same inputs finds the sweep done.
	v.follow("#/compare/settings?lists=chromium&packets=1200&bandwidth=1000")
	v.wantTexts(t, "sweeping")
	v.Choose("Max capacity", "300")
	v.Sees("ticks", "256 300 512")
}

func TestAPointOpensItsRun(t *testing.T) {
	v := open(t, link.Route{Place: "compare", Path: "settings", Text: twoLists, Params: map[string]string{"loss": "0"}}.Fragment())
	v.Click("HPACK at capacity 0, 100 blocked: 9 bytes, 0 ms waiting")
	v.Sees("entrant series-0", "9 bytes")
	v.follow("#/compare/settings")
	v.Wait(time.Second)
	v.Click("static at capacity 512, 100 blocked: 11 bytes, 0 ms waiting")
	route, err := link.Parse(v.host.Fragment)
	if err != nil || route.Place != "playground" {
		t.Fatalf("went to %q: %v", route.Place, err)
	}
	for _, want := range []string{"max-capacity 512\n", "strategy static\n", "seed 9\n", "  a: 1\nwait 10ms\n"} {
		if !strings.Contains(route.Text, want) {
			t.Errorf("the scenario lacks %q:\n%s", want, route.Text)
		}
	}
}

func TestCompareReadsFilesAndKeepsThemInLinks(t *testing.T) {
	wide := []byte{0xff, 0xfe}
	for _, unit := range utf16.Encode([]rune(strings.ReplaceAll(twoLists, "\n", "\r\n"))) {
		wide = append(wide, byte(unit), byte(unit>>8))
	}
	for name, data := range map[string]string{"a.txt": twoLists, "wide.txt": string(wide), "a.qif": "\ufeff:method\tGET\na\t1\n\n:method\tGET\n:path\t/\n"} {
		v := open(t, "#/compare")
		v.drop(name, data)
		v.Wait(time.Second)
		v.Sees("entrant series-1", "11 bytes")
		open(t, v.host.Fragment).Sees("entrant series-1", "11 bytes")
	}

	v := open(t, "#/compare")
	v.drop("a.har", `{"log": {"entries": [{"request": {"method": "GET", "url": "https://a.test/", "headers": [{"name": "a", "value": "1"}]},
		"response": {"status": 404, "headers": [{"name": "b", "value": "2"}], "content": {"text": "a body"}}}]}}`)
	v.Sees("verdict", "Read as a HAR")
	v.Click("1 response")
	v.Wait(time.Second)
	if route, _ := link.Parse(v.host.Fragment); strings.Contains(route.Text, "a body") {
		t.Error("the link holds a body")
	}
	open(t, v.host.Fragment).Sees("knob", "stream 0 · 404")
	v.drop("bad.har", `{"log": [`)
	v.Sees("verdict", "In bad.har")
	v.Sees("knob", "stream 0 · 404")
}

func TestCompareNamesItsLimits(t *testing.T) {
	v := open(t, "#/compare?loss=999")
	v.Sees("banner", "loss must be a whole number from 0 to 300")
	var many strings.Builder
	for n := range 2001 {
		fmt.Fprintf(&many, ":path: /%d\n\n", n)
	}
	v.Type("Headers", many.String())
	v.Sees("verdict", "only the first 2000 lists")
	v.Type("List to follow", "1999")
	v.Sees("fall", "lists 1985–2000")
	v.drop("long.qif", "a\t"+strings.Repeat("x", 300_000)+" \n")
	v.Sees("lists", "300,004 bytes, too long to edit here")
	v.Sees("verdict", "space at an end")
	v.Click("Clear")
	v.Sees("empty", "Type or open")
	v.Type("Headers", twoLists)
	v.Choose("Max blocked", "70000")
	v.Choose("Dialect", "draft-03")
	v.Sees("note fault", "more than draft-03 allows")
}

func TestDialectsPartAtTheFirstDifference(t *testing.T) {
	v := open(t, "#/compare/dialects")
	v.Sees("lead", "is at step 4 (Stream 0, byte 0). The decoded fields differ.")
	v.wantTexts(t, "parted",
		"Stream 0 03 81 Prefix: Required Insert Count 2, Base 0 ≠ first Stream 0 03 81 Prefix: Largest Reference 2, Base 1", "Stream 0 10 role: guest ≠ Stream 0 10 role: admin")
	v.Choose("Right dialect", "draft-09")
	v.Sees("lead", "No difference")
	v.Click("No capacity set")
	v.Sees("first", "Insert 0: a")
	v.Sees("reading", "QPACK_ENCODER_STREAM_ERROR")
	v.Press("ArrowRight")
	v.Sees("reading", "reads no further")
	v.Click("A bad section")
	v.Wait(time.Second)
	v = open(t, v.host.Fragment)
	v.Sees("reading", "This ends the connection")
	v.Sees("reading", "ends stream 0 only")

	// An Offline Interop file: an insert on stream 0, and no capacity before it.
	v.drop("a.out.256.1.0", "\x00\x00\x00\x00\x00\x00\x00\x00\x00\x00\x00\x04\x41a\x011"+"\x00\x00\x00\x00\x00\x00\x00\x01\x00\x00\x00\x03\x02\x00\x80")
	v.Sees("twin-steps", "a: 1")
	v.Type("Bytes", "")
	v.Sees("empty", "Paste some bytes")
}
