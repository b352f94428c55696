package interop_test

import (
	"bytes"
	"errors"
	"strings"
	"testing"

	"github.com/qpacklab/qpacklab/qpack"
	"github.com/qpacklab/qpacklab/qpack/interop"
	"github.com/qpacklab/qpacklab/qpack/trace"
)

// A section on stream 1, and then its insert.
const sampleFile = "\x00\x00\x00\x00\x00\x00\x00\x01" + "\x00\x00\x00\x03" + "\x02\x00\x80" +
	"\x00\x00\x00\x00\x00\x00\x00\x00" + "\x00\x00\x00\x07" + "\x3f\xe1\x01\x41a\x011"

var sampleParameters = interop.Parameters{Settings: qpack.Settings{MaxCapacity: 256, MaxBlocked: 1}, Feedback: trace.FeedbackImmediate}

func TestReadFileNamesTheRecord(t *testing.T) {
	for file, want := range map[string]string{
		sampleFile[:20]:                   "byte 15: record 2 is cut off: the file ends after 5 of its header's 12 bytes",
		sampleFile[:33]:                   "byte 15: record 2 is cut off: the file ends after 6 of its 7 bytes on stream 0",
		sampleFile[:15] + "not a record!": "byte 15: record 2 has the stream id 0x6e6f742061207265, which does not fit in 62 bits",
	} {
		c, err := interop.ReadFile([]byte(file), sampleParameters)
		if _, ok := errors.AsType[*interop.Error](err); !ok || err.Error() != want || len(c.Chunks) != 1 {
			t.Errorf("got %v after %d chunks, want %s", err, len(c.Chunks), want)
		}
	}
}

func TestAppendFileWritesOnlyWhatADecoderReads(t *testing.T) {
	c, err := interop.ReadFile([]byte(sampleFile), sampleParameters)
	if err != nil {
		t.Fatal(err)
	}
	c.Chunks = append(c.Chunks, trace.Chunk{Channel: qpack.DecoderStream, Data: []byte{0x81}}, trace.Chunk{Action: trace.Depart, Stream: 2, Data: []byte{0, 0}})
	if got, err := interop.AppendFile(nil, c); err != nil || string(got) != sampleFile {
		t.Errorf("% x, %v", got, err)
	}
	c.Chunks[0].Stream = 0
	if _, err := interop.AppendFile(nil, c); err == nil || !strings.Contains(err.Error(), "stream 0") {
		t.Errorf("a section on stream 0: %v", err)
	}
}

func TestParseName(t *testing.T) {
	for _, name := range []string{sampleParameters.Name("a"), "dir.1.2.0/fb-req.qif.mine.256.1.1", `C:\in\A.OUT.256.1.1`, "a.out.256.1.1 (2)", "a.out.256.1.1.bin", "v1.2.3.0.out.256.1.1"} {
		if got, ok := interop.ParseName(name); got != sampleParameters || !ok {
			t.Errorf("%s: %+v, %t", name, got, ok)
		}
	}
	for _, name := range []string{"", "-", "a.qif", "a.out.256.1", "a.out.256.1.10", "a.out.-1.1.1", "a.out.256.1.1/b"} {
		if got, ok := interop.ParseName(name); ok {
			t.Errorf("%s: %+v", name, got)
		}
	}
}

func TestFolderDialect(t *testing.T) {
	for path, want := range map[string]string{
		"draft-03/f": "draft-03", `x\Draft-09\mine\f`: "draft-09", "encoded/qpack-05/mine/f": "draft-06", "draft-03/rfc9204/f": "rfc9204",
		"draft-03": "", "draft-03/a/b/f": "",
	} {
		if got, ok := interop.FolderDialect(path); ok != (want != "") || ok && got.String() != want {
			t.Errorf("%s: %s, %t", path, got, ok)
		}
	}
}

func TestEncodeGivesTheTraceItsReasons(t *testing.T) {
	c, err := interop.Encode(sampleLists, interop.EncodeOptions{Reasons: true, Encoder: qpack.EncoderConfig{Settings: sampleParameters.Settings, Strategy: qpack.StrategySinglePass}})
	if err != nil {
		t.Fatal(err)
	}
	run, err := trace.Run(c)
	if err != nil || len(run.Steps) != 8 || !equalLists(decode(t, c), sampleLists) {
		t.Fatalf("%d steps, %v", len(run.Steps), err)
	}
	for _, step := range run.Steps {
		if step.Reason == "" {
			t.Errorf("step %d, %s, has no reason", step.Index, step.Kind)
		}
	}
}

func FuzzReadFile(f *testing.F) {
	f.Add(uint8(0), []byte(sampleFile))
	f.Add(uint8(3), []byte(sampleFile[15:]+sampleFile[:20]))
	f.Fuzz(func(t *testing.T, dialect uint8, data []byte) {
		p := sampleParameters
		p.Dialect = qpack.Dialects()[dialect%4]
		c, err := interop.ReadFile(data, p)
		if fault, ok := errors.AsType[*interop.Error](err); ok {
			data = data[:fault.Offset]
		}
		if again, err := interop.AppendFile(nil, c); err != nil || !bytes.Equal(again, data) {
			t.Fatalf("written back as % x, %v", again, err)
		}
		if _, err := trace.Run(c); err != nil {
			t.Fatal(err)
		}
	})
}

func FuzzParseName(f *testing.F) {
	f.Add("draft-06/f5/netbsd.out.4096.100.1")
	f.Fuzz(func(t *testing.T, path string) {
		interop.FolderDialect(path)
		if p, ok := interop.ParseName(path); ok {
			if again, _ := interop.ParseName(p.Name("a")); again != p {
				t.Fatalf("%+v came back as %+v", p, again)
			}
		}
	})
}
