package web

import (
	"compress/gzip"
	"encoding/json"
	"image/png"
	"io"
	"maps"
	"net/http"
	"net/http/httptest"
	"net/url"
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"github.com/qpacklab/qpacklab/app"
	"github.com/qpacklab/qpacklab/assets"
)

// siteWith assembles a site around a stand-in for the WebAssembly.
func siteWith(t *testing.T, program string) *Site {
	t.Helper()
	static, err := readFolder(script, "script")
	if err != nil {
		t.Fatal(err)
	}
	maps.Copy(static, files{"app.wasm": []byte(program), "capture.wasm": nil, "style.css": nil, "icon.svg": nil})
	icons, err := readFolder(assets.Icons, "icons")
	if err != nil {
		t.Fatal(err)
	}
	maps.Copy(static, icons)
	return assemble(static)
}

func get(s *Site, target string, header ...string) *http.Response {
	request, answer := httptest.NewRequest(http.MethodGet, target, nil), httptest.NewRecorder()
	for i := 0; i < len(header); i += 2 {
		request.Header.Set(header[i], header[i+1])
	}
	s.Handler().ServeHTTP(answer, request)
	return answer.Result()
}

func TestHandler(t *testing.T) {
	s := siteWith(t, "program")
	program := "/" + s.static + "/app.wasm"
	for _, c := range []struct{ target, accepts, header, want string }{
		{"/", "", "Cache-Control", "no-cache"},
		{"/", "", "Content-Security-Policy", policy},
		{"/", "", "X-Frame-Options", ""},
		{"/sw.js", "", "Cache-Control", "no-cache"},
		{"/inspect", "", "Location", "/inspect/"},
		{program, "", "Cache-Control", "public, max-age=31536000, immutable"},
		{program, "", "Content-Type", "application/wasm"},
		{"/" + s.static + "/capture.wasm", "", "Content-Type", "application/wasm"},
		{program, "br, GZIP;q=0.5", "Content-Encoding", "gzip"},
		{program, "gzip; q=0", "Content-Encoding", ""},
		{program, "", "Content-Encoding", ""},
	} {
		if got := get(s, c.target, "Accept-Encoding", c.accepts).Header.Get(c.header); got != c.want {
			t.Errorf("%s (%s): %s is %q, want %q", c.target, c.accepts, c.header, got, c.want)
		}
	}
	packed, err := gzip.NewReader(get(s, program, "Accept-Encoding", "gzip").Body)
	if err != nil {
		t.Fatal(err)
	}
	if body, _ := io.ReadAll(packed); string(body) != "program" {
		t.Errorf("the body is %q", body)
	}
	if status := get(s, "/", "If-None-Match", get(s, "/").Header.Get("ETag")).StatusCode; status != http.StatusNotModified {
		t.Errorf("an unchanged page has status %d", status)
	}
	if status := get(siteWith(t, "another"), program).StatusCode; status != http.StatusNotFound {
		t.Errorf("another version's program has status %d", status)
	}
}

func TestExportedPagesNameOnlyFilesBesideThem(t *testing.T) {
	dir := t.TempDir()
	if err := siteWith(t, "program").Export(filepath.Join(dir, "sub")); err != nil {
		t.Fatal(err)
	}
	for _, place := range append(app.Places(), "") {
		base := &url.URL{Path: "/sub/" + place + "/"}
		page, err := os.ReadFile(filepath.Join(dir, base.Path, "index.html"))
		if err != nil || !strings.Contains(string(page), "<main") || !strings.Contains(string(page), "Content-Security-Policy") {
			t.Fatalf("%s is not pre-rendered with a policy: %v", base, err)
		}
		for _, found := range regexp.MustCompile(`<(?:link|script) [^>]*(?:href|src)="([^"]*)"`).FindAllSubmatch(page, -1) {
			if _, err := os.Stat(filepath.Join(dir, base.JoinPath(string(found[1])).Path)); err != nil || found[1][0] == '/' {
				t.Errorf("%s names %s: %v", base, found[1], err)
			}
		}
	}
}

func TestManifestIcons(t *testing.T) {
	s := siteWith(t, "program")
	var manifest struct{ Icons []struct{ Src, Sizes string } }
	if err := json.Unmarshal(s.files["manifest.webmanifest"], &manifest); err != nil || len(manifest.Icons) == 0 {
		t.Fatal(manifest, err)
	}
	for _, icon := range manifest.Icons {
		picture, err := png.Decode(get(s, "/"+icon.Src).Body)
		if err != nil {
			t.Fatal(err)
		}
		size := picture.Bounds().Max
		if want := "(" + strings.Replace(icon.Sizes, "x", ",", 1) + ")"; size.String() != want || picture.At(0, 0) == picture.At(size.X/2, size.Y/2) {
			t.Errorf("%s is %v, or blank", icon.Src, size)
		}
	}
}

// A browser drops a rule that it cannot read in silence, and often the next one too.
func TestEveryLineOfTheStylesEndsAsCSSDoes(t *testing.T) {
	f := files{}
	if err := f.addStyles(); err != nil {
		t.Fatal(err)
	}
	sheet := regexp.MustCompile(`(?s)/\*.*?\*/`).ReplaceAllString(string(f["style.css"]), "")
	for line := range strings.Lines(sheet) {
		if line = strings.TrimSpace(line); line != "" && !strings.ContainsAny(line[len(line)-1:], "{};,:()") {
			t.Errorf("a stray line: %s", line)
		}
	}
	if opened, closed := strings.Count(sheet, "{"), strings.Count(sheet, "}"); opened != closed {
		t.Errorf("%d blocks open, and %d close", opened, closed)
	}
}
