package app_test

import (
	"encoding/xml"
	"errors"
	"io"
	"strings"
	"testing"
	"time"

	"github.com/qpacklab/qpacklab/internal/simulate/scenario"
	"github.com/qpacklab/qpacklab/internal/testkit/uitest"
	"github.com/qpacklab/qpacklab/internal/ui"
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

func playing(t *testing.T, text string) *visitor {
	t.Helper()
	v := open(t, "#/playground")
	v.Click("Text")
	v.Type("Scenario text", text)
	v.Click("Text")
	return v
}

func TestPlaygroundLeadsANewcomerToEachGoal(t *testing.T) {
	v := open(t, "#/playground")
	v.Sees("guide", "Send a request.")
	v.clickAll("Send a request", "Send a request")
	v.Sees("guide", "Send requests until the table is full")
	v.Sees("forecast evicts", "Would evict entries 0 to 3")
	v.Click("Send a request")
	v.playOut()
	v.Sees("guide", "Press Hold on the encoder stream")
	v.Click("Hold the encoder stream")
	v.Sees("guide", "Now send a request")
	v.Click("Send a request")
	v.playOut()
	v.Sees("lane waiting", "inserts, has 10")
	v.Sees("risk", "1 of 2")
	v.Click("Release the encoder stream")
	v.playOut()
	v.Sees("guide", "Hold the decoder stream")
	v.Click("Hold the decoder stream")
	v.Click("Send a request")
	v.Type("Table capacity", "0")
	v.Sees("guide fault", "stream 16 still needs")
	v.Choose("Table capacity", "0")
	v.Click("Release the decoder stream")
	if goals := v.Texts("goal acknowledged"); len(goals) != 3 {
		t.Errorf("goals reached: %q", goals)
	}
}

func TestPlaygroundChunksCanBeHeldDelayedAndLost(t *testing.T) {
	v := open(t, "#/playground")
	v.Click("Send a request")
	for _, action := range []string{"Hold", "Release", "Delay 50 ms", "Lose"} {
		v.Click("insert 0–3")
		v.Sees("guide", "Chunk 1 of the encoder stream")
		v.Click(action)
	}
	v.Wait(4 * time.Second)
	v.Click("Chunk 1 of stream 0")
	v.Click("Cancel the stream")
	v.playOut()
	v.Sees("lane idle", "cancelled")
	text := v.scenarioText()
	for _, move := range []string{"hold encoder chunk 1\nrelease encoder chunk 1\ndelay encoder chunk 1 by 50ms\nlose encoder chunk 1\nwait ", "cancel stream 0"} {
		if !strings.Contains(text, move) {
			t.Errorf("%q is not in\n%s", move, text)
		}
	}
}

func TestPlaygroundRefusesAndThenDoesItAnyway(t *testing.T) {
	v := playing(t, "max-capacity 100\ninsert a: 1\ninsert b: 2\nsettle\nhold stream 0\ncompose\n  [entry 0]")
	v.Click("Insert")
	v.Sees("forecast fault", "would evict entry 0, which stream 0 still needs")
	v.Sees("row doomed", "a: 1")
	v.Send(ui.Submit, "Insert it", ui.Event{})
	v.Sees("guide fault", "RFC 9204 §2.1.1")
	v.Click("Do it anyway")
	v.Sees("guide", "Release the section that is held")
	v.playOut()
	v.Click("Release stream 0")
	v.playOut()
	v.Sees("guide fault", "QPACK_DECOMPRESSION_FAILED")
}

func TestPlaygroundSaysWhyAnEntryIsStillThere(t *testing.T) {
	for moves, want := range map[string]string{
		"hold encoder\ninsert b: 2":                                     "has not reached the decoder",
		"hold decoder\ninsert b: 2":                                     "the decoder has it",
		"hold decoder\nsend\n b: 2":                                     "its acknowledgment has not arrived",
		"hold encoder\nsend\n b: 2":                                     "That section is blocked",
		"insert a: 1\ninsert b: 2":                                      "more than 66 bytes",
		"insert a: 1\ninsert b: 2\nhold stream 0\ncompose\n [entry 0]":  "oldest first, and entry 0 is still needed",
		"insert b: 2\nsettle\ninsert a: 1\ninsert c: 3":                 "Entry 0 is gone",
		"insert b: 2\nsettle\nhold stream 4\nsend stream 4\n b: 2\n a:": "Stream 4 needs it",
	} {
		v := playing(t, "max-capacity 100\n"+moves)
		v.Click("b: 2 34")
		v.Sees("guide", want)
	}
}

func TestPlaygroundForksAndUndoes(t *testing.T) {
	v := playing(t, "request\nwait 80ms\nrequest")
	v.Click("First step")
	v.Click("Hold the encoder stream")
	v.hasMoves(t, "request; hold encoder; wait 80ms; request")
	v.clickAll("Moves", "Drop 2 later")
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

func TestPlaygroundRerunsOnOtherSettings(t *testing.T) {
	v := open(t, "#/playground/blocked-limit")
	v.Click("Last step")
	v.Sees("totals", "Blocked 210 ms")
	v.Choose("Max blocked", "3")
	v.Sees("totals", "Blocked 285 ms")
	v.Choose("Strategy", "Strategy: never-block")
	v.Sees("totals", "Blocked 0 ms")
	v.Click("Network")
	for _, latency := range []string{"60", "70"} {
		v.Type("Latency", latency)
	}
	v.Click("Undo")
	if text := v.scenarioText(); !strings.Contains(text, "never-block\nlatency 50ms") {
		t.Errorf("one undo does not take back a drag:\n%s", text)
	}
}

func TestPlaygroundSendsWhatIsTypedOrComposed(t *testing.T) {
	v := open(t, "#/playground")
	v.Type("Headers", "Cookie: a=1\nx-b: 2")
	v.clickAll("Options", "cookie", "Send a request")
	v.Choose("Send on", "As trailers of stream 0")
	v.Click("Compose")
	v.Choose("Representation of field 1", "literal")
	v.Type("Base", "0")
	v.Sees("choice", "↓0")
	v.Sees("send-forecast", "As trailers of stream 0. As composed below. With never-indexed fields.")
	v.Click("Send a request")
	v.hasMoves(t, "send;   [never-indexed] cookie: a=1;   x-b: 2; compose stream 0 base 0;   [never-indexed] cookie: a=1;   [entry 0]")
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

func TestPlaygroundSteadyFlowIsOneUndo(t *testing.T) {
	v := open(t, "#/playground")
	v.clickAll("Options", "Steady flow")
	v.Wait(8 * time.Second)
	v.Click("Sequence")
	v.Sees("plot", "literal")
	v.Click("Steady flow")
	if text := v.scenarioText(); !strings.Contains(text, strings.Repeat("request\nwait 37ms\n", 3)) {
		t.Errorf("the flow wrote\n%s", text)
	}
	v.Click("Undo")
	v.hasMoves(t, "")
}

func TestPlaygroundOpensFiles(t *testing.T) {
	v := open(t, "#/playground")
	drop := func(name, text string) {
		v.Send(ui.Files, "QPACK Lab", ui.Event{Files: []ui.File{uitest.File{FileName: name, Data: []byte(text)}}})
	}
	drop("mine.txt", "\ufeffrequest\r\n")
	drop("lists.qif", "a\t1\n\nb\t2\n")
	v.hasMoves(t, "send;   a: 1; wait 50ms; send;   b: 2; request")
	drop("empty.har", "{}")
	v.Sees("note fault", "empty.har")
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

func TestPlaygroundPlaysEveryBuiltIn(t *testing.T) {
	for _, b := range scenario.BuiltIns() {
		v := open(t, "#/playground/"+b.Name)
		v.Sees("scenario", b.Watch)
		v.Click("Lifetimes")
		v.playOut()
		if last, steps := v.step(), v.Attribute("stage", "data-steps"); v.Texts("position")[0] != "Step "+steps+" of "+steps {
			t.Errorf("%s stops at step %s of %s", b.Name, last, steps)
		}
	}
}

func TestPlaygroundSavesItsDiagram(t *testing.T) {
	v := open(t, "#/playground/late-encoder-stream")
	v.clickAll("Sequence", "Save as SVG")
	drawing := string(v.host.Downloads["a-late-encoder-stream.svg"])
	for _, want := range []string{`xmlns="http://www.w3.org/2000/svg"`, "stream 0 waits 120 ms for entry 0", "lost ✕"} {
		if !strings.Contains(drawing, want) {
			t.Errorf("%q is not in %s", want, drawing)
		}
	}
	for decoder := xml.NewDecoder(strings.NewReader(drawing)); ; {
		if _, err := decoder.Token(); errors.Is(err, io.EOF) {
			break
		} else if err != nil {
			t.Fatal(err)
		}
	}
}

func TestPlaygroundSaysWhyFieldsWentAsLiterals(t *testing.T) {
	v := playing(t, "max-blocked 1\nhold encoder\nsend\n a: 1")
	v.Type("Headers", "a: 1")
	v.Click("Send a request")
	v.Sees("guide", "Stream 4 falls back to 1 literal. Entry 0 is not yet acknowledged, and the streams at risk are at the limit of 1.")
}

func TestTheFirstTaskStaysOffARunThatWasOpened(t *testing.T) {
	v := playing(t, "max-capacity 100\ninsert a: 1")
	v.Sees("guide", "Play or step through this run.")
	if goals := v.Texts("goal"); len(goals) > 0 {
		t.Errorf("the goals %q are shown", goals)
	}
}
