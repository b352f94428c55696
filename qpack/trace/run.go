package trace

import (
	"errors"
	"slices"

	"github.com/qpacklab/qpacklab/qpack"
)

// A runner builds a Trace.
type runner struct {
	*Trace
	decoder *qpack.Decoder
	streams qpack.CriticalStreams
	encoder encoderSide
	bySide  sectionQueues
	unknown unknowns
	watch   func(*Trace)

	chunk      *Chunk
	chunkIndex int
	reading    *Section   // the section whose lines the decoder is at
	unblocked  []*Section // by the current chunk, in order
	fieldBytes uint64
	closed     bool  // by a connection error
	limit      error // the limit that was reached
	budget     int   // of steps
}

// Run decodes a conversation. Bytes that break QPACK are no error here: they
// give a trace whose status is [Invalid].
//
// Settings that the dialect forbids give no trace. At a limit, the first steps
// come with [ErrTooManySteps] or [ErrTooLarge].
func Run(c *Conversation) (*Trace, error) { return RunWatched(c, func(*Trace) {}) }

// RunWatched is [Run] for a caller that shows progress, or writes steps out as they come. It calls watch with the
// unfinished trace before each instruction is recorded or read ahead. The steps that the trace has by then are final.
func RunWatched(c *Conversation, watch func(*Trace)) (*Trace, error) {
	r := &runner{Trace: &Trace{Conversation: c}, streams: qpack.CriticalStreams{Dialect: c.Dialect}, bySide: newSectionQueues()}
	r.watch = watch
	r.DeparturesKnown = c.has(func(k *Chunk) bool { return k.Action == Depart })
	r.FeedbackKnown = r.DeparturesKnown || c.Feedback != FeedbackRecorded ||
		c.has(func(k *Chunk) bool { return k.Channel == qpack.DecoderStream && k.Action == Arrive })
	r.startUnknowns()

	var err error
	if r.decoder, err = r.newDecoder(r.decoderEvent); err != nil {
		fault, isFault := errors.AsType[*qpack.Error](err)
		if !isFault {
			return nil, err
		}
		r.Fault = &Step{Event: qpack.Event{Channel: fault.Channel, Err: fault}, Action: Open, ChunkIndex: len(c.Chunks)}
		r.Steps, r.Status = []*Step{r.Fault}, Invalid
		return r.Trace, nil
	}
	r.budget = r.stepBudget()
	r.startEncoderSide()
	for i := range c.Chunks {
		if r.closed || r.limit != nil {
			break
		}
		r.chunk, r.chunkIndex = &c.Chunks[i], i
		r.take(r.chunk)
	}
	r.chunk, r.chunkIndex = nil, len(c.Chunks)
	r.finish()
	return r.Trace, r.limit
}

func (r *runner) newDecoder(observer qpack.Observer) (*qpack.Decoder, error) {
	return qpack.NewDecoder(qpack.DecoderConfig{Dialect: r.Dialect, Settings: r.Settings, Remembered: r.Remembered, MissedInserts: r.Assumed.Inserts, Observer: observer})
}

// take applies one chunk. Faults reach the trace through the observers, so the
// codec's errors are needed only to tell how a section ended.
func (r *runner) take(c *Chunk) {
	switch {
	case c.Action == Open:
		r.streamFault(c, r.streams.Open(c.Channel))
	case c.Action == Close:
		r.streamFault(c, r.streams.Close(c.Channel))
	case c.Action == Announce || r.unknown.ends(c):
	case c.Action == Gap:
		r.gap(c)
	case c.Action == Reset:
		r.abandon(c.Stream)
		r.record(&qpack.Event{Stream: c.Stream}, Reset)
	case c.Action == Depart:
		r.depart(c)
	case c.Channel == qpack.FieldSection:
		r.sectionArrives(c)
	case c.Channel == qpack.EncoderStream:
		r.unblocked = r.unblocked[:0]
		done, _ := r.decoder.ReadEncoderStream(c.Data)
		for i, s := range done[:min(len(done), len(r.unblocked))] {
			r.sectionEnds(r.unblocked[i], s.Fields, s.Err)
		}
	default:
		r.readFeedback(c.Data)
	}
	if r.Feedback == FeedbackImmediate {
		r.acknowledgeSilently()
	}
}

func (r *runner) streamFault(c *Chunk, err error) {
	if fault, ok := errors.AsType[*qpack.Error](err); ok {
		r.record(&qpack.Event{Channel: c.Channel, Err: fault}, c.Action)
	}
}

// decoderEvent observes the Decoder.
func (r *runner) decoderEvent(e *qpack.Event) {
	switch {
	case r.limit != nil:
	case e.Channel == qpack.EncoderStream:
		r.instructionArrives(e)
	default:
		r.sectionEvent(e)
	}
}

// keep returns a copy of e that outlives the observer's call.
func keep(e *qpack.Event) qpack.Event {
	kept := *e
	kept.Bytes, kept.Parts = slices.Clone(e.Bytes), slices.Clone(e.Parts)
	return kept
}

// record adds a step, with the state of both ends as it now stands.
func (r *runner) record(e *qpack.Event, action Action) *Step {
	r.watch(r.Trace)
	s := &Step{
		Event: keep(e), Counts: r.counts(), Index: len(r.Steps), Action: action,
		Chunk: r.chunk, ChunkIndex: r.chunkIndex, Released: r.encoder.released,
	}
	r.encoder.released = nil
	r.Steps = append(r.Steps, s)
	if e.Err != nil && action != Depart && r.chunk != nil {
		r.closed = r.closed || !e.Err.StreamOnly
		if r.Fault == nil {
			r.Fault = s
		}
	}
	if r.fieldBytes += e.Field.Size() - qpack.EntryOverhead; r.fieldBytes > MaxFieldBytes {
		r.limit = ErrTooLarge
	}
	if len(r.Steps) > r.budget {
		r.limit = ErrTooManySteps
	}
	return s
}

func (r *runner) counts() Counts {
	return Counts{
		Encoder: r.encoder.table, Decoder: r.decoder.Table(), Draining: r.encoder.draining,
		KnownReceivedCount: r.encoder.ledger.KnownReceivedCount(),
		StreamsAtRisk:      r.encoder.ledger.StreamsAtRisk(), BlockedStreams: r.decoder.BlockedStreams() + len(r.unknown.withheld),
	}
}

// finish shows what the end of the input leaves undone, and settles the status.
func (r *runner) finish() {
	var decoderEnd, encoderEnd error
	if !r.closed {
		decoderEnd, encoderEnd = r.decoder.Finish(), r.encoder.ledger.Finish()
	}
	r.previewUnread()
	r.indexReferences()
	switch {
	case r.Fault != nil:
		r.Status = Invalid
	case errors.Is(decoderEnd, qpack.ErrBlocked) || len(r.unknown.withheld) > 0:
		r.Status = Blocked
	case decoderEnd != nil || encoderEnd != nil || r.limit != nil:
		r.Status = Incomplete
	default:
		r.Status = OK
	}
}
