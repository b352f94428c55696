package fetch

import (
	"fmt"
	"net/url"
	"slices"
	"strconv"
	"strings"

	"golang.org/x/net/idna"

	"github.com/qpacklab/qpacklab/internal/h3"
	"github.com/qpacklab/qpacklab/qpack"
)

// ParseURL reads an https URL, whose scheme may be left out.
func ParseURL(text string) (*url.URL, error) {
	if !strings.Contains(text, "://") {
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
	if ascii, err := idna.Punycode.ToASCII(u.Hostname()); err == nil {
		u.Host = strings.Replace(u.Host, u.Hostname(), ascii, 1)
	}
	return u, nil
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
