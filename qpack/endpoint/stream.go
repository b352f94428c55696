package endpoint

import (
	"sync"

	"github.com/qpacklab/qpacklab/qpack"
)

// A Stream reads and writes the field sections of one request stream. It needs no closing. Interim (1xx) responses
// and trailers are further calls on the same Stream, one for each frame.
type Stream struct {
	endpoint *Endpoint
	id       qpack.StreamID
	// The Endpoint's lock guards these. reading and writing keep the sections of each direction in order. They are not
	// mutexes, because a Stream that held one would always be allocated on the heap.
	reading, writing, cancelled bool
}

// Stream returns the Stream for a QUIC stream. Call it once for each.
func (e *Endpoint) Stream(id qpack.StreamID) *Stream { return &Stream{endpoint: e, id: id} }

// Cancel tells the peer that no more sections will be read from the stream. Call it when the stream is
// reset, or when you stop reading before its end. It may be called at any time, and more than once:
// a section is either acknowledged before the cancellation, or never.
func (s *Stream) Cancel() {
	e := s.endpoint
	e.mu.Lock()
	defer e.mu.Unlock()
	if s.cancelled || e.Err() != nil {
		return
	}
	s.cancelled = true
	if outcome := e.waiting[s.id]; outcome != nil {
		outcome <- decoded{err: ErrCancelled}
		delete(e.waiting, s.id)
	}
	e.decoder.CancelStream(s.id)
	e.queueFeedback()
}

// takeTurn waits until no other call has this direction of a Stream, and takes it.
func (e *Endpoint) takeTurn(busy *bool) {
	e.mu.Lock()
	defer e.mu.Unlock()
	for *busy {
		e.turnEnded.Wait()
	}
	*busy = true
}

func (e *Endpoint) endTurn(busy *bool) {
	e.mu.Lock()
	defer e.mu.Unlock()
	*busy = false
	e.turnEnded.Broadcast()
}

// A workspace is the memory that one call needs for a section. Calls on all connections share them.
type workspace struct {
	section, frame []byte
	fields         []qpack.Field
}

var workspaces = sync.Pool{New: func() any { return new(workspace) }}

// release returns w to the pool, unless an unusual section has made it large.
func (w *workspace) release() {
	const largestSection, mostFields = 16 << 10, 256
	if cap(w.section) <= largestSection && cap(w.fields) <= mostFields {
		workspaces.Put(w)
	}
}
