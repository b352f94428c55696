package app_test

import (
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/qpacklab/qpacklab/app"
	"github.com/qpacklab/qpacklab/app/internal/link"
	"github.com/qpacklab/qpacklab/internal/simulate/scenario"
	"github.com/qpacklab/qpacklab/internal/testkit/uitest"
	"github.com/qpacklab/qpacklab/internal/ui"
)

// The folds of the Playground's left panel.
const (
	costsFold   = "What evictions cost"
	handFold    = "Insert or compose by hand"
	networkFold = "Network"
	chartsFold  = "Charts and what-if"
	textFold    = "Scenario as text"
)

// playOut lets the playground's clock run until it stops by itself.
func (v *visitor) playOut() {
	v.Choose("Speed", "16×")
	v.Wait(20 * time.Second)
	v.Choose("Speed", "1×")
}

func (v *visitor) scenarioText() string {
	v.host.Downloads = nil
	v.Click("Save")
	for _, data := range v.host.Downloads {
		return string(data)
	}
	return ""
}

// hasMoves checks the saved scenario's moves, given with "; " between lines.
func (v *visitor) hasMoves(t *testing.T, want string) {
	t.Helper()
	_, moves, _ := strings.Cut(v.scenarioText(), "\n\n")
	if got := strings.ReplaceAll(strings.TrimSpace(moves), "\n", "; "); got != want {
		t.Errorf("the moves are\n%s\nwant\n%s", got, want)
	}
}

// playing opens the Playground at the end of a scenario.
func playing(t *testing.T, text string) *visitor {
	t.Helper()
	v := open(t, "#/playground")
	v.Click(textFold)
	v.Type("Scenario text", text)
	v.Click(textFold)
	return v
}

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

func (v *visitor) evictions() string { return strings.Fields(v.Texts("fold")[0])[3] }

func TestThePlaygroundOpensCalmAndRemembersWhatWasOpened(t *testing.T) {
	v := afterRequests(t, 6)
	folded := []string{"price-list", "room", "totals", "slider", "gauge", "row doomed", "figure"}
	for _, classes := range folded {
		v.lacks(t, classes)
	}
	v.wantTexts(t, "count", "Known Received Count 12")

	v.clickAll(costsFold, chartsFold, handFold, "Compose")
	v.Choose("Streams at risk", "on")
	v = reopened(t, v.host.Stored, v.host.Fragment)
	for classes, text := range map[string]string{"price-list": "cost", "totals": "Ratio", "choice": ":path", "gauge": "of 2"} {
		v.Sees(classes, text)
	}
	v.Click(costsFold)
	reopened(t, v.host.Stored, v.host.Fragment).lacks(t, "price-list")
}

func TestWhatThePlaygroundStoredInVersion1Opens(t *testing.T) {
	v := reopened(t, map[string]string{
		"playground":             "version 1\nby-hand\ncharts\ncosts\ndraining-line\nentry-sizes\nmoves\nnetwork\noptions\ntext\nwhat-if\n",
		"tab playground headers": "version 1 shown\nx-mine: 1",
		"tab playground pin":     "version 1\nmax-capacity 100\nstrategy single-pass\n\nrequest\n",
	}, "#/playground")
	v.Click("Send a request")
	for classes, text := range map[string]string{
		"table encoder": "x-mine: 1 stream 0 39", "pinned-totals": "Pinned: single-pass at 100", "never-indexed": "x-mine",
		"totals": "Ratio", "priced": "x-mine", "move": "send x-mine: 1", "slider": "Latency",
	} {
		v.Sees(classes, text)
	}
	reopened(t, map[string]string{"playground": "version 99\ncosts\n"}, "#/playground").lacks(t, "price-list")
}

func TestPlaygroundLeadsANewcomerToEachGoal(t *testing.T) {
	// Quick clicks and patient ones must both get there, by doing only what the hint says.
	for _, patient := range []bool{false, true} {
		v := open(t, "#/playground")
		for moves := 0; len(v.Texts("goal acknowledged")) < 3; moves++ {
			if moves == 14 {
				t.Fatalf("the guide says %q after\n%s", v.Texts("guide"), v.scenarioText())
			}
			switch hint := v.Texts("guide")[0]; {
			case strings.Contains(hint, "Hold the decoder stream"):
				v.Click("Hold the decoder stream")
			case strings.Contains(hint, "release the decoder stream"):
				v.Click("Release the decoder stream")
			case strings.Contains(hint, "Hold the encoder stream"):
				v.Click("Hold the encoder stream")
			case strings.Contains(hint, "without its inserts"):
				v.playOut()
			default:
				v.Click("Send a request")
			}
			if patient {
				v.playOut()
			}
		}
		v.Sees("guide", "It is blocked. Release the encoder stream.")
		v.Sees("lane closed", "blocked: 1 of 2 allowed")
	}
}

func TestGoalsStayEarnedUntilANewRun(t *testing.T) {
	v := afterRequests(t, 3)
	v.Choose("Max capacity", "4096")
	v.Click("First step")
	v.Sees("goal acknowledged", "Evict an entry")
	v.Click("New")
	v.lacks(t, "goal acknowledged")
}

func TestTheGoalsStayOffAScenarioUntilTheUserMoves(t *testing.T) {
	v := playing(t, "title Mine\nmax-capacity 100\ninsert a: 1")
	v.Sees("guide", "Play or step through this run.")
	v.lacks(t, "goal next")
	v.Click("Send a request")
	v.Sees("guide", "Evict an entry")
}

func TestACommentEndsWithItsMove(t *testing.T) {
	const text = "title Mine\n# First.\ninsert a: 1\ninsert b: 2\nsettle\ninsert c: 3\nsettle\n# Last.\ninsert d: 4\nsettle"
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

func TestPlaygroundPlaysEveryBuiltIn(t *testing.T) {
	for _, b := range scenario.BuiltIns() {
		v := open(t, "#/playground/"+b.Name)
		v.Sees("scenario", b.Watch)
		v.playOut()
		if last, steps := v.step(), v.Attribute("stage", "data-steps"); v.Texts("position")[0] != "Step "+steps+" of "+steps {
			t.Errorf("%s stops at step %s of %s", b.Name, last, steps)
		}
	}
}

func TestAScenarioShowsWhatItSaysToWatch(t *testing.T) {
	v := open(t, "#/playground/draining?step=999")
	v.Sees("count", "Draining index")
	open(t, "#/playground/blocked-limit").Sees("gauge", "Streams at risk")
	open(t, "#/playground/flow-control-deadlock").Sees("gauge", "Credit spent")
}

func TestTheExampleOfThePlaygroundsGuide(t *testing.T) {
	v := afterRequests(t, 2)
	v.Sees("table encoder", "278 of 288 bytes")
	v.Click("Send a request")
	v.Sees("caption", "evicted entries 0 to 3")
	v.playOut()
	v.Click("Hold the decoder stream")
	v.sendRequests(2)
	v.Sees("caption", "Entry 6 cannot be evicted yet")
	v.Click("Release the decoder stream")
	v.playOut()
	v.clickAll("Hold the encoder stream", "Send a request")
	v.playOut()
	v.Sees("lane closed", "Waits for entry")
	v.Send(ui.Dragging, "Insert", ui.Event{Value: string(ui.Dropped), X: 1})
	v.playOut()
	v.lacks(t, "lane closed")
	v.Click(costsFold)
	v.Sees("priced costly", "Sent again")
}
