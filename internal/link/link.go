// Package link reads and writes the fragment of the app's address, which holds
// all that is needed to show the same thing again:
//
//	#/PLACE[/PATH][?v=1&NAME=VALUE…&text=BASE64URL(ZLIB(TEXT))]
package link

import (
	"bytes"
	"compress/zlib"
	"encoding/base64"
	"errors"
	"fmt"
	"io"
	"maps"
	"slices"
	"strconv"
	"strings"
)

const (
	// Version is the newest version of the format.
	Version = 1
	// MaxText is the most that a link's text may expand to, in bytes.
	MaxText = 4 << 20
)

// A Route is a place in the app, and what it shows.
type Route struct {
	Place string
	Path  string // within the place, such as a lesson
	// Params are short settings. The names "v" and "text" are taken.
	Params map[string]string
	Text   string // what the user typed or opened; any bytes
}

// Int returns a parameter that is a number, or fallback.
func (r Route) Int(name string, fallback int) int {
	if n, err := strconv.Atoi(r.Params[name]); err == nil {
		return n
	}
	return fallback
}

// Bare reports whether r names a place and nothing more.
func (r Route) Bare() bool { return r.Path == "" && len(r.Params) == 0 && r.Text == "" }

// Fragment returns r with its leading "#".
func (r Route) Fragment() string {
	fragment := "#/" + r.Place
	if r.Path != "" {
		fragment += "/" + escape(r.Path)
	}
	if len(r.Params) == 0 && r.Text == "" {
		return fragment
	}
	fragment += "?v=" + strconv.Itoa(Version)
	for _, name := range slices.Sorted(maps.Keys(r.Params)) {
		fragment += "&" + escape(name) + "=" + escape(r.Params[name])
	}
	if r.Text != "" {
		fragment += "&text=" + pack(r.Text)
	}
	return fragment
}

// Parse reads a fragment. With an error comes as much as could be read.
func Parse(fragment string) (Route, error) {
	location, query, _ := strings.Cut(strings.TrimLeft(fragment, "#/"), "?")
	place, path, _ := strings.Cut(location, "/")
	r := Route{Place: strings.ToLower(place), Path: unescape(strings.TrimSuffix(path, "/"))}
	var err error
	for pair := range strings.SplitSeq(query, "&") {
		switch name, value, _ := strings.Cut(pair, "="); name {
		case "":
		case "v":
			if value != strconv.Itoa(Version) {
				return Route{Place: r.Place}, fmt.Errorf("the link is of version %.10q, and this release reads version %d", value, Version)
			}
		case "text":
			r.Text, err = unpack(value)
		default:
			if r.Params == nil {
				r.Params = map[string]string{}
			}
			r.Params[unescape(name)] = unescape(value)
		}
	}
	return r, err
}

func pack(text string) string {
	var packed bytes.Buffer
	w := zlib.NewWriter(&packed)
	_, _ = io.WriteString(w, text) // Writing to a buffer cannot fail.
	_ = w.Close()
	return base64.RawURLEncoding.EncodeToString(packed.Bytes())
}

// The errors of a link's text.
var (
	ErrDamaged  = errors.New("the link is damaged, or was cut short when it was copied")
	ErrTooLarge = errors.New("the link expands past the link limit of 4 MiB")
)

func unpack(packed string) (string, error) {
	r, err := zlib.NewReader(base64.NewDecoder(base64.RawURLEncoding, strings.NewReader(packed)))
	if err != nil {
		return "", ErrDamaged
	}
	text, err := io.ReadAll(io.LimitReader(r, MaxText+1))
	switch {
	case err != nil:
		return "", ErrDamaged
	case len(text) > MaxText:
		return "", ErrTooLarge
	}
	return string(text), nil
}

// escape and unescape do the work of net/url, which is too heavy for the page.
func escape(s string) string {
	var b strings.Builder
	for _, c := range []byte(s) {
		if 'a' <= c|0x20 && c|0x20 <= 'z' || '0' <= c && c <= '9' || strings.IndexByte("-._/", c) >= 0 {
			b.WriteByte(c)
		} else {
			fmt.Fprintf(&b, "%%%02X", c)
		}
	}
	return b.String()
}

func unescape(s string) string {
	var b strings.Builder
	for i := 0; i < len(s); i++ {
		c := s[i]
		if c == '%' && i+2 < len(s) {
			if n, err := strconv.ParseUint(s[i+1:i+3], 16, 8); err == nil {
				c, i = byte(n), i+2
			}
		}
		b.WriteByte(c)
	}
	return b.String()
}
