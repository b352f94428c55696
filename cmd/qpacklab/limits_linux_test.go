//go:build !race

package main

import (
	"context"
	"io"
	"os"
	"os/exec"
	"strings"
	"syscall"
	"testing"

	"github.com/qpacklab/qpacklab/internal/fixture"
)

const memoryCap = 1 << 30

// capped runs one test again, in a process that the kernel refuses memory past
// memoryCap. It reports whether this is that process.
func capped(t *testing.T) bool {
	t.Helper()
	if os.Getenv("QPACKLAB_CAPPED") != "" {
		if err := syscall.Setrlimit(syscall.RLIMIT_DATA, &syscall.Rlimit{Cur: memoryCap, Max: memoryCap}); err != nil {
			t.Fatal(err)
		}
		return true
	}
	child := exec.CommandContext(t.Context(), os.Args[0], "-test.v", "-test.run=^"+t.Name()+"$")
	child.Env = append(os.Environ(), "QPACKLAB_CAPPED=1")
	output, err := child.CombinedOutput()
	if err != nil {
		t.Fatalf("%v\n%.3000s", err, output)
	}
	t.Logf("%s", output)
	return false
}

// A tail keeps the end of what is written to it.
type tail struct{ last []byte }

func (t *tail) Write(p []byte) (int, error) {
	t.last = append(t.last, p...)
	t.last = t.last[max(0, len(t.last)-1<<20):]
	return len(p), nil
}

// endless repeats a text for ever.
type endless string

func (e endless) Read(p []byte) (int, error) {
	for i := range p {
		p[i] = e[i%len(e)]
	}
	return len(p), nil
}

func TestTheCommandNamesEachLimitUnderAMemoryCap(t *testing.T) {
	if !capped(t) {
		return
	}
	refuses := func(limit string, input io.Reader, args ...string) {
		t.Run(args[0]+" "+limit, func(t *testing.T) {
			var output tail
			exit := run(context.Background(), args, &terminal{stdin: input, stdout: &output, stderr: &output})
			if exit != exitInvalid && exit != exitUsage || !strings.Contains(string(output.last), limit) {
				t.Errorf("exit %d, and the output ends %q", exit, output.last[max(0, len(output.last)-300):])
			}
		})
	}
	for _, excess := range fixture.Excesses {
		refuses(excess.Limit, strings.NewReader(excess.Text()), "decode")
	}
	for _, command := range []string{"decode", "encode", "run"} {
		refuses("limit of", endless("a\tb\n"), command, "-")
	}
}
