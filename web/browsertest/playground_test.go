//go:build !js

package browsertest

import (
	"os"
	"strings"
	"testing"

	"github.com/qpacklab/qpacklab/internal/read/transcript"
	"github.com/qpacklab/qpacklab/internal/simulate"
	"github.com/qpacklab/qpacklab/internal/simulate/scenario"
	"github.com/qpacklab/qpacklab/internal/testkit/fixture"
)

// settles waits until the playground's clock has stopped.
func (p *tab) settles() {
	p.t.Helper()
	p.until(`() => document.querySelector("[aria-label=Play]").ariaPressed === "false"`)
}

func TestPlaygroundByClicksAlone(t *testing.T) {
	p := open(t, "#/playground")
	p.fill("Speed", "16×")

	p.click("Hold the encoder stream")
	p.click("Send a request")
	p.sees(".lane.waiting", "needs 4 inserts, has 0")
	p.settles()
	p.click("Release the encoder stream")
	p.lacks(".lane.waiting")
	p.settles()

	p.click("Insert")
	p.click("Insert it")
	p.click("Insert it")
	p.sees(".row.doomed", ":authority")
	p.click("Insert it")
	p.sees(".table.decoder .row.evicted", ":authority")
	p.settles()

	p.click("Hold the decoder stream")
	for range 7 {
		p.click("Insert it")
	}
	p.sees(".guide.fault", "which the decoder has not acknowledged")
	p.click("Do it anyway")
	p.sees(".guide", "Forced")
	p.settles()

	// A fork: this time the inserts are released before the section can block.
	p.click("First step")
	p.click("Release the encoder stream")
	p.settles()
	p.sees(".totals", "Blocked0 ms")
	p.click("Undo")
	p.click("Sequence")
	p.sees(".plot", "stream 0 waits")

	if overflow := p.MustEval(`() => { const m = document.querySelector("main"); return m.scrollHeight - m.clientHeight + document.documentElement.scrollHeight - innerHeight }`).Int(); overflow > 0 {
		t.Errorf("the page scrolls by %d pixels at 1366×768", overflow)
	}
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
	p.click("Run")
	p.click("Inspect its bytes")
	if got, want := p.MustElement(`[aria-label="Bytes"]`).MustProperty("value").Str(), transcript.Format(native.Conversation); got != want {
		t.Errorf("the browser's run is\n%s\nwant\n%s", got, want)
	}
}

func TestOnAPhoneThisStepOpensUnderItsSwitch(t *testing.T) {
	p := open(t, "#/playground/post-base?step=10")
	p.MustSetViewport(390, 844, 1, false)
	p.MustEval(`() => document.querySelector(".chart-bar").scrollIntoView({block: "center"})`)
	p.click("This step")
	if strays := p.MustEval(`() => {
		const box = (selector) => document.querySelector(selector).getBoundingClientRect();
		return [".encoding", ".meaning", ".outcome"].filter(part => box(part).top < box(".chart-bar").bottom || box(part).left !== box(".table").left).join();
	}`).Str(); strays != "" {
		t.Errorf("out of place: %s", strays)
	}
}

func TestAxeFindsNothingSeriousInARun(t *testing.T) {
	axe, err := os.ReadFile(fixture.Path(t, "bin/axe.min.js"))
	if err != nil {
		fixture.Missing(t, "axe-core, which make axe fetches")
	}
	p := open(t, linkTo("playground", "max-capacity 288\n"+strings.Repeat("request\nsettle\n", 5)+"hold encoder\nrequest")+"&step=999")
	p.MustEval(`source => void (0, eval)(source)`, string(axe))
	p.MustEval(`() => void document.head.insertAdjacentHTML("beforeend", "<style>* { transition: none !important }</style>")`)
	for _, panel := range []string{"Insert", "What if"} {
		p.click(panel)
		p.lacks("[data-leaving]")
		if found := p.MustEval(audit).Str(); found != "" {
			t.Errorf("with %s open:\n%s", panel, found)
		}
	}
}
