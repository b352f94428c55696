package stage

import (
	"github.com/qpacklab/qpacklab/internal/explain"
	"github.com/qpacklab/qpacklab/qpack"
	"github.com/qpacklab/qpacklab/qpack/trace"
)

// A survey is what the stage needs to know of a whole trace.
type survey struct {
	rows int // the most at any step
	// originals has, for each entry that a Duplicate made, the entry that it copies.
	originals map[qpack.Absolute]qpack.Absolute
}

func surveyOf(t *trace.Trace) *survey {
	v := &survey{originals: map[qpack.Absolute]qpack.Absolute{}}
	for _, s := range t.Steps {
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
	return v
}

// RowsOf returns the most rows that a trace's tables have at any step, for [Scene.Rows].
func RowsOf(t *trace.Trace) int { return surveyOf(t).rows }
