//go:build !js

package endpoint_test

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"
	"testing"
	"testing/synctest"
	"time"

	"github.com/quic-go/quic-go"

	"github.com/qpacklab/qpacklab/internal/h3"
	"github.com/qpacklab/qpacklab/internal/testkit/peer/scripted"
	"github.com/qpacklab/qpacklab/qpack"
	"github.com/qpacklab/qpacklab/qpack/endpoint"
)

// An opened is a Conn on a simulated network, whose peer is the test.
type opened struct {
	*endpoint.Conn
	t    *testing.T
	quic *quic.Conn
	peer scripted.Peer
}

func open(t *testing.T, options endpoint.Options, peerConfig *quic.Config, test func(opened)) {
	synctest.Test(t, func(t *testing.T) {
		o := opened{t: t}
		if options.Server {
			o.peer.Conn, o.quic = scripted.Network{Client: peerConfig}.Connect(t)
		} else {
			o.quic, o.peer.Conn = scripted.Network{Server: peerConfig}.Connect(t)
		}
		var err error
		if o.Conn, err = endpoint.Open(o.quic, options); err != nil {
			t.Fatal(err)
		}
		test(o)
	})
}

func settings(payload string) string { return "\x00" + scripted.Frame(h3.Settings, payload) }

func TestFaultsOfTheControlStreamHaveTheirCodes(t *testing.T) {
	const greeting = scripted.Greeting
	client, server := endpoint.Options{}, endpoint.Options{Server: true}
	remembering := func(s endpoint.Settings) endpoint.Options {
		return endpoint.Options{Config: endpoint.Config{Remembered: s}}
	}
	limited, unlimited := remembering(endpoint.Settings{MaxFieldSectionSize: 50}), remembering(endpoint.Settings{MaxBlocked: 1})
	for name, c := range map[string]struct {
		options      endpoint.Options
		stream, want string
	}{
		"SETTINGS without a value":      {client, settings("\x01"), "H3_FRAME_ERROR"},
		"SETTINGS with half a value":    {server, settings("\x01\x50"), "H3_FRAME_ERROR"},
		"a setting twice":               {client, settings("\x01\x00\x01\x00"), "H3_SETTINGS_ERROR"},
		"a setting of HTTP/2":           {client, settings("\x00\x00"), "H3_SETTINGS_ERROR"},
		"a remembered limit lowered":    {limited, settings("\x06\x31"), "H3_SETTINGS_ERROR"},
		"a remembered limit set to 0":   {limited, settings("\x06\x00"), "H3_SETTINGS_ERROR"},
		"a remembered limit left out":   {limited, settings(""), "H3_SETTINGS_ERROR"},
		"a remembered limit kept":       {limited, settings("\x06\x32"), "nothing"},
		"a limit where there was none":  {unlimited, settings("\x07\x01\x06\x32"), "H3_SETTINGS_ERROR"},
		"GOAWAY first":                  {client, "\x00" + scripted.Goaway(0), "H3_MISSING_SETTINGS"},
		"an empty GOAWAY":               {client, greeting + "\x07\x00", "H3_FRAME_ERROR"},
		"a GOAWAY with a byte too many": {server, greeting + "\x07\x02\x00\x00", "H3_FRAME_ERROR"},
		"a GOAWAY with half a number":   {client, greeting + "\x07\x01\x40", "H3_FRAME_ERROR"},
		"a huge GOAWAY":                 {client, greeting + "\x07\xbf\xff\xff\xff", "H3_FRAME_ERROR"},
		"a GOAWAY for no request":       {client, greeting + scripted.Goaway(3), "H3_ID_ERROR"},
		"a GOAWAY that rises":           {client, greeting + scripted.Goaway(4) + scripted.Goaway(8), "H3_ID_ERROR"},
		"a client's GOAWAY that rises":  {server, greeting + scripted.Goaway(1) + scripted.Goaway(2), "H3_ID_ERROR"},
		"a client's GOAWAY that falls":  {server, greeting + scripted.Goaway(1<<62-1) + scripted.Goaway(3), "nothing"},
		"MAX_PUSH_ID from a server":     {client, greeting + "\x0d\x01\x00", "H3_FRAME_UNEXPECTED"},
		"a MAX_PUSH_ID that falls":      {server, greeting + "\x0d\x01\x05\x0d\x01\x04", "H3_ID_ERROR"},
		"an empty MAX_PUSH_ID":          {server, greeting + "\x0d\x00", "H3_FRAME_ERROR"},
		"CANCEL_PUSH":                   {server, greeting + "\x03\x01\x00", "H3_ID_ERROR"},
		"a push to a client":            {client, "\x01\x00", "H3_ID_ERROR"},
		"a frame of an extension":       {client, greeting + "\x21\x03abc", "nothing"},
		"a stream of an extension":      {client, "\x21" + strings.Repeat("a", 5<<20), "nothing"},
	} {
		open(t, c.options, nil, func(o opened) {
			o.peer.Unidirectional(c.stream, false)
			if got := o.peer.ClosedWith(); got != c.want {
				o.t.Errorf("%s: closed with %s, want %s: %v", name, got, c.want, o.Err())
			}
		})
	}
}

