// Package reading holds what the reader is asked, and what it answers: the user's [Options], and a [Reading].
package reading

import (
	"slices"

	"github.com/qpacklab/qpacklab/internal/read/assume"
	"github.com/qpacklab/qpacklab/internal/read/paste"
	"github.com/qpacklab/qpacklab/internal/read/transcript"
	"github.com/qpacklab/qpacklab/qpack"
	"github.com/qpacklab/qpacklab/qpack/trace"
)

// Options are the user's overrides. They win over what the input says, and that wins over a guess.
type Options struct {
	transcript.Stated
	// As says which channel unlabelled bytes are from, and Content exactly what they are.
	As      *qpack.Channel
	Content Content
	// Notation says how the input is written.
	Notation paste.Notation
	// Selection, unless it is empty, is the only part of the text that is read. Places still count from the start
	// of the whole text.
	Selection Span
	// Direction chooses among [Reading.Directions], from 1. Of fields to encode, such as a HAR's, 2 chooses the responses.
	Direction int
}

// NamesContent reports whether the user has said what unlabelled bytes are.
func (o Options) NamesContent() bool { return o.As != nil || o.Content != "" }

// Allows reports whether unlabelled bytes may be taken for a content.
func (o Options) Allows(c Content) bool {
	if o.Content != "" {
		return c == o.Content
	}
	return o.As == nil || c.isOf(*o.As)
}

// A Reading is a conversation, and how the input was taken.
type Reading struct {
	Conversation *trace.Conversation
	// Form completes the sentence "Read as …".
	Form string
	// Sender is "client" or "server", for one direction of a capture.
	Sender string
	// Connection is the number of that direction's connection, from 1.
	Connection int
	// Notes are whole sentences on what was skipped, guessed or missing.
	Notes []string
	// Others are the other plausible readings, the likeliest first.
	Others []Other
	// Encoded is set when the input was fields, and the bytes are our encoder's.
	Encoded bool
	// Framed is set when the input held HTTP/3 frames, if only ones without QPACK.
	Framed bool
	// Directions has a reading of each direction of each connection, if a paste holds more than one. This reading is
	// then a copy of one of them, or else Merged: all of them together, which is possible without dynamic tables.
	Directions []*Reading
	Merged     bool
	// Guess is set when nothing shows that the bytes are QPACK and were read rightly. A fault then blames nobody.
	Guess bool
	// Partial is set when the text has bytes that were left out, or that could not be read.
	Partial bool
	// Evidence names what speaks for this reading, in phrases that complete "It was read so because …".
	Evidence []string

	// Text is the input as text, with \n line ends and no byte-order mark. Spans are places in it.
	Text   string
	source source
}

// Of makes a reading of a transcript, under the user's settings. fromStart says that the input claims to begin where its
// connection does.
func Of(t transcript.Transcript, options Options, fromStart bool) *Reading {
	t.Stated = options.Or(t.Stated)
	c, note := assume.Conversation(&t, fromStart)
	return &Reading{Conversation: c, Form: t.Form, Guess: t.Guess, Notes: WithNotes(t.Notes, note), source: source{chunks: t.Sources, taken: t.Sources}}
}

// Empty reports whether there is nothing to show. r may be nil.
func (r *Reading) Empty() bool { return r == nil || len(r.Conversation.Chunks) == 0 && !r.Framed }

// An Other is a reading that the user may choose instead.
type Other struct {
	// Form completes the sentence "Read as …".
	Form string
	// Options are those that give it, and Flags the ones that they add. A direction without a known sender has no flags.
	Options Options
	Flags   string
}

// WithNotes returns notes with the sentences that are new and not empty, and leaves notes unchanged. It stops at a
// number that keeps the notes on a long log short.
func WithNotes(notes []string, sentences ...string) []string {
	const most = 20
	for _, sentence := range sentences {
		if sentence != "" && len(notes) < most && !slices.Contains(notes, sentence) {
			notes = append(slices.Clip(notes), sentence)
		}
	}
	return notes
}
