//go:build !js

package live_test

import (
	"bytes"
	"context"
	"crypto/tls"
	"fmt"
	"net"
	"net/netip"
	"slices"
	"sync"
	"testing"
	"time"

	"github.com/qpacklab/qpacklab/internal/live"
	"github.com/qpacklab/qpacklab/internal/live/check"
	"github.com/qpacklab/qpacklab/internal/live/http3"
	"github.com/qpacklab/qpacklab/internal/read/feed"
	"github.com/qpacklab/qpacklab/qpack"
	"github.com/qpacklab/qpacklab/qpack/endpoint"
	"github.com/qpacklab/qpacklab/qpack/trace"
)

// patience is how long a test waits for anything, on the slowest machine.
const patience = 120 * time.Second

// A server is a live.Server on a free port of loopback.
type server struct {
	*live.Server
	t *testing.T
}

func newServer(t *testing.T, clientPatience time.Duration) server {
	t.Helper()
	s, err := live.Listen(live.Config{Address: "127.0.0.1:0", Capacity: 4096, Patience: clientPatience, Log: func(string) {}})
	if err != nil {
		t.Fatal(err)
	}
	var serving sync.WaitGroup
	serving.Go(func() { s.Serve(t.Context()) })
	t.Cleanup(serving.Wait)
	return server{s, t}
}

// until waits for a state that satisfies a condition.
func (s server) until(what string, holds func(*feed.State) bool) *feed.State {
	s.t.Helper()
	ctx, cancel := context.WithTimeout(s.t.Context(), patience)
	defer cancel()
	for {
		state := s.State()
		if holds(state) {
			return state
		}
		if s.AwaitChange(ctx, state.Revision); ctx.Err() != nil {
			s.t.Fatalf("waiting until %s: %+v", what, state.Statuses)
		}
	}
}

// A client is this project's own, on one connection.
type client struct {
	*http3.Conn
	t *testing.T
}

func (s server) connect(settings endpoint.Settings) client {
	s.t.Helper()
	address := net.UDPAddrFromAddrPort(netip.MustParseAddrPort(s.Address()))
	options := http3.Options{QPACK: endpoint.Config{Settings: &settings}, RecordingLimit: 64 << 20}
	conn, err := http3.Dial(s.t.Context(), address, &tls.Config{InsecureSkipVerify: true}, patience, options)
	if err != nil {
		s.t.Fatal(err)
	}
	s.t.Cleanup(conn.Close)
	return client{conn, s.t}
}

var usual = endpoint.Settings{MaxCapacity: 4096, MaxBlocked: 16}

func request(method, path string, more ...qpack.Field) []qpack.Field {
	return append([]qpack.Field{
		{Name: ":method", Value: method}, {Name: ":scheme", Value: "https"}, {Name: ":authority", Value: "localhost"}, {Name: ":path", Value: path},
	}, more...)
}

// do makes a request that must get this status, and returns the response.
func (c client) do(status string, fields []qpack.Field) ([]qpack.Field, string) {
	c.t.Helper()
	var content bytes.Buffer
	response, err := c.Request(fields, &content)
	if err != nil || http3.Value(response, ":status") != status {
		c.t.Fatalf("%.200v: got %v, %v, want status %s", fields, response, err, status)
	}
	return response, content.String()
}

// decode runs one direction of a recorded connection, which must be valid.
func decode(t *testing.T, state *feed.State, connection, direction int) *trace.Trace {
	t.Helper()
	run, err := trace.Run(state.Recording.Connections[connection].Directions[direction].Conversation)
	if err != nil {
		t.Fatal(err)
	} else if run.Fault != nil {
		t.Fatalf("direction %d of connection %d: %v", direction, connection, run.Fault.Err)
	}
	return run
}

// The directions of a connection.
const requests, responses = 0, 1

func wantEveryCheck(t *testing.T, results []feed.Check, want string) {
	t.Helper()
	for _, c := range check.All {
		if !slices.ContainsFunc(results, func(r feed.Check) bool { return r.Name == c.Name && r.Result() == want }) {
			t.Errorf("%s: want %q among %+v", c.Name, want, results)
		}
	}
}

// lines returns each decoded section as lines of text.
func lines(run *trace.Trace) (all []string) {
	for _, section := range run.Decoded {
		for _, f := range section.Fields {
			all = append(all, fmt.Sprintf("%d %s: %s", section.Stream, f.Name, f.Value))
		}
	}
	return all
}

// shopUsedTable reports whether a response of the shop, and not only those of the checks, had a dynamic reference.
func shopUsedTable(run *trace.Trace) bool {
	return slices.ContainsFunc(run.Steps, func(s *trace.Step) bool {
		return s.Channel == qpack.FieldSection && s.Reference.Dynamic() && s.Field == qpack.Field{Name: "server", Value: "qpacklab live"}
	})
}
