package endpoint

import (
	"io"

	"github.com/qpacklab/qpacklab/internal/h3"
	"github.com/qpacklab/qpacklab/qpack"
)

// maxUnsent bounds the bytes that wait in an outbox for a peer that does not read.
const maxUnsent = 256 << 10

// A CreditWriter is a stream that can claim flow-control credit for a write. quic-go's SendStream is one.
type CreditWriter interface {
	io.Writer
	// TryWriteAll takes all of p if the stream and the connection have credit for it, and for all that was written
	// before. It must reserve that credit. Otherwise it takes nothing and returns an error. It must not block or keep p.
	TryWriteAll(p []byte) error
}

// A prioritized stream can be ranked as in RFC 9218, where an urgency of 0 comes first.
type prioritized interface {
	SetPriority(urgency int8, incremental bool)
}

// An outbox holds the bytes for one of this endpoint's unidirectional streams until its writer takes them.
// The Endpoint's lock guards it. The zero value has no stream, and no room.
type outbox struct {
	wake chan struct{} // tells the writer that bytes are queued
	// direct, if not nil, is offered bytes before they are queued. credited counts the inserts up to the last it took.
	direct   CreditWriter
	credited qpack.Count

	queued, writing batch
	written         qpack.Count // the inserts that the stream has taken, in either way
}

// A batch is the bytes for one call of Write.
type batch struct {
	data    []byte
	inserts qpack.Count   // the encoder's Insert Count after these bytes
	done    chan struct{} // closed when Write has taken them
}

// start gives an outbox its stream, and queues the stream's type. The lock must be held.
func (e *Endpoint) start(o *outbox, kind h3.StreamType, w io.Writer) {
	if stream, ok := w.(prioritized); ok {
		stream.SetPriority(0, true)
	}
	if kind == h3.EncoderStream && e.flow == reserveCredit {
		o.direct, _ = w.(CreditWriter)
	}
	o.wake = make(chan struct{}, 1)
	o.add([]byte{byte(kind)}, 0)
	go e.send(o, kind, w)
}

func (o *outbox) unsent() int { return len(o.queued.data) + len(o.writing.data) }

func (o *outbox) room() uint64 {
	if o.wake == nil {
		return 0
	}
	return uint64(max(0, maxUnsent-o.unsent()))
}

// add sends or queues a copy of p. On the encoder stream, inserts is the Insert Count after p.
func (o *outbox) add(p []byte, inserts qpack.Count) {
	if len(p) == 0 || o.wake == nil {
		return
	}
	// If the stream has failed, Write will say so too.
	if o.direct != nil && o.unsent() == 0 && o.direct.TryWriteAll(p) == nil {
		o.credited, o.written = inserts, inserts
		return
	}
	if len(o.queued.data) == 0 {
		o.queued.done = make(chan struct{})
		o.wake <- struct{}{} // It has room: the writer took the last signal before it emptied the queue.
	}
	o.queued.data, o.queued.inserts = append(o.queued.data, p...), inserts
}

// whenWritten returns a channel that is closed once the stream has taken this many inserts, which it has not yet.
func (o *outbox) whenWritten(inserts qpack.Count) <-chan struct{} {
	if inserts <= o.writing.inserts {
		return o.writing.done
	}
	return o.queued.done
}

var streamNames = map[h3.StreamType]string{h3.ControlStream: "control", h3.EncoderStream: "encoder", h3.DecoderStream: "decoder"}

// send writes an outbox to its stream until the Endpoint ends.
func (e *Endpoint) send(o *outbox, kind h3.StreamType, w io.Writer) {
	for {
		select {
		case <-o.wake:
		case <-e.Done():
			return
		}
		e.mu.Lock()
		next := o.queued
		o.writing, o.queued = next, batch{}
		e.mu.Unlock()
		if _, err := w.Write(next.data); err != nil {
			_ = e.lose("writing the "+streamNames[kind]+" stream", err) // Err returns it.
			return
		}
		e.mu.Lock()
		o.writing, o.written = batch{}, next.inserts
		e.mu.Unlock()
		close(next.done)
	}
}
