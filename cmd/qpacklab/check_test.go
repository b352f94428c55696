//go:build unix

package main

import (
	"context"
	"encoding/json"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/qpacklab/qpacklab/internal/testkit/fixture"
)

type checkOutput struct {
	Status   string
	Failures []struct {
		Case, Symptom, Transcript, Stderr string
		Step                              int
	}
	Known  []struct{ Case string } `json:"known_failures"`
	Stages []struct{ Passed, Failed, Skipped int }
}

func checkJSON(t *testing.T, args ...string) (result, checkOutput) {
	t.Helper()
	r := qpacklab(t, "", slices.Concat([]string{"check", args[0], "--format", "json"}, args[1:])...)
	var out checkOutput
	if err := json.Unmarshal([]byte(r.stdout), &out); err != nil {
		t.Fatalf("%v: %+v", err, r)
	}
	return r, out
}

// buildAdapter runs a compiler in the project's root, with the program's path as its last argument.
func buildAdapter(t *testing.T, command ...string) (program string, output []byte, err error) {
	t.Helper()
	program = filepath.Join(t.TempDir(), "adapter")
	build := exec.CommandContext(t.Context(), command[0], slices.Insert(command[1:], 1, "-o", program)...)
	build.Dir = fixture.Path(t, ".")
	output, err = build.CombinedOutput()
	return program, output, err
}

func TestCheckQuicGo(t *testing.T) {
	program, output, err := buildAdapter(t, "go", "build", "./examples/adapters/quic-go")
	if err != nil {
		t.Fatalf("%v: %s", err, output)
	}
	r, out := checkJSON(t, "decoder", "--static-only", "--conversations", "50", "--", program)
	if r.exit != 1 || len(out.Failures) != 2 || out.Failures[0].Step != 0 ||
		!strings.HasSuffix(out.Failures[0].Transcript, ": 00 01 d1\n") ||
		!strings.HasSuffix(out.Failures[1].Transcript, ": 00 80 d1\n") {
		t.Errorf("want its two faults of the prefix, got %+v", r)
	}
	for _, role := range []string{"decoder", "encoder"} {
		known := fixture.Path(t, "examples/adapters/quic-go/"+role+".known")
		r, out := checkJSON(t, role, "--static-only", "--conversations", "50", "--known", known, "--", program)
		if r.exit != 0 || len(out.Known) != 2 || strings.Contains(r.stdout, "but passes") {
			t.Errorf("%s: want just the known failures, got %+v", role, r)
		}
	}
}

func TestCheckNghttp3(t *testing.T) {
	if exec.CommandContext(t.Context(), "cc", "-E", "-include", "nghttp3/nghttp3.h", "-").Run() != nil {
		fixture.Missing(t, "a C compiler and libnghttp3-dev")
	}
	program, output, err := buildAdapter(t, "cc", "-O1", "examples/adapters/nghttp3/adapter.c", "-lnghttp3")
	if err != nil {
		t.Fatalf("%v: %s", err, output)
	}
	if r, _ := checkJSON(t, "decoder", "--conversations", "200", "--", program); r.exit != 0 {
		t.Errorf("decoder: %+v", r)
	}
	known := fixture.Path(t, "examples/adapters/nghttp3/encoder.known")
	if r, _ := checkJSON(t, "encoder", "--conversations", "200", "--known", known, "--", program); r.exit != 0 {
		t.Errorf("encoder: %+v", r)
	}
}

func TestCheckStarterSpeaksTheProtocol(t *testing.T) {
	if _, err := exec.LookPath("python3"); err != nil {
		fixture.Missing(t, "python3")
	}
	starter := strings.NewReplacer(
		`raise QpackError("read_section is not written yet")`, `self.sections.append((stream, []))`,
		`raise QpackError("encode is not written yet")`, `return b"", b"\0\0"`,
	).Replace(qpacklab(t, "", "check", "starter").stdout)
	for _, role := range []string{"decoder", "encoder"} {
		_, out := checkJSON(t, role, "--case", "static", "--", "python3", "-c", starter)
		if len(out.Stages) != 1 || out.Stages[0].Passed == 0 || out.Failures[0].Symptom != "wrong-fields" {
			t.Errorf("%s: want the empty section to pass, and others to lack fields, got %+v", role, out)
		}
	}
}

