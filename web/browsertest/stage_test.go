//go:build !js

package browsertest

import (
	"encoding/hex"
	"fmt"
	"strings"
	"testing"

	"github.com/go-rod/rod/lib/input"
	"github.com/go-rod/rod/lib/proto"
	"github.com/google/go-cmp/cmp"

	"github.com/qpacklab/qpacklab/internal/testkit/fixture"
)

const lateInsert = "max-capacity 256\nmax-blocked 1\nstream 4: 02 00 80\nencoder: 3f e1 01 41 61 01 31\ndecoder: 84"

func TestStepsBothWaysThroughABlockedStream(t *testing.T) {
	p := open(t, "#/inspect")
	p.fill("Bytes", lateInsert)
	p.atStep(0)
	p.click("Next step")
	p.sees(".lane.waiting", "needs 1 insert, has 0")
	for range 3 {
		p.click("Next step")
	}
	p.sees(".meaning", "Stream unblocked")
	p.lacks(".lane.waiting")
	p.click("Previous step")
	p.sees(".lane.waiting", "blocked")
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

// The same element slides: halfway through its transition it lies between its two places.
func TestARowMovesForwardsAndBackwards(t *testing.T) {
	p := open(t, "#/inspect?example=appendix-b&step=7")
	const slide = `label => {
		const row = document.querySelector(".row[data-key='encoder 0']"), top = () => row.getBoundingClientRect().top;
		document.getAnimations().forEach(a => a.finish());
		const start = top();
		document.querySelector("[aria-label='" + label + "']").click();
		const slide = row.getAnimations().find(a => a.transitionProperty === "translate");
		slide.pause();
		slide.currentTime = slide.effect.getTiming().duration / 3;
		const during = top();
		slide.finish();
		return [start, during, top()];
	}`
	for label, sign := range []float64{-1, 1} {
		tops := p.MustEval(slide, []string{"Next step", "Previous step"}[label]).Arr()
		if start, during, end := sign*tops[0].Num(), sign*tops[1].Num(), sign*tops[2].Num(); start >= during || during >= end {
			t.Errorf("move %d: the row is at %v", label, tops)
		}
	}
}

// Indices lie over the rows, not in them. Each must be level with the entry that it means.
func TestEveryIndexIsBesideItsEntry(t *testing.T) {
	const strays = `() => {
		const strays = [], middle = (box) => box.top + box.height / 2;
		let checked = 0;
		for (let step = 0; step < 130; step++) {
			document.querySelector("[aria-label='Next step']").click();
			document.getAnimations().forEach(a => a.finish());
			for (const table of document.querySelectorAll(".table")) {
				const line = table.querySelector(".count:is(.base, .insert-count):not([data-leaving])"), from = Number(line?.textContent.match(/\d+$/));
				const rows = [...table.querySelectorAll(".row:not([data-leaving])")];
				for (const run of table.querySelectorAll(".index > span")) for (const found of run.textContent.matchAll(/.+/g)) {
					const range = document.createRange(), index = Number(found[0].match(/\d+/));
					range.setStart(run.firstChild, found.index);
					range.setEnd(run.firstChild, found.index + 1);
					const row = rows.find(r => Math.abs(middle(r.getBoundingClientRect()) - middle(range.getBoundingClientRect())) < 2);
					const entry = found[0][0] === "↓" ? from + index : from - 1 - index;
					checked++;
					if (row?.querySelector(".absolute").textContent !== String(entry)) strays.push("step " + step + ": " + found[0]);
				}
			}
		}
		return checked > 50 ? strays.join() : "too few indices";
	}`
	for _, fragment := range []string{"example=appendix-b", "example=chromium", "example=chromium&step=500"} {
		if got := open(t, "#/inspect?"+fragment).MustEval(strays).Str(); got != "" {
			t.Errorf("%s: %.200s", fragment, got)
		}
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
		got := p.MustEval(`() => [...document.querySelectorAll(".decoder .capacity span:not([data-leaving] *)")].map(e => e.dataset.link).join(" ")`).Str()
		if got != strings.Join(want, " ") {
			t.Errorf("step %d: %s\nwant %s", step, got, want)
		}
	}
}

// A screen reader scrolls with no wheel, key or pointer.
func TestRowsAreDrawnWhereAListIsScrolledAfterAGlide(t *testing.T) {
	p := open(t, "#/inspect?example=chromium&step=300")
	p.until(`() => document.querySelector(".steps .rows").scrollTop > 0`)
	p.MustEval(`async () => {
		const list = document.querySelector(".steps .rows");
		for (let i = 0; i < 10; i++) await new Promise(requestAnimationFrame);
		document.querySelector("[aria-label='Next step']").click();
		await new Promise((resolve) => list.addEventListener("scrollend", () => list.scrollTop === parseInt(list.dataset.scrollTo) && resolve()));
		list.scrollTop = 0;
	}`)
	p.sees(".steps", "Set capacity")
}

func TestTheBitsOfAByteStayOnOneLine(t *testing.T) {
	p := open(t, "#/inspect")
	fewestBits := map[string]int{
		"stream 0: 00 00 d1": 8, "encoder: 3f 7f 41 61 00\nstream 0: 02 00 80": 8,
		"stream 0: 00 00 ff 7f": 16, "encoder: 3f 7f": 16, "encoder: 3f ff ff ff ff ff 0f": 16, "stream 0: 00 00 5f ff 7f 00": 16,
	}
	for _, width := range []int{1366, 1100, 1021, 800, 761, 390, 320} {
		p.MustSetViewport(width, 768, 1, false)
		for text, fewest := range fewestBits {
			for _, view := range []string{"tables", "decoded"} {
				p.show(linkTo("inspect", text) + "&step=99&view=" + view)
				if fault := p.MustEval(`fewest => {
				const cells = [...document.querySelectorAll(".bits .cells > *")].map(e => e.getBoundingClientRect());
				const edge = document.querySelector(".encoding, .decoded-detail").getBoundingClientRect().right;
				const stray = cells.findIndex((c, i) => c.right > edge || i % 8 > 0 && (c.top !== cells[i - 1].top || c.left <= cells[i - 1].left));
				return cells.length < fewest ? "too few bits" : stray < 0 ? "" : "bit " + stray;
			}`, fewest).Str(); fault != "" {
					t.Errorf("%q at %d pixels: %s", text, width, fault)
				}
			}
		}
	}
}

func TestReducedMotionStillsTheStage(t *testing.T) {
	p := open(t, "#/inspect?example=appendix-b&step=3")
	const moving = `() => { document.querySelector("[aria-label='Next step']").click(); return document.getAnimations().length }`
	if p.MustEval(moving).Int() == 0 {
		t.Error("nothing moves by default")
	}
	p.MustEval(`() => document.getAnimations().forEach(a => a.finish())`)
	still := proto.EmulationSetEmulatedMedia{Features: []*proto.EmulationMediaFeature{{Name: "prefers-reduced-motion", Value: "reduce"}}}
	if err := still.Call(p); err != nil {
		t.Fatal(err)
	}
	if n := p.MustEval(moving).Int(); n > 0 {
		t.Errorf("%d animations run", n)
	}
}

func TestPointingAtARowLightsItsBytesAndField(t *testing.T) {
	p := open(t, "#/inspect?example=appendix-b&step=7")
	p.MustElement(".row[data-key='decoder 0']").MustHover()
	p.sees(".strip [data-lit]", "10")
	p.sees(".line[data-lit]", ":authority")
	p.sees(".step[data-lit]", "Insert 0")
	p.sees(".encoder .row[data-lit]", ":authority")
}

func TestMarkupInAFieldStaysText(t *testing.T) {
	const markup = `"><img src=x onerror=alert(1)></textarea>`
	p := open(t, "#/inspect")
	p.fill("Bytes", "# "+markup+"\nencoder: 3f e1 01 41 61 29 "+hex.EncodeToString([]byte(markup))+"\nstream 0: 02 00 80")
	p.click("Last step")
	for _, place := range []string{".row", ".line", ".step"} {
		p.sees(place, markup)
	}
	p.lacks("img")
}

func TestAFaultIsShownAtItsBit(t *testing.T) {
	p := open(t, "#/inspect")
	p.fill("Bytes", "stream 0: 00 00 d1 ff 24")
	p.click("Tables")
	p.sees(".meaning", "QPACK_DECOMPRESSION_FAILED")
	p.sees(".encoding", "Stream 0, byte 3")
	p.sees(".culprit", "1")
	p.click("Previous step")
	p.sees(".line.current", ":method: GET")
}

func TestChromiumsRequestsDecodeInThePage(t *testing.T) {
	p := open(t, "#/inspect")
	p.fill("Bytes", string(fixture.Read(t, "assets/examples/02-chromium.txt")))
	var got, want []string
	for _, line := range p.MustEval(`() => {
		const lines = [], stage = document.querySelector("[data-step]");
		for (let i = 1; i < stage.dataset.steps; i++) {
			document.querySelector("[aria-label='Next step']").click();
			const line = document.querySelector("button.line.current");
			if (line) lines.push(document.querySelector(".encoding h2").textContent.split(",")[0] + " " + line.textContent);
		}
		return lines;
	}`).Arr() {
		got = append(got, line.Str())
	}
	for _, section := range fixture.Sections(fixture.Read(t, "testdata/captures/b-chromium.headers.txt"), "client") {
		for _, f := range section.Fields {
			want = append(want, strings.Join([]string{"Stream", section.Stream, f.Name + ":", f.Value}, " "))
		}
	}
	if diff := cmp.Diff(want, got); diff != "" || len(want) == 0 {
		t.Error(diff)
	}
}
