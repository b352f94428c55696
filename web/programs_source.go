//go:build !embedded

package web

import (
	"context"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"runtime/debug"
	"strings"

	"github.com/qpacklab/qpacklab/web/internal/wasmbuild"
)

// programs compiles the WebAssembly from the module's source. That of a version
// from go install cannot change, so it is compiled once and cached.
func programs(ctx context.Context, tell func(string)) (files, error) {
	module, cache := installed()
	if found, err := readFolder(os.DirFS(cache), "."); cache != "" && err == nil && found[wasmbuild.App] != nil {
		return found, nil
	}
	if _, err := exec.LookPath("go"); err != nil {
		return nil, errors.New("this copy of qpacklab compiles it on first use, and go is not on the PATH; a binary from make build needs no Go")
	}
	source, err := findSource(ctx, module)
	if err != nil {
		return nil, err
	}
	tell("compiling the app's WebAssembly, which takes a minute the first time")
	parent := "" // the system's temporary folder
	if cache != "" && os.MkdirAll(filepath.Dir(cache), 0o755) == nil {
		parent = filepath.Dir(cache)
	}
	out, err := os.MkdirTemp(parent, "qpacklab")
	if err != nil {
		return nil, err
	}
	defer os.RemoveAll(out)
	if err := wasmbuild.Build(ctx, source, out); err != nil {
		return nil, err
	}
	built, err := readFolder(os.DirFS(out), ".")
	if parent != "" {
		// A rename shows other processes all or nothing. If it fails, the next run compiles again.
		_ = os.RemoveAll(cache)
		_ = os.Rename(out, cache)
	}
	return built, err
}

// installed returns PATH@VERSION of the module that go install built this program
// from, and the folder for its WebAssembly. Both are empty for a checkout.
func installed() (module, cache string) {
	info, ok := debug.ReadBuildInfo()
	if !ok {
		return "", ""
	}
	for _, m := range append([]*debug.Module{&info.Main}, info.Deps...) {
		if m.Path != "github.com/qpacklab/qpacklab" || m.Sum == "" || m.Replace != nil {
			continue
		}
		if dir, err := os.UserCacheDir(); err == nil {
			cache = filepath.Join(dir, "qpacklab", m.Version+"-"+hash(files{m.Sum: nil}))
		}
		return m.Path + "@" + m.Version, cache
	}
	return "", ""
}

// findSource returns the root of the source that this program was built from.
func findSource(ctx context.Context, module string) (string, error) {
	// Unless it was built with -trimpath, a program knows where its source was.
	if _, file, _, ok := runtime.Caller(0); ok && filepath.IsAbs(file) {
		if _, err := os.Stat(file); err == nil {
			return filepath.Dir(filepath.Dir(file)), nil
		}
	}
	if module == "" {
		source, err := wasmbuild.Checkout()
		if err != nil {
			return "", fmt.Errorf("%w; run it in one, or use a binary from make build", err)
		}
		return source, nil
	}
	cache, err := exec.CommandContext(ctx, "go", "env", "GOMODCACHE").Output()
	if err != nil {
		return "", fmt.Errorf("go env: %w", err)
	}
	source := filepath.Join(strings.TrimSpace(string(cache)), filepath.FromSlash(module))
	if _, err := os.Stat(source); err != nil {
		return "", fmt.Errorf("its source is no longer in the module cache; run: go mod download %s", module)
	}
	return source, nil
}
