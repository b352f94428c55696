//go:build !js

package browsertest

import (
	"strings"
	"testing"

	"github.com/go-rod/rod/lib/input"
)

func (p *tab) sendRequests(n int) {
	p.t.Helper()
	for range n {
		p.click("Send a request")
	}
}

func (p *tab) hasEvictions(n int) {
	p.t.Helper()
	p.until(`n => document.querySelector("[data-evictions]").dataset.evictions == n`, n)
}

func (p *tab) headersHold(text string) {
	p.t.Helper()
	p.until(`text => document.querySelector("textarea[aria-label=Headers]").value.includes(text)`, text)
}

func (p *tab) isPlaying(playing bool) {
	p.t.Helper()
	p.until(`playing => document.querySelector("[aria-label=Play]").ariaPressed === String(playing)`, playing)
}

func TestOneSendSendsWhatIsShown(t *testing.T) {
	p := open(t, "#/playground")
	p.headersHold("/item/7")
	p.sendRequests(1)
	p.sees(".table.encoder [data-entry]", "/item/7")
	p.headersHold("/shop.css")

	p.MustElement("[aria-label=Headers]").MustSelectAllText().MustInput("x-mine: typed")
	p.sendRequests(1)
	p.sees(".table.encoder [data-entry]", "x-mine: typed")
	p.headersHold("x-mine: typed")
	if table := p.text(".table.encoder"); strings.Contains(table, "/shop.css") {
		t.Errorf("a request that was not shown was sent:\n%s", table)
	}
	p.click("Use the shop's requests")
	p.headersHold("/img/7.avif")
	p.KeyActions().Press(input.ControlLeft).Type(input.KeyZ).MustDo()
	p.headersHold("x-mine: typed")
	p.MustReload()
	p.ready()
	p.headersHold("x-mine: typed")
	p.until(`() => !JSON.stringify(localStorage).includes("x-mine")`)
}

func TestSixInstantSendsEvictAndEachHasItsPrice(t *testing.T) {
	p := open(t, "#/playground")
	p.hasEvictions(0)
	p.MustEval(`() => { for (let i = 0; i < 6; i++) document.querySelector("[aria-label='Send a request']").click() }`)
	p.hasEvictions(10)
	p.sees(".priced.gone", "Sent again for stream")
	p.sees(".priced.gone", "Never needed again")
}

func TestAHeldTableSaysWhatHoldsIt(t *testing.T) {
	p := open(t, "#/playground")
	p.click("Hold the decoder stream")
	p.sendRequests(6)
	p.hasEvictions(0)
	p.sees(".room.blocked", "Stream 0 needs entry 0 until its section is acknowledged, and the decoder stream is held.")
}

func TestAFrozenTableShowsTheEntryInTheWayAndItsRelease(t *testing.T) {
	p := open(t, "#/playground")
	p.fill("Max capacity", "700")
	p.click("Hold the decoder stream")
	p.sendRequests(14)
	p.click("Last step")
	p.click("What if")
	p.until(`() => {
		const box = selector => document.querySelector(selector)?.getBoundingClientRect();
		const row = box(".encoder .row.noted"), rows = box(".encoder .rows");
		const pills = [...document.querySelectorAll(".lane.decoder .pill")].map(e => e.getBoundingClientRect());
		return row && row.top >= rows.top && row.bottom <= rows.bottom && box(".lane.decoder .release").right <= box(".wire").right + 1 &&
			pills.length == 2 && pills[0].right <= pills[1].left;
	}`)
}

func TestOnAPhoneReleaseStaysInViewWithWhatIf(t *testing.T) {
	p := open(t, "#/playground")
	p.MustSetViewport(390, 844, 1, true)
	const inView = `selector => {
		const box = document.querySelector(selector)?.getBoundingClientRect();
		return box?.height > 0 && box.top >= 0 && box.bottom <= document.querySelector(".controls").getBoundingClientRect().top;
	}`
	p.until(inView, ".lane-holds .hold")
	p.click("Hold encoder stream")
	p.sendRequests(1)
	p.click("What if")
	p.until(inView, ".curve")
	p.until(inView, ".lane-holds .release")
}

func TestAReloadKeepsTheRunAndUndoTakesBackOneMove(t *testing.T) {
	p := open(t, "#/playground")
	p.fill("Speed", "0.5×")
	p.sendRequests(3)
	wait := p.MustWaitNavigation()
	p.MustEval(`() => { document.querySelector("[aria-label='Send a request']").click(); location.reload() }`)
	wait()
	p.ready()
	p.headersHold("/item/8")
	p.click("Undo")
	p.headersHold("/cart")
	p.hasEvictions(4)
}

func TestBackReturnsToTheRunThatWasReplaced(t *testing.T) {
	p := open(t, "#/playground")
	p.sendRequests(3)
	for _, clicks := range [][2]string{{"Scenarios", "Plain eviction"}, {"Run", "New"}} {
		p.click(clicks[0])
		p.click(clicks[1])
		p.headersHold("/item/7")
		p.MustEval(`() => history.back()`)
		p.headersHold("/cart")
		p.hasEvictions(4)
	}
}

