//go:build !js

package browsertest

import (
	"io"
	"net/http"
	"net/http/httptest"
	"sync/atomic"
	"testing"

	"github.com/go-rod/rod/lib/proto"
)

// visitThenReplace opens the site until its service worker is installed, and then has another handler answer on
// the same port. It returns the tab and the address.
func visitThenReplace(t *testing.T, replacement http.Handler) (*tab, string) {
	t.Helper()
	p, handler := wholeTab(t), site().Handler()
	var replaced atomic.Bool
	server := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		if replaced.Load() {
			replacement.ServeHTTP(w, r)
		} else {
			handler.ServeHTTP(w, r)
		}
	}))
	t.Cleanup(server.Close)
	p.MustNavigate(server.URL)
	p.ready()
	p.until(`() => navigator.serviceWorker.controller?.state === "activated"`)
	// The browser logs an error for each request that the replacement refuses.
	if err := (proto.LogDisable{}).Call(p); err != nil {
		t.Fatal(err)
	}
	if err := (proto.NetworkClearBrowserCache{}).Call(p); err != nil {
		t.Fatal(err)
	}
	replaced.Store(true)
	return p, server.URL
}

// visit loads an address in a new document.
func (p *tab) visit(address string) {
	p.t.Helper()
	p.MustNavigate("about:blank")
	p.MustNavigate(address).MustWaitLoad()
}

func answerWith(status int, mediaType, body string) http.HandlerFunc {
	return func(w http.ResponseWriter, _ *http.Request) {
		w.Header().Set("Content-Type", mediaType)
		w.WriteHeader(status)
		_, _ = io.WriteString(w, body)
	}
}

func TestAnotherAppGetsThePortByTheSecondVisit(t *testing.T) {
	page := answerWith(http.StatusOK, "text/html", "<!doctype html><h1>Another app</h1>")
	for name, workerScript := range map[string]http.Handler{
		"a page":         page,
		"not found":      http.NotFoundHandler(),
		"unauthorized":   answerWith(http.StatusUnauthorized, "text/plain", "Log in first."),
		"a redirect":     http.RedirectHandler("/login", http.StatusFound),
		"its own worker": answerWith(http.StatusOK, "text/javascript", "// Another app's worker."),
	} {
		t.Run(name, func(t *testing.T) {
			other := http.NewServeMux()
			other.Handle("/", page)
			other.Handle("/sw.js", workerScript)
			p, address := visitThenReplace(t, other)
			p.visit(address)
			p.ready()
			p.until(`async () => !await caches.match("./")`)
			// The page registers its worker once it has started, and that must not bring the old one back.
			p.MustEval(`() => navigator.serviceWorker.register("sw.js").then(() => {}, () => {})`)
			p.MustReload()
			p.sees("h1", "Another app")
		})
	}
}

func TestTheSiteStaysAvailableWhileItsHostIsDown(t *testing.T) {
	for name, host := range map[string]http.HandlerFunc{
		"no answer":   func(http.ResponseWriter, *http.Request) { panic(http.ErrAbortHandler) },
		"unavailable": answerWith(http.StatusServiceUnavailable, "text/html", "<h1>Try again later</h1>"),
	} {
		t.Run(name, func(t *testing.T) {
			p, address := visitThenReplace(t, host)
			for range 3 {
				p.visit(address + "/#/inspect?example=appendix-b&step=3")
				p.ready()
				p.atStep(3)
			}
		})
	}
}
