// Package http3 is as much of HTTP/3 (RFC 9114) as the fetch and live commands need, over quic-go and package
// endpoint. It records every QPACK byte. It has no server push, CONNECT, priorities or 0-RTT.
package http3

import (
	"context"
	"crypto/tls"
	"errors"
	"fmt"
	"os"
	"strings"
	"sync"
	"sync/atomic"
	"time"

	"github.com/quic-go/quic-go"

	"github.com/qpacklab/qpacklab/internal/h3"
	"github.com/qpacklab/qpacklab/internal/live/record"
	"github.com/qpacklab/qpacklab/qpack"
	"github.com/qpacklab/qpacklab/qpack/endpoint"
)

const alpn = "h3"

// settingsGrace is how long the first message waits for the peer's SETTINGS, so that it can use the dynamic table.
const settingsGrace = time.Second

// Options configure one connection.
type Options struct {
	QPACK endpoint.Config
	// RecordingLimit and Changed are those of a [record.Config].
	RecordingLimit int
	Changed        func()
}

// A Conn is an HTTP/3 connection.
type Conn struct {
	QPACK    *endpoint.Endpoint
	Recorder *record.Recorder

	quic          *quic.Conn
	side          record.Side
	control       *quic.SendStream
	encoderStream *gate

	controlOpened   atomic.Bool // by the peer
	settingsArrived chan struct{}
	settingsOverdue <-chan struct{}
	peerSettings    qpack.Settings // set before settingsArrived is closed
	peerGoingAway   atomic.Bool

	ended  chan struct{}
	ending Ending // set before ended is closed

	mu       sync.Mutex     // guards what a server knows of its requests
	active   sync.WaitGroup // the requests that are not yet answered
	next     qpack.StreamID // the lowest request stream not yet accepted
	retiring bool
}

// quicConfig keeps the windows small, since they bound what a peer can make this program hold.
func quicConfig() *quic.Config {
	// quic-go would warn that the system's socket buffers are small, which matters only for bulk transfers.
	_ = os.Setenv("QUIC_GO_DISABLE_RECEIVE_BUFFER_WARNING", "true")
	return &quic.Config{
		MaxIncomingUniStreams: 16, KeepAlivePeriod: 10 * time.Second,
		InitialStreamReceiveWindow: 256 << 10, MaxStreamReceiveWindow: 1 << 20,
		InitialConnectionReceiveWindow: 1 << 20, MaxConnectionReceiveWindow: 2 << 20,
	}
}

// start opens the control and QPACK streams of a new QUIC connection, and closes it if that fails.
func start(q *quic.Conn, side record.Side, name string, options Options) (*Conn, error) {
	c := &Conn{quic: q, side: side, settingsArrived: make(chan struct{}), ended: make(chan struct{})}
	c.Recorder = record.New(record.Config{Name: name, Detail: c.detail(), Local: side, Limit: options.RecordingLimit, Changed: options.Changed})
	if err := c.openStreams(options.QPACK); err != nil {
		c.fail(err)
		return nil, err
	}
	overdue := make(chan struct{})
	c.settingsOverdue = overdue
	time.AfterFunc(settingsGrace, func() { close(overdue) })
	go c.acceptStreams()
	go c.recordEnd()
	return c, nil
}

func (c *Conn) detail() string {
	addresses := [2]fmt.Stringer{}
	addresses[c.side], addresses[c.side.Peer()] = c.quic.LocalAddr(), c.quic.RemoteAddr()
	state := c.quic.ConnectionState()
	return fmt.Sprintf("%s to %s, QUIC %s, %s", addresses[record.Client], addresses[record.Server], state.Version, tls.CipherSuiteName(state.TLS.CipherSuite))
}

