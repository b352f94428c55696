// Package live is the HTTP/3 server of the live command, and the feed through which the page watches it.
// Its subpackages hold the HTTP/3 layer, the demo shop, the checks, the browser launcher and the fetch command's
// client. None of them may be linked into the page.
package live

import (
	"context"
	"crypto/tls"
	"encoding/pem"
	"fmt"
	"net"
	"net/http"
	"os"
	"slices"
	"sync"
	"time"

	"github.com/qpacklab/qpacklab/internal/live/http3"
	"github.com/qpacklab/qpacklab/internal/live/shop"
	"github.com/qpacklab/qpacklab/internal/read/feed"
	"github.com/qpacklab/qpacklab/qpack"
	"github.com/qpacklab/qpacklab/qpack/endpoint"
)

// The limits that bound a Server's memory.
const (
	maxOpen        = 64        // connections; past that one is closed
	maxShown       = 16        // recordings; past that one is dropped
	recordingLimit = 512 << 10 // bytes of one connection
	// MaxCapacity is the largest table capacity that can be chosen, in bytes.
	MaxCapacity = 64 << 10
)

// maxBlocked is the limit on blocked streams that the server advertises.
const maxBlocked = 100

// Config configures a Server.
type Config struct {
	Address  string // HOST:PORT, for UDP
	Capacity uint64 // of the first connections' tables
	Browser  string // as in a [feed.State]
	// Patience is how long a client may stall, and how long it may take over an acknowledgment.
	Patience time.Duration
	// CertificateFile, if not empty, is where Listen writes the certificate as PEM, for clients to trust.
	CertificateFile string
	// Log is told of each connection, each failed handshake and each check, in a printable line.
	Log func(string)
}

// A Server serves the demo shop and the checks over HTTP/3, and records its connections.
type Server struct {
	Certificate tls.Certificate
	config      Config
	listener    *http3.Listener
	shop        http.Handler
	changes     changes

	mu       sync.Mutex // guards all below, and each session's status and hold
	capacity uint64
	held     bool
	accepted int
	open     []*session // oldest first
	shown    []*session // oldest first
}

// Listen returns a Server that has its port and a new certificate.
func Listen(config Config) (*Server, error) {
	host, _, err := net.SplitHostPort(config.Address)
	if err != nil {
		return nil, err
	}
	s := &Server{config: config, capacity: config.Capacity, shop: shop.Handler()}
	if s.Certificate, err = NewCertificate(host); err != nil {
		return nil, err
	}
	if config.CertificateFile != "" {
		text := pem.EncodeToMemory(&pem.Block{Type: "CERTIFICATE", Bytes: s.Certificate.Leaf.Raw})
		if err := os.WriteFile(config.CertificateFile, text, 0o600); err != nil {
			return nil, err
		}
	}
	if s.listener, err = http3.Listen(config.Address, s.Certificate, s.logFailure); err != nil {
		return nil, err
	}
	return s, nil
}

func (s *Server) logFailure(f http3.Failure) {
	if f.Distrust && s.config.CertificateFile != "" {
		f.Sentence += " Have it trust " + s.config.CertificateFile + ", or skip its check."
	}
	s.config.Log(f.Sentence)
}

// Address returns the HOST:PORT at which a client on this machine reaches the server.
func (s *Server) Address() string {
	address := *s.listener.Addr().(*net.UDPAddr)
	if address.IP.IsUnspecified() {
		address.IP = net.IPv4(127, 0, 0, 1)
	}
	return address.String()
}

// URL returns the address of the shop.
func (s *Server) URL() string { return "https://" + s.Address() + "/" }

// Serve serves until ctx ends, and then closes every connection and the port.
func (s *Server) Serve(ctx context.Context) {
	var sessions sync.WaitGroup
	for {
		var capacity uint64
		conn, err := s.listener.Next(ctx, func() http3.Options {
			capacity = s.State().Capacity
			return s.options(capacity)
		})
		if err != nil {
			break
		}
		session := s.add(conn, capacity)
		sessions.Go(func() {
			defer context.AfterFunc(ctx, conn.Close)()
			conn.Serve(session.answer, s.config.Patience, session.log)
			s.remove(session)
		})
	}
	sessions.Wait()
	_ = s.listener.Close()
}

func (s *Server) options(capacity uint64) http3.Options {
	config := endpoint.Config{Settings: &endpoint.Settings{MaxCapacity: capacity, MaxBlocked: maxBlocked}, Capacity: capacity}
	if capacity == 0 {
		config.Strategy = qpack.StrategyStatic
	}
	return http3.Options{QPACK: config, RecordingLimit: recordingLimit, Changed: s.changes.announce}
}

