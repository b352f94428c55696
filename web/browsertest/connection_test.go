//go:build !js

package browsertest

import "testing"

func TestFindScrollsToTheMatchingField(t *testing.T) {
	p := open(t, "#/inspect")
	p.uploadTraffic("b-chromium.pcapng", "b-chromium.keylog")
	p.sees(".listed", "27 streams")
	p.fill("Find", "authorization")
	p.sees(".selected h2", "Stream 80")
	p.until(`() => {
		const [line, box] = [".field-line.found", ".selected .messages"].map((s) => document.querySelector(s).getBoundingClientRect());
		return line.top >= box.top && line.bottom <= box.bottom;
	}`)
}

func TestALongPasteIsReadWithoutEnteringTheBox(t *testing.T) {
	p := open(t, "#/inspect")
	text := longTranscript(15_000)
	pasteIntoBox(p, text)
	p.sees("[data-status=ok]", "1500 sections decoded")
	p.until(`() => document.querySelector("[aria-label=Bytes]").value === ""`)
	p.click("Show the text")
	p.until(`text => document.querySelector("[aria-label=Bytes]").value === text`, text)
}
