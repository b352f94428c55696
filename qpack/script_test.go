package qpack_test

import (
	"encoding/hex"
	"errors"
	"fmt"
	"slices"
	"strconv"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"github.com/qpacklab/qpacklab/qpack"
)

func must(t rapid.TB, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func newEncoder(t rapid.TB, config qpack.EncoderConfig) *qpack.Encoder {
	t.Helper()
	e, err := qpack.NewEncoder(config)
	must(t, err)
	return e
}

func newDecoder(t rapid.TB, config qpack.DecoderConfig) *qpack.Decoder {
	t.Helper()
	d, err := qpack.NewDecoder(config)
	must(t, err)
	return d
}

// unhex reads hexadecimal bytes, with any spaces.
func unhex(text string) []byte {
	p, err := hex.DecodeString(strings.ReplaceAll(text, " ", ""))
	if err != nil {
		panic(err)
	}
	return p
}

func wantBytes(t *testing.T, got []byte, want string) {
	t.Helper()
	if !slices.Equal(got, unhex(want)) {
		t.Errorf("got % x, want %s", got, want)
	}
}

// outcome words an error for comparison: a fault as its code, rule, place and reach.
func outcome(err error) string {
	fault, isFault := errors.AsType[*qpack.Error](err)
	switch {
	case err == nil:
		return "ok"
	case errors.Is(err, qpack.ErrBlocked):
		return "blocked"
	case errors.Is(err, qpack.ErrIncomplete):
		return "incomplete"
	case !isFault:
		return err.Error()
	case fault.StreamOnly:
		return fmt.Sprintf("stream error %s %s at %d", fault.Code.Name(fault.Dialect), fault.Rule, fault.Offset)
	}
	return fmt.Sprintf("%s %s at %d", fault.Code.Name(fault.Dialect), fault.Rule, fault.Offset)
}

func wantOutcome(t *testing.T, err error, want string) {
	t.Helper()
	if got := outcome(err); got != want {
		t.Errorf("got %s, want %s", got, want)
	}
}

// The outcomes of RFC 9204's three connection errors, up to the rule.
const (
	badSection  = "QPACK_DECOMPRESSION_FAILED "
	badEncoder  = "QPACK_ENCODER_STREAM_ERROR "
	badFeedback = "QPACK_DECODER_STREAM_ERROR "
)

// A script is what a Decoder is given and what it must answer, a line each:
//
//	encoder HEX > RESULT    bytes of the encoder stream
//	4 HEX > RESULT          a whole section on stream 4
//	cancel 4
//	feedback > HEX          the decoder stream so far
//	finish > RESULT
//
// A result is an [outcome], or fields as "name=value", with "!" after one that is
// never-indexed; unblocked sections come first, as "4: fields;". No result means "ok".
type script struct {
	qpack.DecoderConfig
	lines string
}

// The settings of most scripts, and instructions that fill a table with a=1 and b=2.
var (
	small   = qpack.DecoderConfig{Settings: qpack.Settings{MaxCapacity: 256, MaxBlocked: 1}}
	noTable = qpack.DecoderConfig{}
)

const twoEntries = "encoder 3fe101 41610131 41620132\n"

// runScripts runs each script with its bytes whole, cut in two at every byte, and
// a byte at a time; and all that with and without an observer.
func runScripts(t *testing.T, scripts map[string]script) {
	t.Helper()
	for name, s := range scripts {
		t.Run(name, func(t *testing.T) {
			for _, s.Observer = range []qpack.Observer{nil, func(*qpack.Event) {}} {
				s.run(t, func(p []byte) [][]byte { return [][]byte{p} })
				s.run(t, func(p []byte) [][]byte { return append(slices.Collect(slices.Chunk(p, 1)), nil) })
				for at := range len(s.lines) / 2 {
					s.run(t, func(p []byte) [][]byte { return [][]byte{p[:min(at, len(p))], p[min(at, len(p)):]} })
				}
			}
		})
	}
}

func (s script) run(t *testing.T, split func([]byte) [][]byte) {
	t.Helper()
	d := newDecoder(t, s.DecoderConfig)
	for line := range strings.Lines(strings.TrimSpace(s.lines)) {
		input, want, stated := strings.Cut(strings.TrimSpace(line), ">")
		if want = strings.TrimSpace(want); !stated {
			want = "ok"
		}
		verb, argument, _ := strings.Cut(strings.TrimSpace(input), " ")
		if verb == "" {
			continue
		}
		if got := perform(d, verb, argument, split); got != want {
			t.Fatalf("%s\n got: %s\nwant: %s", input, got, want)
		}
	}
}

func perform(d *qpack.Decoder, verb, argument string, split func([]byte) [][]byte) string {
	switch verb {
	case "finish":
		return outcome(d.Finish())
	case "feedback":
		return hex.EncodeToString(d.AppendDecoderStream(nil))
	case "cancel":
		d.CancelStream(streamID(argument))
		return "ok"
	case "encoder":
		return performInstructions(d, split(unhex(argument)))
	}
	pieces := split(unhex(argument))
	for _, p := range pieces[:len(pieces)-1] {
		if _, err := d.ReadSection(nil, streamID(verb), p, false); !errors.Is(err, qpack.ErrIncomplete) {
			return outcome(err)
		}
	}
	return sectionResult(d.ReadSection(nil, streamID(verb), pieces[len(pieces)-1], true))
}

func performInstructions(d *qpack.Decoder, pieces [][]byte) string {
	var result string
	var err error
	for _, p := range pieces {
		var unblocked []qpack.Section
		unblocked, err = d.ReadEncoderStream(p)
		for _, s := range unblocked {
			result += fmt.Sprintf("%d: %s; ", s.Stream, sectionResult(s.Fields, s.Err))
		}
	}
	return result + outcome(err)
}

func sectionResult(fields []qpack.Field, err error) string {
	if err != nil {
		return outcome(err)
	}
	var words []string
	for _, f := range fields {
		words = append(words, f.Name+"="+f.Value+map[bool]string{true: "!"}[f.NeverIndexed])
	}
	return strings.Join(words, " ")
}

func streamID(text string) qpack.StreamID {
	id, err := strconv.ParseUint(text, 10, 62)
	if err != nil {
		panic(err)
	}
	return qpack.StreamID(id)
}
