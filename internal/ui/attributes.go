package ui

import (
	"strconv"
	"strings"

	g "maragu.dev/gomponents"
)

// Key names an element among its siblings. It stays the same element from one
// drawing to the next, so its CSS transitions run; with a new key it is a new
// element, and its CSS animations start again.
func Key(key string) g.Node { return g.Attr("data-key", key) }

// The attributes that ask the page's script for something.
var (
	// Leaves keeps a keyed element, with data-leaving set, until its exit has played.
	Leaves = g.Attr("data-leaves")
	// Settles ends an element's motion before its attributes change again, so that quick steps do not leave it behind.
	Settles = g.Attr("data-settles")
	// Ticks rolls an element's text up or down when the number in it changes.
	Ticks = g.Attr("data-ticks")
	// Reveal scrolls an element into view within its panel when it gains this attribute.
	Reveal = g.Attr("data-reveal")
	// TakesFocus focuses an element when it gains this attribute.
	TakesFocus = g.Attr("data-takes-focus")
	// KeepsFocus, on a part of the main panel, gives the focus to its first control when the one that had it goes.
	KeepsFocus = g.Attr("data-keeps-focus")
	// Roving, on a list, keeps focus on its aria-current item while focus is inside.
	Roving = g.Attr("data-roving")
	// RovingRows is Roving for a list whose items are not steps. It gets ArrowUp and ArrowDown as they are.
	RovingRows = g.Attr("data-roving", "rows")
)

// Rewinds scrolls a panel back to its top whenever its subject changes.
func Rewinds(subject string) g.Node { return g.Attr("data-rewinds", subject) }

// Linked makes elements light up together under the pointer or focus: those that
// are the same thing, and those that one names as related to it.
func Linked(thing string, related ...string) g.Node {
	return g.Attr("data-link", strings.TrimSpace(thing+" "+strings.Join(related, " ")))
}

// Classes is a class attribute of those names that are not empty.
func Classes(names ...string) g.Node {
	list := ""
	for _, name := range names {
		if name != "" && list != "" {
			list += " "
		}
		list += name
	}
	return g.Attr("class", list)
}

// When returns a class name if a condition holds, for [Classes].
func When(condition bool, name string) string {
	if condition {
		return name
	}
	return ""
}

// Named is an element's accessible name.
func Named(name string) g.Node { return g.Attr("aria-label", name) }

// Pressed says whether a toggle button is on.
func Pressed(on bool) g.Node { return g.Attr("aria-pressed", strconv.FormatBool(on)) }

// Number formats an integer.
func Number[N ~int | ~int64 | ~uint64](n N) string {
	if n < 0 {
		return "−" + strconv.FormatUint(uint64(-n), 10)
	}
	return strconv.FormatUint(uint64(n), 10)
}

// Pixels formats a CSS length.
func Pixels(n int) string { return strconv.Itoa(n) + "px" }

// Decimal formats a number for CSS or SVG.
func Decimal(x float64) string { return strconv.FormatFloat(x, 'f', 3, 64) }
