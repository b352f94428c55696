package playground

import (
	"slices"
	"sort"

	g "maragu.dev/gomponents"
	. "maragu.dev/gomponents/html"

	"github.com/qpacklab/qpacklab/app/internal/direct"
	"github.com/qpacklab/qpacklab/app/internal/stage"
	"github.com/qpacklab/qpacklab/internal/explain"
	"github.com/qpacklab/qpacklab/internal/simulate"
	"github.com/qpacklab/qpacklab/internal/simulate/scenario"
	"github.com/qpacklab/qpacklab/internal/ui"
	"github.com/qpacklab/qpacklab/qpack"
)

const (
	minLanes = 2    // finished streams stay until there are this many
	maxLanes = 16   // further busy streams are only counted
	pillGap  = 0.48 // of a lane's length, between chunks in a queue
	maxSlots = 8    // the largest blocked limit that is drawn as one slot for each stream
)

// traffic is what is on the wire at one moment.
type traffic struct {
	byLane  map[scenario.Lane][]*simulate.Chunk
	streams []scenario.Lane // the request streams that are drawn, by id
	hidden  int
}

func (p *playground) traffic() traffic {
	t := traffic{byLane: map[scenario.Lane][]*simulate.Chunk{}}
	var finished []scenario.Lane
	for _, c := range p.run.Chunks {
		switch {
		case c.SentStep > p.at.Step:
		case p.onWire(c):
			if t.byLane[c.Lane] = append(t.byLane[c.Lane], c); c.Section != nil && len(t.byLane[c.Lane]) == 1 {
				t.streams = append(t.streams, c.Lane)
			}
		case c.Section != nil:
			finished = append(finished, c.Lane)
		}
	}
	t.hidden = max(0, len(t.streams)-maxLanes)
	t.streams = t.streams[:len(t.streams)-t.hidden]
	for _, lane := range slices.Backward(finished) {
		if len(t.streams) < minLanes && !slices.Contains(t.streams, lane) {
			t.streams = append(t.streams, lane)
		}
	}
	sort.Slice(t.streams, func(i, j int) bool { return t.streams[i].Stream < t.streams[j].Stream })
	return t
}

// onWire reports whether a chunk is drawn: from when it is sent until its steps at the receiver have been shown.
func (p *playground) onWire(c *simulate.Chunk) bool {
	lingers := p.at.Time <= c.Read && !p.finished() || c.Read == simulate.Never
	return c.SentStep <= p.at.Step && (p.at.Step < c.GoneStep-1 || p.at.Step == c.GoneStep-1 && lingers)
}

// arrivesNext reports whether a chunk has left its sender, and is the first on its lane that has yet to arrive.
func (p *playground) arrivesNext(c *simulate.Chunk) bool {
	return p.onWire(c) && p.at.Step < c.ArrivedStep && c.Dropped > p.at.Time && c.At(p.at.Time).Motion != simulate.Stalled &&
		!slices.ContainsFunc(p.run.Chunks, func(other *simulate.Chunk) bool {
			return other.Lane == c.Lane && other.Number < c.Number && p.at.Step < other.ArrivedStep
		})
}

func (p *playground) wire() g.Node {
	t := p.traffic()
	return Section(ui.Key("wire"), Class("wire"), ui.Named("On the wire"),
		Div(Class("heading"), H2(g.Text("On the wire")), Span(Class("figures"), Title("Simulated time"), g.Text(ui.Number(p.at.Time.Milliseconds())+" ms"))),
		p.lane(scenario.EncoderLane, stage.Term("encoder-stream", "Encoder stream →"), t),
		Div(Class("requests"), TabIndex("0"), Role("group"), ui.Named("Request streams"),
			g.Map(t.streams, func(lane scenario.Lane) g.Node {
				return p.lane(lane, g.Text("Stream "+ui.Number(lane.Stream)+" →"), t)
			}),
			g.If(t.hidden > 0, P(Class("caption"), g.Text("and "+explain.Count(t.hidden, "more stream")))),
			g.If(len(t.streams) == 0, stage.Lane("none", "idle", g.Text("Request streams →"), nil))),
		p.credit(), p.risk(),
		p.lane(scenario.DecoderLane, stage.Term("decoder-stream", "← Decoder stream"), t))
}

// credit draws how much of the flow-control window is left, if there is one.
func (p *playground) credit() g.Node {
	window := p.run.Scenario.Credit
	if window == 0 {
		return nil
	}
	left := window - min(p.run.TotalsAt(p.at).CreditSpent, window)
	return P(ui.Key("credit"), Class("risk"), Title("A chunk's credit comes back once the decoder has read it"),
		g.Text("Flow-control credit"), Span(), B(g.Text(ui.Number(left)+" of "+ui.Number(window)+" B")))
}

// risk draws the streams that could block, and those that have, against the limit.
func (p *playground) risk() g.Node {
	c, limit := p.counts(), p.run.Scenario.MaxBlocked
	var slots g.Group
	for i := 0; uint64(i) < limit && limit <= maxSlots; i++ {
		slots = append(slots, I(ui.Classes(ui.When(i < c.StreamsAtRisk, "taken"), ui.When(i < c.BlockedStreams, "stuck"))))
	}
	full := c.StreamsAtRisk > 0 && uint64(c.StreamsAtRisk) >= limit
	return P(ui.Key("risk"), ui.Classes("risk", ui.When(full, "full")), Title("At the limit, the encoder may refer only to acknowledged entries"),
		stage.Term("blocked-stream", "At risk of blocking"), Span(Aria("hidden", "true"), slots),
		B(g.Text(ui.Number(c.StreamsAtRisk)+" of "+ui.Number(limit))))
}

