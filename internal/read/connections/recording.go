// Package connections holds the result of reading real traffic: connections, and a conversation for each of their
// directions. It is separate from package capture, which makes a Recording, so that the page can use one without
// linking cryptography.
package connections

import (
	"cmp"
	"fmt"
	"slices"
	"time"

	"github.com/qpacklab/qpacklab/internal/h3"
	"github.com/qpacklab/qpacklab/internal/read"
	"github.com/qpacklab/qpacklab/internal/read/transcript"
	"github.com/qpacklab/qpacklab/qpack"
	"github.com/qpacklab/qpacklab/qpack/trace"
)

// A Recording is what a capture or a log holds. It has no secrets in it. Its
// texts are printable, and its notes are whole sentences.
type Recording struct {
	// Form completes the sentence "Read as …".
	Form        string
	Notes       []string
	Connections []Connection
	// Unread are the connections that gave no QPACK. Each has a Cause and no Directions, and has no number.
	Unread []Connection
	// Problem says why there are no Connections, and what to do.
	Problem string
	// NeedsKeys is whether the right key log would show more.
	NeedsKeys bool
}

// A Connection has one direction or two, the client's first.
type Connection struct {
	Name       string // the server's name or address
	Detail     string // addresses, version and cipher suite
	Notes      []string
	Directions []Direction
	// Cause says, in whole sentences, why a connection is among the unread.
	Cause string
	// LacksPackets is whether the capture is known to have missed packets. The Notes say which.
	LacksPackets bool

	// Settings are the SETTINGS frames of the client and of the server. One that was not seen is nil or empty.
	Settings [2][]h3.Setting
	Resets   []Reset
	// Early are the request streams that began in 0-RTT packets which the server did not refuse, ascending.
	Early []qpack.StreamID
}

// A Reset is the first RESET_STREAM or STOP_SENDING frame from one side for a request or push stream.
type Reset struct {
	Stream      qpack.StreamID
	Sender      string // "client" or "server"
	StopSending bool
	Code        uint64 // of HTTP/3; see [h3.ErrorCode]
	Packet      int
	Time        time.Duration
}

// A Direction is one side's encoder and its peer's decoder.
type Direction struct {
	Sender       string // "client" or "server"
	Conversation *trace.Conversation
	Notes        []string
}

// Reading returns one direction of one connection, with the notes that apply to it. Stated settings override those of
// the connection.
func (r *Recording) Reading(connection, direction int, stated transcript.Stated) *read.Reading {
	c := &r.Connections[connection]
	d := &c.Directions[direction]
	conversation := *d.Conversation
	conversation.Dialect = *cmp.Or(stated.Dialect, &conversation.Dialect)
	if stated.MaxCapacity != nil {
		conversation.Settings.MaxCapacity, conversation.Assumed.MaxCapacity = *stated.MaxCapacity, false
	}
	if stated.MaxBlocked != nil {
		conversation.Settings.MaxBlocked, conversation.Assumed.MaxBlocked = *stated.MaxBlocked, false
	}
	return &read.Reading{
		Conversation: &conversation, Sender: d.Sender, Connection: connection + 1, Notes: slices.Concat(r.Notes, c.Notes, d.Notes),
		Form: fmt.Sprintf("%s, connection %d of %d: %s (%s)", r.Form, connection+1, len(r.Connections), c.Name, c.Detail),
	}
}
