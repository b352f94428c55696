package ui

import (
	"errors"
	"time"
)

// Headless is a Host without a browser, for pre-rendering and tests. It keeps
// what it is given in its fields.
type Headless struct {
	Clock     time.Duration
	Fragment  string
	Stored    map[string]string
	kept      map[string]string
	Clipboard string
	Downloads map[string][]byte
	Jobs      []Job
	Posts     []Post
	Window    string
}

// A Post waits for a test to answer it.
type Post struct {
	Path string
	Body []byte
	Done func([]byte, error)
}

// Now implements Host.
func (h *Headless) Now() time.Duration { return h.Clock }

// PrefersReducedMotion implements Host.
func (*Headless) PrefersReducedMotion() bool { return false }

// Address implements Host.
func (*Headless) Address() string { return "" }

// SetFragment implements Host.
func (h *Headless) SetFragment(fragment string, _ bool) { h.Fragment = fragment }

// Load implements Host.
func (h *Headless) Load(key string) string { return h.Stored[key] }

// Store implements Host.
func (h *Headless) Store(key, value string) {
	if h.Stored == nil {
		h.Stored = map[string]string{}
	}
	h.Stored[key] = value
}

// Keep implements Host.
func (h *Headless) Keep(key, value string) {
	if h.kept == nil {
		h.kept = map[string]string{}
	}
	h.kept[key] = value
}

// Kept implements Host.
func (h *Headless) Kept(key string) string { return h.kept[key] }

// Copy implements Host.
func (h *Headless) Copy(text string) { h.Clipboard = text }

// Download implements Host.
func (h *Headless) Download(name, _ string, data []byte) {
	if h.Downloads == nil {
		h.Downloads = map[string][]byte{}
	}
	h.Downloads[name] = data
}

// Post implements Host.
func (h *Headless) Post(path string, body []byte, done func([]byte, error)) {
	h.Posts = append(h.Posts, Post{path, body, done})
}

// OpenWindow implements Host.
func (h *Headless) OpenWindow(address string) { h.Window = address }

// Fetch implements Host, and always fails.
func (*Headless) Fetch(name string, done func([]byte, error)) {
	done(nil, errors.New("there is no site to fetch "+name+" from"))
}
