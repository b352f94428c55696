package check

import (
	"cmp"
	"slices"
	"strings"
	"sync"

	"github.com/qpacklab/qpacklab/internal/check/adapter"
	"github.com/qpacklab/qpacklab/internal/check/cases"
	"github.com/qpacklab/qpacklab/qpack"
	"github.com/qpacklab/qpacklab/qpack/trace"
)

// A Failure is one cause, with the shortest conversation found for the first case that showed it.
type Failure struct {
	Case string
	// Also are the later cases that seem to have the same cause.
	Also []string
	// Known is set if the file of known failures lists the case.
	Known   bool
	Symptom Symptom
	// Title, like all texts here, is printable. It completes the sentence "The decoder …" or "The encoder …".
	Title string

	Rule     string
	Citation qpack.Citation
	Lesson   string // its name

	// Conversation is what was sent, and Step the place in its trace that went wrong.
	Conversation  *trace.Conversation
	Step          int
	Expected, Got string
	Mistake       string
	// Notes are sentences on how to read the conversation.
	Notes []string
	// Stderr is what the adapter wrote there when this conversation was played once more. It is not made printable.
	Stderr string

	kind signature
	// suspects are the features that another failure of the same kind needs in order to count as this cause.
	suspects featureSet
	// signatures are those of all its cases, and looks counts the second looks at it.
	signatures []signature
	looks      int
}

// kindOf returns what failures of one cause have in common. One mistake in reading or writing bytes may end in an error,
// in wrong fields or in none, so those are one kind. The second result is whether features tell its causes apart.
func kindOf(f *finding, role adapter.Role) (kind signature, byFeatures bool) {
	switch f.symptom {
	case WrongFields, MissingSection, UnexpectedSection, IllegalBytes, MissingInserts:
		return signature{symptom: WrongFields}, role == adapter.Decoder
	case RefusesLegal:
		if role == adapter.Decoder {
			return signature{symptom: WrongFields}, true
		}
	}
	kind = f.signature()
	kind.refusal = ""
	return kind, f.symptom == Crashes && role == adapter.Decoder
}

// A failing is a finding with the case that it came from.
type failing struct {
	name   string
	named  *cases.Case // nil for a random conversation
	breaks string      // the rule that the case's connection is meant to break
	trial  trial
	outcome
}

const (
	// secondLooks is how many more failings are shrunk for one cause, to find a shorter conversation or another cause.
	secondLooks = 3
	// shortEnough is the length up to which no shorter conversation is looked for.
	shortEnough = 150
	// totalShrinkBudget is the session's cost that all shrinking may add.
	totalShrinkBudget = 10 * shrinkBudget
	// replays is how many causes are played again in a new process.
	replays = 8
)

// record files a failing under its cause, which may be new, and returns that.
func (r *runner) record(x *failing) (*Failure, error) {
	shrunk := sync.OnceValue(func() featureSet {
		if before := r.cost; r.shrinkCost < totalShrinkBudget {
			x.trial, x.finding = shrink(r.session, x.trial, x.outcome)
			r.shrinkCost += r.cost - before
		}
		return featuresOf(x.finding.conversation)
	})
	cause := r.causeOf(x, shrunk)
	if cause == nil {
		cause = r.newFailure(x, shrunk)
		err := r.replay(x, cause)
		r.Failures = append(r.Failures, cause)
		return cause, err
	}
	if length(cause.Conversation) > shortEnough && cause.looks < secondLooks && !cause.Known {
		cause.looks++
		if shrunk(); length(x.finding.conversation) < length(cause.Conversation) {
			shorter := r.newFailure(x, shrunk)
			shorter.Also = slices.Insert(cause.Also, 0, cause.Case)
			shorter.looks, shorter.suspects = cause.looks, cause.suspects
			*cause = *shorter
			return cause, r.replay(x, cause)
		}
	}
	cause.Also = append(cause.Also, x.name)
	return cause, nil
}

// causeOf returns the earlier failure that explains x, or nil. It calls shrunk only if it has to.
func (r *runner) causeOf(x *failing, shrunk func() featureSet) *Failure {
	kind, _ := kindOf(x.finding, r.role)
	sign, listed := x.finding.signature(), r.options.Known[x.name]
	// An error in the codec's own words, and not just its code, names the place at which it gave up.
	worded := len(strings.Fields(sign.refusal)) > 3
	explains := func(f *Failure) bool {
		return f.suspects == 0 || worded && slices.Contains(f.signatures, sign) || f.suspects&^shrunk() == 0
	}
	if x.named == nil && !listed {
		// A random conversation is a known failure only if it fails in just the same way.
		for _, f := range r.Failures {
			if f.Known && slices.Contains(f.signatures, sign) && (f.looks >= secondLooks || explains(f)) {
				f.looks++
				return f
			}
		}
	}
	for _, f := range r.Failures {
		// A random conversation has so many features that they are no sign of a second cause.
		if f.kind == kind && f.Known == listed && (x.named == nil || explains(f)) {
			if !slices.Contains(f.signatures, sign) {
				f.signatures = append(f.signatures, sign)
			}
			return f
		}
	}
	return nil
}

// newFailure shrinks a failing, and words it.
func (r *runner) newFailure(x *failing, shrunk func() featureSet) *Failure {
	has := shrunk()
	// What earlier cases have passed with is above suspicion.
	suspects := cmp.Or(has&^r.proven, has)
	f := describe(x, suspects)
	f.Known, f.signatures = r.options.Known[x.name], []signature{x.finding.signature()}
	var byFeatures bool
	if f.kind, byFeatures = kindOf(x.finding, r.role); byFeatures {
		f.suspects = suspects
	}
	return f
}

// replay plays a failure in a process of its own. That shows whether the adapter's answers were in step, whether the
// conversation alone is enough, and what the adapter prints during it.
func (r *runner) replay(x *failing, f *Failure) error {
	if len(r.Failures) >= replays {
		return nil
	}
	before, err := r.stop()
	if f.Stderr = before.Stderr; err != nil || f.Symptom == Hangs {
		return err
	}
	again := x.trial.play(r.session)
	notes, err := r.stop()
	if f.Stderr = notes.Stderr; again.finding == nil && again.err == nil {
		f.Stderr = before.Stderr
		f.Notes = append(f.Notes, "A new process passes this conversation. So start may leave "+
			"state from earlier connections, or the codec might not be deterministic.")
	}
	if notes.UnknownMember != "" {
		f.Notes = append(f.Notes, "An answer has the member `"+notes.UnknownMember+"`, which was ignored, since the "+
			"protocol has none of that name in that place. It may be misspelt.")
	}
	return err
}
