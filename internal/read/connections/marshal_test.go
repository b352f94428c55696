package connections

import (
	"testing"
	"time"

	"github.com/google/go-cmp/cmp"

	"github.com/qpacklab/qpacklab/internal/h3"
	"github.com/qpacklab/qpacklab/qpack"
	"github.com/qpacklab/qpacklab/qpack/trace"
)

func TestMarshal(t *testing.T) {
	build := func() *Recording {
		c := &trace.Conversation{Settings: qpack.Settings{MaxCapacity: 256, MaxBlocked: 1}, Chunks: []trace.Chunk{
			{Stream: 4, Data: []byte("\x03\x00\xd1\x80"), Packet: 7, Time: 2 * time.Millisecond},
			{Channel: qpack.EncoderStream, Data: []byte("\x3f\xe1\x01"), Packet: 9, Time: 5 * time.Millisecond},
			{Action: trace.Gap, Channel: qpack.EncoderStream, Missing: 40},
		}}
		c.Assumed.MaxBlocked, c.Sender, c.MaxFieldSectionSize = true, "client", new(uint64(99))
		c.Closures = []trace.Closure{{ByDecoder: true, Transport: true, Code: 10, Reason: "r", Packet: 11}}
		empty := &trace.Conversation{MaxFieldSectionSize: new(uint64(0))}
		return &Recording{Form: "f", Notes: []string{"a", "b"}, Problem: "p", NeedsKeys: true, Connections: []Connection{
			{Name: "n", Detail: "d", Notes: []string{"c"}, Directions: []Direction{{"client", c, []string{"e"}}, {"server", empty, nil}},
				Settings: [2][]h3.Setting{{{ID: 1, Value: 256}}, {{ID: 7, Value: 1}}}, Early: []qpack.StreamID{4},
				Resets: []Reset{{8, "server", true, 0x10c, 12, time.Second}}},
		}, Unread: []Connection{{Name: "u", Cause: "why"}}}
	}
	data := build().Marshal()
	got, err := Unmarshal(data)
	if diff := cmp.Diff(build(), got); err != nil || diff != "" {
		t.Error(err, diff)
	}
	for end := range data {
		if _, err := Unmarshal(data[:end]); err == nil {
			t.Errorf("%d of %d bytes are accepted", end, len(data))
		}
	}
}
