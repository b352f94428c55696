package app_test

import (
	"strings"
	"testing"
	"time"

	"github.com/qpacklab/qpacklab/app"
	"github.com/qpacklab/qpacklab/app/internal/link"
	"github.com/qpacklab/qpacklab/internal/testkit/uitest"
	"github.com/qpacklab/qpacklab/internal/ui"
)

func TestPlaygroundForksAndUndoes(t *testing.T) {
	v := playing(t, "request\nwait 80ms\nrequest")
	v.Click("First step")
	v.Click("Hold the encoder stream")
	v.hasMoves(t, "request; hold encoder; wait 80ms; request")
	v.clickAll(textFold, "Moves", "Drop 2 later moves")
	v.hasMoves(t, "request; hold encoder")
	v.Press("z")
	v.Press("z")
	if got := v.scenarioText(); got != "request\nwait 80ms\nrequest" {
		t.Errorf("after two undos the text is %q", got)
	}
	v.Click("Redo")
	v.Click("Remove line 7")
	v.hasMoves(t, "hold encoder; wait 80ms; request")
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

func TestPlaygroundKeepsAFaultyText(t *testing.T) {
	const text = "request\nwiat 5ms\nrequest"
	v := playing(t, text)
	v.Click("Send a request")
	v.Sees("note fault", "Line 2, column 1")
	v.Sees("table encoder", "shop.test")
	if got := v.scenarioText(); got != text {
		t.Errorf("the text became %q", got)
	}
}

func TestPlaygroundLinksRestoreTheMoment(t *testing.T) {
	v := open(t, "#/playground")
	v.Click("Send a request")
	v.Wait(time.Second)
	v.Click("Play")
	v.Click("Hold the encoder stream")
	v.Wait(time.Second)
	other := open(t, v.host.Fragment)
	if got, want := other.Texts("wire"), v.Texts("wire"); got[0] != want[0] || other.step() != v.step() {
		t.Errorf("%s shows %q, want %q", v.host.Fragment, got, want)
	}
	v.Click("Inspect its bytes")
	v.Sees("headline", "stream 0 needs 4 inserts")
}

func TestALongScenarioIsRunInSlicesAndCanBeCancelled(t *testing.T) {
	text := strings.Repeat("request\nsettle\n", 400)
	host := &ui.Headless{}
	screen, visit := app.New(slowHost{host})
	visit(link.Route{Place: "playground", Text: text, Params: map[string]string{"step": "700"}}.Fragment())
	v := &visitor{uitest.New(t, host, screen), host, visit}
	finish := func() {
		for due, _ := screen.Due(); strings.Contains(v.Texts("caption")[0], "Running the scenario"); due, _ = screen.Due() {
			v.Wait(max(due-host.Clock, 0))
		}
	}
	v.Sees("caption", "Running the scenario…")
	v.Click("Send a request")
	v.Sees("notices", "The scenario has not finished running.")
	v.Click("Cancel")
	v.Wait(time.Minute)
	v.Sees("caption", "The run was cancelled")
	if v.scenarioText() != text {
		t.Error("the cancelled scenario is lost")
	}
	v.Click("Run it")
	if finish(); v.step() != "700" {
		t.Errorf("the link opens at step %s", v.step())
	}

	// Each position of a drag replaces the one that is still being run, and one Undo takes them all back.
	v.Click(networkFold)
	v.Type("Latency", "60")
	v.Type("Latency", "70")
	v.Choose("Latency", "70")
	v.Wait(time.Second)
	finish()
	v.Sees("fold", "Network 70 ms")
	v.Click("Undo")
	v.Wait(time.Second)
	if finish(); v.scenarioText() != text {
		t.Errorf("after Undo the scenario begins %.100q", v.scenarioText())
	}
}

func TestAChallengeFromARunShowsItsFieldsAndCanAskForEvictions(t *testing.T) {
	const goal = "The encoder evicts at least 4 entries"
	v := afterRequests(t, 3)
	v.clickAll("Last step", "Make a challenge from this run")
	v.Choose(goal, "on")
	v.Click("Open the challenge")
	v.Sees("field-line", ":path: /item/7")
	v.Sees("later", "2. :path: /shop.css")
	v.Sees("later", "3. :path: /img/7.avif")
	v.Sees("goal-open", goal)
	v.Click("Show me")
	v.Wait(time.Minute)
	v.Sees("goal-met", goal)
}
