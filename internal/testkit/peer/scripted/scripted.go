// Package scripted is an HTTP/3 peer for tests. It has quic-go's QUIC and no HTTP/3 of its own, so a test says each
// byte that it sends. It runs on loopback, or on a simulated network inside a synctest bubble.
//
// Its methods that send ignore errors, since the other side may already have closed the connection.
package scripted

import (
	"context"
	"errors"
	"io"
	"strings"
	"time"

	"github.com/quic-go/quic-go"

	"github.com/qpacklab/qpacklab/internal/h3"
	"github.com/qpacklab/qpacklab/qpack"
)

// patience is how long a Peer waits for anything, on the slowest machine.
const patience = 120 * time.Second

// Greeting is a control stream whose SETTINGS allow a table of 4,096 bytes and 16 blocked streams.
const Greeting = "\x00\x04\x05\x01\x50\x00\x07\x10"

// Blocked is a HEADERS frame that waits for the first insert.
const Blocked = "\x01\x03\x02\x00\x80"

// Frame returns a whole frame.
func Frame(kind h3.FrameType, payload string) string {
	return string(h3.AppendFrame(nil, kind, []byte(payload)))
}

// Goaway returns a GOAWAY frame.
func Goaway(id uint64) string { return Frame(h3.Goaway, string(h3.AppendVarint(nil, id))) }

// Fields reads fields that are each written as "name: value".
func Fields(lines ...string) (fields []qpack.Field) {
	for _, line := range lines {
		name, value, _ := strings.Cut(line, ": ")
		fields = append(fields, qpack.Field{Name: name, Value: value})
	}
	return fields
}

// Headers returns a HEADERS frame that does not use the dynamic table.
func Headers(fields []qpack.Field) string {
	encoder, _ := qpack.NewEncoder(qpack.EncoderConfig{}) // The zero configuration is allowed.
	return Frame(h3.Headers, string(encoder.AppendSection(nil, 0, fields)))
}

// A Peer is one end of a QUIC connection.
type Peer struct{ *quic.Conn }

// Greet sends the Greeting, and returns the control stream.
func (p Peer) Greet() *quic.SendStream { return p.Unidirectional(Greeting, false) }

// Unidirectional sends data on a new unidirectional stream, and closes that if end is set.
func (p Peer) Unidirectional(data string, end bool) *quic.SendStream {
	stream, err := p.OpenUniStream()
	if err == nil {
		Send(stream, data, end)
	}
	return stream
}

// Request sends data on a new request stream, and closes that if end is set.
func (p Peer) Request(data string, end bool) *quic.Stream {
	stream, err := p.OpenStream()
	if err == nil {
		Send(stream, data, end)
	}
	return stream
}

// Send writes data on a stream, and closes it if end is set.
func Send(stream io.WriteCloser, data string, end bool) {
	if _, _ = io.WriteString(stream, data); end {
		_ = stream.Close()
	}
}

// Serve calls answer for each request stream in turn, until the connection ends.
func (p Peer) Serve(answer func(*quic.Stream)) {
	for {
		stream, err := p.AcceptStream(p.Context())
		if err != nil {
			return
		}
		answer(stream)
	}
}

// Accept returns the other side's unidirectional stream of a type, read up to just after that, or nil if none comes.
// It leaves the streams before it unread.
func (p Peer) Accept(kind h3.StreamType) *quic.ReceiveStream {
	ctx, cancel := context.WithTimeout(p.Context(), patience)
	defer cancel()
	for {
		stream, err := p.AcceptUniStream(ctx)
		if err != nil {
			return nil
		}
		_ = stream.SetReadDeadline(time.Now().Add(patience)) // It cannot fail.
		if code, err := h3.ReadVarint(stream); err == nil && h3.StreamType(code) == kind {
			return stream
		}
	}
}

// Feedback returns the first n bytes of instructions on the other side's decoder stream, or as many as come.
func (p Peer) Feedback(n int64) string {
	var instructions strings.Builder
	if stream := p.Accept(h3.DecoderStream); stream != nil {
		_, _ = io.CopyN(&instructions, stream, n) // The caller sees what is missing.
	}
	return instructions.String()
}

// ClosedWith waits for the other side to close the connection, and names the code.
func (p Peer) ClosedWith() string {
	select {
	case <-p.Context().Done():
	case <-time.After(patience):
	}
	if closed, ok := errors.AsType[*quic.ApplicationError](context.Cause(p.Context())); ok && closed.Remote {
		return h3.ErrorCode(closed.ErrorCode).String()
	}
	return "nothing"
}

// ResetWith reads a stream to its end, and names the code of the other side's reset.
func ResetWith(stream io.Reader) string {
	_, err := io.Copy(io.Discard, stream)
	if reset, ok := errors.AsType[*quic.StreamError](err); ok && reset.Remote {
		return h3.ErrorCode(reset.ErrorCode).String()
	}
	return "nothing"
}

// Status reads a HEADERS frame that does not use the dynamic table, and returns its :status, or else what went wrong.
func Status(stream io.Reader) string {
	var section strings.Builder
	_, length, err := h3.ReadFrameHeader(stream)
	if err == nil {
		err = h3.CopyPayload(&section, stream, length)
	}
	if err != nil {
		return err.Error()
	}
	decoder, _ := qpack.NewDecoder(qpack.DecoderConfig{}) // The zero configuration is allowed.
	fields, err := decoder.ReadSection(nil, 0, []byte(section.String()), true)
	if err != nil || len(fields) == 0 || fields[0].Name != ":status" {
		return errors.Join(errors.New("no :status"), err).Error()
	}
	return fields[0].Value
}
