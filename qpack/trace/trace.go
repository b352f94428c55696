package trace

import (
	"errors"
	"math"

	"github.com/qpacklab/qpacklab/qpack"
)

// The limits of a trace.
const (
	MaxSteps = 1_000_000
	// MaxFieldBytes bounds the names and values of all steps together: a run of
	// one-byte references to a huge entry multiplies.
	MaxFieldBytes = 256 << 20
)

// The errors with which [Run] stops at a limit.
var (
	ErrTooManySteps = errors.New("the input is past the step limit of 1,000,000 instructions")
	ErrTooLarge     = errors.New("the input decodes to more than the output limit of 256 MiB")
)

// Never stands for the step of something that does not happen.
const Never = math.MaxInt

// Status is how a conversation ends.
type Status string

// The statuses. The first that applies wins.
const (
	Invalid    Status = "invalid"    // the bytes break QPACK
	Blocked    Status = "blocked"    // a section still waits
	Incomplete Status = "incomplete" // a stream ends inside an instruction
	OK         Status = "ok"
)

// A Trace is a conversation, run. It is not changed afterwards.
type Trace struct {
	*Conversation
	Status Status
	// Fault is the first step that broke a rule, when the status is Invalid.
	Fault *Step

	Steps []*Step
	// Entries are all that the encoder stream inserts, by absolute index.
	Entries []Entry
	// Sections are all sections, in the order in which they were first seen.
	Sections []*Section
	// Decoded are the wholly decoded sections, in the order in which they finished.
	Decoded []*Section
	// Gaps are the steps whose action is Gap.
	Gaps []*Step

	// DeparturesKnown is whether the encoder's side is recorded, not inferred.
	DeparturesKnown bool
	// FeedbackKnown is whether the input shows what was acknowledged. If not,
	// Known Received Counts, holds and streams at risk are unknown.
	FeedbackKnown bool

	start        Counts
	flights      []*Flight
	feedbackLost int // the first step at which a gap hides what was acknowledged, or Never
}

// FeedbackKnownAt is FeedbackKnown for one step: a gap makes acknowledgments unknown from some step on.
func (t *Trace) FeedbackKnownAt(step int) bool { return t.FeedbackKnown && step < t.feedbackLost }

// Counts is the part of the state of both ends that every step stores.
type Counts struct {
	Encoder, Decoder   qpack.TableState
	KnownReceivedCount qpack.Count
	Draining           qpack.Absolute // the encoder's draining index, or 0
	StreamsAtRisk      int            // at the encoder
	BlockedStreams     int            // at the decoder
}

// A Step is one instruction read or sent, or one change in a stream's state.
//
// A section departs in one step, which carries its prefix. Decoder instructions
// depart without a step.
type Step struct {
	qpack.Event
	Counts // after the step

	Index  int
	Action Action
	Chunk  *Chunk // that caused the step; nil once the input has ended
	// ChunkIndex is the position of Chunk in Conversation.Chunks, or their number if Chunk is nil.
	ChunkIndex int
	// Preview is set on the lines of a section that is cut off, or still blocked
	// when the input ends. The decoder has not read them.
	Preview bool
	Reason  string // why the encoder chose this, where known

	Section  *Section   // that the step belongs to
	Released []*Section // whose references the encoder let go in this step
}

// An Entry is one insert.
type Entry struct {
	qpack.Field
	Uses []*Section // that refer to it, in the order of Trace.Sections
}

// A Section is one field section and its life, as step numbers or [Never].
type Section struct {
	Stream qpack.StreamID
	Data   []byte
	Prefix qpack.Prefix
	// References are the entries that it holds until it is released, ascending.
	References []qpack.Absolute
	// Reasons are the encoder's: for the prefix, then for each line.
	Reasons []string
	// SentLines are the kinds of its field lines. They are recorded only if its departure is.
	SentLines []qpack.Kind
	// Steps are those that read its bytes: the prefix, then each line.
	Steps []*Step
	// Fields is what the Decoder returned, once it is wholly decoded.
	Fields []qpack.Field

	Sent      int
	Arrived   int
	Blocked   int
	Unblocked int
	Ended     int // its last line, its fault, or the reset of its stream
	Released  int // by an acknowledgment or a cancellation
	Abandoned bool

	inserts qpack.Count // against which its prefix was read
}

// WasBlocked reports whether the section had to wait.
func (s *Section) WasBlocked() bool { return s.Blocked != Never }

// WaitsAt reports whether the section is blocked after a step.
func (s *Section) WaitsAt(step int) bool {
	return s.Blocked <= step && step < min(s.Unblocked, s.Ended)
}

// HoldsAt reports whether the encoder counts the section's references after a step.
func (s *Section) HoldsAt(step int) bool {
	return s.Prefix.RequiredInsertCount > 0 && s.Sent <= step && step < s.Released
}

// A Flight is an encoder or decoder instruction between its two ends.
type Flight struct {
	*qpack.Event
	Entry         qpack.Absolute // that it inserts, if it does
	Sent, Arrived int
	ChunkIndex    int // in Conversation.Chunks, of the chunk during which it was sent
}

// Flights returns every instruction that was ever between the two ends, in the order of sending.
func (t *Trace) Flights() []*Flight { return t.flights }
