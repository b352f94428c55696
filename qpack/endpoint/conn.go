package endpoint

import (
	"context"
	"errors"
	"io"
	"strings"
	"sync/atomic"

	"github.com/qpacklab/qpacklab/internal/h3"
	"github.com/qpacklab/qpacklab/qpack"
)

// A Transport is what [Open] needs of a QUIC connection. quic-go's *quic.Conn is one as it stands.
type Transport[Send io.Writer, Receive io.Reader, Code ~uint64] interface {
	// Context ends when the connection does. By then reads and writes on its streams must fail.
	Context() context.Context
	// OpenUniStream must not block. The stream must send what it is given without a flush.
	OpenUniStream() (Send, error)
	AcceptUniStream(context.Context) (Receive, error)
	CloseWithError(code Code, reason string) error
}

// Options configure a [Conn]. The zero value suits a client.
type Options struct {
	Config
	// Server says that this is the server's side of the connection.
	Server bool
	// Extensions are advertised after the three [Settings].
	Extensions []Setting
	// OnSettings, if not nil, is given the peer's whole SETTINGS frame, just before it takes effect.
	OnSettings func([]Setting)
	// OnGoaway, if not nil, is called for each valid GOAWAY. From a server, id is the first request stream that it will
	// not process: make no new request, and retry those from id up on another connection (RFC 9114, 5.2).
	OnGoaway func(id uint64)
}

// A Conn is an [Endpoint] that also runs the control streams, and reads every unidirectional stream of the peer.
// So do not call its ApplySettings, ReadEncoderStream or ReadDecoderStream. It allows no server push, and skips
// stream types and frames that RFC 9114 and RFC 9204 do not define.
type Conn struct {
	*Endpoint
	options    Options
	advertised []Setting
	control    outbox // guarded by the Endpoint's lock

	controlOpened   atomic.Bool // by the peer
	settingsArrived chan struct{}
}

// Open starts HTTP/3 on a new QUIC connection. It opens the control stream and sends SETTINGS. It opens a decoder
// stream if it advertises a table, and an encoder stream unless the strategy is [qpack.StrategyStatic].
// When the peer breaks a rule, or Open fails, it closes the connection with the code for that.
//
// The callbacks in options run on the goroutine that reads the control stream, perhaps before Open has returned.
func Open[Send io.Writer, Receive io.Reader, Code ~uint64](transport Transport[Send, Receive, Code], options Options) (*Conn, error) {
	closeWith := func(err error) {
		code, reason := closure(err)
		_ = transport.CloseWithError(Code(code), reason) // There is nothing else to try.
	}
	c, err := open(transport.Context(), options, func() (io.Writer, error) {
		stream, err := transport.OpenUniStream()
		if err != nil {
			return nil, connectionError(h3.StreamCreationError, "HTTP/3 needs three unidirectional streams: %w", err)
		}
		return stream, nil
	})
	if err != nil {
		closeWith(err)
		return nil, err
	}
	go func() {
		for {
			stream, err := transport.AcceptUniStream(c.ctx)
			if err != nil {
				break
			}
			go c.readStream(stream)
		}
		if <-c.Done(); transport.Context().Err() == nil {
			closeWith(c.Err())
		}
	}()
	return c, nil
}

func open(ctx context.Context, options Options, openStream func() (io.Writer, error)) (*Conn, error) {
	c := &Conn{options: options, settingsArrived: make(chan struct{})}
	own := options.settings()
	c.advertised = append(own.list(), options.Extensions...)
	frame, err := settingsFrame(c.advertised)
	if err != nil {
		return nil, err
	}
	var encoderStream, decoderStream io.Writer
	control, err := openStream()
	if err == nil && options.Strategy != qpack.StrategyStatic {
		encoderStream, err = openStream()
	}
	if err == nil && own.MaxCapacity > 0 {
		decoderStream, err = openStream()
	}
	if err != nil {
		return nil, err
	}
	flow := awaitAcknowledgment
	if _, ok := control.(CreditWriter); ok { // The streams all have one type.
		flow = reserveCredit
	}
	if c.Endpoint, err = newEndpoint(ctx, options.Config, flow); err != nil {
		return nil, err
	}
	if encoderStream == nil {
		c.openEncoderStream = func() error {
			stream, err := openStream()
			if err == nil {
				c.start(&c.encoderStream, h3.EncoderStream, stream)
			}
			return err
		}
	}
	c.mu.Lock()
	c.start(&c.control, h3.ControlStream, control)
	c.control.add(frame, 0)
	c.mu.Unlock()
	c.startStreams(encoderStream, decoderStream)
	return c, nil
}

// closure returns the code and the reason phrase that close a connection for an error.
func closure(err error) (code uint64, reason string) {
	const longestReason = 240 // CONNECTION_CLOSE has to fit in one packet.
	code, reason = uint64(h3.InternalError), err.Error()
	if fault, ok := errors.AsType[*Error](err); ok {
		code = fault.Code
	}
	return code, strings.ToValidUTF8(reason[:min(len(reason), longestReason)], "")
}

// Fail closes the connection for a fault that the stack has found: with the code of an [*Error], or else with
// H3_INTERNAL_ERROR. It does nothing if the Conn has ended.
func (c *Conn) Fail(err error) { c.end(err) }

// Advertised returns the parameters of this side's SETTINGS frame. Do not change them.
func (c *Conn) Advertised() []Setting { return c.advertised }

// SettingsArrived is closed when the peer's SETTINGS have taken effect. A section that is written earlier does not use
// the dynamic table, unless settings are remembered.
func (c *Conn) SettingsArrived() <-chan struct{} { return c.settingsArrived }

// PeerSettings returns the peer's settings, or the remembered ones until those arrive.
func (c *Conn) PeerSettings() Settings {
	c.mu.Lock()
	defer c.mu.Unlock()
	return c.peer
}

// SendGoaway queues a GOAWAY frame (RFC 9114, 5.2). A server gives the first request stream that it will not process,
// and never a higher one afterwards. A client gives 0.
func (c *Conn) SendGoaway(id uint64) {
	c.mu.Lock()
	defer c.mu.Unlock()
	c.control.add(h3.AppendFrame(nil, h3.Goaway, h3.AppendVarint(nil, id)), 0)
}

// readStream reads one of the peer's unidirectional streams, as its type says (RFC 9114, 6.2).
func (c *Conn) readStream(r io.Reader) {
	code, err := h3.ReadVarint(r)
	if err != nil {
		return // A stream may end before its type.
	}
	switch h3.StreamType(code) {
	case h3.ControlStream:
		err = c.readControlStream(r)
	case h3.EncoderStream:
		err = c.ReadEncoderStream(r)
	case h3.DecoderStream:
		err = c.ReadDecoderStream(r)
	case h3.PushStream:
		if err = connectionError(h3.IDError, "the server pushed without a MAX_PUSH_ID"); c.options.Server {
			err = connectionError(h3.StreamCreationError, "a client opened a push stream")
		}
	default:
		_, _ = io.Copy(io.Discard, r) // Unread bytes would use up the connection's window.
		return
	}
	c.Fail(err)
}
