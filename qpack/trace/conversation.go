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
