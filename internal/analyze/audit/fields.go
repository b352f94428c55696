package audit

import (
	"slices"
	"strings"

	"github.com/qpacklab/qpacklab/internal/explain"
	"github.com/qpacklab/qpacklab/internal/h3"
	"github.com/qpacklab/qpacklab/qpack/trace"
)

// http3 is a section of RFC 9114.
type http3 string

func (s http3) String() string { return "RFC 9114 §" + string(s) }
func (s http3) URL() string {
	return "https://www.rfc-editor.org/rfc/rfc9114.html#section-" + string(s)
}

// requestPseudoFields include :protocol, which RFC 9220 adds.
var requestPseudoFields = []string{":method", ":scheme", ":authority", ":path", ":protocol"}

// maxQuotedName is how much of a name a warning quotes, in bytes.
const maxQuotedName = 40

const malformed = "HTTP/3 calls such a message malformed (H3_MESSAGE_ERROR)."

// checkFields checks the lines of a section against HTTP/3. QPACK itself carries any bytes.
func (a *auditor) checkFields(section *trace.Section) *message {
	m := &message{whole: readToItsEnd(section)}
	for _, s := range section.Steps {
		if !s.Kind.IsFieldLine() || s.Err != nil || s.Incomplete {
			continue
		}
		if s.Reference.Missing {
			m.whole = false
			continue
		}
		m.size, m.host = m.size+s.Field.Size(), m.host || s.Field.Name == "host"
		if problem, rule := m.check(s); problem != "" {
			m.whole = m.whole && !strings.HasPrefix(s.Field.Name, ":")
			a.warn(ForbiddenField, s, rule, "The field “%s” %s. %s", explain.Clip(s.Field.Name, maxQuotedName), problem, malformed)
		}
	}
	return m
}

// A message records which fields a section has had so far.
type message struct {
	pseudo        []*trace.Step
	regular, host bool
	size          uint64 // as RFC 9114, 4.2.2 counts it
	whole         bool   // whether pseudo is sure to list all its pseudo-fields
}

// find returns the first line with one of these pseudo-fields, or nil.
func (m *message) find(names ...string) *trace.Step {
	for _, s := range m.pseudo {
		if slices.Contains(names, s.Field.Name) {
			return s
		}
	}
	return nil
}

func (m *message) has(name string) bool { return m.find(name) != nil }

func (m *message) isConnect() bool {
	return m.has(":method") && m.find(":method").Field.Value == "CONNECT"
}

func (m *message) check(line *trace.Step) (problem string, rule http3) {
	f := line.Field
	isPseudo := strings.HasPrefix(f.Name, ":")
	m.regular = m.regular || !isPseudo
	switch {
	case !h3.IsFieldName(f.Name):
		return "has a name that is empty, or has a character that no name may have", "10.3"
	case strings.ToLower(f.Name) != f.Name:
		return "has an upper-case letter in its name", "4.2"
	case strings.ContainsAny(f.Value, "\x00\r\n"):
		return "has a NUL, a carriage return or a line feed in its value", "10.3"
	case h3.IsConnectionSpecific(f.Name):
		return "is specific to one connection", "4.2"
	case f.Name == "te" && lower(f.Value) != "trailers":
		return "has a value other than “trailers”", "4.2"
	case isPseudo:
		return m.checkPseudo(line), "4.3"
	}
	return "", ""
}

func (m *message) checkPseudo(line *trace.Step) string {
	name := line.Field.Name
	switch {
	case name != ":status" && !slices.Contains(requestPseudoFields, name):
		return "is no pseudo-field that HTTP/3 defines"
	case m.regular:
		return "comes after a regular field"
	case m.has(name):
		return "comes twice"
	case len(m.pseudo) > 0 && (name == ":status") != m.has(":status"):
		return "mixes the pseudo-fields of a request and a response"
	}
	m.pseudo = append(m.pseudo, line)
	return ""
}

// lower returns s in lower case, for comparison with short words. A long s cannot match and is not converted.
func lower(s string) string {
	if len(s) > maxQuotedName {
		return s
	}
	return strings.ToLower(s)
}
