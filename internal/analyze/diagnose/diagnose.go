// Package diagnose says who is at fault in a trace, and why, if that can be shown:
// each cause that it names has been tested by decoding again with that one thing
// changed. docs/reference/diagnosis.md lists the causes.
package diagnose

import (
	"slices"

	"github.com/qpacklab/qpacklab/internal/explain"
	"github.com/qpacklab/qpacklab/internal/preempt"
	"github.com/qpacklab/qpacklab/internal/read/transcript"
	"github.com/qpacklab/qpacklab/qpack"
	"github.com/qpacklab/qpacklab/qpack/trace"
)

// A Side is the end that broke a rule.
type Side string

// The sides.
const (
	Encoder Side = "encoder"
	Decoder Side = "decoder"
	Neither Side = "neither" // the bytes are legal, but past a limit of ours
	Unknown Side = "unknown" // the reading of the input was a guess
)

// SideOf returns who caused a fault: whoever wrote the stream that it is on.
func SideOf(e *qpack.Error) Side {
	switch {
	case e.Rule == qpack.RuleLimit:
		return Neither
	case e.Channel == qpack.DecoderStream:
		return Decoder
	}
	return Encoder
}

// Blame is a sentence on the side at fault. sender is the endpoint whose encoder
// this is, or empty.
func Blame(e *qpack.Error, sender string) string {
	side := SideOf(e)
	if side == Neither {
		return "Neither side is at fault: the bytes are past a limit of this decoder."
	}
	if side == Decoder {
		sender = map[string]string{"client": "server", "server": "client"}[sender]
	}
	if sender != "" {
		return "The " + sender + "'s " + string(side) + " is at fault."
	}
	return "The " + string(side) + " is at fault."
}

// A Kind is a kind of cause. Its value is its name in JSON.
type Kind string

// The kinds.
const (
	OtherDialect           Kind = "dialect"
	OtherCapacity          Kind = "max-capacity"
	MoreBlocked            Kind = "max-blocked"
	NoSetCapacity          Kind = "missing-set-capacity"
	IndexOffByOne          Kind = "index-off-by-one"
	CountOffByOne          Kind = "count-off-by-one"
	BaseOffByOne           Kind = "base-off-by-one"
	WrongTable             Kind = "wrong-table"
	NotHuffman             Kind = "not-huffman"
	StillFramed            Kind = "framing"
	CountedTwice           Kind = "increment-counts-twice"
	NeedlessAcknowledgment Kind = "needless-acknowledgment"
)

// A Cause is a likely reason for a fault, together with the change that removes the fault.
type Cause struct {
	Kind Kind
	// Text is whole sentences, and ends with the change and its result. Action is the change in a few words, for a button.
	Text, Action string
	// Fixed is the conversation with the change, and Whole whether it has no fault left.
	Fixed *trace.Conversation
	Whole bool
	// If the change is one of settings, Settings holds it and Flags gives it as command-line flags.
	Settings transcript.Stated
	Flags    string
}

// Causes returns the likely causes of a trace's fault, or of its never being
// unblocked; the likeliest first. It decodes again a bounded number of times.
func Causes(t *trace.Trace) []Cause {
	d := &diagnoser{Trace: t}
	switch {
	case t.Status == trace.Blocked && len(t.Entries) > 0:
		d.tryCurrentCapacity()
	case t.Status == trace.Invalid && t.Fault.Err.Rule != qpack.RuleLimit:
		d.err = t.Fault.Err
		d.tryWithoutFraming()
		// Acknowledgments are implied only in Offline Interop files, most of which
		// were made for a draft.
		if t.Feedback != trace.FeedbackRecorded {
			d.tryDialects()
		}
		d.tryAddingSetCapacity()
		d.tryMaxCapacities()
		d.tryMaxBlocked()
		if t.Feedback == trace.FeedbackRecorded {
			d.tryDialects()
		}
		d.tryOffByOne()
		d.tryFlippedBits()
		d.tryLessFeedback()
	}
	// If one cause removes every fault, those that remove only the first are coincidences.
	if slices.ContainsFunc(d.causes, func(c Cause) bool { return c.Whole }) {
		return slices.DeleteFunc(d.causes, func(c Cause) bool { return !c.Whole })
	}
	return d.causes
}

// A diagnoser collects the causes of one trace's fault.
type diagnoser struct {
	*trace.Trace
	err    *qpack.Error // nil if the trace is only blocked
	causes []Cause
}

// try decodes the changed conversation, and keeps the cause if the change helps. A change of settings must remove
// every fault. A change of bytes need only remove the current one.
func (d *diagnoser) try(c Cause) bool {
	again, err := trace.RunWatched(c.Fixed, func(*trace.Trace) { preempt.Point() })
	if err != nil {
		return false
	}
	c.Whole = again.Fault == nil
	switch {
	case d.err == nil && again.Status != trace.OK:
		return false
	case !c.Whole && (c.Flags != "" || !d.passesFault(again)):
		return false
	case c.Whole && again.Status == trace.Blocked && len(again.Entries) > 0 && d.Fault.Section != nil && d.err.Rule != qpack.RuleBlockedLimit && !d.sectionDecodes(again):
		return false // The fault has only turned into a stream that stays blocked.
	}
	c.Text += " " + c.Action + ", and "
	switch {
	case !c.Whole:
		c.Text += "decoding goes on, to another fault at " + again.Fault.Err.Place() + "."
	case again.Status == trace.OK:
		c.Text += "everything decodes."
	default:
		c.Text += "no fault is left: " + explain.Outcome(again) + "."
	}
	d.causes = append(d.causes, c)
	return true
}

// passesFault reports whether another trace gets past the section at fault, or past the next instruction.
func (d *diagnoser) passesFault(again *trace.Trace) bool {
	if d.Fault.Section != nil {
		return d.sectionDecodes(again)
	}
	return again.Fault.Index > d.Fault.Index+1
}

// sectionDecodes reports whether the section at fault is decoded in another trace.
func (d *diagnoser) sectionDecodes(again *trace.Trace) bool {
	for i, s := range d.Sections {
		if s == d.Fault.Section && i < len(again.Sections) {
			s = again.Sections[i]
			return s.Ended != trace.Never && !s.Abandoned && again.Steps[min(s.Ended, len(again.Steps)-1)].Err == nil
		}
	}
	return false
}
