// Package link reads and writes the fragment of the app's address, which holds
// all that is needed to show the same thing again:
//
//	#/PLACE[/PATH][?v=1&NAME=VALUE…&text=BASE64URL(ZLIB(TEXT))]
//
// A file holds the same, for what is too long for a link.
package link

import (
	"fmt"
	"net/url"
	"slices"
	"strconv"
	"strings"

	"github.com/qpacklab/qpacklab/internal/textfile"
)

// Version is the newest version of the format.
const Version = 1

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
	var pairs []string
	for name, value := range r.Params {
		pairs = append(pairs, "&"+escape(name)+"="+escape(value))
	}
	slices.Sort(pairs)
	fragment += strings.Join(pairs, "")
	if r.Text != "" {
		fragment += "&text=" + pack(r.Text)
	}
	return fragment
}

// Parse reads a fragment. With an error comes as much as could be read.
func Parse(fragment string) (Route, error) { return parse(fragment, MaxText, ErrTooLarge) }

func parse(fragment string, limit int, tooLarge error) (Route, error) {
	// Mail and chat programs escape links once more.
	if !strings.Contains(fragment, "?v=") && strings.Contains(strings.ToLower(fragment), "v%3d") {
		fragment = textfile.Unescape(fragment)
	}
	fragment = strings.ReplaceAll(fragment, "&amp;", "&")
	location, query, _ := strings.Cut(strings.TrimLeft(fragment, "#/"), "?")
	place, path, _ := strings.Cut(location, "/")
	r := Route{Place: strings.ToLower(place), Path: textfile.Unescape(strings.TrimSuffix(path, "/"))}
	var err error
	for pair := range strings.SplitSeq(query, "&") {
		switch name, value, _ := strings.Cut(pair, "="); name {
		case "":
		case "v":
			if value != strconv.Itoa(Version) {
				return Route{Place: r.Place}, fmt.Errorf("the link is of version %.10q, and this release reads version %d", value, Version)
			}
		case "text":
			if r.Text, err = unpack(value, limit); len(r.Text) > limit {
				return Route{Place: r.Place}, tooLarge
			}
		default:
			if r.Params == nil {
				r.Params = map[string]string{}
			}
			r.Params[textfile.Unescape(name)] = textfile.Unescape(value)
		}
	}
	return r, err
}

// readable keeps slashes, and writes a space so that [textfile.Unescape] reads it.
var readable = strings.NewReplacer("%2F", "/", "+", "%20")

func escape(s string) string { return readable.Replace(url.QueryEscape(s)) }
