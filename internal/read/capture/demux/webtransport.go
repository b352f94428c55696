package demux

import (
	"slices"
	"strings"

	"github.com/qpacklab/qpacklab/internal/h3"
	"github.com/qpacklab/qpacklab/internal/read/capture/quic"
	"github.com/qpacklab/qpacklab/qpack"
	"github.com/qpacklab/qpacklab/qpack/trace"
)

// A bidirectional stream of WebTransport begins with a signal from the side that opens it. All else, in both
// directions, is the application's data (draft-ietf-webtrans-http3, "Bidirectional Streams").
const (
	webTransportSignal h3.FrameType  = 0x41
	webTransportStream h3.StreamType = 0x54 // the type of its unidirectional streams
)

func (s *stream) beginWebTransport() {
	c := s.connection
	c.webTransport, s.opaque, s.state = true, true, ignoring
	if s.from == quic.Client {
		reply := c.stream(quic.Server, s.id)
		reply.opaque = true
		c.drop(reply)
	}
}

// RemoveWebTransport takes out what was read as a response before its stream turned out to be WebTransport's. If the
// client's first bytes on a stream are missing, the stream may be one too. What the server sent there is then
// removed if the connection uses WebTransport or the bytes are no response, and the stream has a gap instead.
func (c *Connection) RemoveWebTransport() {
	client, server := &c.Senders[quic.Client], &c.Senders[quic.Server]
	inUse := c.webTransport || slices.ContainsFunc(client.Events, func(e Event) bool {
		return slices.ContainsFunc(staticFields(&e), func(f qpack.Field) bool { return f.Name == ":method" && f.Value == "CONNECT" })
	})
	doubted := map[*stream]bool{}
	server.Events = slices.DeleteFunc(server.Events, func(e Event) bool {
		s, request := server.streams[uint64(e.Stream)], client.streams[uint64(e.Stream)]
		switch {
		case e.Channel != qpack.FieldSection || e.Action == trace.Announce || s.push:
			return false
		case s.opaque || request != nil && request.framed:
			return s.opaque
		}
		if _, decided := doubted[s]; !decided && e.Action == trace.Arrive {
			if doubted[s] = inUse || !mayBeResponse(&e); doubted[s] {
				e.Action, e.Data = trace.Gap, nil
				s.gap, s.reached, s.readUpTo, s.reset = &e, quic.NoNumber, 0, false
			}
		}
		return doubted[s]
	})
}

// mayBeResponse reports whether a section begins as a response or a PUSH_PROMISE does, or needs the dynamic table and so
// cannot be told.
func mayBeResponse(e *Event) bool {
	fields := staticFields(e)
	if len(fields) == 0 {
		return false
	}
	name := fields[0].Name
	return name == "" || name == ":status" || e.frame == h3.PushPromise && strings.HasPrefix(name, ":")
}

// staticFields returns the fields of a section that is well formed. Those from the dynamic table are empty.
func staticFields(e *Event) (fields []qpack.Field) {
	if e.Channel != qpack.FieldSection || e.Action != trace.Arrive {
		return nil
	}
	const capacity = 1 << 20
	decoder, _ := qpack.NewDecoder(qpack.DecoderConfig{Settings: qpack.Settings{MaxCapacity: capacity}}) // These are valid.
	decoder.Preview(0, e.Data, capacity, func(line *qpack.Event) {
		if line.Err != nil {
			fields = nil
		} else if line.Kind.IsFieldLine() {
			fields = append(fields, line.Field)
		}
	})
	return fields
}
