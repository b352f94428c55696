package inspect

import (
	"slices"

	g "maragu.dev/gomponents"

	"github.com/qpacklab/qpacklab/app/internal/inspect/marks"
	"github.com/qpacklab/qpacklab/internal/analyze/report"
	"github.com/qpacklab/qpacklab/qpack"
	"github.com/qpacklab/qpacklab/qpack/trace"
)

// A result is all that the views say of a decoded input. It is made anew, and never changed.
type result struct {
	// reports has one for each direction of a captured connection, or else just one. problems has what stopped each.
	reports  []report.Report
	problems []error

	report           report.Report // on the stage, of as much as could be read; its Reading may be nil
	problem          error         // that stopped the reading
	headline         headline
	marks            *marks.Marks // on the text, or nil
	excerpt          g.Node       // of the text, at the problem
	hint             string       // on what a blocked paste lacks
	hasEncoderStream bool
}

// newResult describes one of the reports. If the text is empty, nothing is marked in it.
func newResult(reports []report.Report, problems []error, direction int, text string) result {
	r := result{reports: reports, problems: problems, report: reports[direction], problem: problems[direction]}
	t := r.report.Trace
	r.headline, r.hint = r.headlineOf(), report.Hint(t)
	if text != "" {
		r.marks, r.excerpt = marks.Of(text, r.report.Reading, t, r.problem), excerpt(text, r.problem)
	}
	r.hasEncoderStream = slices.ContainsFunc(t.Steps, func(s *trace.Step) bool { return s.Channel == qpack.EncoderStream })
	return r
}

// noResult stands in while a long input is being decoded. Share does not take it for a decoded one.
func noResult() result {
	return result{report: report.Report{Trace: &trace.Trace{Conversation: &trace.Conversation{}, Status: trace.Incomplete}}}
}

// direction returns the position of the report that is on the stage, or -1.
func (r *result) direction() int {
	return slices.IndexFunc(r.reports, func(one report.Report) bool { return one.Trace == r.report.Trace })
}

// worstDirection returns the direction that decides the verdict on the connection.
func (r *result) worstDirection() int {
	if i := slices.IndexFunc(r.problems, func(problem error) bool { return problem != nil }); i >= 0 {
		return i
	}
	worst := report.Worst(r.reports)
	return slices.IndexFunc(r.reports, func(one report.Report) bool { return one.Trace == worst.Trace })
}
