package endpoint

import (
	"context"
	"errors"
	"fmt"
	"io"
	"slices"
	"time"

	"github.com/qpacklab/qpacklab/internal/h3"
	"github.com/qpacklab/qpacklab/qpack"
)

// decoded is the outcome of a section that was blocked.
type decoded struct {
	fields []qpack.Field
	err    error
}

// ReadHeaders reads the payload of a HEADERS frame, of this length, from r. It decodes and acknowledges
// the section, and waits for inserts under ctx if it has to. The context does not interrupt r.
//
// A reset ends that wait too (RFC 9204, 2.2.2.2), if r is a stream of quic-go or embeds one. With another reader,
// such as a bufio.Reader around the stream, call [Stream.Cancel] when you learn of the reset.
//
// Any error cancels the stream, as [Stream.Cancel] does. It is an [*Error] for a fault of the peer's,
// which matches [ErrTooLarge] if the frame or the decoded section is past the limit. Otherwise it is
// [ErrCancelled], or the error of r, ctx or the Endpoint.
func (s *Stream) ReadHeaders(ctx context.Context, r io.Reader, length uint64) ([]qpack.Field, error) {
	return s.ReadHeadersInto(ctx, nil, r, length)
}

// ReadHeadersInto is [Stream.ReadHeaders] for a caller that reuses a slice: it appends the fields to dst.
func (s *Stream) ReadHeadersInto(ctx context.Context, dst []qpack.Field, r io.Reader, length uint64) ([]qpack.Field, error) {
	s.endpoint.takeTurn(&s.reading)
	defer s.endpoint.endTurn(&s.reading)
	fields, err := s.read(ctx, dst, r, length)
	if err != nil {
		s.Cancel()
		return dst, err
	}
	return fields, nil
}

func (s *Stream) read(ctx context.Context, dst []qpack.Field, r io.Reader, length uint64) ([]qpack.Field, error) {
	if limit := s.endpoint.settings.limits().Section; length > limit {
		return nil, tooLarge(fmt.Errorf("its frame has %d bytes, and the limit is %d", length, limit))
	}
	w := workspaces.Get().(*workspace)
	defer w.release()
	if err := w.readSection(r, int(length)); err != nil {
		return nil, err
	}
	outcome, err := s.decode(w)
	if err != nil {
		return nil, err
	}
	if outcome == nil {
		return append(dst, w.fields...), nil
	}
	result := s.endpoint.awaitInserts(ctx, r, outcome)
	if len(outcome) > 0 { // A section that is ready wins over whatever else ended the wait.
		result = <-outcome
	}
	return append(dst, result.fields...), result.err
}

// readSection lets memory follow the bytes that arrive, not the length that the peer claims.
func (w *workspace) readSection(r io.Reader, length int) error {
	const firstStep = 1024
	for w.section = w.section[:0]; len(w.section) < length; {
		start := len(w.section)
		step := min(length-start, max(start, firstStep))
		w.section = slices.Grow(w.section, step)[:start+step]
		if _, err := io.ReadFull(r, w.section[start:]); err != nil {
			return h3.UnexpectedEOF(err)
		}
	}
	return nil
}

// decode decodes w.section into w.fields. If the section is blocked, it returns the channel for its outcome instead.
func (s *Stream) decode(w *workspace) (outcome chan decoded, err error) {
	e := s.endpoint
	e.mu.Lock()
	defer e.mu.Unlock()
	if err := e.Err(); err != nil {
		return nil, err
	} else if s.cancelled || e.waiting[s.id] != nil {
		return nil, ErrCancelled
	}
	w.fields, err = e.decoder.ReadSection(w.fields[:0], s.id, w.section, true)
	if errors.Is(err, qpack.ErrBlocked) {
		outcome = make(chan decoded, 1)
		e.waiting[s.id] = outcome
		return outcome, nil
	}
	if fault, ok := errors.AsType[*qpack.Error](err); ok && !fault.StreamOnly {
		e.end(wireError(err))
	}
	s.cancelled = err != nil // The Decoder has written the cancellation.
	e.queueFeedback()
	return nil, wireError(err)
}

// A quicGoStream is told from other readers by its Peek method. Its Read, given no room, returns at once and reports
// a reset. Other readers may block instead.
type quicGoStream interface{ Peek([]byte) (int, error) }

// resetInterval is how often a blocked section looks for a reset, since quic-go has no way to wait for one.
const resetInterval = 20 * time.Millisecond

// awaitInserts waits for the outcome of a blocked section that was read from r.
func (e *Endpoint) awaitInserts(ctx context.Context, r io.Reader, outcome <-chan decoded) decoded {
	var look <-chan time.Time
	if _, ok := r.(quicGoStream); ok {
		ticker := time.NewTicker(resetInterval)
		defer ticker.Stop()
		look = ticker.C
	}
	for {
		select {
		case result := <-outcome:
			return result
		case <-ctx.Done():
			return decoded{err: context.Cause(ctx)}
		case <-e.Done():
			return decoded{err: e.Err()}
		case <-look:
			if _, err := r.Read(nil); err != nil && !errors.Is(err, io.EOF) {
				return decoded{err: err}
			}
		}
	}
}
