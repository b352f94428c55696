//go:build !js

package fetch

import (
	"io"
	"net/url"
	"strings"
	"sync/atomic"
	"testing"
	"time"

	"github.com/quic-go/quic-go"

	"github.com/qpacklab/qpacklab/internal/h3"
	"github.com/qpacklab/qpacklab/internal/read/connections"
	"github.com/qpacklab/qpacklab/internal/testkit/peer/scripted"
	"github.com/qpacklab/qpacklab/qpack"
)

// fetchFrom makes five requests to a scripted server.
func fetchFrom(t *testing.T, method string, script func(scripted.Peer, int)) (*connections.Recording, error) {
	u, _ := ParseURL(scripted.Listen(t, scripted.Roomy(), script))
	return Fetch(t.Context(), []*url.URL{u}, Options{
		Fields: scripted.Fields(":method: " + method), Repeat: 5, Timeout: 2 * time.Minute,
		Settings: qpack.Settings{MaxCapacity: 4096, MaxBlocked: 1}, TLS: scripted.TLS(),
	})
}

// A refusal is one way for a server to turn a request away.
type refusal func(p scripted.Peer, control *quic.SendStream, request *quic.Stream)

var refusals = map[string]refusal{
	"GOAWAY": func(_ scripted.Peer, control *quic.SendStream, request *quic.Stream) {
		scripted.Send(control, scripted.Goaway(uint64(request.StreamID())), false)
	},
	"H3_REQUEST_REJECTED": func(_ scripted.Peer, _ *quic.SendStream, request *quic.Stream) {
		request.CancelWrite(quic.StreamErrorCode(h3.RequestRejected))
	},
}

func closeCleanly(p scripted.Peer, _ *quic.SendStream, _ *quic.Stream) {
	_ = p.CloseWithError(0x100, "")
}

// answering returns a script that answers so many requests on each connection, and counts them all.
func answering(limit int, answered *atomic.Int64, refuse refusal) func(scripted.Peer, int) {
	return func(p scripted.Peer, _ int) {
		control := p.Unidirectional("\x00\x04\x00", false)
		p.Serve(func(request *quic.Stream) {
			if _, _ = io.Copy(io.Discard, request); int(request.StreamID()/4) >= limit {
				refuse(p, control, request)
				return
			}
			answered.Add(1)
			scripted.Send(request, scripted.Headers(scripted.Fields(":status: 200")), true)
		})
	}
}

func TestARefusedRequestMovesToANewConnection(t *testing.T) {
	for name, refuse := range refusals {
		var answered atomic.Int64
		recording, err := fetchFrom(t, "POST", answering(2, &answered, refuse))
		if err != nil || answered.Load() != 5 || len(recording.Connections) != 3 {
			t.Fatalf("%s: %d requests were answered on %d connections: %v", name, answered.Load(), len(recording.Connections), err)
		}
		notes := strings.Join(recording.Connections[1].Notes, " ")
		if !strings.Contains(notes, "Request 5 moved") || !strings.Contains(notes, name) {
			t.Errorf("%s: the notes are %q", name, notes)
		}
	}
}

func TestAServerThatRefusesEverythingIsTriedTwice(t *testing.T) {
	for name, refuse := range refusals {
		recording, err := fetchFrom(t, "GET", answering(0, new(atomic.Int64), refuse))
		if err == nil || !strings.Contains(err.Error(), name) || len(recording.Connections) != 2 {
			t.Errorf("%s: %v, after %d connections", name, err, len(recording.Connections))
		}
	}
}

func TestAfterASilentCloseOnlyAnIdempotentRequestIsRepeated(t *testing.T) {
	for method, want := range map[string]int64{"GET": 5, "POST": 2} {
		var answered atomic.Int64
		if _, err := fetchFrom(t, method, answering(2, &answered, closeCleanly)); answered.Load() != want || (err == nil) != (want == 5) {
			t.Errorf("%s: %d requests were answered: %v", method, answered.Load(), err)
		}
	}
}

func TestABadGoawayFailsTheRequest(t *testing.T) {
	closedWith := make(chan string, 1)
	_, err := fetchFrom(t, "GET", func(p scripted.Peer, _ int) {
		p.Unidirectional(scripted.Greeting+scripted.Goaway(1), false)
		closedWith <- p.ClosedWith()
	})
	if code := <-closedWith; code != "H3_ID_ERROR" || err == nil || !strings.Contains(err.Error(), "no request stream") {
		t.Errorf("closed with %s: %v", code, err)
	}
}
