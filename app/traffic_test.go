package app_test

import (
	"bytes"
	"io"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/qpacklab/qpacklab/app/internal/link"
	"github.com/qpacklab/qpacklab/internal/read"
	"github.com/qpacklab/qpacklab/internal/read/capture"
	"github.com/qpacklab/qpacklab/internal/testkit/fixture"
	"github.com/qpacklab/qpacklab/internal/ui"
)

func captureFile(t *testing.T, name string) ui.Buffer {
	t.Helper()
	return ui.Buffer{FileName: name, Data: fixture.Read(t, "testdata/captures/"+name)}
}

func (v *visitor) openTraffic(files ...ui.File) {
	v.Send(ui.Files, "Open file", ui.Event{Files: files})
}

// work does the latest job, as the worker would.
func (v *visitor) work(t *testing.T) {
	t.Helper()
	job := v.host.Jobs[len(v.host.Jobs)-1]
	var inputs []io.ReadSeeker
	for _, file := range job.Inputs {
		inputs = append(inputs, bytes.NewReader(file.(ui.Buffer).Data))
	}
	r, err := capture.ReadFiles(inputs)
	if err != nil {
		t.Fatal(err)
	}
	job.Done(r.Marshal(), nil)
	v.Look()
}

func TestCaptureAndKeysInAnyOrder(t *testing.T) {
	packets, keys := captureFile(t, "a-loss.pcapng"), captureFile(t, "a-loss.keylog")
	for name, bring := range map[string]func(*visitor){
		"together": func(v *visitor) { v.openTraffic(keys, packets) },
		"keys first": func(v *visitor) {
			v.openTraffic(keys)
			v.Sees("opening", "The key log is ready")
			v.openTraffic(packets)
		},
		"wrong keys between": func(v *visitor) {
			v.openTraffic(packets)
			v.work(t)
			v.Sees("opening", "a-loss.pcapng needs its key log")
			v.openTraffic(captureFile(t, "a-plain.keylog"))
			v.work(t)
			v.Sees("opening", "of other connections")
			v.openTraffic(keys)
		},
		"keys pasted": func(v *visitor) {
			v.openTraffic(packets)
			v.Type("Bytes", "00 00 d1\n"+string(keys.Data))
			v.Wait(time.Second)
			if route, _ := link.Parse(v.host.Fragment); route.Text != "00 00 d1\n# A key log was taken out of this box.\n" {
				t.Errorf("the address holds %q", route.Text)
			}
		},
	} {
		v := open(t, "#/inspect")
		bring(v)
		v.work(t)
		v.Sees("listed", "48 streams")
		v.Sees("total", "Blocked 14 requests, 16 responses")
		v.Wait(time.Second)
		route, _ := link.Parse(v.host.Fragment)
		if !strings.Contains(route.Text, "stream 120:") || strings.Contains(route.Text, "SECRET") || len(v.host.Stored) > 0 {
			t.Errorf("%s: the address holds %.200q, and storage %v", name, route.Text, v.host.Stored)
		}
	}
}

func TestUsingACapture(t *testing.T) {
	v := open(t, "#/inspect")
	both := ui.Buffer{FileName: "two.pcapng", Data: slices.Concat(captureFile(t, "a-plain.pcapng").Data, captureFile(t, "b-chromium.embedded.pcapng").Data, captureFile(t, "a-loss.pcapng").Data)}
	v.openTraffic(both, captureFile(t, "a-plain.keylog"))
	v.work(t)
	v.Sees("listed", "27 streams")
	v.Sees("findings", "no secrets for the connection to localhost")
	v.Click("/css/reset.css")
	v.Sees("exchange current", "GET /css/reset.css")
	v.Click("Watch it on the tables")
	v.Sees("stage", "Stream 4, byte 0")
	v.Sees("encoding", ", packet ")

	v.Click("Connection")
	v.Click("27 requests")
	v.Sees("traffic-summary", "user-agent 27 3213 115")
	v.Click("Close")

	v.Choose("Connection", "1")
	v.Sees("exchange", "GET /api/cart.json 200")
	v.Click("Transcript of the server")
	exported, err := read.Input("", v.host.Downloads["connection-1-server.txt"], read.Options{})
	if err != nil || exported.Conversation.Settings.MaxCapacity != 4096 || len(exported.Conversation.Chunks) < 16 {
		t.Errorf("the transcript reads as %+v, %v", exported, err)
	}

	v.Click("two.pcapng")
	v.Click("Server’s responses")
	v.Sees("bytes-box", "What the server sent")
	v.Type("Bytes", "00 00 d1")
	if got := v.Texts("traffic"); len(got) > 0 {
		t.Errorf("other bytes still show %q", got)
	}
}

func TestCancellingLeavesTheText(t *testing.T) {
	v := open(t, "#/inspect")
	v.Type("Bytes", "00 00 d1")
	v.openTraffic(captureFile(t, "a-plain.embedded.pcapng"))
	v.Sees("opening", "Reading a-plain.embedded.pcapng")
	v.Click("Cancel")
	v.work(t)
	if got := v.steps(); got != "2" || v.Texts("opening")[0] != "" {
		t.Errorf("%s steps, and the prompt says %q", got, v.Texts("opening"))
	}
}

func TestPastedLog(t *testing.T) {
	v := open(t, "#/inspect")
	v.Type("Bytes", string(captureFile(t, "a-loss.client.log").Data))
	v.work(t)
	v.Sees("listed", "48 streams")
	v.Sees("total", "Blocked 16 responses")
}

func TestTheFilesOfARingBufferAreOneCapture(t *testing.T) {
	v := open(t, "#/inspect")
	v.openTraffic(captureFile(t, "ring/second.pcapng"), captureFile(t, "ring/first.pcapng"))
	v.work(t)
	v.Sees("opening", "with 1 more file needs its key log")
	v.openTraffic(captureFile(t, "a-plain.keylog"))
	v.work(t)
	v.Sees("headline", "No faults 32 sections decoded. The client closed with H3_NO_ERROR.")
}

func TestAConnectionThatGaveNothingIsListed(t *testing.T) {
	v := open(t, "#/inspect")
	v.openTraffic(captureFile(t, "a-plain.embedded.pcapng"), captureFile(t, "awkward/refused-handshake.pcap"), captureFile(t, "awkward/refused-handshake.keylog"))
	v.work(t)
	v.Sees("connection-choice", "Not read: The connection to example.test failed in its handshake")
}

func TestAGapMakesAcknowledgmentsUnknown(t *testing.T) {
	v := open(t, "#/inspect?view=tables")
	v.Type("Bytes", "version 2\nmax-capacity 256\nencoder: 3f e1 01 41 61 01 31\ndecoder: 01\ngap decoder\nstream 0: 02 00 80")
	v.Sees("headline", "Part of the input is missing No faults in what was seen")
	v.Click("Unknown: From step 4 on, acknowledgments are unknown: the decoder stream has a gap. Evictions and streams at risk are not checked.")
	v.Sees("columns", "needed by: unknown")
	v.Click("Previous step")
	v.Sees("count", "Known Received Count 1")
}

func TestACloseCodeIsHeldAgainstTheVerdict(t *testing.T) {
	v := open(t, "#/inspect")
	v.Type("Bytes", "version 2\nsender server\nstream 0: 00 00 d9\nclosed-by decoder http3 0x200")
	v.Sees("headline", "The client closed with QPACK_DECOMPRESSION_FAILED, which disagrees.")
	v.Sees("closing", "finds no fault in what was seen")
}
