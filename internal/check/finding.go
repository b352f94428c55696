package check

import (
	"errors"
	"fmt"
	"strings"

	"github.com/qpacklab/qpacklab/internal/check/adapter"
	"github.com/qpacklab/qpacklab/internal/explain"
	"github.com/qpacklab/qpacklab/qpack"
	"github.com/qpacklab/qpacklab/qpack/trace"
)

// A finding is one conversation that went wrong.
type finding struct {
	symptom Symptom
	// broken is the fault in the bytes, whichever side wrote them, or nil.
	broken *qpack.Error
	// expected and got are printable, and may have several lines.
	expected, got string
	// hint is a likely mistake that this very conversation points to, or empty.
	hint string
	// refusal is the text of the codec's error, if it gave one.
	refusal string

	// conversation ends with the chunk that went wrong, and step is the place in its trace, or lastStep.
	conversation *trace.Conversation
	step         int
	// reordered is set if the chunks are in an order of arrival that shows the harm, not in that of sending.
	reordered bool
}

const lastStep = -1

// An outcome is how one connection went. It passed if it has no finding and no error, and was not declined.
type outcome struct {
	finding *finding
	// err is a fault of the adapter and not of its codec, or the end of the context.
	err error
	// declined is set if the decoder does not offer the connection's settings.
	declined bool
	remarks  []string
	// played is how many chunks or moves of the trial were needed for the finding.
	played int
	bytes  int // that an encoder wrote
}

// troubled returns the outcome of a request that got no answer.
func troubled(err error, conversation *trace.Conversation, expected string) outcome {
	trouble, ok := errors.AsType[*adapter.Trouble](err)
	if !ok || trouble.Kind > adapter.Hung {
		return outcome{err: err}
	}
	f := &finding{symptom: Crashes, expected: expected, got: "The adapter " + trouble.Message + ".",
		conversation: conversation, step: lastStep}
	if trouble.Kind == adapter.Hung {
		f.symptom = Hangs
	}
	return outcome{finding: f}
}

// refused returns the finding for an error that nothing excuses.
func refused(text, expected string) *finding {
	return &finding{symptom: RefusesLegal, expected: expected, got: errorText(text), refusal: text, step: lastStep}
}

// codeMismatch returns a finding if an error's text names codes of RFC 9204, but not the right one.
func codeMismatch(text string, right qpack.Code, expected string) *finding {
	names := func(c qpack.Code) bool {
		return strings.Contains(strings.ToUpper(text), strings.TrimPrefix(c.Name(qpack.RFC9204), "QPACK_"))
	}
	if names(right) || !names(qpack.DecompressionFailed) && !names(qpack.EncoderStreamError) &&
		!names(qpack.DecoderStreamError) {
		return nil
	}
	return &finding{symptom: WrongCode, expected: expected, got: errorText(text), step: lastStep}
}

func errorText(text string) string { return "An error: " + explain.Clip(text, 200) }

func faultText(e *qpack.Error) string {
	return fmt.Sprintf("%s, because %s.", e.Code.Name(qpack.RFC9204), e.Detail)
}

// fieldsText lists a section's fields. Of a long one it lists those around the field at focus.
func fieldsText(stream qpack.StreamID, fields []qpack.Field, focus int) string {
	const shown, width = 6, 60
	text := fmt.Sprintf("Stream %d with %s", stream, explain.Count(len(fields), "field"))
	first := max(0, min(focus-shown/2, len(fields)-shown))
	if first > 0 {
		text += "\n  …"
	}
	for _, f := range fields[first:min(len(fields), first+shown)] {
		text += "\n  " + explain.FieldText(f, width)
		if len(f.Name) > width || len(f.Value) > width || strings.TrimSpace(f.Value) != f.Value {
			text += fmt.Sprintf(" (%d and %d bytes)", len(f.Name), len(f.Value))
		}
		if f.NeverIndexed {
			text += " (never indexed)"
		}
	}
	if first+shown < len(fields) {
		text += "\n  …"
	}
	return text
}

// firstDifference returns the first place at which two lists differ in a name or a value, or -1.
func firstDifference(a, b []qpack.Field) int {
	for i := range max(len(a), len(b)) {
		if i >= min(len(a), len(b)) || a[i].Name != b[i].Name || a[i].Value != b[i].Value {
			return i
		}
	}
	return -1
}

// stepOfLine returns the step that reads line i of a section, or else the section's last.
func stepOfLine(s *trace.Section, i int) *trace.Step { return s.Steps[min(i+1, len(s.Steps)-1)] }

// traceOf runs a conversation, whose settings are ours and whose size is within the limits of a trace.
func traceOf(c *trace.Conversation) *trace.Trace {
	t, _ := trace.Run(c)
	return t
}
