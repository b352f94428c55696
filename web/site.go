// Package web is the site: its files, an HTTP handler for them, and a static export.
// Its exported names are for this module's command.
package web

import (
	"bytes"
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
	"strings"

	"github.com/qpacklab/qpacklab/app"
	"github.com/qpacklab/qpacklab/assets"
	"github.com/qpacklab/qpacklab/web/internal/wasmbuild"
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
// in it, and New then compiles that with the Go toolchain, and tells the user.
func New(ctx context.Context, tell func(message string)) (*Site, error) {
	static, err := programs(ctx, tell)
	if err != nil {
		return nil, fmt.Errorf("building the WebAssembly: %w", err)
	}
	scripts, err := readFolder(script, "script")
	if err != nil {
		return nil, err
	}
	maps.Copy(static, scripts)
	icons, err := readFolder(assets.Icons, "icons")
	if err != nil {
		return nil, err
	}
	maps.Copy(static, icons)
	if err := static.addRecordings(); err != nil {
		return nil, err
	}
	if err := static.addVectors(); err != nil {
		return nil, err
	}
	if err := static.addStyles(); err != nil {
		return nil, err
	}
	return assemble(static), nil
}

// unversioned stands for the static folder until all that its name depends on is known.
const unversioned = "static-UNVERSIONED"

// assemble lays out the site around its static files.
func assemble(static files) *Site {
	top := files{"manifest.webmanifest": manifest(), "sw.js": serviceWorker(static)}
	for _, place := range append(app.Places(), "") {
		top[path.Join(place, "index.html")] = page(place, len(static[wasmbuild.App]))
	}
	s := &Site{files: files{}, static: "static-" + hash(static, top)}
	for name, content := range static {
		s.files[s.static+"/"+name] = content
	}
	for name, content := range top {
		s.files[name] = bytes.ReplaceAll(content, []byte(unversioned), []byte(s.static))
	}
	return s
}

// Export writes the site into a folder, for any static host. Files come before
// those that name them, so the folder may be one that is being served.
func (s *Site) Export(dir string) error {
	var static, top []string
	for name := range s.files {
		if strings.HasPrefix(name, s.static) {
			static = append(static, name)
		} else if name != "sw.js" {
			top = append(top, name)
		}
	}
	for _, name := range slices.Concat(static, top, []string{"sw.js"}) {
		target := filepath.Join(dir, filepath.FromSlash(name))
		if err := os.MkdirAll(filepath.Dir(target), 0o755); err != nil {
			return err
		}
		if err := os.WriteFile(target, s.files[name], 0o644); err != nil {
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

func hash(folders ...files) string {
	sum := sha256.New()
	for _, f := range folders {
		for _, name := range slices.Sorted(maps.Keys(f)) {
			sum.Write(fmt.Appendf(nil, "%s %d\n", name, len(f[name])))
			sum.Write(f[name])
		}
	}
	return fmt.Sprintf("%.6x", sum.Sum(nil))
}
