package ui

import (
	"cmp"
	"strconv"

	g "maragu.dev/gomponents"
)

// A Window is the visible part of a tall scrolling element, so that a view can
// draw only the rows near it. All lengths are pixels. The zero value is ready.
type Window struct {
	top, height int
	followed    int // the cause last given to Follow
	// order tells the page to scroll, to the top in ordered.
	order   string
	ordered int
}

const (
	assumedHeight = 300 // until the browser has reported the real height
	overscan      = 26  // how far past each edge rows are drawn
)

// Height returns how much is visible.
func (w *Window) Height() int { return cmp.Or(w.height, assumedHeight) }

// Seen returns the visible part.
func (w *Window) Seen() (top, bottom int) { return w.top, w.top + w.Height() }

// Drawn returns the part to draw.
func (w *Window) Drawn() (top, bottom int) {
	top, bottom = w.Seen()
	return max(0, top-overscan), bottom + overscan
}

// Follow scrolls as little as it must to show from top to bottom of content that
// is total tall. It does so once for each cause, and then leaves the user to scroll.
func (w *Window) Follow(cause, top, bottom, total int) {
	height := w.Height()
	lowest := max(0, total-height)
	w.top = min(w.top, lowest)
	if cause == w.followed {
		return
	}
	was, current := w.top, w.followed > 0 && w.top == w.ordered
	w.followed = cause
	w.top = max(0, min(max(w.top, bottom-height), top, lowest))
	if current && w.top == was { // The last order still holds.
		return
	}
	w.ordered = w.top
	w.order = strconv.Itoa(w.top) + " " + strconv.Itoa(cause) + " " + strconv.Itoa(height)
}

// Attributes go on the scrolling element, after any call of Follow.
func (w *Window) Attributes() g.Node {
	return g.Group{g.Attr("data-scroll-to", w.order), On(Scroll, func(e Event) {
		if e.Height != w.height {
			w.followed = -1
		}
		w.top, w.height = e.Top, e.Height
	})}
}

// ScrollsWith makes the elements of one group scroll together. They share a Window.
func ScrollsWith(group string) g.Node { return g.Attr("data-scrolls-with", group) }
