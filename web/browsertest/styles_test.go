//go:build !js

package browsertest

import (
	"io/fs"
	"slices"
	"strings"
	"testing"

	"github.com/qpacklab/qpacklab/assets"
)

// squeezed returns the texts that are wrapped to a letter or two on each line.
const squeezed = `() => {
	const found = [], range = new Range(), texts = document.createTreeWalker(document.body, NodeFilter.SHOW_TEXT);
	while (texts.nextNode()) {
		const text = texts.currentNode.data.trim();
		range.selectNode(texts.currentNode);
		if (text.length >= 8 && range.getClientRects().length > text.length / 2) found.push(text);
	}
	return found.slice(0, 3).join(" | ");
}`

// matching returns the outermost selectors of a sheet that match something in the page.
const matching = `css => {
	const sheet = new CSSStyleSheet();
	sheet.replaceSync(css);
	const selectors = rule => rule.selectorText ?? [...rule.cssRules ?? []].flatMap(selectors);
	return [...sheet.cssRules].flatMap(selectors).filter(s => document.querySelector(s)).join(" | ");
}`

func TestCompareAndReferenceTakeNoStylesFromOtherPlaces(t *testing.T) {
	// Both places use the numbered sheets, and these.
	shared := []string{"icons.css", "reference.css"}
	ofCompare := []string{"compare.css", "experiment.css"}
	sheets, err := fs.Glob(assets.Styles, "styles/[a-z]*.css")
	if err != nil || len(sheets) == 0 {
		t.Fatal("no sheets: ", err)
	}
	p := open(t, "#/compare")
	p.sees(".headline", "Over ")
	for _, page := range []string{
		"compare/strategies", "compare/capacity", "compare/settings", "compare/dialects", "reference/instructions",
		"reference/static-table", "reference/calculators", "reference/errors", "reference/glossary", "reference/dialects",
	} {
		p.show("#/" + page)
		p.until(`page => document.querySelector("a[aria-current][href='#/" + page + "']") !== null`, page)
		for _, width := range []int{390, 1366} {
			p.MustSetViewport(width, 768, 1, false)
			if found := p.MustEval(squeezed).Str(); found != "" {
				t.Errorf("%s squeezes text at %d pixels: %s", page, width, found)
			}
		}
		for _, path := range sheets {
			name := strings.TrimPrefix(path, "styles/")
			if slices.Contains(shared, name) || strings.HasPrefix(page, "compare") && slices.Contains(ofCompare, name) {
				continue
			}
			css, err := fs.ReadFile(assets.Styles, path)
			if err != nil {
				t.Fatal(err)
			}
			if found := p.MustEval(matching, string(css)).Str(); found != "" {
				t.Errorf("%s is styled by %s: %s", page, name, found)
			}
		}
	}
}
