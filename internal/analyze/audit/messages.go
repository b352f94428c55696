package audit

import (
	"slices"
	"strings"

	"github.com/qpacklab/qpacklab/internal/explain"
	"github.com/qpacklab/qpacklab/qpack"
	"github.com/qpacklab/qpacklab/qpack/trace"
)

// A progress is how far the message on a stream has come (RFC 9114, 4.1).
type progress uint8

const (
	atStart progress = iota
	afterInterim
	afterRequest
	afterResponse
	// unknown follows a gap, a section that could not be read, or a fragment.
	unknown
)

// requiredInRequest are the pseudo-fields of every request but a plain CONNECT (RFC 9114, 4.3.1).
var requiredInRequest = []string{":method", ":scheme", ":path"}

// checkMessage checks that a section has the pseudo-fields that its place on the stream calls for. A paste may be any
// part of a message, so there it takes the pseudo-fields themselves to show what a section is meant to be.
func (a *auditor) checkMessage(s *trace.Section, m *message) {
	before := a.progress[s.Stream]
	if gap, found := a.gaps[s.Stream]; found && gap < s.Steps[0].ChunkIndex {
		before = unknown
	}
	if !m.whole {
		a.progress[s.Stream] = unknown
		return
	}
	missing := slices.DeleteFunc(slices.Clone(requiredInRequest), m.has)
	isRequestStream := s.Stream%4 == 0
	switch fragment := a.Sender == ""; {
	case m.has(":method") && (a.Sender == "server" && isRequestStream || fragment && before != afterRequest && before != atStart):
		a.checkRequest(s, m, missing) // This is a PUSH_PROMISE, which is no part of the response.
	case before == afterResponse, before == afterRequest && (!fragment || !m.has(":status") && len(missing) > 0):
		if len(m.pseudo) > 0 {
			a.misplaced(m.pseudo[0], "4.3", "follows the headers of stream %d, so it is in the trailers, which have no pseudo-fields", s.Stream)
		}
	case m.has(":status") && a.Sender == "client":
		a.misplaced(m.find(":status"), "4.3", "is in a request, on stream %d", s.Stream)
		a.progress[s.Stream] = afterRequest
	case m.has(":status"):
		if a.progress[s.Stream] = afterResponse; strings.HasPrefix(m.find(":status").Field.Value, "1") {
			a.progress[s.Stream] = afterInterim
		}
	case before == unknown && len(m.pseudo) == 0, fragment && len(missing) > 1 && !m.isConnect():
		a.progress[s.Stream] = unknown
	case a.Sender == "server":
		a.missing(s, "4.3.2", "response", ":status")
		a.progress[s.Stream] = unknown
	default:
		a.checkRequest(s, m, missing)
		a.progress[s.Stream] = afterRequest
	}
}

func (a *auditor) checkRequest(s *trace.Section, m *message, missing []string) {
	fragment := a.Sender == ""
	if m.isConnect() && !m.has(":protocol") {
		if len(missing) < 2 {
			a.misplaced(m.find(":scheme", ":path"), "4.4", "is in a CONNECT request without :protocol, on stream %d", s.Stream)
		} else if !fragment && !m.has(":authority") {
			a.missing(s, "4.4", "CONNECT request", ":authority")
		}
		return
	}
	scheme := m.find(":scheme")
	if !fragment && scheme != nil && (scheme.Field.Value == "https" || scheme.Field.Value == "http") && !m.has(":authority") && !m.host {
		missing = append(missing, ":authority")
	}
	if len(missing) == 1 || len(missing) > 1 && !fragment {
		a.missing(s, "4.3.1", "request", explain.List(missing))
	}
}

func (a *auditor) missing(s *trace.Section, rule http3, message, names string) {
	a.warn(MissingPseudoField, s.Steps[0], rule, "The %s on stream %d lacks %s. %s", message, s.Stream, names, malformed)
}

func (a *auditor) misplaced(line *trace.Step, rule http3, where string, stream qpack.StreamID) {
	a.warn(MisplacedPseudoField, line, rule, "The field “%s” "+where+". %s", explain.Clip(line.Field.Name, maxQuotedName), stream, malformed)
}

// checkSize checks a section against the decoder's limit, which binds an encoder once it has the SETTINGS.
func (a *auditor) checkSize(s *trace.Section, m *message) {
	if limit := a.MaxFieldSectionSize; limit != nil && m.size > *limit && s.Steps[0].ChunkIndex >= a.announced {
		a.warn(SectionTooLarge, s.Steps[0], http3("4.2.2"),
			"The fields on stream %d count %d bytes, with 32 for each, but SETTINGS_MAX_FIELD_SECTION_SIZE is %d. The receiver will probably refuse them.",
			s.Stream, m.size, *limit)
	}
}
