package report

import (
	"bytes"
	"fmt"
	"io"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/qpacklab/qpacklab/internal/read"
	"github.com/qpacklab/qpacklab/internal/testkit/fixture"
	"github.com/qpacklab/qpacklab/qpack/trace"
)

func written(t *testing.T, write func(io.Writer, ...Report) error, reports ...Report) string {
	t.Helper()
	var out bytes.Buffer
	if err := write(&out, reports...); err != nil {
		t.Fatal(err)
	}
	return out.String()
}

// leanSamples returns readings with warnings on lines, waits, resets, gaps and faults.
func leanSamples(t *testing.T) map[string]*read.Reading {
	t.Helper()
	const table = "max-capacity 100\nmax-blocked 2\nencoder: 3f 45 41 61 01 31\n"
	texts := map[string]string{
		"overlong line":   "stream 0: 00 00 d1 ff 80 00 d7\nstream 4: 00 00 d1",
		"forbidden field": strings.Repeat("stream 0: 00 00 d9 21 41 01 31\n", 30),
		"held entry":      table + "stream 0: 02 00 80 d1\nencoder: 41 62 01 32 41 63 01 33\ndecoder: 80\nstream 4: 00 00 d1",
		"large count":     table + "stream 0: 02 00 d1\nstream 4: 00 00 d1",
		"overtaken":       table + "stream 0: 03 00 80 d1\nstream 4: 00 00 d1 d7\nencoder: 41 62 01 32\nstream 8: 00 00 d1",
		"reset":           table + "stream 0: 03 00 80 d1\nreset 0\nstream 4: 00 00 d1 d7",
		"cut":             table + "stream 0: 02 00 80 d1\nstream 4: 00 00 d1 51 05 2f ...",
		"HAR":             string(fixture.Read(t, "testdata/captures/b-chromium.har")),
	}
	for path := range fixture.Pastes(t) {
		texts[path] = string(fixture.Read(t, path))
	}
	scenarios, _ := filepath.Glob(fixture.Path(t, "cmd/qpacklab/testdata/version-1") + "/*.transcript")
	for _, path := range scenarios {
		texts[path] = string(fixture.Read(t, "cmd/qpacklab/testdata/version-1/"+filepath.Base(path)))
	}
	readings := map[string]*read.Reading{}
	for name, text := range texts {
		if reading, err := read.Input("", []byte(text), read.Options{}); err == nil && !reading.Empty() {
			readings[name] = reading
		} else if !strings.Contains(name, "/") {
			t.Fatalf("%s: %v", name, err)
		}
	}
	for name, keys := range map[string]string{
		"a-loss.pcapng": "a-loss.keylog", "a-evict-trailers.pcapng": "a-evict-trailers.keylog",
		"awkward/chromium-minus-23.pcapng": "b-chromium.keylog", "awkward/max-field-section.pcap": "awkward/synthetic.keylog",
	} {
		for i, r := range captured(t, name, keys) {
			readings[fmt.Sprint(name, i)] = r.Reading
		}
	}
	return readings
}

func TestLeanReportsAreWrittenAlike(t *testing.T) {
	for name, reading := range leanSamples(t) {
		whole, err := Of(reading)
		if err != nil {
			t.Fatal(name, err)
		}
		for _, write := range []func(io.Writer, ...Report) error{JSON, QIF} {
			lean, err := Lean(reading)
			if diff := cmp.Diff(written(t, write, whole), written(t, write, lean)); diff != "" || err != nil {
				t.Errorf("%s: %v\n%s", name, err, diff)
			}
		}
	}
}

func TestLeanReportsDropTheirLines(t *testing.T) {
	r, err := Lean(of(t, strings.Repeat("stream 0: 00 00 d1 d7 c1\n", 50)).Reading)
	if err != nil {
		t.Fatal(err)
	}
	// The last section ends after the trace was last watched.
	kept := slices.DeleteFunc(r.Trace.Steps, func(s *trace.Step) bool { return !s.Kind.IsFieldLine() })
	if len(kept) != 3 || len(r.Trace.Decoded) != 50 {
		t.Errorf("%d lines of %d sections were kept", len(kept), len(r.Trace.Decoded))
	}
}
