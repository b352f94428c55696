// Package report writes a trace out: as annotated text, as a summary, as JSON and as QIF.
package report

import (
	"slices"

	"github.com/qpacklab/qpacklab/internal/analyze/audit"
	"github.com/qpacklab/qpacklab/internal/analyze/diagnose"
	"github.com/qpacklab/qpacklab/internal/read"
	"github.com/qpacklab/qpacklab/internal/read/connections"
	"github.com/qpacklab/qpacklab/internal/simulate"
	"github.com/qpacklab/qpacklab/qpack"
	"github.com/qpacklab/qpacklab/qpack/trace"
)

// A Report is one input, decoded. A capture has one for each direction of each
// connection.
type Report struct {
	*read.Reading
	Trace *trace.Trace
	// Run is the simulation that made the trace, or nil.
	Run *simulate.Traced
	// Recording is the capture that the reading is from, or nil.
	Recording *connections.Recording

	Causes   []diagnose.Cause
	Warnings []audit.Warning

	lean bool // whether it was made by Lean
}

// Of decodes, diagnoses and audits a reading. Its errors are those of [trace.Run]:
// at a limit, the Report holds the steps so far.
func Of(reading *read.Reading) (Report, error) { return OfWatched(reading, func(*trace.Trace) {}) }

// OfWatched is Of for a caller that shows progress. It calls watch often, with the trace so far.
func OfWatched(reading *read.Reading, watch func(*trace.Trace)) (Report, error) {
	t, err := trace.RunWatched(reading.Conversation, watch)
	r := Report{Reading: reading, Trace: t}
	if err == nil {
		// Some dialect or repair fits nearly any bytes, so a guess without evidence gets no cause.
		if !reading.Guess || len(reading.Evidence) > 0 {
			r.Causes = diagnose.Causes(t)
		}
		r.Warnings = founded(audit.Run(t), reading)
	}
	return r, err
}

// founded drops the warnings that a field is missing, if it may be in bytes that were not read.
func founded(warnings []audit.Warning, reading *read.Reading) []audit.Warning {
	return slices.DeleteFunc(warnings, func(w audit.Warning) bool { return reading.Partial && w.Kind == audit.MissingPseudoField })
}

// Captured returns the connection that the report is one direction of, or nil.
func (r Report) Captured() *connections.Connection {
	if r.Recording == nil {
		return nil
	}
	return &r.Recording.Connections[r.Connection-1]
}

// Worst returns the report whose status decides the whole: the first invalid
// one, else the first blocked, else the first incomplete.
func Worst(reports []Report) Report {
	for _, status := range []trace.Status{trace.Invalid, trace.Blocked, trace.Incomplete} {
		for _, r := range reports {
			if r.Trace.Status == status {
				return r
			}
		}
	}
	return reports[0]
}

var spaceNames = [...]string{qpack.Static: "static", qpack.Relative: "relative", qpack.PostBase: "post-base"}
