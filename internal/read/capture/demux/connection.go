// Package demux picks the QPACK out of the streams of an HTTP/3 connection. It
// keeps field sections and the encoder and decoder streams, and never a body.
package demux

import (
	"errors"
	"maps"
	"slices"

	"github.com/qpacklab/qpacklab/internal/read/capture/datagram"
	"github.com/qpacklab/qpacklab/internal/read/capture/quic"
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

	recordOverhead = 192 // the memory that a chunk or a stream takes besides its bytes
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

// A Sender is what one side has sent.
type Sender struct {
	// Chunks are this side's sections and encoder stream, with its peer's decoder
	// stream, in the order in which they became whole.
	Chunks []trace.Chunk
	// Settings are the limits for the peer's encoder. They are nil until a SETTINGS frame is read.
	Settings    *qpack.Settings
	SettingsErr error

	streams  map[uint64]*stream
	critical [qpack.DecoderStream + 1]int // how many encoder and decoder streams were opened
}

// A Connection collects the QPACK of one HTTP/3 connection. It implements [quic.Streams].
type Connection struct {
	Senders [2]Sender // by quic.Side
	budget  *Budget
}

// NewConnection returns a Connection that draws on a budget.
func NewConnection(budget *Budget) *Connection { return &Connection{budget: budget} }

func (c *Connection) stream(at datagram.Stamp, from quic.Side, id uint64) *stream {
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
	s.now = at
	return s
}

// Data reads a piece of a stream.
func (c *Connection) Data(at datagram.Stamp, from quic.Side, frame quic.StreamFrame) {
	s := c.stream(at, from, frame.ID)
	if s.state == ignoring {
		return
	}
	end := frame.Offset + uint64(len(frame.Data))
	s.reached, s.fin = max(s.reached, end), s.fin || frame.Fin
	c.budget.held -= s.pieces.Held()
	s.pieces.Add(frame.Offset, frame.Data, s.read)
	if held := s.pieces.Held(); held > maxStreamOutOfOrder || c.budget.held+held > maxOutOfOrder || s.state == ignoring {
		s.pieces.Discard()
	}
	c.budget.held += s.pieces.Held()
	if s.fin && !s.hasGap() && s.state == inQPACKStream {
		s.emit(trace.Close, nil)
		s.state = ignoring
	}
}

// Reset ends a stream, whose receiver then reads no more of it.
func (c *Connection) Reset(at datagram.Stamp, from quic.Side, id uint64) {
	switch s := c.stream(at, from, id); {
	case s.state == inQPACKStream:
		s.emit(trace.Close, nil)
	case s.state != ignoring && s.sections > 0:
		s.emit(trace.Reset, nil)
	}
	c.drop(c.Senders[from].streams[id])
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
	c.Senders[quic.Client] = Sender{}
}

// Losses are the streams of one sender that could not be read to their end.
type Losses struct {
	// Gaps are those with bytes missing, other than from a body.
	Gaps []uint64
	// Unfinished are those that end inside a field section.
	Unfinished []uint64
	// Inserts is whether the encoder stream is, or may be, among the Gaps.
	Inserts bool
}

// Losses returns what is missing at the end of the capture.
func (s *Sender) Losses() (l Losses) {
	for _, id := range slices.Sorted(maps.Keys(s.streams)) {
		switch st := s.streams[id]; {
		case st.state == ignoring:
		case st.hasGap():
			l.Gaps = append(l.Gaps, id)
			l.Inserts = l.Inserts || st.channel == qpack.EncoderStream || st.state == atStreamType && s.critical[qpack.EncoderStream] == 0
		case st.state == inPayload && !st.control:
			l.Unfinished = append(l.Unfinished, id)
		}
	}
	return l
}
