// Package nghttp3 wraps the QPACK codec of libnghttp3, as a peer for tests and
// benchmarks. The product never imports it.
//
// It needs cgo, the library's headers and the build tag nghttp3, which the
// Makefile sets when they are there. Without the tag the package is empty.
package nghttp3

// Needed says what a test lacks when it was built without the tag.
const Needed = "libnghttp3: install a C compiler and libnghttp3-dev, then run make test or go test -tags nghttp3"
