package overview

import (
	"testing"
	"time"

	"github.com/qpacklab/qpacklab/qpack"
	"github.com/qpacklab/qpacklab/qpack/trace"
)

// conversation has a request that waits 3 ms for entry 1, a duplicate of entry 0.
// Nothing uses entry 2.
func conversation() *trace.Conversation {
	return &trace.Conversation{Settings: qpack.Settings{MaxCapacity: 256, MaxBlocked: 1}, Chunks: []trace.Chunk{
		{Stream: 4, Data: []byte("\x03\x00\xd1\x80"), Packet: 7, Time: 2 * time.Millisecond},
		{Channel: qpack.EncoderStream, Data: []byte("\x3f\xe1\x01\xc1\x02/a\x00\x41b\x03xyz"), Packet: 9, Time: 5 * time.Millisecond},
	}}
}

func TestSummary(t *testing.T) {
	tr, err := trace.Run(conversation())
	if err != nil {
		t.Fatal(err)
	}
	c := NewConnection(nil, NewDirection(tr, "", nil))
	e := c.Exchanges[0]
	half := &e.Halves[Requests]
	size, _ := half.Size()
	if e.Stream != 4 || e.Method() != "GET" || e.Target() != "/a" || size != 4 || half.WaitText(c.Clock) != "3 ms" {
		t.Errorf("got %+v", e)
	}
	if got := half.Messages[0].Wait().Cause(tr.Dialect); got != "entry 1 in packet 9" {
		t.Errorf("it waited for %s", got)
	}
	s := Summarise(tr)
	if s.Plain != 17 || s.Sent != 18 || len(s.Unused) != 1 || s.Unused[0].Entry != 2 || s.Unused[0].Sent != 6 {
		t.Errorf("got %+v", s)
	}
	if want := (Cost{Name: ":path", Lines: 1, Plain: 7, Sent: 6, Step: 3}); len(s.Costs) != 3 || s.Costs[0] != want {
		t.Errorf("got %+v", s.Costs)
	}
}
