package capture

import (
	"bytes"
	"io"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/qpacklab/qpacklab/internal/analyze/overview"
	"github.com/qpacklab/qpacklab/internal/analyze/report"
	"github.com/qpacklab/qpacklab/internal/h3"
	"github.com/qpacklab/qpacklab/internal/read/connections"
	"github.com/qpacklab/qpacklab/internal/read/transcript"
	"github.com/qpacklab/qpacklab/internal/testkit/fixture"
	"github.com/qpacklab/qpacklab/qpack"
	"github.com/qpacklab/qpacklab/qpack/trace"
)

func sample(t testing.TB, name string) []byte {
	t.Helper()
	return fixture.Read(t, "testdata/captures/"+name)
}

// A result is a recording with every direction decoded.
type result struct {
	*connections.Recording
	reports []report.Report
}

func readFrom(t testing.TB, source io.Reader, keyLogs ...[]byte) result {
	t.Helper()
	rec, err := Read(source, keyLogs...)
	if err != nil {
		t.Fatal(err)
	}
	return decodeAll(t, rec)
}

func decodeAll(t testing.TB, rec *connections.Recording) result {
	t.Helper()
	r := result{Recording: rec}
	for i, c := range rec.Connections {
		for j := range c.Directions {
			decoded, err := report.Of(rec.Reading(i, j, transcript.Stated{}))
			if err != nil {
				t.Fatal(err)
			}
			r.reports = append(r.reports, decoded)
		}
	}
	return r
}

func readCapture(t testing.TB, file []byte, keyLogs ...[]byte) result {
	t.Helper()
	return readFrom(t, bytes.NewReader(file), keyLogs...)
}

// headers returns the sections in the form of a headers.txt.
func (r result) headers() string {
	var b strings.Builder
	_ = report.QIF(&b, r.reports...) // a Builder does not fail
	return b.String()
}

// said returns all that the user is told, except that the connection was closed without an error.
func (r result) said() string {
	said := slices.Concat(r.Notes, []string{r.Problem})
	for _, d := range r.reports {
		said = append(said, d.Notes...)
		for _, unknown := range report.Unknowns(d.Trace) {
			said = append(said, unknown.Text)
		}
		for _, closing := range report.Closings(d.Trace) {
			if closing.Code != 0 && closing.Code != uint64(h3.NoError) || closing.Disagrees {
				said = append(said, closing.Text)
			}
		}
	}
	return strings.TrimSpace(strings.Join(said, " "))
}

// expect checks the status, the headers, and for a part of what is said: nothing,
// if note is empty.
func (r result) expect(t *testing.T, status trace.Status, headers, note string) {
	t.Helper()
	if said := r.said(); !strings.Contains(said, note) || note == "" && said != "" {
		t.Errorf("said %q, want %q", said, note)
	}
	if len(r.reports) == 0 {
		t.Fatal("nothing was read")
	}
	if worst := report.Worst(r.reports).Trace; worst.Status != status {
		t.Errorf("status %s, want %s; fault %+v", worst.Status, status, worst.Fault)
	}
	if got := r.headers(); got != headers {
		t.Errorf("got\n%.600s\nwant\n%.600s", got, headers)
	}
}

func TestSamplesGiveTheirHeaders(t *testing.T) {
	files, _ := filepath.Glob(fixture.Path(t, "testdata/captures/[abc]-*.pcap*"))
	if len(files) != 20 {
		t.Fatalf("%d samples", len(files))
	}
	for _, path := range append(files, "b-chromium.netlog.json.gz") {
		file := filepath.Base(path)
		name, _, _ := strings.Cut(file, ".")
		t.Run(file, func(t *testing.T) {
			keys := [][]byte{sample(t, name+".keylog")}
			if strings.Contains(file, "embedded") {
				keys = nil
			}
			note := map[string]string{"c-0rtt-refused": "refused 0-RTT"}[name]
			readCapture(t, sample(t, file), keys...).expect(t, trace.OK, string(sample(t, name+".headers.txt")), note)
		})
	}
}

