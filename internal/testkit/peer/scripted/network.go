package scripted

import (
	"crypto/ed25519"
	"crypto/rand"
	"crypto/tls"
	"crypto/x509"
	"net"
	"sync"
	"testing"
	"time"

	"github.com/quic-go/quic-go"
	"github.com/quic-go/quic-go/testutils/simnet"

	"github.com/qpacklab/qpacklab/internal/h3"
)

// TLS returns a configuration for either side of a test's connection. Its certificate is new, and it checks none.
func TLS() *tls.Config {
	public, private, err := ed25519.GenerateKey(nil)
	if err != nil {
		panic(err)
	}
	certificate, err := x509.CreateCertificate(rand.Reader, &x509.Certificate{}, &x509.Certificate{}, public, private)
	if err != nil {
		panic(err)
	}
	return &tls.Config{
		Certificates: []tls.Certificate{{Certificate: [][]byte{certificate}, PrivateKey: private}},
		NextProtos:   []string{"h3"}, InsecureSkipVerify: true,
	}
}

// Windows returns a configuration whose flow-control windows have these sizes for good, in bytes.
func Windows(stream, connection uint64) *quic.Config {
	return &quic.Config{
		InitialStreamReceiveWindow: stream, MaxStreamReceiveWindow: stream,
		InitialConnectionReceiveWindow: connection, MaxConnectionReceiveWindow: connection,
		HandshakeIdleTimeout: patience, MaxIdleTimeout: 2 * patience,
	}
}

// Roomy returns a configuration whose windows are too large to matter.
func Roomy() *quic.Config { return Windows(1<<20, 1<<22) }

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

func closeCleanly(conn *quic.Conn) {
	_ = conn.CloseWithError(quic.ApplicationErrorCode(h3.NoError), "")
}

// Dial connects to a server on loopback, until the test ends.
func Dial(t testing.TB, address string, config *quic.Config) Peer {
	t.Helper()
	conn, err := quic.DialAddr(t.Context(), address, TLS(), config)
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { closeCleanly(conn) })
	return Peer{conn}
}

// Listen serves on loopback until the test ends, and returns its HOST:PORT. It runs the script for each connection,
// which it numbers from 1.
func Listen(t testing.TB, config *quic.Config, script func(p Peer, number int)) string {
	t.Helper()
	transport := &quic.Transport{Conn: must(net.ListenUDP("udp", &net.UDPAddr{IP: net.IPv4(127, 0, 0, 1)}))}
	listener := must(transport.Listen(TLS(), config))
	var scripts sync.WaitGroup
	scripts.Go(func() {
		for number := 1; ; number++ {
			conn, err := listener.Accept(t.Context())
			if err != nil {
				return
			}
			scripts.Go(func() { script(Peer{conn}, number) })
		}
	})
	t.Cleanup(func() {
		_, _ = transport.Close(), transport.Conn.Close()
		scripts.Wait()
	})
	return listener.Addr().String()
}

// A Network is a simulated path between a client and a server. It has no sockets, so it runs on synctest's clock.
type Network struct {
	Client, Server *quic.Config // nil means Roomy
	// Delay, if not nil, gives each packet's time on the way. Otherwise that is 5 ms.
	Delay func() time.Duration
}

// Connect returns the two ends of a new connection, which lasts until the test ends.
func (n Network) Connect(t testing.TB) (client, server *quic.Conn) {
	t.Helper()
	var mu sync.Mutex
	link := simnet.NodeBiDiLinkSettings{LatencyFunc: func(simnet.Packet) time.Duration {
		if n.Delay == nil {
			return 5 * time.Millisecond
		}
		mu.Lock()
		defer mu.Unlock()
		return n.Delay()
	}}
	network := &simnet.Simnet{Router: &simnet.PerfectRouter{}}
	var ends [2]*quic.Transport
	configs := [2]*quic.Config{n.Client, n.Server}
	for i := range ends {
		ends[i] = &quic.Transport{Conn: network.NewEndpoint(&net.UDPAddr{IP: net.IPv4(127, 0, 0, 1), Port: 1 + i}, link)}
		if configs[i] == nil {
			configs[i] = Roomy()
		}
	}
	t.Cleanup(func() {
		for _, end := range ends {
			_, _ = end.Close(), end.Conn.Close()
		}
		_ = network.Close()
		time.Sleep(time.Minute) // The clock stops with the test, so timers have to run out before that.
	})
	listener := must(ends[1].Listen(TLS(), configs[1]))
	client = must(ends[0].Dial(t.Context(), listener.Addr(), TLS(), configs[0]))
	return client, must(listener.Accept(t.Context()))
}
