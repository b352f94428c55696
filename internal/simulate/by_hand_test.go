package simulate_test

import (
	"strings"
	"testing"

	"github.com/qpacklab/qpacklab/internal/explain"
	"github.com/qpacklab/qpacklab/internal/simulate"
	"github.com/qpacklab/qpacklab/internal/simulate/scenario"
	"github.com/qpacklab/qpacklab/qpack"
)

func TestMovesByHand(t *testing.T) {
	const start = "hold encoder\nhold stream 0\ninsert a: 1\ninsert b: 2\ncompose\n  [entry 0]\n"
	const read = "deliver encoder\ndeliver encoder\ndeliver stream 0\n"
	for _, c := range []struct {
		moves, outcome, note string
		known                qpack.Count
	}{
		{"deliver stream 0\n", "stream 0 needs 1 insert, has 0", "", 0},
		{"deliver stream 0\ndeliver encoder\n", "1 section decoded, 1 insert", "", 1},
		{"lose encoder\n" + read, "1 section decoded, 2 inserts", "", 2},
		{"deliver stream 4\n", "0 sections decoded", "nothing is on its way there", 0},
		{"mute\n" + read, "1 section decoded", "", 0},
		{"mute\n" + read + "acknowledge stream 0\n", "1 section decoded", "", 1},
		{"mute\n" + read + "increment 2\n", "1 section decoded", "", 2},
		{"mute\n" + read + "increment 3\n", "QPACK_DECODER_STREAM_ERROR", "", 0},
		{"mute\ncancel stream 0\nacknowledge stream 0\n", "QPACK_DECODER_STREAM_ERROR", "", 0},
		{"mute\nflip stream 0 bit 22\n" + read, "QPACK_DECOMPRESSION_FAILED", "", 0},
		{"flip stream 0 bit 24\n", "0 sections decoded", "the chunk has only 24 bits", 0},
	} {
		s, err := scenario.Parse(start + c.moves)
		if err != nil {
			t.Fatal(err)
		}
		if text := scenario.Format(s); !strings.HasSuffix(text, start+c.moves) {
			t.Errorf("%q is written back as %q", c.moves, text)
		}
		run, _ := simulate.Trace(s)
		outcome, note := explain.Outcome(run.Trace), run.Outcomes[len(s.Moves)-1].Note
		known := run.Trace.CountsAt(len(run.Trace.Steps) - 1).KnownReceivedCount
		if !strings.Contains(outcome, c.outcome) || note != c.note || known != c.known {
			t.Errorf("%q gives %q, the note %q and %d acknowledged; want %+v", c.moves, outcome, note, known, c)
		}
	}
}
