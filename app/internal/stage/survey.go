package stage

import (
	"slices"

	"github.com/qpacklab/qpacklab/internal/explain"
	"github.com/qpacklab/qpacklab/qpack"
	"github.com/qpacklab/qpacklab/qpack/trace"
)

// A survey is what the stage needs to know of a whole trace.
type survey struct {
	rows int // the most at any step
	// encoderUnknown is set if sections use the dynamic table, and the input has nothing of the encoder stream.
	encoderUnknown bool
	// originals has, for each entry that a Duplicate made, the entry that it copies.
	originals map[qpack.Absolute]qpack.Absolute
}

func surveyOf(t *trace.Trace) *survey {
	v := &survey{originals: map[qpack.Absolute]qpack.Absolute{}}
	var usesTable, hasEncoderStream bool
	for _, s := range t.Steps {
		usesTable, hasEncoderStream = usesTable || s.Prefix.RequiredInsertCount > 0, hasEncoderStream || s.Channel == qpack.EncoderStream
		if s.Kind == qpack.Duplicate && s.Err == nil && !s.Incomplete {
			v.originals[explain.Inserted(s)] = s.Reference.Absolute
		}
		oldest, end := min(s.Encoder.Oldest, s.Decoder.Oldest), max(s.Encoder.InsertCount, s.Decoder.InsertCount)
		if wanted := max(s.Prefix.RequiredInsertCount, qpack.Count(max(s.Prefix.Base, 0))); wanted > end {
			end = min(wanted, end+missingShown+2)
		}
		evicted := min(oldest, evictedShown)
		if ref := s.Reference; ref.Dynamic() && ref.Absolute < oldest {
			evicted = min(oldest-ref.Absolute, longestGhostRun+1)
		}
		v.rows = max(v.rows, int(uint64(end)-uint64(oldest)+uint64(evicted)))
	}
	v.encoderUnknown = usesTable && !hasEncoderStream && !t.DeparturesKnown
	return v
}

// LanesOf returns the most streams of a trace whose sections travel or wait at once, for [Wire.Room].
// It is at least 1, and no more than a phone can spare.
func LanesOf(t *trace.Trace) int {
	const mostOnAPhone = 3
	most := 1
	var open []*trace.Section
	for _, section := range t.Sections {
		open = slices.DeleteFunc(open, func(earlier *trace.Section) bool {
			return earlier.Ended < section.Sent || earlier.Stream == section.Stream
		})
		if open = append(open, section); len(open) >= mostOnAPhone {
			return mostOnAPhone
		}
		most = max(most, len(open))
	}
	return most
}

// RowsOf returns the most rows that a trace's tables have at any step, for [Scene.Rows].
func RowsOf(t *trace.Trace) int { return surveyOf(t).rows }
