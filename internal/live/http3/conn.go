// Package http3 is as much of HTTP/3 (RFC 9114) as the fetch and live commands need, over quic-go and package
// endpoint. It records every QPACK byte. It has no server push, CONNECT, priorities or 0-RTT.
package http3

import (
	"context"
	"crypto/tls"
	"fmt"
	"os"
	"sync"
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
	QPACK    *endpoint.Conn
	Recorder *record.Recorder

	quic          *quic.Conn
	side          record.Side
	encoderStream gate
	// sending is held from sending instructions until they are recorded, so that the peer's answer is recorded later.
	sending         sync.Mutex
	settingsOverdue chan struct{}

	ended  chan struct{}
	ending Ending // set before ended is closed

	requests requests // of a client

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

// start starts HTTP/3 on a new QUIC connection, and closes it if that fails.
func start(q *quic.Conn, side record.Side, name string, options Options) (*Conn, error) {
	c := &Conn{quic: q, side: side, settingsOverdue: make(chan struct{}), ended: make(chan struct{})}
	c.Recorder = record.New(record.Config{
		Name: name, Detail: c.detail(), Local: side, Limit: options.RecordingLimit, Changed: options.Changed,
	})
	all := endpoint.Options{
		Config: options.QPACK, Server: side == record.Server,
		OnSettings: func(settings []endpoint.Setting) { c.recordSettings(side.Peer(), settings) },
	}
	if side == record.Client {
		c.requests.start(q.Context())
		all.OnGoaway = c.requests.refuseFrom
	}
	var err error
	if c.QPACK, err = endpoint.Open(recordingTransport{q, c}, all); err != nil {
		return nil, err
	}
	c.recordSettings(side, c.QPACK.Advertised())
	time.AfterFunc(settingsGrace, func() { close(c.settingsOverdue) })
	go c.recordEnd()
	return c, nil
}

func (c *Conn) detail() string {
	addresses := [2]fmt.Stringer{}
	addresses[c.side], addresses[c.side.Peer()] = c.quic.LocalAddr(), c.quic.RemoteAddr()
	state := c.quic.ConnectionState()
	return fmt.Sprintf("%s to %s, QUIC %s, %s", addresses[record.Client], addresses[record.Server], state.Version, tls.CipherSuiteName(state.TLS.CipherSuite))
}

// recordEnd records how the connection ended.
func (c *Conn) recordEnd() {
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

// Close closes the connection without an error, and waits until that is recorded.
func (c *Conn) Close() {
	if !c.Closed() { // Otherwise a fault's code is on its way.
		_ = c.quic.CloseWithError(quic.ApplicationErrorCode(h3.NoError), "") // It cannot fail.
	}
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
	case <-c.QPACK.SettingsArrived():
	case <-c.settingsOverdue:
	case <-c.ended:
	}
	peer := c.QPACK.PeerSettings()
	return qpack.Settings{MaxCapacity: peer.MaxCapacity, MaxBlocked: peer.MaxBlocked}
}

// Hold keeps what is written on the encoder stream from being sent, until release is called. Holds add up.
func (c *Conn) Hold() (release func()) { return c.encoderStream.hold(c.QPACK.Fail) }

// Held reports whether any hold is in force, and how many bytes wait.
func (c *Conn) Held() (held bool, bytes int) { return c.encoderStream.state() }

// RemoteAddress returns the peer's HOST:PORT.
func (c *Conn) RemoteAddress() string { return c.quic.RemoteAddr().String() }
