//go:build !js

package browsertest

import (
	"encoding/hex"
	"fmt"
	"strconv"
	"strings"
	"testing"

	"github.com/go-rod/rod/lib/input"
)

const lateInsert = "max-capacity 256\nmax-blocked 1\nstream 4: 02 00 80\nencoder: 3f e1 01 41 61 01 31\ndecoder: 84"

func TestStepsBothWaysThroughABlockedStream(t *testing.T) {
	p := open(t, "#/inspect")
	p.fill("Bytes", lateInsert)
	p.atStep(0)
	p.click("Next step")
	p.sees(".lane.closed", "Waits for entry 0")
	for range 3 {
		p.click("Next step")
	}
	p.sees(".meaning", "Stream unblocked")
	p.lacks(".lane.closed")
	p.click("Previous step")
	p.sees(".lane.open", "Has its entries")
	p.click("Last step")
	p.atStep(6)
	p.click("First step")
	p.fill("Speed", "16×")
	p.click("Play")
	p.atStep(6)
}

func TestKeyboardDrivesTheStage(t *testing.T) {
	p := open(t, "#/inspect")
	for _, c := range []struct {
		key  input.Key
		step int
	}{{input.ArrowRight, 1}, {input.End, 15}, {input.BracketLeft, 12}, {input.ArrowLeft, 11}, {input.Home, 0}} {
		p.Keyboard.MustType(c.key)
		p.atStep(c.step)
	}
	p.MustElement(".step.current").MustFocus()
	p.Keyboard.MustType(input.ArrowDown)
	p.until(`() => document.activeElement.matches(".step.current") && document.activeElement.textContent.includes("/index.html")`)
}

func TestTypingKeepsTheCaret(t *testing.T) {
	p := open(t, "#/inspect")
	p.fill("Bytes", "stream 0: 00 00  c1")
	p.MustElement("textarea").MustEval(`function () { this.focus(); this.setSelectionRange(16, 16) }`)
	p.Keyboard.MustType(input.KeyD, input.Digit1)
	p.sees(".decoded-list", ":method: GET")
	if got := p.MustElement("textarea").MustProperty("value").Str(); got != "stream 0: 00 00 d1 c1" {
		t.Errorf("the box holds %q", got)
	}
}

// A leap gives the bars' elements to other entries, and the steps after it go on from there.
func TestTheCapacityBarsShowTheirEntriesAfterLeaps(t *testing.T) {
	p := open(t, "#/inspect")
	p.fill("Bytes", longTranscript(4000))
	p.until(`() => document.querySelector(".stage[data-steps]")?.dataset.steps > 3990`)
	const held = 4096 / 39
	for _, step := range []int{3000, 3030, 2000, 1965, 1930, 500, 3990} {
		p.fill("Step", fmt.Sprint(step))
		var want []string
		inserts := (step + 9) / 10
		for a := max(0, inserts-held); a < inserts; a++ {
			want = append(want, fmt.Sprint("e", a))
		}
		got := p.MustEval(`() => [...document.querySelectorAll(".decoder .segments span:not([data-leaving])")].map(e => e.dataset.link).join(" ")`).Str()
		if got != strings.Join(want, " ") {
			t.Errorf("step %d: %s\nwant %s", step, got, want)
		}
	}
}

// A screen reader scrolls with no wheel, key or pointer.
func TestTheTablesScrollTogetherAndDrawTheirRows(t *testing.T) {
	p := open(t, "#/inspect?example=chromium&step=305")
	p.sees("[data-table=decoder] .fresh", ":path")
	p.until(`() => [...document.querySelectorAll("[data-table] .rows")].every(e => e.scrollTop > 0 && e.scrollTop === parseInt(e.dataset.scrollTo))`)
	p.MustEval(`async () => {
		for (let i = 0; i < 3; i++) await new Promise(requestAnimationFrame);
		document.querySelector("[data-table=encoder] .rows").scrollTop = 0;
	}`)
	p.until(`() => document.querySelector("[data-table=decoder] .rows").scrollTop === 0`)
	p.sees("[data-table=decoder] [data-entry='0']", ":authority")
}

// The tables of this example are several times as tall as their panels.
func TestAReferenceAndItsBaseLineAreBothInView(t *testing.T) {
	const inView = `() => {
		const sees = (element) => {
			const box = element.getBoundingClientRect();
			return element.contains(document.elementFromPoint(box.left + 8, box.top + box.height / 2)) && box;
		};
		const target = document.querySelector(".target");
		if (!target) return true;
		const twins = [...document.querySelectorAll("[data-entry='" + target.dataset.entry + "']")].map(sees);
		return twins.length === 2 && twins[0] && twins[0].top === twins[1].top && !!sees(document.querySelector(".count.base > *"));
	}`
	p := open(t, "#/inspect?example=chromium&step=306")
	p.MustEval(`() => void document.head.insertAdjacentHTML("beforeend", "<style>* { transition: none !important }</style>")`)
	for _, size := range [][2]int{{1366, 768}, {390, 844}} {
		p.MustSetViewport(size[0], size[1], 1, false)
		for step := 307; step < 326; step++ {
			p.fill("Step", strconv.Itoa(step))
			p.until(inView)
		}
	}
	// Of 40 entries, Base 20 and post-base index 19 name the last.
	p.show(linkTo("inspect", "max-capacity 4096\nencoder: 3f e1 1f"+strings.Repeat(" 41 61 01 31", 40)+"\nstream 0: 29 93 1f 04") + "&step=42")
	p.sees(".below .target", "↓19")
	p.until(inView)
}

func TestPointingAtARowLightsItsBytesAndStep(t *testing.T) {
	p := open(t, "#/inspect?example=appendix-b&step=7")
	p.MustElement("[data-table=decoder] [data-entry='0']").MustHover()
	p.sees(".strip [data-lit]", "10")
	p.sees(".step[data-lit]", "Insert 0")
	p.sees(".encoder .row[data-lit]", ":authority")
}

func TestMarkupInAFieldStaysText(t *testing.T) {
	const markup = `"><img src=x onerror=alert(1)></textarea>`
	p := open(t, "#/inspect")
	p.fill("Bytes", "# "+markup+"\nencoder: 3f e1 01 41 61 29 "+hex.EncodeToString([]byte(markup))+"\nstream 0: 02 00 80")
	p.click("Last step")
	for _, place := range []string{".row", ".step"} {
		p.sees(place, markup)
	}
	p.lacks("img")
}
