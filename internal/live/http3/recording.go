package http3

import (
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

func (c *Conn) recordSettings(sender record.Side, settings []endpoint.Setting) {
	recorded := make([]h3.Setting, len(settings))
	for i, s := range settings {
		recorded[i] = h3.Setting{ID: h3.SettingID(s.ID), Value: s.Value}
	}
	c.Recorder.Settings(sender, recorded)
}

// A recordingTransport is the QUIC connection as package endpoint sees it: with QPACK streams that record their bytes.
type recordingTransport struct {
	*quic.Conn
	conn *Conn
}

func (t recordingTransport) OpenUniStream() (*outgoing, error) {
	s, err := t.Conn.OpenUniStream()
	return &outgoing{SendStream: s, conn: t.conn}, err
}

func (t recordingTransport) AcceptUniStream(ctx context.Context) (*incoming, error) {
	s, err := t.Conn.AcceptUniStream(ctx)
	return &incoming{in: s, conn: t.conn}, err
}

// An outgoing is one of this side's unidirectional streams. Its first byte, the type, decides where its bytes go.
type outgoing struct {
	*quic.SendStream
	conn *Conn
	out  endpoint.CreditWriter
}

func (o *outgoing) Write(p []byte) (int, error) { return o.route(p).Write(p) }
func (o *outgoing) TryWriteAll(p []byte) error  { return o.route(p).TryWriteAll(p) }

func (o *outgoing) route(p []byte) endpoint.CreditWriter {
	if o.out != nil {
		return o.out
	}
	switch h3.StreamType(p[0]) {
	case h3.EncoderStream:
		o.conn.encoderStream.out = &recordingWriter{conn: o.conn, channel: qpack.EncoderStream, out: o.SendStream}
		o.out = &o.conn.encoderStream
	case h3.DecoderStream:
		o.out = &recordingWriter{conn: o.conn, channel: qpack.DecoderStream, out: o.SendStream}
	default:
		o.out = o.SendStream
	}
	return o.out
}

// A recordingWriter records what is written on one of this side's QPACK streams.
type recordingWriter struct {
	conn    *Conn
	channel qpack.Channel
	out     *quic.SendStream
	started bool // whether the stream's type, which is no instruction, has been written
}

func (w *recordingWriter) Write(p []byte) (int, error) {
	w.record(p)
	return w.out.Write(p)
}

func (w *recordingWriter) TryWriteAll(p []byte) error {
	w.conn.sending.Lock()
	defer w.conn.sending.Unlock()
	err := w.out.TryWriteAll(p)
	if err == nil {
		w.record(p)
	}
	return err
}

func (w *recordingWriter) record(p []byte) {
	if !w.started {
		w.started, p = true, p[1:]
	}
	w.conn.Recorder.Instructions(w.conn.side, w.channel, p)
}

// An incoming is one of the peer's unidirectional streams. If it is QPACK's, what follows its type is recorded.
type incoming struct {
	conn *Conn
	in   *quic.ReceiveStream

	peeked    bool
	typeBytes int // how many of them are still to be read
	channel   qpack.Channel
	isQPACK   bool
}

func (r *incoming) Read(p []byte) (int, error) {
	if !r.peeked {
		if err := r.peekType(); err != nil {
			return 0, err
		}
	}
	n, err := r.in.Read(p)
	if !r.isQPACK {
		return n, err
	}
	skipped := min(n, r.typeBytes)
	r.typeBytes -= skipped
	r.conn.sending.Lock()
	defer r.conn.sending.Unlock()
	r.conn.Recorder.Instructions(r.conn.side.Peer(), r.channel, p[skipped:n])
	// Bytes that came with the end are read first, and the end is then reported again.
	if n > 0 {
		return n, nil
	}
	if peerReset(err) != nil || errors.Is(err, io.EOF) {
		r.conn.Recorder.StreamClosed(r.conn.side.Peer(), r.channel)
	}
	return 0, err
}

// peekType also stops a stream of an unknown type, which saves reading all of it (RFC 9114, 6.2).
func (r *incoming) peekType() error {
	kind, err := quicvarint.Peek(r.in)
	var first [1]byte
	if err == nil {
		_, err = r.in.Peek(first[:])
	}
	if err != nil || kind > uint64(h3.DecoderStream) {
		r.in.CancelRead(quic.StreamErrorCode(h3.StreamCreationError))
	}
	r.peeked, r.typeBytes = true, 1<<(first[0]>>6) // The peer may use a longer encoding than it needs.
	r.channel, r.isQPACK = qpack.RFC9204.StreamChannel(kind)
	return err
}

// A sectionWriter records the HEADERS frames that are written on a stream, each in one call.
type sectionWriter struct{ *stream }

func (w sectionWriter) Write(p []byte) (int, error) {
	if w.quic.Context().Err() == nil { // Otherwise the write will fail.
		frame, _ := h3.ReadFrame(p)
		w.conn.Recorder.Section(w.conn.side, w.id, slices.Clone(frame.Payload))
	}
	return w.stream.Write(p)
}

// A sectionReader records the payload of one HEADERS frame, as soon as all of it has been read. It embeds the QUIC
// stream so that package endpoint notices a reset while the section is blocked.
type sectionReader struct {
	*quic.Stream
	of      *stream
	missing uint64
	section []byte
}

func (r *sectionReader) Read(p []byte) (int, error) {
	n, err := r.of.Read(p)
	r.section = append(r.section, p[:n]...)
	if r.missing -= uint64(n); n > 0 && r.missing == 0 {
		r.of.conn.Recorder.Section(r.of.conn.side.Peer(), r.of.id, r.section)
	}
	return n, err
}
