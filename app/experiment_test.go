package app_test

import (
	"fmt"
	"regexp"
	"strings"
	"testing"
	"time"

	"github.com/qpacklab/qpacklab/app"
	"github.com/qpacklab/qpacklab/app/internal/link"
	"github.com/qpacklab/qpacklab/internal/testkit/uitest"
	"github.com/qpacklab/qpacklab/internal/ui"
)

// thrashed is 32 bytes of sections and encoder stream. Its table holds one entry, and stream 8 waits for its insert.
const thrashed = `max-capacity 48
max-blocked 1
encoder: 3f 11 43 61 61 61 01 31
stream 0: 02 00 80
encoder: 41 62 01 32
stream 4: 01 00 80
stream 8: 02 00 80
encoder: 43 61 61 61 01 31
stream 12: 00 00 d1 d7 c1
`

func inspectAt(t *testing.T, text, step string) *visitor {
	t.Helper()
	return open(t, link.Route{Place: "inspect", Text: text, Params: map[string]string{"step": step}}.Fragment())
}

func TestInspectPricesInsertsAndEvictions(t *testing.T) {
	v := inspectAt(t, thrashed, "4")
	v.wantTexts(t, "price",
		"Evicts entry 0. Sent again for stream 8, as entry 2: 6 more bytes.", "Entry 1. Cost 4 bytes to insert, and saved 3 in 1 field line.")
	v.Click("Lifetimes")
	v.Sees("prices", "3 inserts cost 16 bytes and saved 11. After 1 of 2 evictions the field or its name was sent again: 6 more bytes.")
	v.Sees("life-row", "aaa: 1 12 8 +6")

	v = inspectAt(t, thrashed, "9")
	v.Sees("price", "Evicts entry 1. Never needed again, in the 2 sections before the input ends.")
	v = inspectAt(t, thrashed+"gap 16\n", "9")
	v.Sees("price", "Evicts entry 1. Not needed again in what could be read.")
}

func TestAPasteIsReplayedBesideItsOwnEncoder(t *testing.T) {
	v := inspectAt(t, thrashed, "0")
	v.Click("What if…")
	v.Wait(time.Second)
	for _, v := range []*visitor{v, open(t, v.host.Fragment)} {
		v.Wait(time.Second)
		v.Sees("verdict", "4 lists from Inspect. The input has no times")
		v.Sees("pinned-totals", "Pinned: Original encoder 32 bytes 2 evictions This run: default at 48")
		v.Sees("curve-original", "original: 32")
	}
	v.Click("static")
	v.Sees("note", "First difference: stream 0. The field aaa is a dynamic index of 1 byte in the pinned run, and a literal of 5 bytes in this one.")
	v.Click("Pin this run")
	v.Sees("note", "No difference")
	v.Click("Pin the original")
	v.Sees("first-difference", "stream 0")
	v.follow("#/compare/strategies")
	v.Wait(time.Second)
	v.Sees("lead", "The original encoder sent 32 bytes.")
	v.Click("Edit as headers")
	v.Sees("verdict", "Read as QIF")

	v = inspectAt(t, thrashed, "0")
	v.Click("Lifetimes")
	v.Click("Replay in the Playground")
	route, _ := link.Parse(v.host.Fragment)
	for _, want := range []string{"max-capacity 48\n", "sent 32 bytes", "in 3 bytes, after 4 bytes of inserts.\nsend stream 4\n  b: 2\n"} {
		if route.Place != "playground" || !strings.Contains(route.Text, want) {
			t.Errorf("the scenario lacks %q:\n%s", want, route.Text)
		}
	}
}

