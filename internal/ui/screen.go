package ui

import (
	"slices"
	"time"

	g "maragu.dev/gomponents"
)

// A Screen draws one view again and again. Events go to the handlers of the
// latest drawing, which is the one that the user sees.
type Screen struct {
	// SiftFiles, if set, sees files before their handler does, and may pass them on.
	SiftFiles func(files []File, pass func())

	host  Host
	view  func() g.Node
	shown *frame
	whole scope
}

// A frame is one drawing: its HTML, and what its nodes registered.
type frame struct {
	html      []byte
	shortcuts []Shortcuts
	timers    []*timer
	scope     *scope // the part that is being drawn

	previous *frame // while this one is being drawn
	now      time.Duration
}

func (f *frame) Write(p []byte) (int, error) {
	f.html = append(f.html, p...)
	return len(p), nil
}

func (f *frame) WriteString(s string) (int, error) {
	f.html = append(f.html, s...)
	return len(s), nil
}

// NewScreen returns a Screen that has drawn nothing yet.
func NewScreen(host Host, view func() g.Node) *Screen {
	return &Screen{host: host, view: view, shown: &frame{}}
}

// Draw returns the view as HTML, which is valid until the next call. Unchanged
// [Memo] parts are placeholders.
func (s *Screen) Draw() []byte {
	next := &frame{html: s.shown.html[:0], previous: s.shown, now: s.host.Now()}
	_ = next.draw(&s.whole, nil, s.view()) // Writing to a frame cannot fail.
	s.shown, next.previous = next, nil
	return next.html
}

// Handle gives an event to the handler whose id is in an element's data-KIND attribute.
func (s *Screen) Handle(kind EventKind, id string, e Event) {
	handle := s.whole.find(kind, id)
	if handle == nil {
		return
	}
	if len(e.Files) > 0 && s.SiftFiles != nil {
		s.SiftFiles(e.Files, func() { handle(e) })
	} else {
		handle(e)
	}
}

// Press runs the shortcut of a key, and reports whether there is one.
func (s *Screen) Press(key string) bool {
	for _, shortcuts := range slices.Backward(s.shown.shortcuts) {
		if do := shortcuts[key]; do != nil {
			do()
			return true
		}
	}
	return false
}
