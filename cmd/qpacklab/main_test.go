package main

import (
	"encoding/json"
	"os"
	"strings"
	"testing"
)

type result struct {
	exit           int
	stdout, stderr string
}

// qpacklab runs the command line with stdin as its input.
func qpacklab(t *testing.T, stdin string, args ...string) result {
	t.Helper()
	var stdout, stderr strings.Builder
	exit := run(t.Context(), args, &terminal{stdin: strings.NewReader(stdin), stdout: &stdout, stderr: &stderr})
	return result{exit, stdout.String(), stderr.String()}
}

type output struct {
	Status string
	Error  struct {
		Code, Message, Rule string
		Offset, Bit         int
	}
	Sections []struct {
		Stream     int
		Sender     string
		WasBlocked bool `json:"was_blocked"`
		Fields     []struct {
			Name, Value string
			ValueHex    string `json:"value_hex"`
		}
	}
	Steps []struct{ Kind string }
}

func (r result) json(t *testing.T) output {
	t.Helper()
	var out output
	if err := json.Unmarshal([]byte(r.stdout), &out); err != nil {
		t.Fatalf("exit %d, %v\nstdout: %s\nstderr: %s", r.exit, err, r.stdout, r.stderr)
	}
	return out
}

func TestUsage(t *testing.T) {
	for _, args := range [][]string{{}, {"frob"}, {"decode", "--format", "xml"}, {"decode", "--dialect", "draft-01"}, {"decode", "no-such-file"}} {
		if r := qpacklab(t, "0000", args...); r.exit != 2 || r.stdout != "" || r.stderr == "" {
			t.Errorf("%q: %+v, want exit 2 and a message on standard error", args, r)
		}
	}
}

func TestHelpAndVersion(t *testing.T) {
	for _, command := range []string{"", "serve", "export", "decode", "encode", "run", "fetch", "live", "check", "check decoder"} {
		if r := qpacklab(t, "", strings.Fields(command+" --help")...); r.exit != 0 || !strings.Contains(r.stdout, "Examples") {
			t.Errorf("%s --help: %+v", command, r)
		}
	}
	if r := qpacklab(t, "", "serve", "--help"); !strings.Contains(strings.Join(strings.Fields(r.stdout), " "), "default: 127.0.0.1:8080") {
		t.Errorf("the default is not loopback: %s", r.stdout)
	}
	if r := qpacklab(t, "", "--version"); r.exit != 0 || len(strings.Fields(r.stdout)) != 2 || r.stderr != "" {
		t.Errorf("--version: %+v", r)
	}
}

func TestColourIsForTerminalsThatWantIt(t *testing.T) {
	device, err := os.Open(os.DevNull) // a character device, as a terminal is
	if err != nil {
		t.Fatal(err)
	}
	defer device.Close()
	pipe, other, err := os.Pipe()
	if err != nil {
		t.Fatal(err)
	}
	defer pipe.Close()
	defer other.Close()
	t.Setenv("TERM", "xterm")
	t.Setenv("NO_COLOR", "")
	if !wantsColour(device) || wantsColour(pipe) {
		t.Error("want colour on a device, and none in a pipe")
	}
	if t.Setenv("NO_COLOR", "1"); wantsColour(device) {
		t.Error("NO_COLOR is ignored")
	}
}
