//go:build !race

package main

import (
	"errors"
	"fmt"
	"io"
	"os"
	"os/exec"
	"strings"
	"syscall"
	"testing"

	"github.com/qpacklab/qpacklab/internal/read"
	"github.com/qpacklab/qpacklab/internal/testkit/fixture"
	"github.com/qpacklab/qpacklab/qpack"
	"github.com/qpacklab/qpacklab/qpack/trace"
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
	child := exec.CommandContext(t.Context(), os.Args[0], "-test.run=^"+t.Name()+"$")
	child.Env = append(os.Environ(), "QPACKLAB_CAPPED=1")
	if output, err := child.CombinedOutput(); err != nil {
		t.Fatalf("%v\n%.3000s", err, output)
	}
	return false
}

// A tail keeps the end of what is written to it.
type tail struct{ last []byte }

func (t *tail) Write(p []byte) (int, error) {
	t.last = append(t.last, p...)
	t.last = t.last[max(0, len(t.last)-4096):]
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
	refuses := func(limit string, stdin io.Reader, args ...string) {
		t.Run(args[0]+" "+limit, func(t *testing.T) {
			var output tail
			exit := run(t.Context(), args, &terminal{stdin: stdin, stdout: &output, stderr: &output})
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

func TestTheLibraryNamesEachLimitUnderAMemoryCap(t *testing.T) {
	if !capped(t) {
		return
	}
	for _, excess := range fixture.Excesses {
		reading, err := read.Input("", []byte(excess.Text()), read.Options{})
		if err == nil {
			var run *trace.Trace
			if run, err = trace.Run(reading.Conversation); err == nil && run.Fault != nil {
				err = run.Fault.Err
			}
		}
		if !strings.Contains(fmt.Sprint(err), excess.Limit) {
			t.Errorf("want the %s, got %v", excess.Limit, err)
		}
	}

	// 4 GiB of sections, each of which waits for an insert that never comes.
	decoder, err := qpack.NewDecoder(qpack.DecoderConfig{Settings: qpack.Settings{MaxCapacity: 4096, MaxBlocked: 1 << 20}})
	if err != nil {
		t.Fatal(err)
	}
	section := []byte("\x02\x00" + strings.Repeat("\x80", 1<<20))
	for stream := range qpack.StreamID(4096) {
		if _, err = decoder.ReadSection(nil, 4*stream, section, true); !errors.Is(err, qpack.ErrBlocked) {
			break
		}
	}
	if !strings.Contains(fmt.Sprint(err), "waiting limit") {
		t.Errorf("want the waiting limit, got %v", err)
	}
}
