package trace_test

import (
	"bytes"
	"errors"
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/qpacklab/qpacklab/internal/read"
	"github.com/qpacklab/qpacklab/internal/testkit/fixture"
	"github.com/qpacklab/qpacklab/qpack"
	"github.com/qpacklab/qpacklab/qpack/trace"
)

func conversation(t *testing.T, text string) *trace.Conversation {
	t.Helper()
	reading, err := read.Input("", []byte(text), read.Options{})
	if err != nil {
		t.Fatal(err)
	}
	return reading.Conversation
}

func run(t *testing.T, c *trace.Conversation) *trace.Trace {
	t.Helper()
	tr, err := trace.Run(c)
	if err != nil {
		t.Fatal(err)
	}
	return tr
}

func kinds(tr *trace.Trace) string {
	var names []string
	for _, s := range tr.Steps {
		names = append(names, s.Kind.String())
	}
	return strings.Join(names, " ")
}

// encoderTable prints a table as appendix B does: absolute:references, and | for
// the acknowledged line.
func encoderTable(tr *trace.Trace, step int) string {
	counts, rows := tr.CountsAt(step), ""
	for a := counts.Encoder.Oldest; ; a++ {
		if qpack.Count(a) == counts.KnownReceivedCount {
			rows += "| "
		}
		if !counts.Encoder.Holds(a) {
			return fmt.Sprintf("%ssize=%d", rows, counts.Encoder.Size)
		}
		rows += fmt.Sprintf("%d:%d ", a, len(tr.Holders(a, step)))
	}
}

func TestAppendixB(t *testing.T) {
	stages := []string{
		"| size=0", "| 0:0 1:0 size=106", "| 0:1 1:1 size=106", "0:0 1:0 | size=106", "0:0 1:0 | 2:0 size=160",
		"0:0 1:0 2:0 | size=160", "0:0 1:0 2:0 | 3:0 size=217", "0:0 1:0 2:1 | 3:1 size=217", "0:0 1:0 2:0 | 3:0 size=217",
		"1:0 2:0 | 3:0 4:0 size=215",
	}
	// The example delays the Duplicate, as the RFC's prose says; its figures list
	// the chunks as sent.
	delayed := conversation(t, string(fixture.Read(t, "assets/examples/01-appendix-b.txt")))
	asSent := *delayed
	asSent.Chunks = slices.Concat(delayed.Chunks[:6], delayed.Chunks[8:9], delayed.Chunks[6:8], delayed.Chunks[9:])
	for c, want := range map[*trace.Conversation][]string{&asSent: stages, delayed: slices.Concat(stages[:6], stages[7:9], stages[8:])} {
		tr := run(t, c)
		var got []string
		for i, s := range tr.Steps {
			if i+1 == len(tr.Steps) || tr.Steps[i+1].Chunk != s.Chunk {
				got = append(got, encoderTable(tr, i))
			}
		}
		if diff := cmp.Diff(want, got); diff != "" || tr.Status != trace.OK {
			t.Errorf("status %s\n%s", tr.Status, diff)
		}
	}
}

func TestPartsCoverEveryBit(t *testing.T) {
	tr := run(t, conversation(t, string(fixture.Read(t, "assets/examples/02-chromium.txt"))))
	for _, s := range tr.Steps {
		var end uint32
		for _, part := range s.Parts {
			if part.Start != end {
				t.Fatalf("step %d: a part starts at bit %d, after %d", s.Index, part.Start, end)
			}
			end = part.End
		}
		if int(end) != 8*len(s.Bytes) {
			t.Fatalf("step %d: the parts cover %d bits of %d bytes", s.Index, end, len(s.Bytes))
		}
	}
}

func TestEncoderIsInferredAheadOfABlockedSection(t *testing.T) {
	tr := run(t, conversation(t, "max-capacity 256\nstream 4: 02 00 80\nstream 4: 00 00\nencoder: 3f e1 01 41 61 01 31 41 62 01 32\ndecoder: 84"))
	const want = "section-prefix blocked section-prefix blocked set-capacity insert-literal-name unblocked indexed unblocked insert-literal-name section-acknowledgment"
	if kinds(tr) != want {
		t.Fatalf("steps: %s", kinds(tr))
	}
	state := tr.StateAt(3)
	if state.Encoder.InsertCount != 1 || state.Decoder.InsertCount != 0 || len(state.Flights) != 2 || len(state.Waiting) != 2 || state.BlockedStreams != 1 {
		t.Errorf("while blocked: %+v", state)
	}
	if state := tr.StateAt(8); len(state.Flights)+len(state.Waiting) != 0 || len(tr.Decoded) != 2 {
		t.Errorf("once unblocked: %+v", state)
	}
	if tr.EffectsOf(0).Pinned != tr.Sections[0] || !slices.Equal(tr.EffectsOf(10).Released, tr.Sections[:1]) {
		t.Error("the section does not hold its entry from its prefix to its acknowledgment")
	}
}

