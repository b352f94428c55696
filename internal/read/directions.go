package read

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/qpacklab/qpacklab/internal/explain"
	"github.com/qpacklab/qpacklab/internal/h3"
	"github.com/qpacklab/qpacklab/internal/preempt"
	"github.com/qpacklab/qpacklab/internal/read/origin"
	"github.com/qpacklab/qpacklab/internal/read/paste"
	"github.com/qpacklab/qpacklab/internal/read/transcript"
	"github.com/qpacklab/qpacklab/qpack"
	"github.com/qpacklab/qpacklab/qpack/trace"
)

// A direction is the parts that concern one encoder: what it sent, and the settings and feedback from its peer.
type direction struct {
	connection string
	// sender is "client" or "server", or else the text's own name for the direction, or empty.
	sender string
	parts  []*part
}

const client, server = "client", "server"

var peerOf = map[string]string{client: server, server: client, "in": "out", "out": "in", "peer 0": "peer 1", "peer 1": "peer 0"}

// writer returns the endpoint that wrote a part, if its stream id or its fields tell.
func (r *reader) writer(p *part) string {
	if id := p.label().Stream; id != nil && isUnidirectional(*id) && !p.label().Distant && p.content != Section && p.content != Frames {
		return []string{client, server}[*id&1]
	}
	if len(p.chunks) == 0 || p.chunks[0].Channel != qpack.FieldSection {
		return ""
	}
	switch pseudo := probeSection(&p.chunks[0], r.dialect).pseudo; {
	case len(pseudo) == 0:
		return ""
	case pseudo[0] == ":status" || p.content == Push || p.frames > 0 && p.Data[0] == byte(h3.PushPromise):
		return server
	}
	return client
}

// directions sorts the parts by their encoder. They stay together unless the text shows that there are two.
func (r *reader) directions() []*direction {
	type flowKey struct{ connection, flow string }
	var parts []*part
	for _, list := range [][]part{r.parts, r.gaps} {
		for i := range list {
			parts = append(parts, &list[i])
		}
	}
	writers, byFlow, flows := map[*part]string{}, map[flowKey]string{}, map[flowKey]bool{}
	tables := map[string]bool{} // the writers of encoder streams whose ids are known
	for _, p := range parts {
		preempt.Point()
		key := flowKey{p.label().Connection, p.label().Flow}
		if writers[p] = r.writer(p); key.flow != "" {
			flows[key], byFlow[key] = true, cmp.Or(byFlow[key], writers[p])
		}
		if writers[p] != "" && p.content.channel() == qpack.EncoderStream {
			tables[writers[p]] = true
		}
	}
	apart := len(flows) > 1 || len(tables) > 0 || parts[0].label().Wire
	var all []*direction
	for _, p := range parts {
		preempt.Point()
		l, sender := p.label(), ""
		if apart {
			sender = cmp.Or(writers[p], byFlow[flowKey{l.Connection, l.Flow}], peerOf[byFlow[flowKey{l.Connection, peerOf[l.Flow]}]], l.Flow)
			if p.content.channel() == qpack.DecoderStream || p.settings != nil && len(p.chunks) == 0 {
				sender = cmp.Or(peerOf[sender], sender+" back")
			} else if sender == "" && len(tables) == 1 && !l.Wire {
				sender = map[bool]string{true: client, false: server}[tables[client]]
			}
		}
		i := slices.IndexFunc(all[max(0, len(all)-mostDirections):], func(d *direction) bool { return d.connection == l.Connection && d.sender == sender })
		if i < 0 {
			all = append(all, &direction{connection: l.Connection, sender: sender, parts: []*part{p}})
		} else {
			d := all[max(0, len(all)-mostDirections)+i]
			d.parts = append(d.parts, p)
		}
	}
	// Settings or gaps alone are worth showing only if there is nothing else.
	if slices.ContainsFunc(all, (*direction).hasChunks) {
		return slices.DeleteFunc(all, func(d *direction) bool { return !d.hasChunks() })
	}
	return slices.DeleteFunc(all, func(d *direction) bool { return !slices.ContainsFunc(d.parts, func(p *part) bool { return !p.gap }) })
}

// mostDirections bounds the directions that may be open at a time, and the buttons that lead to them.
const mostDirections = 64

func (d *direction) hasChunks() bool {
	return slices.ContainsFunc(d.parts, func(p *part) bool { return len(p.chunks) > 0 })
}

// An arrival is a chunk, and the offset in the text by which it has all come.
type arrival struct {
	trace.Chunk
	source origin.Bytes
	at     int
}

