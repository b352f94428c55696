//go:build unix

package manual

import (
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/qpacklab/qpacklab/internal/live"
	"github.com/qpacklab/qpacklab/internal/testkit/fixture"
)

// An example is a shell command, and what the manual says that it prints.
type example struct {
	command string
	shown   []string
}

// examples returns a page's examples in order. A command goes on in the next line after a backslash, or while a
// quotation is open.
func examples(page file) []example {
	var all []example
	var open *example
	for line := range strings.SplitSeq(page.text, "\n") {
		code, indented := strings.CutPrefix(line, "    ")
		switch {
		case indented && strings.HasPrefix(code, "$ "):
			all = append(all, example{command: code[2:]})
			open = &all[len(all)-1]
		case open == nil:
		case !indented && line != "":
			open = nil
		case strings.HasSuffix(open.command, `\`) || strings.Count(open.command, "'")%2 == 1:
			open.command += "\n" + code
		default:
			open.shown = append(open.shown, code)
		}
	}
	return all
}

// shows reports whether an output is what the example shows. Empty lines at either end do not count.
func (e example) shows(output string) bool {
	var pattern strings.Builder
	for line := range strings.SplitSeq(strings.Trim(strings.Join(e.shown, "\n"), "\n"), "\n") {
		if strings.TrimSpace(line) == "…" {
			pattern.WriteString(`(.*\n)*`)
		} else {
			pattern.WriteString(strings.ReplaceAll(regexp.QuoteMeta(line), "…", ".*") + ` *\n`)
		}
	}
	return regexp.MustCompile(`\A` + pattern.String() + `\z`).MatchString(strings.Trim(output, "\n") + "\n")
}

// A shell runs commands in a stand-in for the checkout, so that what they write does not stay in the real one.
type shell struct{ dir string }

func newShell(t *testing.T) shell {
	t.Helper()
	s := shell{t.TempDir()}
	for _, name := range []string{"go.mod", "go.sum", "assets", "examples", "testdata"} {
		if err := os.Symlink(fixture.Path(t, name), filepath.Join(s.dir, name)); err != nil {
			t.Fatal(err)
		}
	}
	build := exec.CommandContext(t.Context(), "go", "build", "-o", filepath.Join(s.dir, "bin", "qpacklab"), "./cmd/qpacklab")
	build.Dir = fixture.Path(t, ".")
	if output, err := build.CombinedOutput(); err != nil {
		t.Fatalf("%v: %s", err, output)
	}
	return s
}

// run returns both of a command's outputs. Its exit status is ignored, since many examples show a fault.
func (s shell) run(t *testing.T, command string) string {
	run := exec.CommandContext(t.Context(), "sh", "-c", `PATH="$PWD/bin:$PATH"; `+command)
	run.Dir = s.dir
	output, _ := run.CombinedOutput()
	return string(output)
}

// liveAddress is where the manual has the live command listen.
const liveAddress = "127.0.0.1:4433"

// startShop starts the live command's server on a free port, and returns its address.
func startShop(t *testing.T) string {
	t.Helper()
	server, err := live.Listen(live.Config{Address: "127.0.0.1:0", Capacity: 4096, Patience: time.Minute, Log: func(string) {}})
	if err != nil {
		t.Fatal(err)
	}
	var serving sync.WaitGroup
	serving.Go(func() { server.Serve(t.Context()) })
	t.Cleanup(serving.Wait)
	return server.Address()
}

func TestCommandsInTheManual(t *testing.T) {
	sh, shop := newShell(t), startShop(t)

	t.Run("print what is shown", func(t *testing.T) {
		count := 0
		for _, page := range pages(t) {
			for _, e := range examples(page) {
				if strings.Contains(e.command, "qpacklab fetch") && !strings.Contains(e.command, liveAddress) {
					t.Fatalf("%s: %s would use the network", page.name, e.command)
				}
				output := sh.run(t, strings.ReplaceAll(e.command, liveAddress, shop))
				if count++; !e.shows(strings.ReplaceAll(output, shop, liveAddress)) {
					t.Errorf("%s: %s\nprints:\n%s\nbut the page shows:\n%s", page.name, e.command, output, strings.Join(e.shown, "\n"))
				}
			}
		}
		if count == 0 {
			t.Error("no example was found")
		}
	})

	t.Run("have flags that exist", func(t *testing.T) {
		name := regexp.MustCompile(`^(check (decoder|encoder)|\w+)`)
		helps := map[string][]string{}
		for _, page := range pages(t) {
			for _, call := range page.captures("qpacklab ([a-z][^|`\n]*)") {
				command := name.FindString(call)
				if helps[command] == nil {
					helps[command] = strings.Fields(strings.ReplaceAll(sh.run(t, "qpacklab "+command+" --help"), "=", " "))
				}
				own, _, _ := strings.Cut(call, " -- ")
				for _, flag := range (file{text: own}).captures(` (--[a-z-]+)`) {
					if !slices.Contains(helps[command], flag) {
						t.Errorf("%s: qpacklab %s has no %s", page.name, command, flag)
					}
				}
			}
		}
	})
}

func TestAnExampleHasToShowAllOfItsOutput(t *testing.T) {
	all := examples(file{text: "    $ echo 'a\n    b'\n    one …\n    …\n\n    last\n\nProse.\n\n    other code\n"})
	if len(all) != 1 || all[0].command != "echo 'a\nb'" {
		t.Fatalf("got %q", all)
	}
	for output, want := range map[string]bool{
		"one two\nthree\n\nlast\n": true,
		"one two\n\nlast\n":        true,
		"first\none two\n\nlast\n": false,
		"one two\n\nlast\nmore\n":  false,
		"one two\nlast\n":          false,
		"":                         false,
	} {
		if all[0].shows(output) != want {
			t.Errorf("%q: want %v", output, want)
		}
	}
}
