//go:build !js

package browsertest

import "testing"

func TestFollowingABlockedRequestToItsInsert(t *testing.T) {
	p := open(t, "#/inspect")
	p.uploadTraffic("a-loss.pcapng", "a-loss.keylog")
	p.sees(".listed", "48 streams")
	p.click("Blocked: 25 streams")
	p.sees(".listed", "25 of 48 streams")
	p.fill("Find", "layout.css")
	p.sees(".listed", "1 of 48 streams")
	p.click("/css/layout.css")
	p.sees(".selected h2", "Stream 144")
	p.sees(".selected .note.blocked", "Waited 33.8 ms. It came in packet 13 and needed 6 more inserts. The last, entry 5")

	p.click("packet 19")
	p.sees("[data-view=tables] .stage", "The decoder adds entry 5")
	p.sees(".stage", "packet 19")

	p.click("Connection")
	p.sees(".exchange.current", "/css/layout.css")
}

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