func TestEarlyRequestsComeBeforeTheServerAnswers(t *testing.T) {
	r := readCapture(t, sample(t, "c-0rtt.pcap"), sample(t, "c-0rtt.keylog"))
	requests := r.reports[0].Trace
	if first := requests.Decoded[0].Steps[0].Chunk.Packet; first != 1 {
		t.Errorf("the first request is in packet %d, not beside the ClientHello", first)
	}
	_, lateKeys, _ := bytes.Cut(sample(t, "c-0rtt.keylog"), []byte("\n"))
	if said := readCapture(t, sample(t, "c-0rtt.pcap"), lateKeys).said(); !strings.Contains(said, "CLIENT_EARLY_TRAFFIC_SECRET") {
		t.Errorf("without the early secret: %s", said)
	}
}

func TestVersion2(t *testing.T) {
	r := readCapture(t, sample(t, "d-version2.pcap"), sample(t, "d-version2.keylog"))
	if !strings.Contains(r.Connections[0].Detail, "QUIC v2") || r.said() != "" {
		t.Errorf("%s; %s", r.Connections[0].Detail, r.said())
	}
	var firsts []string
	for _, s := range r.reports[1].Trace.Decoded {
		firsts = append(firsts, s.Fields[0].Value)
	}
	if got := strings.Join(firsts, " "); got != "103 200 42 103 200 42" {
		t.Errorf("the server's sections begin with %s", got)
	}
	if got := report.Overview(r.reports...).Exchanges[1]; got.Target() != "/menu" || got.Status() != "200" {
		t.Errorf("the second response is %+v", got)
	}
}

func TestLossBlocks(t *testing.T) {
	want := map[string][]qpack.StreamID{
		"client": {120, 124, 128, 132, 136, 140, 144, 148, 152, 156, 160, 164, 168, 172},
		"server": {48, 64, 72, 80, 88, 92, 96, 104, 112, 116, 132, 140, 156, 164, 168, 184},
	}
	for file, directions := range map[string]int{"a-loss.pcapng": 2, "a-loss.client.log": 1, "a-loss.server.log": 1} {
		r := readCapture(t, sample(t, file), sample(t, "a-loss.keylog"))
		if len(r.reports) != directions {
			t.Fatalf("%s has %d directions", file, len(r.reports))
		}
		for _, d := range r.reports {
			var blocked []qpack.StreamID
			c := report.Overview(d)
			for _, e := range c.Exchanges {
				half := &e.Halves[c.Directions[0].Side]
				waited, _ := half.Waited(c.Clock)
				hadToWait := half.Has((*overview.Message).HadToWait)
				if hadToWait {
					blocked = append(blocked, e.Stream)
				}
				if directions == 2 && hadToWait != (waited > 0) {
					t.Errorf("%s: stream %d waited for %d", file, e.Stream, waited)
				}
			}
			if !slices.Equal(blocked, want[d.Sender]) {
				t.Errorf("%s: the %s's streams %v blocked", file, d.Sender, blocked)
			}
		}
	}
}

func TestSettingsBindThePeer(t *testing.T) {
	r := readCapture(t, sample(t, "b-chromium.embedded.pcapng"))
	if client, server := r.reports[0].Trace.Settings, r.reports[1].Trace.Settings; client.MaxCapacity != 4096 || server.MaxCapacity != 65536 {
		t.Errorf("the client's encoder has %+v, the server's %+v", client, server)
	}
}

func FuzzRead(f *testing.F) {
	keys := slices.Concat(sample(f, "c-0rtt.keylog"), sample(f, "d-version2.keylog"))
	f.Add(sample(f, "c-0rtt.pcap"))
	f.Add(sample(f, "a-plain.embedded.pcapng")[:6000])
	f.Add([]byte(shortLog))
	f.Add([]byte(`{"constants":{"logEventTypes":{"UDP_BYTES_SENT":1}},"events":[{"params":{"bytes":"AAAA"},"time":"1","type":1}]}`))
	f.Fuzz(func(t *testing.T, file []byte) {
		if r, err := Read(bytes.NewReader(file), keys); err == nil && (r.Problem == "") == (len(r.Connections) == 0) {
			t.Errorf("%d connections, and the problem %q", len(r.Connections), r.Problem)
		}
	})
}
