package simulate

import (
	"sort"

	"github.com/qpacklab/qpacklab/internal/simulate/scenario"
	"github.com/qpacklab/qpacklab/qpack"
	"github.com/qpacklab/qpacklab/qpack/trace"
)

// Traced is a run with its trace. The two are linked by indices in Conversation.Chunks,
// which has one record for each departure, arrival and reset.
type Traced struct {
	*Result
	Trace *trace.Trace
}

// Trace runs a scenario, with the encoder's reasons, and traces it. At a limit
// of the trace, the steps so far come with the error.
func Trace(s *scenario.Scenario) (*Traced, error) { return TraceWatched(s, func(float64) {}) }

// TraceWatched is [Trace] for a caller that shows progress. It calls watch often, with a share from 0 to 1.
func TraceWatched(s *scenario.Scenario, watch func(done float64)) (*Traced, error) {
	const simulating = 0.4 // of the work; tracing is the rest
	result, err := simulate(s, true, func(done float64) { watch(simulating * done) })
	if err != nil {
		return nil, err
	}
	t := &Traced{Result: result}
	t.Trace, err = trace.RunWatched(result.Conversation, func(so *trace.Trace) {
		if n := len(so.Steps); n > 0 {
			watch(simulating + (1-simulating)*float64(so.Steps[n-1].ChunkIndex)/float64(max(len(so.Chunks), 1)))
		}
	})
	if t.Trace == nil {
		return nil, err
	}
	feedback := map[int][]*trace.Flight{}
	for _, f := range t.Trace.Flights() {
		if f.Channel == qpack.DecoderStream {
			feedback[f.ChunkIndex] = append(feedback[f.ChunkIndex], f)
		}
	}
	for _, c := range t.Chunks {
		c.Feedback = feedback[c.departure]
		t.findSteps(c)
	}
	return t, err
}

// findSteps fills in the steps at which a chunk leaves, arrives and is finished with.
func (t *Traced) findSteps(c *Chunk) {
	// For a chunk that never arrives, both lie past the last step.
	arrival := min(c.arrival, len(t.Conversation.Chunks)+1)
	c.ArrivedStep, c.GoneStep = t.stepsBefore(arrival), t.stepsBefore(arrival+1)
	c.DepartureSteps = t.Trace.Steps[t.stepsBefore(c.departure):t.stepsBefore(c.departure+1)]
	switch {
	case len(c.Feedback) > 0:
		c.SentStep = c.Feedback[0].Sent
	case len(c.DepartureSteps) == 0: // The trace ended before the chunk was written.
		c.SentStep = trace.Never
	default:
		c.SentStep, c.Section = c.DepartureSteps[0].Index, c.DepartureSteps[0].Section
	}
	if s := c.Section; s != nil && s.Abandoned {
		c.GoneStep = s.Ended
	} else if s != nil {
		c.GoneStep = min(s.Ended, trace.Never-1) + 1
	}
}

// LiteralReasons returns the strategy's reason for each line of a section that it sent as a literal.
// A composed section has none, because its author chose the lines.
func (t *Traced) LiteralReasons(c *Chunk) (reasons []string) {
	if c.Section == nil || t.Scenario.Moves[c.Move].Verb == scenario.Compose {
		return nil
	}
	for i, kind := range c.Section.SentLines {
		if kind != qpack.Indexed && kind != qpack.IndexedPostBase {
			reasons = append(reasons, c.Section.Reasons[1+i]) // The first reason is the prefix's.
		}
	}
	return reasons
}

// StepAfter returns the last step by the end of a move, or -1 if there is none.
func (t *Traced) StepAfter(move int) int { return t.stepsBefore(t.Outcomes[move].records) - 1 }

// stepsBefore counts the steps that come from the records before this one.
func (t *Traced) stepsBefore(record int) int {
	return sort.Search(len(t.Trace.Steps), func(i int) bool { return t.Trace.Steps[i].ChunkIndex >= record })
}

// TotalsAt returns the figures up to a moment.
func (t *Traced) TotalsAt(at Moment) Totals {
	records := t.recordsBy(at.Step)
	if at.Step == len(t.Trace.Steps)-1 || t.Trace.Steps[at.Step+1].ChunkIndex > records {
		records++ // The decoder's answer has no step of its own, so it counts with this one.
	}
	return t.totals(records, at.Time)
}