// shellDecoder answers start, and runs a command for each section.
func shellDecoder(onSection string) []string {
	return []string{"sh", "-c", `while read -r line; do case "$line" in *start*) echo '{}';; *) ` + onSection +
		`;; esac; done`}
}

const emptySection = `echo '{"sections":[{}]}'`

func TestCheckNamesTheTroubleOfAnAdapter(t *testing.T) {
	const patient, hasty = "1m", "2s" // Those that wait in vain are given less.
	for name, c := range map[string]struct {
		command []string
		timeout string
		exit    int
		says    string
	}{
		"none":           {shellDecoder(emptySection), patient, 0, "No rule was broken"},
		"odd but fine":   {shellDecoder(`printf '\n\357\273\277 {"error":null,"x":1,"sections":[{"fields":null}]}\r\n'`), patient, 0, "No rule was broken"},
		"missing":        {[]string{"./no such adapter; true"}, patient, 2, "cannot be started"},
		"ends at once":   {[]string{"sh", "-c", "echo no module >&2; exit 3"}, patient, 2, "no module"},
		"crashes":        {shellDecoder("echo boom >&2; exit 7"), patient, 1, "exit status 7"},
		"hangs":          {shellDecoder("sleep 600"), hasty, 1, "it hangs"},
		"never flushes":  {[]string{"sh", "-c", "cat >/dev/null; echo {}"}, hasty, 2, "flush"},
		"floods lines":   {[]string{"yes"}, patient, 2, "floods"},
		"floods a line":  {[]string{"cat", "/dev/zero"}, patient, 2, "floods"},
		"floods answers": {[]string{"yes", "{}"}, patient, 2, "more JSON lines"},
		"logs":           {shellDecoder("echo decoding; " + emptySection), patient, 2, "such as `decoding`"},
		"logs JSON":      {shellDecoder(`echo '{"level":"info"}'; ` + emptySection), patient, 2, "more JSON lines"},
		"echoes":         {[]string{"cat"}, patient, 2, "repeats the request"},
		"plain names": {shellDecoder(`echo '{"sections":[{"fields":[{"name":":path"}]}]}'`), patient, 2,
			`":path" is not pairs of hex digits`},
		"wrong type":     {shellDecoder(`echo '{"sections":[{"stream":"0"}]}'`), patient, 2, "a whole number"},
		"other role":     {[]string{"sh", "-c", `read -r line; echo '{"error":"encoder only"}'`}, patient, 2, "encoder only"},
		"quoted command": {[]string{"python3 adapter.py"}, patient, 2, "do not quote"},
		"not executable": {[]string{"./check.go"}, patient, 2, "name its interpreter"},
		"long stack": {shellDecoder("echo the cause >&2; seq 40 >&2; exit 1"), patient, 1,
			"the cause 1 2 3 4 5 … 33 34"},
		"nothing judged":   {shellDecoder(`echo '{'`), patient, 2, "There is no verdict."},
		"misplaced member": {shellDecoder(`echo '{"fields":[]}'`), patient, 1, "the member `fields`, which was ignored"},
		"misspelt member": {shellDecoder(`echo '{"Sections":[{"fields":[{"name":"61","val":""}]}]}'`), patient, 1,
			"the member `val`"},
		"escapes": {shellDecoder(`printf '\033[2J' >&2; printf '%s\n' '{"error":"\u001b[31m\n"}'`), patient, 1,
			`\x1b[31m`},
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			r := qpacklab(t, "", append([]string{"check", "decoder", "--case", "empty-section", "--timeout", c.timeout,
				"--"}, c.command...)...)
			all := strings.Join(strings.Fields(r.stdout+r.stderr), " ")
			if r.exit != c.exit || !strings.Contains(all, c.says) || strings.Contains(all, "\x1b") {
				t.Errorf("want exit %d and %q, got %+v", c.exit, c.says, r)
			}
		})
	}
}

