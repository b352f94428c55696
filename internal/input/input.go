// Package input is the one reader behind the page's paste box and the decode
// command: it turns whatever a user brings into a conversation.
package input

import (
	"cmp"
	"errors"
	"fmt"

	"github.com/qpacklab/qpacklab/internal/textfile"
	"github.com/qpacklab/qpacklab/internal/transcript"
	"github.com/qpacklab/qpacklab/qpack"
	"github.com/qpacklab/qpacklab/qpack/trace"
)

// MaxSize is the largest paste or file that Read takes, in bytes.
const MaxSize = 32 << 20

// ErrTooLarge refuses input past MaxSize.
var ErrTooLarge = errors.New("the input is past the size limit of 32 MiB")

// Options are the user's overrides. They win over what the input says, and that
// wins over a guess.
type Options struct {
	transcript.Stated
	// As says what unlabelled bytes are.
	As *qpack.Channel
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
}

// Read reads data, which came from a file of this name if name is not empty.
// Beside an error it may return a Reading of what came before the fault.
func Read(name string, data []byte, options Options) (*Reading, error) {
	_ = name
	if len(data) > MaxSize {
		return nil, ErrTooLarge
	}
	t, err := transcript.Parse(textfile.Decode(data))
	if options.As != nil && len(t.Chunks) == 1 {
		t.Chunks[0].Channel = *options.As
	}
	form := "a transcript of 1 chunk"
	if len(t.Chunks) != 1 {
		form = fmt.Sprintf("a transcript of %d chunks", len(t.Chunks))
	}
	return &Reading{Conversation: conversation(t, options.Stated), Form: form}, err
}

// The settings taken when nobody states any: those most used in examples.
const (
	assumedCapacity = 4096
	assumedBlocked  = 100
)

// conversation settles each setting: the override, else the input's, else a guess.
func conversation(t *transcript.Transcript, override transcript.Stated) *trace.Conversation {
	c := &trace.Conversation{Remembered: t.Remembered, Feedback: t.Feedback, Chunks: t.Chunks}
	c.Dialect = *cmp.Or(override.Dialect, t.Dialect, new(qpack.RFC9204))
	capacity, blocked := cmp.Or(override.MaxCapacity, t.MaxCapacity), cmp.Or(override.MaxBlocked, t.MaxBlocked)
	c.Assumed = trace.Assumed{MaxCapacity: capacity == nil, MaxBlocked: blocked == nil}
	c.Settings = qpack.Settings{
		MaxCapacity: *cmp.Or(capacity, new(uint64(assumedCapacity))),
		MaxBlocked:  *cmp.Or(blocked, new(uint64(assumedBlocked))),
	}
	return c
}
