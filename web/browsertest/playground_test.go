//go:build !js

package browsertest

import (
	"testing"

	"github.com/go-rod/rod/lib/input"

	"github.com/qpacklab/qpacklab/internal/read/transcript"
	"github.com/qpacklab/qpacklab/internal/simulate"
	"github.com/qpacklab/qpacklab/internal/simulate/scenario"
)

func (p *tab) sendRequests(n int) {
	p.t.Helper()
	for range n {
		p.Keyboard.MustType(input.KeyR)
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

func TestThePlaygroundIsMovedByHand(t *testing.T) {
	p := open(t, linkTo("playground", "max-capacity 288\nstrategy single-pass\nhold encoder\nrequest")+"&step=999")
	p.sees(".lane.closed", "Waits for entry 3")
	p.dragTo(".lane.encoder .packet[data-drag]", p.spot(".lane.encoder .track", 1, 0.5))
	p.sees("[data-table=decoder] [data-entry]", "cart=0")
	p.click("Last step")

	p.dragTo("[aria-label='Table capacity']", p.spot("[aria-label='Table capacity']", 0.4, 0.5))
	p.hasEvictions(2)
	p.click("Last step")

	p.click("Insert or compose by hand")
	p.click("Compose")
	p.dragTo(".base-handle", p.spot("[data-table=encoder] .sheet", 0.8, 0))
	p.sees(".base-handle", "Base 2")
	p.sees(".choice", "↓1")
}

func TestThePlaygroundsKeys(t *testing.T) {
	p := open(t, "#/playground")
	p.sendRequests(3)
	p.hasEvictions(4)
	p.KeyActions().Press(input.ControlLeft).Type(input.KeyZ).MustDo()
	p.hasEvictions(0)
	p.KeyActions().Press(input.ControlLeft, input.ShiftLeft).Type(input.KeyZ).MustDo()
	p.hasEvictions(4)

	// Space presses a button that Tab has reached.
	p.MustElement("[aria-label=Headers]").MustFocus()
	p.Keyboard.MustType(input.Tab, input.Space)
	p.headersHold("/item/8")

	// After a click it plays or pauses instead. The flow keeps the clock running, however slow the machine is.
	p.click("Network")
	p.click("Steady flow")
	p.until(`() => document.querySelector("[aria-label=Play]").ariaPressed === "true"`)
	p.Keyboard.MustType(input.Space)
	p.until(`() => document.querySelector("[aria-label=Play]").ariaPressed === "false"`)
	p.sees("[aria-pressed=true]", "Steady flow")
}

func TestThePlaygroundOutlastsBackAndAReload(t *testing.T) {
	p := open(t, "#/playground")
	p.sendRequests(3)
	p.click("Scenarios")
	p.click("Plain eviction")
	p.headersHold("/item/7")
	p.MustEval(`() => history.back()`)
	p.headersHold("/cart")

	p.click("What evictions cost")
	p.fill("Headers", "x-mine: typed")
	wait := p.MustWaitNavigation()
	p.MustEval(`() => { document.querySelector("[aria-label='Send a request']").click(); location.reload() }`)
	wait()
	p.ready()
	p.headersHold("x-mine: typed")
	p.sees(".priced", "x-mine: typed")
	p.until(`() => !JSON.stringify(localStorage).includes("x-mine")`)
}

func TestPlaygroundRunsAsTheCommandLineDoes(t *testing.T) {
	builtIn, _ := scenario.Find("lossy-visit")
	s, err := scenario.Parse(builtIn.Text)
	if err != nil {
		t.Fatal(err)
	}
	native, err := simulate.Run(s)
	if err != nil {
		t.Fatal(err)
	}
	p := open(t, "#/playground/lossy-visit?v=1&step=0")
	p.click("Scenarios")
	p.click("Inspect its bytes")
	if got, want := p.MustElement(`[aria-label="Bytes"]`).MustProperty("value").Str(), transcript.Format(native.Conversation); got != want {
		t.Errorf("the browser's run is\n%s\nwant\n%s", got, want)
	}
}
