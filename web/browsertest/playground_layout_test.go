//go:build !js

package browsertest

import (
	"os"
	"strings"
	"testing"

	"github.com/go-rod/rod/lib/input"

	"github.com/qpacklab/qpacklab/internal/testkit/fixture"
)

// fullTable is a link to the end of a run that has evicted, and in which a stream is blocked.
var fullTable = linkTo("playground",
	"max-capacity 288\nstrategy single-pass\n"+strings.Repeat("request\nsettle\n", 5)+"hold encoder\nrequest") + "&step=999"

// playgroundFits is true if the page does not scroll, and Send, the hint, the holds and the stage are all in view.
const playgroundFits = `() => {
	const foot = document.querySelector(".controls").getBoundingClientRect().top, page = document.documentElement;
	const inView = selector => {
		const box = document.querySelector(selector).getBoundingClientRect();
		return box.height > 0 && box.top >= 0 && box.bottom <= foot && box.left >= 0 && box.right <= innerWidth;
	};
	return page.scrollHeight <= innerHeight && page.scrollWidth <= innerWidth &&
		["[aria-label='Send a request']", ".guide p", ".lane.encoder .button", ".lane.decoder .button", "[data-table=encoder]", ".caption"].every(inView);
}`

// panels returns where the stage's panels lie.
const panels = `() => JSON.stringify([...document.querySelectorAll(".stage > section")].map(e => e.getBoundingClientRect()))`

// unfolding opens all that the Playground folds away.
var unfolding = []string{"What evictions cost", "Insert or compose by hand", "Network", "Scenario as text", "Charts and what-if", "What if"}

// unfold presses a button of the left panel, wherever that has scrolled to.
func (p *tab) unfold(name string) {
	p.MustEval(`name => [...document.querySelectorAll(".side button")].find(e => e.textContent.startsWith(name)).click()`, name)
}

func TestThePlaygroundFitsEveryScreenAndItsPanelsStayPut(t *testing.T) {
	p := open(t, fullTable)
	for _, size := range [][2]int{{390, 844}, {1024, 768}, {1920, 1080}, {1366, 768}} {
		p.MustSetViewport(size[0], size[1], 1, false)
		p.until(playgroundFits)
	}
	before := p.MustEval(panels).Str()
	for _, name := range unfolding {
		p.unfold(name)
		if after := p.MustEval(panels).Str(); after != before {
			t.Errorf("%s moves the panels from %s to %s", name, before, after)
		}
	}
	p.sees(".curve-verdict", "95% of the saving")
	p.dragTo(".curve-handle", p.spot(".curve-handle", 0.1, 0.5))
	p.until(`() => !document.querySelector(".settings summary").textContent.includes("288")`)

	p.Keyboard.MustType(input.KeyP)
	p.until(`() => !document.querySelector(".top").checkVisibility() && location.hash.includes("present=1")`)
	p.until(playgroundFits)
}

func TestAxeFindsNothingSeriousInARun(t *testing.T) {
	axe, err := os.ReadFile(fixture.Path(t, "bin/axe.min.js"))
	if err != nil {
		fixture.Missing(t, "axe-core, which make axe fetches")
	}
	p := open(t, fullTable)
	p.MustEval(`source => void (0, eval)(source)`, string(axe))
	p.MustEval(`() => void document.head.insertAdjacentHTML("beforeend", "<style>* { transition: none !important; animation: none !important }</style>")`)
	for _, name := range unfolding {
		p.unfold(name)
	}
	p.sees(".curve-verdict", "95% of the saving")
	p.lacks("[data-leaving]")
	if found := p.MustEval(audit).Str(); found != "" {
		t.Error(found)
	}
}
