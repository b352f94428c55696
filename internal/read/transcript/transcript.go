// Package transcript reads and writes the text form of a conversation.
// docs/reference/formats.md describes it.
package transcript

import (
	"cmp"
	"fmt"
	"strconv"
	"strings"

	"github.com/qpacklab/qpacklab/internal/preempt"
	"github.com/qpacklab/qpacklab/internal/read/origin"
	"github.com/qpacklab/qpacklab/qpack"
	"github.com/qpacklab/qpacklab/qpack/trace"
)

// Version is the newest version of the format. A text without a version line is
// version 1, and so is one that [Format] can write without the lines that version 2 adds.
const Version = 2

// Stated holds the settings that the user or the input gave. The others are nil.
type Stated struct {
	Dialect                 *qpack.Dialect
	MaxCapacity, MaxBlocked *uint64
}

// Or returns s, with those of other for the settings that it lacks.
func (s Stated) Or(other Stated) Stated {
	return Stated{cmp.Or(s.Dialect, other.Dialect), cmp.Or(s.MaxCapacity, other.MaxCapacity), cmp.Or(s.MaxBlocked, other.MaxBlocked)}
}

// DialectOrDefault returns the stated dialect, or else RFC 9204.
func (s Stated) DialectOrDefault() qpack.Dialect { return *cmp.Or(s.Dialect, new(qpack.RFC9204)) }

// A Transcript is what a text says, before missing settings are guessed.
type Transcript struct {
	Stated
	Remembered *qpack.Settings
	Feedback   trace.Feedback
	Chunks     []trace.Chunk

	// These are as in a [trace.Conversation].
	Sender              *string
	MaxFieldSectionSize *uint64
	Closures            []trace.Closure

	// Sources has the data of each chunk, with its place in the text.
	Sources []origin.Bytes
	// Form completes the sentence "Read as …".
	Form string
	// Unlabelled is whether the first chunk came before any label. That chunk is then assumed to be a section on
	// stream 0.
	Unlabelled bool
	// Guess is set if some digits may as well stand for other bytes.
	Guess bool
	// Notes are whole sentences on what was skipped or guessed.
	Notes []string
}

var feedbackNames = map[trace.Feedback]string{trace.FeedbackImmediate: "immediate", trace.FeedbackNone: "none"}

// Format writes the arrivals of c. Assumed settings stay unstated.
func Format(c *trace.Conversation) string {
	var b strings.Builder
	version := 1
	if needsVersion2(c) {
		version = 2
	}
	fmt.Fprintf(&b, "version %d\ndialect %s\n", version, c.Dialect)
	if c.Sender != "" {
		fmt.Fprintf(&b, "sender %s\n", c.Sender)
	}
	if !c.Assumed.MaxCapacity {
		fmt.Fprintf(&b, "max-capacity %d\n", c.Settings.MaxCapacity)
	}
	if !c.Assumed.MaxBlocked {
		fmt.Fprintf(&b, "max-blocked %d\n", c.Settings.MaxBlocked)
	}
	if c.MaxFieldSectionSize != nil {
		fmt.Fprintf(&b, "max-field-section-size %d\n", *c.MaxFieldSectionSize)
	}
	if c.Remembered != nil {
		fmt.Fprintf(&b, "remembered-capacity %d\n", c.Remembered.MaxCapacity)
	}
	if name := feedbackNames[c.Feedback]; name != "" {
		fmt.Fprintf(&b, "ack %s\n", name)
	}
	for i := range c.Chunks {
		preempt.Point()
		switch chunk := &c.Chunks[i]; chunk.Action {
		case trace.Arrive:
			fmt.Fprintf(&b, "%s: % x%s\n", Label(chunk), chunk.Data, map[bool]string{true: " ..."}[chunk.Cut])
		case trace.Reset:
			fmt.Fprintf(&b, "reset %d\n", chunk.Stream)
		case trace.Open:
			fmt.Fprintf(&b, "open %s\n", chunk.Channel)
		case trace.Close:
			fmt.Fprintf(&b, "close %s\n", chunk.Channel)
		case trace.Gap:
			b.WriteString(gapLine(chunk))
		case trace.Announce:
			b.WriteString("settings arrive\n")
		}
	}
	for _, end := range c.Closures {
		b.WriteString(closureLine(end))
	}
	return b.String()
}

// Label names the stream of a chunk: "stream 4", "encoder" or "decoder".
func Label(c *trace.Chunk) string {
	if c.Channel == qpack.FieldSection {
		return "stream " + strconv.FormatUint(uint64(c.Stream), 10)
	}
	return c.Channel.String()
}