func TestLargeTrafficIsDrawnInPartAndRunAfterThePageIsShown(t *testing.T) {
	// Thirty fields take turns in a table that holds one, forty times over.
	text := "max-capacity 48\nencoder: 3f 11\n"
	for i := range 500 {
		text += fmt.Sprintf("stream %d: 00 00 d1 d7 c1 dd df e7\n", 4*i)
	}
	for i := range 1200 {
		text += fmt.Sprintf("encoder: 41 61 01 %02x\n", 0x41+i%30)
	}
	v := inspectAt(t, text, "0")
	v.Wait(time.Second)
	v.Click("Lifetimes")
	v.Sees("prices", "The table is thrashing. 1,200 inserts cost 4,800 bytes")
	v.Sees("prices", "The chart leaves out the 15 fields")
	v.Sees("life-key", "what was resent after its evictions")
	v.Click("Show all")
	if rows := v.Texts("stays"); len(rows) != 30 || strings.Contains(v.Texts("prices")[0], "leaves out") {
		t.Errorf("%d rows, under %q", len(rows), v.Texts("prices"))
	}
	v.Click("What if…")
	v.Sees("empty", "Running 500 lists…")
	v.Wait(time.Second)
	v.Sees("pinned-totals", "Pinned: Original encoder 8,802 bytes")
}

func TestAReplayKeepsItsTimes(t *testing.T) {
	replay := func(times string) *visitor {
		return open(t, link.Route{Place: "compare", Path: "capacity", Text: thrashed, Params: map[string]string{"replay": times}}.Fragment())
	}
	v := replay("0.0.7000.200.30000.2500.0")
	v.Sees("pinned-totals", "2 evictions 2.5 ms of waiting, on its own network")
	v.Click("Play this run on the stage")
	route, _ := link.Parse(v.host.Fragment)
	var waits []string
	for line := range strings.Lines(route.Text) {
		if wait, found := strings.CutPrefix(line, "wait "); found {
			waits = append(waits, strings.TrimSpace(wait))
		}
	}
	if got := strings.Join(waits, " "); got != "7ms 30ms 3ms" {
		t.Errorf("the lists are %s apart", got)
	}
	for _, damaged := range []string{"0.0", "0.0.0.x.0.0.0", "1.1.1.1.1.1.1.1"} {
		v = replay(damaged)
		v.Sees("verdict", "The times of the replay do not fit its transcript.")
		v.Sees("pinned-totals", "32 bytes")
	}
}

func TestAReplayStartsFromTheConditionsOfItsCapture(t *testing.T) {
	inspect := func() *visitor {
		v := open(t, "#/inspect")
		v.openTraffic(captureFile(t, "a-evict-trailers.pcapng"), captureFile(t, "a-evict-trailers.keylog"))
		v.work(t)
		v.Wait(time.Second)
		return v
	}
	v := inspect()
	v.Click("Lifetimes")
	v.Sees("life-key", "free to evict")
	v.Click("Replay in the Playground")
	if route, _ := link.Parse(v.host.Fragment); !strings.Contains(route.Text, "\nlatency 1ms\n") || strings.Contains(route.Text, "\nloss ") {
		t.Errorf("the scenario begins %.300q", route.Text)
	}

	v = inspect()
	v.Click("What if…")
	v.Wait(time.Minute)
	v.Sees("headline", "With this lab's default encoder, a round trip of 2 ms and no loss, a table of")
	v.Sees("lead", "The original encoder sent 11,744 bytes at capacity 4,096.")

	v.Type("One-way latency", "50")
	v.Type("Loss", "50")
	v.Wait(time.Minute)
	v.Sees("headline", "a round trip of 100 ms and 5% loss")
	v.Sees("lead", "It sends a mean of")
	v.Sees("lead", "at capacity 4,096, which this one does not match at any capacity on this network.")
	v.Sees("curve-readout curve-waiting", "ms mean of 8 seeds")
	v.Sees("pinned-totals", "bytes in seed 1")
	if totals := v.Texts("pinned-totals")[0]; regexp.MustCompile(`\d{4}`).MatchString(totals) {
		t.Errorf("digits are not grouped in %q", totals)
	}
}

func TestALongReplayIsReadInSlices(t *testing.T) {
	var text strings.Builder
	for i := range 1500 {
		fmt.Fprintf(&text, "stream %d: 00 00 d1\n", 4*i)
	}
	host := &ui.Headless{}
	screen, visit := app.New(slowHost{host})
	visit(link.Route{Place: "compare", Path: "capacity", Text: text.String(), Params: map[string]string{"replay": "untimed"}}.Fragment())
	v := uitest.New(t, host, screen)
	v.Sees("empty", "Reading the replay…")
	v.Wait(time.Minute)
	v.Sees("pinned-totals", "Pinned: Original encoder 4,500 bytes")
}