// edit changes what the lock guards, and tells the page.
func (s *Server) edit(change func()) {
	s.mu.Lock()
	defer s.mu.Unlock()
	change()
	s.changes.announce()
}

func (s *Server) add(conn *http3.Conn, capacity uint64) *session {
	added := &session{server: s, conn: conn, capacity: capacity}
	s.edit(func() {
		s.accepted++
		added.status.Number = s.accepted
		added.hold(s.held)
		if s.open = append(s.open, added); len(s.open) > maxOpen {
			i := leastMissed(s.open)
			go s.open[i].conn.Close()
			s.open = slices.Delete(s.open, i, i+1)
		}
		if s.shown = append(s.shown, added); len(s.shown) > maxShown {
			i := leastMissed(s.shown)
			if s.shown[i].isBrowser {
				s.shown[i].conn.Retire()
			}
			s.shown = slices.Delete(s.shown, i, i+1)
		}
	})
	added.log("Opened from " + conn.RemoteAddress() + ".")
	return added
}

// leastMissed chooses which session makes room for the last: one that has ended before one that is open, then one
// that has made no request before one that has, and then the oldest. So the connections of a burst do not push out each
// other while closed ones stay, and clients that only connect and stall cannot push out one that is in use.
func leastMissed(sessions []*session) int {
	for _, canGo := range []func(*session) bool{
		func(s *session) bool { return s.conn.Closed() && s.status.Requests == 0 },
		func(s *session) bool { return s.conn.Closed() },
		func(s *session) bool { return s.status.Requests == 0 },
	} {
		if i := slices.IndexFunc(sessions[:len(sessions)-1], canGo); i >= 0 {
			return i
		}
	}
	return 0
}

func (s *Server) remove(ended *session) {
	sentence := ended.conn.Ending().Sentence
	s.edit(func() {
		ended.status.Ended = sentence
		s.open = slices.DeleteFunc(s.open, func(other *session) bool { return other == ended })
	})
	ended.log(sentence)
}

// State returns all that the page shows.
func (s *Server) State() *feed.State {
	// The revision is read first, so that a change in between is sent again.
	revision, _ := s.changes.current()
	s.mu.Lock()
	defer s.mu.Unlock()
	state := &feed.State{
		Revision: revision, Shop: s.URL(), Browser: s.config.Browser,
		Capacity: s.capacity, Held: s.held, Dropped: s.accepted - len(s.shown),
	}
	state.Recording.Form = "recorded by qpacklab live"
	for _, shown := range s.shown {
		status := shown.status
		status.Full = shown.conn.Recorder.Full()
		state.Statuses = append(state.Statuses, status)
		state.Recording.Connections = append(state.Recording.Connections, shown.conn.Recorder.Connection())
	}
	for _, open := range s.open {
		_, bytes := open.conn.Held()
		state.HeldBytes += bytes
	}
	return state
}

// Do carries out a command of the page.
func (s *Server) Do(command feed.Command, value uint64) (err error) {
	s.edit(func() {
		switch {
		case command == feed.Hold || command == feed.Release:
			s.held = command == feed.Hold
			for _, open := range s.open {
				open.hold(s.held)
			}
		case command == feed.SetCapacity && value <= MaxCapacity:
			s.capacity = value
		case command == feed.Reconnect:
			for _, open := range s.open {
				open.conn.Retire()
			}
		default:
			err = fmt.Errorf("%.20q with %d is no command", command, value)
		}
	})
	return err
}

// AwaitChange returns when the state is of another revision than the given one, or ctx ends.
func (s *Server) AwaitChange(ctx context.Context, revision uint64) {
	if current, changed := s.changes.current(); current == revision {
		select {
		case <-changed:
		case <-ctx.Done():
		}
	}
}

// changes counts the changes of a state, and wakes those who wait for the next.
type changes struct {
	mu      sync.Mutex
	count   uint64
	changed chan struct{}
}

func (c *changes) announce() {
	c.mu.Lock()
	defer c.mu.Unlock()
	if c.count++; c.changed != nil {
		close(c.changed)
		c.changed = nil
	}
}

func (c *changes) current() (revision uint64, changed <-chan struct{}) {
	c.mu.Lock()
	defer c.mu.Unlock()
	if c.changed == nil {
		c.changed = make(chan struct{})
	}
	return c.count + 1, c.changed
}
