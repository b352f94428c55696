//go:build !js

package browsertest

import (
	"crypto/sha256"
	"encoding/base64"
	"fmt"
	"net/http"
	"net/http/httptest"
	"os"
	"path/filepath"
	"strings"
	"sync/atomic"
	"testing"

	"github.com/qpacklab/qpacklab/web/internal/wasmbuild"
)

type countingWriter struct {
	http.ResponseWriter
	total *atomic.Int64
}

func (w countingWriter) Write(p []byte) (int, error) {
	w.total.Add(int64(len(p)))
	return w.ResponseWriter.Write(p)
}

func TestTheFirstVisitFitsItsBudget(t *testing.T) {
	p, handler := wholeTab(t), site().Handler()
	var total atomic.Int64
	server := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) { handler.ServeHTTP(countingWriter{w, &total}, r) }))
	defer server.Close()
	p.MustNavigate(server.URL + "/#/inspect")
	p.ready()
	p.until(`() => navigator.serviceWorker.controller?.state === "activated"`)
	if t.Logf("%d bytes", total.Load()); total.Load() > 1_300_000 {
		t.Error("that is past 1.3 MB")
	}
}

func TestThePageStartsWhereAHostLabelsThePackAsGzip(t *testing.T) {
	p, handler := blankTab(t), site().Handler()
	server := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		if strings.HasSuffix(r.URL.Path, wasmbuild.App) {
			r.Header.Del("Accept-Encoding")
			w.Header().Set("Content-Encoding", "gzip")
		}
		handler.ServeHTTP(w, r)
	}))
	defer server.Close()
	p.MustNavigate(server.URL + "/#/inspect?example=appendix-b&step=3")
	p.ready()
	p.atStep(3)
}

func TestUnpackingRestoresEveryByte(t *testing.T) {
	p, dir := open(t, "#/inspect"), t.TempDir()
	if err := site().Export(dir); err != nil {
		t.Fatal(err)
	}
	program, _ := filepath.Glob(filepath.Join(dir, "static-*", "capture.wasm"))
	module, err := os.ReadFile(program[0])
	if err != nil {
		t.Fatal(err)
	}
	for name, data := range map[string][]byte{
		"a Go program": module, "one cut short": module[:5000],
		"a vector instruction": []byte("\x00asm\x01\x00\x00\x00\x0a\x06\x01\x04\x00\xfd\x0f\x0b\x0b\x01\x00"),
	} {
		got := p.MustEval(`async pack => {
			const { unpack } = await import(new URL("unpack.js", document.querySelector("script[type=module]").src));
			const module = await unpack(new Blob([Uint8Array.from(atob(pack), c => c.charCodeAt(0))]).stream());
			return [...new Uint8Array(await crypto.subtle.digest("SHA-256", module))].map(b => b.toString(16).padStart(2, "0")).join("");
		}`, base64.StdEncoding.EncodeToString(wasmbuild.Pack(data))).Str()
		if got != fmt.Sprintf("%x", sha256.Sum256(data)) {
			t.Errorf("%s comes back changed", name)
		}
	}
}
