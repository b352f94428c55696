// Package trace runs one direction of a connection through the codec, and
// records each instruction as a step, with the state of both ends after it.
//
// The decoder's side is a real [qpack.Decoder], observed. The encoder's side is
// what the bytes imply, followed by a real [qpack.Ledger].
package trace

import (
	"time"

	"github.com/qpacklab/qpacklab/qpack"
)

// A Conversation is one direction of a connection: settings, and chunks in the
// order in which things happened to them.
//
// A paste or a capture has only arrivals, and the encoder is then taken to have
// sent each instruction as late as the arrivals allow. A simulation lists each
// chunk twice, when it departs and when it arrives.
type Conversation struct {
	Dialect  qpack.Dialect
	Settings qpack.Settings
	// Remembered is what a 0-RTT client remembered of the settings, or nil.
	Remembered *qpack.Settings
	Assumed    Assumed
	Feedback   Feedback
	Chunks     []Chunk

	// Sender is "client" or "server" if this is that endpoint's side of a real connection. Each stream is then seen
	// from its start. It is empty for a fragment, in which a section may be any part of a message.
	Sender string
	// MaxFieldSectionSize is the decoder's SETTINGS_MAX_FIELD_SECTION_SIZE, or nil.
	MaxFieldSectionSize *uint64
	// Closures are the endpoints' own words on why the connection ended, at most one from each.
	Closures []Closure
}

// A Closure is a CONNECTION_CLOSE frame.
type Closure struct {
	ByDecoder bool // whether it is from the endpoint that decodes this direction
	Transport bool // whether Code is one of QUIC, and not of HTTP/3
	Code      uint64
	Reason    string
	Packet    int // as in a Chunk
}

// Assumed marks the settings that nobody stated.
type Assumed struct {
	MaxCapacity, MaxBlocked bool
	// Inserts is about how many the encoder is taken to have made before sections
	// that come without their encoder stream, and whose counts have wrapped.
	Inserts qpack.Count
}

// Feedback says what the encoder heard from the decoder.
type Feedback uint8

// The kinds of feedback.
const (
	// FeedbackRecorded is what the decoder stream's chunks say. Without any such
	// chunk or departure, acknowledgments are unknown.
	FeedbackRecorded Feedback = iota
	// FeedbackImmediate acknowledges everything after each chunk, without steps.
	FeedbackImmediate
	// FeedbackNone means that nothing was ever acknowledged.
	FeedbackNone
)

// An Action is what happens in a Chunk or a Step.
type Action uint8

// The actions.
const (
	Arrive Action = iota // the receiver reads Data
	Depart               // the sender writes Data
	Reset                // the decoder abandons Stream, and what is on its way there
	Open                 // the encoder or decoder stream is opened
	Close                // the encoder or decoder stream is closed
	// Gap says that from here on the input lacks, or may lack, what was sent on a stream. What a gap could explain is
	// no fault. Later chunks of an encoder or decoder stream with a gap are not read.
	Gap
	// Announce is the earliest moment at which the encoder can have had the decoder's SETTINGS. Without such a
	// chunk it has them from the start. It makes no step.
	Announce
)

// A Chunk is one whole field section, or any run of the encoder or decoder stream.
type Chunk struct {
	Action  Action
	Channel qpack.Channel
	Stream  qpack.StreamID // of a field section
	Data    []byte
	// Cut marks a section whose end is missing. It is shown as far as it goes,
	// and never decoded.
	Cut bool
	// Missing is, for a gap in the encoder stream, how many bytes the stream is known or estimated to have from there on.
	Missing uint64

	Time   time.Duration // since the start, where known
	Packet int           // number in a capture, from 1; 0 if there is none

	// Reasons are the encoder's, one for each instruction in Data.
	Reasons []string
	// Draining is the encoder's draining index once the chunk has departed.
	Draining qpack.Absolute
	// Required is the count that a departing section was meant to have, or 0 if
	// its bytes are to say. After an illegal reference they wrap to another.
	Required qpack.Count
}

// has reports whether any chunk satisfies match.
func (c *Conversation) has(match func(*Chunk) bool) bool {
	for i := range c.Chunks {
		if match(&c.Chunks[i]) {
			return true
		}
	}
	return false
}
