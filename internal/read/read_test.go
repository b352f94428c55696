package read_test

import (
	"bytes"
	"errors"
	"fmt"
	"strings"
	"testing"

	"github.com/qpacklab/qpacklab/internal/analyze/report"
	"github.com/qpacklab/qpacklab/internal/read"
	"github.com/qpacklab/qpacklab/internal/read/paste"
	"github.com/qpacklab/qpacklab/internal/read/reading"
	"github.com/qpacklab/qpacklab/internal/read/transcript"
	"github.com/qpacklab/qpacklab/qpack"
	"github.com/qpacklab/qpacklab/qpack/interop"
	"github.com/qpacklab/qpacklab/qpack/trace"
)

func decode(t *testing.T, text string, options read.Options) report.Report {
	t.Helper()
	return decodeFile(t, "", []byte(text), options)
}

func decodeFile(t *testing.T, name string, data []byte, options read.Options) report.Report {
	t.Helper()
	reading, err := read.Input(name, data, options)
	if err != nil {
		t.Fatalf("%q: %v", data, err)
	}
	r, err := report.Of(reading)
	if err != nil {
		t.Fatalf("%q: %v", data, err)
	}
	return r
}

// summary gives a report's status and chunks, as in "ok; stream 0: 0000d1".
func summary(r report.Report) string {
	parts := []string{string(r.Trace.Status)}
	for _, c := range r.Conversation.Chunks {
		parts = append(parts, fmt.Sprintf("%s: %x", transcript.Label(&c), c.Data))
	}
	return strings.Join(parts, "; ")
}

func TestWhatTheBytesAre(t *testing.T) {
	for text, want := range map[string]string{
		"00 00":                            "ok; stream 0: 0000",
		"02 00 80":                         "blocked; stream 0: 020080",
		"03 81 10 11":                      "blocked; stream 0: 03811011",
		"3f 00 d1 80":                      "blocked; stream 0: 3f00d180",
		"3f e1 01":                         "ok; encoder: 3fe101",
		"02 3f e1 1f":                      "ok; encoder: 3fe11f",
		"3fe1ff03c10a2f2320c3a96162206364": "ok; encoder: 3fe1ff03c10a2f2320c3a96162206364",
		"20":                               "ok; encoder: 20",
		"3f e1 01 41 61":                   "incomplete; encoder: 3fe1014161",
		"84":                               "ok; decoder: 84",
		"01":                               "ok; decoder: 01",
		"02 80 84 48":                      "ok; decoder: 02808448",
		"03 80 84 88":                      "ok; decoder: 808488",
		"03 01":                            "ok; decoder: 01",
		// Faulty bytes stay what they most look like.
		"00 00 ff 7f":          "invalid; stream 0: 0000ff7f",
		"00 00 80":             "invalid; stream 0: 000080",
		"00 80 d1":             "invalid; stream 0: 0080d1",
		"02 00 d1 d7 10":       "blocked; stream 0: 0200d1d710",
		"02 00 85":             "blocked; stream 0: 020085",
		"00 00 d1 51 05 2f":    "invalid; stream 0: 0000d151052f",
		"41 61 01 31":          "invalid; encoder: 41610131",
		"c0 03 61 2e 62":       "invalid; encoder: c003612e62",
		"3f 21 41 61 01 31 05": "invalid; encoder: 3f214161013105",
		"01 04 00 00 ff 7f":    "invalid; stream 0: 0000ff7f",
		// Frames.
		"01 03 00 00 d9 00 01 78 01 04 00 00 c7 c2": "ok; stream 0: 0000d9; stream 0: 0000c7c2",
		"21 01 ff 01 03 00 00 d1":                   "ok; stream 0: 0000d1",
		"00 02 68 69 01 03 00 00 c2":                "ok; stream 0: 0000c2",
		"05 04 07 00 00 d1":                         "ok; stream 0: 0000d1",
		"01 07 01 03 00 00 d9":                      "ok; stream 0: 0000d9",
		"01 03 02 00 80":                            "blocked; stream 0: 020080",
		"01 20 00 00 d1 d7 51 05 2f":                "incomplete; stream 0: 0000d1d751052f",
		"01 03 00 00 d9 00 40 64 61":                "ok; stream 0: 0000d9",
		"00 04 05 01 50 00 07 10":                   "ok",
		"<Buffer 00 00 d1 51 ... 9 more bytes>":     "incomplete; stream 0: 0000d151",
		// Digits that could be hex or decimal.
		"[3, 81, 10, 11]":  "blocked; stream 0: 03811011",
		"[2, 0, 128]":      "blocked; stream 0: 020080",
		"[2, 0, 80]":       "blocked; stream 0: 020080",
		"0 0 81 1 47":      "ok; stream 0: 000051012f",
		`b'\0\0Q\x04a /b'`: "ok; stream 0: 0000510461202f62",
		"AADR":             "ok; stream 0: 0000d1",
		"0000 d1 d7":       "ok; stream 0: 0000d1d7",
		"0000 00 00 d1":    "ok; stream 0: 0000d1",
		// Words that say what the bytes are.
		"decoder stream 44":          "ok; decoder: 44",
		"QPACK encoder stream: 0x21": "ok; encoder: 21",
		"recv stream=8 data=0000d1":  "ok; stream 8: 0000d1",
		"0000d1\n\n0000d9":           "ok; stream 0: 0000d1; stream 4: 0000d9",
		"rx stream 6 data: 023fe10141610131\nrx stream 0 data: 0103020080\nrx stream 6 data: 41620132": "ok; encoder: 3fe10141610131; stream 0: 020080; encoder: 41620132",
		"rx stream 0 data: 01040000\nrx stream 4 data: 01030000d9\nrx stream 0 data: d1d7":             "ok; stream 4: 0000d9; stream 0: 0000d1d7",
		"0000: 01 03 02 00 80  .....\nencoder: 3f e1 01 41 61 01 31":                                   "ok; stream 0: 020080; encoder: 3fe10141610131",
		"max-capacity 256\n3f e1 01": "ok; encoder: 3fe101",
	} {
		if got := summary(decode(t, text, read.Options{})); got != want {
			t.Errorf("%q: got %s, want %s", text, got, want)
		}
	}
}

