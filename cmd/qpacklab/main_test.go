package main

import (
	"encoding/json"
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
	if r := qpacklab(t, "", "decode", "--help"); r.exit != 0 || !strings.Contains(r.stdout, "Examples") {
		t.Errorf("--help: %+v", r)
	}
}
