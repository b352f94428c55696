package http3

import (
	"context"
	"crypto/tls"
	"errors"
	"net"
	"sync/atomic"

	"github.com/quic-go/quic-go"
	"github.com/quic-go/quic-go/qlog"
	"github.com/quic-go/quic-go/qlogwriter"

	"github.com/qpacklab/qpacklab/internal/live/record"
)

// The QUIC errors for TLS alerts (RFC 9001, 4.8; RFC 8446, 6).
const (
	badCertificate        = 0x100 + 42
	certificateUnknown    = 0x100 + 46
	unknownCA             = 0x100 + 48
	noApplicationProtocol = 0x100 + 120
)

// A Listener accepts HTTP/3 connections.
type Listener struct {
	quic      *quic.Listener
	transport *quic.Transport
	failed    func(Failure)
	closed    atomic.Bool
}

// A Failure is a client's attempt that gave no HTTP/3 connection.
type Failure struct {
	// Sentence is printable, and says who tried and what happened.
	Sentence string
	// Distrust is whether the client's alert was about the server's certificate.
	Distrust bool
}

// reportedKey leads from a connection's context to a flag. Whoever sets it reports the connection: Next as one that
// was made, or else the end of the context as a Failure.
type reportedKey struct{}

// Listen listens on a UDP address. It calls failed from any goroutine.
func Listen(address string, certificate tls.Certificate, failed func(Failure)) (*Listener, error) {
	socket, err := new(net.ListenConfig).ListenPacket(context.Background(), "udp", address)
	if err != nil {
		return nil, err
	}
	l := &Listener{failed: failed}
	l.transport = &quic.Transport{Conn: socket, ConnContext: l.watchHandshake, Tracer: versionWatcher(failed)}
	l.quic, err = l.transport.Listen(&tls.Config{Certificates: []tls.Certificate{certificate}, NextProtos: []string{alpn}}, quicConfig())
	if err != nil {
		return nil, errors.Join(err, socket.Close())
	}
	return l, nil
}

// Addr returns the address that the Listener has.
func (l *Listener) Addr() net.Addr { return l.quic.Addr() }

// Close drops every connection, and frees the port.
func (l *Listener) Close() error {
	l.closed.Store(true)
	return errors.Join(l.transport.Close(), l.transport.Conn.Close())
}

// Next returns the next connection, with the options that hold when it arrives. It fails once the Listener is closed.
func (l *Listener) Next(ctx context.Context, options func() Options) (*Conn, error) {
	for {
		q, err := l.quic.Accept(ctx)
		if err != nil {
			return nil, err
		}
		c, err := start(q, record.Server, l.Addr().String(), options())
		if err == nil && !q.Context().Value(reportedKey{}).(*atomic.Bool).Swap(true) {
			return c, nil
		}
	}
}

func (l *Listener) watchHandshake(ctx context.Context, client *quic.ClientInfo) (context.Context, error) {
	reported := new(atomic.Bool)
	context.AfterFunc(ctx, func() {
		if !reported.Swap(true) && !l.closed.Load() {
			l.failed(describeFailure(client.RemoteAddr, context.Cause(ctx)))
		}
	})
	return context.WithValue(ctx, reportedKey{}, reported), nil
}

func describeFailure(client net.Addr, cause error) Failure {
	end := describeEnd(record.Server, cause)
	f := Failure{Sentence: "No connection with " + client.String() + ": " + end.Sentence}
	if end.Closure != nil && end.Closure.Transport {
		code := end.Closure.Code
		f.Distrust = end.ByPeer && (code == unknownCA || badCertificate <= code && code <= certificateUnknown)
		if code == noApplicationProtocol {
			f.Sentence += ` The client must offer "` + alpn + `" in ALPN.`
		}
	}
	return f
}

// A versionWatcher reports the clients that are turned away before they have a connection's context.
type versionWatcher func(Failure)

func (versionWatcher) Close() error { return nil }

func (failed versionWatcher) RecordEvent(event qlogwriter.Event) {
	if _, ok := event.(qlog.VersionNegotiationSent); ok {
		failed(Failure{Sentence: "A client tried a version of QUIC other than 1 and 2, and got Version Negotiation."})
	}
}
