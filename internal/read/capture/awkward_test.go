package capture

import (
	"bytes"
	"encoding/json"
	"io"
	"path"
	"slices"
	"strings"
	"testing"

	"github.com/qpacklab/qpacklab/internal/analyze/audit"
	"github.com/qpacklab/qpacklab/internal/analyze/report"
	"github.com/qpacklab/qpacklab/qpack/trace"
)

type awkwardCase struct {
	Keylog, Status, Code, Says, Never string
	Sections                          int
	Warns                             bool
}

func awkwardCases(t *testing.T) (cases map[string]awkwardCase) {
	t.Helper()
	if err := json.Unmarshal(sample(t, "awkward/expected.json"), &cases); err != nil || len(cases) == 0 {
		t.Fatal(err)
	}
	return cases
}

func TestAwkwardCaptures(t *testing.T) {
	warnings := map[string]audit.Kind{"max-field-section.pcap": audit.SectionTooLarge, "before-settings.pcap": audit.BeforeSettings}
	for name, want := range awkwardCases(t) {
		t.Run(name, func(t *testing.T) {
			r := readCapture(t, sample(t, "awkward/"+name), sample(t, path.Join("awkward", want.Keylog)))
			status, code, sections, said := "unreadable", "", 0, r.said()
			if r.Problem == "" {
				worst := report.Worst(r.reports).Trace
				if status = string(worst.Status); worst.Fault != nil {
					code = worst.Fault.Err.Code.Name(worst.Dialect)
				}
			}
			for _, d := range r.reports {
				sections += len(d.Trace.Decoded)
				for _, w := range d.Warnings {
					said += " " + string(w.Kind)
				}
			}
			if want.Status != "" && status != want.Status || code != want.Code || want.Sections > 0 && sections != want.Sections {
				t.Errorf("%s %s with %d sections, want %+v", status, code, sections, want)
			}
			if !strings.Contains(said, want.Says) || want.Never != "" && strings.Contains(said, want.Never) ||
				want.Warns && !strings.Contains(said, string(warnings[name])) {
				t.Errorf("said %q, want %+v", said, want)
			}
			r.exported(t)
		})
	}
}

func TestOtherStacks(t *testing.T) {
	for _, name := range []string{"c-firefox-0rtt", "c-firefox-page", "d-quicgo-plain", "d-quicgo-wt", "d-quicgo-wt-binary", "f-ngtcp2-quicgo"} {
		t.Run(name, func(t *testing.T) {
			r := readCapture(t, sample(t, "stacks/"+name+".pcapng"), sample(t, "stacks/"+name+".keylog"))
			got := slices.Sorted(strings.SplitAfterSeq(r.headers(), "\n\n"))
			if want := slices.Sorted(strings.SplitAfterSeq(string(sample(t, "stacks/"+name+".headers.txt")), "\n\n")); !slices.Equal(got, want) {
				t.Errorf("got\n%.900s\nwant\n%.900s", strings.Join(got, ""), strings.Join(want, ""))
			}
			for _, d := range r.reports {
				warnings := slices.DeleteFunc(d.Warnings, func(w audit.Warning) bool { return w.Kind == audit.CredentialInTable })
				if d.Trace.Status != trace.OK || len(warnings) > 0 || len(d.Trace.Gaps) > 0 {
					t.Errorf("the %s is %s, with %+v; said %s", d.Sender, d.Trace.Status, warnings, r.said())
				}
			}
		})
	}
}

func TestTheFilesOfARingBuffer(t *testing.T) {
	all, truth := datagrams(t, "b-chromium"), string(sample(t, "b-chromium.headers.txt"))
	third := len(all) / 3
	first, second, last := rawPcap(all[:third]), gzipped(pcapng(all[third:2*third])), rawPcap(all[2*third:])
	readFiles := func(files ...[]byte) (result, error) {
		var sources []io.ReadSeeker
		for _, file := range files {
			sources = append(sources, bytes.NewReader(file))
		}
		rec, err := ReadFiles(sources)
		if err != nil {
			return result{}, err
		}
		return decodeAll(t, rec), nil
	}
	keys := sample(t, "b-chromium.keylog")
	r, err := readFiles(keys, last, first, nil, rawPcap(nil), second)
	if err != nil {
		t.Fatal(err)
	}
	r.expect(t, trace.OK, truth, "")
	if r, _ = readFiles(last, first, keys); r.onlyTrue(t, truth) == 0 || !strings.Contains(r.said(), "missed") {
		t.Errorf("without the middle file, said %s", r.said())
	}
	r, _ = readFiles(first, second, last, keys, []byte("some notes"))
	r.expect(t, trace.OK, truth, "1 file held neither")
	if _, err = readFiles(first, []byte(shortLog)); err == nil || !strings.Contains(err.Error(), "one of these is an ngtcp2 log") {
		t.Errorf("got %v", err)
	}
}
