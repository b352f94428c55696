//go:build !js

package live_test

import (
	"context"
	"crypto/tls"
	"errors"
	"io"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/quic-go/quic-go"

	"github.com/qpacklab/qpacklab/internal/h3"
	"github.com/qpacklab/qpacklab/internal/read/feed"
	"github.com/qpacklab/qpacklab/qpack"
)

// shortPatience is for a server that is to time a client out. Its other clients must be quicker than this.
const shortPatience = 4 * time.Second

// A rawClient writes the bytes of HTTP/3 itself.
type rawClient struct {
	*quic.Conn
	t *testing.T
}

func (s server) rawClient() rawClient {
	s.t.Helper()
	conn, err := quic.DialAddr(s.t.Context(), s.Address(), &tls.Config{InsecureSkipVerify: true, NextProtos: []string{"h3"}},
		&quic.Config{HandshakeIdleTimeout: patience, InitialStreamReceiveWindow: 1024, MaxStreamReceiveWindow: 1024})
	if err != nil {
		s.t.Fatal(err)
	}
	s.t.Cleanup(func() { _ = conn.CloseWithError(0x100, "") })
	return rawClient{conn, s.t}
}

// greeting is a control stream whose SETTINGS allow a table of 4,096 bytes and 16 blocked streams.
const greeting = "\x00\x04\x05\x01\x50\x00\x07\x10"

func (c rawClient) greet() { c.sendUnidirectional(greeting, false) }

// sendUnidirectional and send ignore errors, since the server may already have closed the connection.
func (c rawClient) sendUnidirectional(data string, end bool) {
	if stream, err := c.OpenUniStream(); err == nil {
		if _, _ = io.WriteString(stream, data); end {
			_ = stream.Close()
		}
	}
}

func (c rawClient) send(data string, end bool) *quic.Stream {
	stream, err := c.OpenStream()
	if err == nil {
		if _, _ = io.WriteString(stream, data); end {
			_ = stream.Close()
		}
	}
	return stream
}

func headers(fields []qpack.Field) string {
	encoder, _ := qpack.NewEncoder(qpack.EncoderConfig{})
	return string(h3.AppendFrame(nil, h3.Headers, encoder.AppendSection(nil, 0, fields)))
}

// closedWith waits for the server to close the connection, and names the code.
func (c rawClient) closedWith() string {
	select {
	case <-c.Context().Done():
	case <-time.After(patience):
	}
	if closed, ok := errors.AsType[*quic.ApplicationError](context.Cause(c.Context())); ok && closed.Remote {
		return h3.ErrorCode(closed.ErrorCode).String()
	}
	return "nothing"
}

func TestGarbageEndsOnlyItsOwnConnection(t *testing.T) {
	s := newServer(t, patience)
	bystander := s.connect(usual)
	get := headers(request("GET", "/"))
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
			faulty.sendUnidirectional(strings.CutSuffix(data, "."))
		}
		if c.request != "" {
			faulty.send(c.request, true)
		}
		if got := faulty.closedWith(); got != c.want {
			t.Errorf("%s: closed with %s, want %s", c.name, got, c.want)
		}
		bystander.do("200", request("GET", "/"))
	}
}

func TestAStallEndsOnlyItsOwnConnection(t *testing.T) {
	t.Parallel()
	s := newServer(t, shortPatience)
	bystander := s.connect(usual)
	stalls := map[string]rawClient{}
	for name, data := range map[string]string{
		"half a request": "\x01\x20\x00", "a section whose insert never comes": "\x01\x03\x02\x00\x80", "a response that is not read": headers(request("GET", "/static/shop.css")),
	} {
		stalls[name] = s.rawClient()
		stalls[name].greet()
		stalls[name].send(data, name != "half a request")
	}
	mute := s.rawClient()
	bystander.do("200", request("GET", "/"))
	for name, stalled := range stalls {
		if got := stalled.closedWith(); got != "H3_EXCESSIVE_LOAD" {
			t.Errorf("%s: closed with %s", name, got)
		}
	}
	if got := mute.closedWith(); got != "H3_MISSING_SETTINGS" {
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
	if got := first.closedWith(); got != "H3_NO_ERROR" {
		t.Errorf("the oldest idle connection was closed with %s", got)
	}
	if bystander.do("200", browser); s.State().Find(1) < 0 {
		t.Error("the connection in use is no longer shown")
	}
}

func TestABadRequestEndsOnlyItsOwnStream(t *testing.T) {
	s := newServer(t, patience)
	raw := s.rawClient()
	raw.greet()
	raw.sendUnidirectional("\x21reserved", true)
	for _, fields := range [][]qpack.Field{
		request("GET", "/")[1:], request("GET", "/", qpack.Field{Name: "Upper"}), request("GET", "/", qpack.Field{Name: ":path", Value: "/"}),
		request("GET", "/", qpack.Field{Name: "a", Value: "\r\n"}), request("GET", "/", qpack.Field{}),
	} {
		_, err := io.ReadAll(raw.send(headers(fields), true))
		if reset, ok := errors.AsType[*quic.StreamError](err); !ok || h3.ErrorCode(reset.ErrorCode).String() != "H3_MESSAGE_ERROR" {
			t.Errorf("%v: %v", fields, err)
		}
	}
	large := request("GET", "/", slices.Repeat([]qpack.Field{{Name: "accept", Value: "*/*"}}, 2000)...)
	raw.send("\x21\x01a"+headers(large), true)
	answer, err := io.ReadAll(raw.send("\x21\x01a"+headers(request("GET", "/")), true))
	if !strings.Contains(string(answer), "Fresh today") {
		t.Errorf("the next request: %v", err)
	}
	s.until("the large request gets 431", func(state *feed.State) bool {
		return slices.Contains(lines(decode(t, state, 0, responses)), "20 :status: 431")
	})
}
