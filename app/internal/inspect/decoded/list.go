package decoded

import (
	"github.com/qpacklab/qpacklab/app/internal/stage"
	"github.com/qpacklab/qpacklab/internal/analyze/overview"
	"github.com/qpacklab/qpacklab/internal/explain"
	"github.com/qpacklab/qpacklab/qpack/trace"
)

// A row is a step, or the heading above it.
type row struct {
	step    *trace.Step
	heading bool
}

// A list is the rows of the steps that match a search, in their order. A heading opens each run of steps from one
// section or instruction stream.
type list struct {
	trace *trace.Trace
	query overview.Query
	// searches counts the queries so far.
	searches int

	rows       []row
	matches    int
	longest    int // the most bytes in one step
	usesStatic bool
}

func newList(t *trace.Trace, query overview.Query, previous list) list {
	l := list{trace: t, query: query, searches: previous.searches}
	if query != previous.query {
		l.searches++
	}
	var last *trace.Step
	for _, step := range t.Steps {
		_, static := stage.StaticEntryOf(step)
		l.longest, l.usesStatic = max(l.longest, len(step.Bytes)), l.usesStatic || static
		if !query.Empty() && !query.MatchesStep(step) {
			continue
		}
		if last == nil || !together(last, step) {
			l.rows = append(l.rows, row{step, true})
		}
		l.rows, last = append(l.rows, row{step, false}), step
		l.matches++
	}
	return l
}

// together reports whether two steps are of one section, or of one instruction stream.
func together(a, b *trace.Step) bool { return a.Section == b.Section && a.Channel == b.Channel }

func (l *list) matchSummary() string {
	switch {
	case l.query.Empty():
		return ""
	case l.matches == 0:
		return "No name or value matches."
	}
	return "The search leaves " + explain.Count(l.matches, "row") + "."
}

// farthestCompanion bounds the search along an instruction stream, in steps.
const farthestCompanion = 200

// companions returns the steps of a step's section, or the run of instructions around it. The step may be nil.
func companions(t *trace.Trace, step *trace.Step) []*trace.Step {
	if step == nil {
		return nil
	}
	if step.Section != nil {
		return step.Section.Steps
	}
	first, end := step.Index, step.Index+1
	for first > max(0, step.Index-farthestCompanion) && together(t.Steps[first-1], step) {
		first--
	}
	for end < min(len(t.Steps), step.Index+farthestCompanion) && together(t.Steps[end], step) {
		end++
	}
	return t.Steps[first:end]
}
