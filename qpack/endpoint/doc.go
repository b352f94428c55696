// Package endpoint is QPACK (RFC 9204) for one HTTP/3 connection. It reads and writes the encoder and decoder
// streams, waits for inserts, and is safe for concurrent use. It imports no QUIC library.
//
// Call [Open] with the QUIC connection. It runs all the unidirectional streams, exchanges SETTINGS, and closes the
// connection when the peer breaks a rule. Then make a [Stream] for each request, and read and write its field sections
// with that. Checking names, values and the order of a request's frames is left to the stack.
//
// # With a control stream of your own
//
// A stack that needs server push or extension frames runs the control streams itself:
//
//  1. Open two unidirectional streams, call [New], and advertise [Endpoint.Settings].
//  2. Call [Endpoint.ApplySettings] when the peer's SETTINGS arrive.
//  3. Give the peer's streams of type 0x02 and 0x03 to [Endpoint.ReadEncoderStream] and [Endpoint.ReadDecoderStream].
//  4. When [Endpoint.Done] is closed and [Endpoint.Err] is an [*Error], close the connection with its code.
//
// # Flow control
//
// A section that overtakes its inserts can deadlock a connection (RFC 9204, 2.1.3): the content behind it fills the
// connection's window, the peer cannot read that content, and no credit is left for the inserts.
//
// [Open] rules that out on any QUIC library. If the encoder stream is a [CreditWriter], as quic-go's is, a section
// refers only to entries whose inserts have their credit. Otherwise it refers only to acknowledged entries, which
// costs some compression. Either way no section waits to be written.
//
// [New] rules it out for quic-go's streams, and says what other streams must provide. Both give their streams the
// highest priority, if those have quic-go's SetPriority method.
//
// # Resets
//
// When the peer resets a stream, call [Stream.Cancel]. quic-go reports a reset only to a reader, and nothing reads
// while a section waits for inserts, so give [Stream.ReadHeaders] the QUIC stream itself, and it will look.
//
// # Memory
//
// One of this endpoint's streams may have 256 KiB unsent. Past that the encoder stops inserting, and the
// decoder ends the connection with H3_EXCESSIVE_LOAD.
package endpoint
