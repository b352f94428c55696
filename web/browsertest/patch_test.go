//go:build !js

package browsertest

import (
	"fmt"
	"math/rand/v2"
	"strings"
	"testing"

	g "maragu.dev/gomponents"
)

// randomTree is few enough names, keys and texts that two trees have much in common.
func randomTree(r *rand.Rand, name string, depth int, children ...g.Node) g.Node {
	texts := []string{"a", `<b> &amp; "c" 'd'`, "\nline\r\nends\r", ` data-key="x"`, "↑ é 😀 &#8593;"}
	text := func() string { return texts[r.IntN(len(texts))] }
	children = append(children, g.If(r.IntN(2) == 0, g.Attr("title", text())), g.If(r.IntN(4) == 0, g.Attr("hidden")))
	for _, key := range r.Perm(5)[:min(depth*2, r.IntN(5))] {
		keyed := g.If(r.IntN(2) == 0, g.Attr("data-key", fmt.Sprint("<", key)))
		children = append(children, []g.Node{
			g.Text(text()), g.El("input", keyed, g.Attr("value", text())), g.El("pre", keyed, g.Text(text())),
			g.El("svg", keyed, g.Attr("viewBox", "0 0 1 1"), g.El("text", g.Text(text()))),
			randomTree(r, "div", depth-1, keyed), randomTree(r, "span", depth-1, keyed),
		}[r.IntN(6)])
	}
	return g.El(name, children...)
}

// The page reads HTML for itself, and must end up with what the browser would make of it.
func TestAPatchedPageEqualsAParsedOne(t *testing.T) {
	r := rand.New(rand.NewPCG(1, 2))
	pages := make([]string, 400)
	for i := range pages {
		var html strings.Builder
		if err := randomTree(r, "div", 3).Render(&html); err != nil {
			t.Fatal(err)
		}
		if pages[i] = html.String(); i%2 == 0 {
			pages[i] = string([]byte(pages[i]))
		}
	}
	if got := open(t, "#/reference").MustEval(`async pages => {
		const { patch } = await import(new URL("patch.js", document.querySelector("script[type=module]").src));
		const live = document.createElement("div"), parsed = document.createElement("div");
		for (const html of pages.flatMap((page, i) => [page, page, pages[i >> 1]])) {
			patch(live, html);
			parsed.innerHTML = html;
			if (!live.isEqualNode(parsed.firstChild)) return live.outerHTML + "\nwant\n" + parsed.innerHTML;
		}
		return "";
	}`, pages).Str(); got != "" {
		t.Error(got)
	}
}

// A browser's translator puts elements of its own in the place of texts.
func TestAStepShowsOnATranslatedPage(t *testing.T) {
	const shown = `() => ["footer", ".caption", ".decoder .figures"].map(part => document.querySelector(part).textContent).join()`
	want := open(t, "#/inspect?example=chromium&step=14").MustEval(shown).Str()
	p := open(t, "#/inspect?example=chromium&step=11")
	for range 3 {
		p.MustEval(`() => {
			for (const text of [...document.querySelectorAll("#app *")].flatMap(e => [...e.childNodes])) {
				if (text instanceof Text && !text.parentElement.matches("font, textarea, option")) text.replaceWith(Object.assign(document.createElement("font"), { textContent: text.data }));
			}
		}`)
		p.click("Next step")
	}
	if got := p.MustEval(shown).Str(); got != want {
		t.Errorf("got\n%s\nwant\n%s", got, want)
	}
}
