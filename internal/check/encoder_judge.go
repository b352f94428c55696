package check

import (
	"fmt"
	"slices"
	"strings"

	"github.com/qpacklab/qpacklab/internal/analyze/audit"
	"github.com/qpacklab/qpacklab/internal/check/adapter"
	"github.com/qpacklab/qpacklab/internal/explain"
	"github.com/qpacklab/qpacklab/qpack"
	"github.com/qpacklab/qpacklab/qpack/trace"
)

// An encoder is judged in its own order of events: a section counts as unacknowledged from when it is written, and
// feedback only from when it is read. If no entry is evicted too early and the blocked limit is kept in that order,
// then every order of arrival decodes to the same fields (RFC 9204, 2.1.1 and 2.1.2), so none has to be tried.

// A verdict collects findings, and keeps the one that came in the earliest chunk.
type verdict struct {
	first *finding
	chunk int
}

func (v *verdict) add(chunk int, f *finding) {
	if f != nil && (v.first == nil || chunk < v.chunk) {
		v.first, v.chunk = f, chunk
	}
}

func (e *encoderPlay) judge() outcome {
	t := traceOf(asSent(e.settings, e.chunks))
	result, v := outcome{bytes: e.bytes}, &verdict{}
	e.judgeBytes(t, v)
	e.judgeFields(t, v)
	e.judgeSecrets(t, v)
	for _, w := range audit.Run(t) {
		v.add(w.Step.ChunkIndex, fromWarning(w))
		if w.Kind == audit.OverlongInteger {
			result.remarks = append(result.remarks,
				"It writes integers that are longer than their value needs. A decoder may refuse them (§7.4).")
		}
	}
	if v.first == nil {
		e.judgeEnd(t, v, &result)
	}
	if v.first == nil {
		return result
	}
	result.finding, result.played = v.first, e.move
	if v.chunk < len(e.chunks) {
		result.played = e.moveOf[v.chunk] + 1
	}
	v.first.conversation = asSent(e.settings, e.chunks[:min(v.chunk+1, len(e.chunks))])
	return result
}

// asSent returns a conversation in which the encoder has had no feedback but that of the chunks.
func asSent(settings qpack.Settings, chunks []trace.Chunk) *trace.Conversation {
	c := &trace.Conversation{Settings: settings, Chunks: chunks}
	hasFeedback := slices.ContainsFunc(chunks, func(c trace.Chunk) bool { return c.Channel == qpack.DecoderStream })
	if settings.MaxCapacity > 0 && !hasFeedback {
		c.Feedback = trace.FeedbackNone
	}
	return c
}

func (e *encoderPlay) judgeBytes(t *trace.Trace, v *verdict) {
	fault := t.Fault
	if fault == nil || fault.Channel == qpack.DecoderStream {
		return
	}
	f := &finding{symptom: IllegalBytes, broken: fault.Err, expected: "Instructions that a decoder can follow.",
		step: fault.Index}
	if f.got = faultText(fault.Err); fault.Section != nil {
		f.expected = fieldsText(fault.Stream, e.inputs[slices.Index(t.Sections, fault.Section)], len(fault.Section.Steps)-2)
	}
	if fault.Err.Rule == qpack.RuleBlockedLimit {
		f.symptom, f.broken = MissingInserts, nil // All that was written has arrived, and still the section waits.
	}
	v.add(fault.ChunkIndex, f)
}

func (e *encoderPlay) judgeFields(t *trace.Trace, v *verdict) {
	for n, s := range t.Sections {
		if s.Ended == trace.Never || s.Abandoned || t.Steps[s.Ended].Err != nil {
			continue
		}
		want, got, symptom := crumbs(e.inputs[n]), crumbs(s.Fields), WrongFields
		i := firstDifference(want, got)
		for j := 0; i < 0 && j < len(want); j++ {
			if want[j].NeverIndexed && !got[j].NeverIndexed {
				i, symptom = j, LosesNBit
			}
		}
		if i >= 0 {
			v.add(t.Steps[s.Ended].ChunkIndex, &finding{
				symptom: symptom, expected: fieldsText(s.Stream, want, i), got: fieldsText(s.Stream, got, i),
				step: stepOfLine(s, i).Index,
			})
			return
		}
	}
}

