package live

import (
	"fmt"
	"net/http"
	"slices"
	"strings"

	"github.com/qpacklab/qpacklab/internal/live/check"
	"github.com/qpacklab/qpacklab/internal/live/http3"
	"github.com/qpacklab/qpacklab/internal/live/record"
	"github.com/qpacklab/qpacklab/internal/read/feed"
	"github.com/qpacklab/qpacklab/qpack"
)

// checkRoute returns the handler of a request about one check, or nil if it is about none.
func (s *session) checkRoute(r *http.Request) http3.Handler {
	for _, c := range check.All {
		switch r.Method + " " + r.URL.Path {
		case "GET /check/" + c.Name:
			return func(x *http3.Exchange) error { return s.runOneCheck(x, c) }
		case "POST /check/" + c.Name:
			return func(x *http3.Exchange) error { return s.takeComparison(x, c) }
		case "GET /check/" + c.Name + "/last":
			return func(x *http3.Exchange) error {
				return s.respond(x, textResponse(http.StatusOK, s.server.lastResult(c.Name)))
			}
		}
	}
	return nil
}

// runCheck runs a check whose section starts with head, and returns its result as lines of text: the outcome, and
// then the fields that were sent.
func (s *session) runCheck(x *http3.Exchange, c check.Check, head []qpack.Field) (result feed.Check, lines []string) {
	s.encoder.Lock()
	defer s.encoder.Unlock()
	start := len(s.conn.Recorder.Connection().Directions[record.Server].Conversation.Chunks)
	result, sent := check.Runner{Exchange: x, Patience: s.server.config.Patience, Capacity: s.capacity}.Run(c, head)
	result.Chunk = start
	s.keep(result)
	s.log(result.Title + ": " + result.Result())
	lines = []string{result.Result()}
	for _, f := range sent {
		lines = append(lines, f.Name+": "+f.Value)
	}
	return result, lines
}

// runOneCheck makes a check's section the response's own, so that a script can see its fields.
func (s *session) runOneCheck(x *http3.Exchange, c check.Check) error {
	head := textResponse(http.StatusOK, "").fields()
	_, lines := s.runCheck(x, c, head)
	content := strings.Join(lines, "\n") + "\n"
	if sectionWasSent := len(lines) > 1; sectionWasSent {
		return x.Finish([]byte(content))
	}
	return s.respond(x, textResponse(http.StatusOK, content))
}

// runAllChecks sends each check as an interim response, so that any client can run them all with one request.
// It stops at the first failure, since later checks would only wait for the same acknowledgment.
func (s *session) runAllChecks(x *http3.Exchange) error {
	var report strings.Builder
	for _, c := range check.All {
		result, lines := s.runCheck(x, c, check.Interim)
		fmt.Fprintf(&report, "%s: %s\n", c.Title, strings.Join(lines, "\n    "))
		if result.Outcome == feed.Failed || x.Context().Err() != nil {
			break
		}
	}
	return s.respond(x, textResponse(http.StatusOK, report.String()))
}

// takeComparison takes the check page's word on whether the browser decoded the fields that were sent.
func (s *session) takeComparison(x *http3.Exchange, c check.Check) error {
	s.server.mu.Lock()
	result, found := s.result(c.Name)
	s.server.mu.Unlock()
	if found && result.Outcome == feed.Acknowledged {
		if result.Detail = "The fields match."; string(x.Content) != "match" {
			result.Outcome, result.Detail = feed.Failed, "The client acknowledged the section, but decoded other fields."
			s.log(result.Title + ": " + result.Result())
		}
		s.keep(result)
	}
	return s.respond(x, textResponse(http.StatusNoContent, ""))
}

// keep replaces the connection's result of the same check. States that were handed out keep the old list.
func (s *session) keep(result feed.Check) {
	s.server.edit(func() {
		others := slices.DeleteFunc(slices.Clone(s.status.Checks), func(c feed.Check) bool { return c.Name == result.Name })
		s.status.Checks = append(others, result) //nolint:gocritic // others is a copy.
	})
}

func (s *session) result(name string) (feed.Check, bool) {
	for _, result := range s.status.Checks {
		if result.Name == name {
			return result, true
		}
	}
	return feed.Check{}, false
}

// lastResult returns a check's result on the newest connection that has one. A client that closed its connection
// over a check can learn of that only on another.
func (s *Server) lastResult(name string) string {
	s.mu.Lock()
	defer s.mu.Unlock()
	for _, shown := range slices.Backward(s.shown) {
		if result, found := shown.result(name); found {
			return result.Result()
		}
	}
	return feed.Check{Outcome: feed.NotRun}.Result()
}
