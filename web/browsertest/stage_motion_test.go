//go:build !js

package browsertest

import (
	"strings"
	"testing"

	"github.com/go-rod/rod/lib/proto"
)

// A frame is what some elements look like at one moment of a step's motion.
type frame map[string]struct{ X, Y, Opacity float64 }

// film presses a button, and returns a frame for every 50 ms of the motion that follows.
func (p *tab) film(button string, selectors map[string]string) (frames []frame) {
	p.t.Helper()
	p.settle()
	result := p.MustEval(`(button, selectors) => {
		const find = () => Object.entries(selectors).map(([name, selector]) => [name, document.querySelector(selector)]).filter(([, e]) => e);
		const before = find();
		document.querySelector("[aria-label='" + button + "']").click();
		const elements = [...before, ...find()], animations = document.getAnimations(), frames = [];
		for (let time = 0; time <= 3500; time += 50) {
			for (const a of animations) a.currentTime = time;
			frames.push(Object.fromEntries(elements.map(([name, e]) => {
				const { x, y } = e.getBoundingClientRect();
				return [name, { X: Math.round(x), Y: Math.round(y), Opacity: Number(getComputedStyle(e).opacity) }];
			})));
		}
		return frames;
	}`, button, selectors)
	if err := result.Unmarshal(&frames); err != nil {
		p.t.Fatal(err)
	}
	return frames
}

// moving returns the first and the last frame in which an element differs from the frame before.
func moving(t *testing.T, frames []frame, name string) (first, last int) {
	t.Helper()
	for i := len(frames) - 1; i > 0; i-- {
		if frames[i][name] != frames[i-1][name] {
			first, last = i, max(last, i)
		}
	}
	if last == 0 {
		t.Fatalf("%s does not move", name)
	}
	return first, last
}

func TestAnEvictionShowsOneCauseAtATimeAndGoingBackUndoesIt(t *testing.T) {
	p := open(t, "#/inspect?example=appendix-b&step=14")
	elements := map[string]string{
		"old": "[data-table=encoder] [data-entry='0']", "new": "[data-table=encoder] [data-entry='4']", "packet": ".lane.encoder .packet:not([data-leaving])",
		"its old": "[data-table=decoder] [data-entry='0']", "its new": "[data-table=decoder] [data-entry='4']",
	}
	frames, ended := p.film("Next step", elements), 0
	for _, name := range []string{"old", "new", "packet", "its old", "its new"} {
		first, last := moving(t, frames, name)
		if first < ended {
			t.Errorf("%s moves from frame %d, and what comes before it until %d", name, first, ended)
		}
		ended = last
	}
	back := p.film("Previous step", elements)
	if first, last := back[0]["new"], back[len(back)-1]["new"]; first.Opacity != 1 || last.Opacity != 0 || last.X >= first.X {
		t.Errorf("going back, the new entry goes from %v to %v", first, last)
	}
}

func TestADuplicateLeavesItsOriginal(t *testing.T) {
	p := open(t, "#/inspect?example=appendix-b&step=13")
	frames := p.film("Next step", map[string]string{"original": "[data-table=decoder] [data-entry='0']", "copy": "[data-table=decoder] .held[data-entry='3']"})
	first, last := moving(t, frames, "copy")
	if start, end := frames[first-1], frames[last]; start["copy"].Y != start["original"].Y || end["copy"].Y <= end["original"].Y {
		t.Errorf("it goes from %v to %v", start, end)
	}
}

func TestAGateOpensOnceItsEntryHasLanded(t *testing.T) {
	p := open(t, linkTo("inspect", lateInsert)+"&step=2")
	frames := p.film("Next step", map[string]string{"entry": "[data-table=decoder] .held", "gate": ".gate"})
	_, landed := moving(t, frames, "entry")
	if opens, _ := moving(t, frames, "gate"); opens < landed {
		t.Errorf("the gate opens from frame %d, and the entry lands at %d", opens, landed)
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

func TestAFieldLineFindsItsBaseLineInPlaceHoweverSoonItComes(t *testing.T) {
	p := open(t, "#/inspect?example=chromium&step=305")
	opacities := p.MustEval(`() => [1, 2].map(() => {
		document.querySelector("[aria-label='Next step']").click();
		return getComputedStyle(document.querySelector(".count.base")).opacity;
	}).join(" then ")`).Str()
	if opacities != "0 then 1" {
		t.Errorf("the Base line has the opacity %s, want 0 at the prefix and 1 at the first field line", opacities)
	}
}

// Each of these inserts evicts one entry, and the rows close up only after it has fallen.
func TestQuickEvictionsLeaveTheRowsOneEvictionBehindAtMost(t *testing.T) {
	p := open(t, linkTo("inspect", "encoder: 3f 47"+strings.Repeat(" 41 61 01 31", 9))+"&step=4")
	behind := p.MustEval(`() => {
		const rows = () => document.querySelector(".decoder .entries"), top = (style) => parseFloat(style.translate.split(" ")[1] ?? 0);
		return [1, 2, 3].map(() => {
			document.querySelector("[aria-label='Next step']").click();
			const style = getComputedStyle(rows());
			return Math.round((top(style) - top(rows().style)) / parseFloat(style.getPropertyValue("--row")));
		}).join(" ");
	}`).Str()
	if behind != "1 1 1" {
		t.Errorf("the rows are %s rows from their places", behind)
	}
}