// crumbs splits cookies into their pairs, which an encoder is free to do (RFC 9114, 4.2.1).
func crumbs(fields []qpack.Field) (split []qpack.Field) {
	for _, f := range fields {
		if f.Name != "cookie" {
			split = append(split, f)
			continue
		}
		for f.Value = range strings.SplitSeq(f.Value, "; ") {
			split = append(split, f)
		}
	}
	return split
}

// judgeSecrets looks for an entry that the encoder has only ever been given as never-indexed. An entry without a value
// serves for its name, and gives nothing away.
func (e *encoderPlay) judgeSecrets(t *trace.Trace, v *verdict) {
	given := map[qpack.Field]bool{}
	for _, fields := range e.inputs {
		for _, f := range slices.Concat(fields, crumbs(fields)) {
			given[f] = true
		}
	}
	for _, s := range t.Steps {
		secret := qpack.Field{Name: s.Field.Name, Value: s.Field.Value, NeverIndexed: true}
		if s.Kind.Inserts() && s.Err == nil && secret.Value != "" && given[secret] && !given[s.Field] {
			v.add(s.ChunkIndex, &finding{
				symptom:  InsertsSecret,
				expected: "No entry for " + explain.FieldText(secret, 60) + ", which was given as never-indexed.",
				got:      "It is inserted as " + explain.Entry(t.Dialect, qpack.Absolute(s.Encoder.InsertCount-1)) + ".",
				step:     s.Index,
			})
			return
		}
	}
}

// fromWarning returns the finding for a warning that is a broken rule when the encoder's side is known.
func fromWarning(w audit.Warning) *finding {
	f := &finding{got: w.Text, step: w.Step.Index}
	switch w.Kind {
	case audit.EvictedHeld:
		f.symptom, f.expected = EvictsHeld, "No instruction that needs this entry's room. A literal always works."
	case audit.EvictedUnacknowledged:
		f.symptom, f.expected = EvictsUnacknowledged, "No instruction that needs this entry's room. A literal always works."
	case audit.TooManyAtRisk:
		f.symptom, f.expected = TooManyAtRisk, "A section that uses only acknowledged entries. A literal always works."
	case audit.CountTooLarge:
		f.symptom, f.expected = CountTooLarge, "The lowest Required Insert Count that covers the lines."
	case audit.NoTableAllowed:
		f.symptom, f.expected = NoTableAllowed, "Nothing on the encoder stream."
	default:
		return nil
	}
	return f
}

// judgeEnd judges how the connection ended, once all that the encoder wrote has been found right.
func (e *encoderPlay) judgeEnd(t *trace.Trace, v *verdict, result *outcome) {
	expected := "No error."
	if e.last.Op == adapter.Encode {
		expected = fieldsText(e.last.Stream, e.last.Fields, 0)
	}
	if t.Fault != nil {
		expected = faultText(t.Fault.Err)
	}
	switch end := len(e.chunks); {
	case e.err != nil:
		*result = troubled(e.err, nil, expected)
		v.add(end, result.finding)
	case e.heldBack:
	case t.Fault != nil && e.refusal == "":
		v.add(t.Fault.ChunkIndex, &finding{symptom: AcceptsIllegal, broken: t.Fault.Err, expected: expected,
			got: "No error.", step: lastStep})
	case t.Fault != nil:
		v.add(t.Fault.ChunkIndex, codeMismatch(e.refusal, qpack.DecoderStreamError, expected))
	case e.refusal != "":
		why := e.excuseForFields(e.refusal, e.last.Fields)
		if e.last.Op == adapter.Encode && len(e.last.Fields) == 0 {
			why = noFields
		}
		if why != noExcuse {
			result.remarks, result.bytes = append(result.remarks, why.remark()), 0
			return
		}
		if v.add(end, refused(e.refusal, expected)); e.last.Op == adapter.DecoderStream {
			v.first.symptom = RefusesFeedback
		}
	case !e.ended && e.owesInstructions():
		f := &finding{symptom: MissingInserts, expected: "Whole instructions, and every insert that a section needs.",
			step: lastStep}
		f.got = fmt.Sprintf("After %s, %s.", explain.Count(lastProds, "more request"), explain.Outcome(t))
		v.add(max(0, end-lastProds-1), f)
	}
}
