package read_test

import (
	"bytes"
	"flag"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/qpacklab/qpacklab/internal/analyze/audit"
	"github.com/qpacklab/qpacklab/internal/analyze/report"
	"github.com/qpacklab/qpacklab/internal/h3"
	"github.com/qpacklab/qpacklab/internal/read"
	"github.com/qpacklab/qpacklab/internal/read/rule"
	"github.com/qpacklab/qpacklab/internal/testkit/fixture"
	"github.com/qpacklab/qpacklab/qpack"
	"github.com/qpacklab/qpacklab/qpack/trace"
)

var rounds = flag.Int("rounds", 20, "how many random connections to print in every form")

// randomFields is a request whose values hold what could fool a reader: hex,
// quotes, brackets, comment marks and long runs.
func randomFields(random *rand.Rand) []qpack.Field {
	pieces := []string{"ab", " cd", " 12", "00 ", "/", "//", "# ", "|", `"`, "'", `\`, `\x41`, "[1, 2]", "*", "...", "=", "stream 4:", "é", strings.Repeat("a", 50)}
	value := func() (text string) {
		for range random.IntN(6) {
			text += pieces[random.IntN(len(pieces))]
		}
		return text
	}
	fields := []qpack.Field{{Name: ":method", Value: "GET"}, {Name: ":path", Value: "/" + value()}}
	for range random.IntN(4) {
		fields = append(fields, qpack.Field{Name: []string{"cookie", "x-id", "etag", "abcd"}[random.IntN(4)], Value: value()})
	}
	return fields
}

func TestEveryFormGivesItsBytesBack(t *testing.T) {
	for seed := range uint64(*rounds) {
		random := rand.New(rand.NewPCG(seed, 5))
		encoder, err := qpack.NewEncoder(qpack.EncoderConfig{
			Settings: qpack.Settings{MaxCapacity: []uint64{0, 220, 4096, 65536}[random.IntN(4)], MaxBlocked: 100},
			Huffman:  qpack.HuffmanMode(random.IntN(3)),
		})
		if err != nil {
			t.Fatal(err)
		}
		var section, feedback []byte
		for stream := range qpack.StreamID(1 + random.IntN(4)) {
			section = encoder.AppendSection(nil, 4*stream, randomFields(random))
			feedback = qpack.AppendInteger(feedback, 0x80, 7, uint64(4*stream)+200*seed)
		}
		instructions := encoder.AppendEncoderStream(nil)
		type sample struct {
			channel       qpack.Channel
			printed, want []byte
		}
		samples := []sample{{qpack.FieldSection, section, section}, {qpack.FieldSection, h3.AppendFrame(nil, h3.Headers, section), section}}
		if len(instructions) > 0 {
			samples = append(samples, sample{qpack.EncoderStream, instructions, instructions}, sample{qpack.EncoderStream, append([]byte{2}, instructions...), instructions})
		}
		if len(feedback) > 3 {
			samples = append(samples, sample{qpack.DecoderStream, append([]byte{3}, feedback...), feedback})
		}
		for name, print := range printers {
			for _, s := range samples {
				text := print(s.printed)
				r, err := read.Input("", []byte(text), read.Options{})
				if err != nil || r.Empty() || len(r.Conversation.Chunks) != 1 {
					t.Errorf("seed %d, %s: %v, %+v\n%s", seed, name, err, r, text)
				} else if got := r.Conversation.Chunks[0]; got.Channel != s.channel || !bytes.Equal(got.Data, s.want) || got.Cut {
					t.Errorf("seed %d, %s: read as %s\n%s", seed, name, r.Form, text)
				}
			}
		}
	}
}

// A section from anywhere in a connection, pasted alone, is a section and is valid.
func TestLoneSectionsAreNeverInvalid(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	for _, capacity := range []uint64{100, 256, 4096, 65536} {
		settings := qpack.Settings{MaxCapacity: capacity, MaxBlocked: 100}
		encoder, _ := qpack.NewEncoder(qpack.EncoderConfig{Settings: settings, Strategy: qpack.StrategySinglePass})
		decoder, _ := qpack.NewDecoder(qpack.DecoderConfig{Settings: settings})
		blocked := 0
		for stream := range qpack.StreamID(20 * *rounds) {
			section := encoder.AppendSection(nil, 4*stream, randomFields(random))
			_, insertErr := decoder.ReadEncoderStream(encoder.AppendEncoderStream(nil))
			_, sectionErr := decoder.ReadSection(nil, 4*stream, section, true)
			if err := encoder.ReadDecoderStream(decoder.AppendDecoderStream(nil)); err != nil || insertErr != nil || sectionErr != nil {
				t.Fatal(err, insertErr, sectionErr)
			}
			r := decode(t, printers["hex"](section), read.Options{})
			want := trace.OK
			if section[0] != 0 {
				want, blocked = trace.Blocked, blocked+1
			}
			// The random requests have no :scheme.
			r.Warnings = slices.DeleteFunc(r.Warnings, func(w audit.Warning) bool { return w.Kind == audit.MissingPseudoField })
			if r.Trace.Status != want || len(r.Warnings) > 0 || !bytes.Equal(r.Conversation.Chunks[0].Data, section) {
				t.Fatalf("capacity %d: %x is %s as %s", capacity, section, r.Trace.Status, r.Form)
			}
		}
		if blocked == 0 {
			t.Errorf("capacity %d: no section used the table", capacity)
		}
	}
}

// FuzzRead takes any input all the way to a report: nothing may panic, and what is
// offered must work.
func FuzzRead(f *testing.F) {
	for path := range fixture.Pastes(f) {
		f.Add(fixture.Read(f, path))
	}
	for _, print := range printers {
		f.Add([]byte(print([]byte("\x00\x00\xd1\x51\x02/a"))))
	}
	f.Add(fixture.Read(f, "internal/read/transcript/testdata/version-1.txt"))
	for _, r := range rule.All() {
		f.Add([]byte(r.Sample))
	}
	f.Add([]byte(`<field name="quic.stream.stream_id" show="0"/><field name="quic.stream_data" value="01030000d1"/>`))
	f.Add([]byte(":method: GET\nx: y\n"))
	f.Add([]byte("max-capacity 64\nencoder: 41 61 01 31\nstream 0: 02 00 81\ndecoder: 80 01"))
	f.Fuzz(func(t *testing.T, data []byte) {
		reading, err := read.Input("", data, read.Options{})
		if reading.Empty() {
			return
		}
		for _, other := range reading.Others {
			if again, againErr := read.Input("", data, other.Options); err == nil && (again == nil || againErr != nil) {
				t.Errorf("the reading %q fails: %v", other.Flags, againErr)
			}
		}
		r, err := report.Of(reading)
		if err != nil {
			return
		}
		for _, format := range []report.Format{report.AsText, report.AsJSON} {
			if out := report.Copy(r, nil, report.WholeScope, format); strings.ContainsRune(out, '\x1b') {
				t.Errorf("an escape character reaches the output: %q", out)
			}
		}
	})
}
