package experiment

import (
	"testing"
	"time"

	"github.com/qpacklab/qpacklab/qpack"
	"github.com/qpacklab/qpacklab/qpack/trace"
)

// answered is a direction whose sections, a second apart, each get one decoder instruction after some milliseconds.
func answered(t *testing.T, instruction byte, delays ...time.Duration) *trace.Trace {
	t.Helper()
	c := &trace.Conversation{Settings: qpack.Settings{MaxCapacity: 64}}
	c.Chunks = []trace.Chunk{{Channel: qpack.EncoderStream, Data: []byte("\x3f\x21\x41a\x011")}}
	for i, delay := range delays {
		at := time.Duration(i) * time.Second
		c.Chunks = append(c.Chunks, trace.Chunk{Stream: qpack.StreamID(4 * i), Data: []byte{2, 0, 0x80}, Time: at},
			trace.Chunk{Channel: qpack.DecoderStream, Data: []byte{instruction | byte(4*i)}, Time: at + delay*time.Millisecond})
	}
	run, err := trace.Run(c)
	if err != nil || run.Fault != nil {
		t.Fatal(err, run.Fault)
	}
	return run
}

func TestTheLatencyIsHalfOfTheQuickestAcknowledgments(t *testing.T) {
	const ack, cancel = 0x80, 0x40
	for name, test := range map[string]struct {
		directions []*trace.Trace
		ms         time.Duration
	}{
		"at the encoder":     {[]*trace.Trace{answered(t, ack, 90, 60, 300)}, 30},
		"between the ends":   {[]*trace.Trace{answered(t, ack, 20, 25), answered(t, ack, 60)}, 40},
		"beyond the slider":  {[]*trace.Trace{answered(t, ack, 900)}, 200},
		"only cancellations": {[]*trace.Trace{answered(t, cancel, 10)}, 50},
		"no times":           {[]*trace.Trace{answered(t, ack, 0)}, 50},
	} {
		if got := latencyOf(test.directions); got != test.ms*time.Millisecond {
			t.Errorf("%s: %v, want %d ms", name, got, test.ms)
		}
	}
}