func TestOverrides(t *testing.T) {
	for want, options := range map[string]read.Options{
		"blocked; stream 0: 038010": {},
		"ok; decoder: 8010":         {As: new(qpack.DecoderStream)},
		"ok; decoder: 038010":       {Content: reading.BareDecoder},
		"invalid; encoder: 038010":  {As: new(qpack.EncoderStream)},
		"ok; decoder: 500a":         {Notation: "decimal", Content: reading.TypedDecoder},
	} {
		if got := summary(decode(t, "03 80 10", options)); got != want {
			t.Errorf("got %s, want %s", got, want)
		}
	}
	if got := summary(decode(t, "D", read.Options{Notation: paste.Raw})); got != "ok; decoder: 44" {
		t.Error(got)
	}
	if _, err := read.Input("", []byte("84"), read.Options{Content: reading.TypedDecoder}); err == nil {
		t.Error("a stream type was found where there is none")
	}
}

func TestAssumedSettingsFitTheBytes(t *testing.T) {
	wrapped := "encoder: 3f 21" + strings.Repeat(" 41 61 01 31", 5) + "\nstream 0: 02 00 80"
	for text, want := range map[string]qpack.Settings{
		"02 00 80":       {MaxCapacity: 4096, MaxBlocked: 100},
		"3f e1 ff 03":    {MaxCapacity: 65536, MaxBlocked: 100},
		"ff 64 00 80 d1": {MaxCapacity: 65536, MaxBlocked: 100},
		wrapped:          {MaxCapacity: 64, MaxBlocked: 100},
	} {
		r := decode(t, text, read.Options{})
		if c := r.Conversation; c.Settings != want || !c.Assumed.MaxCapacity || !c.Assumed.MaxBlocked || r.Trace.Status == trace.Invalid {
			t.Errorf("%q: %+v, %+v, %s", text, c.Settings, c.Assumed, r.Trace.Status)
		}
	}
	var many strings.Builder
	for stream := range 150 {
		fmt.Fprintf(&many, "stream %d: 02 00 80\n", 4*stream)
	}
	if r := decode(t, many.String(), read.Options{}); r.Trace.Status != trace.Blocked {
		t.Errorf("150 lone sections are %s", r.Trace.Status)
	}
}

func TestWrappedCountsAreAssumedOnlyWithoutContext(t *testing.T) {
	const section = "03 00 d1 80 a0" // An encoded count of 2, and a reference 32 entries back.
	if r := decode(t, section, read.Options{}); r.Trace.Status != trace.Blocked || r.Conversation.Assumed.Inserts == 0 || len(r.Notes) != 1 {
		t.Errorf("alone: %s, %q", r.Trace.Status, r.Notes)
	}
	for _, context := range []string{"max-capacity 4096\n", "encoder: 3f e1 1f\n"} {
		if r := decode(t, context+"stream 0: "+section, read.Options{}); r.Conversation.Assumed.Inserts > 0 || r.Trace.Steps[len(r.Trace.Steps)-1].Err == nil {
			t.Errorf("after %q: %+v", context, r.Conversation.Assumed)
		}
	}
}

