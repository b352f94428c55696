//go:build !js

package browsertest

import (
	"strings"
	"testing"
)

// settle waits until the view has heard the height of its tables, and ends all motion.
func (p *tab) settle() {
	p.t.Helper()
	p.until(`() => [...document.querySelectorAll("[data-table] .rows")].every(e => e.dataset.scrollTo.endsWith(" " + e.clientHeight))`)
	p.MustEval(`() => document.getAnimations().forEach(a => a.effect.getTiming().iterations === Infinity || a.finish())`)
}

// stageFaults lists what is wrong with the stage as it is laid out.
const stageFaults = `() => {
	const faults = [], box = selector => document.querySelector(selector).getBoundingClientRect(), page = document.documentElement;
	if (page.scrollHeight > innerHeight || page.scrollWidth > innerWidth) faults.push("the page scrolls");
	for (const panel of document.querySelectorAll(".stage > section")) {
		const { top, bottom, height } = panel.getBoundingClientRect();
		if (top < 0 || bottom > innerHeight || height < 60) faults.push(panel.ariaLabel + " is out of view");
	}
	if (!document.querySelector("[data-sentence]").innerText) faults.push("nothing is explained");
	if (innerWidth >= 600 && Math.abs(box(".stage > .encoder").width - box(".stage > .decoder").width) > 1) faults.push("the tables differ in width");
	for (const row of document.querySelectorAll("[data-table=encoder] [data-entry]")) {
		const twin = document.querySelector("[data-table=decoder] [data-entry='" + row.dataset.entry + "']");
		if (twin && Math.abs(twin.getBoundingClientRect().top - row.getBoundingClientRect().top) > 1) faults.push("entry " + row.dataset.entry + " is not level");
	}
	for (const cell of document.querySelectorAll(".row > :is(.number, .index)")) {
		if (cell.checkVisibility({ visibilityProperty: true }) && cell.scrollWidth > cell.clientWidth + 1) faults.push(cell.textContent + " overflows its column");
	}
	for (const target of document.querySelectorAll(".row.target")) {
		const rows = target.closest(".rows").getBoundingClientRect(), { top, bottom } = target.getBoundingClientRect();
		if (top < rows.top || bottom > rows.bottom) faults.push("the step's entry is scrolled away");
	}
	return faults.slice(0, 3).join("; ");
}`

func TestTheStageHasOneFrameAndLevelRowsEverywhere(t *testing.T) {
	long := "max-capacity 65536\nencoder: 3f e1 ff 03" + strings.Repeat(" 41 61 01 31", 128) + "\nstream 4: 81 00 85"
	p := open(t, "#/inspect")
	for _, size := range [][2]int{{390, 844}, {1024, 768}, {1366, 768}, {1920, 1080}} {
		p.MustSetViewport(size[0], size[1], 1, false)
		columns := map[string]bool{}
		for _, fragment := range []string{
			"#/inspect?example=appendix-b&step=12", linkTo("inspect", long) + "&step=130", "#/playground/post-base?step=8",
			"#/learn/base?step=post-base", "#/learn/drill/wrap-around", "#/learn/challenge/make-room",
		} {
			p.show(fragment)
			p.settle()
			if faults := p.MustEval(stageFaults).Str(); faults != "" {
				t.Errorf("%.40s at %v: %s", fragment, size, faults)
			}
			columns[p.MustEval(`() => [...document.querySelectorAll(".stage > section")].map(e => e.offsetLeft + "+" + e.offsetWidth).join()`).Str()] = true
		}
		if size[0] >= 600 && len(columns) != 1 {
			t.Errorf("at %v the panels lie at %v", size, columns)
		}
	}
}

func TestTheBitsOfAByteStayOnOneLine(t *testing.T) {
	p := open(t, "#/inspect")
	fewestBits := map[string]int{
		"stream 0: 00 00 d1": 8, "encoder: 3f 7f 41 61 00\nstream 0: 02 00 80": 8,
		"stream 0: 00 00 ff 7f": 16, "encoder: 3f 7f": 16, "encoder: 3f ff ff ff ff ff 0f": 16, "stream 0: 00 00 5f ff 7f 00": 16,
	}
	for _, width := range []int{1366, 1024, 600, 320} {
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
