package endpoint

import (
	"fmt"
	"io"

	"github.com/qpacklab/qpacklab/internal/h3"
	"github.com/qpacklab/qpacklab/qpack"
)

// maxUnsent bounds the bytes that wait in an outbox for a peer that does not read.
const maxUnsent = 256 << 10

// An outbox holds the bytes for one of this endpoint's QPACK streams until its writer takes them.
// The Endpoint's lock guards it.
type outbox struct {
	queued []byte
	unsent int           // the queued bytes, and those being written
	wake   chan struct{} // tells the writer that bytes are queued
	// allWritten is closed once all the bytes added so far are written.
	allWritten chan struct{}
}

func newOutbox(streamType h3.StreamType) outbox {
	o := outbox{wake: make(chan struct{}, 1)}
	o.add([]byte{byte(streamType)})
	return o
}

func (o *outbox) room() uint64 { return uint64(max(0, maxUnsent-o.unsent)) }

func (o *outbox) add(p []byte) {
	if len(p) == 0 {
		return
	}
	if len(o.queued) == 0 {
		o.allWritten = make(chan struct{})
		o.wake <- struct{}{} // It has room: the writer took the last signal before it emptied the queue.
	}
	o.queued = append(o.queued, p...)
	o.unsent += len(p)
}

// send writes an outbox to its stream until the Endpoint ends.
func (e *Endpoint) send(o *outbox, w io.Writer, channel qpack.Channel) {
	for {
		select {
		case <-o.wake:
		case <-e.Done():
			return
		}
		e.mu.Lock()
		batch, written := o.queued, o.allWritten
		o.queued = nil
		e.mu.Unlock()
		if _, err := w.Write(batch); err != nil {
			e.end(&Error{Code: closedCriticalStream, Err: fmt.Errorf("writing the %s stream: %w", channel, err)})
			return
		}
		e.mu.Lock()
		o.unsent -= len(batch)
		e.mu.Unlock()
		close(written)
	}
}
