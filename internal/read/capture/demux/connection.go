// Package demux picks the QPACK out of the streams of an HTTP/3 connection. It
// keeps field sections and the encoder and decoder streams, and never a body.
package demux

import (
	"errors"
	"slices"

	"github.com/qpacklab/qpacklab/internal/h3"
	"github.com/qpacklab/qpacklab/internal/read/capture/quic"
	"github.com/qpacklab/qpacklab/internal/read/capture/reassembly"
	"github.com/qpacklab/qpacklab/internal/read/connections"
	"github.com/qpacklab/qpacklab/qpack"
	"github.com/qpacklab/qpacklab/qpack/trace"
)

// The limits on memory, in bytes.
const (
	maxKept = 128 << 20 // chunks and streams, in a whole capture
	// Data that arrives out of order is nearly all message bodies. Past these limits it is discarded, but the data
	// that fills the gap is still read.
	maxOutOfOrder       = 32 << 20
	maxStreamOutOfOrder = 8 << 20

	recordOverhead = 256 // the memory that a chunk or a stream takes besides its bytes
)

// ErrTooMuch ends the reading of a capture.
var ErrTooMuch = errors.New("the capture is past the limit of 128 MiB of field sections and stream records")

// A Budget is the memory that the connections of one capture share.
type Budget struct{ kept, held int }

// Err returns ErrTooMuch once the budget is spent.
func (b *Budget) Err() error {
	if b.kept > maxKept {
		return ErrTooMuch
	}
	return nil
}

// An Event is a chunk, with what the capture shows of when it was sent.
type Event struct {
	trace.Chunk
	From quic.Side
	// Position orders the events of a connection as the capture does.
	Position int
	// Origin is the last packet to be sent of those that the chunk, and all before it on its stream, came in.
	reassembly.Origin
	// Passed is that of the packet which completed the chunk.
	Passed uint64

	frame h3.FrameType // that a section came in
}

// A Sender is what one side has sent.
type Sender struct {
	// Events are this side's sections, resets, and encoder and decoder streams, in the order in which they became
	// whole. Its SETTINGS frame is an event with the action [trace.Announce].
	Events []Event
	// Settings are nil until a valid SETTINGS frame is read.
	Settings    []h3.Setting
	SettingsErr error

	streams  map[uint64]*stream
	critical [qpack.DecoderStream + 1]int // how many encoder and decoder streams were opened
	acks     acknowledgments
}

// A Connection collects the QPACK of one HTTP/3 connection. It implements [quic.Streams].
type Connection struct {
	Senders [2]Sender // by quic.Side
	Resets  []connections.Reset

	budget       *Budget
	position     int
	webTransport bool // whether a stream of WebTransport was seen
}

// NewConnection returns a Connection that draws on a budget.
func NewConnection(budget *Budget) *Connection { return &Connection{budget: budget} }

func (c *Connection) stream(from quic.Side, id uint64) *stream {
	sender := &c.Senders[from]
	if sender.streams == nil {
		sender.streams = map[uint64]*stream{}
	}
	s := sender.streams[id]
	if s == nil {
		s = newStream(c, from, id)
		sender.streams[id] = s
		c.budget.kept += recordOverhead
	}
	return s
}

// Data reads a piece of a stream.
func (c *Connection) Data(p quic.Packet, frame quic.StreamFrame) {
	s := c.stream(p.From, frame.ID)
	if s.state == ignoring {
		return
	}
	s.now, s.early = p, s.early || p.Early()
	before, hadGap := s.pieces.Offset(), s.hasGap()
	s.reached, s.fin = max(s.reached, frame.Offset+uint64(len(frame.Data))), s.fin || frame.Fin
	c.budget.held -= s.pieces.Held()
	s.pieces.Add(frame.Offset, frame.Data, reassembly.Origin{Number: p.Number, Heard: p.Heard}, s.read)
	if held := s.pieces.Held(); held > maxStreamOutOfOrder || c.budget.held+held > maxOutOfOrder || s.state == ignoring {
		s.pieces.Discard()
	}
	c.budget.held += s.pieces.Held()
	advanced := s.pieces.Offset() > before
	if advanced {
		s.readUpTo = s.pieces.Origin().Number + 1
	}
	if s.hasGap() && (advanced || !hadGap) {
		if s.gap = new(s.event(trace.Gap, nil)); advanced { // This packet may be an old one that came late.
			s.gap.Number = max(s.gap.Number, s.readUpTo)
		}
	}
	if s.fin && !s.hasGap() && s.state == inQPACKStream {
		s.emit(trace.Close, nil)
		s.state = ignoring
	}
}

// Reset ends a stream. What still comes on it is read, since the capture's order need not be the receiver's.
func (c *Connection) Reset(p quic.Packet, id, code uint64) {
	s := c.stream(p.From, id)
	if s.reset {
		return
	}
	s.now, s.reset = p, true
	switch {
	case s.state == inQPACKStream:
		s.emit(trace.Close, nil)
		c.drop(s)
	case s.state != ignoring && s.carriesMessages():
		s.emit(trace.Reset, nil)
		c.noteReset(p, id, code, false)
	}
}

// StopSending notes that a side wants no more of its peer's stream.
func (c *Connection) StopSending(p quic.Packet, id, code uint64) {
	if s := c.stream(p.From.Peer(), id); !s.stopped && s.state != ignoring && s.carriesMessages() {
		s.stopped = true
		c.noteReset(p, id, code, true)
	}
}

func (c *Connection) noteReset(p quic.Packet, id, code uint64, stopSending bool) {
	c.Resets = append(c.Resets, connections.Reset{
		Stream: qpack.StreamID(id), Sender: p.From.String(), StopSending: stopSending, Code: code, Packet: p.Packet, Time: p.Time,
	})
}

func (c *Connection) drop(s *stream) {
	c.budget.held -= s.pieces.Held()
	s.pieces.Discard()
	s.state, s.payload = ignoring, nil
}

// Rewind forgets what the client has sent, after the server has refused its 0-RTT data.
func (c *Connection) Rewind() {
	for _, s := range c.Senders[quic.Client].streams {
		c.drop(s)
	}
	c.Senders[quic.Client], c.Resets = Sender{}, nil
}

// Early returns the request streams on which the client sent 0-RTT data.
func (c *Connection) Early() (early []qpack.StreamID) {
	for id, s := range c.Senders[quic.Client].streams {
		if s.early && s.state != ignoring && s.carriesMessages() {
			early = append(early, qpack.StreamID(id))
		}
	}
	slices.Sort(early)
	return early
}
