package app_test

import (
	"bytes"
	"compress/gzip"
	"slices"
	"testing"

	"github.com/qpacklab/qpacklab/internal/read"
	"github.com/qpacklab/qpacklab/internal/testkit/fixture"
	"github.com/qpacklab/qpacklab/internal/ui"
)

// showsReading requires one of some statuses, and these fields among the rows of the Decoded view.
func (v *visitor) showsReading(t *testing.T, statuses []string, fields [][2]string) {
	t.Helper()
	if !slices.Contains(statuses, v.Attribute("headline", "data-status")) {
		t.Errorf("%q, want %v", v.Texts("headline"), statuses)
	}
	if len(fields) > 0 {
		v.Click("Decoded")
	}
	for _, f := range fields {
		if shown := v.Texts("label"); !slices.Contains(shown, f[0]+": "+f[1]) {
			t.Errorf("no %q among %q", f, shown)
		}
	}
}

func TestBugReportsInThePage(t *testing.T) {
	for path, want := range fixture.BugReports(t) {
		t.Run(path, func(t *testing.T) {
			v := inspect(t, string(fixture.Read(t, path)))
			v.Reads(want.Says)
			v.showsReading(t, want.Status, slices.Concat(want.Fields...))
		})
	}
}

func TestPastesInThePage(t *testing.T) {
	for path, want := range fixture.Pastes(t) {
		if text, isText := read.Text(fixture.Read(t, path)); isText {
			t.Run(path, func(t *testing.T) { inspect(t, text).showsReading(t, []string{want.Status}, want.Fields) })
		}
	}
}

func TestAnErrorCodeIsExplainedInThePage(t *testing.T) {
	v := inspect(t, "stream 4 was reset with error code 270")
	v.Sees("headline", "H3_MESSAGE_ERROR (0x10e, or 270)")
	for _, answer := range []string{"is malformed", "The end that received the message sends it", "Its usual causes", "Where to get the bytes"} {
		v.Reads(answer)
	}
}

func gzipped(file ui.Buffer) ui.Buffer {
	var packed bytes.Buffer
	w := gzip.NewWriter(&packed)
	_, _ = w.Write(file.Data) // A Buffer does not fail.
	_ = w.Close()
	return ui.Buffer{FileName: file.FileName + ".gz", Data: packed.Bytes()}
}

func TestCompressedFilesOpenInThePage(t *testing.T) {
	v := inspect(t, "")
	v.openTraffic(gzipped(ui.Buffer{FileName: "bytes.txt", Data: []byte("00 00 d1 d7 c1")}))
	v.showsReading(t, []string{"ok"}, [][2]string{{":method", "GET"}})

	// A NetLog asks for its key log, as the page's advice says.
	v = inspect(t, "hello")
	v.Sees("ways", "NetLog on this page, together with its key log")
	v.openTraffic(captureFile(t, "b-chromium.netlog.json.gz"))
	v.work(t)
	v.Sees("opening", "needs its key log")
	v.openTraffic(gzipped(captureFile(t, "b-chromium.keylog")))
	v.work(t)
	v.Reads("GET")
}
