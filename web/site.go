// Package web is the site: its files, an HTTP handler for them, and a static export.
package web

import (
	"context"
	"crypto/sha256"
	"embed"
	"fmt"
	"io/fs"
	"maps"
	"os"
	"path"
	"path/filepath"
	"slices"

	"github.com/qpacklab/qpacklab/app"
	"github.com/qpacklab/qpacklab/assets"
)

//go:embed script
var script embed.FS

// files are contents by their slash-separated paths.
type files map[string][]byte

// A Site is all that a browser asks for. Pages lie at its root and under the
// names of places. The rest lies in a folder named for a hash of its content, so
// that a page never gets files of another version.
type Site struct {
	files  files
	static string
}

// New assembles the site. A program built without make build has no WebAssembly
// in it, and New then compiles that with the Go toolchain.
func New(ctx context.Context) (*Site, error) {
	static, err := programs(ctx)
	if err != nil {
		return nil, fmt.Errorf("building the WebAssembly: %w", err)
	}
	scripts, err := readFolder(script, "script")
	if err != nil {
		return nil, err
	}
	maps.Copy(static, scripts)
	if err := static.addRecordings(); err != nil {
		return nil, err
	}
	styles, err := readFolder(assets.Styles, "styles")
	if err != nil {
		return nil, err
	}
	for _, name := range slices.Sorted(maps.Keys(styles)) {
		if path.Ext(name) == ".css" {
			static["style.css"] = append(static["style.css"], styles[name]...)
		} else {
			static[name] = styles[name]
		}
	}

	s := &Site{files: files{}, static: "static-" + static.hash()}
	for name, content := range static {
		s.files[s.static+"/"+name] = content
	}
	s.files["index.html"] = s.page("")
	for _, place := range app.Places() {
		s.files[place+"/index.html"] = s.page(place)
	}
	return s, nil
}

// Export writes the site into a folder, for any static host.
func (s *Site) Export(dir string) error {
	for name, content := range s.files {
		target := filepath.Join(dir, filepath.FromSlash(name))
		if err := os.MkdirAll(filepath.Dir(target), 0o755); err != nil {
			return err
		}
		if err := os.WriteFile(target, content, 0o644); err != nil {
			return err
		}
	}
	return nil
}

func readFolder(source fs.FS, dir string) (files, error) {
	entries, err := fs.ReadDir(source, dir)
	found := files{}
	for _, entry := range entries {
		if found[entry.Name()], err = fs.ReadFile(source, path.Join(dir, entry.Name())); err != nil {
			break
		}
	}
	return found, err
}

func (f files) hash() string {
	sum := sha256.New()
	for _, name := range slices.Sorted(maps.Keys(f)) {
		sum.Write(fmt.Appendf(nil, "%s %d\n", name, len(f[name])))
		sum.Write(f[name])
	}
	return fmt.Sprintf("%.6x", sum.Sum(nil))
}
