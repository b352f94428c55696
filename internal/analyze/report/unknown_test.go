package report_test

import (
	"strings"
	"testing"

	"github.com/qpacklab/qpacklab/internal/analyze/report"
	"github.com/qpacklab/qpacklab/internal/read"
	"github.com/qpacklab/qpacklab/qpack/trace"
)

// ofClient decodes the lines of a transcript, which semicolons separate.
func ofClient(t *testing.T, lines string) report.Report {
	t.Helper()
	text := strings.ReplaceAll("version 2;sender client;max-capacity 64;max-blocked 1;"+lines, ";", "\n")
	reading, err := read.Input("", []byte(text), read.Options{})
	if err != nil {
		t.Fatal(err)
	}
	r, err := report.Of(reading)
	if err != nil {
		t.Fatal(err)
	}
	return r
}

const request = "stream 0: 00 00 d1 d7 c1 50 01 61;"

func TestAGapExcusesOnlyWhatItCanExplain(t *testing.T) {
	const insert, evict = "encoder: 3f 21 41 61 01 31;", "encoder: 41 62 01 32;"
	for lines, want := range map[string]trace.Status{
		"decoder: 01;gap encoder":                           trace.Invalid,
		"gap encoder;decoder: 01":                           trace.OK,
		"gap encoder;decoder: 00":                           trace.Invalid,
		"gap 0;decoder: 80":                                 trace.OK,
		"gap 4;decoder: 80":                                 trace.Invalid,
		"gap encoder;" + request + "decoder: 80":            trace.Invalid,
		"gap encoder;stream 0: 00 00 ff 7f":                 trace.Invalid,
		"gap encoder;stream 0: 02 00 80;stream 4: 02 00 80": trace.Blocked,
		"gap decoder;stream 0: 02 00 80;stream 4: 02 00 80": trace.Invalid,
		insert + "decoder: 40;gap decoder;" + evict:         trace.OK,
	} {
		if r := ofClient(t, lines); r.Trace.Status != want || len(r.Warnings) > 0 {
			t.Errorf("%s: %s with %+v, want %s", lines, r.Trace.Status, r.Warnings, want)
		}
	}
	if r := ofClient(t, insert+"decoder: 40;"+evict+"gap decoder"); len(r.Warnings) != 1 {
		t.Errorf("a later gap should leave a warning as it is: %+v", r.Warnings)
	}
}

func TestACloseCodeIsHeldAgainstTheVerdict(t *testing.T) {
	const fault = "stream 0: 00 00 ff 7f;"
	for lines, want := range map[string]string{
		fault + "closed-by decoder http3 0x200":               "QPACK_DECOMPRESSION_FAILED. That agrees",
		fault + "closed-by decoder http3 0x201":               "disagrees with this verdict, which is QPACK_DECOMPRESSION_FAILED",
		fault + "closed-by decoder http3 0x100":               "disagrees with this verdict: it let the fault pass",
		fault + "closed-by encoder http3 0x100":               "The client closed the connection with H3_NO_ERROR.",
		request + "closed-by decoder http3 0x200":             "disagrees with this verdict, which finds no fault in these bytes",
		request + "gap encoder;closed-by decoder http3 0x201": "disagrees with this verdict, which finds no fault in what was seen",
		request + "closed-by encoder http3 0x200":             "about the other direction",
		request + "closed-by decoder quic 0":                  "The server closed the connection with QUIC's NO_ERROR.",
	} {
		r := ofClient(t, lines)
		var text, summary, json strings.Builder
		_, _, _ = report.Text(&text, false, r), report.Summary(&summary, false, r), report.JSON(&json, r) // A Builder does not fail.
		for _, out := range []string{text.String(), summary.String(), json.String()} {
			if !strings.Contains(out, want) {
				t.Errorf("%s: %q is not in\n%s", lines, want, out)
			}
		}
		if strings.Contains(json.String(), `"disagrees": true`) != strings.Contains(want, "disagrees") {
			t.Errorf("%s: %s", lines, &json)
		}
	}
}

func TestGapsInRequestStreamsShareOneList(t *testing.T) {
	got := report.Unknowns(ofClient(t, "gap 116;gap encoder;gap 56;gap 60;gap 64").Trace)
	const want = "From step 1 on, sections may be missing on streams 56, 60, 64 and 116, so acknowledgments there are not checked."
	if len(got) != 2 || got[1].Text != want {
		t.Errorf("got %+v", got)
	}
}

func TestMissingPseudoFieldsAreAList(t *testing.T) {
	got := ofClient(t, "stream 0: 00 00 50 01 61").Warnings
	if len(got) != 1 || !strings.Contains(got[0].Text, "lacks :method, :scheme and :path.") {
		t.Errorf("got %+v", got)
	}
}
