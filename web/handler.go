package web

import (
	"bytes"
	"compress/gzip"
	"crypto/sha256"
	"fmt"
	"net/http"
	"path"
	"strings"
	"sync"
	"time"
)

// mediaTypes does not ask the system, whose answer for scripts can be wrong.
var mediaTypes = map[string]string{
	".html": "text/html; charset=utf-8", ".css": "text/css; charset=utf-8", ".js": "text/javascript; charset=utf-8",
	".svg": "image/svg+xml", ".png": "image/png", ".wasm": "application/wasm", ".webmanifest": "application/manifest+json",
}

// Handler serves the site, compressed for clients that take gzip.
func (s *Site) Handler() http.Handler {
	mux := http.NewServeMux()
	for name, content := range s.files {
		caching := "no-cache"
		if strings.HasPrefix(name, s.static) {
			caching = "public, max-age=31536000, immutable"
		}
		serve := fileHandler(name, content, caching)
		mux.Handle("GET /"+name, serve)
		if folder, isPage := strings.CutSuffix(name, "index.html"); isPage {
			mux.Handle("GET /"+folder+"{$}", serve)
		}
	}
	return mux
}

func fileHandler(name string, content []byte, caching string) http.HandlerFunc {
	tag := fmt.Sprintf(`W/"%.8x"`, sha256.Sum256(content))
	compressed := sync.OnceValue(func() []byte {
		var packed bytes.Buffer
		w, _ := gzip.NewWriterLevel(&packed, gzip.BestCompression) // The level is valid.
		_, _ = w.Write(content)                                    // Writing to a buffer cannot fail.
		_ = w.Close()
		return packed.Bytes()
	})
	return func(w http.ResponseWriter, r *http.Request) {
		header, body := w.Header(), content
		if mediaType, ok := mediaTypes[path.Ext(name)]; ok {
			header.Set("Content-Type", mediaType)
		} else {
			header.Set("Content-Type", "application/octet-stream")
		}
		header.Set("Cache-Control", caching)
		header.Set("ETag", tag)
		header.Set("Vary", "Accept-Encoding")
		header.Set("X-Content-Type-Options", "nosniff")
		header.Set("Content-Security-Policy", policy)
		if takesGzip(r) && r.Header.Get("Range") == "" && path.Ext(name) != ".png" {
			header.Set("Content-Encoding", "gzip")
			body = compressed()
		}
		http.ServeContent(w, r, name, time.Time{}, bytes.NewReader(body))
	}
}

func takesGzip(r *http.Request) bool {
	for coding := range strings.SplitSeq(strings.ToLower(strings.ReplaceAll(r.Header.Get("Accept-Encoding"), " ", "")), ",") {
		if name, weight, weighted := strings.Cut(coding, ";q="); name == "gzip" {
			return !weighted || strings.Trim(weight, "0.") != ""
		}
	}
	return false
}