func (c *Conn) openStreams(config endpoint.Config) (err error) {
	var streams [3]*quic.SendStream
	for i := range streams {
		if streams[i], err = c.quic.OpenUniStream(); err != nil {
			return connectionError(streamCreationError, "HTTP/3 needs three unidirectional streams: %w", err)
		}
	}
	c.control = streams[0]
	c.encoderStream = &gate{out: &recordingWriter{conn: c, channel: qpack.EncoderStream, out: streams[1]}}
	decoderStream := &recordingWriter{conn: c, channel: qpack.DecoderStream, out: streams[2]}
	if c.QPACK, err = endpoint.New(c.quic.Context(), c.encoderStream, decoderStream, config); err != nil {
		return err
	}
	own := c.QPACK.Settings()
	settings := []h3.Setting{
		{ID: h3.MaxTableCapacity, Value: own.MaxCapacity}, {ID: h3.MaxFieldSectionSize, Value: own.MaxFieldSectionSize},
		{ID: h3.BlockedStreams, Value: own.MaxBlocked},
	}
	c.Recorder.Settings(c.side, settings)
	var payload []byte
	for _, s := range settings {
		payload = h3.AppendVarint(h3.AppendVarint(payload, uint64(s.ID)), s.Value)
	}
	_, err = c.control.Write(h3.AppendFrame([]byte{byte(h3.ControlStream)}, h3.Settings, payload))
	return err
}

// recordEnd closes the connection if QPACK fails, and records how it ended.
func (c *Conn) recordEnd() {
	<-c.QPACK.Done()
	c.fail(c.QPACK.Err())
	<-c.quic.Context().Done()
	c.ending = describeEnd(c.side, context.Cause(c.quic.Context()))
	note := c.ending.Sentence
	if c.ending.Clean() {
		note = ""
	}
	c.Recorder.End(sideOf(c.side, c.ending.ByPeer), c.ending.Closure, note)
	close(c.ended)
}

func sideOf(local record.Side, peer bool) record.Side {
	if peer {
		return local.Peer()
	}
	return local
}

// fail closes the connection with an error's code. It does nothing to one that has ended.
func (c *Conn) fail(err error) {
	code := uint64(internalError)
	if fault, ok := errors.AsType[*endpoint.Error](err); ok {
		code = fault.Code
	}
	reason := err.Error()
	_ = c.quic.CloseWithError(quic.ApplicationErrorCode(code), strings.ToValidUTF8(reason[:min(len(reason), maxReason)], "")) // It cannot fail.
}

// Close closes the connection without an error, and waits until that is recorded.
func (c *Conn) Close() {
	_ = c.quic.CloseWithError(quic.ApplicationErrorCode(h3.NoError), "") // It cannot fail.
	<-c.ended
}

// Done is closed when the connection has ended.
func (c *Conn) Done() <-chan struct{} { return c.ended }

// Closed reports whether the connection has ended, or is about to.
func (c *Conn) Closed() bool { return c.QPACK.Err() != nil }

// Ending waits for the connection to end, and says how it did.
func (c *Conn) Ending() Ending {
	<-c.ended
	return c.ending
}

// PeerSettings returns the peer's QPACK settings, which are zero until they arrive. On a new connection it
// waits a moment for them.
func (c *Conn) PeerSettings() qpack.Settings {
	select {
	case <-c.settingsArrived:
	case <-c.settingsOverdue:
	case <-c.ended:
	}
	if !isClosed(c.settingsArrived) {
		return qpack.Settings{}
	}
	return c.peerSettings
}

// Hold keeps what is written on the encoder stream from being sent, until release is called. Holds add up.
func (c *Conn) Hold() (release func()) { return c.encoderStream.hold(c.fail) }

// Held reports whether any hold is in force, and how many bytes wait.
func (c *Conn) Held() (held bool, bytes int) { return c.encoderStream.state() }

func isClosed(signal <-chan struct{}) bool {
	select {
	case <-signal:
		return true
	default:
		return false
	}
}

// RemoteAddress returns the peer's HOST:PORT.
func (c *Conn) RemoteAddress() string { return c.quic.RemoteAddr().String() }
