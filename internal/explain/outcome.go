package explain

import (
	"slices"
	"strconv"
	"time"

	"github.com/qpacklab/qpacklab/qpack"
	"github.com/qpacklab/qpacklab/qpack/trace"
)

// Outcome says in a line how a trace ends.
func Outcome(t *trace.Trace) string {
	decoded := Count(len(t.Decoded), "section") + " decoded"
	switch t.Status {
	case trace.Invalid:
		err := t.Fault.Err
		if len(t.Fault.Parts) == 0 && len(t.Fault.Bytes) == 0 && t.Fault.Section == nil {
			return err.Code.Name(t.Dialect) + "; " + decoded
		}
		return err.Code.Name(t.Dialect) + " at " + err.Place() + ", bit " + number(err.Bit) + "; " + decoded
	case trace.Blocked:
		end := t.StateAt(len(t.Steps) - 1)
		if AfterMissingInserts(t, len(t.Steps)) {
			return decoded + "; " + number(len(end.Waiting)) + " cannot be, for lack of the inserts in a gap"
		}
		first := end.Waiting[0]
		outcome := decoded + "; stream " + number(first.Stream) + " " + Waiting(first.Prefix.RequiredInsertCount, end.Decoder.InsertCount)
		if more := len(end.Waiting) - 1; more > 0 {
			outcome += "; " + number(more) + " more waiting"
		}
		return outcome
	case trace.Incomplete:
		if slices.ContainsFunc(t.Chunks, func(c trace.Chunk) bool { return c.Cut }) {
			return decoded + "; the end of a section is missing"
		}
		return decoded + "; the input ends inside an instruction"
	}
	if len(t.Steps) > 0 && !slices.ContainsFunc(t.Steps, func(s *trace.Step) bool { return s.Channel != qpack.DecoderStream }) {
		return Count(len(t.Steps), "decoder instruction") + " read"
	}
	return decoded + ", " + Count(t.CountsAt(len(t.Steps)-1).Decoder.InsertCount, "insert")
}

// Time gives a moment or a wait in milliseconds, to the microsecond.
func Time(d time.Duration) string {
	return strconv.FormatFloat(float64(d.Microseconds())/1000, 'f', -1, 64) + " ms"
}
