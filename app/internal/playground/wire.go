package playground

import (
	"slices"
	"sort"

	g "maragu.dev/gomponents"
	. "maragu.dev/gomponents/html"

	"github.com/qpacklab/qpacklab/app/internal/stage"
	"github.com/qpacklab/qpacklab/internal/explain"
	"github.com/qpacklab/qpacklab/internal/simulate"
	"github.com/qpacklab/qpacklab/internal/simulate/scenario"
	"github.com/qpacklab/qpacklab/internal/ui"
	"github.com/qpacklab/qpacklab/qpack"
)

const (
	fewestLanes = 2    // finished streams stay until there are this many
	mostLanes   = 16   // further busy streams are only counted
	mostPills   = 5    // on one lane
	pillGap     = 0.19 // of a lane's length, between chunks in a queue
	mostSlots   = 8    // of the blocked limit that are drawn one by one
)

// traffic is what is on the wire at one moment.
type traffic struct {
	byLane  map[scenario.Lane][]*flight
	streams []scenario.Lane // worth a lane, by id
	hidden  int
}

func (p *playground) traffic() traffic {
	t := traffic{byLane: map[scenario.Lane][]*flight{}}
	var finished []scenario.Lane
	for _, f := range p.run.flights {
		switch {
		case f.sent > p.at.Step:
		case p.onWire(f):
			if t.byLane[f.Lane] = append(t.byLane[f.Lane], f); f.section != nil && len(t.byLane[f.Lane]) == 1 {
				t.streams = append(t.streams, f.Lane)
			}
		case f.section != nil:
			finished = append(finished, f.Lane)
		}
	}
	t.hidden = max(0, len(t.streams)-mostLanes)
	t.streams = t.streams[:len(t.streams)-t.hidden]
	for _, lane := range slices.Backward(finished) {
		if len(t.streams) < fewestLanes && !slices.Contains(t.streams, lane) {
			t.streams = append(t.streams, lane)
		}
	}
	sort.Slice(t.streams, func(i, j int) bool { return t.streams[i].Stream < t.streams[j].Stream })
	return t
}

// onWire keeps a chunk at the far end while its steps are shown, and no longer.
func (p *playground) onWire(f *flight) bool {
	return f.sent <= p.at.Step && (p.at.Step < f.gone-1 || p.at.Step == f.gone-1 && (p.at.Time <= f.Read && !p.finished() || f.Read == simulate.Never))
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
	for i := 0; uint64(i) < limit && limit <= mostSlots; i++ {
		slots = append(slots, I(ui.Classes(ui.When(i < c.StreamsAtRisk, "taken"), ui.When(i < c.BlockedStreams, "stuck"))))
	}
	full := c.StreamsAtRisk > 0 && uint64(c.StreamsAtRisk) >= limit
	return P(ui.Key("risk"), ui.Classes("risk", ui.When(full, "full")), Title("At the limit, the encoder may refer only to acknowledged entries"),
		stage.Term("blocked-stream", "At risk of blocking"), Span(Aria("hidden", "true"), slots),
		B(g.Text(ui.Number(c.StreamsAtRisk)+" of "+ui.Number(limit))))
}

func laneName(lane scenario.Lane) string {
	if lane.Channel == qpack.FieldSection {
		return lane.String()
	}
	return "the " + lane.String() + " stream"
}

// holdButton holds or releases a lane, if chunk is 0, or one of its chunks.
func (p *playground) holdButton(lane scenario.Lane, chunk uint64, more ...g.Node) g.Node {
	m, title := scenario.Move{Verb: scenario.Hold, Lane: lane, Number: chunk}, "Hold"
	if p.run.held(p.at, lane, chunk) {
		m.Verb, title = scenario.Release, "Release"
	}
	return ui.Button("button small "+string(m.Verb), title, func() { p.make(m) }, g.If(chunk == 0, ui.Named(title+" "+laneName(lane))), g.Group(more))
}

func (p *playground) lane(lane scenario.Lane, title g.Node, t traffic) g.Node {
	flights, request := t.byLane[lane], lane.Channel == qpack.FieldSection
	held := p.run.held(p.at, lane, 0)
	var status string
	var pills, buttons g.Group
	class, ahead := lane.Channel.String(), 1+pillGap
	for _, f := range flights[:min(len(flights), mostPills)] {
		// A chunk that overtakes must wait for the one before it, so it is drawn behind.
		ahead = max(0, min(ahead-pillGap, float64(f.At(p.at.Time).Progress)/simulate.Across))
		pills = append(pills, p.pill(f, ahead, len(flights) > 1))
	}
	switch {
	case len(flights) > mostPills:
		status = ui.Number(len(flights)) + " chunks"
	case !request:
	case len(flights) == 0:
		class, status, held = "idle", "done", false
		if slices.ContainsFunc(p.run.flights, func(f *flight) bool { return f.Lane == lane && f.Dropped <= p.at.Time }) {
			status = "cancelled"
		}
	case flights[0].section.WaitsAt(p.at.Step):
		class, status = "waiting", "its inserts are here"
		if required, inserts := flights[0].section.Prefix.RequiredInsertCount, p.counts().Decoder.InsertCount; required > inserts {
			status = explain.Waiting(required, inserts)
		}
	}
	if !request || len(flights) > 0 && p.at.Step < flights[len(flights)-1].arrived {
		buttons = g.Group{p.holdButton(lane, 0, ui.Key("hold"))}
	}
	return stage.Lane(lane.String(), class+ui.When(held, " held"), title, g.Group{Span(g.Text(status)), buttons},
		g.If(request, Span(ui.Key("gate"), ui.Classes("gate", ui.When(request && len(flights) > 0 && flights[0].section.Blocked <= p.at.Step, "used")))), pills)
}

func (p *playground) pill(f *flight, at float64, crowded bool) g.Node {
	label, class := f.label, string(f.At(p.at.Time).Motion)
	if crowded {
		label = f.mark
	}
	switch motion := simulate.Motion(class); {
	case f.section != nil && f.section.WaitsAt(p.at.Step):
		class = "blocked"
		label = "blocked " + ui.Number(f.BlockedFor(p.at.Time).Milliseconds()) + " ms"
	case p.at.Step >= f.arrived:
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
	} else if f.Lane == scenario.DecoderLane {
		class += " acknowledged"
	}
	return Button(Type("button"), stage.Pill(ui.Number(f.Number), class, at), ui.Pressed(p.pickedChunk == f),
		ui.Named(f.name()), Title("Click to hold, delay or lose it"),
		ui.OnClick(func() { p.pickChunk(f) }), g.Text(label))
}
