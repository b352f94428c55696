//go:build !js

package browsertest

import (
	"slices"
	"testing"

	"github.com/go-rod/rod/lib/input"
	"github.com/go-rod/rod/lib/proto"

	"github.com/qpacklab/qpacklab/internal/simulate/lesson"
)

func TestAQuestionIsAnsweredWronglyAndRightly(t *testing.T) {
	p := open(t, "#/learn")
	p.MustElement(`[data-lesson="base"]`).MustClick()
	p.click("Go to step 7, a question")
	p.atStep(6)
	p.until(`() => ![...document.querySelectorAll(".decoder .index, .line.ahead")].some(e => e.checkVisibility({visibilityProperty: true}))`)
	p.click("x-bird")
	p.sees(".feedback", "That counts back")
	p.click("x-star")
	p.sees(".upshot", "Right")
	p.sees(".row.target", "x-star")

	p.click("Present")
	p.Keyboard.MustType(input.PageDown)
	p.atStep(8)
	p.Keyboard.MustType(input.Escape)
	p.click("All lessons")
	p.sees(".lesson-card", "At step 9")
	p.MustReload()
	p.ready()
	p.sees(".lesson-card", "At step 9")
}

// outOfView is a script that lists what a step shows or points at, but is missing, cut off or scrolled away.
// It finds the elements of a part as those to which the part's class alone gives an outline.
const outOfView = `async (parts, marks, selectors) => {
	for (let frame = 0; frame < 3; frame++) await new Promise(requestAnimationFrame); // The tables learn their heights.
	const stage = document.querySelector(".stage"), classes = stage.className, faults = [];
	const drawn = (selector) => [...document.querySelectorAll(selector)].filter(e => e.checkVisibility() && !e.closest("[data-leaving]"));
	const check = (name, elements) => {
		if (elements.length === 0) faults.push(name + " is not drawn");
		for (const e of elements) {
			const box = e.getBoundingClientRect();
			let cut = box.width === 0 || box.height === 0;
			for (let outer = e.parentElement; outer; outer = outer.parentElement) {
				const edge = outer === document.documentElement ? new DOMRect(0, 0, innerWidth, innerHeight) : outer.getBoundingClientRect();
				if (outer !== document.documentElement && getComputedStyle(outer).overflowY === "visible") continue;
				cut ||= box.top < edge.top - 1 || box.bottom > edge.bottom + 1 || box.left < edge.left - 1 || box.right > edge.right + 1;
			}
			if (cut) faults.push(name + " is cut off");
			else if (getComputedStyle(e).overflowY === "auto" && e.scrollHeight > e.clientHeight + 1) faults.push(name + " has to be scrolled");
		}
	};
	for (const part of parts ?? []) {
		stage.className = classes.replace(/ look-\S+/g, "") + " look-" + part;
		const pointedAt = drawn(".stage *").filter(e => getComputedStyle(e).outlineStyle === "solid");
		stage.className = classes;
		check(part, pointedAt);
	}
	if (marks) check("a mark", drawn(".stage .noted"));
	for (const selector of selectors ?? []) check(selector, drawn(selector));
	return [...new Set(faults)].join(", ");
}`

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

// eachStep opens the steps of all lessons and drills in turn, or only their questions.
func (p *tab) eachStep(onlyQuestions bool, visit func(l *lesson.Lesson, step int)) {
	for i, l := range slices.Concat(lesson.Lessons(), lesson.Drills()) {
		played, err := l.Play(3)
		if err != nil {
			p.t.Fatal(err)
		}
		path := l.Name + "?"
		if i >= len(lesson.Lessons()) {
			path = "drill/" + path + "problem=3&"
		}
		for step, s := range played.Steps {
			if s.Question != nil || !onlyQuestions {
				p.show("#/learn/" + path + "step=" + s.Name)
				p.atStep(step)
				visit(played, step)
			}
		}
	}
}

func (p *tab) checkInView(name string, s *lesson.Step, selectors ...string) {
	if faults := p.MustEval(outOfView, s.Look, len(s.Marks) > 0, selectors).Str(); faults != "" {
		p.t.Errorf("%s, %s: %s", name, s.Name, faults)
	}
}

func TestAllThatAStepPointsAtIsDrawnAndInView(t *testing.T) {
	const panels = ".stage > .panel, .hide-encoder.hide-decoder > .wire"
	p := lessonTab(t, 1366, 768)
	p.eachStep(false, func(l *lesson.Lesson, step int) {
		s := l.Steps[step]
		if p.checkInView(l.Name, s, ".narration", panels); s.Question == nil || s.Question.Typed {
			return
		}
		for i, c := range s.Question.Choices {
			if acted, _ := l.ActOut(step, c.Value); c.Value != s.Question.Answer {
				p.MustEval(`i => document.querySelectorAll(".answer")[i].click()`, i)
				p.checkInView(l.Name+" after the answer "+c.Label, acted, ".feedback", panels)
			}
		}
	})
}

func TestPresentingKeepsTheWordsInViewAndShrinksNoTable(t *testing.T) {
	const typeSize = `() => Math.max(0, ...[...document.querySelectorAll(".row")].filter(e => e.checkVisibility())
		.map(e => parseFloat(getComputedStyle(e).fontSize)))`
	p := lessonTab(t, 1366, 768)
	p.eachStep(false, func(l *lesson.Lesson, step int) {
		p.checkInView(l.Name, &lesson.Step{}) // This lets the tables learn their heights.
		normal := p.MustEval(typeSize).Num()
		p.MustEval(`() => document.querySelector(".present").click()`)
		p.sees(".present", "Stop presenting")
		p.checkInView(l.Name, l.Steps[step], ".narration")
		if presented := p.MustEval(typeSize).Num(); presented < normal-0.5 {
			t.Errorf("%s, %s: the rows shrink from %.1f to %.1f pixels", l.Name, l.Steps[step].Name, normal, presented)
		}
	})
}

func TestTheCheckOfAStepCanFail(t *testing.T) {
	p := lessonTab(t, 1366, 768)
	p.show("#/learn/base?step=far-base")
	p.MustEval(`() => { document.querySelector(".decoder .rows-frame").style.maxHeight = "20px" }`)
	if got := p.MustEval(outOfView, []string{"credit", "absolute"}, false, nil).Str(); got != "credit is not drawn, absolute is cut off" {
		t.Errorf("the check says %q", got)
	}
}

func TestAPhoneShowsAQuestionWithWhatItIsAbout(t *testing.T) {
	p := lessonTab(t, 390, 844)
	p.eachStep(true, func(l *lesson.Lesson, step int) { p.checkInView(l.Name, l.Steps[step], ".telling", ".question") })
}

func TestANarrowFrameShowsBothEnds(t *testing.T) {
	p := lessonTab(t, 760, 760)
	for _, fragment := range []string{
		"#/learn/eviction?step=still-needed&embed=lesson", "#/learn/blocked-streams?step=does-it-block&embed=lesson",
		"#/learn/base?step=base&embed=stage", "#/inspect?example=appendix-b&step=7&embed=stage",
	} {
		p.show(fragment)
		p.checkInView(fragment, &lesson.Step{}, ".table.encoder", ".wire", ".table.decoder", ".controls")
		if !p.MustEval(`() => { const box = s => document.querySelector(s).getBoundingClientRect();
			return box(".stage").width > 0.9 * innerWidth && box(".controls").height < 100 }`).Bool() {
			t.Errorf("%s: the stage does not fill the frame", fragment)
		}
	}
}