func TestSpacePausesAfterAClickAndPressesAfterATab(t *testing.T) {
	p := open(t, "#/playground")
	p.fill("Speed", "0.5×")
	p.click("Options")
	p.click("Steady flow") // It keeps the clock running, however slow the machine is.
	p.sendRequests(1)
	p.Keyboard.MustType(input.Space)
	p.isPlaying(false)
	p.click("Steady flow")
	p.click("Run")
	p.click("New")

	p.sendRequests(1)
	p.Keyboard.MustType(input.Space)
	p.headersHold("/shop.css")
	p.MustElement("[aria-label=Headers]").MustFocus()
	p.Keyboard.MustType(input.Tab, input.Space)
	p.headersHold("/img/7.avif")
}

func TestCtrlZUndoesOutsideTextBoxes(t *testing.T) {
	p := open(t, "#/playground")
	p.sendRequests(3)
	p.KeyActions().Press(input.ControlLeft).Type(input.KeyZ).MustDo()
	p.hasEvictions(0)
	p.KeyActions().Press(input.ControlLeft, input.ShiftLeft).Type(input.KeyZ).MustDo()
	p.hasEvictions(4)

	p.MustElement("[aria-label=Headers]").MustInput("0")
	p.KeyActions().Press(input.ControlLeft).Type(input.KeyZ).MustDo()
	p.hasEvictions(4)
}

func TestFieldsAreWholeOnAProjector(t *testing.T) {
	p := open(t, "#/playground")
	p.MustSetViewport(1024, 768, 1, false)
	p.sendRequests(6)
	p.click("Last step")
	for _, click := range []string{"Last step", "Lifetimes", "Lifetimes", "What if", "What if", "Present"} {
		p.click(click)
		p.until(`() => {
			const fields = [...document.querySelectorAll("[data-entry] .field, [data-entry] .value")].filter(e => e.checkVisibility());
			const main = document.querySelector("main");
			return fields.length > 0 && fields.every(e => e.scrollWidth <= e.clientWidth + 1) &&
				main.scrollHeight <= main.clientHeight && main.scrollWidth <= main.clientWidth && document.documentElement.scrollHeight <= innerHeight;
		}`)
	}
}

func TestThePlaygroundCanBePresented(t *testing.T) {
	p := open(t, "#/playground")
	p.click("Present")
	p.until(`() => !document.querySelector(".top").checkVisibility() && parseFloat(getComputedStyle(document.querySelector(".guide p")).fontSize) >= 18`)
	p.Keyboard.MustType(input.KeyR)
	p.sees("[data-entry]", "/item/7")
	p.until(`() => location.hash.includes("present=1")`)
	p.Keyboard.MustType(input.Escape)
	p.lacks(".presenting")
}

func TestACaptionDoesNotOutliveItsMove(t *testing.T) {
	p := open(t, "#/playground/plain-eviction?step=3")
	p.sees(".guide", "Three inserts nearly fill the table.")
	p.click("Last step")
	p.sees(".guide", "The scenario has ended.")
	p.click("First step")
	p.click("Hold the decoder stream")
	p.until(`() => !document.querySelector(".guide").textContent.includes("Three inserts")`)
}

func TestThePlaygroundIsMovedByHand(t *testing.T) {
	p := open(t, "#/playground")
	p.click("Hold the encoder stream")
	p.sendRequests(1)
	p.click("Last step")
	p.sees(".lane.waiting", "needs 4 inserts")
	p.still()
	p.dragTo(".lane.encoder .portable", p.spot(".lane.encoder .track", 1, 0.5))
	p.sees(".table.decoder [data-entry]", "cart=0")
	p.click("Last step")

	p.still()
	p.dragTo(".capacity-handle > i", p.spot(".capacity-handle", 0.4, 0.5))
	p.hasEvictions(2)

	p.click("Compose")
	p.still()
	p.dragTo(".base-handle", p.spot(".table.encoder .sheet", 0.8, 0))
	p.sees(".base-handle", "Base 2")
	p.sees(".choice", "↓1")
}

// still waits until nothing slides, so that it can be grasped.
func (p *tab) still() {
	p.t.Helper()
	p.until(`() => !document.getAnimations().some(a => a instanceof CSSTransition)`)
}

func TestACaptureIsReplayedBesideItsEncoder(t *testing.T) {
	p := open(t, "#/inspect?example=chromium")
	p.click("Connection")
	p.click("Replay in the Playground")
	p.sees(".in-playground .pinned-totals", "Pinned: Original encoder")
	p.sees(".curve-verdict", "95% of the saving")
	p.click("Pin this run")
	p.sees(".pinned", "No difference.")
	p.dragTo(".curve-now", p.spot(".curve-handle", 0.2, 0.5))
	p.sees(".pinned", "First difference: stream")
}
