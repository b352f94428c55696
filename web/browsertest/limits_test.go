//go:build !js

package browsertest

import (
	"testing"

	"github.com/qpacklab/qpacklab/internal/testkit/fixture"
)

// The browser of these tests caps a program's memory: see wasmPages.
func TestThePageNamesEachLimitAndGoesOn(t *testing.T) {
	p := open(t, "#/inspect")
	for _, excess := range fixture.Excesses {
		text := excess.Text()
		if len(text) > 32<<20 {
			p.MustEval(`size => void (window.content = new Uint8Array(size).fill(48))`, len(text))
		} else {
			p.MustEval(`text => void (window.content = text)`, text)
		}
		p.MustEval(`() => {
			const dataTransfer = new DataTransfer();
			dataTransfer.items.add(new File([content], "input.txt"));
			document.querySelector("main").dispatchEvent(new DragEvent("drop", { dataTransfer, bubbles: true }));
		}`)
		p.sees("#app", excess.Limit)
		p.lacks("#crash")
	}
	p.fill("Bytes", "stream 0: 00 00 d4")
	p.sees(".decoded-list", ":method: POST")
}
