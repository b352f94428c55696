package live

import (
	"fmt"
	"net/http"
	"strings"
	"sync"

	"github.com/qpacklab/qpacklab/internal/explain"
	"github.com/qpacklab/qpacklab/internal/live/http3"
	"github.com/qpacklab/qpacklab/internal/live/shop"
	"github.com/qpacklab/qpacklab/internal/read/feed"
	"github.com/qpacklab/qpacklab/qpack"
)

// A session is one connection to a Server.
type session struct {
	server   *Server
	conn     *http3.Conn
	capacity uint64
	// encoder is locked by a check for as long as it runs, and shared by other responses.
	encoder sync.RWMutex

	status feed.Status
	// A browser that gets GOAWAY goes on over a new connection, which is recorded afresh. Other clients would just stop.
	isBrowser bool
	release   func() // ends the page's hold on the encoder stream; nil without one
}

func (s *session) log(sentence string) {
	s.server.config.Log(fmt.Sprintf("Connection %d: %s", s.status.Number, sentence))
}

func (s *session) hold(held bool) {
	if held && s.release == nil {
		s.release = s.conn.Hold()
	} else if !held && s.release != nil {
		s.release()
		s.release = nil
	}
}

// answer answers one request.
func (s *session) answer(x *http3.Exchange) error {
	agent := http3.Value(x.Fields, "user-agent")
	isBrowser := strings.HasPrefix(agent, "Mozilla/")
	s.server.edit(func() {
		s.status.Requests++
		s.status.Client, s.isBrowser = clientName(agent), isBrowser
	})
	if isBrowser && s.conn.Recorder.Size() > recordingLimit*3/4 {
		s.conn.Retire()
	}
	request, err := httpRequest(x)
	switch {
	case err != nil:
		return s.respond(x, textResponse(http.StatusBadRequest, "The path cannot be read.\n"))
	case request.URL.Path == "/check" && strings.Contains(request.Header.Get("Accept"), "text/html"):
		return s.respond(x, serveHTTP(http.HandlerFunc(shop.CheckPage), request))
	case request.URL.Path == "/check":
		return s.runAllChecks(x)
	}
	if answer := s.checkRoute(request); answer != nil {
		return answer(x)
	}
	return s.respond(x, serveHTTP(s.server.shop, request))
}

func (s *session) respond(x *http3.Exchange, r *response) error {
	if err := s.writeHeaders(x, r.fields()); err != nil {
		return err
	}
	return x.Finish(r.content.Bytes())
}

// writeHeaders sends a response's section. While the encoder stream is held, it gives the section a new entry to
// wait for, since one that used only old entries would not block.
func (s *session) writeHeaders(x *http3.Exchange, fields []qpack.Field) error {
	s.encoder.RLock()
	defer s.encoder.RUnlock()
	if held, _ := s.conn.Held(); held && s.capacity > 0 {
		marker := qpack.Field{Name: "x-held", Value: fmt.Sprintf("stream %d", x.Stream())}
		if s.conn.QPACK.WithEncoder(func(e *qpack.Encoder) error { return e.Insert(marker) }) == nil {
			fields = append(fields, marker)
		}
		defer s.server.changes.announce()
	}
	return x.WriteHeaders(fields)
}

// clientName names a client by its user-agent field.
func clientName(agent string) string {
	switch {
	case strings.Contains(agent, "Firefox/"):
		return "Firefox"
	case strings.Contains(agent, "Chrome/"):
		return "Chromium"
	case strings.Contains(agent, "Safari/"):
		return "Safari"
	}
	product, _, _ := strings.Cut(agent, " ")
	return explain.Clip(product, 24)
}