// arrivals returns the chunks of a part. Those of an encoder or decoder stream are cut where its pieces end, so that
// each can take its turn among the sections.
func (p *part) arrivals() []arrival {
	ends, times := make([]int, len(p.pieces)), make([]int, len(p.pieces))
	for i, end, at := 0, 0, 0; i < len(p.pieces); i++ {
		end, at = end+len(p.pieces[i].Data), max(at, p.pieces[i].Start)
		ends[i], times[i] = end, at
	}
	var all []arrival
	for k, chunk := range p.chunks {
		from, end := p.starts[k], p.starts[k]+len(chunk.Data)
		if p.content == FieldLines {
			source := origin.Bytes{}
			source.AddAll(chunk.Data[:len(chunk.Data)-len(p.Data)], origin.Span{})
			source.Append(p.Bytes)
			return []arrival{{chunk, source, times[len(times)-1]}}
		}
		i, _ := slices.BinarySearch(ends, from+1)
		for ; i < len(ends)-1 && ends[i] < end; i++ {
			// Pieces that only wrap stay one chunk.
			if chunk.Channel != qpack.FieldSection && times[i] != times[i+1] && (!p.pieces[i+1].Near || p.pieces[i+1].Label.Stream != nil) {
				source := p.Slice(from, ends[i])
				all, from = append(all, arrival{trace.Chunk{Channel: chunk.Channel, Data: source.Data}, source, times[i]}), ends[i]
			}
		}
		source := p.Slice(from, end)
		chunk.Data = source.Data
		all = append(all, arrival{chunk, source, times[min(i, len(times)-1)]})
	}
	return all
}

func (a arrival) needsTable() bool {
	return a.Channel == qpack.FieldSection && len(a.Data) > 0 && a.Data[0] != 0
}

func onChannel(channel qpack.Channel) func(arrival) bool {
	return func(a arrival) bool { return a.Channel == channel }
}

// gather returns the chunks of a direction in their order of arrival. It leaves out what a gap makes unusable.
func (r *reader) gather(d *direction, b *builder) []arrival {
	var all []arrival
	gap, next := -1, qpack.StreamID(0) // gap is the offset in the text from which inserts are missing.
	for _, p := range d.parts {
		preempt.Point()
		if p.gap || p.cut && p.content.channel() == qpack.EncoderStream {
			at := p.pieces[0].Start
			if !p.gap {
				at = p.pieces[len(p.pieces)-1].Start
			}
			if gap < 0 || at < gap {
				gap = at
			}
		}
		stream := next
		if id := p.label().Stream; id != nil {
			stream = qpack.StreamID(*id)
		}
		for _, a := range p.arrivals() {
			if a.Channel == qpack.FieldSection {
				a.Stream, next = stream, max(next, stream/4*4+4)
			}
			all = append(all, a)
		}
	}
	slices.SortStableFunc(all, func(a, b arrival) int { return cmp.Compare(a.at, b.at) })
	// The decoder would take a section that follows a cut one on its stream for the rest of that one.
	cut := map[qpack.StreamID]bool{}
	all = slices.DeleteFunc(all, func(a arrival) bool {
		hidden := a.Channel == qpack.FieldSection && cut[a.Stream]
		if hidden {
			b.note("A section was left out, since the one before it on its stream is cut short.")
		} else if a.Channel == qpack.FieldSection {
			cut[a.Stream] = a.Cut
		}
		return hidden
	})
	if gap < 0 {
		return all
	}
	// With inserts missing, a count that has wrapped would lead to the wrong entries.
	if slices.ContainsFunc(all, func(a arrival) bool { return a.needsTable() && a.at >= gap }) {
		gap = -1
	}
	before := len(all)
	all = slices.DeleteFunc(all, func(a arrival) bool { return a.Channel == qpack.EncoderStream && a.at > gap })
	if len(all) < before || slices.ContainsFunc(d.parts, func(p *part) bool { return p.gap }) {
		b.note("Encoder instructions were left out: the text lacks earlier ones, so their entries cannot be numbered.")
	}
	b.note(r.advice)
	return all
}

