//go:build !js

package browsertest

import (
	"testing"

	"github.com/go-rod/rod/lib/proto"
)

func TestFromACaptureToItsCapacityCurve(t *testing.T) {
	p := open(t, "#/inspect?capture=chromium")
	p.click("What if…")
	p.sees(".verdict", "from Inspect, with their timing")
	p.sees(".headline", "gets 95% of the saving")
	p.sees(".pinned-totals", "Pinned: Original encoder")
	p.sees(".curve-original", "original: ")

	p.click("95% at ")
	p.until(`() => document.querySelector(".curve-enough").textContent.replace(/95% at |,/g, "") === document.querySelector("[aria-label='Max capacity']").value`)
	p.click("Pin this run")
	p.sees(".pinned", "No difference")

	// Dragging to the left end leaves no table, and so nothing to evict or to wait for.
	box := p.MustElement(".curve input").MustShape().Box()
	p.Mouse.MustMoveTo(box.X+box.Width/2, box.Y+box.Height/3).MustDown(proto.InputMouseButtonLeft)
	p.Mouse.MustMoveTo(box.X+1, box.Y+box.Height/3).MustUp(proto.InputMouseButtonLeft)
	p.sees(".curve-readout.curve-bytes", "10,816")
	p.sees(".curve-readout.curve-waiting", "Waiting0 ms")
	p.sees(".first-difference", "stream 0")
}

// A replay of this length is made in several slices.
func TestALongReplayReachesThePlayground(t *testing.T) {
	p := open(t, "#/inspect")
	p.fill("Bytes", longTranscript(4000))
	p.sees("[data-status=ok]", "sections decoded")
	p.click("Lifetimes")
	p.click("Replay in the Playground")
	p.sees("#app.in-playground", "From Inspect: 400 lists")
	p.until(`() => !document.querySelector(".notices p")`)
}