func TestSettingsAndGoawayTravelBothWays(t *testing.T) {
	heard, goaways := make(chan []endpoint.Setting, 1), make(chan uint64, 2)
	options := endpoint.Options{
		Extensions: []endpoint.Setting{{ID: 0x33, Value: 1}},
		OnSettings: func(s []endpoint.Setting) { heard <- s }, OnGoaway: func(id uint64) { goaways <- id },
	}
	open(t, options, nil, func(o opened) {
		o.peer.Unidirectional(settings("\x07\x09\x21\x05")+scripted.Goaway(8)+scripted.Goaway(4), false)
		<-o.SettingsArrived()
		all, given := <-heard, []endpoint.Setting{{ID: 7, Value: 9}, {ID: 0x21, Value: 5}}
		if !slices.Equal(all, given) || o.PeerSettings() != (endpoint.Settings{MaxBlocked: 9}) {
			o.t.Errorf("heard %v, and kept %+v", all, o.PeerSettings())
		}
		o.SendGoaway(0)
		want := scripted.Frame(h3.Settings, "\x01\x50\x00\x06\x80\x01\x00\x00\x07\x10\x33\x01") + scripted.Goaway(0)
		if sent, _ := io.ReadAll(io.LimitReader(o.peer.Accept(h3.ControlStream), int64(len(want)))); string(sent) != want {
			o.t.Errorf("sent %x", sent)
		}
	})
	if first, second := <-goaways, <-goaways; first != 8 || second != 4 {
		t.Errorf("heard GOAWAY for %d and %d", first, second)
	}
}

func TestOpenRefusesExtensionsThatThePeerWould(t *testing.T) {
	for _, extension := range []endpoint.Setting{{ID: 0x01}, {ID: 0x02}, {ID: 0x33, Value: 1 << 62}} {
		synctest.Test(t, func(t *testing.T) {
			client, _ := scripted.Network{}.Connect(t)
			if _, err := endpoint.Open(client, endpoint.Options{Extensions: []endpoint.Setting{extension}}); err == nil {
				t.Errorf("%v is accepted", extension)
			}
		})
	}
}

func TestAPeersLimitOfZeroAllowsNoField(t *testing.T) {
	open(t, endpoint.Options{}, nil, func(o opened) {
		o.peer.Unidirectional(settings("\x06\x00"), false)
		<-o.SettingsArrived()
		if err := o.Stream(0).WriteHeaders(o.t.Context(), io.Discard, []qpack.Field{{}}); !errors.Is(err, endpoint.ErrTooLarge) {
			o.t.Errorf("the smallest field: %v", err)
		}
		if err := o.Stream(0).WriteHeaders(o.t.Context(), io.Discard, nil); err != nil {
			o.t.Errorf("no field: %v", err)
		}
	})
}

func TestAConnWithoutATableOpensOnlyItsControlStream(t *testing.T) {
	config := endpoint.Config{Settings: &endpoint.Settings{}, Strategy: qpack.StrategyStatic}
	open(t, endpoint.Options{Config: config}, nil, func(o opened) {
		o.peer.Greet()
		<-o.SettingsArrived()
		if o.peer.Accept(h3.ControlStream) == nil || o.peer.Accept(h3.DecoderStream) != nil {
			o.t.Error("want a control stream, and no decoder stream")
		}
		if err := o.WithEncoder(func(e *qpack.Encoder) error { return e.Insert(fieldA) }); err != nil {
			o.t.Fatal(err)
		}
		const secondStream = 6
		if stream := o.peer.Accept(h3.EncoderStream); stream == nil || stream.StreamID() != secondStream {
			o.t.Error("want the encoder stream to be opened for the first insert")
		}
	})
}

