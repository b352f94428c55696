//go:build !js

package optimize

import (
	"bytes"
	"compress/gzip"
	"encoding/hex"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"

	"github.com/qpacklab/qpacklab/internal/testkit/fixture"
)

func TestRewrites(t *testing.T) {
	const dispatch = "0340 0240 0240 2000 0e02000101 0b "
	const first = "428080808001 2101"
	call := func(place string) string { return "42" + place + "80808001 370300 4100 1000" }
	from := func(local, step string) string { return "20" + local + "42" + step + "7c 2202 370300 4100 1000" }
	count := func(code []instruction) []instruction {
		f := function{parameters: 1, code: code}
		f.countReturnAddresses()
		return f.code
	}
	for _, c := range []struct {
		name       string
		rewrite    func([]instruction) []instruction
		code, want string // No want means no change.
	}{
		{"unwinding", returnInPlace, "0240 0240 0d01 0d00 0b 0b 4101 0b", "0240 0240 0440 4101 0f 0b 0d00 0b 0b 4101 0b"},
		{"an earlier block", returnInPlace, "0240 0d00 0b 0240 0b 4101 0b", ""},
		{"a loop", returnInPlace, "0340 0d00 0b 4101 0b", ""},
		{"forward", branchDirectly, dispatch + "0440 4101 2100 0c02 0b 0b 0b 0b", dispatch + "0d00 0b 0b 0b"},
		{"backward", branchDirectly, dispatch + "4100 2100 0c01 0b 0b 0b", ""},
		{"the target is read elsewhere", branchDirectly, dispatch + "4101 2100 0c01 0b 2000 1a 0b 0b", ""},
		{"the target is used again", branchDirectly, dispatch + "4101 2100 0c01 0b 0c00 0b 0b", ""},
		{"calls in a row", count, call("81") + call("82") + "0b", first + from("01", "01") + from("02", "01") + "0b"},
		{"a call that may be skipped", count, call("81") + "0440" + call("82") + "0b" + call("83") + "0b",
			first + from("01", "01") + "0440" + from("02", "01") + "0b" + from("01", "03") + "0b"},
		{"a call in a loop", count, call("81") + "0340" + call("82") + "0b 0b", first + from("01", "01") + "0340" + from("01", "02") + "0b 0b"},
		{"load", foldOffsets, "2001 ad 4208 7c a7 290300 0b", "2001 290308 0b"},
		{"store", foldOffsets, "2001 ad 429801 7c a7 2001 290310 370300 0b", "2001 2001 290310 37039801 0b"},
		{"a negative offset", foldOffsets, "2001 ad 4278 7c a7 290300 0b", ""},
		{"a sum that is the value", foldOffsets, "2002 2001 ad 4208 7c a7 360200 0b", ""},
	} {
		body, _ := hex.DecodeString("00" + strings.ReplaceAll(c.code, " ", ""))
		f, ok := decode(body)
		if !ok {
			t.Fatalf("%s: does not decode", c.name)
		}
		if c.want == "" {
			c.want = c.code
		}
		f.code = c.rewrite(f.code)
		if got := hex.EncodeToString(f.encode()[1:]); got != strings.ReplaceAll(c.want, " ", "") {
			t.Errorf("%s: got %s, want %s", c.name, got, c.want)
		}
	}
}

func TestAnUnknownInstructionIsRefused(t *testing.T) {
	if _, ok := decode([]byte{0, 0xfd, 0x0f, opEnd}); ok {
		t.Error("a vector instruction was decoded")
	}
}

func TestAProgramBehavesTheSameAndIsSmaller(t *testing.T) {
	if _, err := exec.LookPath("node"); err != nil {
		fixture.Missing(t, "Node.js")
	}
	run := func(name string, args ...string) string {
		command := exec.CommandContext(t.Context(), name, args...)
		command.Env = append(os.Environ(), "GOOS=js", "GOARCH=wasm")
		output, err := command.CombinedOutput()
		if err != nil {
			t.Fatalf("%s: %v\n%s", name, err, output)
		}
		return strings.TrimSpace(string(output))
	}
	file, runner := filepath.Join(t.TempDir(), "exercise.wasm"), filepath.Join(run("go", "env", "GOROOT"), "lib/wasm/go_js_wasm_exec")
	run("go", "build", "-o", file, "-ldflags=-s -w", "./testdata/exercise")
	want := run(runner, file)
	before, err := os.ReadFile(file)
	if err != nil {
		t.Fatal(err)
	}
	after, err := Module(before)
	if err != nil {
		t.Fatal(err)
	}
	if err := os.WriteFile(file, after, 0o644); err != nil {
		t.Fatal(err)
	}
	if got := run(runner, file); got != want || !strings.Contains(got, "nil pointer") {
		t.Errorf("got\n%s\nwant\n%s", got, want)
	}
	if ratio := gzipped(after) / gzipped(before); ratio > 0.9 {
		t.Errorf("gzipped, it is %.2f of its size", ratio)
	}
	if _, err := Module(before[:len(before)/2]); err == nil {
		t.Error("half a module was accepted")
	}
}

func gzipped(content []byte) float64 {
	var packed bytes.Buffer
	w := gzip.NewWriter(&packed)
	_, _ = w.Write(content)
	_ = w.Close()
	return float64(packed.Len())
}
