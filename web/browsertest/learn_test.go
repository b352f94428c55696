//go:build !js

package browsertest

import (
	"testing"

	"github.com/go-rod/rod/lib/input"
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
