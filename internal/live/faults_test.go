//go:build !js

package live_test

import (
	"io"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/qpacklab/qpacklab/internal/read/feed"
	"github.com/qpacklab/qpacklab/internal/testkit/peer/scripted"
	"github.com/qpacklab/qpacklab/qpack"
)

// shortPatience is for a server that is to time a client out. Its other clients must be quicker than this.
const shortPatience = 4 * time.Second

// rawClient returns a client that writes the bytes of HTTP/3 itself, and takes little of a response unless it reads.
func (s server) rawClient() scripted.Peer {
	s.t.Helper()
	return scripted.Dial(s.t, s.Address(), scripted.Windows(1024, 1<<20))
}

func TestGarbageEndsOnlyItsOwnConnection(t *testing.T) {
	s := newServer(t, patience)
	bystander := s.connect(usual)
	const greeting = scripted.Greeting
	get := scripted.Headers(request("GET", "/"))
	for _, c := range []struct {
		name, want     string
		unidirectional []string // a stream that ends in "." is closed instead
		request        string
	}{
		{"no SETTINGS first", "H3_MISSING_SETTINGS", []string{"\x00\x00\x00"}, ""},
		{"SETTINGS twice", "H3_FRAME_UNEXPECTED", []string{greeting + "\x04\x00"}, ""},
		{"a setting of HTTP/2", "H3_SETTINGS_ERROR", []string{"\x00\x04\x02\x02\x00"}, ""},
		{"huge SETTINGS", "H3_EXCESSIVE_LOAD", []string{"\x00\x04\xff\xff\xff\xff\xff\xff\xff\xff"}, ""},
		{"two control streams", "H3_STREAM_CREATION_ERROR", []string{greeting, greeting}, ""},
		{"a closed control stream", "H3_CLOSED_CRITICAL_STREAM", []string{greeting + "."}, ""},
		{"a push stream", "H3_STREAM_CREATION_ERROR", []string{greeting, "\x01\x00"}, ""},
		{"two encoder streams", "H3_STREAM_CREATION_ERROR", []string{greeting, "\x02", "\x02"}, ""},
		{"a closed decoder stream", "H3_CLOSED_CRITICAL_STREAM", []string{greeting, "\x03."}, ""},
		{"a Duplicate of nothing", "QPACK_ENCODER_STREAM_ERROR", []string{greeting, "\x02\x00"}, ""},
		{"an acknowledgment of nothing", "QPACK_DECODER_STREAM_ERROR", []string{greeting, "\x03\x84"}, ""},
		{"a wrong static index", "QPACK_DECOMPRESSION_FAILED", []string{greeting}, "\x01\x04\x00\x00\xff\x7f"},
		{"an empty section", "QPACK_DECOMPRESSION_FAILED", []string{greeting}, "\x01\x00"},
		{"DATA first", "H3_FRAME_UNEXPECTED", []string{greeting}, "\x00\x01a"},
		{"DATA after trailers", "H3_FRAME_UNEXPECTED", []string{greeting}, get + "\x01\x02\x00\x00\x00\x00"},
		{"half a frame", "H3_FRAME_ERROR", []string{greeting}, get[:5]},
	} {
		faulty := s.rawClient()
		for _, data := range c.unidirectional {
			faulty.Unidirectional(strings.CutSuffix(data, "."))
		}
		if c.request != "" {
			faulty.Request(c.request, true)
		}
		if got := faulty.ClosedWith(); got != c.want {
			t.Errorf("%s: closed with %s, want %s", c.name, got, c.want)
		}
		bystander.do("200", request("GET", "/"))
	}
}

func TestAStallEndsOnlyItsOwnConnection(t *testing.T) {
	t.Parallel()
	s := newServer(t, shortPatience)
	bystander := s.connect(usual)
	stalls := map[string]scripted.Peer{}
	for name, data := range map[string]string{
		"half a request": "\x01\x20\x00", "a section whose insert never comes": "\x01\x03\x02\x00\x80",
		"a response that is not read": scripted.Headers(request("GET", "/static/shop.css")),
	} {
		stalls[name] = s.rawClient()
		stalls[name].Greet()
		stalls[name].Request(data, name != "half a request")
	}
	mute := s.rawClient()
	bystander.do("200", request("GET", "/"))
	for name, stalled := range stalls {
		if got := stalled.ClosedWith(); got != "H3_EXCESSIVE_LOAD" {
			t.Errorf("%s: closed with %s", name, got)
		}
	}
	if got := mute.ClosedWith(); got != "H3_MISSING_SETTINGS" {
		t.Errorf("no SETTINGS: closed with %s", got)
	}
	bystander.do("200", request("GET", "/"))
}

func TestIdleClientsCannotPushOutOneInUse(t *testing.T) {
	s := newServer(t, patience)
	bystander := s.connect(usual)
	browser := request("GET", "/", qpack.Field{Name: "user-agent", Value: "Mozilla/5.0"})
	bystander.do("200", browser)
	first := s.rawClient()
	s.until("it is accepted", func(state *feed.State) bool { return len(state.Statuses) == 2 })
	for range 70 {
		s.rawClient()
	}
	if got := first.ClosedWith(); got != "H3_NO_ERROR" {
		t.Errorf("the oldest idle connection was closed with %s", got)
	}
	if bystander.do("200", browser); s.State().Find(1) < 0 {
		t.Error("the connection in use is no longer shown")
	}
}

func TestABurstPushesOutClosedConnectionsFirst(t *testing.T) {
	s := newServer(t, patience)
	const shown = 16
	for range shown {
		old := s.connect(usual)
		old.do("200", request("GET", "/"))
		old.Close()
	}
	s.until("all have ended", func(state *feed.State) bool {
		return !slices.ContainsFunc(state.Statuses, func(status feed.Status) bool { return status.Ended == "" })
	})
	for range shown {
		s.connect(usual) // None has made a request by the time that the next arrives.
	}
	state := s.until("all are accepted", func(state *feed.State) bool { return state.Dropped == shown })
	if first := state.Statuses[0]; first.Number != shown+1 {
		t.Errorf("kept %+v", first)
	}
}

func TestABadRequestEndsOnlyItsOwnStream(t *testing.T) {
	s := newServer(t, patience)
	raw := s.rawClient()
	raw.Greet()
	raw.Unidirectional("\x21reserved", true)
	for _, fields := range [][]qpack.Field{
		request("GET", "/")[1:], request("GET", "/", qpack.Field{Name: "Upper"}), request("GET", "/", qpack.Field{Name: ":path", Value: "/"}),
		request("GET", "/", qpack.Field{Name: "a", Value: "\r\n"}), request("GET", "/", qpack.Field{}),
	} {
		if got := scripted.ResetWith(raw.Request(scripted.Headers(fields), true)); got != "H3_MESSAGE_ERROR" {
			t.Errorf("%v: reset with %s", fields, got)
		}
	}
	large := request("GET", "/", slices.Repeat([]qpack.Field{{Name: "accept", Value: "*/*"}}, 2000)...)
	raw.Request("\x21\x01a"+scripted.Headers(large), true)
	answer, err := io.ReadAll(raw.Request("\x21\x01a"+scripted.Headers(request("GET", "/")), true))
	if !strings.Contains(string(answer), "Fresh today") {
		t.Errorf("the next request: %v", err)
	}
	s.until("the large request gets 431", func(state *feed.State) bool {
		return slices.Contains(lines(decode(t, state, 0, responses)), "20 :status: 431")
	})
}
