package endpoint

import (
	"context"
	"errors"
	"fmt"
	"io"
	"net"
	"reflect"
	"sync"
	"time"

	"github.com/qpacklab/qpacklab/internal/h3"
	"github.com/qpacklab/qpacklab/qpack"
)

// An Endpoint is the encoder and the decoder of one side of a connection.
type Endpoint struct {
	ctx        context.Context // ends with the connection, or at the first connection error
	end        context.CancelCauseFunc
	settings   Settings
	remembered Settings
	flow       flowControl

	mu        sync.Mutex // guards all below, and is never held during I/O that can block
	turnEnded sync.Cond  // tells Streams that a call on one of them has returned
	peer      Settings
	critical  qpack.CriticalStreams
	scratch   []byte // for instructions on their way to an outbox

	decoder       *qpack.Decoder
	decoderStream outbox
	waiting       map[qpack.StreamID]chan<- decoded // the blocked streams

	encoder       *qpack.Encoder
	encoderStream outbox
	// openEncoderStream, if not nil, opens the stream that the static strategy did not need.
	openEncoderStream func() error
	// staticEncoder writes the sections that must not use the table, such as those of streams that the peer has
	// cancelled. It will never acknowledge those, so their references would keep entries in the table for good.
	staticEncoder *qpack.Encoder
	cancelled     *cancellations
}

// flowControl says how an Endpoint keeps a section from overtaking its inserts (RFC 9204, 2.1.3).
type flowControl uint8

const (
	awaitWrites         flowControl = iota // a section waits until Write has taken its inserts
	reserveCredit                          // it refers to new entries only if their inserts got credit at once
	awaitAcknowledgment                    // it refers only to acknowledged entries
)

// New starts an Endpoint that lasts until ctx ends, which should be when the connection does.
// The writers are two new unidirectional streams; the Endpoint writes their types too. Most stacks want [Open] instead.
//
// Pass quic-go's streams unwrapped, and the Endpoint avoids deadlocks (RFC 9204, 2.1.3) as [Open] does. With any other
// writer a section waits until encoderStream.Write has taken its inserts, and the stack must see to it that Write
// returns only when flow control has admitted the bytes. A buffer breaks that, and a high priority for the stream makes
// up for it only in part. If you cannot provide it, use Open or [qpack.StrategyNeverBlock].
//
// An endpoint without a table needs no streams (RFC 9204, 4.2). With a nil encoderStream it sends only static sections.
// With a nil decoderStream it advertises no table, and config.Settings must not ask for one.
func New(ctx context.Context, encoderStream, decoderStream io.Writer, config Config) (*Endpoint, error) {
	if encoderStream == nil {
		config.Strategy = qpack.StrategyStatic
	}
	if decoderStream == nil && config.Settings == nil {
		config.Settings = &Settings{}
	}
	if decoderStream == nil && config.Settings.MaxCapacity > 0 {
		return nil, errors.New("an endpoint that advertises a table needs a decoder stream")
	}
	flow := awaitWrites
	if isQuicGoCreditWriter(encoderStream) {
		flow = reserveCredit
	}
	e, err := newEndpoint(ctx, config, flow)
	if err != nil {
		return nil, err
	}
	e.startStreams(encoderStream, decoderStream)
	return e, nil
}

// isQuicGoCreditWriter is false for a type that only embeds quic-go's stream. That has TryWriteAll too, but
// its own Write expects to see every byte.
func isQuicGoCreditWriter(w io.Writer) bool {
	if _, ok := w.(CreditWriter); !ok {
		return false
	}
	t := reflect.TypeOf(w)
	return t.Kind() == reflect.Pointer && t.Elem().PkgPath() == "github.com/quic-go/quic-go"
}

func newEndpoint(ctx context.Context, config Config, flow flowControl) (*Endpoint, error) {
	e := &Endpoint{
		settings: config.settings(), remembered: config.Remembered, flow: flow, peer: config.Remembered,
		waiting: map[qpack.StreamID]chan<- decoded{}, cancelled: newCancellations(),
	}
	e.turnEnded.L = &e.mu
	var err error
	if e.decoder, err = qpack.NewDecoder(qpack.DecoderConfig{Settings: e.settings.codec(), Limits: e.settings.limits()}); err != nil {
		return nil, err
	}
	if e.encoder, err = config.encoder(config.Strategy, e.usable(e.peer)); err != nil {
		return nil, err
	}
	if e.staticEncoder, err = config.encoder(qpack.StrategyStatic, e.peer.codec()); err != nil {
		return nil, err
	}
	e.ctx, e.end = context.WithCancelCause(ctx)
	return e, nil
}

