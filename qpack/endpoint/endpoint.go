// Package endpoint is QPACK (RFC 9204) for one HTTP/3 connection. It reads and writes the encoder and decoder
// streams, waits for inserts, and is safe for concurrent use. It works over any QUIC library.
//
// An HTTP/3 stack does this for each connection:
//
//  1. Open two unidirectional streams, call [New], and advertise [Endpoint.Settings].
//  2. Call [Endpoint.ApplySettings] when the peer's SETTINGS arrive.
//  3. Give the peer's streams of type 0x02 and 0x03 to [Endpoint.ReadEncoderStream] and [Endpoint.ReadDecoderStream].
//  4. Make a [Stream] for each request, and read and write its field sections with that.
//  5. When [Endpoint.Done] is closed and [Endpoint.Err] is an [*Error], close the connection with its code.
//
// Checking names, values and the order of frames is left to the stack.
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

// An Endpoint is the encoder and the decoder of one side of a connection.
type Endpoint struct {
	ctx      context.Context // ends with the connection, or at the first connection error
	end      context.CancelCauseFunc
	settings Settings

	mu       sync.Mutex // guards all below, and is never held during I/O
	peer     Settings
	critical qpack.CriticalStreams

	decoder       *qpack.Decoder
	decoderStream outbox
	waiting       map[qpack.StreamID]chan<- decoded // the blocked streams

	encoder       *qpack.Encoder
	encoderStream outbox
	// staticEncoder writes the sections of streams that the peer has cancelled. It will never
	// acknowledge those, so their references would keep entries in the table for good.
	staticEncoder *qpack.Encoder
	cancelled     *cancellations
}

// New starts an Endpoint that lasts until ctx ends, which should be when the connection does.
// The writers are two new unidirectional streams; the Endpoint writes their types too.
func New(ctx context.Context, encoderStream, decoderStream io.Writer, config Config) (*Endpoint, error) {
	e := &Endpoint{
		settings: config.settings(), peer: config.Remembered,
		waiting: map[qpack.StreamID]chan<- decoded{}, cancelled: newCancellations(),
		encoderStream: newOutbox(h3.EncoderStream), decoderStream: newOutbox(h3.DecoderStream),
	}
	var err error
	if e.decoder, err = qpack.NewDecoder(qpack.DecoderConfig{Settings: e.settings.codec(), Limits: e.settings.limits()}); err != nil {
		return nil, err
	}
	if e.encoder, err = config.encoder(config.Strategy); err != nil {
		return nil, err
	}
	if e.staticEncoder, err = config.encoder(qpack.StrategyStatic); err != nil {
		return nil, err
	}
	e.ctx, e.end = context.WithCancelCause(ctx)
	go e.send(&e.encoderStream, encoderStream, qpack.EncoderStream)
	go e.send(&e.decoderStream, decoderStream, qpack.DecoderStream)
	return e, nil
}

// Settings returns what this endpoint must advertise in its SETTINGS frame.
func (e *Endpoint) Settings() Settings { return e.settings }

// Done is closed when the Endpoint has ended.
func (e *Endpoint) Done() <-chan struct{} { return e.ctx.Done() }

// Err returns why the Endpoint ended: an [*Error], or the cause of its context. It is nil until then.
func (e *Endpoint) Err() error { return context.Cause(e.ctx) }

// fail ends the Endpoint with a connection error, and returns the first cause of its end.
func (e *Endpoint) fail(err error) error {
	e.end(wireError(err))
	return e.Err()
}

// ApplySettings takes the peer's SETTINGS. Until then sections are sent without the dynamic table,
// unless settings are remembered. An error ends the Endpoint.
func (e *Endpoint) ApplySettings(peer Settings) error {
	e.mu.Lock()
	defer e.mu.Unlock()
	if peer.MaxBlocked < e.peer.MaxBlocked {
		return e.fail(&Error{Code: settingsError, Err: fmt.Errorf(
			"the limit on blocked streams fell from the remembered %d to %d", e.peer.MaxBlocked, peer.MaxBlocked)})
	}
	if err := e.encoder.ApplySettings(peer.codec()); err != nil {
		return e.fail(err)
	}
	e.peer = peer
	return nil
}

// ReadEncoderStream reads the peer's encoder stream, from just after its type, until it fails or the
// Endpoint has ended. It then returns [Endpoint.Err], since the stream must last as long as the connection.
func (e *Endpoint) ReadEncoderStream(r io.Reader) error {
	return e.receive(r, qpack.EncoderStream, func(p []byte) error {
		unblocked, err := e.decoder.ReadEncoderStream(p)
		for _, section := range unblocked {
			e.waiting[section.Stream] <- decoded{section.Fields, wireError(section.Err)}
			delete(e.waiting, section.Stream)
		}
		if err == nil {
			e.queueFeedback()
		}
		return err
	})
}

// ReadDecoderStream is like [Endpoint.ReadEncoderStream], for the peer's decoder stream.
func (e *Endpoint) ReadDecoderStream(r io.Reader) error {
	return e.receive(r, qpack.DecoderStream, func(p []byte) error {
		e.cancelled.read(p)
		return e.encoder.ReadDecoderStream(p)
	})
}

// receive passes the bytes of one of the peer's QPACK streams to take, with the lock held.
func (e *Endpoint) receive(r io.Reader, channel qpack.Channel, take func([]byte) error) error {
	if err := e.locked(func() error { return e.critical.Open(channel) }); err != nil {
		return e.fail(err)
	}
	buffer := make([]byte, 4096)
	for e.Err() == nil {
		n, readErr := r.Read(buffer)
		if err := e.locked(func() error { return take(buffer[:n]) }); err != nil {
			return e.fail(err)
		}
		if readErr != nil {
			return e.fail(&Error{Code: closedCriticalStream, Err: fmt.Errorf("the peer's %s stream ended: %w", channel, readErr)})
		}
	}
	return e.Err()
}

func (e *Endpoint) locked(do func() error) error {
	e.mu.Lock()
	defer e.mu.Unlock()
	return do()
}

// WithEncoder lets a test tool make the encoder's moves itself, such as [qpack.Encoder.Insert], and sends the
// instructions that result. The function runs while the Endpoint is locked. Sections go through [Stream.WriteLines].
func (e *Endpoint) WithEncoder(moves func(*qpack.Encoder) error) error {
	e.mu.Lock()
	defer e.mu.Unlock()
	return e.encode(moves)
}

// encode runs the encoder, within the room that its stream's outbox has, and queues its instructions.
func (e *Endpoint) encode(use func(*qpack.Encoder) error) error {
	if err := e.Err(); err != nil {
		return err
	}
	e.encoder.SetCredit(e.encoderStream.room())
	err := use(e.encoder)
	e.encoderStream.add(e.encoder.AppendEncoderStream(nil))
	return err
}

// queueFeedback queues what the decoder has to say. Unlike the encoder, it cannot choose to say less (RFC 9204, 7.3).
func (e *Endpoint) queueFeedback() {
	if e.Err() != nil {
		return
	}
	if e.decoderStream.add(e.decoder.AppendDecoderStream(nil)); e.decoderStream.room() == 0 {
		e.end(&Error{Code: excessiveLoad, Err: errors.New("the peer does not read the decoder stream")})
	}
}
