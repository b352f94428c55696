//go:build !js

package http3

import (
	"errors"
	"io"
	"strings"
	"testing"
	"time"

	"github.com/quic-go/quic-go"

	"github.com/qpacklab/qpacklab/internal/testkit/peer/scripted"
	"github.com/qpacklab/qpacklab/qpack"
)

// request makes a request, and gives up after the server's patience.
func (p pair) request(fields []qpack.Field) (status string, err error) {
	defer time.AfterFunc(patience, p.Close).Stop()
	response, err := p.Request(fields, io.Discard)
	return Value(response, ":status"), err
}

func TestAnEarlyResponseCounts(t *testing.T) {
	large := request("GET", "cookie: "+strings.Repeat("X", 50_000))
	for _, stopSending := range []bool{true, false} {
		withClient(t, scripted.Windows(2000, 1<<20), func(stream *quic.Stream, _ *quic.SendStream) {
			if stopSending {
				stream.CancelRead(0x100)
				time.Sleep(time.Second)
			}
			scripted.Send(stream, section(":status: 431")+data("Too large"), true)
		}, func(p pair) {
			status, err := p.request(large)
			resets := p.Recorder.Connection().Resets
			if status != "431" || err != nil || stopSending && (len(resets) != 1 || !resets[0].StopSending || resets[0].Sender != "server") {
				p.t.Errorf("with STOP_SENDING %t: got %q, %v, and recorded %+v", stopSending, status, err, resets)
			}
		})
	}
}

func TestGoawayRefusesOnlyTheRequestsFromItsStreamUp(t *testing.T) {
	var first *quic.Stream
	withClient(t, nil, func(stream *quic.Stream, control *quic.SendStream) {
		if stream.StreamID() == 0 {
			first = stream
			return
		}
		scripted.Send(control, scripted.Goaway(4), false)
		time.Sleep(time.Second)
		scripted.Send(first, scripted.Headers(ok), true)
	}, func(p pair) {
		accepted := make(chan error)
		go func() {
			_, err := p.request(request("GET"))
			accepted <- err
		}()
		time.Sleep(time.Second)
		for _, which := range []string{"in flight", "not yet made"} {
			if _, err := p.request(request("GET")); !errors.Is(err, ErrGoingAway) || !Refused(err) || p.Closed() {
				p.t.Errorf("a request that is %s: %v", which, err)
			}
		}
		if err := <-accepted; err != nil {
			p.t.Errorf("the request below the identifier: %v", err)
		}
	})
}

func TestGoawayEndsTheWaitForAStream(t *testing.T) {
	oneStream := scripted.Roomy()
	oneStream.MaxIncomingStreams = 1
	withClient(t, oneStream, func(stream *quic.Stream, control *quic.SendStream) {
		scripted.Send(stream, scripted.Headers(ok), true) // The request stays unread, so its stream is never freed.
		time.Sleep(time.Second)
		scripted.Send(control, scripted.Goaway(4), false)
	}, func(p pair) {
		_, firstErr := p.request(request("GET"))
		if _, err := p.request(request("GET")); firstErr != nil || !errors.Is(err, ErrGoingAway) {
			p.t.Errorf("got %v, and then %v", firstErr, err)
		}
	})
}

func TestAResetOfABlockedResponseEndsTheRequest(t *testing.T) {
	withClient(t, nil, func(stream *quic.Stream, _ *quic.SendStream) {
		scripted.Send(stream, scripted.Blocked, false)
		time.Sleep(time.Second)
		stream.CancelWrite(0x102)
	}, func(p pair) {
		if _, err := p.request(request("GET")); DescribeReset(err).Error() != "stream 0 was reset with H3_INTERNAL_ERROR" || Refused(err) {
			p.t.Errorf("got %v", err)
		}
		if feedback, err := p.peer.Feedback(1), checkRecording(p.Conn); feedback != "\x40" || err != nil {
			p.t.Errorf("the decoder stream has %q: %v", feedback, err)
		}
	})
}

func TestContentOfTheWrongLengthIsNoted(t *testing.T) {
	for _, c := range []struct{ method, status, content, note string }{
		{"GET", "200", "abc", "The response on stream 0 is malformed: it has a content-length of 5, but content of length 3."},
		{"GET", "200", "abcdef", "The response on stream 0 is malformed: it has a content-length of 5, but content of length 6."},
		{"GET", "200", "abcde", ""}, {"HEAD", "200", "", ""}, {"GET", "304", "", ""}, {"GET", "204", "", ""},
	} {
		withClient(t, nil, func(stream *quic.Stream, _ *quic.SendStream) {
			scripted.Send(stream, section(":status: "+c.status, "content-length: 5")+data(c.content), true)
		}, func(p pair) {
			if _, err := p.request(request(c.method)); err != nil || p.notes() != c.note {
				p.t.Errorf("%+v: got %v, and noted %q", c, err, p.notes())
			}
		})
	}
}