func TestAResetEndsTheWaitOfABlockedSection(t *testing.T) {
	for _, afterFIN := range []bool{false, true} {
		open(t, endpoint.Options{Server: true}, nil, func(o opened) {
			request := o.peer.Request(scripted.Blocked+scripted.Frame(h3.Data, "content"), afterFIN)
			time.AfterFunc(time.Millisecond, func() { request.CancelWrite(0x10c) })
			stream, _ := o.quic.AcceptStream(o.t.Context())
			_, length, _ := h3.ReadFrameHeader(stream)
			_, err := o.Stream(0).ReadHeaders(o.t.Context(), stream, length)
			if reset, ok := errors.AsType[*quic.StreamError](err); !ok || reset.ErrorCode != 0x10c || length != 3 {
				o.t.Errorf("after FIN %t: got %v", afterFIN, err)
			}
			if feedback := o.peer.Feedback(1); feedback != "\x40" || o.Err() != nil {
				o.t.Errorf("after FIN %t: sent %q, and ended with %v", afterFIN, feedback, o.Err())
			}
		})
	}
}

func TestSectionsDoWithoutInsertsThatHaveNoCredit(t *testing.T) {
	open(t, endpoint.Options{Config: eager}, scripted.Windows(100, 1<<20), func(o opened) {
		o.peer.Greet()
		<-o.SettingsArrived()
		usesTable := func(id qpack.StreamID, f qpack.Field) bool {
			var sent bytes.Buffer
			if err := o.Stream(id).WriteHeaders(o.t.Context(), &sent, []qpack.Field{f}); err != nil {
				o.t.Fatal(err)
			}
			frame, _ := h3.ReadFrame(sent.Bytes())
			return frame.Payload[0] != 0
		}
		large := qpack.Field{Name: "large", Value: strings.Repeat("X", 2000)}
		if !usesTable(0, fieldA) || usesTable(4, large) || usesTable(8, large) || !usesTable(12, fieldA) {
			o.t.Error("want only the entry whose insert got credit to be used")
		}
		go func() { _, _ = io.Copy(io.Discard, o.peer.Accept(h3.EncoderStream)) }()
		time.Sleep(time.Second)
		o.peer.Unidirectional("\x03\x02", false)
		if time.Sleep(time.Second); !usesTable(16, large) {
			o.t.Error("the entry is not used once it has arrived")
		}
	})
}

// This runs on the real clock, where a stream's failure and the end of the context race.
func TestACleanCloseIsNoFault(t *testing.T) {
	address := scripted.Listen(t, scripted.Roomy(), func(p scripted.Peer, _ int) {
		p.Unidirectional("\x02", false)
		p.Unidirectional("\x03", false)
		p.Greet()
		p.Serve(func(*quic.Stream) { _ = p.CloseWithError(0x100, "") })
	})
	for i := range 40 {
		client := scripted.Dial(t, address, scripted.Roomy())
		c, err := endpoint.Open(client.Conn, endpoint.Options{})
		if err != nil {
			t.Fatal(err)
		}
		if <-c.SettingsArrived(); i%2 == 0 {
			client.Request("x", false)
		} else {
			_ = client.CloseWithError(0x100, "")
		}
		<-c.Done()
		if _, isFault := errors.AsType[*endpoint.Error](c.Err()); isFault {
			t.Fatal(c.Err())
		}
	}
}

// A tappedStream notes what is done to a stream that it embeds.
type tappedStream struct {
	*quic.SendStream
	seen *sink
}

func (s tappedStream) Write(p []byte) (int, error) {
	_, _ = s.seen.Write(p)
	return s.SendStream.Write(p)
}

func (s tappedStream) SetPriority(urgency int8, _ bool) {
	_, _ = fmt.Fprintf(s.seen, "urgency %d, ", urgency)
}

func TestNewRanksAWrappedStreamFirstAndUsesItsWrite(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		client, _ := scripted.Network{}.Connect(t)
		stream, _ := client.OpenUniStream()
		tap := tappedStream{stream, new(sink)}
		e, _ := endpoint.New(client.Context(), tap, nil, eager)
		_ = e.ApplySettings(endpoint.Settings{MaxCapacity: 256, MaxBlocked: 1})
		if err := e.Stream(0).WriteHeaders(t.Context(), io.Discard, []qpack.Field{fieldA}); err != nil {
			t.Fatal(err)
		}
		if seen := tap.seen.take(); seen != "urgency 0, \x02"+insertA {
			t.Errorf("the wrapper saw %q", seen)
		}
	})
}
