package assume

import (
	"testing"

	"github.com/qpacklab/qpacklab/internal/read/transcript"
	"github.com/qpacklab/qpacklab/qpack"
	"github.com/qpacklab/qpacklab/qpack/trace"
)

func TestMaxCapacity(t *testing.T) {
	// The capacity is set to 64, and the section waits for inserts that are missing.
	const waiting = "encoder: 3f 21 41 61 01 31\nstream 0: 06 00 80"
	for text, want := range map[string]uint64{
		"stream 0: 00 00 d1":   4096,
		"encoder: 3f e1 ff 3f": 1 << 20,
		"encoder: 3f f1 4d":    10000,
		waiting:                4096,
	} {
		parsed, err := transcript.Parse(text)
		if err != nil {
			t.Fatal(err)
		}
		c := &trace.Conversation{Settings: qpack.Settings{MaxBlocked: 1}, Chunks: parsed.Chunks}
		if got := maxCapacity(c, true); got != want {
			t.Errorf("%q: got %d, want %d", text, got, want)
		}
	}
}
