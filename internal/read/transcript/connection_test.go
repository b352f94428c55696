package transcript

import (
	"os"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/qpacklab/qpacklab/qpack"
	"github.com/qpacklab/qpacklab/qpack/trace"
)

func TestVersion2(t *testing.T) {
	text, err := os.ReadFile("testdata/version-2.txt")
	if err != nil {
		t.Fatal(err)
	}
	want := &trace.Conversation{
		Settings: qpack.Settings{MaxCapacity: 256, MaxBlocked: 2}, Sender: "client", MaxFieldSectionSize: new(uint64(16384)),
		Chunks: []trace.Chunk{
			{Channel: qpack.EncoderStream, Data: []byte{0x3f, 0xe1, 0x01}},
			{Action: trace.Announce},
			{Action: trace.Gap, Stream: 4},
			{Action: trace.Gap, Channel: qpack.DecoderStream},
			{Action: trace.Gap, Channel: qpack.EncoderStream, Missing: 120},
			{Stream: 8, Data: []byte{0x02, 0x00, 0x80}},
		},
		Closures: []trace.Closure{{ByDecoder: true, Code: 0x200}, {Transport: true, Code: 10}},
	}
	for _, text := range []string{string(text), strings.ToUpper(string(text)), Format(want)} {
		p := parse(t, text)
		got := &trace.Conversation{
			Settings: qpack.Settings{MaxCapacity: *p.MaxCapacity, MaxBlocked: *p.MaxBlocked}, Sender: *p.Sender,
			MaxFieldSectionSize: p.MaxFieldSectionSize, Chunks: p.Chunks, Closures: p.Closures,
		}
		if diff := cmp.Diff(want, got); diff != "" {
			t.Errorf("%s\n%s", text, diff)
		}
	}
	if !strings.HasPrefix(Format(want), "version 2\n") || !strings.HasPrefix(Format(&trace.Conversation{}), "version 1\n") {
		t.Error("a transcript should have the lowest version that can say all of it")
	}
}

func TestFaultsInVersion2(t *testing.T) {
	for text, want := range map[string]string{
		"gap":                          `line 2, column 1: write this line as "gap 4"`,
		"sender proxy":                 `"sender client" or`,
		"sender client\nsender server": "line 3, column 1: sender was already given",
		"closed-by decoder http3 1\nclosed-by decoder quic 1": "already closed",
		"gap encoder\nencoder: 20":                            "line 3",
	} {
		if _, err := Parse("version 2\n" + text); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%q: got %v, want %s", text, err, want)
		}
	}
}
