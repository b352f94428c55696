//go:build !js

package browsertest

import (
	"strings"
	"testing"

	"github.com/go-rod/rod/lib/input"
	"github.com/go-rod/rod/lib/proto"
)

const twoSections = "# Two requests, from 日本 😀\nstream 0: 00 00 d1 d7 c1\n\n\tstream 4: 00 00 d4 d6\n"

// marked waits until the elements that match a selector hold exactly these texts.
func (p *tab) marked(selector string, texts ...string) {
	p.t.Helper()
	p.until(`(selector, texts) => [...document.querySelectorAll(selector)].map(e => e.textContent).join("|") === texts`, selector, strings.Join(texts, "|"))
}

// pointInCopy returns a point on the last step that has this text in the marked copy, at a share of its width.
func (p *tab) pointInCopy(text string, share float64) proto.Point {
	p.t.Helper()
	point := p.MustEval(`(text, share) => {
		const mark = [...document.querySelectorAll(".marked-text [data-link]")].findLast(e => e.textContent === text);
		const box = mark.getClientRects()[0];
		return [box.left + share * box.width, box.top + box.height / 2];
	}`, text, share).Arr()
	return proto.Point{X: point[0].Num(), Y: point[1].Num()}
}

func (p *tab) boxHolds(text string) {
	p.t.Helper()
	p.until(`text => document.querySelector("textarea").value === text && document.querySelector(".marked-text").textContent === text`, text)
}

func TestTheMarksAndTheStepsLeadToEachOther(t *testing.T) {
	p := open(t, linkTo("inspect", twoSections))
	p.marked("[data-source]", "00 00 d1 d7 c1", "00 00 d4 d6")
	p.click(":scheme: https")
	p.marked("[data-at-step]", "d7")
	p.Mouse.MustMoveTo(p.pointInCopy("d4", 0.5).X, p.pointInCopy("d4", 0.5).Y)
	p.sees(".decoded-row[data-lit]", ":method: POST")
	p.Mouse.MustClick(proto.InputMouseButtonLeft)
	p.sees(".decoded-row.current", ":method: POST")
	p.Keyboard.MustType(input.ArrowRight, input.ArrowRight)
	p.sees(".decoded-row.current", ":scheme: http")
	p.marked("[data-at-step]", "d6")
}

func TestDraggingOverTextOffersToReadOnlyThat(t *testing.T) {
	p := open(t, linkTo("inspect", twoSections))
	from, to := p.pointInCopy("00 00", 0), p.pointInCopy("d4", 1)
	p.Mouse.MustMoveTo(from.X, from.Y).MustDown(proto.InputMouseButtonLeft).MustMoveTo(to.X, to.Y).MustUp(proto.InputMouseButtonLeft)
	p.click("Read only the selection")
	p.marked("[data-source]", "00 00 d4")
	p.boxHolds(twoSections)
	p.until(`() => location.hash.includes("from=")`)
	p.reload()
	p.marked(".decoded-row .label", "Needs no dynamic table", ":method: POST")
	p.click("Read all")
	p.marked("[data-source]", "00 00 d1 d7 c1", "00 00 d4 d6")
}

func TestTypingUndoAndInputMethodsStayNative(t *testing.T) {
	const text = "stream 0: 00 00 d1"
	p := open(t, linkTo("inspect", text))
	p.MustElement("textarea").MustEval(`function () { this.focus(); this.setSelectionRange(99, 99) }`)
	p.Keyboard.MustType(input.KeyZ)
	p.marked(".at-fault", "z")
	p.KeyActions().Press(input.ControlLeft).Type(input.KeyZ).MustDo()
	p.boxHolds(text)
	p.lacks(".at-fault")

	p.MustInsertText(" # ")
	for _, candidate := range []string{"に", "にほん"} {
		if err := (proto.InputImeSetComposition{Text: candidate, SelectionStart: 1, SelectionEnd: 1}).Call(p); err != nil {
			t.Fatal(err)
		}
		p.boxHolds(text + " # " + candidate)
	}
	p.MustInsertText("日本")
	p.boxHolds(text + " # 日本")
	p.marked("[data-source]", "00 00 d1")
}