// holdMove holds or releases a lane, if chunk is 0, or one of its chunks.
func (p *playground) holdMove(lane scenario.Lane, chunk uint64) (m scenario.Move, title string) {
	m, title = scenario.Move{Verb: scenario.Hold, Lane: lane, Number: chunk}, "Hold"
	if p.run.held(p.at, lane, chunk) {
		m.Verb, title = scenario.Release, "Release"
	}
	return m, title
}

func (p *playground) holdButton(lane scenario.Lane, chunk uint64, more ...g.Node) g.Node {
	m, title := p.holdMove(lane, chunk)
	return ui.Button("button small "+string(m.Verb), title, func() { p.addMoves(m) }, g.If(chunk == 0, ui.Named(title+" "+direct.LaneName(lane))), g.Group(more))
}

func (p *playground) lane(lane scenario.Lane, title g.Node, t traffic) g.Node {
	chunks, request := t.byLane[lane], lane.Channel == qpack.FieldSection
	held := p.run.held(p.at, lane, 0)
	var status string
	var buttons g.Group
	class := lane.Channel.String()
	switch {
	case !request:
	case len(chunks) == 0:
		class, status, held = "idle", "done", false
		if slices.ContainsFunc(p.run.Chunks, func(c *simulate.Chunk) bool { return c.Lane == lane && c.Dropped <= p.at.Time }) {
			status = "cancelled"
		}
	case chunks[0].Section.WaitsAt(p.at.Step):
		class, status = "waiting", "its inserts are here"
		if required, inserts := chunks[0].Section.Prefix.RequiredInsertCount, p.counts().Decoder.InsertCount; required > inserts {
			status = explain.Waiting(required, inserts)
		}
	}
	if !request || len(chunks) > 0 && p.at.Step < chunks[len(chunks)-1].ArrivedStep {
		buttons = g.Group{p.holdButton(lane, 0, ui.Key("hold"))}
	}
	return stage.Lane(lane.String(), class+ui.When(held, " held"), title, g.Group{Span(g.Text(status)), buttons}, ui.DragArea,
		g.If(request, Span(ui.Key("gate"), ui.Classes("gate", ui.When(request && len(chunks) > 0 && chunks[0].Section.Blocked <= p.at.Step, "used")))), p.pills(chunks))
}

// pills draws the first of a lane's chunks, and behind it the second or a count of the rest. A lane has room for no more.
func (p *playground) pills(chunks []*simulate.Chunk) g.Node {
	progress := func(i int) float64 { return float64(chunks[i].At(p.at.Time).Progress) / simulate.Across }
	switch len(chunks) {
	case 0:
		return nil
	case 1:
		return p.pill(chunks[0], progress(0), false)
	}
	// A chunk that overtakes must wait for the one before it, so it is drawn behind.
	ahead, rest := max(progress(0), pillGap), chunks[1:]
	first, behind := p.pill(chunks[0], ahead, true), min(ahead-pillGap, progress(1))
	if len(rest) == 1 {
		return g.Group{first, p.pill(rest[0], behind, true)}
	}
	picked := slices.Index(rest, p.pickedChunk)
	return g.Group{first, Button(Type("button"), stage.Pill("rest", "crowded queue", behind), ui.Pressed(picked >= 0), Title("Click to go through them"),
		ui.OnClick(func() { p.pickChunk(rest[(picked+1)%len(rest)]) }), g.Text(ui.Number(len(rest))+" more"))}
}

func (p *playground) pill(c *simulate.Chunk, at float64, crowded bool) g.Node {
	short, label := p.run.chunkLabels(c)
	motion := c.At(p.at.Time).Motion
	class := string(motion)
	if crowded {
		label = short
	}
	switch {
	case c.Section != nil && c.Section.WaitsAt(p.at.Step):
		class = "blocked"
		label = "blocked " + ui.Number(c.BlockedFor(p.at.Time).Milliseconds()) + " ms"
	case p.at.Step >= c.ArrivedStep:
		class = "current " + ui.When(p.stage.Current().Err != nil, "fault")
	case motion == simulate.Stalled && !crowded:
		label = "no credit: " + label
	case motion == simulate.Lost && crowded:
		label = "✕ " + label
	case motion != simulate.Moving && motion != simulate.Landed && !crowded:
		label = class + ": " + label
	}
	if class == string(simulate.Lost) {
		class += " fault"
	} else if c.Lane == scenario.DecoderLane {
		class += " acknowledged"
	}
	class += ui.When(crowded, " crowded")
	attributes := g.Group{ui.Pressed(p.pickedChunk == c), ui.Span("unseen", chunkName(c)+": "), ui.OnClick(func() { p.pickChunk(c) })}
	if p.arrivesNext(c) {
		deliver := func() { p.addMoves(scenario.Move{Verb: scenario.Deliver, Lane: c.Lane}) }
		return p.hand.Packet(direct.Packet{Chunk: c, Class: class, Label: label, At: at, Deliver: deliver},
			attributes, Title("Drag it across, or click to hold, delay or lose it"))
	}
	return Button(Type("button"), stage.Pill(ui.Number(c.Number), class, at), attributes, Title("Click to hold, delay or lose it"), Span(g.Text(label)))
}