// build makes the reading of one direction.
func (r *reader) build(d *direction, form string) *Reading {
	b := &builder{Transcript: transcript.Transcript{Stated: r.stated, Notes: slices.Clone(r.notes)}, options: r.options}
	parts := slices.DeleteFunc(slices.Clone(d.parts), func(p *part) bool { return p.gap })
	all := r.gather(d, b)
	for _, p := range parts {
		preempt.Point()
		r.describe(p, b, len(parts) == 1)
		// SETTINGS bind the other direction, so beside sections they count only if the directions are known. Sections
		// that lack their table would all count as blocked, so that limit is never taken then.
		if settings := h3.QPACKSettings(p.settings); p.settings != nil && b.MaxCapacity == nil && (len(parts) == 1 || d.sender != "" && len(p.chunks) == 0) {
			if b.MaxCapacity = &settings.MaxCapacity; len(parts) == 1 && b.MaxBlocked == nil {
				b.MaxBlocked = &settings.MaxBlocked
			}
		}
	}
	reading := b.readingOf(all, form)
	capacity := r.capacitySetElsewhere(parts, reading.Conversation)
	if capacity != nil {
		all = slices.Insert(all, 0, *capacity)
		b.note("This code does not set the table's capacity, so an instruction that sets it to the maximum was put first. " +
			"If a real stream starts like this, it is invalid.")
		reading = b.readingOf(all, form)
		strict := Other{Form: "the start of a stream", Options: r.options, Flags: "--dialect " + qpack.RFC9204.String()}
		strict.Options.Dialect = new(qpack.RFC9204)
		reading.Others = []Other{strict}
	}
	hasEncoderSide := slices.ContainsFunc(all, func(a arrival) bool { return a.Channel != qpack.DecoderStream })
	if hasEncoderSide && slices.ContainsFunc(all, onChannel(qpack.DecoderStream)) && slices.ContainsFunc(parts, func(p *part) bool { return !p.namedRightly() }) {
		if t, _ := trace.Run(reading.Conversation); t != nil && t.Fault != nil && (t.Fault.Err.Rule == qpack.RuleAcknowledgment || t.Fault.Err.Rule == qpack.RuleIncrement) {
			b.note("The decoder stream was left out, since it answers sections or inserts that this text lacks. Give it alone to have it read.")
			all = slices.DeleteFunc(all, onChannel(qpack.DecoderStream))
			reading = b.readingOf(all, form)
		}
	}
	if d.sender == client || d.sender == server {
		reading.Sender = d.sender
	}
	r.weigh(reading, parts, all)
	reading.Guess = reading.Guess || capacity != nil
	return reading
}

// capacitySetElsewhere returns an instruction that sets the capacity, if the inserts are literals in code that never
// does. The tests of other codecs give their table its capacity by a call.
func (r *reader) capacitySetElsewhere(parts []*part, c *trace.Conversation) *arrival {
	first := slices.IndexFunc(parts, func(p *part) bool { return p.content.channel() == qpack.EncoderStream })
	if first < 0 || r.options.Dialect != nil || r.options.namesContent() || c.Settings.MaxCapacity == 0 {
		return nil
	}
	p := parts[first]
	isCode := p.standing() == paste.Delimited && p.pieces[0].Notation != paste.Dump && !p.label().Wire
	if !isCode || p.label().Whole || p.label().Stream != nil || p.content != BareEncoder || !p.convincing() || LargestCapacitySet(c) > 0 {
		return nil
	}
	const setCapacity, prefixBits = 0x20, 5
	var source origin.Bytes
	source.AddAll(qpack.AppendInteger(nil, setCapacity, prefixBits, c.Settings.MaxCapacity), origin.Span{})
	return &arrival{Chunk: trace.Chunk{Channel: qpack.EncoderStream, Data: source.Data}, source: source}
}

// describe adds the notes on a part. Those on frames would drown the rest unless it is the only one.
func (r *reader) describe(p *part, b *builder, only bool) {
	for _, piece := range p.pieces {
		b.note(piece.Notes...)
	}
	if b.framed = b.framed || p.frames > 0; only || p.settings != nil || !p.label().Wire {
		b.note(p.notes...)
	}
	if len(p.pieces) > 1 && p.pieces[0].Start != p.pieces[len(p.pieces)-1].Start && !p.label().Wire && p.standing() < paste.Alone {
		b.note("Bytes that stand in several places were joined, since they make sense only together.")
	}
	if p.cut && p.label().Wire || p.cut && p.label().Role == paste.Payload {
		b.note("Some bytes are cut short in the text, so their end is missing. " + r.advice)
	}
}

func (b *builder) readingOf(all []arrival, form string) *Reading {
	b.Chunks, b.Sources = nil, nil
	for _, a := range all {
		b.Chunks, b.Sources = append(b.Chunks, a.Chunk), append(b.Sources, a.source)
	}
	return b.reading(form)
}

// summary completes "Read as hex: …".
func (d *direction) summary() string {
	var titles []string
	count, size := 0, 0
	for _, p := range d.parts {
		preempt.Point()
		if p.gap {
			continue
		}
		if count, size = count+1, len(p.Data); !slices.Contains(titles, p.content.Title()) {
			titles = append(titles, p.content.Title())
		}
	}
	if count == 1 {
		return titles[0] + " of " + explain.Count(size, "byte")
	}
	if len(titles) == 1 && titles[0] == Section.Title() {
		return explain.Count(count, "field section")
	}
	return fmt.Sprintf("%d pieces (%s)", count, strings.Join(titles, ", "))
}
