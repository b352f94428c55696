// Package wasmbuild compiles the programs under wasm/ with the Go toolchain.
package wasmbuild

import (
	"context"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
)

const module = "github.com/qpacklab/qpacklab"

// App is the file of the page's own program.
const App = "app.wasm"

// flags leave out debugging information, and inlining, which adds a fifth to the download and makes no step faster.
var flags = []string{"-trimpath", "-buildvcs=false", "-ldflags=-s -w", "-gcflags=all=-l"}

// Checkout returns the root of the checkout that holds the working directory.
func Checkout() (string, error) {
	dir, err := os.Getwd()
	for ; err == nil && dir != filepath.Dir(dir); dir = filepath.Dir(dir) {
		if text, _ := os.ReadFile(filepath.Join(dir, "go.mod")); strings.HasPrefix(string(text), "module "+module) {
			return dir, nil
		}
	}
	return "", errors.New("the working directory is not in a checkout of " + module)
}

// Build compiles the module at source into out: wasm/ as App, and each
// wasm/NAME as NAME.wasm. It adds the toolchain's own wasm_exec.js.
func Build(ctx context.Context, source, out string) error {
	out, err := filepath.Abs(out)
	if err != nil {
		return err
	}
	run := func(args ...string) (string, error) {
		command := exec.CommandContext(ctx, "go", args...)
		command.Dir, command.Env = source, append(os.Environ(), "GOOS=js", "GOARCH=wasm", "GOWORK=off")
		var complaints strings.Builder
		command.Stderr = &complaints
		output, err := command.Output()
		if err != nil {
			return "", fmt.Errorf("go %s: %w\n%s", args[0], err, complaints.String())
		}
		return strings.TrimSpace(string(output)), nil
	}
	programs := map[string]string{"app": "./wasm"}
	folders, _ := filepath.Glob(filepath.Join(source, "wasm", "*", "main.go")) // The pattern is valid.
	for _, main := range folders {
		name := filepath.Base(filepath.Dir(main))
		programs[name] = "./wasm/" + name
	}
	for name, folder := range programs {
		target := filepath.Join(out, name+".wasm")
		if _, err := run(slices.Concat([]string{"build", "-o", target}, flags, []string{folder})...); err != nil {
			return err
		}
	}
	root, err := run("env", "GOROOT")
	if err != nil {
		return err
	}
	glue, err := os.ReadFile(filepath.Join(root, "lib", "wasm", "wasm_exec.js"))
	if err != nil {
		return err
	}
	return os.WriteFile(filepath.Join(out, "wasm_exec.js"), glue, 0o644)
}
