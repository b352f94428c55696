package http3

import (
	"context"
	"errors"
	"io"
	"os"
	"slices"
	"time"

	"github.com/quic-go/quic-go"

	"github.com/qpacklab/qpacklab/internal/h3"
	"github.com/qpacklab/qpacklab/internal/live/record"
	"github.com/qpacklab/qpacklab/qpack"
	"github.com/qpacklab/qpacklab/qpack/endpoint"
)

// A stream is a request stream, from either side.
type stream struct {
	conn  *Conn
	id    qpack.StreamID
	quic  *quic.Stream
	qpack *endpoint.Stream
	// patience, unless it is 0, is how long the peer may send or take no byte at all, or leave a section blocked.
	patience time.Duration
	// readToEnd is set once the peer's message is whole, so that no section can be outstanding.
	readToEnd bool
}

func (c *Conn) newStream(q *quic.Stream, patience time.Duration) *stream {
	id := qpack.StreamID(q.StreamID())
	return &stream{conn: c, id: id, quic: q, qpack: c.QPACK.Stream(id), patience: patience}
}

func (s *stream) Read(p []byte) (int, error) {
	if s.patience > 0 {
		_ = s.quic.SetReadDeadline(time.Now().Add(s.patience)) // It cannot fail.
	}
	return s.quic.Read(p)
}

func (s *stream) Write(p []byte) (written int, err error) {
	for {
		if s.patience > 0 {
			_ = s.quic.SetWriteDeadline(time.Now().Add(s.patience)) // It cannot fail.
		}
		n, err := s.quic.Write(p[written:])
		if written += n; written == len(p) {
			return written, nil
		} else if isSlow := n > 0 && errors.Is(err, os.ErrDeadlineExceeded); !isSlow || s.patience == 0 {
			return written, err
		}
	}
}

// patiently bounds a wait for inserts.
func (s *stream) patiently(ctx context.Context) (context.Context, context.CancelFunc) {
	if s.patience == 0 {
		return ctx, func() {}
	}
	return context.WithTimeout(ctx, s.patience)
}

// nextFrame reads up to the payload of the next frame that is of an allowed type (RFC 9114, 4.1).
func (s *stream) nextFrame(allowed ...h3.FrameType) (h3.FrameType, uint64, error) {
	for {
		kind, length, err := h3.ReadFrameHeader(s)
		switch {
		case err != nil || slices.Contains(allowed, kind):
			return kind, length, err
		case kind == h3.PushPromise && s.conn.side == record.Client:
			err = connectionError(h3.IDError, "the server promised a push without a MAX_PUSH_ID")
		case kind.Core():
			err = connectionError(h3.FrameUnexpected, "%s is not allowed here on stream %d", kind, s.id)
		default:
			err = h3.CopyPayload(io.Discard, s, length)
		}
		if err != nil {
			return 0, 0, err
		}
	}
}

// readHeaders reads the next header section.
func (s *stream) readHeaders(ctx context.Context) ([]qpack.Field, error) {
	_, length, err := s.nextFrame(h3.Headers)
	if errors.Is(err, io.EOF) {
		code := [...]h3.ErrorCode{record.Client: h3.MessageError, record.Server: h3.RequestIncomplete}[s.conn.side]
		return nil, streamError(code, "stream %d ended before its header section", s.id)
	} else if err != nil {
		return nil, err
	}
	return s.readSection(ctx, length)
}

func (s *stream) readSection(ctx context.Context, length uint64) ([]qpack.Field, error) {
	if length == 0 { // The reader below would never be called.
		s.conn.Recorder.Section(s.conn.side.Peer(), s.id, nil)
	}
	ctx, cancel := s.patiently(ctx)
	defer cancel()
	return s.qpack.ReadHeaders(ctx, &sectionReader{Stream: s.quic, of: s, missing: length}, length)
}

// readRest copies the content to body, and reads any trailers and the end of the stream.
func (s *stream) readRest(ctx context.Context, body io.Writer) (size uint64, trailers []qpack.Field, err error) {
	allowed := []h3.FrameType{h3.Data, h3.Headers}
	for {
		kind, length, err := s.nextFrame(allowed...)
		switch {
		case errors.Is(err, io.EOF):
			s.readToEnd = true
			return size, trailers, nil
		case err != nil:
		case kind == h3.Data:
			size += length
			err = h3.CopyPayload(body, s, length)
		default:
			trailers, err = s.readSection(ctx, length)
			allowed = nil
		}
		if err != nil {
			return 0, nil, err
		}
	}
}

func (s *stream) writeHeaders(ctx context.Context, fields []qpack.Field) error {
	return s.qpack.WriteHeaders(ctx, sectionWriter{s}, fields)
}

// stopReading gives up the rest of the peer's message (RFC 9204, 2.2.2.2).
func (s *stream) stopReading(code h3.ErrorCode) {
	if !s.readToEnd {
		s.quic.CancelRead(quic.StreamErrorCode(code))
		s.qpack.Cancel()
	}
}

// abort ends the stream after an error, or the connection if the error calls for that.
func (s *stream) abort(err error) {
	if errors.Is(err, io.ErrUnexpectedEOF) {
		err = connectionError(h3.FrameError, "stream %d ended inside a frame", s.id)
	}
	code := h3.RequestCancelled
	if fault, ok := errors.AsType[*endpoint.Error](err); ok {
		if !fault.StreamOnly {
			s.conn.QPACK.Fail(err)
			return
		}
		code = h3.ErrorCode(fault.Code)
	}
	if reset := peerReset(err); reset != nil {
		stopSending := errors.Is(context.Cause(s.quic.Context()), reset)
		s.conn.Recorder.Reset(s.conn.side.Peer(), s.id, stopSending, uint64(reset.ErrorCode))
	} else if s.conn.quic.Context().Err() == nil {
		// A client has sent all of its request by now, and a server none of its response.
		s.conn.Recorder.Reset(s.conn.side, s.id, s.conn.side == record.Client, uint64(code))
	}
	s.stopReading(code)
	s.quic.CancelWrite(quic.StreamErrorCode(code))
}
