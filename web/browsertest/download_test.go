//go:build !js

package browsertest

import (
	"maps"
	"net/http"
	"net/http/httptest"
	"strconv"
	"strings"
	"testing"
)

// newProgramHost serves the site, but leaves it to send to answer for the WebAssembly programs, whose bodies are
// gzipped if compress is set. It returns the site's address.
func newProgramHost(t *testing.T, compress bool, send func(w http.ResponseWriter, body []byte)) string {
	t.Helper()
	handler := site().Handler()
	server := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		if !strings.HasSuffix(r.URL.Path, ".wasm") {
			handler.ServeHTTP(w, r)
			return
		}
		if !compress {
			r.Header.Del("Accept-Encoding")
		}
		answer := httptest.NewRecorder()
		handler.ServeHTTP(answer, r)
		maps.Copy(w.Header(), answer.Header())
		w.Header().Set("Content-Length", strconv.Itoa(answer.Body.Len()))
		send(w, answer.Body.Bytes())
	}))
	t.Cleanup(server.Close)
	return server.URL + "/"
}

func TestProgramsRunWhereAHostGivesTheWrongMediaType(t *testing.T) {
	p := blankTab(t)
	address := newProgramHost(t, false, func(w http.ResponseWriter, body []byte) {
		w.Header().Set("Content-Type", "application/octet-stream")
		_, _ = w.Write(body)
	})
	p.MustNavigate(address + "#/inspect?example=appendix-b&step=3")
	p.ready()
	p.atStep(3)
	p.uploadTraffic("a-chacha20.keylog", "a-chacha20.pcapng")
	p.sees(".listed", "16 streams")
}

func TestTheProgressBarFollowsTheDownload(t *testing.T) {
	for name, compress := range map[string]bool{"plain": false, "gzip": true} {
		t.Run(name, func(t *testing.T) {
			p, resume := blankTab(t), make(chan struct{})
			address := newProgramHost(t, compress, func(w http.ResponseWriter, body []byte) {
				_, _ = w.Write(body[:len(body)/2])
				_ = http.NewResponseController(w).Flush()
				select {
				case <-resume:
					_, _ = w.Write(body[len(body)/2:])
				case <-t.Context().Done():
				}
			})
			// The bar never shows more than its maximum, so the test adds up what the page asks it to show.
			p.MustEvalOnNewDocument(`{
				const { get, set } = Object.getOwnPropertyDescriptor(HTMLProgressElement.prototype, "value");
				Object.defineProperty(HTMLProgressElement.prototype, "value", { get, set(value) {
					window.received = (window.received ?? 0) + value - get.call(this);
					set.call(this, value);
				} });
			}`)
			p.MustNavigate(address + "#/inspect")
			const position = `document.querySelector("#loading progress")?.position`
			p.until(`() => ` + position + ` > 0.3 && ` + position + ` < 0.8`)
			close(resume)
			p.ready()
			p.until(`() => received === document.querySelector("#loading progress").max`)
		})
	}
}
