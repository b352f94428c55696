package headerlist

import (
	"cmp"
	"slices"
	"strings"

	"github.com/qpacklab/qpacklab/internal/h3"
	"github.com/qpacklab/qpacklab/qpack"
)

// A message is a request or a response in any version of HTTP.
type message struct {
	method, target string // of a request line; the target may be a whole URL
	path           string // that is sent in place of the target's, if any
	status         string
	fields         []qpack.Field
}

func (m *message) add(name, value string) {
	m.fields = append(m.fields, qpack.Field{Name: strings.ToLower(name), Value: value})
}

func (m *message) hasStartLine() bool { return m.method != "" || m.status != "" }

// addMessage adds a message as HTTP/3 would send it, with pseudo-fields first. Fields without a start line are only
// put in lower case.
func (r *Result) addMessage(m message) {
	if !m.hasStartLine() {
		r.add(m.fields)
		return
	}
	var pseudo, regular []qpack.Field
	host, hopByHop := "", map[string]bool{"http2-settings": true}
	for _, f := range m.fields {
		if f.Name == "connection" { // It names more fields that are for one connection (RFC 9110, 7.6.1).
			for _, name := range tokens(f.Value) {
				hopByHop[name] = true
			}
		}
	}
	for _, f := range m.fields {
		switch {
		case strings.HasPrefix(f.Name, ":"):
			pseudo = append(pseudo, f)
		case f.Name == "host" && m.method != "":
			host = f.Value
		case f.Name == "te" && slices.Contains(tokens(f.Value), "trailers"):
			if regular = append(regular, qpack.Field{Name: "te", Value: "trailers"}); len(tokens(f.Value)) > 1 {
				r.note("The te field was cut down to “trailers”: HTTP/3 allows no other value.")
			}
		case f.Name == "te":
			r.note("The te field was left out: HTTP/3 allows it only with the value “trailers”.")
		case h3.IsConnectionSpecific(f.Name):
			r.note("The " + f.Name + " field was left out: HTTP/3 forbids it.")
		case hopByHop[f.Name]:
			r.note("The " + f.Name + " field was left out: it is for one HTTP/1 connection, and HTTP/3 forbids such fields.")
		default:
			regular = append(regular, f)
		}
	}
	for _, f := range m.pseudoFields(host) {
		if f.Value != "" && !has(pseudo, f.Name) {
			pseudo = append(pseudo, f)
		}
	}
	r.add(append(pseudo, regular...))
}

// tokens returns the members of a list with commas, in lower case.
func tokens(value string) []string {
	return strings.FieldsFunc(strings.ToLower(value), func(r rune) bool { return r == ',' || r == ' ' || r == '\t' })
}

// pseudoFields returns what the start line says (RFC 9114, 4.3).
func (m *message) pseudoFields(host string) []qpack.Field {
	if m.status != "" {
		return []qpack.Field{{Name: ":status", Value: m.status}}
	}
	scheme, authority, path := "https", host, m.target
	if before, after, ok := strings.Cut(m.target, "://"); ok && h3.IsFieldName(before) {
		after, _, _ = strings.Cut(after, "#")
		end := strings.IndexAny(after+"/", "/?")
		scheme, authority = strings.ToLower(before), after[strings.LastIndexByte(after[:end], '@')+1:end]
		path = "/" + strings.TrimPrefix(after[end:], "/")
	} else if m.method == "CONNECT" {
		scheme, authority, path = "", m.target, ""
	}
	return []qpack.Field{
		{Name: ":method", Value: m.method}, {Name: ":scheme", Value: scheme},
		{Name: ":authority", Value: cmp.Or(host, authority)}, {Name: ":path", Value: cmp.Or(m.path, path)},
	}
}

func has(fields []qpack.Field, name string) bool {
	return slices.ContainsFunc(fields, func(f qpack.Field) bool { return f.Name == name })
}

// cutField splits "name: value". A pseudo-field's own colon is no separator.
func cutField(line string) (name, value string, ok bool) {
	end := strings.IndexByte(line[min(1, len(line)):], ':') + 1
	if end == 0 {
		return "", "", false
	}
	name = strings.TrimSpace(line[:end])
	return name, strings.TrimSpace(line[end+1:]), h3.IsFieldName(name)
}
