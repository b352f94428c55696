package read_test

import (
	"strings"
	"testing"

	"github.com/qpacklab/qpacklab/internal/analyze/report"
	"github.com/qpacklab/qpacklab/internal/read"
	"github.com/qpacklab/qpacklab/qpack/trace"
)

func TestAddingTheEncoderStreamAsAdvisedUnblocksAnyPaste(t *testing.T) {
	const inserts = "\nencoder: 3fe10141610131 41620132"
	for text, sections := range map[string]int{
		"03811011":                                                        1,
		"03811011\n\n03811011":                                            2,
		"max-capacity 256\n03811011":                                      1,
		"Why does 03811011 block?":                                        1,
		"```\n03811011\n```":                                              1,
		"12:00:03 rx stream 4 data: 010403811011":                         1,
		"b := []byte{0x03, 0x81, 0x10, 0x11}":                             1,
		"Type: HEADERS (0x01)\nFrame Payload: 03811011":                   1,
		`{"http3.frame_type": "1", "http3.frame_payload": "03:81:10:11"}`: 1,
	} {
		if hint := report.Hint(decode(t, text, read.Options{}).Trace); !strings.Contains(hint, "on a line “encoder: …”") {
			t.Errorf("%q gets the hint %q", text, hint)
		}
		if r := decode(t, text+inserts, read.Options{}); r.Trace.Status != trace.OK || len(r.Trace.Decoded) != sections {
			t.Errorf("%q: %s", text, summary(r))
		}
	}
}

func TestEachRefusalsAdviceWorks(t *testing.T) {
	for _, c := range []struct {
		text, advice, followed string
		options                read.Options
	}{
		{text: "d1 d7 c1", advice: "put 00 00 before them", followed: "00 00 d1 d7 c1"},
		{text: "d1 d7 c1", advice: "--as lines", options: read.Options{Content: "lines"}},
		{text: "82 86 84 be", advice: "--as section", options: read.Options{Content: read.Section}},
		{text: "f0 58 d0 72 75 2a 7f", advice: "--as section", options: read.Options{Content: read.Section}},
		{text: "rx: 00 00 d1 d7 c1\nrx: ff 40", advice: "a label such as “stream 0:”", followed: "stream 0: ff 40"},
		{text: "00 00 d1 (7 bytes)", advice: "give the bytes alone", followed: "00 00 d1"},
		{text: "error 0x10e", advice: "as “name: value” lines", followed: ":method: GET\nconnection: close"},
		{text: "# My own capture\x00\nof the second run", advice: "in the form raw", options: read.Options{Notation: "raw"}},
	} {
		if _, err := read.Input("", []byte(c.text), read.Options{}); err == nil || !strings.Contains(err.Error(), c.advice) {
			t.Errorf("%q: got %v, want the advice %q", c.text, err, c.advice)
		}
		if c.followed == "" {
			c.followed = c.text
		}
		if r := decode(t, c.followed, c.options); len(r.Trace.Steps) == 0 {
			t.Errorf("%q gives no steps", c.followed)
		}
	}
}
