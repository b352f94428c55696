//go:build !js

package browsertest

import (
	"io"
	"net/http"
	"net/http/httptest"
	"strings"
	"testing"

	"github.com/qpacklab/qpacklab/app"
)

// newSmokeServer serves the smoke test for browsers other than Chromium. Its page, /smoke, has the app in a frame,
// as a course's page might. The page uses the app and then posts what happened, which arrives on the channel.
func newSmokeServer(t *testing.T) (*httptest.Server, <-chan string) {
	t.Helper()
	verdict := make(chan string, 1)
	mux := http.NewServeMux()
	mux.Handle("/app/", http.StripPrefix("/app", site().Handler()))
	mux.HandleFunc("GET /smoke", func(w http.ResponseWriter, r *http.Request) { http.ServeFile(w, r, "testdata/smoke.html") })
	mux.Handle("GET /captures/", http.FileServer(http.Dir("../../testdata")))
	mux.HandleFunc("POST /verdict", func(_ http.ResponseWriter, r *http.Request) {
		text, _ := io.ReadAll(r.Body)
		verdict <- string(text)
	})
	server := httptest.NewServer(mux)
	t.Cleanup(server.Close)
	return server, verdict
}

func checkVerdict(t *testing.T, got string) {
	t.Helper()
	if want := "visited " + strings.Join(app.Places(), " "); got != want {
		t.Errorf("got %q, want %q", got, want)
	}
}
