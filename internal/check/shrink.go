package check

import (
	"slices"
	"strings"
	"unicode"

	"github.com/qpacklab/qpacklab/qpack"
	"github.com/qpacklab/qpacklab/qpack/trace"
)

// shrinkBudget is the session's cost that one failure may add while it is shrunk.
const shrinkBudget = 40_000

// A shrinker looks for the smallest trial that fails in the same way as a first one.
type shrinker struct {
	session *session
	limit   int // of the session's cost
	trial   trial
	finding *finding
}

// shrink returns the smallest trial that it finds, and its finding.
func shrink(codec *session, t trial, failed outcome) (trial, *finding) {
	s := &shrinker{session: codec, limit: codec.cost + shrinkBudget, trial: t, finding: failed.finding}
	t.shrink(s, failed.played)
	return s.trial, s.finding
}

func (s *shrinker) exhausted() bool { return s.session.cost >= s.limit }

// fails plays a trial, and reports whether it fails in the same way. The one with the shortest conversation is kept.
func (s *shrinker) fails(t trial) bool {
	if s.exhausted() {
		return false
	}
	result := t.play(s.session)
	if result.err != nil {
		s.limit = 0
	}
	if result.finding == nil || result.finding.signature() != s.finding.signature() {
		return false
	}
	if length(result.finding.conversation) <= length(s.finding.conversation) {
		s.trial, s.finding = t, result.finding
	}
	return true
}

// length is about as long as a conversation's transcript, in bytes of data. A line counts for its label.
func length(c *trace.Conversation) (n int) {
	for _, chunk := range c.Chunks {
		n += 4 + len(chunk.Data)
	}
	return n
}

// A signature tells one way of failing from another, so that shrinking does not slip from one fault to the next.
type signature struct {
	symptom Symptom
	rule    qpack.Rule // that the bytes break, or 0
	refusal string     // without its numbers
}

func (f *finding) signature() signature {
	s := signature{symptom: f.symptom}
	if f.broken != nil {
		s.rule = f.broken.Rule
	}
	for word := range strings.FieldsSeq(f.refusal) {
		if !strings.ContainsFunc(word, unicode.IsDigit) {
			s.refusal += word + " "
		}
	}
	return s
}

// minimise removes runs of items, long ones first, for as long as what is left still fails.
func minimise[T any](s *shrinker, items []T, fails func([]T) bool) []T {
	if last := len(items) - 1; last > 0 && fails(items[last:]) {
		return items[last:] // That is common, and saves many runs of a codec that crashes or hangs.
	}
	for size := max(len(items)/2, 1); size > 0 && !s.exhausted(); {
		before := len(items)
		for end := len(items); end > 0 && !s.exhausted(); {
			start := max(0, end-size)
			if rest := slices.Concat(items[:start], items[end:]); fails(rest) {
				items, end = rest, start
			} else if size <= 4 {
				end-- // Moves that only go together may begin anywhere.
			} else {
				end = start
			}
		}
		if len(items) == before || size > 4 {
			size = min(size-1, max(size/2, 4))
		}
	}
	return items
}
