package overview

import (
	"slices"
	"strconv"
	"strings"

	"github.com/qpacklab/qpacklab/qpack"
	"github.com/qpacklab/qpacklab/qpack/trace"
)

// A Query is a search for fields and streams. It ignores letter case. The zero value is empty, and matches nothing.
//
//	css               any name or value that holds "css"
//	cookie: sid       a name that ends in "cookie", with a value that holds "sid"
//	144               stream 144, and any name or value that holds "144"
//	stream 144        only stream 144
type Query struct {
	text        string
	name, value string // if text has the form "name: value"
	stream      qpack.StreamID
	hasStream   bool
}

// ParseQuery reads what the user typed.
func ParseQuery(typed string) Query {
	q := Query{text: strings.ToLower(strings.TrimSpace(typed))}
	digits, onlyStream := strings.CutPrefix(q.text, "stream ")
	if id, err := strconv.ParseUint(strings.TrimSpace(digits), 10, 64); err == nil {
		if q.stream, q.hasStream = qpack.StreamID(id), true; onlyStream {
			q.text = ""
		}
	}
	// The first character may be the colon of a pseudo-field.
	if end := strings.IndexAny(q.text[min(1, len(q.text)):], ": ") + 1; end > 0 {
		q.name, q.value = q.text[:end], strings.TrimSpace(q.text[end+1:])
	}
	return q
}

// Empty reports whether nothing was typed.
func (q Query) Empty() bool { return q == Query{} }

// MatchesStream reports whether the query names a stream.
func (q Query) MatchesStream(id qpack.StreamID) bool { return q.hasStream && q.stream == id }

// MatchesField reports whether a field holds the text.
func (q Query) MatchesField(f qpack.Field) bool {
	if q.text == "" {
		return false
	}
	name, value := strings.ToLower(f.Name), strings.ToLower(f.Value)
	return strings.Contains(name, q.text) || strings.Contains(value, q.text) ||
		q.name != "" && strings.HasSuffix(name, q.name) && strings.Contains(value, q.value)
}

// MatchesStep reports whether a step carries a matching field, or begins a section on a matching stream.
func (q Query) MatchesStep(s *trace.Step) bool {
	return s.Kind == qpack.SectionPrefix && q.MatchesStream(s.Stream) || q.MatchesField(s.Field)
}

// MatchesExchange reports whether an exchange is on a matching stream, or has a matching field.
func (q Query) MatchesExchange(e *Exchange) bool {
	return q.MatchesStream(e.Stream) || e.Has(func(m *Message) bool { return slices.ContainsFunc(m.Steps, q.MatchesStep) })
}
