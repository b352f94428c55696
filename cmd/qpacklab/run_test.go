package main

import (
	"reflect"
	"strings"
	"testing"

	"github.com/qpacklab/qpacklab/internal/simulate/scenario"
)

func TestRunTranscriptDecodesToTheSameFields(t *testing.T) {
	for _, s := range scenario.BuiltIns() {
		ran := qpacklab(t, s.Text, "run", "-", "--format", "json")
		decoded := qpacklab(t, qpacklab(t, "", "run", s.Name, "--format", "transcript").stdout, "decode", "--format", "json")
		if ran.exit != decoded.exit || !reflect.DeepEqual(ran.json(t).Sections, decoded.json(t).Sections) {
			t.Errorf("%s: run gives\n%+v\nand decode\n%+v", s.Name, ran, decoded)
		}
	}
}

func TestRun(t *testing.T) {
	for _, test := range []struct {
		stdin, args string
		exit        int
		want        string
	}{
		{"", "--list", 0, "held-entry"},
		{"", "held-entry", 0, "Refused: inserting would evict entry 0, which stream 0 still needs"},
		{"", "held-entry --format json", 0, `"refusal": {"rule": "evictable"`},
		{"", "illegal-eviction", 1, "QPACK_DECOMPRESSION_FAILED"},
		{"", "flow-control-deadlock", 3, "Deadlock"},
		{"", "blocked-limit --strategy never-block", 0, "0 sections blocked"},
		{"", "blocked-limit --max-blocked 3 --dialect draft-03", 0, "3 sections blocked"},
		{"title \x1b[2J\ninsert a: \\x1b", "-", 0, `\x1b[2J`},
		{"request\nwait soon", "-", 2, "line 2, column 6"},
		{"seed 1", "-", 2, "no moves"},
		{"", "", 2, "--list"},
	} {
		r := qpacklab(t, test.stdin, append([]string{"run"}, strings.Fields(test.args)...)...)
		if out := r.stdout + r.stderr; r.exit != test.exit || !strings.Contains(out, test.want) || strings.Contains(out, "\x1b") {
			t.Errorf("run %s: %+v, want exit %d and %q", test.args, r, test.exit, test.want)
		}
	}
}
