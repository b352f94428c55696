package app_test

import (
	"encoding/xml"
	"errors"
	"io"
	"strings"
	"testing"
	"time"

	"github.com/qpacklab/qpacklab/app/internal/link"
)

func TestPlaygroundSavesItsDiagram(t *testing.T) {
	v := open(t, "#/playground/late-encoder-stream")
	v.clickAll(chartsFold, "Sequence", "Save as SVG")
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

func TestTheSequenceShowsAShortRunWholeAndEndsWithALongOne(t *testing.T) {
	v := afterRequests(t, 8)
	v.clickAll("Last step", chartsFold, "Sequence")
	v.Sees("plot", "Stream 0,")
	v.Sees("plot", "Stream 28,")
	v.sendRequests(10)
	v.Click("Last step")
	v.Sees("plot", "Stream 32,")
	v.Sees("plot", "Stream 68,")
}

func TestAPinnedRunIsShownBesideTheNextAlongTheCurve(t *testing.T) {
	v := open(t, "#/playground")
	v.clickAll("Send a request", "Send a request", "Send a request", chartsFold, "What if", "Pin this run")
	v.Wait(time.Second)
	v.Sees("curve-verdict", "95% of the saving")
	v.Sees("pinned", "No difference.")
	v.Type("Capacity", "16")
	v.Sees("settings", "512 bytes")
	v.Sees("first-difference", "stream 8")
	v.Sees("fold", "0 so far")
}

func TestTheCurveGivesNoAdviceWhileAMoveSetsTheCapacity(t *testing.T) {
	v := afterRequests(t, 3)
	v.playOut()
	v.dragCapacity("109")
	v.sendRequests(4)
	v.clickAll(chartsFold, "What if")
	v.Wait(time.Second)
	v.Sees("curve-verdict", "A move sets the capacity to 109")
	v.Sees("pinned-totals", "single-pass at 288, then 109")
	v.lacks(t, "curve-enough")
	v.Click("Remove the capacity moves")
	v.Wait(time.Second)
	v.Sees("curve-verdict", "95% of the saving")
	v.Sees("curve-enough", "95% at")
}

func TestAPinnedRunOutlastsAReload(t *testing.T) {
	v := afterRequests(t, 3)
	v.clickAll(chartsFold, "What if", "Pin this run")
	v.Choose("Max capacity", "4096")
	v.Wait(time.Second)
	want := v.Texts("pinned-totals")[0]
	v = reopened(t, v.host.Stored, v.host.Fragment)
	v.Sees("pinned-totals", want)
	v.Click("Unpin")
	v = reopened(t, v.host.Stored, v.host.Fragment)
	v.Sees("pinned-totals", "Nothing pinned")
}

func TestAReplayKeepsItsOriginalThroughALink(t *testing.T) {
	v := inspectAt(t, thrashed, "0")
	v.clickAll("Lifetimes", "Replay in the Playground")
	v.Choose("Max capacity", "4096")
	v.Wait(time.Second)
	route, _ := link.Parse(v.host.Fragment)
	v = open(t, v.host.Fragment)
	v.Sees("pinned-totals", "Pinned: Original encoder 32 bytes")
	v.Sees("curve-original", "original: 32")

	route.Text = strings.Replace(route.Text, "Its times: untimed", "Its times: 1.x", 1)
	open(t, route.Fragment()).Sees("note fault", "The original encoder's transcript, at the end of the text, is damaged.")
}
