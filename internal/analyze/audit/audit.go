// Package audit finds what is wrong in a trace although a decoder accepts it. It
// judges only what the input can show. docs/reference/diagnosis.md lists the warnings.
package audit

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/qpacklab/qpacklab/internal/explain"
	"github.com/qpacklab/qpacklab/internal/preempt"
	"github.com/qpacklab/qpacklab/qpack"
	"github.com/qpacklab/qpacklab/qpack/trace"
)

// A Kind is a kind of warning. Its value is its name in JSON.
type Kind string

// The kinds.
const (
	EvictedHeld           Kind = "evicted-held-entry"
	EvictedUnacknowledged Kind = "evicted-unacknowledged-entry"
	TooManyAtRisk         Kind = "too-many-blocked-streams"
	CountTooLarge         Kind = "required-insert-count-too-large"
	NoTableAllowed        Kind = "instruction-without-table"
	OverlongInteger       Kind = "overlong-integer"
	CredentialInTable     Kind = "credential-in-table"
	DoomedSection         Kind = "section-will-fail"
	ForbiddenField        Kind = "forbidden-field"
	MissingPseudoField    Kind = "missing-pseudo-field"
	MisplacedPseudoField  Kind = "misplaced-pseudo-field"
	SectionTooLarge       Kind = "field-section-too-large"
	BeforeSettings        Kind = "instruction-before-settings"
)

// MaxPerKind is how many warnings of one kind are listed.
const MaxPerKind = 20

// A Warning is one finding.
type Warning struct {
	Kind Kind
	Step *trace.Step
	// Text is whole, printable sentences.
	Text string
	// Citation names the rule, and URL is its address.
	Citation, URL string
	// More is how many further warnings of this kind were left out. Only the last one listed has it.
	More int
	// Unlisted are the steps of those warnings.
	Unlisted []int
}

type auditor struct {
	*trace.Trace
	warnings []Warning
	listed   map[Kind][]int // indices of warnings

	// announced is the index of the chunk at which the encoder can first have had the SETTINGS, or -1.
	announced int
	progress  map[qpack.StreamID]progress
	gaps      map[qpack.StreamID]int // the index of the chunk with a request stream's first gap
}

// Run returns the warnings of a trace, in the order of its steps.
func Run(t *trace.Trace) []Warning { return newAuditor(t).finish(0) }

// finish checks all steps, and the sections after those that have been checked.
func (a *auditor) finish(checked int) []Warning {
	t := a.Trace
	for _, s := range t.Sections[checked:] {
		preempt.Point()
		a.checkSection(s)
	}
	for i, s := range t.Steps {
		preempt.Point()
		if s.Index != i {
			continue // It stands in for a line that an Early audit has checked.
		}
		if s.Err != nil {
			if s.Preview && s != t.Fault {
				a.warn(DoomedSection, s, s.Err.Rule.Citation(t.Dialect), "The section on stream %d will fail with %s once it is unblocked: %s.", s.Stream, s.Err.Code.Name(t.Dialect), s.Err.Detail)
			}
			continue
		}
		if t.FeedbackKnownAt(s.Index) {
			a.checkEvictions(s)
			a.checkStreamsAtRisk(s)
		}
		if s.Action == trace.Arrive && !s.Incomplete {
			a.checkIntegers(s)
			a.checkInstruction(s)
		}
	}
	slices.SortStableFunc(a.warnings, func(a, b Warning) int { return cmp.Compare(a.Step.Index, b.Step.Index) })
	return a.warnings
}

func newAuditor(t *trace.Trace) *auditor {
	a := &auditor{Trace: t, listed: map[Kind][]int{}, progress: map[qpack.StreamID]progress{}}
	a.announced = slices.IndexFunc(t.Chunks, func(c trace.Chunk) bool { return c.Action == trace.Announce })
	a.gaps = map[qpack.StreamID]int{}
	for i, c := range slices.Backward(t.Chunks) {
		if c.Action == trace.Gap && c.Channel == qpack.FieldSection {
			a.gaps[c.Stream] = i
		}
	}
	return a
}

// checkSection makes all checks that read a section's lines. It needs the earlier sections of its stream checked.
func (a *auditor) checkSection(s *trace.Section) {
	if len(s.Steps) == 0 {
		a.progress[s.Stream] = unknown
		return
	}
	a.checkRequiredInsertCount(s)
	m := a.checkFields(s)
	a.checkMessage(s, m)
	a.checkSize(s, m)
}

// A source is a section of a specification.
type source interface {
	fmt.Stringer
	URL() string
}

func (a *auditor) warn(kind Kind, s *trace.Step, rule source, format string, args ...any) {
	if listed := a.listed[kind]; len(listed) == MaxPerKind {
		last := &a.warnings[listed[MaxPerKind-1]]
		last.More, last.Unlisted = last.More+1, append(last.Unlisted, s.Index)
		return
	}
	a.listed[kind] = append(a.listed[kind], len(a.warnings))
	a.warnings = append(a.warnings, Warning{Kind: kind, Step: s, Text: fmt.Sprintf(format, args...), Citation: rule.String(), URL: rule.URL()})
}

