package app_test

import (
	"strings"
	"testing"
	"time"

	"github.com/qpacklab/qpacklab/app"
	"github.com/qpacklab/qpacklab/internal/testkit/uitest"
	"github.com/qpacklab/qpacklab/internal/ui"
)

func (v *visitor) sendRequests(n int) {
	for range n {
		v.Click("Send a request")
	}
}

// afterRequests opens a new run, and sends some of the shop's requests.
func afterRequests(t *testing.T, n int) *visitor {
	t.Helper()
	v := open(t, "#/playground")
	v.sendRequests(n)
	return v
}

func (v *visitor) dragCapacity(to string) {
	v.Type("Table capacity", to)
	v.Choose("Table capacity", to)
}

// reopened is a new page with the same storage, at the same address.
func reopened(t *testing.T, stored map[string]string, fragment string) *visitor {
	t.Helper()
	host := &ui.Headless{Stored: stored, Fragment: fragment}
	screen, visit := app.New(host)
	visit(fragment)
	return &visitor{uitest.New(t, host, screen), host, visit}
}

func TestATableThatStandsStillIsStuckAndNotThrashing(t *testing.T) {
	v := afterRequests(t, 3)
	v.playOut()
	v.dragCapacity("109")
	v.Sees("guide", "Entries 4 to 7 were evicted to fit a capacity of 109 bytes.")
	v.sendRequests(9)
	v.playOut()
	v.Sees("note costly", "The table is stuck. It has held entries 10 and 11 for the last 8 requests")
	v.Click("Lifetimes")
	if text := v.Texts("price-list")[0] + v.Texts("prices")[0]; strings.Contains(text, "thrash") {
		t.Errorf("a table that has stopped evicting is said to thrash: %s", text)
	}

	v = afterRequests(t, 12)
	if text := v.Texts("price-list")[0]; strings.Contains(text, "stuck") {
		t.Errorf("a table that goes on inserting is said to be stuck: %s", text)
	}
}

func TestTheCurveGivesNoAdviceWhileAMoveSetsTheCapacity(t *testing.T) {
	v := afterRequests(t, 3)
	v.playOut()
	v.dragCapacity("109")
	v.sendRequests(4)
	v.Click("What if")
	v.Wait(time.Second)
	v.Sees("curve-verdict", "A move sets the capacity to 109")
	v.Sees("pinned-totals", "single-pass at 288, then 109")
	v.lacks(t, "curve-enough")
	v.Click("Remove the capacity moves")
	v.Wait(time.Second)
	v.Sees("curve-verdict", "95% of the saving")
	v.Sees("curve-enough", "95% at")
}

func TestTypedHeadersAreNeverLost(t *testing.T) {
	v := afterRequests(t, 1)
	v.Type("Headers", "x-mine: 1")
	v = reopened(t, v.host.Stored, v.host.Fragment)
	v.Sees("sender", "x-mine: 1")
	v.Click("Use the shop's requests")
	v.Press("z")
	v.Sees("sender", "x-mine: 1")
	v.hasMoves(t, "request")
	v.Click("Redo")
	v = reopened(t, v.host.Stored, v.host.Fragment)
	v.Sees("sender", ":path: /shop.css")
	v.Click("Use my headers again")
	v.Sees("sender", "x-mine: 1")
}

func TestAPinnedRunOutlastsAReload(t *testing.T) {
	v := afterRequests(t, 3)
	v.clickAll("What if", "Pin this run")
	v.Choose("Max capacity", "4096")
	v.Wait(time.Second)
	want := v.Texts("pinned-totals")[0]
	v = reopened(t, v.host.Stored, v.host.Fragment)
	v.Click("What if")
	v.Sees("pinned-totals", want)
	v.Click("Unpin")
	v = reopened(t, v.host.Stored, v.host.Fragment)
	v.Click("What if")
	v.Sees("pinned-totals", "Nothing pinned")
}

func TestWhatThePlaygroundStoredInVersion1Opens(t *testing.T) {
	v := reopened(t, map[string]string{
		"tab playground headers": "version 1 shown\nx-mine: 1",
		"tab playground pin":     "version 1\nmax-capacity 100\nstrategy single-pass\n\nrequest\n",
	}, "#/playground")
	v.clickAll("Send a request", "What if")
	v.Sees("table encoder", "x-mine: 1")
	v.Sees("pinned-totals", "Pinned: single-pass at 100")
}

func TestAnEvictionIsAnnouncedUntilTheNextMove(t *testing.T) {
	const news = "Entries 0 to 3 were evicted to make room for entries 6 to 9."
	v := afterRequests(t, 3)
	v.Sees("guide", news+" The oldest entries go first.")
	v.playOut()
	v.Sees("guide", news+" Block a stream.")
	v.Click("Hold the decoder stream")
	if guide := v.Texts("guide")[0]; strings.Contains(guide, "evicted") {
		t.Errorf("after another move the guide says %q", guide)
	}
}

func TestTheRoomLineAgreesWithTheForecast(t *testing.T) {
	v := afterRequests(t, 5)
	v.Sees("send-forecast", "Would evict entries 6 to 9. Waits until 500 ms to let acknowledgments arrive.")
	v.Sees("room", "Full for now. Entry 6 may not be evicted yet")
	v.lacks(t, "row noted")
	v.Click("Hold decoder stream")
	v.Sees("send-forecast", "Would evict nothing.")
	v.Sees("room blocked", "No insert fits. Stream 16 needs entry 6")
	v.Sees("row noted", "shop.test")
}

func TestGoalsStayEarnedUntilANewRun(t *testing.T) {
	v := afterRequests(t, 3)
	v.Choose("Max capacity", "4096")
	v.Click("First step")
	v.Sees("goal acknowledged", "Evict an entry")
	v.Click("New")
	v.lacks(t, "goal acknowledged")
}

func TestEveryChunkOfAQueueCanBePicked(t *testing.T) {
	v := playing(t, "hold encoder\ninsert a: 1\nwait 1ms\ninsert b: 2\nwait 1ms\ninsert c: 3\nwait 1ms\ninsert d: 4")
	for _, chunk := range []string{"2", "3", "4", "2"} {
		v.Click("3 more")
		v.Sees("guide", "Chunk "+chunk+" of the encoder stream")
	}
}

func TestTheSequenceShowsAShortRunWholeAndEndsWithALongOne(t *testing.T) {
	v := afterRequests(t, 8)
	v.clickAll("Last step", "Sequence")
	v.Sees("plot", "Stream 0,")
	v.Sees("plot", "Stream 28,")
	v.sendRequests(10)
	v.Click("Last step")
	v.Sees("plot", "Stream 32,")
	v.Sees("plot", "Stream 68,")
}

func TestAChallengeFromARunShowsItsFieldsAndCanAskForEvictions(t *testing.T) {
	const goal = "The encoder evicts at least 4 entries"
	v := afterRequests(t, 3)
	v.clickAll("Last step", "Make a challenge from this run")
	v.Choose(goal, "on")
	v.Click("Open the challenge")
	v.Sees("challenge-line", ":path: /item/7")
	v.Sees("challenge-later", "2 :path: /shop.css")
	v.Sees("challenge-later", "3 :path: /img/7.avif")
	v.Sees("goal-open", goal)
	v.Click("Show me")
	v.Wait(time.Minute)
	v.Sees("goal-met", goal)
}
