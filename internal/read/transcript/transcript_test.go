package transcript

import (
	"os"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/qpacklab/qpacklab/qpack"
	"github.com/qpacklab/qpacklab/qpack/trace"
)

func parse(t *testing.T, text string) *Transcript {
	t.Helper()
	parsed, err := Parse(text)
	if err != nil || !Is(text) {
		t.Fatalf("%q: %v; is a transcript: %v", text, err, Is(text))
	}
	return parsed
}

func TestVersion1(t *testing.T) {
	text, err := os.ReadFile("testdata/version-1.txt")
	if err != nil {
		t.Fatal(err)
	}
	want := &trace.Conversation{
		Dialect: qpack.Draft09, Settings: qpack.Settings{MaxCapacity: 256, MaxBlocked: 2},
		Remembered: &qpack.Settings{MaxCapacity: 256}, Feedback: trace.FeedbackNone,
		Chunks: []trace.Chunk{
			{Action: trace.Open, Channel: qpack.EncoderStream},
			{Stream: 4, Data: []byte{0x02, 0x00, 0x80}},
			{Channel: qpack.EncoderStream, Data: []byte{0x3f, 0xe1, 0x01, 0x41, 0x61, 0x01, 0x31}},
			{Channel: qpack.DecoderStream, Data: []byte{0x84}},
			{Stream: 8, Data: []byte{0x00, 0x00, 0xd1}},
			{Stream: 12, Data: []byte{0x00, 0x00, 0x51}, Cut: true},
			{Action: trace.Reset, Stream: 12},
			{Action: trace.Close, Channel: qpack.DecoderStream},
		},
	}
	for _, text := range []string{string(text), Format(want)} {
		p := parse(t, text)
		got := &trace.Conversation{
			Dialect: *p.Dialect, Settings: qpack.Settings{MaxCapacity: *p.MaxCapacity, MaxBlocked: *p.MaxBlocked},
			Remembered: p.Remembered, Feedback: p.Feedback, Chunks: p.Chunks,
		}
		if diff := cmp.Diff(want, got); diff != "" {
			t.Errorf("%s\n%s", text, diff)
		}
	}
}

func TestAsPeopleWriteIt(t *testing.T) {
	want := parse(t, "encoder: 3f e1 01\nstream 4: 00 00 d1").Chunks
	for _, text := range []string{
		"My capture of 3 May\n\n  ENCODER:3FE101\n\n  Stream 4 : 0000 D1\n",
		"encoder stream: 0x3f, 0xe1, 0x01 (capacity 256)\nstream 4: b'\\x00\\x00\\xd1'",
		"encoder: P+EB\nstream 4:\n000000 00 00 d1\n000003",
		"```\nencoder: 3f e1 01\nstream 4: 00 00 d1\n```",
		"Data | Interpretation\nStream: Encoder\n3fe1 01 | 12 34\n\n   0   0  a  1\nencoder sends 12 bytes\nStream: 4\n0000 | prefix\nd1\n   |  ab",
	} {
		if diff := cmp.Diff(want, parse(t, text).Chunks); diff != "" {
			t.Errorf("%q\n%s", text, diff)
		}
	}
}

func TestFaults(t *testing.T) {
	for text, want := range map[string]string{
		"stream 0: 00 0z":                    "line 1, column 15: 'z' is not a hex digit",
		"stream 0: 00 00\n d1 0z":            "line 2, column 6: 'z'",
		"stream 0: 3f 1 02":                  "line 1, column 14: this hex digit has no partner",
		"stream 0: 00 00\nsteam 4: 00 00 d1": "line 2, column 1:",
		"stream 0: 00 00\nhello":             "line 2, column 1:",
		"max-capcity 256\nstream 0: 00 00":   "line 1, column 1:",
		"encoder: 20\nstream: four":          "line 2, column 1: write this label",
		"encoder: 20\nreset 0\n00":           "line 3, column 1: these bytes need a label",
		"version 3":                          "up to version 2",
		"max-capacity 1\nmax-capacity 2":     "line 2, column 1: max-capacity was already given",
		"dialect draft-01":                   "unknown dialect",
		"Stream: 0\n00O0 | prefix":           "line 2, column 3: 'O'",
	} {
		if _, err := Parse(text); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%q: got %v, want %s", text, err, want)
		}
	}
}

func TestLogLinesAreNoTranscript(t *testing.T) {
	for _, text := range []string{"stream 0 0->52 = [52]: 0132", "decoder stream: 0x84", "encoder 3f e1 01", "00 00 d1"} {
		if Is(text) {
			t.Errorf("%q is taken for a transcript", text)
		}
	}
}

func TestTooManyChunksAreRefusedUnread(t *testing.T) {
	got, err := Parse(strings.Repeat("stream 0: 0000\n", 1_000_001))
	if err == nil || !strings.Contains(err.Error(), "line 1000001") || !strings.Contains(err.Error(), "chunk limit") || len(got.Chunks) > 0 {
		t.Errorf("%d chunks, %v", len(got.Chunks), err)
	}
}
