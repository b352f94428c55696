//go:build !js

package browsertest

import (
	"slices"
	"strings"
	"testing"

	"github.com/qpacklab/qpacklab/internal/read"
	"github.com/qpacklab/qpacklab/internal/testkit/fixture"
)

// stepLabels is how the list words the kinds of step that the pastes name.
var stepLabels = map[string]string{
	"set-capacity": "Set capacity", "insert-literal-name": "Insert 0", "insert-name-reference": "Insert 0", "section-acknowledgment": "Acknowledge",
	"section-prefix": "Prefix", "indexed": "", "literal-name-reference": ":path: /a",
}

func TestEveryPasteInThePage(t *testing.T) {
	p := open(t, "#/inspect")
	p.MustSetViewport(1366, 1400, 1, false) // The list draws only the steps in view.
	for path, want := range fixture.Pastes(t) {
		p.fill("Bytes", "")
		p.lacks("[data-status]")
		// Only text can be pasted, and that is in no encoding.
		if text, isText := read.Text(fixture.Read(t, path)); isText && !strings.Contains(path, "utf16") {
			p.fill("Bytes", text)
		} else {
			p.MustElement(".source input[type=file]").MustSetFiles(fixture.Path(t, path))
		}
		p.until(`status => document.querySelector("[data-status]")?.dataset.status === status`, want.Status)
		if want.Status == "unreadable" {
			p.sees("[data-status]", "Line 1, column ")
			continue
		}
		var missing []string
		for _, f := range want.Fields {
			missing = append(missing, f[0]+": "+f[1])
		}
		for _, kind := range want.Steps {
			missing = append(missing, stepLabels[kind])
		}
		labels := p.MustEval(`() => [...document.querySelectorAll(":is(.step, .decoded-row) .label")].map(e => e.textContent)`).Arr()
		for _, label := range labels {
			if len(missing) > 0 && (label.Str() == missing[0] || want.Steps != nil && strings.HasPrefix(label.Str(), missing[0])) {
				missing = slices.Delete(missing, 0, 1)
			}
		}
		if len(missing) > 0 {
			t.Errorf("%s: no %q among %v", path, missing, labels)
		}
	}
}

func TestBugReportsInThePage(t *testing.T) {
	p := open(t, "#/inspect")
	for path, want := range fixture.BugReports(t) {
		p.fill("Bytes", "")
		p.lacks("[data-status]")
		p.fill("Bytes", string(fixture.Read(t, path)))
		p.until(`statuses => statuses.includes(document.querySelector("[data-status]")?.dataset.status)`, want.Status)
		if len(want.Fields) > 0 && !strings.Contains(p.text(".read-as"), "encoded here") { // Headers have no bytes to mark.
			p.until(`() => document.querySelector("[data-source]") !== null`)
		}
	}
}

func TestFlippingABitChangesTheMeaning(t *testing.T) {
	const text = "[0, 0, 209] // mine"
	boxHolds := `text => document.querySelector("textarea").value.includes(text)`
	p := open(t, "#/inspect")
	p.fill("Bytes", text)
	p.click("Last step")
	p.sees(".decoded-row.current", ":method: GET")
	p.MustElements(".cells button")[7].MustClick()
	p.sees(".decoded-row.current", ":method: DELETE")
	p.sees(".remarks", "Before the flip: :method: GET")
	p.until(boxHolds, "00 00 d0")

	p.MustElements(".cells button")[1].MustClick()
	p.sees("[data-status=invalid]", "byte 2")
	p.click("Try the static table")
	p.sees(".decoded-row.current", ":method: DELETE")
	p.click("Undo all")
	p.until(boxHolds, text)
}

func TestCopyingASection(t *testing.T) {
	p := open(t, "#/inspect?example=lone-section")
	p.MustEval(`() => { navigator.clipboard.writeText = async text => { window.copied = text } }`)
	p.click("Copy as…")
	p.click("C")
	p.sees(".copied", "uint8_t stream0[]")
	p.click("Copy")
	p.until(`() => window.copied?.includes("0x03, 0x81, 0xd1")`)
	p.lacks("dialog")
}
