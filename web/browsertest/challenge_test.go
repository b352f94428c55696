//go:build !js

package browsertest

import (
	"net/url"
	"slices"
	"strings"
	"testing"

	"github.com/go-rod/rod/lib/input"
	"github.com/go-rod/rod/lib/proto"

	"github.com/qpacklab/qpacklab/internal/simulate/challenge"
	"github.com/qpacklab/qpacklab/internal/simulate/lesson"
)

// spot waits until nothing moves, and returns a point of an element, in shares of its width and height.
func (p *tab) spot(selector string, x, y float64) proto.Point {
	p.t.Helper()
	p.until(`selector => document.querySelector(selector) && document.getAnimations().every(a => a.playState !== "running")`, selector)
	at := p.MustEval(`(selector, x, y) => {
		const element = document.querySelector(selector);
		element.scrollIntoView({block: "nearest"});
		const box = element.getBoundingClientRect();
		return [box.left + x * box.width, box.top + y * box.height];
	}`, selector, x, y).Arr()
	return proto.Point{X: at[0].Num(), Y: at[1].Num()}
}

// dragTo drags an element with the mouse, by way of some points.
func (p *tab) dragTo(selector string, points ...proto.Point) {
	p.t.Helper()
	from := p.spot(selector, 0.5, 0.5)
	p.Mouse.MustMoveTo(from.X, from.Y).MustDown(proto.InputMouseButtonLeft)
	for _, to := range points {
		if err := p.Mouse.MoveLinear(to, 4); err != nil {
			p.t.Fatal(err)
		}
	}
	p.Mouse.MustUp(proto.InputMouseButtonLeft)
}

func (p *tab) hasSolved() {
	p.t.Helper()
	p.until(`() => !!document.querySelector("[data-solved]")`)
}

// tabTo presses Tab until the control whose label starts with this has the focus.
func (p *tab) tabTo(label string) {
	p.t.Helper()
	for range 80 {
		if p.MustEval(`label => document.activeElement.ariaLabel?.startsWith(label) ?? false`, label).Bool() {
			return
		}
		p.Keyboard.MustType(input.Tab)
	}
	p.t.Fatalf("Tab never reaches %q", label)
}

func TestChallengesAreSolvedByDragging(t *testing.T) {
	p := open(t, "#/learn")
	p.MustElement(`a[data-challenge="make-room"]`).MustClick()
	p.dragTo(".section .portable", p.spot(".section .track", 0.5, 0.5)) // Dropped short, it neither arrives nor counts as clicked.
	p.sees(".goal-open", "Stream 4 reads")
	p.dragTo(".section .portable", p.spot(".section .track", 1, 0.5))
	p.dragTo(".decoder .portable", p.spot(".lane.decoder .track", 0, 0.5))
	p.click("Insert x-fish: cod")
	p.lacks("[data-solved]")
	p.dragTo(".encoder .portable", p.spot(".lane.encoder .track", 1, 0.5))
	p.hasSolved()

	p.show("#/learn/challenge/draw-the-line")
	p.dragTo(".base-handle", p.spot(`.counts-in-encoder .encoder [data-entry="3"]`, 0.8, 0))
	p.sees(".base-handle", "Base 3")
	p.click("Send the request")
	p.hasSolved()

	p.show("#/learn/challenge/turn-the-dial")
	right, bottom, left, top := p.spot(".turn-dial", 0.9, 0.5), p.spot(".turn-dial", 0.5, 0.9), p.spot(".turn-dial", 0.1, 0.5), p.spot(".turn-dial", 0.5, 0.1)
	p.dragTo(".dial-knob", right, bottom, left, top, right, bottom, left, top, right) // A lap too far.
	p.click("It means 18")
	p.sees(".challenge-note", "ahead of the decoder")
	p.dragTo(".dial-knob", top, left, bottom, right)
	p.click("It means 10")
	p.sees(".goal-open", "1 of 3")
}

