// Package qpack implements QPACK, the field compression of HTTP/3, as RFC 9204
// and drafts 03, 06 and 09 define it.
//
// # What an endpoint needs
//
// Package [github.com/qpacklab/qpacklab/qpack/endpoint] adds the locking, waiting and stream
// handling that an HTTP/3 stack wants. A stack that does those itself needs only a few names:
//
//   - An [Encoder], from [NewEncoder] and an [EncoderConfig], for what it sends. It calls
//     [Encoder.ApplySettings], [Encoder.AppendSection], [Encoder.AppendEncoderStream]
//     and [Encoder.ReadDecoderStream], and [Encoder.SetCredit] for flow control.
//   - A [Decoder], from [NewDecoder] and a [DecoderConfig], for what it receives. It calls
//     [Decoder.ReadSection], [Decoder.ReadEncoderStream], [Decoder.CancelStream]
//     and [Decoder.AppendDecoderStream].
//   - [Field], [Section], [Settings] and [StreamID], which those methods take and return.
//   - [ErrBlocked], [ErrIncomplete] and [*Error], the three outcomes besides success.
//     An Error names the [Code], the place and the rule that was broken.
//   - [CriticalStreams] and [Dialect.StreamChannel], to check the peer's QPACK streams.
//
// The rest of the two configurations is optional. The defaults are RFC 9204, the
// [Strategy] that aims at the smallest output, and [Limits] that bound memory.
//
// Neither an Encoder nor a Decoder does any I/O or is safe for concurrent use.
// Methods named Read take bytes from the peer, split anywhere, and do not keep the
// slice. Methods named Append add bytes for the peer to a slice that the caller owns.
//
// For 0-RTT, a client makes its Encoder with the remembered settings, and a server checks its own
// with DecoderConfig.Remembered. A server that refuses 0-RTT has seen no insert or section: start
// again with a new Encoder, Decoder and streams, and encode each request again from its fields.
//
// # What exists for tools
//
// The other names serve debuggers, test suites and lessons. An endpoint can ignore them.
//
//   - To watch a Decoder, set an [Observer]. It gets an [Event] for each instruction, with
//     its [Kind] and the [Role] of each [Part], down to the bit. Without an Observer,
//     none of that is recorded. [Decoder.Preview] reads a section without changing anything.
//   - To make an Encoder's choices by hand, use [Encoder.Insert], [Encoder.Duplicate] and
//     [Encoder.AppendLines] with a [Line] for each field. A choice that breaks a rule
//     gets a [Refusal], unless it is made within [Encoder.Force].
//   - To track a remote encoder's acknowledgments from its streams, use a [Ledger].
//   - To show a table and its indices, use [TableState], [StaticEntry], [Absolute],
//     [Count], [Base], [Prefix] and [Reference].
//   - To read or write one piece of the format, use [AppendInteger], [ReadInteger],
//     [Dialect.AppendPrefix] and [Dialect.ReadPrefix].
//   - To compare or cite the specifications, use [Dialect], [Profile], [Terms], [Rule]
//     and [Citation].
package qpack