func TestDeparturesMoveTheEncoderFirst(t *testing.T) {
	arrivals := conversation(t, "max-capacity 256\nencoder: 3f e1 01 41 61 01 31\nstream 4: 02 00 80\ndecoder: 84")
	departure := func(i int, reasons ...string) trace.Chunk {
		c := arrivals.Chunks[i]
		c.Action, c.Reasons = trace.Depart, reasons
		return c
	}
	c := *arrivals
	c.Chunks = []trace.Chunk{departure(0, "room", "insert"), departure(1, "prefix", "line"), c.Chunks[0], c.Chunks[1], departure(2), c.Chunks[2]}
	tr := run(t, &c)
	var reasons []string
	for _, s := range tr.Steps {
		reasons = append(reasons, s.Reason)
	}
	if diff := cmp.Diff([]string{"room", "insert", "prefix", "room", "insert", "prefix", "line", ""}, reasons); diff != "" {
		t.Fatal(diff)
	}
	if state := tr.StateAt(2); len(state.Flights) != 2 || len(state.Underway) != 1 || encoderTable(tr, 2) != "| 0:1 size=34" {
		t.Errorf("all sent: %+v, %s", state, encoderTable(tr, 2))
	}
	if state := tr.StateAt(6); len(state.Flights) != 1 || state.Flights[0].Kind != qpack.SectionAcknowledgment {
		t.Errorf("decoded: %+v", state)
	}
}

func TestOutcomes(t *testing.T) {
	for _, c := range []struct {
		text, steps string
		status      trace.Status
	}{
		{"encoder: 3f", "set-capacity", trace.Incomplete},
		{"decoder: ff", "section-acknowledgment", trace.Incomplete},
		{"stream 0: 03 81 10 d1", "section-prefix blocked indexed-post-base indexed", trace.Blocked},
		{"stream 0: 03 81 10\nreset 0", "section-prefix blocked none", trace.OK},
		{"stream 0: 00 00 ff 24\nstream 4: 00 00", "section-prefix indexed", trace.Invalid},
		{"dialect draft-06\nstream 0: 00 00 ff 24\nstream 4: 00 00", "section-prefix indexed section-prefix", trace.Invalid},
		{"open encoder\nopen decoder\nopen encoder", "none", trace.Invalid},
		{"stream 0: 00 00\nclose decoder", "section-prefix none", trace.Invalid},
		{"max-capacity 64\nremembered-capacity 32\nstream 0: 00 00", "none", trace.Invalid},
	} {
		if tr := run(t, conversation(t, c.text)); tr.Status != c.status || kinds(tr) != c.steps {
			t.Errorf("%q: %s, %s; want %s, %s", c.text, tr.Status, kinds(tr), c.status, c.steps)
		}
	}
}

func TestImmediateFeedbackReleasesWithoutSteps(t *testing.T) {
	tr := run(t, conversation(t, "ack immediate\nmax-capacity 256\nencoder: 3f e1 01 41 61 01 31\nstream 4: 02 00 80\nstream 8: 00 00"))
	if held, after := encoderTable(tr, 3), encoderTable(tr, 4); held != "0:1 | size=34" || after != "0:0 | size=34" {
		t.Errorf("%q, then %q", held, after)
	}
}

func TestLimits(t *testing.T) {
	huge := qpack.AppendInteger([]byte{0x40}, 0, 7, 1<<20)
	huge = append(huge, make([]byte, 1<<20)...)
	for want, data := range map[error][]byte{
		trace.ErrTooManySteps: bytes.Repeat([]byte{0x20}, trace.MaxSteps+1),
		trace.ErrTooLarge:     append(huge, make([]byte, 300)...),
	} {
		c := &trace.Conversation{Dialect: qpack.Draft06, Settings: qpack.Settings{MaxCapacity: 2 << 20}, Chunks: []trace.Chunk{{Channel: qpack.EncoderStream, Data: data}}}
		if _, err := trace.Run(c); !errors.Is(err, want) {
			t.Errorf("got %v, want %v", err, want)
		}
	}
}
