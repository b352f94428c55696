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

func TestSixSendsEvictTheSameAtAnyPace(t *testing.T) {
	for _, pause := range []time.Duration{0, 30, 400, 1100, 1800, 2500, 6000} {
		v := open(t, "#/playground")
		v.Choose("Speed", "4×")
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
	v.clickAll(networkFold, costsFold)
	v.Choose("Keep requests a round trip apart", "")
	v.clickAll("Send a request", "Send a request", "Send a request")
	v.hasMoves(t, "request; request; request")
	v.Sees("room blocked", "No insert fits. Stream 0 needs entry 0, and its request has not arrived.")
}

func TestSendSendsWhatHeadersShows(t *testing.T) {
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
	v.clickAll(networkFold, "Steady flow")
	v.Wait(time.Second)
	v.hasMoves(t, "send;   x-flow: 1")
}

func TestOnAPhoneAMoveBringsTheStageBackIntoView(t *testing.T) {
	v := open(t, "#/playground")
	v.clickAll("Headers and tools", chartsFold)
	v.Sees("side-open", "Ratio")
	v.Click("Send a request")
	v.lacks(t, "side-open")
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

// A fullHost has no room to store a long text.
type fullHost struct{ *ui.Headless }

func (h fullHost) Store(key, value string) {
	if len(value) > 40 {
		value = ""
	}
	h.Headless.Store(key, value)
}

func TestADraftThatCannotBeKeptSaysSo(t *testing.T) {
	host := &ui.Headless{}
	screen, visit := app.New(fullHost{host})
	visit("#/playground")
	v := &visitor{uitest.New(t, host, screen), host, visit}
	v.Type("Headers", "x-long: "+strings.Repeat("a", 50))
	v.Sees("note", "Your headers cannot be kept")
	v.Type("Headers", "x-short: 1")
	v.lacks(t, "note")

	v.clickAll("Send a request", chartsFold, "What if", "Pin this run")
	v.Sees("notices", "The pinned run cannot be kept")

	v.Click(textFold)
	v.Type("Scenario text", "# "+strings.Repeat("a", link.MaxAddressText))
	v.Sees("note", "too long for the address bar")
}

func TestPlaygroundSendsWhatIsTypedOrComposed(t *testing.T) {
	v := open(t, "#/playground")
	v.Type("Headers", "Cookie: a=1\nx-b: 2")
	v.clickAll(handFold, "Options", "cookie", "Send a request")
	v.Choose("Send on", "As trailers of stream 0")
	v.Click("Compose")
	v.Choose("Representation of field 1", "literal")
	v.Type("Base", "0")
	v.Sees("choice", "↓0")
	v.Sees("send-forecast", "As trailers of stream 0. As composed below. With never-indexed fields.")
	v.Click("Send a request")
	v.hasMoves(t, "send;   [never-indexed] cookie: a=1;   x-b: 2; compose stream 0 base 0;   [never-indexed] cookie: a=1;   [entry 0]")
}

func TestPlaygroundSteadyFlowIsOneUndo(t *testing.T) {
	v := open(t, "#/playground")
	v.clickAll(networkFold, "Steady flow")
	v.Wait(8 * time.Second)
	v.clickAll(chartsFold, "Sequence")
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
