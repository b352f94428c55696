// Package arrange makes one direction of a captured connection into the chunks of a conversation, with its gaps.
//
// A capture may miss packets, and may show them in another order than the one in which the endpoints acted on them.
// Chunks keep the capture's order, with one exception. If a chunk relies on something that it has not been preceded
// by, and the packet numbers allow that this came first, it is moved there. That something is a later chunk, or the gap
// at which a stream's chunks end. What the packet numbers do not allow stays as it is, and is judged by the trace.
package arrange

import (
	"cmp"
	"slices"

	"github.com/qpacklab/qpacklab/internal/read/capture/demux"
	"github.com/qpacklab/qpacklab/internal/read/capture/quic"
	"github.com/qpacklab/qpacklab/qpack"
	"github.com/qpacklab/qpacklab/qpack/trace"
)

// An Endpoint is what the capture has of one side, and what it lacks.
type Endpoint struct {
	*demux.Sender
	quic.Account
}

// A Direction is one side's sections and encoder stream, with its peer's decoder stream and SETTINGS.
type Direction struct {
	encoder, decoder Endpoint

	items                       []*item // in the capture's order, without the gaps that are only suspected
	inserts, feedback, settings *lane
	streams                     map[qpack.StreamID]*lane
}

// A lane is one stream. Its items keep their order, and a gap can only be the last.
type lane struct {
	items  []*item
	placed int  // how many of them have their place
	busy   bool // whether the next is being placed
	gap    *item

	earlierCopies []uint64 // as in a demux.End

	acknowledged int     // how many Section Acknowledgments the decoder stream has for it
	held         []*item // its sections that are placed and not yet acknowledged
	reset        bool
	cancelled    bool
}

func (l *lane) next() *item {
	if l.busy || l.placed == len(l.items) {
		return nil
	}
	return l.items[l.placed]
}

// An item is an event, and what it means for the table.
type item struct {
	demux.Event
	lane   *lane
	sender *Endpoint
	placed bool
	// suspected marks a gap that no stream shows: a packet is missing, and may have belonged here. It gets a place only
	// if something relies on it. With unproven, even that packet is only one that the capture may have ended before.
	suspected, unproven bool
	meaning
}

// New collects a direction.
func New(encoder, decoder Endpoint) *Direction {
	d := &Direction{encoder: encoder, decoder: decoder, inserts: &lane{}, feedback: &lane{}, settings: &lane{}}
	d.streams = map[qpack.StreamID]*lane{}
	for _, e := range encoder.Events {
		switch {
		case e.Channel == qpack.EncoderStream:
			d.add(d.inserts, e, &d.encoder)
		case e.Channel == qpack.FieldSection && e.Action != trace.Announce:
			d.add(d.stream(e.Stream), e, &d.encoder)
		}
	}
	for _, e := range decoder.Events {
		switch {
		case e.Channel == qpack.DecoderStream:
			d.add(d.feedback, e, &d.decoder)
		case e.Action == trace.Announce:
			d.add(d.settings, e, &d.decoder)
		}
	}
	d.readFeedback()
	d.findGaps()
	slices.SortFunc(d.items, func(a, b *item) int { return cmp.Compare(a.Position, b.Position) })
	return d
}

func (d *Direction) stream(id qpack.StreamID) *lane {
	if d.streams[id] == nil {
		d.streams[id] = &lane{}
	}
	return d.streams[id]
}

func (d *Direction) add(l *lane, e demux.Event, sender *Endpoint) *item {
	it := &item{Event: e, lane: l, sender: sender}
	l.items, d.items = append(l.items, it), append(d.items, it)
	return it
}

// Draft returns the encoder's chunks from which missing settings can be guessed. They are in the order of sending, since
// a section that has overtaken its inserts fits too large a capacity: its count, which has wrapped around, then leads to
// old entries that are still there. They have a gap in the encoder stream as early as there may be one.
func (d *Direction) Draft() (chunks []trace.Chunk) {
	sent := slices.DeleteFunc(slices.Clone(d.items), func(it *item) bool { return it.sender != &d.encoder })
	// A retransmitted chunk has a later number than the next ones of its stream, which keep their order.
	numbers, later := map[*item]uint64{}, map[*lane]*item{}
	for _, it := range slices.Backward(sent) {
		if numbers[it] = it.Number; later[it.lane] != nil {
			numbers[it] = min(it.Number, numbers[later[it.lane]])
		}
		later[it.lane] = it
	}
	slices.SortStableFunc(sent, func(a, b *item) int { return cmp.Compare(numbers[a], numbers[b]) })
	gap := d.inserts.gap
	for _, it := range sent {
		if gap != nil && it.Channel == qpack.FieldSection && it.Action == trace.Arrive && gap.Number <= it.Number {
			chunks, gap = append(chunks, gap.Chunk), nil
		}
		chunks = append(chunks, it.Chunk)
	}
	return chunks
}

// A Result is a direction in order.
type Result struct {
	Chunks []trace.Chunk
	// Moved is how many chunks come earlier than in the capture, other than within their packet.
	Moved int
	// Cancelled are the streams with a section that is left out, since it arrived after the decoder had cancelled the
	// stream. Doubted are those for which that cancellation may lie in a gap.
	Cancelled, Doubted []qpack.StreamID
}

// Arrange puts the direction in order. It can be called once.
func (d *Direction) Arrange(settings qpack.Settings) Result {
	d.readEncoderSide(settings)
	p := newPlacer(d, settings)
	for _, it := range d.items {
		if it == it.lane.next() {
			p.place(it, nil)
		}
	}
	return p.Result
}
