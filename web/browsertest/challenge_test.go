//go:build !js

package browsertest

import (
	"slices"
	"testing"

	"github.com/go-rod/rod/lib/input"
	"github.com/go-rod/rod/lib/proto"

	"github.com/qpacklab/qpacklab/internal/simulate/challenge"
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
	const request = ".requests [data-drag]"
	p := lessonTab(t, 1366, 768)
	p.MustElement(`a[data-challenge="make-room"]`).MustClick()
	p.dragTo(request, p.spot(".requests .track", 0.5, 0.5)) // Dropped short, it neither arrives nor counts as clicked.
	p.sees(".goal-open", "Stream 4 reads")
	p.dragTo(request, p.spot(".requests .track", 1, 0.5))
	p.dragTo(".lane.decoder [data-drag]", p.spot(".lane.decoder .track", 0, 0.5))
	p.click("Insert x-fish: cod")
	p.lacks("[data-solved]")
	p.dragTo(".lane.encoder [data-drag]", p.spot(".lane.encoder .track", 1, 0.5))
	p.hasSolved()

	p.show("#/learn/challenge/draw-the-line")
	p.dragTo(".base-handle", p.spot(`[data-table="encoder"] [data-entry="3"]`, 0.8, 0))
	p.sees(".base-handle", "Base 3")
	p.click("Send the request")
	p.hasSolved()

	p.show("#/learn/challenge/turn-the-dial")
	right, bottom, left, top := p.spot(".ring", 0.9, 0.5), p.spot(".ring", 0.5, 0.9), p.spot(".ring", 0.1, 0.5), p.spot(".ring", 0.5, 0.1)
	p.dragTo(".knob", right)
	p.click("It means count 2")
	p.sees(".blame", "an entry that is gone")
	p.dragTo(".knob", bottom, left, top, right)
	p.click("It means count 10")
	p.sees(".goal-open", "1 of 3")
}

func TestChallengesAreSolvedByKeyboard(t *testing.T) {
	p := open(t, "#/learn/challenge/wrong-user")
	p.tabTo("Deliver the next packet on stream 4")
	p.Keyboard.MustType(input.ArrowRight)
	p.sees(".lane.closed", "blocked")
	p.until(`() => document.activeElement.ariaLabel?.startsWith("Deliver the next packet on the encoder stream")`)
	p.Keyboard.MustType(input.Enter)
	p.hasSolved()

	p.show("#/learn/challenge/turn-the-dial")
	p.sees(".knob", "1")
	p.tabTo("Count")
	answer := func(key input.Key, times int) {
		p.Keyboard.MustType(append(slices.Repeat([]input.Key{key}, times), input.Enter)...)
	}
	answer(input.ArrowRight, 9)
	p.sees(".caption", "stream 4")
	answer(input.ArrowLeft, 9)
	p.sees(".caption", "stream 8")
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
	for screen, size := range screens {
		p := lessonTab(t, size[0], size[1])
		for _, c := range challenge.BuiltIns() {
			p.show("#/learn/challenge/" + c.Name)
			p.sees(".side > h2", c.Title)
			p.checkInView(screen+", "+c.Name, ".goals", ".controls .button", handles)
		}
	}
}

func TestEachHandleIsDraggedByAFingerOnAPhone(t *testing.T) {
	p := blankTab(t)
	p.MustSetViewport(390, 844, 1, true)
	if err := (proto.EmulationSetTouchEmulationEnabled{Enabled: true}).Call(p); err != nil {
		t.Fatal(err)
	}
	p.MustNavigate(siteURL() + "#/learn/challenge/wrong-user")
	p.ready()
	swipe := func(from, to proto.Point) {
		p.Touch.MustStart(&proto.InputTouchPoint{X: from.X, Y: from.Y}).
			MustMove(&proto.InputTouchPoint{X: (from.X + to.X) / 2, Y: (from.Y + to.Y) / 2}).
			MustMove(&proto.InputTouchPoint{X: to.X, Y: to.Y}).MustEnd()
	}
	swipe(p.spot(".requests [data-drag]", 0.5, 0.5), p.spot(".requests :not(.spare) > .track", 1, 0.5))
	p.sees(".goal-met", "overtakes")

	p.show("#/learn/base?step=post-base")
	swipe(p.spot(".base-handle", 0.5, 0.5), p.spot(`[data-table="encoder"] [data-entry="3"]`, 0.8, 0))
	p.sees(".outcome", "That did it")

	p.show("#/learn/first-insert?step=encoder-stream")
	swipe(p.spot(".capacity input", 0.02, 0.5), p.spot(".capacity input", 0.8, 0.5))
	p.sees(".outcome", "follows")

	p.show("#/learn/required-insert-count?step=which-lap")
	swipe(p.spot(".knob", 0.5, 0.5), p.spot(".ring", 0.9, 0.5))
	p.sees(".caption", "It means count 10")
}
