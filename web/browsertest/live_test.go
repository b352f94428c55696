//go:build !js

package browsertest

import (
	"context"
	"net/http/httptest"
	"os"
	"strings"
	"sync"
	"testing"

	"github.com/go-rod/rod"
	"github.com/go-rod/rod/lib/launcher"
	"github.com/go-rod/rod/lib/launcher/flags"

	"github.com/qpacklab/qpacklab/internal/live"
	"github.com/qpacklab/qpacklab/internal/live/browser"
	"github.com/qpacklab/qpacklab/internal/read/feed"
	"github.com/qpacklab/qpacklab/internal/testkit/fixture"
)

// liveTabs starts what the live command does, and a Chromium that trusts it. One tab has the page, and the other is blank.
func liveTabs(t *testing.T) (server *live.Server, page, client *tab) {
	t.Helper()
	if chromiumPath() == "" {
		fixture.Missing(t, "Chromium on PATH, or named by $CHROMIUM")
	}
	server, err := live.Listen(live.Config{Address: "127.0.0.1:0", Capacity: 4096, Browser: "Chromium", Patience: patience, Log: func(string) {}})
	if err != nil {
		t.Fatal(err)
	}
	var serving sync.WaitGroup
	serving.Go(func() { server.Serve(t.Context()) })
	t.Cleanup(serving.Wait)
	news := live.NewFeed(server)
	pages := httptest.NewServer(news.Beside(site().Handler()))
	t.Cleanup(pages.Close)

	l := launcher.New().Bin(chromiumPath()).Leakless(false).NoSandbox(os.Geteuid() == 0).Set("disable-gpu").
		Set("disable-background-networking").Set("disable-component-update").Set("host-resolver-rules", "MAP * ~NOTFOUND, EXCLUDE 127.0.0.1")
	for _, flag := range (browser.Visit{Server: server.Address(), Certificate: server.Certificate.Leaf}).ChromiumFlags() {
		name, value, _ := strings.Cut(strings.TrimPrefix(flag, "--"), "=")
		l.Set(flags.Flag(name), value)
	}
	program := rod.New().NoDefaultDevice().ControlURL(l.MustLaunch()).MustConnect()
	ctx, cancel := context.WithTimeout(context.Background(), 3*patience)
	t.Cleanup(func() { cancel(); _ = program.Close(); l.Kill(); l.Cleanup() })
	// Each has a window of its own, since a tab in the background draws nothing.
	window := func() *tab {
		p := program.MustIncognito().MustPage().Context(ctx).WithPanic(func(fault any) { t.Helper(); t.Fatal(fault) })
		return &tab{p.MustSetViewport(1366, 768, 1, false), t}
	}
	page = window()
	page.MustEvalOnNewDocument(`delete Navigator.prototype.serviceWorker`)
	page.MustNavigate(pages.URL + "/" + news.Fragment())
	page.ready()
	return server, page, window()
}

func TestLiveShowsABrowserBlockAndRecover(t *testing.T) {
	server, page, shop := liveTabs(t)
	serverReaches := func(holds func(*feed.State) bool) {
		t.Helper()
		for state := server.State(); !holds(state); state = server.State() {
			if server.AwaitChange(page.GetContext(), state.Revision); page.GetContext().Err() != nil {
				t.Fatalf("the server stays at %+v", state.Statuses)
			}
		}
	}
	page.sees(".live-waiting", "Waiting for a request")
	shop.MustNavigate(server.URL() + "fruit/pear").MustWaitLoad()
	page.sees(".exchange", "GET /fruit/pear")

	page.click("Hold encoder stream")
	page.sees(".hold", "Release")
	shop.MustEval(`() => { fetch("/fruit/plum").then(response => { window.arrived = response.headers.get("x-held"); }); }`)
	page.sees(".exchange", "GET /fruit/plum")
	page.sees(`[data-status="blocked"]`, "From the server")
	page.sees(".live-notes", "Held back")
	if shop.MustEval(`() => "arrived" in window`).Bool() {
		t.Fatal("the browser read a response whose insert is held")
	}

	page.click("Release")
	shop.until(`() => /^stream \d+$/.test(window.arrived)`)
	page.sees(`[data-status="ok"]`, "")
	page.click("Tables")
	page.sees("[data-entry]", "x-held")

	page.fill("Next capacity", "256")
	serverReaches(func(s *feed.State) bool { return s.Capacity == 256 })
	page.click("Reconnect")
	serverReaches(func(s *feed.State) bool { return s.Statuses[0].Ended != "" })
	shop.MustNavigate(server.URL() + "check")
	shop.sees("#verdict", "6 passed, 0 failed")
	page.sees(".live-bar", "Checks 6 of 6")
	page.click("Client’s requests")
	page.sees(".stage", "of 256 bytes")

	axe, err := os.ReadFile(fixture.Path(t, "bin/axe.min.js"))
	if err != nil {
		fixture.Missing(t, "axe-core, which make axe fetches")
	}
	page.MustEval(`source => void (0, eval)(source)`, string(axe))
	page.MustEval(`() => void document.head.insertAdjacentHTML("beforeend", "<style>* { transition: none !important }</style>")`)
	page.click("Hold encoder stream")
	page.sees(".hold", "Release")
	found := page.MustEval(audit).Str()
	page.click("Checks")
	if found += page.MustEval(audit).Str(); found != "" {
		t.Errorf("axe finds:\n%s", found)
	}
}
