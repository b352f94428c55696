//go:build !js

package http3

import (
	"fmt"
	"strings"
	"testing"
	"testing/synctest"
	"time"

	"github.com/quic-go/quic-go"

	"github.com/qpacklab/qpacklab/internal/live/record"
	"github.com/qpacklab/qpacklab/internal/testkit/peer/scripted"
	"github.com/qpacklab/qpacklab/qpack"
	"github.com/qpacklab/qpacklab/qpack/endpoint"
	"github.com/qpacklab/qpacklab/qpack/trace"
)

// The tests here run on a simulated network and clock, so their waits cost nothing.
const patience = 15 * time.Second

func startOn(t *testing.T, q *quic.Conn, side record.Side, config endpoint.Config) *Conn {
	t.Helper()
	c, err := start(q, side, "test", Options{QPACK: config, RecordingLimit: 64 << 20})
	if err != nil {
		t.Fatal(err)
	}
	return c
}

// A pair is our side of a connection, and a scripted peer.
type pair struct {
	*Conn
	t    *testing.T
	peer scripted.Peer
}

// withServer runs a test against a server that answers every request with status 200 and 3,000 bytes.
func withServer(t *testing.T, clientConfig *quic.Config, test func(pair)) {
	synctest.Test(t, func(t *testing.T) {
		client, server := scripted.Network{Client: clientConfig}.Connect(t)
		c := startOn(t, server, record.Server, endpoint.Config{Strategy: qpack.StrategyStatic})
		go c.Serve(func(x *Exchange) error { return x.Respond(ok, make([]byte, 3000)) }, patience, func(string) {})
		test(pair{c, t, scripted.Peer{Conn: client}})
	})
}

// withClient runs a test of a client whose server greets it, and calls answer for each request.
func withClient(t *testing.T, serverConfig *quic.Config, answer func(request *quic.Stream, control *quic.SendStream), test func(pair)) {
	synctest.Test(t, func(t *testing.T) {
		client, server := scripted.Network{Server: serverConfig}.Connect(t)
		peer := scripted.Peer{Conn: server}
		control := peer.Greet()
		go peer.Serve(func(request *quic.Stream) { answer(request, control) })
		test(pair{startOn(t, client, record.Client, endpoint.Config{}), t, peer})
	})
}

var ok = scripted.Fields(":status: 200")

func request(method string, more ...string) []qpack.Field {
	return scripted.Fields(append([]string{":method: " + method, ":scheme: https", ":authority: localhost", ":path: /"}, more...)...)
}

func (p pair) notes() string { return strings.Join(p.Recorder.Connection().Notes, " ") }

// checkRecording wants both directions to decode without a fault, and to leave no section blocked.
func checkRecording(c *Conn) error {
	for _, direction := range c.Recorder.Connection().Directions {
		run, err := trace.Run(direction.Conversation)
		if err != nil {
			return err
		} else if run.Status != trace.OK {
			return fmt.Errorf("the %s's recording of what the %s sent is %v: %+v", c.side, direction.Sender, run.Status, run.Fault)
		}
	}
	return nil
}