func TestHeadersAreEncoded(t *testing.T) {
	for _, text := range []string{":method: GET\nx-id: 00 00 d1", ":method\tGET\nx-id\t00 00 d1\n", "GET / HTTP/1.1\r\nX-Id: 00 00 d1\r\n", "etag: 12ab\nx-id: 00 00 d1"} {
		r := decode(t, text, read.Options{})
		if fields := r.Trace.Decoded[0].Fields; !r.Encoded || fields[len(fields)-1] != (qpack.Field{Name: "x-id", Value: "00 00 d1"}) {
			t.Errorf("%q: %s, %v", text, r.Form, fields)
		}
	}
	if r := decode(t, "x-trace: yes", read.Options{}); !r.Encoded {
		t.Error(r.Form)
	}
	if r := decode(t, "x-id: 00 00 d1", read.Options{}); r.Encoded {
		t.Error(r.Form)
	}
}

func TestInteropFiles(t *testing.T) {
	file, err := interop.AppendFile(nil, decode(t, "encoder: 41 61 01 31\nstream 1: 02 00 80", read.Options{}).Conversation)
	if err != nil {
		t.Fatal(err)
	}
	r := decodeFile(t, "draft-06/x/a.out.256.7.1", file, read.Options{})
	if c := r.Conversation; r.Trace.Status != trace.OK || c.Settings != (qpack.Settings{MaxCapacity: 256, MaxBlocked: 7}) || c.Feedback != trace.FeedbackImmediate || c.Assumed.MaxCapacity {
		t.Errorf("%s: %+v", r.Trace.Status, c)
	}
	if r := decodeFile(t, "draft-06/x/a.out.256.7.1", file, read.Options{Stated: transcript.Stated{Dialect: new(qpack.RFC9204)}}); r.Trace.Status != trace.Invalid {
		t.Errorf("the folder won over the flag: %s", r.Trace.Status)
	}
	if r := decodeFile(t, "download", file, read.Options{}); !r.Conversation.Assumed.MaxCapacity || len(r.Conversation.Chunks) != 2 {
		t.Errorf("without its name: %+v", r.Conversation)
	}
	reading, err := read.Input("a.out.256.7.1", file[:len(file)-1], read.Options{})
	if err == nil || !strings.Contains(err.Error(), "record 2") || len(reading.Conversation.Chunks) != 1 {
		t.Errorf("cut off: %v", err)
	}
}

func TestWhatCameBeforeAFaultIsKept(t *testing.T) {
	reading, err := read.Input("", []byte("00 00 d1 d7 51 0"), read.Options{})
	if err == nil || !strings.Contains(err.Error(), "line 1, column 16") {
		t.Fatal(err)
	}
	r, _ := report.Of(reading)
	if r.Trace.Status != trace.Incomplete || r.Trace.Steps[2].Field.Value != "https" {
		t.Errorf("%s", report.Copy(r, nil, report.WholeScope, report.AsText))
	}
}

func TestUnreadable(t *testing.T) {
	for _, text := range []string{
		"hello", "Hello there, World", "0O00d1d7c1", "0000d1d7c1d", "payload: 00 0O d1", "stream 0: 00 00\nencodr: 3f",
		"# My own capture\x00\nstream 0: 00 00 d1\n",
	} {
		if _, err := read.Input("", []byte(text), read.Options{}); err == nil || !strings.Contains(err.Error(), ", column ") {
			t.Errorf("%q: %v", text, err)
		}
	}
	if _, err := read.Input("", bytes.Repeat([]byte{'0'}, read.MaxSize+1), read.Options{}); !errors.Is(err, read.ErrTooLarge) {
		t.Error(err)
	}
}

func TestOldCodePagesAndColours(t *testing.T) {
	for _, text := range []string{"00\xa000\xa0d1 # requ\xeate", "\x1b[32m00\x1b[0m\x1b[1;31m00\x1b[0m d1", "\x1b[1mstream 0:\x1b[m 0000d1"} {
		if got := summary(decode(t, text, read.Options{})); got != "ok; stream 0: 0000d1" {
			t.Errorf("%q: %s", text, got)
		}
	}
}