func TestCheckGoesOnAfterACrash(t *testing.T) {
	command := shellDecoder(`case "$line" in *'"0000"'*) ` + emptySection + `;; *) echo boom >&2; exit 1;; esac`)
	r, out := checkJSON(t, append([]string{"decoder", "--case", "indexed-static,empty-section", "--"}, command...)...)
	if r.exit != 1 || out.Stages[0].Passed != 1 || out.Failures[0].Symptom != "crashes" || out.Failures[0].Stderr != "boom" {
		t.Errorf("%+v", r)
	}
}

func TestCheckLeavesNoProcess(t *testing.T) {
	for _, interrupted := range []bool{false, true} {
		file := filepath.Join(t.TempDir(), "pid")
		ctx, cancel := context.WithCancel(t.Context())
		onSection := emptySection
		if interrupted {
			onSection = "wait"
		}
		command := shellDecoder(onSection)
		command[2] = `sleep 600 & echo $! >"$0"; ` + command[2] + "; wait"
		exit := make(chan int)
		go func() {
			var out strings.Builder
			args := slices.Concat([]string{"check", "decoder", "--case", "empty-section", "--timeout", "1m", "--"},
				command, []string{file})
			exit <- run(ctx, args, &terminal{stdout: &out, stderr: &out})
		}()
		var pid int
		for ; pid == 0; time.Sleep(10 * time.Millisecond) {
			data, _ := os.ReadFile(file)
			pid, _ = strconv.Atoi(strings.TrimSpace(string(data)))
		}
		if interrupted {
			cancel()
		}
		if got := <-exit; (got == 2) != interrupted {
			t.Errorf("interrupted %v: exit %d", interrupted, got)
		}
		cancel()
		for start := time.Now(); isRunning(t, pid); time.Sleep(10 * time.Millisecond) {
			if time.Since(start) > 30*time.Second {
				t.Fatalf("interrupted %v: the adapter's child is still running", interrupted)
			}
		}
	}
}

// isRunning does not count a process that has ended, and that nobody has waited for.
func isRunning(t *testing.T, pid int) bool {
	if stat, err := os.ReadFile("/proc/" + strconv.Itoa(pid) + "/stat"); err == nil {
		return !strings.Contains(string(stat), ") Z")
	}
	return exec.CommandContext(t.Context(), "sh", "-c", "kill -0 "+strconv.Itoa(pid)).Run() == nil
}

func TestCheckUsage(t *testing.T) {
	for says, args := range map[string][]string{
		"name the adapter":        {"decoder"},
		"no case or stage":        {"decoder", "--case", "frob", "--", "true"},
		"needs the dynamic table": {"encoder", "--static-only", "--case", "eviction", "--", "true"},
		"no such file":            {"decoder", "--known", "no-such-file", "--", "true"},
		"--timeout":               {"decoder", "--timeout", "0s", "--", "true"},
	} {
		if r := qpacklab(t, "", append([]string{"check"}, args...)...); r.exit != 2 || r.stdout != "" ||
			!strings.Contains(r.stderr, says) {
			t.Errorf("%q: %+v", args, r)
		}
	}
	if r := qpacklab(t, "", "check", "encoder", "--list"); r.exit != 0 || !strings.Contains(r.stdout, "held-entry") {
		t.Errorf("--list: %+v", r)
	}
	if r := qpacklab(t, "", "check", "vectors"); r.exit != 0 || !json.Valid([]byte(r.stdout)) {
		t.Errorf("vectors: exit %d, %s", r.exit, r.stderr)
	}
}