// startStreams starts those of the two streams that are not nil.
func (e *Endpoint) startStreams(encoderStream, decoderStream io.Writer) {
	e.mu.Lock()
	defer e.mu.Unlock()
	if encoderStream != nil {
		e.start(&e.encoderStream, h3.EncoderStream, encoderStream)
	}
	if decoderStream != nil {
		e.start(&e.decoderStream, h3.DecoderStream, decoderStream)
	}
}

// usable returns as much of the peer's settings as the encoder may use.
func (e *Endpoint) usable(peer Settings) qpack.Settings {
	if e.flow == awaitAcknowledgment {
		peer.MaxBlocked = 0
	}
	return peer.codec()
}

// Settings returns what this endpoint must advertise in its SETTINGS frame.
func (e *Endpoint) Settings() Settings { return e.settings }

// Done is closed when the Endpoint has ended.
func (e *Endpoint) Done() <-chan struct{} { return e.ctx.Done() }

// Err returns why the Endpoint ended: an [*Error], or what ended the connection. It is nil until then.
func (e *Endpoint) Err() error { return context.Cause(e.ctx) }

// fail ends the Endpoint with a connection error, and returns the first cause of its end.
func (e *Endpoint) fail(err error) error {
	e.end(wireError(err))
	return e.Err()
}

// closingTime is how long the connection's context gets to end after a critical stream has failed.
const closingTime = 250 * time.Millisecond

// lose ends the Endpoint after a critical stream has failed. A QUIC library that closes a connection fails its streams
// before it ends the context, so the peer is blamed only if the connection outlives the stream.
func (e *Endpoint) lose(what string, cause error) error {
	if finished := errors.Is(cause, io.EOF) || errors.Is(cause, io.ErrUnexpectedEOF); !finished {
		select {
		case <-e.Done():
		case <-time.After(closingTime):
		}
	}
	if errors.Is(cause, net.ErrClosed) {
		return e.fail(cause)
	}
	return e.fail(connectionError(h3.ClosedCriticalStream, "%s: %w", what, cause))
}

// ApplySettings takes the peer's SETTINGS. Until then sections are sent without the dynamic table, unless settings
// are remembered. It is an error if they lower a remembered limit (RFC 9114, 7.2.4.2); a remembered
// MaxFieldSectionSize of zero counts as not remembered. An error ends the Endpoint.
func (e *Endpoint) ApplySettings(peer Settings) error {
	e.mu.Lock()
	defer e.mu.Unlock()
	if peer.MaxBlocked < e.peer.MaxBlocked {
		return e.fail(connectionError(h3.SettingsError,
			"the limit on blocked streams fell from the remembered %d to %d", e.peer.MaxBlocked, peer.MaxBlocked))
	}
	if limit := peer.MaxFieldSectionSize; limit > 0 && limit < e.remembered.MaxFieldSectionSize {
		return e.fail(connectionError(h3.SettingsError,
			"the limit on a field section fell below the remembered %d bytes", e.remembered.MaxFieldSectionSize))
	}
	if err := e.encoder.ApplySettings(e.usable(peer)); err != nil {
		return e.fail(err)
	}
	e.peer = peer
	return nil
}

// ReadEncoderStream reads the peer's encoder stream, from just after its type, until it fails or the
// Endpoint has ended. It then returns [Endpoint.Err], since the stream must last as long as the connection.
// Call it for a second stream of that type too, which ends the Endpoint.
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
			return e.lose(fmt.Sprintf("the peer's %s stream ended", channel), readErr)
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
	if err := e.Err(); err != nil {
		return err
	}
	if e.openEncoderStream != nil {
		if err := e.openEncoderStream(); err != nil {
			return err
		}
		e.openEncoderStream = nil
	}
	e.encoder.SetCredit(e.encoderStream.room())
	defer e.queueInstructions()
	return moves(e.encoder)
}

// queueInstructions queues what the encoder has to say.
func (e *Endpoint) queueInstructions() {
	e.scratch = e.encoder.AppendEncoderStream(e.scratch[:0])
	e.encoderStream.add(e.scratch, e.encoder.Table().InsertCount)
}

// queueFeedback queues what the decoder has to say. Unlike the encoder, it cannot choose to say less (RFC 9204, 7.3).
func (e *Endpoint) queueFeedback() {
	if e.scratch = e.decoder.AppendDecoderStream(e.scratch[:0]); len(e.scratch) == 0 || e.Err() != nil {
		return
	}
	if e.decoderStream.add(e.scratch, 0); e.decoderStream.room() == 0 {
		e.end(connectionError(h3.ExcessiveLoad, "the peer does not read the decoder stream"))
	}
}
