//go:build !js

package browsertest

import (
	"testing"

	"github.com/go-rod/rod/lib/input"
	"github.com/go-rod/rod/lib/proto"

	"github.com/qpacklab/qpacklab/internal/simulate/lesson"
)

// lessonTab has no motion, so each step is at once where it comes to rest.
func lessonTab(t *testing.T, width, height int) *tab {
	p := open(t, "#/learn")
	p.MustSetViewport(width, height, 1, false)
	still := proto.EmulationSetEmulatedMedia{Features: []*proto.EmulationMediaFeature{{Name: "prefers-reduced-motion", Value: "reduce"}}}
	if err := still.Call(p); err != nil {
		t.Fatal(err)
	}
	return p
}

// outOfView is a script that lists the selectors whose elements are missing, cut off or scrolled away.
const outOfView = `async (selectors) => {
	for (let frame = 0; frame < 2; frame++) await new Promise(requestAnimationFrame); // The tables learn their heights.
	const page = document.documentElement, faults = [];
	if (page.scrollHeight > innerHeight || page.scrollWidth > innerWidth) faults.push("the page scrolls");
	for (const selector of selectors) {
		const elements = [...document.querySelectorAll(selector)].filter(e => e.checkVisibility() && !e.closest("[data-leaving]"));
		if (elements.length === 0) faults.push(selector + " is not drawn");
		for (const e of elements) {
			const box = e.getBoundingClientRect();
			for (let outer = e.parentElement; outer !== page; outer = outer.parentElement) {
				const edge = outer.getBoundingClientRect();
				const cut = box.top < edge.top - 2 || box.bottom > edge.bottom + 2 || box.left < edge.left - 2 || box.right > edge.right + 2;
				if (cut && getComputedStyle(outer).overflowY === "auto") faults.push((e.ariaLabel ?? e.className) + " is cut off");
			}
		}
	}
	return [...new Set(faults)].join(", ");
}`

// handles are the controls with which moves are made. Of a chunk's bits, a long list scrolls.
const handles = ".stage :is([data-drag], input, .button, button.row, .byte:first-child button)"

func (p *tab) checkInView(name string, selectors ...string) {
	p.t.Helper()
	if faults := p.MustEval(outOfView, selectors).Str(); faults != "" {
		p.t.Errorf("%s: %s", name, faults)
	}
}

// screens are a laptop's and a phone's.
var screens = map[string][2]int{"laptop": {1366, 768}, "phone": {390, 844}}

func TestEveryStepThatAsksForSomethingHasItInView(t *testing.T) {
	for screen, size := range screens {
		p := lessonTab(t, size[0], size[1])
		for _, l := range lesson.Lessons() {
			for i, s := range l.Steps {
				wanted := []string{"[data-task]", handles}
				if s.Question != nil {
					wanted = []string{".answer"}
				} else if s.Task == nil {
					continue
				}
				p.show("#/learn/" + l.Name + "?step=" + s.Name)
				p.atStep(i)
				p.checkInView(screen+", "+l.Name+", "+s.Name, append(wanted, ".controls .button")...)
			}
		}
	}
}

func TestTheCheckOfAStepCanFail(t *testing.T) {
	p := lessonTab(t, 1366, 768)
	p.show("#/learn/base?step=post-base")
	p.MustEval(`() => { document.querySelector(".narration").style.maxHeight = "20px" }`)
	if got := p.MustEval(outOfView, []string{".answer", ".task"}).Str(); got != ".answer is not drawn, task base is cut off" {
		t.Errorf("the check says %q", got)
	}
}

func TestALessonIsPlayedByKeyboard(t *testing.T) {
	p := lessonTab(t, 1366, 768)
	p.show("#/learn/why-not-hpack")
	p.tabTo("Deliver the next packet")
	p.Keyboard.MustType(input.ArrowRight) // It pushes the packet, and does not turn the page.
	p.sees(".outcome", "spelled the cookie's value out")

	p.show("#/learn/base?step=post-base")
	p.tabTo("Base")
	p.Keyboard.MustType(input.ArrowUp, input.ArrowUp)
	p.sees(".outcome", "That did it")

	p.show("#/learn/capacity?step=emptied")
	p.tabTo("Table capacity")
	p.Keyboard.MustType(input.Home)
	p.sees(".outcome", "leaves 0 bytes")

	p.show("#/learn/secrets?step=right-guess")
	p.tabTo("The field's value")
	p.Keyboard.MustType(input.End, input.Backspace, input.Digit1, input.Enter)
	p.sees(".outcome", "Only 3 bytes")

	p.MustReload()
	p.ready()
	p.show("#/learn")
	p.sees(".path-card", "At step 2 of 5")
}

func TestANarrowFrameShowsBothEnds(t *testing.T) {
	p := lessonTab(t, 760, 760)
	for _, fragment := range []string{
		"#/learn/eviction?step=still-needed&embed=lesson", "#/learn/base?step=base&embed=stage",
		"#/inspect?example=appendix-b&step=7&embed=stage",
	} {
		p.show(fragment)
		p.checkInView(fragment, ".table.encoder", ".wire", ".table.decoder", ".controls")
		if !p.MustEval(`() => { const box = s => document.querySelector(s).getBoundingClientRect();
			return box(".stage").width > 0.9 * innerWidth && box(".controls").height < 100 }`).Bool() {
			t.Errorf("%s: the stage does not fill the frame", fragment)
		}
	}
}
