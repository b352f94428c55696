package http3

import (
	"context"
	"errors"
	"fmt"
	"io"
	"math"
	"os"
	"strings"
	"sync"
	"time"

	"github.com/quic-go/quic-go"

	"github.com/qpacklab/qpacklab/internal/h3"
	"github.com/qpacklab/qpacklab/qpack"
)

// ErrGoingAway means that the server has sent GOAWAY, and does not process this request or any later one.
var ErrGoingAway = errors.New("the server sent GOAWAY, and takes no more requests on this connection")

// Refused reports whether the server has said that it did not process a request, which may therefore be made
// again on another connection (RFC 9114, 4.1.1 and 5.2).
func Refused(err error) bool {
	reset := peerReset(err)
	return errors.Is(err, ErrGoingAway) || reset != nil && h3.ErrorCode(reset.ErrorCode) == h3.RequestRejected
}

// requests are a client's requests in progress, which the server's GOAWAY may refuse.
type requests struct {
	welcome context.Context // ends at the first GOAWAY
	goAway  context.CancelCauseFunc

	mu      sync.Mutex
	open    map[*quic.Stream]bool
	refused uint64 // the lowest stream that the server will not process
}

func (r *requests) start(connection context.Context) {
	r.welcome, r.goAway = context.WithCancelCause(connection)
	r.open, r.refused = map[*quic.Stream]bool{}, math.MaxUint64
}

// refuseFrom interrupts the requests on streams from id up, since the server need not reset them.
func (r *requests) refuseFrom(id uint64) {
	r.mu.Lock()
	defer r.mu.Unlock()
	r.goAway(ErrGoingAway)
	r.refused = id
	for q := range r.open {
		if uint64(q.StreamID()) >= id {
			q.CancelRead(quic.StreamErrorCode(h3.RequestCancelled))
		}
	}
}

// add opens the stream of a new request, unless the server has sent GOAWAY.
func (r *requests) add(conn *quic.Conn) (*quic.Stream, error) {
	q, err := conn.OpenStreamSync(r.welcome)
	r.mu.Lock()
	defer r.mu.Unlock()
	switch cause := context.Cause(r.welcome); {
	case cause != nil && err == nil:
		q.CancelRead(quic.StreamErrorCode(h3.RequestCancelled))
		q.CancelWrite(quic.StreamErrorCode(h3.RequestCancelled))
		return nil, cause
	case cause != nil:
		return nil, cause
	case err == nil:
		r.open[q] = true
	}
	return q, err
}

// remove forgets a request, and reports whether GOAWAY has refused it.
func (r *requests) remove(q *quic.Stream) (refused bool) {
	r.mu.Lock()
	defer r.mu.Unlock()
	delete(r.open, q)
	return uint64(q.StreamID()) >= r.refused
}

// Request sends a request that has no content. It returns the fields of the final response if it got that far, and
// copies its content to body. It does not check the fields, since showing a server's mistakes is the point; content of
// the wrong length is noted in the recording. To give up, close the connection.
func (c *Conn) Request(fields []qpack.Field, body io.Writer) ([]qpack.Field, error) {
	c.PeerSettings()
	q, err := c.requests.add(c.quic)
	if err != nil {
		return nil, err
	}
	s := c.newStream(q, 0)
	// A server may answer before it has read the request, and then never read the rest (RFC 9114, 4.1).
	sent := make(chan error, 1)
	go func() { sent <- s.sendRequest(fields) }()
	response, err := s.readResponse(Value(fields, ":method"), body)
	_ = q.SetWriteDeadline(time.Now()) // It cannot fail.
	switch unsent := <-sent; {
	case errors.Is(unsent, os.ErrDeadlineExceeded):
		q.CancelWrite(quic.StreamErrorCode(h3.RequestCancelled))
	case unsent != nil && !EndsConnection(unsent):
		err = unsent
	}
	refused := c.requests.remove(q)
	if err == nil {
		return response, nil
	}
	if s.abort(err); refused {
		err = ErrGoingAway
	}
	return response, err
}

// sendRequest returns no error if the server stops reading, since the response still counts then.
func (s *stream) sendRequest(fields []qpack.Field) error {
	err := s.writeHeaders(s.conn.quic.Context(), fields)
	switch stopped := peerReset(err); {
	case err == nil:
		_ = s.quic.Close() // It fails only if the server has stopped reading.
	case stopped != nil:
		s.conn.Recorder.Reset(s.conn.side.Peer(), s.id, true, uint64(stopped.ErrorCode))
		err = nil
	case !errors.Is(err, os.ErrDeadlineExceeded):
		s.quic.CancelRead(quic.StreamErrorCode(h3.RequestCancelled)) // No response will come.
	}
	return err
}

func (s *stream) readResponse(method string, body io.Writer) ([]qpack.Field, error) {
	ctx := s.conn.quic.Context()
	for {
		response, err := s.readHeaders(ctx)
		if err != nil {
			return nil, err
		}
		status := Value(response, ":status")
		if interim := strings.HasPrefix(status, "1"); interim {
			continue
		}
		size, _, err := s.readRest(ctx, body)
		if problem := checkLength(response, size); err == nil && problem != "" && hasContent(method, status) {
			s.conn.Recorder.Note(fmt.Sprintf("The response on stream %d is malformed: it %s.", s.id, problem))
		}
		return response, err
	}
}
