package simulate

import (
	"errors"

	"github.com/qpacklab/qpacklab/internal/simulate/scenario"
	"github.com/qpacklab/qpacklab/qpack"
	"github.com/qpacklab/qpacklab/qpack/trace"
)

// streamStep is the distance between the ids of a client's request streams.
const streamStep = 4

func (r *run) move(m *scenario.Move) Outcome {
	outcome, oldest := Outcome{Start: r.now}, r.encoder.Table().Oldest
	if err := r.apply(m); err != nil {
		var refused bool
		if outcome.Refusal, refused = errors.AsType[*qpack.Refusal](err); !refused {
			outcome.Note = err.Error()
		}
	}
	outcome.Table, outcome.StreamsAtRisk = r.encoder.Table(), r.encoder.StreamsAtRisk()
	outcome.Evicted = trace.Range{First: oldest, End: outcome.Table.Oldest}
	outcome.End, outcome.records = r.now, len(r.Conversation.Chunks)
	return outcome
}

func (r *run) apply(m *scenario.Move) error {
	switch {
	case r.Closed != nil && !m.Verb.PassesTime():
		return errors.New("the connection has ended")
	case m.Verb == scenario.Wait:
		until := r.now + m.Time
		if r.advance(until, unlimited); r.Closed == nil {
			r.now = until
		}
	case m.Verb == scenario.Next:
		r.advance(Never, m.Number)
	case m.Verb == scenario.Settle:
		r.advance(Never, unlimited)
	case m.Verb == scenario.Deliver:
		return r.deliverNow(m.Lane)
	case m.Verb == scenario.Flip:
		return r.flip(m.Lane, m.Number)
	case m.Verb == scenario.Mute:
		r.muted = true
	case m.Verb == scenario.Acknowledge:
		r.write(scenario.DecoderLane, qpack.AppendInteger(nil, acknowledgmentPattern, 7, uint64(m.Lane.Stream)))
	case m.Verb == scenario.Increment:
		r.write(scenario.DecoderLane, qpack.AppendInteger(nil, incrementPattern, 6, m.Number))
	case m.Verb == scenario.Cancel:
		return r.cancel(m.Lane)
	case m.Verb == scenario.Send || m.Verb == scenario.Request || m.Verb == scenario.Compose:
		return r.sendSection(m)
	case m.Verb.Forcible():
		return r.encode(m, func() error { return r.instruct(m) })
	default:
		return r.interfere(m)
	}
	return nil
}

// encode lets the encoder act, and sends the instructions that it wrote.
func (r *run) encode(m *scenario.Move, act func() error) (err error) {
	if r.Credit > 0 && !r.CreditIgnored {
		r.encoder.SetCredit(r.creditLeft())
	}
	if m.Force {
		err = r.encoder.Force(act)
	} else {
		err = act()
	}
	if data := r.encoder.AppendEncoderStream(nil); len(data) > 0 {
		r.write(scenario.EncoderLane, data)
	}
	return err
}

func (r *run) instruct(m *scenario.Move) error {
	switch m.Verb {
	case scenario.Insert:
		return r.encoder.Insert(m.Field)
	case scenario.Duplicate:
		return r.encoder.Duplicate(qpack.Absolute(m.Number))
	}
	return r.encoder.SetCapacity(m.Number)
}

func (r *run) sendSection(m *scenario.Move) error {
	lane := scenario.Lane{Stream: r.nextStream}
	if m.Stream != nil {
		lane.Stream = *m.Stream
	}
	if r.lane(lane).abandoned {
		return errAbandoned(lane)
	}
	var data []byte
	err := r.encode(m, func() (err error) {
		data, err = r.encodeSection(m, lane.Stream)
		return err
	})
	if err != nil {
		return err
	}
	c := r.write(lane, data)
	c.FieldBytes = fieldBytes(r.fields)
	departure := &r.Conversation.Chunks[c.departure]
	for _, line := range m.Lines {
		if line.Source >= qpack.FromDynamicName {
			departure.Required = max(departure.Required, line.Dynamic.Count())
		}
	}
	r.nextStream = max(r.nextStream, lane.Stream-lane.Stream%streamStep+streamStep)
	return nil
}

func (r *run) encodeSection(m *scenario.Move, stream qpack.StreamID) ([]byte, error) {
	r.fields = r.fields[:0]
	if m.Verb == scenario.Compose {
		base := qpack.Base(r.encoder.Table().InsertCount)
		if m.Base != nil {
			base = *m.Base
		}
		return r.encoder.AppendLines(nil, stream, base, m.Lines)
	}
	if m.Verb == scenario.Request {
		r.fields = append(r.fields, ShopRequest(r.requests)...)
		r.requests++
	}
	for _, line := range m.Lines {
		r.fields = append(r.fields, line.Field)
	}
	return r.encoder.AppendSection(nil, stream, r.fields), nil
}

func errAbandoned(lane scenario.Lane) error { return errors.New(lane.String() + " has been abandoned") }

// cancel has the decoder abandon a stream, and say so.
func (r *run) cancel(id scenario.Lane) error {
	lane := r.lane(id)
	switch {
	case lane.abandoned:
		return errAbandoned(id)
	case len(lane.chunks) == 0:
		return errors.New("nothing has been sent on " + id.String())
	}
	r.record(trace.Chunk{Action: trace.Reset, Stream: id.Stream})
	r.decoder.CancelStream(id.Stream)
	r.abandon(lane)
	if r.muted {
		r.write(scenario.DecoderLane, qpack.AppendInteger(nil, cancellationPattern, 6, uint64(id.Stream)))
	}
	r.sendFeedback()
	return nil
}
