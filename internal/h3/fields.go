package h3

import (
	"slices"
	"strings"
)

// IsFieldName reports whether s is a token (RFC 9110, 5.6.2), or a colon and a
// token. HTTP/3 also wants it in lower case.
func IsFieldName(s string) bool {
	s = strings.TrimPrefix(s, ":")
	return s != "" && !strings.ContainsFunc(s, func(r rune) bool {
		return r <= ' ' || r > '~' || strings.ContainsRune(`"(),/:;<=>?@[\]{}`, r)
	})
}

// IsConnectionSpecific reports whether HTTP/3 forbids fields of this name (RFC 9114, 4.2).
func IsConnectionSpecific(name string) bool {
	return slices.Contains([]string{"connection", "keep-alive", "proxy-connection", "transfer-encoding", "upgrade"}, name)
}
