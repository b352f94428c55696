//go:build !js

package browsertest

import (
	"os"
	"testing"

	"github.com/go-rod/rod/lib/input"

	"github.com/qpacklab/qpacklab/app"
	"github.com/qpacklab/qpacklab/internal/testkit/fixture"
)

// sights are the start of every place, and some states further in.
func sights(p *tab) []string {
	var fragments []string
	for _, place := range app.Places() {
		fragments = append(fragments, "#/"+place)
	}
	p.show("#/learn")
	return append(fragments,
		p.MustEval(`() => document.querySelector("[data-lesson]").hash`).Str(),
		linkTo("inspect", lateInsert)+"&step=1",
		linkTo("inspect", "stream 0: 00 00 d1 ff 7f"),
		linkTo("inspect", "stream 0: 00 00 d1 ff 7f")+"&view=tables",
		"#/inspect?example=chromium&view=decoded&step=5",
		linkTo("inspect", "82 86 84 41 01 61"), linkTo("inspect", "no bytes at all"),
		"#/inspect?capture=chromium", "#/inspect?capture=chromium&view=lifetimes", "#/compare/capacity",
		"#/", "#/learn/challenge/make-room", "#/learn/challenge/turn-the-dial", "#/reference/glossary", "#/nowhere")
}

// show goes to a fragment, and ends all motion.
func (p *tab) show(fragment string) {
	p.t.Helper()
	p.MustEval(`fragment => { history.pushState(null, "", fragment); dispatchEvent(new HashChangeEvent("hashchange")) }`, fragment)
	p.lacks("[data-leaving]")
}

// audit runs axe-core in light and dark, and returns what is serious.
const audit = `async () => {
	const found = [];
	for (const theme of ["light", "dark"]) {
		// A drawing would reset the attribute that the app's own choice sets.
		document.documentElement.style.colorScheme = theme;
		document.getAnimations().forEach(a => a.cancel());
		const { violations } = await axe.run({ resultTypes: ["violations"], ...(theme === "dark" && { runOnly: ["color-contrast", "link-in-text-block"] }) });
		for (const v of violations.filter(v => v.impact === "serious" || v.impact === "critical")) {
			found.push(...v.nodes.slice(0, 3).map(n => theme + " " + v.id + " " + n.target + ": " + n.failureSummary));
		}
	}
	return found.join("\n");
}`

func TestAxeFindsNothingSerious(t *testing.T) {
	axe, err := os.ReadFile(fixture.Path(t, "bin/axe.min.js"))
	if err != nil {
		fixture.Missing(t, "axe-core, which make axe fetches")
	}
	p := open(t, "#/inspect")
	p.MustEval(`source => void (0, eval)(source)`, string(axe))
	p.MustEval(`() => void document.head.insertAdjacentHTML("beforeend", "<style>* { transition: none !important }</style>")`)
	check := func(name string) {
		if found := p.MustEval(audit).Str(); found != "" {
			t.Errorf("%s:\n%s", name, found)
		}
	}
	for _, fragment := range sights(p) {
		p.show(fragment)
		check(fragment)
	}
	p.show(linkTo("inspect", "stream 0: 00 00 55 01 61"))
	for _, dialog := range []string{"Share", "Keys and appearance"} {
		p.click(dialog)
		check(dialog)
		p.click("Close")
	}
}

func TestEveryPlaceFitsAPhoneAndTakesTheKeyboard(t *testing.T) {
	p := open(t, "#/inspect")
	p.MustSetViewport(390, 844, 1, false)
	for _, fragment := range sights(p) {
		p.show(fragment)
		if width := p.MustEval(`() => document.documentElement.scrollWidth`).Int(); width > 390 {
			t.Errorf("%s is %d pixels wide", fragment, width)
		}
		// A click on a chart, or on what screen readers are not shown, repeats a slider. One on a row repeats its button.
		if mute := p.MustEval(`() => [...document.querySelectorAll("[data-click]")]
			.filter(e => !e.matches("button, a, input, summary, [tabindex], [role=img], :has([role=img]), [role=row]:has(button)") && !e.closest("[aria-hidden]"))
			.slice(0, 3).map(e => e.outerHTML.slice(0, 120)).join("\n")`).Str(); mute != "" {
			t.Errorf("%s has controls that only a pointer can use:\n%s", fragment, mute)
		}
	}
}

func TestSkipLinkAndSheetOfKeys(t *testing.T) {
	p := open(t, "#/inspect")
	focused := func(selector string) { p.until(`selector => document.activeElement.matches(selector)`, selector) }
	p.Keyboard.MustType(input.Tab)
	focused(".skip:focus-visible")
	p.Keyboard.MustType(input.Enter)
	focused("main")
	p.Keyboard.MustType('?')
	focused("dialog *")
	p.click("Dark")
	p.Keyboard.MustType(input.Escape)
	p.lacks("dialog")
	focused("main")
	p.reload()
	p.until(`() => getComputedStyle(document.body).colorScheme === "dark" && location.hash.startsWith("#/inspect")`)
}
