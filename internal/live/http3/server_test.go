//go:build !js

package http3

import (
	"io"
	"strings"
	"testing"
	"time"

	"github.com/qpacklab/qpacklab/internal/h3"
	"github.com/qpacklab/qpacklab/internal/testkit/peer/scripted"
)

func post(more ...string) string      { return scripted.Headers(request("POST", more...)) }
func data(content string) string      { return scripted.Frame(h3.Data, content) }
func section(fields ...string) string { return scripted.Headers(scripted.Fields(fields...)) }

func TestAMalformedRequestIsResetAndExplained(t *testing.T) {
	for _, c := range []struct{ request, says string }{
		{post("content-length: 5") + data("abc"), "content-length of 5, but content of length 3"},
		{post("content-length: 2") + data("ab") + data("c"), "content-length of 2, but content of length 3"},
		{post("content-length: 1"), "content-length of 1, but content of length 0"},
		{post("content-length: +0"), "not one number"},
		{post("content-length: 0", "content-length: 1"), "not one number"},
		{post("te: gzip"), "te of “gzip”"},
		{post("te: trailers, gzip"), "only “trailers”"},
		{post() + section(":path: /other"), "“:path” in its trailers"},
		{post() + section("Upper: 1"), "named “Upper”"},
		{post("host: other"), "host “other” and the authority “localhost”"},
		{post("host: "), "empty :authority or host"},
		{post("a: \x1b"), "control character"},
		{post(":path: /"), "unknown, repeated or late"},
		{section(":method: GET", ":scheme: https", ":path: /"), "or neither"},
		{section(":method: GET", ":scheme: https", ":authority: me@localhost", ":path: /"), "user name"},
		{section(":method: GET", ":scheme: https", ":authority: localhost"), "no :path"},
		{scripted.Headers(request("G T")), "no valid :method"},
		{scripted.Headers(request("CONNECT")), "CONNECT with"},
	} {
		withServer(t, nil, func(p pair) {
			p.peer.Greet()
			if got := scripted.ResetWith(p.peer.Request(c.request, true)); got != "H3_MESSAGE_ERROR" || !strings.Contains(p.notes(), c.says) {
				p.t.Errorf("%s: reset with %s, and noted %q", c.says, got, p.notes())
			}
			if status := scripted.Status(p.peer.Request(post(), true)); status != "200" {
				p.t.Errorf("%s: the next request got %s", c.says, status)
			}
		})
	}
}

func TestUnusualRequestsThatAreWellFormedAreAnswered(t *testing.T) {
	withServer(t, nil, func(p pair) {
		p.peer.Greet()
		for _, request := range []string{
			post("content-length: 3") + data("ab") + data("") + data("c") + section("x-sum: 1"),
			post("content-length: 1, 1", "content-length: 01") + data("a"),
			post("te: Trailers", "host: LOCALHOST", "a: tab\there \xff"),
			section(":method: GET", ":scheme: https", ":path: /", "host: localhost"),
			section(":method: GET", ":scheme: urn", ":path: /"),
		} {
			if status := scripted.Status(p.peer.Request(request, true)); status != "200" {
				p.t.Errorf("%q got %s: %s", request, status, p.notes())
			}
		}
		if status := scripted.Status(p.peer.Request(section(":method: CONNECT", ":authority: localhost:1"), false)); status != "501" {
			p.t.Errorf("CONNECT got %s", status)
		}
	})
}

func TestAClientThatExpects100GetsItBeforeItsContent(t *testing.T) {
	withServer(t, nil, func(p pair) {
		p.peer.Greet()
		stream := p.peer.Request(post("expect: 100-Continue", "content-length: 1"), false)
		interim := scripted.Status(stream)
		scripted.Send(stream, data("a"), true)
		if final := scripted.Status(stream); interim != "100" || final != "200" {
			p.t.Errorf("got %s, and then %s", interim, final)
		}
	})
}

func TestASlowClientIsNotStalled(t *testing.T) {
	withServer(t, scripted.Windows(500, 1<<20), func(p pair) {
		p.peer.Greet()
		stream := p.peer.Request(post(), false)
		for _, b := range []byte(data("a slow upload") + section("x-last: 1")) {
			time.Sleep(patience / 2)
			_, _ = stream.Write([]byte{b})
		}
		_ = stream.Close()
		var err error
		received := 0
		for err == nil {
			time.Sleep(patience / 2)
			var n int
			n, err = io.ReadFull(stream, make([]byte, 200))
			received += n
		}
		if received < 3000 || p.Closed() {
			p.t.Fatalf("got %d bytes, and then %v", received, err)
		}
		p.peer.Request(post()+"\x00\x05half", false)
		if got := p.peer.ClosedWith(); got != "H3_EXCESSIVE_LOAD" {
			p.t.Errorf("an upload that stops: closed with %s", got)
		}
	})
}

func TestAResetOfABlockedRequestCancelsOnlyItsStream(t *testing.T) {
	withServer(t, nil, func(p pair) {
		p.peer.Greet()
		stream := p.peer.Request(scripted.Blocked, false)
		time.Sleep(time.Second)
		stream.CancelWrite(0x10c)
		if feedback := p.peer.Feedback(1); feedback != "\x40" {
			p.t.Errorf("the decoder stream has %q", feedback)
		}
		time.Sleep(2 * patience)
		if status, err := scripted.Status(p.peer.Request(post(), true)), checkRecording(p.Conn); status != "200" || err != nil {
			p.t.Errorf("the next request got %s: %v", status, err)
		}
	})
}

func TestNoResponseIsSentPastTheClientsLimit(t *testing.T) {
	withServer(t, nil, func(p pair) {
		p.peer.Unidirectional("\x00"+scripted.Frame(h3.Settings, "\x06\x00"), false)
		got := scripted.ResetWith(p.peer.Request(post(), true))
		if got != "H3_REQUEST_CANCELLED" || !strings.Contains(p.notes(), "allows no field") {
			p.t.Errorf("reset with %s, and noted %q", got, p.notes())
		}
	})
}
