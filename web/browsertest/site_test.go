//go:build !js

package browsertest

import (
	"bytes"
	"maps"
	"net/http"
	"net/http/httptest"
	"regexp"
	"strings"
	"sync"
	"testing"

	"github.com/go-rod/rod/lib/proto"
)

// A staticHost serves the site under a sub-path, as plainly as a host can, and
// counts what it is asked for.
type staticHost struct {
	url string

	mu      sync.Mutex
	asked   map[string]int
	version string // the name that the static folder is given
	down    bool
}

var staticFolder = regexp.MustCompile(`static-[0-9a-f]{12}`)

func newStaticHost(t *testing.T) *staticHost {
	t.Helper()
	h := &staticHost{asked: map[string]int{}, version: "static-000000000001"}
	inner := site().Handler()
	fetch := func(path string) *httptest.ResponseRecorder {
		answer := httptest.NewRecorder()
		inner.ServeHTTP(answer, httptest.NewRequest(http.MethodGet, path, nil))
		return answer
	}
	folder := staticFolder.FindString(fetch("/").Body.String())
	server := httptest.NewServer(http.StripPrefix("/some/path", http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		h.mu.Lock()
		h.asked[r.URL.Path]++
		version, down := h.version, h.down
		h.mu.Unlock()
		if down {
			panic(http.ErrAbortHandler)
		}
		answer := fetch(strings.Replace(r.URL.Path, version, folder, 1))
		w.Header().Set("Content-Type", answer.Header().Get("Content-Type"))
		w.Header().Set("Cache-Control", "max-age=600") // as GitHub Pages does
		w.WriteHeader(answer.Code)
		_, _ = w.Write(bytes.ReplaceAll(answer.Body.Bytes(), []byte(folder), []byte(version)))
	})))
	t.Cleanup(server.Close)
	h.url = server.URL + "/some/path/"
	return h
}

func (h *staticHost) change(do func()) {
	h.mu.Lock()
	defer h.mu.Unlock()
	do()
}

func (p *tab) reload() {
	p.t.Helper()
	p.MustEval(`() => document.documentElement.removeAttribute("data-ready")`)
	p.MustReload()
	p.ready()
}

// isWholly fails the test unless all that the page has loaded is of one version.
func (p *tab) isWholly(version string) {
	p.t.Helper()
	loaded := p.MustEval(`() => performance.getEntriesByType("resource").map(e => e.name).join(" ")`).Str()
	if folders := staticFolder.FindAllString(loaded, -1); len(folders) < 3 || strings.Count(loaded, version) != len(folders) {
		p.t.Errorf("want only %s: %s", version, loaded)
	}
}

func TestOneVisitIsEnoughAndAnUpdateIsWhole(t *testing.T) {
	p := wholeTab(t)
	host := newStaticHost(t)
	p.MustNavigate(host.url + "inspect/")
	p.ready()
	p.until(`() => navigator.serviceWorker.controller?.state === "activated"`)
	var asked map[string]int
	host.change(func() { asked = maps.Clone(host.asked) })
	for path, times := range asked {
		if times > 1 || strings.HasSuffix(path, "capture.wasm") {
			t.Errorf("the first visit asked for %s %d times", path, times)
		}
	}
	if manifest, err := (proto.PageGetAppManifest{}).Call(p); err != nil || len(manifest.Errors) > 0 || manifest.URL != host.url+"manifest.webmanifest" {
		t.Errorf("the manifest: %+v, %v", manifest, err)
	}
	p.MustEval(`() => dispatchEvent(new Event("appinstalled"))`)
	p.until(`async () => !!await caches.match("static-000000000001/capture.wasm")`)
	p.fill("Bytes", "stream 0: 00 00 d4")
	p.until(`() => location.hash.includes("text=")`)

	host.change(func() { host.version = "static-000000000002" })
	p.reload()
	p.isWholly("static-000000000001")
	p.sees("#update", "new version")
	p.MustEval(`() => document.documentElement.removeAttribute("data-ready")`)
	p.click("Reload")
	p.ready()
	p.isWholly("static-000000000002")
	p.sees(".decoded-list", ":method: POST")

	if err := (proto.NetworkClearBrowserCache{}).Call(p); err != nil {
		t.Fatal(err)
	}
	host.change(func() { host.down = true })
	p.MustNavigate(host.url + "reference")
	p.ready()
	p.sees("nav [aria-current]", "Reference")
	p.until(`async () => (await fetch("static-000000000002/capture.wasm")).ok`)
}

func TestBackForwardAndReload(t *testing.T) {
	p := open(t, "#/inspect")
	p.fill("Bytes", lateInsert)
	// The link is followed before the address has had time to settle.
	p.MustEval(`() => { for (const s of ["[aria-label='Last step']", "nav a[href='#/reference']"]) document.querySelector(s).click() }`)
	p.sees("nav [aria-current]", "Reference")
	p.reload()
	p.MustEval(`() => history.back()`)
	p.sees("nav [aria-current]", "Inspect")
	p.atStep(6)
	p.MustEval(`() => history.forward()`)
	p.sees("nav [aria-current]", "Reference")
}

// picture saves the stage, and returns the SVG.
func (p *tab) picture() string {
	p.t.Helper()
	p.MustEval(`() => { URL.createObjectURL = blob => (window.saved = blob, "#"); HTMLAnchorElement.prototype.click = () => {} }`)
	p.click("Share")
	p.click("Save the stage as SVG")
	p.until(`() => !!window.saved`)
	return p.MustEval(`() => saved.text()`).Str()
}

func TestAPictureHasTheIndicesOfALongTable(t *testing.T) {
	p := open(t, "#/inspect?example=chromium&step=144")
	p.sees(".sum", "index 25")
	if !strings.Contains(p.picture(), ">↑25</text>") {
		t.Error("the picture lacks the index of the step's entry")
	}
}

func TestTheStageIsSavedAsPlainSVG(t *testing.T) {
	p := open(t, "#/inspect?example=appendix-b&step=7")
	svg := p.picture()
	for _, want := range []string{">Decoder's table</text>", ">www.example.com</text>", ">Known Received Count", "<line ", "<rect "} {
		if !strings.Contains(svg, want) {
			t.Errorf("the picture lacks %s", want)
		}
	}
	if found := regexp.MustCompile(`foreignObject|<script|<style|href=|NaN|undefined|var\(|color\(`).FindString(svg); found != "" {
		t.Errorf("the picture has %s", found)
	}
	p.until(`svg => !new DOMParser().parseFromString(svg, "image/svg+xml").querySelector("parsererror")`, svg)
}
