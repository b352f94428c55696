package http3

import (
	"errors"
	"io"

	"github.com/quic-go/quic-go"

	"github.com/qpacklab/qpacklab/internal/h3"
	"github.com/qpacklab/qpacklab/qpack"
)

// A recordingWriter records what is written on one of this side's QPACK streams.
type recordingWriter struct {
	conn    *Conn
	channel qpack.Channel
	out     io.Writer
	started bool // whether the stream's type, which is no instruction, has been written
}

func (w *recordingWriter) Write(p []byte) (int, error) {
	instructions := p
	if !w.started {
		w.started, instructions = true, p[1:]
	}
	w.conn.Recorder.Instructions(w.conn.side, w.channel, instructions)
	return w.out.Write(p)
}

// A recordingReader records what is read from one of the peer's QPACK streams.
type recordingReader struct {
	conn    *Conn
	channel qpack.Channel
	in      io.Reader
}

func (r recordingReader) Read(p []byte) (int, error) {
	n, err := r.in.Read(p)
	r.conn.Recorder.Instructions(r.conn.side.Peer(), r.channel, p[:n])
	if _, reset := errors.AsType[*quic.StreamError](err); reset || errors.Is(err, io.EOF) {
		r.conn.Recorder.StreamClosed(r.conn.side.Peer(), r.channel)
	}
	return n, err
}

// A sectionWriter records the HEADERS frames that are written on a stream, each in one call.
type sectionWriter struct{ *stream }

func (w sectionWriter) Write(p []byte) (int, error) {
	if w.quic.Context().Err() == nil { // Otherwise the write will fail.
		frame, _ := h3.ReadFrame(p)
		w.conn.Recorder.Section(w.conn.side, w.id, frame.Payload)
	}
	return w.quic.Write(p)
}

// A sectionReader records the payload of one HEADERS frame, as soon as all of it has been read.
type sectionReader struct {
	*stream
	missing uint64
	section []byte
}

func (r *sectionReader) Read(p []byte) (int, error) {
	n, err := r.in.Read(p)
	r.section = append(r.section, p[:n]...)
	if r.missing -= uint64(n); n > 0 && r.missing == 0 {
		r.conn.Recorder.Section(r.conn.side.Peer(), r.id, r.section)
	}
	return n, err
}