func TestChallengesAreSolvedByKeyboard(t *testing.T) {
	p := open(t, "#/learn/challenge/wrong-user")
	p.tabTo("Deliver the next packet on stream 4")
	p.Keyboard.MustType(input.ArrowRight)
	p.sees(".waiting", "blocked")
	p.until(`() => document.activeElement.ariaLabel?.startsWith("Deliver the next packet on the encoder stream")`)
	p.Keyboard.MustType(input.Enter)
	p.hasSolved()

	p.show("#/learn/challenge/turn-the-dial")
	p.sees(".dial-count", "1")
	p.tabTo("Count")
	answer := func(key input.Key, times int) {
		p.Keyboard.MustType(append(slices.Repeat([]input.Key{key}, times), input.Enter)...)
	}
	answer(input.ArrowRight, 9)
	p.sees(".challenge-question", "stream 4")
	answer(input.ArrowLeft, 9)
	p.sees(".challenge-question", "stream 8")
	answer(input.ArrowRight, 8)
	p.hasSolved()

	// A button that goes hands the focus on too.
	p.show("#/learn/challenge/break-it")
	p.tabTo("Insert x-fish: cod")
	for _, next := range []string{"the encoder stream", "stream 4"} {
		p.Keyboard.MustType(input.Enter)
		p.until(`lane => document.activeElement.ariaLabel?.startsWith("Deliver the next packet on " + lane)`, next)
	}
}

func TestAnAddressThatIsOverwrittenAtOnceStillOpens(t *testing.T) {
	p := open(t, "#/learn/challenge/make-room")
	p.MustEval(`() => { const left = location.href; location.hash = "#/learn/challenge/unfreeze"; history.replaceState(null, "", left) }`)
	p.sees(".side > h2", "Unfreeze")
}

func TestEveryChallengeBeginsInView(t *testing.T) {
	p := lessonTab(t, 1366, 768)
	for _, c := range challenge.BuiltIns() {
		p.show("#/learn/challenge/" + c.Name)
		p.sees(".side > h2", c.Title)
		p.checkInView(c.Name, &lesson.Step{}, ".challenge-goals", ".challenge-buttons", ".stage > .panel", ".stage :is(.row, .pill, button)")
	}
}

func TestNoLabelIsClippedOnceAChallengeIsSolved(t *testing.T) {
	p := lessonTab(t, 1366, 768)
	for _, c := range challenge.BuiltIns() {
		var moves []string
		for _, m := range c.Solution {
			moves = append(moves, m.String())
		}
		p.show("#/learn/challenge/" + c.Name + "?v=1&moves=" + url.PathEscape(strings.Join(moves, "\n")))
		p.sees(".side > h2", c.Title)
		p.hasSolved()
		if clipped := p.MustEval(`() => [...document.querySelectorAll(".pill:not([data-leaving]), .pill > span, .challenge-buttons .button")]
			.filter(e => e.scrollWidth > e.clientWidth + 1).map(e => e.textContent).join()`).Str(); clipped != "" {
			t.Errorf("%s clips %s", c.Name, clipped)
		}
	}
}

// The two share their elements, so no resize tells the second how tall its tables are.
func TestAChallengeOpenedFromAnotherHasRowsOfFullSize(t *testing.T) {
	p := lessonTab(t, 1366, 768)
	for _, name := range []string{"make-room", "unfreeze"} {
		p.show("#/learn/challenge/" + name)
		p.until(`() => document.querySelector(".encoder .row").offsetHeight > 76`)
	}
}

func TestAPacketIsDraggedByAFingerOnAPhone(t *testing.T) {
	p := blankTab(t)
	p.MustSetViewport(390, 844, 1, true)
	if err := (proto.EmulationSetTouchEmulationEnabled{Enabled: true}).Call(p); err != nil {
		t.Fatal(err)
	}
	p.MustNavigate(siteURL() + "#/learn/challenge/wrong-user")
	p.ready()
	from, to := p.spot(".section .portable", 0.5, 0.5), p.spot(".section .portable", 2, 0.5)
	p.Touch.MustStart(&proto.InputTouchPoint{X: from.X, Y: from.Y}).
		MustMove(&proto.InputTouchPoint{X: from.X + 30, Y: from.Y}).MustMove(&proto.InputTouchPoint{X: to.X, Y: to.Y}).MustEnd()
	p.sees(".goal-met", "overtakes")
	p.until(`() => document.documentElement.scrollWidth <= innerWidth`)
}
