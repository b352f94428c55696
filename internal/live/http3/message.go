package http3

import (
	"cmp"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/qpacklab/qpacklab/internal/explain"
	"github.com/qpacklab/qpacklab/internal/h3"
	"github.com/qpacklab/qpacklab/qpack"
)

// The check functions here say what makes a message malformed (RFC 9114, 4.1.2), as the printable rest of a sentence
// that starts with "it". They return "" for one that is well formed.

// Value returns the value of the first field with this name, or "".
func Value(fields []qpack.Field, name string) string {
	for _, f := range fields {
		if f.Name == name {
			return f.Value
		}
	}
	return ""
}

func values(fields []qpack.Field, name string) (all []string) {
	for _, f := range fields {
		if f.Name == name {
			all = append(all, f.Value)
		}
	}
	return all
}

func quote(text string) string { return "“" + explain.Clip(text, 40) + "”" }

// checkLine checks what holds for a field in any section (RFC 9114, 4.2 and 10.3).
func checkLine(f qpack.Field) (problem string) {
	switch {
	case !h3.IsFieldName(f.Name) || f.Name != strings.ToLower(f.Name) || h3.IsConnectionSpecific(f.Name):
		return "has a field named " + quote(f.Name) + ", which HTTP/3 forbids"
	case strings.ContainsFunc(f.Value, func(r rune) bool { return r < ' ' && r != '\t' || r == 0x7f }):
		return "has a control character in the value of " + quote(f.Name)
	}
	return ""
}

func checkRequest(fields []qpack.Field) (problem string) {
	unseen := []string{":method", ":scheme", ":authority", ":path"}
	for _, f := range fields {
		switch position, problem := slices.Index(unseen, f.Name), checkLine(f); {
		case problem != "":
			return problem
		case f.Name == "te" && !strings.EqualFold(f.Value, "trailers"):
			return "has a te of " + quote(f.Value) + ", where only “trailers” is allowed"
		case f.Name[0] != ':':
			unseen = nil
		case position < 0:
			return "has the pseudo-field " + quote(f.Name) + ", which is unknown, repeated or late"
		default:
			unseen = slices.Delete(unseen, position, position+1)
		}
	}
	_, _, problem = statedLength(fields)
	return cmp.Or(checkTarget(fields), problem)
}

// checkTarget checks a request's method, and the fields that make up its URI (RFC 9114, 4.3.1 and 4.4).
func checkTarget(fields []qpack.Field) (problem string) {
	method, scheme, path := Value(fields, ":method"), strings.ToLower(Value(fields, ":scheme")), Value(fields, ":path")
	authorities := append(values(fields, ":authority"), values(fields, "host")...)
	switch {
	case !h3.IsFieldName(method) || method[0] == ':':
		return "has no valid :method"
	case method == "CONNECT" && (values(fields, ":scheme") != nil || values(fields, ":path") != nil):
		return "is a CONNECT with a :scheme or a :path"
	case method != "CONNECT" && scheme == "":
		return "has no :scheme"
	case method != "CONNECT" && path == "":
		return "has no :path"
	case method != "CONNECT" && scheme != "http" && scheme != "https":
		return "" // The rules below are those of these two schemes.
	case len(authorities) == 0 || slices.Contains(authorities, ""):
		return "has an empty :authority or host, or neither"
	case strings.Contains(authorities[0], "@"):
		return "has a user name in its authority"
	}
	for _, host := range authorities[1:] {
		if !strings.EqualFold(host, authorities[0]) {
			return "has the host " + quote(host) + " and the authority " + quote(authorities[0])
		}
	}
	return ""
}

func checkTrailers(fields []qpack.Field) (problem string) {
	for _, f := range fields {
		if problem := checkLine(f); problem != "" {
			return problem
		} else if f.Name[0] == ':' || f.Name == "te" {
			return "has " + quote(f.Name) + " in its trailers"
		}
	}
	return ""
}

// statedLength reads content-length, which may repeat one number (RFC 9110, 8.6).
func statedLength(fields []qpack.Field) (length uint64, stated bool, problem string) {
	for _, value := range values(fields, "content-length") {
		for item := range strings.SplitSeq(value, ",") {
			n, err := strconv.ParseUint(strings.Trim(item, " \t"), 10, 64)
			if err != nil || stated && n != length {
				return 0, false, "has a content-length that is not one number"
			}
			length, stated = n, true
		}
	}
	return length, stated, ""
}

// checkLength checks content-length against the size of all the DATA frames.
func checkLength(fields []qpack.Field, size uint64) (problem string) {
	length, stated, problem := statedLength(fields)
	if stated && length != size {
		return fmt.Sprintf("has a content-length of %d, but content of length %d", length, size)
	}
	return problem
}

// hasContent reports whether a final response's content-length is about its own content (RFC 9110, 6.4.1).
func hasContent(method, status string) bool {
	isTunnel := method == "CONNECT" && strings.HasPrefix(status, "2")
	return method != "HEAD" && status != "204" && status != "304" && !isTunnel
}
