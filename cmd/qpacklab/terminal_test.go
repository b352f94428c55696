package main

import (
	"os"
	"path/filepath"
	"strings"
	"testing"
	"unicode"
	"unicode/utf8"

	"github.com/qpacklab/qpacklab/internal/simulate/scenario"
)

// hostile would set a terminal's title, clear it, and turn its text around.
const hostile = "x\x1b]0;t\x07\u009b2J\u202e\by"

func TestNoOutputCanActOnATerminal(t *testing.T) {
	named := filepath.Join(t.TempDir(), hostile+".out.0.0.0")
	if err := os.WriteFile(named, []byte("\x00\x00\x00\x00\x00\x00\x00\x01\x00\x00\x00\x09\x00"), 0o600); err != nil {
		t.Skip("this file system refuses such names:", err)
	}
	builtIn := scenario.BuiltIns()[0].Text
	type use struct{ stdin, command string }
	uses := []use{
		{"", "decode " + hostile}, {"", "decode " + named}, {"", "decode --dialect " + hostile}, {"", "--" + hostile},
		{"", "run " + hostile}, {"", "export " + filepath.Join(named, "site") + " " + hostile},
		{"a\t" + hostile + "\n" + hostile + "\tb\n", "encode - --explain"}, {hostile + "\n", "encode - --explain"},
	}
	for _, format := range []string{"text", "json", "qif"} {
		for _, stdin := range []string{hostile, "a: " + hostile, "# " + hostile + "\nstream 0: 00 00 " + hostile, "dialect " + hostile, hostile + " 00 00 d1 d7 c1\n"} {
			uses = append(uses, use{stdin, "decode --format " + format})
		}
	}
	for _, format := range []string{"text", "json", "transcript"} {
		// Every line of a real scenario in turn ends in the hostile text.
		lines := strings.Split(builtIn, "\n")
		for i := range lines {
			uses = append(uses, use{strings.Join(lines[:i+1], "\n") + hostile + "\n" + strings.Join(lines[i+1:], "\n"), "run - --format " + format})
		}
	}
	acts := func(c rune) bool {
		return c != '\n' && c != '\t' && (unicode.IsControl(c) || unicode.Is(unicode.Bidi_Control, c))
	}
	for _, u := range uses {
		r := qpacklab(t, u.stdin, strings.Split(u.command, " ")...)
		for line := range strings.Lines(r.stdout + r.stderr) {
			if strings.ContainsFunc(line, acts) || !utf8.ValidString(line) {
				t.Errorf("%q printed %.200q", u.command, line)
				break
			}
		}
	}
}
