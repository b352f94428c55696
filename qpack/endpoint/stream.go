package endpoint

import (
	"context"
	"errors"
	"fmt"
	"io"
	"sync"

	"github.com/qpacklab/qpacklab/internal/h3"
	"github.com/qpacklab/qpacklab/qpack"
)

// A Stream reads and writes the field sections of one request stream. It needs no closing.
type Stream struct {
	endpoint *Endpoint
	id       qpack.StreamID
	// reading and writing keep the sections of each direction in order.
	reading, writing sync.Mutex
	cancelled        bool // guarded by the Endpoint's lock
}

// decoded is the outcome of a section that was blocked.
type decoded struct {
	fields []qpack.Field
	err    error
}

// Stream returns the Stream for a QUIC stream. Call it once for each.
func (e *Endpoint) Stream(id qpack.StreamID) *Stream { return &Stream{endpoint: e, id: id} }

// ReadHeaders reads the payload of a HEADERS frame, of this length, from r. It decodes and acknowledges
// the section, and waits for inserts under ctx if it has to. The context does not interrupt r.
//
// Any error cancels the stream, as [Stream.Cancel] does. It is an [*Error] for a fault of the peer's,
// which matches [ErrTooLarge] if the frame or the decoded section is past the limit. Otherwise it is
// [ErrCancelled], or the error of r, ctx or the Endpoint.
func (s *Stream) ReadHeaders(ctx context.Context, r io.Reader, length uint64) (fields []qpack.Field, err error) {
	s.reading.Lock()
	defer s.reading.Unlock()
	defer func() {
		if err != nil {
			s.Cancel()
		}
	}()
	e := s.endpoint
	if limit := e.settings.limits().Section; length > limit {
		return nil, tooLarge(fmt.Errorf("its frame has %d bytes, and the limit is %d", length, limit))
	}
	// Memory follows the bytes that arrive, not the length that the peer claims.
	section, err := io.ReadAll(io.LimitReader(r, int64(length)))
	if err != nil {
		return nil, err
	} else if uint64(len(section)) < length {
		return nil, io.ErrUnexpectedEOF
	}
	outcome := make(chan decoded, 1)
	s.decode(section, outcome)
	var result decoded
	select {
	case result = <-outcome:
	case <-ctx.Done():
		result.err = context.Cause(ctx)
	case <-e.Done():
		result.err = e.Err()
	}
	if len(outcome) > 0 { // A section that is ready wins over a context that has ended.
		result = <-outcome
	}
	return result.fields, result.err
}

// decode sends the section's outcome at once, or leaves that to whatever ends its wait.
func (s *Stream) decode(section []byte, outcome chan<- decoded) {
	e := s.endpoint
	e.mu.Lock()
	defer e.mu.Unlock()
	switch {
	case e.Err() != nil:
		outcome <- decoded{err: e.Err()}
		return
	case s.cancelled || e.waiting[s.id] != nil:
		outcome <- decoded{err: ErrCancelled}
		return
	}
	fields, err := e.decoder.ReadSection(nil, s.id, section, true)
	if errors.Is(err, qpack.ErrBlocked) {
		e.waiting[s.id] = outcome
		return
	}
	if fault, ok := errors.AsType[*qpack.Error](err); ok && !fault.StreamOnly {
		e.end(wireError(err))
	}
	s.cancelled = err != nil // The Decoder has written the cancellation.
	e.queueFeedback()
	outcome <- decoded{fields, wireError(err)}
}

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

// WriteHeaders encodes fields, and writes a whole HEADERS frame to w in one call. The inserts that the section
// needs are written first, and ctx bounds the wait for that. The context does not interrupt w.
//
// A section of which nothing was written holds no entries. If w fails part-way, reset the stream,
// which makes the peer release them. The error matches [ErrTooLarge] if the peer's limit forbids the section.
func (s *Stream) WriteHeaders(ctx context.Context, w io.Writer, fields []qpack.Field) error {
	e := s.endpoint
	return s.write(ctx, w, func() ([]byte, error) {
		var size uint64
		for _, f := range fields {
			size += f.Size()
		}
		if limit := e.peer.MaxFieldSectionSize; limit > 0 && size > limit {
			return nil, fmt.Errorf("%w: it has %d bytes, and the peer's limit is %d", ErrTooLarge, size, limit)
		}
		if e.cancelled.has(s.id) {
			return e.staticEncoder.AppendSection(nil, s.id, fields), nil
		}
		return e.encoder.AppendSection(nil, s.id, fields), nil
	})
}

// WriteLines is [Stream.WriteHeaders] for a test tool that chooses the Base and each line's representation,
// as [qpack.Encoder.AppendLines] does. It returns [ErrCancelled] if the peer has cancelled the stream.
func (s *Stream) WriteLines(ctx context.Context, w io.Writer, base qpack.Base, lines []qpack.Line) error {
	e := s.endpoint
	return s.write(ctx, w, func() ([]byte, error) {
		if e.cancelled.has(s.id) {
			return nil, ErrCancelled
		}
		return e.encoder.AppendLines(nil, s.id, base, lines)
	})
}

// write calls encode with the lock held, and sends the section that it returns.
func (s *Stream) write(ctx context.Context, w io.Writer, encode func() ([]byte, error)) error {
	s.writing.Lock()
	defer s.writing.Unlock()
	if err := context.Cause(ctx); err != nil {
		return err
	}
	e := s.endpoint
	var section []byte
	var insertsWritten <-chan struct{}
	err := e.locked(func() error {
		err := e.encode(func(*qpack.Encoder) (err error) {
			section, err = encode()
			return err
		})
		if err == nil && usesTable(section) && e.encoder.StreamsAtRisk() > 0 {
			insertsWritten = e.encoderStream.allWritten
		}
		return err
	})
	if err != nil {
		return err
	}
	if insertsWritten != nil {
		select {
		case <-insertsWritten:
		case <-ctx.Done():
			err = context.Cause(ctx)
		case <-e.Done():
			err = e.Err()
		}
	}
	written := 0
	if err == nil {
		written, err = w.Write(h3.AppendFrame(nil, h3.Headers, section))
	}
	if written == 0 && usesTable(section) {
		e.mu.Lock()
		defer e.mu.Unlock()
		e.encoder.WithdrawSection(s.id)
	}
	return err
}

// usesTable reports whether a section's Required Insert Count is above 0.
func usesTable(section []byte) bool { return section[0] != 0 }
