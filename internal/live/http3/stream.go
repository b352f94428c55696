package http3

import (
	"bufio"
	"context"
	"errors"
	"io"
	"slices"

	"github.com/quic-go/quic-go"
	"github.com/quic-go/quic-go/quicvarint"

	"github.com/qpacklab/qpacklab/internal/h3"
	"github.com/qpacklab/qpacklab/internal/live/record"
	"github.com/qpacklab/qpacklab/qpack"
	"github.com/qpacklab/qpacklab/qpack/endpoint"
)

// readFrameHeader returns io.EOF only if the stream ends between two frames.
func readFrameHeader(in *bufio.Reader) (kind h3.FrameType, length uint64, err error) {
	if _, err := in.Peek(1); err != nil {
		return 0, 0, err
	}
	code, err := quicvarint.Read(in)
	if err == nil {
		length, err = quicvarint.Read(in)
	}
	return h3.FrameType(code), length, insideFrame(err)
}

func insideFrame(err error) error {
	if errors.Is(err, io.EOF) {
		return io.ErrUnexpectedEOF
	}
	return err
}

func skip(in io.Reader, length uint64) error {
	_, err := io.CopyN(io.Discard, in, int64(length))
	return insideFrame(err)
}

// isKnownFrame reports whether RFC 9114 defines a frame type, or forbids it as one of HTTP/2's. Others are skipped.
func isKnownFrame(kind h3.FrameType) bool { return kind <= 0x09 || kind == h3.MaxPushID }

// A stream is a request stream, from either side.
type stream struct {
	conn  *Conn
	id    qpack.StreamID
	quic  *quic.Stream
	in    *bufio.Reader
	qpack *endpoint.Stream
	// readToEnd is set once the peer's message is whole, so that no section can be outstanding.
	readToEnd bool
}

func (c *Conn) newStream(q *quic.Stream) *stream {
	id := qpack.StreamID(q.StreamID())
	return &stream{conn: c, id: id, quic: q, in: bufio.NewReader(q), qpack: c.QPACK.Stream(id)}
}

// nextFrame reads up to the payload of the next frame that is of an allowed type (RFC 9114, 4.1).
func (s *stream) nextFrame(allowed ...h3.FrameType) (h3.FrameType, uint64, error) {
	for {
		kind, length, err := readFrameHeader(s.in)
		switch {
		case err != nil || slices.Contains(allowed, kind):
			return kind, length, err
		case kind == h3.PushPromise && s.conn.side == record.Client:
			err = connectionError(idError, "the server promised a push without a MAX_PUSH_ID")
		case isKnownFrame(kind):
			err = connectionError(frameUnexpected, "%s is not allowed here on stream %d", kind, s.id)
		default:
			err = skip(s.in, length)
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
		code := [...]h3.ErrorCode{record.Client: messageError, record.Server: requestIncomplete}[s.conn.side]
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
	return s.qpack.ReadHeaders(ctx, &sectionReader{stream: s, missing: length}, length)
}

// readRest copies the content to body, and reads any trailers and the end of the stream.
func (s *stream) readRest(ctx context.Context, body io.Writer) error {
	allowed := []h3.FrameType{h3.Data, h3.Headers}
	for {
		kind, length, err := s.nextFrame(allowed...)
		switch {
		case errors.Is(err, io.EOF):
			s.readToEnd = true
			return nil
		case err != nil:
		case kind == h3.Data:
			_, err = io.CopyN(body, s.in, int64(length))
		default:
			_, err = s.readSection(ctx, length)
			allowed = nil
		}
		if err != nil {
			return insideFrame(err)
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
		err = connectionError(frameError, "stream %d ended inside a frame", s.id)
	}
	code := requestCancelled
	if fault, ok := errors.AsType[*endpoint.Error](err); ok {
		if !fault.StreamOnly {
			s.conn.fail(err)
			return
		}
		code = h3.ErrorCode(fault.Code)
	}
	if reset, ok := errors.AsType[*quic.StreamError](err); ok && reset.Remote {
		stopSending := errors.Is(context.Cause(s.quic.Context()), reset)
		s.conn.Recorder.Reset(s.conn.side.Peer(), s.id, stopSending, uint64(reset.ErrorCode))
	} else if s.conn.quic.Context().Err() == nil {
		// A client has sent all of its request by now, and a server none of its response.
		s.conn.Recorder.Reset(s.conn.side, s.id, s.conn.side == record.Client, uint64(code))
	}
	s.stopReading(code)
	s.quic.CancelWrite(quic.StreamErrorCode(code))
}
