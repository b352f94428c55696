// Package browsertest holds the tests that use the site in real browsers. They
// share one build of it, one server on loopback and one Chromium.
package browsertest
