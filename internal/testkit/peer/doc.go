// Package peer holds the tests of the codec against other implementations of
// QPACK: libnghttp3 and quic-go/qpack.
package peer
