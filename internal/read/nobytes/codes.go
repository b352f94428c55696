package nobytes

import (
	"fmt"
	"maps"
	"slices"
	"strings"
	"sync"

	"github.com/qpacklab/qpacklab/internal/h3"
)

const eitherEnd = "Either end may send it."

// meanings has each code of RFC 9114, 8.1 and RFC 9204, 6. what completes "It means that …", and causes "Its usual
// causes are …".
var meanings = map[h3.ErrorCode]struct{ what, sender, causes string }{
	0x100: {
		"the connection or the stream was closed, and nothing went wrong", eitherEnd,
		"an idle connection, a server that shuts down, and a server that has answered and needs no more of the request",
	},
	0x101: {
		"the peer broke a rule of HTTP/3, and the sender does not say which", eitherEnd,
		"a malformed frame or message, with a library that has one code for all faults",
	},
	0x102: {
		"something failed inside the sender's own HTTP stack", eitherEnd,
		"a handler that crashed, a failed upstream connection, and a lack of memory: see the sender's log",
	},
	0x103: {
		"the peer opened a stream that the sender does not accept", eitherEnd,
		"a second control, encoder or decoder stream, a push stream from a client, and a bidirectional stream from a server",
	},
	0x104: {
		"a control, encoder or decoder stream was closed, although it must last as long as the connection", eitherEnd,
		"a stream that is finished or reset during shutdown, and a stream object that is dropped too early",
	},
	0x105: {
		"a frame came on a stream, or at a moment, where it is not allowed", eitherEnd,
		"DATA before HEADERS, a second SETTINGS frame, a frame after the trailers, and a frame type of HTTP/2",
	},
	0x106: {
		"a frame's layout or size is wrong", eitherEnd,
		"a length that does not match the payload, and a stream that ends inside a frame",
	},
	0x107: {
		"the peer causes more load than the sender will bear", eitherEnd,
		"a field section past the sender's size limit, and a flood of frames or reset streams",
	},
	0x108: {
		"a stream ID or a push ID was used wrongly", eitherEnd,
		"a push ID above MAX_PUSH_ID or used twice, and a GOAWAY whose ID is higher than the one before",
	},
	0x109: {
		"the payload of a SETTINGS frame is wrong", eitherEnd,
		"a setting that comes twice, a setting of HTTP/2, and a server that lowers its settings after it accepted 0-RTT",
	},
	0x10a: {
		"the peer's control stream did not start with a SETTINGS frame", eitherEnd,
		"another frame that is written first, even a reserved one, and a wrong stream type",
	},
	0x10b: {
		"the request was refused before any of it was processed, so it is safe to send again", "The server sends it.",
		"a server that shuts down after GOAWAY, and one that is overloaded",
	},
	0x10c: {
		"a request or its response is no longer wanted", "Either end may send it, but mostly the client does.",
		"a user who leaves the page, a timeout, and a program that closes the response before reading it all",
	},
	0x10d: {
		"the client's stream ended before the request was whole", "The server sends it.",
		"a stream that is finished without a HEADERS frame, and an upload that is given up",
	},
	0x10e: {
		"a request or a response is malformed, although its field section decoded", "The end that received the message sends it.",
		"a missing or misplaced pseudo-field, a capital in a name, a field such as connection, and a content-length that " +
			"does not match the body. Paste the headers as “name: value” lines to have them checked",
	},
	0x10f: {
		"the TCP connection behind a CONNECT request was reset or closed abnormally", "The proxy sends it.",
		"a target that resets the connection, and a network fault beyond the proxy",
	},
	0x110: {
		"the request cannot be served over HTTP/3, and should be sent again over HTTP/1.1", "The server sends it.",
		"a resource that needs something bound to a TCP connection, such as some kinds of authentication",
	},
	0x200: {
		"a decoder could not read a field section", "The end that received the section sends it, and blames its peer's encoder.",
		"a static index past 98, a wrong Required Insert Count or Base, a reference to an evicted entry, a bad Huffman string, " +
			"a section that is cut short, more blocked streams than allowed, and a dynamic table that the decoder never offered",
	},
	0x201: {
		"a decoder could not follow an instruction on the encoder stream",
		"The end that received the instruction sends it, and blames its peer's encoder.",
		"a capacity above the decoder's maximum, an insert before the capacity was set, an entry larger than the table, " +
			"and a reference to an entry that does not exist",
	},
	0x202: {
		"an encoder could not follow an instruction on the decoder stream",
		"The end that received the instruction sends it, and blames its peer's decoder.",
		"a Section Acknowledgment for a section that used no dynamic entry, one that is sent twice, " +
			"and an Insert Count Increment of 0 or past the inserts that were sent",
	},
}

// Title gives a code by name, in hex and in decimal.
func Title(code h3.ErrorCode) string {
	return fmt.Sprintf("%s (%#x, or %d)", code, uint64(code), uint64(code))
}

// Meaning is sentences on what a code means, and which end sends it.
func Meaning(code h3.ErrorCode) string {
	return fmt.Sprintf("%s means that %s. %s", code, meanings[code].what, meanings[code].sender)
}

func causesOf(code h3.ErrorCode) string { return "Its usual causes are " + meanings[code].causes + "." }

// A codeName is a code's name without its protocol, as [squeezed] writes it.
type codeName struct {
	code     h3.ErrorCode
	squeezed string
	ofQPACK  bool
}

var codes = sync.OnceValue(func() (all []codeName) {
	for _, code := range slices.Sorted(maps.Keys(meanings)) {
		protocol, name, _ := strings.Cut(code.String(), "_")
		all = append(all, codeName{code, squeezed(name), protocol == "QPACK"})
	}
	return all
})
