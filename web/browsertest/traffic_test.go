//go:build !js

package browsertest

import (
	"testing"

	"github.com/qpacklab/qpacklab/internal/testkit/fixture"
)

func (p *tab) uploadTraffic(names ...string) {
	p.t.Helper()
	var paths []string
	for _, name := range names {
		paths = append(paths, fixture.Path(p.t, "testdata/captures/"+name))
	}
	p.MustElement("input[type=file]").MustSetFiles(paths...)
}

func TestUploadCaptureAndKeys(t *testing.T) {
	p := open(t, "#/inspect")
	p.uploadTraffic("b-chromium.pcapng")
	p.sees(".opening", "needs its key log")
	p.uploadTraffic("b-chromium.keylog")
	p.sees(".listed", "27 streams")
	p.click("/css/reset.css")
	p.click("Watch it on the tables")
	p.sees(".stage", "Stream 4, byte 0")
	p.sees(".stage", "packet ")

	p.uploadTraffic("a-chacha20.keylog", "a-chacha20.pcapng")
	p.sees(".listed", "16 streams")
}

func TestCaptureExampleNeedsNoSecondProgram(t *testing.T) {
	p := open(t, "#/inspect?capture=loss&sender=server&step=60")
	p.atStep(60)
	p.sees(".stage", "packet 23")
	p.click("Connection")
	p.sees(".totals", "14 requests, 16 responses")
	if p.MustEval(`() => performance.getEntriesByType("resource").some(r => r.name.endsWith("capture.wasm"))`).Bool() {
		t.Error("the page fetched capture.wasm")
	}
}
