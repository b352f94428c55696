package choose

import (
	"math"
	"slices"

	"github.com/qpacklab/qpacklab/internal/preempt"
	"github.com/qpacklab/qpacklab/internal/read/origin"
	"github.com/qpacklab/qpacklab/qpack"
	"github.com/qpacklab/qpacklab/qpack/trace"
)

// An arrival is a chunk, and the offset in the text by which it has all come.
type arrival struct {
	trace.Chunk
	source origin.Bytes
	at     int
}

func (a arrival) needsTable() bool {
	return a.Channel == qpack.FieldSection && len(a.Data) > 0 && a.Data[0] != 0
}

func onChannel(channel qpack.Channel) func(arrival) bool {
	return func(a arrival) bool { return a.Channel == channel }
}

// arrivals returns the chunks of a candidate. Those of an encoder or decoder stream are cut where its pieces end, so that
// each can take its turn among the sections.
func (c *candidate) arrivals() (all []arrival) {
	ends, times := make([]int, len(c.pieces)), make([]int, len(c.pieces))
	for i, end, at := 0, 0, 0; i < len(c.pieces); i++ {
		end, at = end+len(c.pieces[i].Data), max(at, c.pieces[i].Start)
		ends[i], times[i] = end, at
	}
	if c.lacksPrefix() {
		var source origin.Bytes
		source.AddAll([]byte{0, 0}, origin.Span{})
		source.Append(c.Bytes)
		return []arrival{{c.chunks[0], source, times[len(times)-1]}}
	}
	for k, chunk := range c.chunks {
		from, end := c.starts[k], c.starts[k]+len(chunk.Data)
		i, _ := slices.BinarySearch(ends, from+1)
		for ; i < len(ends)-1 && ends[i] < end; i++ {
			next := &c.pieces[i+1]
			wraps := times[i] == times[i+1] || next.Near && next.Label.Stream == nil
			if chunk.Channel != qpack.FieldSection && !wraps {
				source := c.Slice(from, ends[i])
				all, from = append(all, arrival{trace.Chunk{Channel: chunk.Channel, Data: source.Data}, source, times[i]}), ends[i]
			}
		}
		source := c.Slice(from, end)
		chunk.Data = source.Data
		all = append(all, arrival{chunk, source, times[min(i, len(times)-1)]})
	}
	return all
}

// inOrder returns the chunks of a direction in their order of arrival. Sections whose stream the text does not name get
// the next free one.
func (d *direction) inOrder() (all []arrival) {
	free := qpack.StreamID(0)
	for _, c := range d.taken {
		preempt.Point()
		stream := free
		if id := c.label().Stream; id != nil {
			stream = qpack.StreamID(*id)
		}
		for _, a := range c.arrivals() {
			if a.Channel == qpack.FieldSection {
				a.Stream, free = stream, max(free, stream/4*4+4)
			}
			all = append(all, a)
		}
	}
	slices.SortStableFunc(all, func(a, b arrival) int { return a.at - b.at })
	return all
}

// withoutHiddenSections drops each section that follows a cut one on its stream. The decoder would take it for the rest.
func withoutHiddenSections(all []arrival) (kept []arrival, note string) {
	cut := map[qpack.StreamID]bool{}
	for _, a := range all {
		if a.Channel == qpack.FieldSection && cut[a.Stream] {
			note = "A section was left out, since the one before it on its stream is cut short."
			continue
		}
		if kept = append(kept, a); a.Channel == qpack.FieldSection {
			cut[a.Stream] = a.Cut
		}
	}
	return kept, note
}

// noGap is the offset of a gap that the text does not have.
const noGap = math.MaxInt

// insertsMissingFrom returns the offset in the text from which the direction lacks inserts.
func (d *direction) insertsMissingFrom() int {
	from := noGap
	for _, c := range d.gaps {
		from = min(from, c.first().Start)
	}
	for _, c := range d.taken {
		if c.cut && c.isEncoder() {
			from = min(from, c.last().Start)
		}
	}
	return from
}

// withoutLateInserts drops the encoder instructions that come after missing ones. It drops them all if a later section
// uses the table, since a count that has wrapped would lead to the wrong entries.
func (d *direction) withoutLateInserts(all []arrival) (kept []arrival, note string) {
	gap := d.insertsMissingFrom()
	if slices.ContainsFunc(all, func(a arrival) bool { return a.needsTable() && a.at >= gap }) {
		gap = -1
	}
	kept = slices.DeleteFunc(slices.Clone(all), func(a arrival) bool { return a.Channel == qpack.EncoderStream && a.at > gap })
	if len(kept) < len(all) || len(d.gaps) > 0 {
		note = "Encoder instructions were left out: the text lacks earlier ones, so their entries cannot be numbered."
	}
	return kept, note
}
