// Package qpack implements QPACK, the field compression of HTTP/3, as RFC 9204
// and drafts 03, 06 and 09 define it.
//
// An endpoint has one [Encoder] for what it sends and one [Decoder] for what it
// receives. Neither does any I/O or is safe for concurrent use. Methods named
// Read take bytes from the peer, split anywhere, and do not keep the slice.
// Methods named Append add bytes for the peer to a slice that the caller owns.
//
// Input has three outcomes besides success: [ErrBlocked], [ErrIncomplete], and
// an [*Error], which names the code, the place and the rule.
//
// An [Observer] sees each instruction down to its bits. Without one, none of
// that is recorded.
package qpack
