package headerlist

import (
	"encoding/base64"
	"fmt"
	"path"
	"slices"
	"strings"

	"github.com/qpacklab/qpacklab/internal/textfile"
)

// requestFor completes a request with what curl makes of one URL.
func (c *curlCommand) requestFor(m message, address, query string) message {
	address, _, _ = strings.Cut(address, "#")
	address, ownQuery, hasQuery := strings.Cut(address, "?")
	scheme, rest, _ := strings.Cut(address, "://")
	authority, resource, _ := strings.Cut(rest, "/")
	if at := strings.LastIndexByte(authority, '@'); at >= 0 && !c.given["authorization"] && !has(m.fields, "authorization") {
		m.fields = slices.Clip(m.fields)
		m.add("authorization", basic(textfile.Unescape(authority[:at])))
	}
	if !c.pathAsIs {
		resource = withoutDotSegments(resource)
	}
	uploadsFile := c.upload != "" && c.upload != "-" && c.upload != "."
	if uploadsFile && (resource == "" || strings.HasSuffix(resource, "/")) {
		resource += strings.ReplaceAll(urlEncode("="+path.Base(c.upload)), "+", "%20")
	}
	if ownQuery != "" && query != "" {
		ownQuery += "&"
	}
	if m.target = scheme + "://" + authority + "/" + resource; hasQuery || query != "" {
		m.target += "?" + ownQuery + query
	}
	return m
}

func basic(user string) string {
	if !strings.Contains(user, ":") {
		user += ":"
	}
	return "Basic " + base64.StdEncoding.EncodeToString([]byte(user))
}

// withoutDotSegments resolves "." and ".." (RFC 3986, 5.2.4). Unlike [path.Clean] it keeps empty segments.
func withoutDotSegments(resource string) string {
	var kept []string
	segments := strings.Split(resource, "/")
	for i, segment := range segments {
		if segment == ".." && len(kept) > 0 {
			kept = kept[:len(kept)-1]
		}
		if segment != "." && segment != ".." {
			kept = append(kept, segment)
		} else if i == len(segments)-1 {
			kept = append(kept, "")
		}
	}
	return strings.Join(kept, "/")
}

// urlEncode encodes the content of "name=content", "=content" or "content".
func urlEncode(pair string) string {
	var b strings.Builder
	if name, content, named := strings.Cut(pair, "="); named {
		b.WriteString(strings.TrimPrefix(name+"=", "="))
		pair = content
	}
	for _, c := range []byte(pair) {
		switch {
		case c == ' ':
			b.WriteByte('+')
		case 'a' <= c|0x20 && c|0x20 <= 'z', '0' <= c && c <= '9', strings.IndexByte("-._~", c) >= 0:
			b.WriteByte(c)
		default:
			fmt.Fprintf(&b, "%%%02X", c)
		}
	}
	return b.String()
}
