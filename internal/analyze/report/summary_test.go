package report

import (
	"bytes"
	"encoding/json"
	"io"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/qpacklab/qpacklab/internal/read/capture"
	"github.com/qpacklab/qpacklab/internal/read/transcript"
	"github.com/qpacklab/qpacklab/internal/testkit/fixture"
)

// captured returns a report of each direction of each connection in a sample capture.
func captured(t *testing.T, name, keys string) (reports []Report) {
	t.Helper()
	recording, err := capture.Read(bytes.NewReader(fixture.Read(t, "testdata/captures/"+name)), fixture.Read(t, "testdata/captures/"+keys))
	if err != nil {
		t.Fatal(err)
	}
	for i, c := range recording.Connections {
		for j := range c.Directions {
			r, err := Of(recording.Reading(i, j, transcript.Stated{}))
			if err != nil {
				t.Fatal(err)
			}
			r.Recording = recording
			reports = append(reports, r)
		}
	}
	return reports
}

func plainSummary(w io.Writer, reports ...Report) error { return Summary(w, false, reports...) }

func TestSummaryOfATranscript(t *testing.T) {
	got := written(t, plainSummary, of(t, `max-capacity 256
max-blocked 1
stream 0: 02 00 d1 d7 80
encoder: 3f e1 01 c1 02 2f 61
stream 4: 00 00 d4 d7 51 03 2f 1b 62
`))
	_, table, _ := strings.Cut(got, "\n\n")
	want := `stream  method  path    status  bytes  notes
0       GET     /a      -       5+4    request waited 3 steps for entry 0 in step 4
4       POST    /\x1bb  -       9
bytes: the sections + the inserts that they are the first to use

2 requests, 1 blocked
RFC 9204, max capacity 256, max blocked 1
60 bytes of names and values were sent in 21. The costliest field is :path, with 10 bytes.
`
	if diff := cmp.Diff(want, table[:min(len(table), len(want))]); diff != "" {
		t.Error(diff)
	}
}

func TestSummaryOfInterimResponses(t *testing.T) {
	got := written(t, plainSummary, of(t, "max-capacity 256\nmax-blocked 1\nstream 0: 00 00 d8\nstream 0: 02 00 d8 80\n"))
	if want := "2 interim responses; a 103 response still waits for entry 0\n"; !strings.Contains(got, want) {
		t.Errorf("want %q in\n%s", want, got)
	}
}

func TestTheSummaryOfOneSenderNamesEachExchange(t *testing.T) {
	for _, r := range captured(t, "b-chromium.pcapng", "b-chromium.keylog") {
		if got := written(t, plainSummary, r); !strings.Contains(strings.Join(strings.Fields(got), " "), " 0 GET / 200 ") {
			t.Errorf("the %s has\n%s", r.Sender, got)
		}
	}
}

func TestSummaryOfCaptures(t *testing.T) {
	for _, c := range []struct {
		name, keys string
		mostLines  int
		want       []string
	}{
		{"stacks/c-firefox-page.pcapng", "stacks/c-firefox-page.keylog", 45, []string{"24 requests from the client", "24 responses from the server"}},
		{"a-loss.pcapng", "a-loss.keylog", 70, []string{
			"200 82 / 9 request waited 33.8 ms for entry 5 in packet 19; response waited 102.6 ms for entry 3 in packet 28",
			"48 requests from the client, 14 blocked", "48 responses from the server, 16 blocked", "in packet 38 with H3_NO_ERROR",
		}},
		{"a-evict-trailers.pcapng", "a-evict-trailers.keylog", 320, []string{" trailers 4 GET "}},
		{"stacks/c-firefox-0rtt.pcapng", "stacks/c-firefox-0rtt.keylog", 45, []string{
			"connection 1 of 2", "0 GET /again.html 200 178+98 / 9+27 4 GET", "connection 2 of 2", "0 GET /api/cart.json?again=1 200 161+82 / 8+18 0-RTT",
		}},
		{"awkward/crossing2.pcap", "awkward/synthetic.keylog", 30, []string{"stopped; cancelled", "40 - - 200 - / 3"}},
		{"awkward/badack.pcap", "awkward/synthetic.keylog", 30, []string{
			"invalid: QPACK_DECODER_STREAM_ERROR", "The client's decoder is at fault, in packet 6.",
			"Drop the acknowledgment, and everything decodes.",
		}},
		{"awkward/gap150.pcap", "awkward/synthetic.keylog", 40, []string{"ok: 11 sections decoded, 0 inserts, but packets are missing warning:"}},
		{"awkward/snap1000.pcapng", "stacks/c-firefox-page.keylog", 55, []string{
			"24 responses from the server, 24 not decoded (whether they waited is unknown)", "response not decoded",
			"sent in 214. That leaves out the missing inserts", "inserts are missing: 0 sections decoded",
		}},
		{"b-chromium.pcapng", "b-chromium.keylog", 50, []string{"0 GET / 200 20+399 / 10", "bytes: request / response, each as the sections + the inserts"}},
	} {
		text := written(t, plainSummary, captured(t, c.name, c.keys)...)
		if lines := strings.Count(text, "\n"); lines > c.mostLines {
			t.Errorf("%s takes %d lines", c.name, lines)
		}
		for _, want := range c.want {
			if !strings.Contains(strings.Join(strings.Fields(text), " "), want) {
				t.Errorf("%s lacks %q:\n%.3000s", c.name, want, text)
			}
		}
	}
}

func TestExportsTellConnectionsApart(t *testing.T) {
	reports := captured(t, "stacks/c-firefox-0rtt.pcapng", "stacks/c-firefox-0rtt.keylog")
	qif := written(t, QIF, reports...)
	for _, want := range []string{"# connection 1 example.test\n# stream 0 client\n", "# connection 2 example.test\n# stream 0 server\n"} {
		if strings.Count(qif, want) != 1 {
			t.Errorf("the QIF should have %q once", want)
		}
	}
	var got struct {
		Connections []struct {
			Connection int
			Directions []struct {
				Sender   string
				Settings struct {
					MaxCapacity int `json:"max_capacity"`
				}
			}
		}
	}
	if err := json.Unmarshal([]byte(written(t, JSON, reports...)), &got); err != nil || len(got.Connections) != 2 {
		t.Fatalf("%+v, %v", got, err)
	}
	c := got.Connections[1]
	if d := c.Directions; c.Connection != 2 || d[0].Settings.MaxCapacity != 4096 || d[1].Sender != "server" || d[1].Settings.MaxCapacity != 65536 {
		t.Errorf("got %+v", c)
	}
}
