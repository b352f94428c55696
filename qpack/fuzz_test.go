package qpack_test

import (
	"fmt"
	"slices"
	"testing"

	"github.com/qpacklab/qpacklab/qpack"
)

func pickDialect(n uint8) qpack.Dialect { return qpack.Dialects()[int(n)%len(qpack.Dialects())] }

// checkParts is an Observer that wants the parts of each valid instruction to
// cover its bits exactly, and those of any other to stay within them.
func checkParts(t *testing.T) qpack.Observer {
	return func(e *qpack.Event) {
		var bit uint32
		for _, part := range e.Parts {
			if part.Start != bit || part.End < bit {
				t.Fatalf("the parts of % x have a gap: %+v", e.Bytes, e.Parts)
			}
			bit = part.End
		}
		if whole := e.Err == nil && !e.Incomplete; whole && int(bit) != 8*len(e.Bytes) || int(bit) > 8*len(e.Bytes) {
			t.Fatalf("the parts of % x end at bit %d", e.Bytes, bit)
		}
	}
}

// sameHoweverRead wants one result from reading p whole, and in pieces of some
// size under observation.
func sameHoweverRead(t *testing.T, p []byte, size uint8, read func(pieces [][]byte, observer qpack.Observer) string) {
	whole := read([][]byte{p}, nil)
	if split := read(append(slices.Collect(slices.Chunk(p, int(size)+1)), nil), checkParts(t)); split != whole {
		t.Fatalf("whole: %s\nsplit: %s", whole, split)
	}
}

func FuzzEncoderStream(f *testing.F) {
	f.Add(uint8(0), uint8(0), unhex("3fe101 41610131 c10c2f73616d706c652f70617468 81820843 02 3f21 20"), unhex("0381 10 11"))
	f.Add(uint8(3), uint8(2), unhex("611f810f 00 ff24"), unhex("0200 80 4000"))
	f.Fuzz(func(t *testing.T, dialect, size uint8, instructions, waiting []byte) {
		sameHoweverRead(t, instructions, size, func(pieces [][]byte, observer qpack.Observer) string {
			d := newDecoder(t, qpack.DecoderConfig{Dialect: pickDialect(dialect), Settings: small.Settings, Observer: observer})
			result := sectionResult(d.ReadSection(nil, 4, waiting, true)) + performInstructions(d, pieces)
			if table := d.Table(); table.Size > table.Capacity || table.Capacity > small.Settings.MaxCapacity {
				t.Fatalf("the table is %+v", table)
			}
			return fmt.Sprint(result, d.Finish(), d.Table(), string(d.AppendDecoderStream(nil)))
		})
	})
}

func FuzzSection(f *testing.F) {
	f.Add(uint8(0), uint8(0), unhex("0380 10 80 d1 080178 600179 55017a 21630133 291f820843"))
	f.Add(uint8(2), uint8(1), unhex("0383 12 ff24"))
	f.Fuzz(func(t *testing.T, dialect, size uint8, section []byte) {
		sameHoweverRead(t, section, size, func(pieces [][]byte, observer qpack.Observer) string {
			d := newDecoder(t, qpack.DecoderConfig{Dialect: pickDialect(dialect), Settings: small.Settings, Observer: observer})
			_, err := d.ReadEncoderStream(unhex("3fe101 41610131 41620132"))
			must(t, err)
			if observer != nil {
				d.Preview(4, section, 2, observer)
			}
			var fields []qpack.Field
			for i, p := range pieces {
				fields, err = d.ReadSection(nil, 4, p, i == len(pieces)-1)
			}
			return fmt.Sprint(fields, err, string(d.AppendDecoderStream(nil)))
		})
	})
}

func FuzzDecoderStream(f *testing.F) {
	f.Add(uint8(0), uint8(0), unhex("80 01 44 88 7f01 80"))
	f.Add(uint8(3), uint8(1), unhex("03 ff49 00"))
	f.Fuzz(func(t *testing.T, dialect, size uint8, feedback []byte) {
		sameHoweverRead(t, feedback, size, func(pieces [][]byte, observer qpack.Observer) string {
			e := newEncoder(t, qpack.EncoderConfig{Dialect: pickDialect(dialect), Settings: roomy.Settings, Strategy: qpack.StrategySinglePass})
			l := qpack.NewLedger(pickDialect(dialect), observer)
			for i, field := range []qpack.Field{fieldA, fieldB, fieldC, {Name: "d"}} {
				e.AppendSection(nil, qpack.StreamID(i%3*4), []qpack.Field{field})
				l.SentSection(qpack.StreamID(i%3*4), qpack.Count(i+1))
			}
			for _, p := range pieces {
				got := fmt.Sprint(outcome(l.ReadDecoderStream(p)), l.KnownReceivedCount(), l.StreamsAtRisk())
				want := fmt.Sprint(outcome(e.ReadDecoderStream(p)), e.KnownReceivedCount(), e.StreamsAtRisk())
				if got != want || e.KnownReceivedCount() > e.Table().InsertCount || e.StreamsAtRisk() < 0 {
					t.Fatalf("a Ledger says %s, and an Encoder %s", got, want)
				}
			}
			return fmt.Sprint(l.Finish(), l.KnownReceivedCount(), l.StreamsAtRisk(), e.SetCapacity(0))
		})
	})
}
