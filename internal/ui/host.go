// Package ui joins views to a browser without importing one. A view is a
// gomponents tree that may carry handlers, shortcuts and timers; a [Screen] turns
// it into HTML and routes events back. CONTRIBUTING.md shows how to use it.
package ui

import "time"

// A Host is what the app needs of a browser. The page is drawn again after each
// callback.
type Host interface {
	// Now is the time since the page opened.
	Now() time.Duration
	// PrefersReducedMotion reports whether the user has asked for reduced motion.
	PrefersReducedMotion() bool

	// Address is the app's own address, without a fragment.
	Address() string
	// SetFragment changes the address bar, adding to the history if push is set.
	SetFragment(fragment string, push bool)

	// Load and Store keep small texts between visits. Load returns "" for none.
	// A key that starts with "tab " is kept only for as long as the browser's tab is.
	Load(key string) string
	Store(key, value string)
	// Keep and Kept hold any bytes across a crash, for as long as the page is open.
	// What is given counts once the next drawing has been shown.
	Keep(key, value string)
	Kept(key string) string

	Copy(text string)
	Download(name, mediaType string, data []byte)
	// Fetch gets one of the site's own files, by its name in the static folder.
	Fetch(name string, done func([]byte, error))
	// Post sends bytes to a path under the site's root. Any status but 200 is an error.
	Post(path string, body []byte, done func([]byte, error))
	// OpenWindow shows an address in a small window beside the page.
	OpenWindow(address string)
	Work(Job) (cancel func())
}

// A File is one that the user opened or dropped.
type File interface {
	Name() string
	Size() int64
	// Read gives at most the first limit bytes.
	Read(limit int64, done func([]byte, error))
}
