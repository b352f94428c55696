package simulate

import (
	"errors"

	"github.com/qpacklab/qpacklab/internal/simulate/scenario"
	"github.com/qpacklab/qpacklab/qpack"
	"github.com/qpacklab/qpacklab/qpack/trace"
)

// record adds a departure, arrival or reset to the conversation, and returns its index.
func (r *run) record(c trace.Chunk) int {
	c.Time = r.now
	r.Conversation.Chunks = append(r.Conversation.Chunks, c)
	return len(r.Conversation.Chunks) - 1
}

// write sends what the encoder or the decoder has produced, as one chunk.
func (r *run) write(lane scenario.Lane, data []byte) *Chunk {
	departure := trace.Chunk{Action: trace.Depart, Channel: lane.Channel, Stream: lane.Stream, Data: data}
	if lane.Channel != qpack.DecoderStream {
		departure.Draining = r.encoder.DrainingIndex()
		departure.Reasons, r.reasons[lane.Channel] = r.reasons[lane.Channel], nil
	}
	c := &Chunk{
		Lane: lane, Data: data, Move: len(r.Outcomes),
		Written: r.now, Reached: Never, Arrived: Never, Read: Never, Dropped: Never,
		departure: r.record(departure), arrival: trace.Never, heldFrom: Never,
	}
	r.Chunks = append(r.Chunks, c)
	r.send(c)
	return c
}

// deliver hands the first chunk of a lane to its receiver.
func (r *run) deliver(c *Chunk) {
	r.markArrived(c)
	c.arrival = r.record(trace.Chunk{Channel: c.Lane.Channel, Stream: c.Lane.Stream, Data: c.Data})
	var err error
	switch c.Lane.Channel {
	case qpack.DecoderStream:
		c.Read = r.now
		r.closes(r.encoder.ReadDecoderStream(c.Data))
		return
	case qpack.EncoderStream:
		var unblocked []qpack.Section
		unblocked, err = r.decoder.ReadEncoderStream(c.Data)
		r.markRead(r.lane(c.Lane))
		for _, s := range unblocked {
			r.sectionEnds(s.Stream, s.Fields, s.Err)
		}
	default:
		r.fields, err = r.decoder.ReadSection(r.fields[:0], c.Lane.Stream, c.Data, true)
		if c.Blocked = errors.Is(err, qpack.ErrBlocked); !c.Blocked {
			r.sectionEnds(c.Lane.Stream, r.fields, err)
		}
	}
	if !r.closes(err) {
		r.sendFeedback()
	}
}

func (r *run) sectionEnds(stream qpack.StreamID, fields []qpack.Field, err error) {
	lane := r.lane(scenario.Lane{Stream: stream})
	if err != nil {
		r.abandon(lane)
		return
	}
	r.markRead(lane).FieldBytes = fieldBytes(fields)
}

func fieldBytes(fields []qpack.Field) (n uint64) {
	for _, f := range fields {
		n += f.Size() - qpack.EntryOverhead
	}
	return n
}

// sendFeedback sends the decoder's pending acknowledgments, cancellations and increments.
func (r *run) sendFeedback() {
	if data := r.decoder.AppendDecoderStream(nil); len(data) > 0 && !r.muted {
		r.write(scenario.DecoderLane, data)
	}
}
