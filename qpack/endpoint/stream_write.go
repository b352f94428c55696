package endpoint

import (
	"context"
	"fmt"
	"io"

	"github.com/qpacklab/qpacklab/internal/h3"
	"github.com/qpacklab/qpacklab/qpack"
)

// WriteHeaders encodes fields, and writes a whole HEADERS frame to w in one call. If the section has to wait until
// its inserts are written (see [New]), ctx bounds that wait. The context does not interrupt w.
//
// A section of which nothing was written holds no entries. If w fails part-way, reset the stream,
// which makes the peer release them. The error matches [ErrTooLarge] if the peer's limit forbids the section.
func (s *Stream) WriteHeaders(ctx context.Context, w io.Writer, fields []qpack.Field) error {
	return s.write(ctx, w, func(dst []byte) ([]byte, error) { return s.endpoint.encode(dst, s.id, fields) })
}

// encode appends the section for fields, and queues its instructions.
func (e *Endpoint) encode(dst []byte, id qpack.StreamID, fields []qpack.Field) ([]byte, error) {
	if err := checkSize(fields, e.peer.MaxFieldSectionSize); err != nil {
		return nil, err
	}
	if e.cancelled.has(id) {
		return e.staticEncoder.AppendSection(dst, id, fields), nil
	}
	credit := e.encoderStream.room()
	if e.flow == reserveCredit && e.encoderStream.unsent() > 0 {
		credit = 0 // Earlier instructions still wait for theirs.
	}
	e.encoder.SetCredit(credit)
	section := e.encoder.AppendSection(dst, id, fields)
	e.queueInstructions()
	if e.flow == reserveCredit && e.needs(section, e.encoderStream.credited) {
		// The inserts follow when they can, for later sections to use.
		e.encoder.WithdrawSection(id)
		return e.staticEncoder.AppendSection(dst, id, fields), nil
	}
	return section, nil
}

// checkSize checks fields against the peer's MaxFieldSectionSize.
func checkSize(fields []qpack.Field, limit uint64) error {
	var size uint64
	for i := range fields {
		size += fields[i].Size()
	}
	switch {
	case limit == 0 || size <= limit:
		return nil
	case limit == NoFields:
		return fmt.Errorf("%w: it has %d bytes, and the peer's limit allows no field", ErrTooLarge, size)
	}
	return fmt.Errorf("%w: it has %d bytes, and the peer's limit is %d", ErrTooLarge, size, limit)
}

// WriteLines is [Stream.WriteHeaders] for a test tool that chooses the Base and each line's representation,
// as [qpack.Encoder.AppendLines] does. It always waits until the section's inserts are written.
// It returns [ErrCancelled] if the peer has cancelled the stream.
func (s *Stream) WriteLines(ctx context.Context, w io.Writer, base qpack.Base, lines []qpack.Line) error {
	e := s.endpoint
	return s.write(ctx, w, func(dst []byte) ([]byte, error) {
		if e.cancelled.has(s.id) {
			return nil, ErrCancelled
		}
		return e.encoder.AppendLines(dst, s.id, base, lines)
	})
}

// write calls encode with the lock held, and sends the section that it appends.
func (s *Stream) write(ctx context.Context, out io.Writer, encode func(dst []byte) ([]byte, error)) error {
	e := s.endpoint
	e.takeTurn(&s.writing)
	defer e.endTurn(&s.writing)
	if err := context.Cause(ctx); err != nil {
		return err
	}
	w := workspaces.Get().(*workspace)
	defer w.release()
	var insertsWritten <-chan struct{}
	err := e.locked(func() (err error) {
		if err := e.Err(); err != nil {
			return err
		}
		if w.section, err = encode(w.section[:0]); err == nil && e.needs(w.section, e.encoderStream.written) {
			insertsWritten = e.encoderStream.whenWritten(e.requiredInserts(w.section))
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
		w.frame = h3.AppendFrame(w.frame[:0], h3.Headers, w.section)
		written, err = out.Write(w.frame)
	}
	if written == 0 && usesTable(w.section) {
		e.mu.Lock()
		defer e.mu.Unlock()
		e.encoder.WithdrawSection(s.id)
	}
	return err
}

// needs reports whether the section just encoded refers to an entry that is neither acknowledged nor among the
// first sent inserts.
func (e *Endpoint) needs(section []byte, sent qpack.Count) bool {
	sent = max(sent, e.encoder.KnownReceivedCount())
	return usesTable(section) && e.encoder.Table().InsertCount > sent && e.requiredInserts(section) > sent
}

// requiredInserts returns the Required Insert Count of the section just encoded.
func (e *Endpoint) requiredInserts(section []byte) qpack.Count {
	return qpack.RFC9204.ReadPrefix(section, e.encoder.Table().InsertCount, e.peer.codec()).Prefix.RequiredInsertCount
}

// usesTable reports whether a section's Required Insert Count is above 0.
func usesTable(section []byte) bool { return section[0] != 0 }
