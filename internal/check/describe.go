package check

import (
	"cmp"
	"slices"
	"strings"

	"github.com/qpacklab/qpacklab/internal/analyze/diagnose"
	"github.com/qpacklab/qpacklab/internal/explain"
	"github.com/qpacklab/qpacklab/qpack"
	"github.com/qpacklab/qpacklab/qpack/trace"
)

// describe words a failing. What its case says is used where the failure is the one that the case looks for.
func describe(x *failing, suspects featureSet) *Failure {
	found := x.finding
	causes := diagnose.Causes(traceOf(found.conversation))
	found.witness()
	t, words := traceOf(found.conversation), symptoms[found.symptom]
	f := &Failure{
		Case: x.name, Symptom: found.symptom, Title: words.title,
		Rule: words.rule, Citation: qpack.Citation{Section: words.section}, Lesson: words.lesson, Mistake: words.mistake,
		Conversation: found.conversation, Step: found.step, Expected: found.expected, Got: found.got,
	}
	if f.Step == lastStep {
		f.Step = likeliestStep(t, suspects)
	}
	if found.reordered {
		f.Notes = append(f.Notes, "The encoder wrote these bytes in another order. The network may deliver them in this one.")
	}
	theirBytes := slices.Contains([]Symptom{IllegalBytes, IllegalFeedback, MissingInserts}, found.symptom)
	switch broken := found.broken; {
	case broken != nil:
		f.Rule, f.Citation = broken.Rule.Statement(), broken.Rule.Citation(qpack.RFC9204)
		f.Lesson = ruleAdvice[broken.Rule].lesson
		if theirBytes {
			f.Mistake = ruleAdvice[broken.Rule].written
		} else if found.symptom == AcceptsIllegal && broken.Rule == qpack.RuleIncrement {
			f.Mistake = "The bound may be off by one, or the Known Received Count too low: an acknowledgment never lowers it."
		}
	case f.Rule == "" && len(t.Steps) > 0:
		f.Rule = "A section decodes to the fields that it was made of, and only illegal bytes end a connection."
		f.Citation = t.Steps[f.Step].Kind.Citation(qpack.RFC9204)
	case f.Rule == "":
		f.Rule, f.Citation.Section = "A codec works with any settings, and an encoder with any fields.", "5"
	}
	if c := x.named; c != nil && (c.Citation == f.Citation || isAimedAt(x)) {
		f.Rule, f.Citation, f.Lesson, f.Mistake = c.Rule, c.Citation, c.Lesson, c.Mistake
	}
	if f.Mistake == "" && suspects != 0 {
		f.Mistake = whereToLook(t, f.Step, suspects)
	}
	// The diagnosis is of whoever wrote the bytes.
	if i := slices.IndexFunc(causes, mendsBytes); theirBytes && i >= 0 {
		found.hint = causes[i].Text
	}
	f.Mistake = strings.TrimSpace(found.hint + " " + f.Mistake)
	f.Lesson = cmp.Or(f.Lesson, lessonFor(t, f.Step))
	return f
}

// whereToLook names the suspect features. A long list is no help, so of many it names those of the step that fails.
func whereToLook(t *trace.Trace, step int, suspects featureSet) string {
	const few = 4
	place := "The shortest conversation that fails still has "
	if len(suspects.names()) > few && step < len(t.Steps) {
		if here := suspects & featuresOfStep(t, t.Steps[step]); here != 0 {
			place, suspects = "The step that fails has ", here
		}
	}
	return place + explain.List(suspects.names()) + ". Look there first."
}

// isAimedAt reports whether a case's connection is about what went wrong in it.
func isAimedAt(x *failing) bool {
	switch x.finding.symptom {
	case Crashes, Hangs:
		return true
	case AcceptsIllegal:
		return x.breaks == x.finding.broken.Rule.String()
	case RefusesLegal, WrongFields, MissingSection:
		return x.breaks == ""
	case RefusesFeedback, IllegalFeedback:
		return x.breaks == "" && (x.named.Lesson == "acknowledgments" || x.named.Lesson == "cancellation")
	}
	return false
}

// mendsBytes leaves out the causes that doubt the settings or the dialect, which are certain here.
func mendsBytes(c diagnose.Cause) bool { return c.Flags == "" }

// likeliestStep returns the last step that a chunk caused. A codec does not say where in a legal section it gave up,
// so of that it returns the first step with a suspect feature.
func likeliestStep(t *trace.Trace, suspects featureSet) int {
	step := len(t.Steps) - 1
	for step > 0 && t.Steps[step].Preview {
		step--
	}
	if step < 0 || t.Fault != nil || t.Steps[step].Section == nil {
		return max(step, 0)
	}
	for _, s := range t.Steps[step].Section.Steps {
		if s.Index < step && featuresOfStep(t, s)&suspects != 0 {
			return s.Index
		}
	}
	return step
}

// lessonFor returns the lesson on a step of a conversation that no case has given one.
func lessonFor(t *trace.Trace, step int) string {
	if step >= len(t.Steps) {
		return "static-table"
	}
	switch s := t.Steps[step]; {
	case s.Channel == qpack.DecoderStream:
		return "acknowledgments"
	case s.Section != nil && s.Section.WasBlocked():
		return "blocked-streams"
	case s.Decoder.Oldest > 0:
		return "eviction"
	case s.Channel == qpack.EncoderStream:
		return "first-insert"
	case s.Prefix.RequiredInsertCount > 0:
		return "base"
	}
	return "static-table"
}
