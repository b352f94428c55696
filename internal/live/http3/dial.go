package http3

import (
	"context"
	"crypto/tls"
	"net"
	"time"

	"github.com/quic-go/quic-go"

	"github.com/qpacklab/qpacklab/internal/live/record"
)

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
