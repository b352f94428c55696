package report

import (
	"fmt"
	"slices"
	"strings"

	"github.com/qpacklab/qpacklab/internal/analyze/audit"
	"github.com/qpacklab/qpacklab/internal/analyze/diagnose"
	"github.com/qpacklab/qpacklab/internal/explain"
	"github.com/qpacklab/qpacklab/qpack"
	"github.com/qpacklab/qpacklab/qpack/trace"
)

// Hint says where to find what a blocked paste lacks. It is empty if nothing is missing.
func Hint(t *trace.Trace) string {
	if t.Status != trace.Blocked || t.Sender != "" || explain.AfterMissingInserts(t, len(t.Steps)) ||
		!slices.ContainsFunc(t.Steps, func(s *trace.Step) bool { return s.Preview && s.Reference.Missing }) {
		return ""
	}
	return fmt.Sprintf("The missing entries are on the sender's encoder stream: the unidirectional stream that starts with the byte %02x, "+
		"often stream 6 of a client or 7 of a server. Add all that follows that byte on a line “encoder: …”.", t.Dialect.Profile().EncoderStreamType)
}

// Blame says who is at fault in a report whose trace has a fault. It blames nobody if the reading was a guess.
func Blame(r Report) string {
	if r.Guess {
		return "This may not be QPACK, or I may have misread it. Check the bytes that were taken before you blame either side."
	}
	fault := r.Trace.Fault
	blame := diagnose.Blame(fault.Err, r.Trace.Sender)
	if fault.Chunk != nil && fault.Chunk.Packet > 0 {
		return fmt.Sprintf("%s, in packet %d.", strings.TrimSuffix(blame, "."), fault.Chunk.Packet)
	}
	return blame
}

// Assumption says that a trace's fault depends on a setting that nobody stated, if it does.
func Assumption(t *trace.Trace) string {
	if t.Fault == nil {
		return ""
	}
	switch rule := t.Fault.Err.Rule; {
	case t.Assumed.MaxBlocked && rule == qpack.RuleBlockedLimit:
		return fmt.Sprintf("This depends on the limit of %d blocked streams, which was assumed.", t.Settings.MaxBlocked)
	case t.Assumed.MaxCapacity && (rule == qpack.RuleCapacity || rule == qpack.RuleRequiredCount || rule == qpack.RuleEvictedEntry ||
		rule == qpack.RuleEntryTooLarge && t.Dialect.Profile().StartsAtMaximum):
		return fmt.Sprintf("This depends on the maximum capacity of %d, which was assumed.", t.Settings.MaxCapacity)
	}
	return ""
}

// WarningText is a warning's text, and how many more like it are not listed.
func WarningText(w audit.Warning) string {
	if w.More > 0 {
		return fmt.Sprintf("%s (And %d more of this kind.)", w.Text, w.More)
	}
	return w.Text
}

func (w *textWriter) warnings(r Report) {
	for _, warning := range r.Warnings {
		s := warning.Step
		w.line(fmt.Sprintf("%s: %s, byte %d. %s (%s)", w.paint(yellow, "warning"), explain.Place(s), s.Offset, WarningText(warning), warning.Citation))
	}
}

// diagnosis writes who is at fault, the likely causes and any hint.
func (w *textWriter) diagnosis(r Report) {
	t := r.Trace
	if t.Fault != nil {
		w.line("  " + Blame(r) + " " + Assumption(t))
	}
	for _, c := range r.Causes {
		text := "  " + w.paint(bold, "Likely cause:") + " " + c.Text
		if c.Flags != "" && r.Run == nil {
			text += " Run again with " + c.Flags
		}
		w.line(text)
	}
	if hint := Hint(t); hint != "" {
		w.line("  " + hint)
	}
	w.limits(t)
}