func TestUndoAfterAFlipGivesBackTheTypedText(t *testing.T) {
	const text = "log: 00 00 d1 d7 c1"
	undo := func(p *tab) { p.KeyActions().Press(input.ControlLeft).Type(input.KeyZ).MustDo() }
	p := open(t, "#/inspect")
	p.MustElement("textarea").MustInput("00 00 d9")
	p.MustElement("textarea").MustSelectAllText().MustInput(text)
	p.marked("[data-source]", "00 00 d1 d7 c1")
	p.click("Last step")
	p.MustElement(".decoded-detail .cells button").MustClick()
	p.sees(".undo", "Flipped")

	rewritten := p.MustElement("textarea").MustFocus().MustText()
	undo(p)
	p.boxHolds(rewritten)
	p.Keyboard.MustType(input.Escape)
	undo(p)
	p.boxHolds(text)
}

func TestPastingAnywhereOnTheHomePageOpensInspect(t *testing.T) {
	p := open(t, "#/")
	p.KeyActions().Press(input.ControlLeft).Type(input.KeyV).MustDo()
	p.until(`() => document.activeElement.matches("textarea[aria-label=Bytes]")`)
	p.MustInsertText("00 00 d1 d7 c1")
	p.sees("[data-view=decoded]", ":method")
}

// A copy that broke its lines elsewhere than the box would show the caret at the wrong character.
func TestTheCopyWrapsAndScrollsWithTheBox(t *testing.T) {
	text := strings.Repeat("# a comment\twith  tabs, 日本語 and a-long-word"+strings.Repeat("x", 50)+"   \n\nstream 0: 0000"+strings.Repeat("d1", 40)+"\n", 60) +
		"stream 4: 00 00 ff 7f\n"
	p := open(t, linkTo("inspect", text))
	for _, width := range []int{1366, 1920, 390} {
		p.MustSetViewport(width, 768, 1, false)
		p.Keyboard.MustType(input.Home)
		p.until(`() => document.querySelector("textarea").scrollTop < 200`)
		p.Keyboard.MustType(input.End)
		p.until(`() => {
			const box = document.querySelector("textarea"), copy = document.querySelector(".marked-text");
			const fault = copy.querySelector(".at-fault").getBoundingClientRect(), frame = box.getBoundingClientRect();
			return box.scrollWidth === box.clientWidth && box.scrollHeight === copy.scrollHeight && box.scrollTop === copy.scrollTop &&
				fault.top >= frame.top && fault.bottom <= frame.bottom;
		}`)
	}
}

func TestALongListFollowsTheKeysAndTheScrollbar(t *testing.T) {
	p := open(t, linkTo("inspect", "stream 0: 00 00"+strings.Repeat(" d1", 2000)+strings.Repeat(" d4", 2000)+" d7"))
	rowInView := `text => {
		const list = document.querySelector(".decoded-rows").getBoundingClientRect();
		return document.elementFromPoint(list.left + 20, list.top + 50).closest(".decoded-row")?.textContent.includes(text);
	}`
	p.MustElement(".decoded-row.current").MustFocus()
	p.Keyboard.MustType(input.ArrowDown)
	p.until(`() => document.activeElement.matches(".decoded-row.current") && document.activeElement.textContent.includes(":method: GET")`)
	p.MustElement(".decoded-rows").MustEval(`function () { this.scrollTop = 0.75 * this.scrollHeight }`)
	p.until(rowInView, ":method: POST")
	p.Keyboard.MustType(input.End)
	p.until(`() => document.activeElement.textContent.includes(":scheme: https") &&
		document.activeElement.getBoundingClientRect().bottom < document.querySelector(".decoded-rows").getBoundingClientRect().bottom`)
	p.Keyboard.MustType(input.Home)
	p.until(`() => document.querySelector(".decoded-rows").scrollTop < 10`)
}
