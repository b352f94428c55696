package http3

import (
	"context"
	"crypto/tls"
	"errors"
	"io"
	"net"
	"strings"
	"time"

	"github.com/quic-go/quic-go"

	"github.com/qpacklab/qpacklab/internal/live/record"
	"github.com/qpacklab/qpacklab/qpack"
)

// ErrGoingAway means that the server has sent GOAWAY, and takes no more requests on this connection.
var ErrGoingAway = errors.New("the server sent GOAWAY, and takes no more requests on this connection")

// Dial connects to a server. It gives up when the server has been silent for the given time. The connection is
// named by config.ServerName.
func Dial(ctx context.Context, address *net.UDPAddr, config *tls.Config, silence time.Duration, options Options) (*Conn, error) {
	socket, err := net.DialUDP("udp", nil, address)
	if err != nil {
		return nil, err
	}
	config = config.Clone()
	config.NextProtos = []string{alpn}
	limits := quicConfig()
	limits.HandshakeIdleTimeout, limits.MaxIncomingStreams = silence, -1
	q, err := quic.Dial(ctx, connectedSocket{socket, socket}, address, config, limits)
	if err != nil {
		_ = socket.Close()
		return nil, err
	}
	c, err := start(q, record.Client, config.ServerName, options)
	if err != nil {
		_ = socket.Close()
		return nil, err
	}
	go func() {
		<-c.Done()
		_ = socket.Close()
	}()
	return c, nil
}

// A connectedSocket lets quic-go use a connected UDP socket. Unlike other sockets, that learns at once when the
// port is closed.
type connectedSocket struct {
	net.Conn
	buffers
}

type buffers interface {
	SetReadBuffer(bytes int) error
	SetWriteBuffer(bytes int) error
}

func (s connectedSocket) ReadFrom(p []byte) (int, net.Addr, error) {
	n, err := s.Read(p)
	return n, s.RemoteAddr(), err
}

func (s connectedSocket) WriteTo(p []byte, _ net.Addr) (int, error) { return s.Write(p) }

// Request sends a request that has no content. It returns the fields of the final response, and copies its content
// to body. It does not check the fields, since showing a server's mistakes is the point. To give up, close the connection.
func (c *Conn) Request(fields []qpack.Field, body io.Writer) ([]qpack.Field, error) {
	ctx := c.quic.Context()
	c.PeerSettings()
	if c.peerGoingAway.Load() {
		return nil, ErrGoingAway
	}
	q, err := c.quic.OpenStreamSync(ctx)
	if err != nil {
		return nil, err
	}
	s := c.newStream(q)
	response, err := s.exchange(ctx, fields, body)
	if err != nil {
		s.abort(err)
	}
	return response, err
}

func (s *stream) exchange(ctx context.Context, fields []qpack.Field, body io.Writer) ([]qpack.Field, error) {
	if err := s.writeHeaders(ctx, fields); err != nil {
		return nil, err
	}
	_ = s.quic.Close() // It fails if the server has stopped reading, and the response still counts then.
	for {
		response, err := s.readHeaders(ctx)
		if err != nil {
			return nil, err
		}
		if interim := strings.HasPrefix(Value(response, ":status"), "1"); !interim {
			return response, s.readRest(ctx, body)
		}
	}
}

// Value returns the value of the first field with this name, or "".
func Value(fields []qpack.Field, name string) string {
	for _, f := range fields {
		if f.Name == name {
			return f.Value
		}
	}
	return ""
}
