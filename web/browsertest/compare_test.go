//go:build !js

package browsertest

import (
	"testing"

	"github.com/go-rod/rod/lib/input"
)

func TestRunsAComparison(t *testing.T) {
	p := open(t, "#/compare")
	p.sees(".protocol.series-4", "No request waits")
	p.click("/css/print.css")
	p.sees(".protocol.series-4", "12 requests wait")
	p.sees(".headline", "Over 100 seeds")
	p.click("Best seed for default")
	p.sees(".entrant.series-0", "for the lost stream")
	p.fill("Headers", ":method: GET\na: 1\n\n:method: GET\n:path: /\n")
	p.fill("Loss", "0")
	p.sees(".entrant.series-1", "11 bytes")
	p.click("Settings")
	p.sees(".product", "11 B")
	p.lacks(".sweeping")
	p.click("static")
	p.MustElement(`.point.featured[aria-label^="static at capacity 512,"]`).MustFocus()
	p.Keyboard.MustType(input.Enter)
	p.until(`() => location.hash.startsWith("#/playground") && document.querySelector("[data-steps]")?.dataset.steps > 0`)
	p.until(`() => document.querySelector("[aria-label='Max capacity']").value === "512"`)
}

func TestALinkAboutSeedsOpensAtThem(t *testing.T) {
	p := open(t, "#/compare/strategies?v=1&lists=chromium&seed=9")
	p.until(`() => { const box = document.querySelector(".headline").getBoundingClientRect(); return box.top > 0 && box.bottom < innerHeight; }`)
}

func TestATermOpensItsMeaningInView(t *testing.T) {
	p := open(t, "#/inspect")
	for _, width := range []int{1366, 390} {
		p.MustSetViewport(width, 768, 1, false)
		p.MustElement(`.term[href$="/relative-index"]`).MustClick()
		p.sees(".definition.marked", "Relative index")
		p.until(`() => { const box = document.querySelector(".marked").getBoundingClientRect(); return box.top >= 0 && box.bottom <= innerHeight; }`)
		p.MustNavigateBack()
		p.lacks(".marked")
	}
}
