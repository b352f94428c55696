package fetch

import (
	"fmt"
	"net/netip"
	"net/url"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"golang.org/x/net/idna"

	"github.com/qpacklab/qpacklab/internal/h3"
	"github.com/qpacklab/qpacklab/qpack"
)

// schemePattern matches a scheme at the start of a URL, and not one inside its path or query.
var schemePattern = regexp.MustCompile(`^[a-zA-Z][a-zA-Z0-9+.-]*://`)

// ParseURL reads an https URL, whose scheme may be left out.
func ParseURL(text string) (*url.URL, error) {
	if !schemePattern.MatchString(text) {
		text = "https://" + text
	}
	u, err := url.Parse(text)
	if err != nil {
		return nil, err
	}
	switch number, err := strconv.ParseUint(port(u), 10, 16); {
	case u.Scheme != "https":
		return nil, fmt.Errorf("%s: HTTP/3 needs an https URL", u.Redacted())
	case u.Hostname() == "":
		return nil, fmt.Errorf("%s has no host", u.Redacted())
	case err != nil || number == 0:
		return nil, fmt.Errorf("%s: a port is a number from 1 to 65535", u.Redacted())
	case u.User != nil:
		return nil, fmt.Errorf("%s: give credentials with --header 'authorization: …', not in the URL", u.Redacted())
	}
	u.Host = strings.ToLower(u.Host)
	u.Host = strings.Replace(u.Host, u.Hostname(), asciiHost(u.Hostname()), 1)
	u.RawQuery = escapeQuery(u.RawQuery)
	return u, nil
}

func asciiHost(host string) string {
	host = strings.ToLower(host)
	if ascii, err := idna.Punycode.ToASCII(host); err == nil {
		return ascii
	}
	return host
}

// escapeQuery percent-encodes spaces, quotes, angle brackets and all that is not ASCII, as a browser's address bar
// does. Package url does so only for the path. Escapes that are already there stay as they are.
func escapeQuery(query string) string {
	var escaped strings.Builder
	for _, b := range []byte(query) {
		if b <= ' ' || b > '~' || strings.IndexByte(`"<>`, b) >= 0 {
			fmt.Fprintf(&escaped, "%%%02X", b)
		} else {
			escaped.WriteByte(b)
		}
	}
	return escaped.String()
}

// A Resolution gives the addresses of a host and port, in place of a name lookup.
type Resolution struct {
	host      string // or "*" for any
	port      uint16
	addresses []netip.Addr
}

var resolutionPattern = regexp.MustCompile(`^(\[[^]]+\]|[^:]+):([^:]*):(.+)$`)

// ParseResolution reads HOST:PORT:ADDRESS[,ADDRESS]…, the form that curl's --resolve takes.
func ParseResolution(text string) (Resolution, error) {
	parts := resolutionPattern.FindStringSubmatch(strings.TrimSpace(text))
	if parts == nil {
		return Resolution{}, fmt.Errorf("%.60q is not of the form HOST:PORT:ADDRESS, such as example.com:443:127.0.0.1", text)
	}
	number, err := strconv.ParseUint(parts[2], 10, 16)
	if err != nil || number == 0 {
		return Resolution{}, fmt.Errorf("%.60q: a port is a number from 1 to 65535", text)
	}
	r := Resolution{host: asciiHost(strings.Trim(parts[1], "[]")), port: uint16(number)}
	for item := range strings.SplitSeq(parts[3], ",") {
		address, err := netip.ParseAddr(strings.Trim(item, "[] "))
		if err != nil {
			return Resolution{}, fmt.Errorf("%.60q is not an IP address", item)
		}
		r.addresses = append(r.addresses, address)
	}
	return r, nil
}

// ParseField reads "Name: value". The name Host stands for :authority.
func ParseField(text string) (qpack.Field, error) {
	text = strings.TrimSpace(text)
	// The colon that starts a pseudo-field is part of its name.
	end := strings.Index(text[min(1, len(text)):], ":") + 1
	if end == 0 {
		return qpack.Field{}, fmt.Errorf("the header %.40q is not of the form NAME: VALUE", text)
	}
	f := qpack.Field{Name: strings.ToLower(strings.TrimSpace(text[:end])), Value: strings.TrimSpace(text[end+1:])}
	switch {
	case f.Name == "host":
		f.Name = ":authority"
	case !h3.IsFieldName(f.Name) || h3.IsConnectionSpecific(f.Name):
		return f, fmt.Errorf("HTTP/3 allows no header named %.40q", f.Name)
	case f.Name[0] == ':' && !slices.Contains([]string{":method", ":scheme", ":authority", ":path"}, f.Name):
		return f, fmt.Errorf("a request has no pseudo-field %.40q", f.Name)
	}
	if strings.ContainsAny(f.Value, "\x00\r\n") {
		return f, fmt.Errorf("the value of %s has a line break or a NUL", f.Name)
	}
	return f, nil
}
