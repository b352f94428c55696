package playground

import (
	"slices"
	"sort"
	"strings"
	"time"

	"github.com/qpacklab/qpacklab/internal/explain"
	"github.com/qpacklab/qpacklab/internal/simulate"
	"github.com/qpacklab/qpacklab/internal/simulate/scenario"
	"github.com/qpacklab/qpacklab/internal/ui"
	"github.com/qpacklab/qpacklab/qpack"
	"github.com/qpacklab/qpacklab/qpack/trace"
)

// A run is a simulation, arranged for showing. It never changes.
type run struct {
	*simulate.Traced
	// beats are the start, then each step and each move without steps, in order.
	beats   []simulate.Moment
	flights []*flight // one for each chunk
	// horizon is the time after which there is nothing more to see.
	horizon time.Duration
}

// A flight is a chunk, with its steps and its names.
type flight struct {
	*simulate.Chunk
	section *trace.Section // nil on the encoder and decoder streams
	// It is on the wire from step sent until step gone, and at the far end from step arrived.
	sent, arrived, gone int
	// Its names are for a crowded lane, a free one, and a sentence.
	mark, label, contents string
}

func newRun(t *simulate.Traced) *run {
	r := &run{Traced: t, horizon: t.End}
	r.findBeats()
	for _, c := range t.Chunks {
		r.flights = append(r.flights, r.newFlight(c))
		if t.Closed == nil && c.Dropped == simulate.Never {
			r.horizon = max(r.horizon, c.Path[len(c.Path)-1].Time)
		}
	}
	if t.Trace.Status == trace.Blocked { // Long enough to see that it waits.
		r.horizon += t.Scenario.Latency
	}
	return r
}

func (r *run) findBeats() {
	at := simulate.Moment{Step: -1}
	r.beats = []simulate.Moment{at}
	stepTo := func(last int) {
		for at.Step < last {
			if at.Step++; r.Trace.Steps[at.Step].Chunk != nil {
				at.Time = r.Trace.Steps[at.Step].Chunk.Time
			}
			r.beats = append(r.beats, at)
		}
	}
	for i, o := range r.Outcomes {
		at.Moves, at.Time = i+1, o.Start
		if r.Scenario.Moves[i].Verb.PassesTime() || r.StepAfter(i) == at.Step {
			r.beats = append(r.beats, at)
		}
		stepTo(r.StepAfter(i))
	}
	stepTo(len(r.Trace.Steps) - 1)
}

func (r *run) newFlight(c *simulate.Chunk) *flight {
	first, end := r.Departure(c)
	f := &flight{Chunk: c, sent: min(first, end-1)}
	f.arrived, f.gone = r.Arrival(c)
	departure := r.Trace.Steps[first:end]
	switch {
	case c.Lane == scenario.DecoderLane:
		f.nameFeedback(r.Trace.Dialect)
	case len(departure) == 0: // The trace ended before it.
		f.sent = trace.Never
	case c.Lane == scenario.EncoderLane:
		f.nameInstructions(r.Trace, departure)
	default:
		f.nameSection(departure[0].Section)
	}
	return f
}

func (f *flight) name() string { return "Chunk " + ui.Number(f.Number) + " of " + laneName(f.Lane) }

// nameClip is how much of a field's name a label holds, in bytes.
const nameClip = 24

// fewNamed is how many things a list names before it counts the rest.
const fewNamed = 3

func list(names []string) string {
	if len(names) > fewNamed+1 {
		names = append(names[:fewNamed:fewNamed], "and "+ui.Number(len(names)-fewNamed)+" more")
	}
	return strings.Join(names, ", ")
}

func (f *flight) nameInstructions(t *trace.Trace, steps []*trace.Step) {
	var names []string
	for _, s := range steps {
		names = append(names, explain.Label(t, s, nameClip))
	}
	f.contents = list(names)
	last := steps[len(steps)-1]
	first, end := qpack.Absolute(t.CountsAt(f.sent-1).Encoder.InsertCount), qpack.Absolute(last.Encoder.InsertCount)
	switch {
	case last.Err != nil:
		f.mark, f.label = "!", "faulty"
	case first == end:
		f.mark, f.label = "cap", "capacity "+ui.Number(last.Value)
	default:
		if f.mark = ui.Number(t.Dialect.Number(first)); end > first+1 {
			f.mark += "–" + ui.Number(t.Dialect.Number(end-1))
		}
		if f.label = "insert " + f.mark; last.Kind == qpack.Duplicate && end == first+1 {
			f.label = "duplicate " + ui.Number(t.Dialect.Number(last.Reference.Absolute))
		}
	}
}

// nameFeedback reads the chunk itself, for one that never arrives has no steps.
func (f *flight) nameFeedback(d qpack.Dialect) {
	var names []string
	ledger := qpack.NewLedger(d, func(e *qpack.Event) {
		if names = append(names, explain.Instruction(d, e, 0, nameClip)); f.mark != "" {
			return
		}
		switch e.Kind {
		case qpack.SectionAcknowledgment:
			f.mark, f.label = "✓"+ui.Number(e.Stream), "ack "+ui.Number(e.Stream)
		case qpack.StreamCancellation:
			f.mark, f.label = "×"+ui.Number(e.Stream), "cancel "+ui.Number(e.Stream)
		default:
			f.mark = "+" + ui.Number(e.Value)
			f.label = "count " + f.mark
		}
	})
	ledger.Unchecked = true
	_ = ledger.ReadDecoderStream(f.Data) // Valid, being the Decoder's.
	if f.contents = list(names); len(names) > 1 {
		f.label += "…"
	}
}

func (f *flight) nameSection(s *trace.Section) {
	f.section, f.gone = s, min(s.Ended, trace.Never-1)+1
	if s.Abandoned {
		f.gone = s.Ended
	}
	f.mark = ui.Number(len(f.Data)) + " B"
	f.label, f.contents = "section, "+f.mark, "a section that needs "+explain.Count(s.Prefix.RequiredInsertCount, "insert")
	if n := len(f.literals()); n > 0 {
		f.label = f.mark + ", " + explain.Count(n, "literal")
	}
}

// literals returns the strategy's reasons for the lines that it spelled out.
func (f *flight) literals() []string {
	return slices.DeleteFunc(slices.Clone(f.section.Reasons), func(reason string) bool { return !strings.HasPrefix(reason, "literal") })
}

// held reports whether a hold is on a lane, if chunk is 0, or on one of its chunks.
func (r *run) held(at simulate.Moment, lane scenario.Lane, chunk uint64) bool {
	for _, m := range slices.Backward(r.Scenario.Moves[:at.Moves]) {
		if (m.Verb == scenario.Hold || m.Verb == scenario.Release) && m.Lane == lane && m.Number == chunk {
			return m.Verb == scenario.Hold
		}
	}
	return false
}

// latestMove returns the last move by a moment that does more than pass time, or -1.
func (r *run) latestMove(at simulate.Moment) int {
	i := at.Moves - 1
	for i >= 0 && r.Scenario.Moves[i].Verb.PassesTime() {
		i--
	}
	return i
}

// lastBeat returns the last beat that is not past something.
func (r *run) lastBeat(past func(simulate.Moment) bool) int {
	return max(0, sort.Search(len(r.beats), func(i int) bool { return past(r.beats[i]) })-1)
}
