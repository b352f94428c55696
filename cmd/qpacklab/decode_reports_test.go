package main

import (
	"slices"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"
	"github.com/google/go-cmp/cmp/cmpopts"

	"github.com/qpacklab/qpacklab/internal/testkit/fixture"
)

// verdict returns the status and the sections of a run with --format json.
func (r result) verdict(t *testing.T) (status string, sections [][][2]string) {
	t.Helper()
	if r.exit == 2 {
		return "unreadable", nil
	}
	out := r.json(t)
	for _, s := range out.Sections {
		var fields [][2]string
		for _, f := range s.Fields {
			fields = append(fields, [2]string{f.Name, f.Value})
		}
		sections = append(sections, fields)
	}
	return out.Status, sections
}

func TestBugReports(t *testing.T) {
	for path, want := range fixture.BugReports(t) {
		r := qpacklab(t, "", "decode", "--format", "json", fixture.Path(t, path))
		status, sections := r.verdict(t)
		text := qpacklab(t, "", "decode", fixture.Path(t, path))
		diff := cmp.Diff(want.Fields, sections, cmpopts.EquateEmpty())
		if diff != "" || !slices.Contains(want.Status, status) || !strings.Contains(text.stdout+text.stderr, want.Says) {
			t.Errorf("%s is %s, want %v and the word %q\n%s%s", path, status, want.Status, want.Says, r.stderr, diff)
		}
	}
}

func TestTsharkOutputsBlameNobodyAndInventNothing(t *testing.T) {
	paths, truth := fixture.TsharkOutputs(t)
	for _, path := range paths {
		r := qpacklab(t, "", "decode", "--format", "json", fixture.Path(t, path))
		status, sections := r.verdict(t)
		for _, f := range slices.Concat(sections...) {
			if !fixture.Holds(truth, f[0], f[1]) {
				t.Errorf("%s gives %q, which the capture lacks", path, f)
			}
		}
		advised := strings.Contains(r.stdout+r.stderr, "key log") || strings.Contains(r.stdout, "encoder: …")
		if status == "invalid" || status != "ok" && !advised {
			t.Errorf("%s is %s: %.1000s%s", path, status, r.stdout, r.stderr)
		}
	}
}

func TestFieldLinesWithoutAPrefixAreOffered(t *testing.T) {
	const text = "d1 d7 c1"
	if r := qpacklab(t, text, "decode"); r.exit != 2 || !strings.Contains(r.stderr, "--as lines") {
		t.Errorf("%+v", r)
	}
	if status, sections := qpacklab(t, text, "decode", "--as", "lines", "--format", "json").verdict(t); status != "ok" || len(sections[0]) != 3 {
		t.Errorf("%s: %q", status, sections)
	}
}

func TestAFaultInEitherDirectionOfAPasteCounts(t *testing.T) {
	const text = "Follow: quic,raw\nFilter: quic.stream.stream_id eq 0\n0103020080\n\t01050000d9ff7f"
	for _, format := range []string{"text", "summary", "json", "qif"} {
		if r := qpacklab(t, text, "decode", "--format", format); r.exit != 1 {
			t.Errorf("%s: %+v", format, r)
		}
	}
	if r := qpacklab(t, strings.Replace(text, "0103020080", "01030000d1", 1), "decode", "--sender", "client"); r.exit != 0 || r.stderr != "" {
		t.Errorf("%+v", r)
	}
}
