//go:build !js

package browsertest

import (
	"bytes"
	"compress/zlib"
	"context"
	"encoding/base64"
	"fmt"
	"net/http/httptest"
	"os"
	"os/exec"
	"sync"
	"testing"
	"time"

	"github.com/go-rod/rod"
	"github.com/go-rod/rod/lib/launcher"
	"github.com/go-rod/rod/lib/proto"

	"github.com/qpacklab/qpacklab/internal/testkit/fixture"
	"github.com/qpacklab/qpacklab/web"
)

// patience is how long a test waits for anything, on the slowest machine.
const patience = 90 * time.Second

var cleanups []func()

func TestMain(m *testing.M) {
	m.Run()
	for _, cleanup := range cleanups {
		cleanup()
	}
}

var site = sync.OnceValue(func() *web.Site {
	s, err := web.New(context.Background(), func(string) {})
	if err != nil {
		panic(err)
	}
	return s
})

var siteURL = sync.OnceValue(func() string {
	server := httptest.NewServer(site().Handler())
	cleanups = append(cleanups, server.Close)
	return server.URL + "/"
})

func chromiumPath() string {
	for _, name := range []string{os.Getenv("CHROMIUM"), "chromium", "chromium-browser", "google-chrome"} {
		if path, err := exec.LookPath(name); err == nil {
			return path
		}
	}
	return ""
}

// wasmPages caps the memory of a WebAssembly program at 1 GiB, as a phone might.
const wasmPages = "16384"

var chromium = sync.OnceValue(func() *rod.Browser {
	l := launcher.New().Bin(chromiumPath()).Leakless(false).NoSandbox(os.Geteuid() == 0).
		Set("disable-gpu").Set("disable-quic").Set("disable-component-update").
		// Each window would start a process for the browser's own toolbar, which adds a second to every test.
		Append("disable-features", "WebUIOmniboxPopup", "WebUIOmniboxAimPopup", "PreloadTopChromeWebUI", "InitialWebUI", "WebUIReloadButton").
		Set("js-flags", "--wasm-max-mem-pages="+wasmPages)
	browser := rod.New().NoDefaultDevice().ControlURL(l.MustLaunch()).MustConnect()
	cleanups = append([]func(){func() { _ = browser.Close(); l.Kill(); l.Cleanup() }}, cleanups...)
	return browser
})

// A tab is the site, open in a profile of its own. Any console error fails its test.
type tab struct {
	*rod.Page
	t testing.TB
}

// blankTab returns a tab of 1366×768 that has opened nothing. It has no service
// worker, whose downloads would only slow a test down.
func blankTab(t testing.TB) *tab {
	t.Helper()
	p := wholeTab(t)
	p.MustEvalOnNewDocument(`delete Navigator.prototype.serviceWorker`)
	return p
}

// wholeTab is a blank tab that lacks nothing.
func wholeTab(t testing.TB) *tab {
	t.Helper()
	if chromiumPath() == "" {
		fixture.Missing(t, "Chromium on PATH, or named by $CHROMIUM")
	}
	siteURL()
	profile := chromium().MustIncognito()
	ctx, cancel := context.WithTimeout(context.Background(), 3*patience)
	page := profile.MustPage().Context(ctx).WithPanic(func(fault any) { t.Helper(); t.Fatal(fault) })
	page.MustSetViewport(1366, 768, 1, false)
	watch := page.EachEvent(
		func(e *proto.RuntimeExceptionThrown) {
			t.Errorf("uncaught: %s %+v", e.ExceptionDetails.Text, e.ExceptionDetails.Exception)
		},
		func(e *proto.RuntimeConsoleAPICalled) { t.Errorf("console %s: %v", e.Type, e.Args[0].Value) },
		func(e *proto.LogEntryAdded) {
			if e.Entry.Level == proto.LogLogEntryLevelError {
				t.Errorf("log: %s %s", e.Entry.Text, e.Entry.URL)
			}
		})
	var watching sync.WaitGroup
	watching.Go(watch)
	t.Cleanup(func() {
		cancel()
		watching.Wait()
		_ = profile.Close()
	})
	return &tab{page, t}
}

// open returns a tab in which the app answers input at a path or fragment.
func open(t testing.TB, address string) *tab {
	t.Helper()
	p := blankTab(t)
	p.MustNavigate(siteURL() + address)
	p.ready()
	return p
}

func (p *tab) ready() {
	p.t.Helper()
	p.until(`() => document.documentElement?.hasAttribute("data-ready")`)
}

// until waits for a JavaScript function to return true.
func (p *tab) until(condition string, args ...any) {
	p.t.Helper()
	if err := p.Timeout(patience).Wait(rod.Eval(condition, args...).ByPromise()); err != nil {
		p.t.Fatalf("waiting for %s %v: %v\nthe page says: %.1500s", condition, args, err, p.text("body"))
	}
}

// sees waits until an element that matches a selector holds a text.
func (p *tab) sees(selector, text string) {
	p.t.Helper()
	p.until(`(selector, text) => [...document.querySelectorAll(selector)].some(e => !e.closest("[data-leaving]") && e.textContent.includes(text))`, selector, text)
}

// lacks waits until nothing matches a selector.
func (p *tab) lacks(selector string) {
	p.t.Helper()
	p.until(`selector => !document.querySelector(selector)`, selector)
}

func (p *tab) text(selector string) string {
	return p.MustEval(`selector => document.querySelector(selector)?.innerText ?? ""`, selector).Str()
}

// click uses the mouse on the first visible control with this label or, failing
// that, the first that holds this text.
func (p *tab) click(name string) {
	p.t.Helper()
	control, err := p.Timeout(patience).ElementByJS(rod.Eval(`name => {
		const controls = [...document.querySelectorAll("button, a, summary, label, [data-click]")].filter(e => e.checkVisibility() && !e.closest("[inert]"));
		return controls.find(e => e.ariaLabel === name || e.textContent.trim() === name) ?? controls.find(e => e.textContent.includes(name)) ?? null;
	}`, name))
	if err != nil {
		p.t.Fatalf("nothing to click is called %q: %v", name, err)
	}
	control.MustClick()
}

// fill replaces what the control with this label holds, as pasting or choosing would.
func (p *tab) fill(label, value string) {
	p.t.Helper()
	p.MustElement(fmt.Sprintf(":is(textarea, input, select)[aria-label=%q]", label)).MustEval(`function (value) {
		this.value = value;
		for (const type of ["input", "change"]) this.dispatchEvent(new Event(type, {bubbles: true}));
	}`, value)
}

func (p *tab) atStep(step int) {
	p.t.Helper()
	p.until(`step => document.querySelector("[data-step]").dataset.step == step`, step)
}

// linkTo returns the fragment that opens a text in a place, as docs/reference/formats.md describes it.
func linkTo(place, text string) string {
	var packed bytes.Buffer
	w := zlib.NewWriter(&packed)
	_, _ = w.Write([]byte(text)) // Writing to a buffer cannot fail.
	_ = w.Close()
	return "#/" + place + "?v=1&text=" + base64.RawURLEncoding.EncodeToString(packed.Bytes())
}