// checkEvictions checks the entries that the encoder evicts in a step. If only arrivals are known, the encoder is
// assumed to have acted as late as possible. It then gets credit for every acknowledgment that it could have received,
// so no warning is false.
func (a *auditor) checkEvictions(s *trace.Step) {
	if a.Assumed.MaxCapacity && a.Dialect.Profile().StartsAtMaximum {
		return // With an assumed capacity, the evictions themselves are a guess.
	}
	rule := qpack.RuleEvictable.Citation(a.Dialect)
	evicted := a.EffectsOf(s.Index).Encoder.Evicted
	for entry := evicted.First; entry < evicted.End; entry++ {
		name := explain.Entry(a.Dialect, entry)
		if holders := a.Holders(entry, s.Index); len(holders) > 0 {
			a.warn(EvictedHeld, s, rule, "The encoder evicts %s while an unacknowledged section on stream %d refers to it. Had that section been delayed, it would fail.", name, holders[0].Stream)
		} else if !s.KnownReceivedCount.Covers(entry) {
			a.warn(EvictedUnacknowledged, s, rule, "The encoder evicts %s before it is acknowledged: the %s is %d.", name, a.Dialect.Profile().Terms.KnownReceivedCount, s.KnownReceivedCount)
		}
	}
}

func (a *auditor) checkStreamsAtRisk(s *trace.Step) {
	if s.Section == nil || s.Section.Sent != s.Index || a.Assumed.MaxBlocked || uint64(s.StreamsAtRisk) <= a.Settings.MaxBlocked ||
		s.Prefix.RequiredInsertCount <= s.KnownReceivedCount {
		return
	}
	a.warn(TooManyAtRisk, s, qpack.RuleBlockedLimit.Citation(a.Dialect),
		"With stream %d, which needs %s when %d are acknowledged, %s could block; the decoder allows %d. A delay on the encoder stream would end the connection.",
		s.Stream, explain.Count(s.Prefix.RequiredInsertCount, "insert"), s.KnownReceivedCount, explain.Count(s.StreamsAtRisk, "stream"), a.Settings.MaxBlocked)
}

func (a *auditor) checkIntegers(s *trace.Step) {
	for _, part := range s.Parts {
		if used, needed := integerLengths(part); used > needed {
			a.warn(OverlongInteger, s, qpack.RuleInteger.Citation(a.Dialect), "The integer %d takes %d bytes where %d would do. Some decoders refuse such padding.", part.Value, used, needed)
		}
	}
}

// integerLengths returns how many bytes a part takes and how many would do, or zeros if it is no integer.
func integerLengths(part qpack.Part) (used, needed int) {
	if !part.Role.IsInteger() {
		return 0, 0
	}
	var room [11]byte
	return int(part.End/8 - part.Start/8), len(qpack.AppendInteger(room[:0], 0, 8-int(part.Start%8), part.Value))
}

func hasOverlongInteger(s *trace.Step) bool {
	return slices.ContainsFunc(s.Parts, func(part qpack.Part) bool {
		used, needed := integerLengths(part)
		return used > needed
	})
}

// credentials are the fields whose whole value is a secret. Cookies are not among
// them: browsers index those.
var credentials = []string{"authorization", "proxy-authorization", "x-api-key", "api-key", "x-auth-token", "x-access-token"}

func (a *auditor) checkInstruction(s *trace.Step) {
	if s.Channel != qpack.EncoderStream {
		return
	}
	if a.Settings.MaxCapacity == 0 && !a.Assumed.MaxCapacity {
		a.warn(NoTableAllowed, s, qpack.RuleCapacity.Citation(a.Dialect),
			"The encoder sends %s, but the decoder's maximum capacity is 0, which allows no instruction at all.", s.Kind.Title(a.Dialect))
	}
	if s.ChunkIndex < a.announced && a.Remembered == nil && a.listed[BeforeSettings] == nil {
		a.warn(BeforeSettings, s, qpack.RuleCapacity.Citation(a.Dialect),
			"The encoder sends %s before it can have had the decoder's SETTINGS. Without 0-RTT the maximum capacity is 0 until then, which allows no instruction.",
			s.Kind.Title(a.Dialect))
	}
	if name := lower(s.Field.Name); s.Kind.Inserts() && s.Field.Value != "" && slices.Contains(credentials, name) {
		a.warn(CredentialInTable, s, qpack.Citation{Section: "7.1.3"},
			"The value of %s goes into the table, where someone who can add fields and see sizes may guess it. Send it as a never-indexed literal.", name)
	}
}

// checkRequiredInsertCount checks that a section asks for no more inserts than it uses.
func (a *auditor) checkRequiredInsertCount(s *trace.Section) {
	if !readToItsEnd(s) {
		return // The lines that were not read may need it.
	}
	if required := s.Prefix.RequiredInsertCount; required > 0 && len(s.Data) == len(s.Steps[0].Bytes) {
		a.warn(CountTooLarge, s.Steps[0], qpack.Blocked.Citation(a.Dialect), "The input has only the prefix of stream %d. "+
			"If no field lines follow it, its %s of %d is too large; if they were left out, nothing here is wrong.",
			s.Stream, a.Dialect.Profile().Terms.RequiredInsertCount, required)
		return
	}
	var needed qpack.Count
	if n := len(s.References); n > 0 {
		needed = s.References[n-1].Count()
	}
	if required := s.Prefix.RequiredInsertCount; required > needed {
		a.warn(CountTooLarge, s.Steps[0], qpack.Blocked.Citation(a.Dialect), "The %s of stream %d is %d, but its lines need only %d. It may block for nothing, and a decoder may refuse it.",
			a.Dialect.Profile().Terms.RequiredInsertCount, s.Stream, required, needed)
	}
}

// readToItsEnd reports whether the steps of a section, of which it has some, cover all its lines.
func readToItsEnd(s *trace.Section) bool {
	last := s.Steps[len(s.Steps)-1]
	return last.Err == nil && !last.Incomplete && int(last.Offset)+len(last.Bytes) >= len(s.Data) && (!last.Preview || s.WasBlocked())
}
