package challengepage

import (
	"cmp"
	"fmt"
	"slices"
	"sort"

	g "maragu.dev/gomponents"
	. "maragu.dev/gomponents/html"

	"github.com/qpacklab/qpacklab/app/internal/direct"
	"github.com/qpacklab/qpacklab/app/internal/stage"
	"github.com/qpacklab/qpacklab/internal/explain"
	"github.com/qpacklab/qpacklab/internal/simulate"
	"github.com/qpacklab/qpacklab/internal/simulate/challenge"
	"github.com/qpacklab/qpacklab/internal/simulate/scenario"
	"github.com/qpacklab/qpacklab/internal/ui"
	"github.com/qpacklab/qpacklab/qpack"
	"github.com/qpacklab/qpacklab/qpack/trace"
)

const (
	fewLanes       = 3  // finished streams stay until there are this many
	mostIncrements = 5  // that get a button
	recentBytes    = 8  // of the encoder stream
	longestPill    = 20 // letters of a field that fit in a packet
	nameClip       = 10 // bytes of a name in a packet
	resting        = 0.3
)

// wire draws the lanes, with whatever the player may do to each.
func (p *Page) wire() g.Node {
	waiting := map[scenario.Lane][]*simulate.Chunk{}
	for _, c := range p.now.Underway() {
		waiting[c.Lane] = append(waiting[c.Lane], c)
	}
	var recent g.Node
	if data := p.now.Written(scenario.EncoderLane); p.now.Shows(challenge.WireBytes) {
		recent = P(ui.Key("written"), Class("challenge-written"), g.Text("Sent so far "),
			ui.Span("challenge-hex", cmp.Or(fmt.Sprintf("% x", data[max(0, len(data)-recentBytes):]), "nothing")))
	}
	return Section(ui.Key("wire"), Class("wire"), ui.Named("On the wire"),
		p.lane(scenario.EncoderLane, "Encoder stream →", waiting[scenario.EncoderLane], nil), recent,
		g.Map(p.sectionsOnLanes(), func(s *trace.Section) g.Node {
			lane := scenario.Lane{Stream: s.Stream}
			return p.lane(lane, "Stream "+ui.Number(s.Stream)+" →", waiting[lane], s)
		}),
		p.lane(scenario.DecoderLane, "← Decoder stream", waiting[scenario.DecoderLane], nil))
}

// sectionsOnLanes picks a section for each stream that is busy or may be acted on, and for the latest others.
func (p *Page) sectionsOnLanes() (shown []*trace.Section) {
	all, step := p.now.Run.Trace.Sections, p.now.Step()
	add := func(s *trace.Section) {
		if !slices.ContainsFunc(shown, func(other *trace.Section) bool { return other.Stream == s.Stream }) {
			shown = append(shown, s)
		}
	}
	for _, s := range all {
		if s.Ended > step || s.HoldsAt(step) {
			add(s)
		}
	}
	for _, s := range slices.Backward(all) {
		if len(shown) < fewLanes {
			add(s)
		}
	}
	sort.Slice(shown, func(i, j int) bool { return shown[i].Stream < shown[j].Stream })
	return shown
}

// lane draws a stream with the chunks that are on their way, and the section that has arrived, if any.
func (p *Page) lane(lane scenario.Lane, title string, chunks []*simulate.Chunk, section *trace.Section) g.Node {
	class, caption, stuck := lane.Channel.String(), "", slices.Contains(p.now.Stuck, lane)
	portable := len(chunks) > 0 && p.now.Allows(scenario.Deliver) && !stuck && p.now.Run.Closed == nil
	track := g.Group{ui.DragArea, Span(ui.Key("gate"), ui.Classes("gate", ui.When(section != nil && section.WasBlocked(), "used")))}
	if section != nil && (section.Arrived != trace.Never || section.Abandoned) {
		track = append(track, p.arrived(section))
		if section.WaitsAt(p.now.Step()) {
			class, caption = "waiting", explain.Waiting(section.Prefix.RequiredInsertCount, p.now.Decoder.InsertCount)
		}
	}
	if len(chunks) > 0 {
		if track = append(track, p.packet(chunks[0], portable)); stuck {
			class, caption = class+" hindered", "stuck"
		}
	}
	var prompt, queue g.Node
	delivered := slices.ContainsFunc(p.now.Played, func(m challenge.Move) bool { return m.Verb == scenario.Deliver && m.Lane == lane })
	if portable && !delivered && !p.now.Solved() && p.now.DeadEnd() == "" {
		prompt = ui.Span("relative", "Drag it across, or click")
	}
	if len(chunks) > 1 {
		queue = Span(g.Text("Then: " + p.label(chunks[1]) + ui.When(len(chunks) > 2, ", and "+ui.Number(len(chunks)-2)+" more")))
	}
	return Div(ui.Key(lane.String()), stage.Lane("lane", class, g.Text(title), g.Text(caption), track),
		Div(Class("challenge-lane-tools"), prompt, queue, p.laneButtons(lane, section)))
}

// packet draws the chunk that arrives next on its lane.
func (p *Page) packet(c *simulate.Chunk, portable bool) g.Node {
	if !portable {
		return Span(stage.Pill(ui.Number(c.Number), "", resting), Span(g.Text(p.label(c))))
	}
	m := challenge.OnLane(scenario.Deliver, c.Lane)
	return p.hand.Packet(direct.Packet{Chunk: c, Label: p.label(c), At: resting, Deliver: p.player(m)},
		ui.Named(p.describe(m)+": "+p.label(c)), ui.OnClick(p.player(m)))
}

// label names a chunk in the words that lessons use. A capacity that opens the table for an insert is left out.
func (p *Page) label(c *simulate.Chunk) string {
	if c.Section != nil {
		return p.uses(c.Section)
	}
	var names []string
	for i, s := range c.DepartureSteps {
		if s.Kind != qpack.SetCapacity || i == len(c.DepartureSteps)-1 {
			names = append(names, explain.Instruction(p.now.Start.Dialect, &s.Event, qpack.Absolute(s.Encoder.InsertCount)-1, nameClip))
		}
	}
	for _, f := range c.Feedback {
		names = append(names, explain.Instruction(p.now.Start.Dialect, f.Event, 0, nameClip))
	}
	if len(names) == 1 {
		return names[0]
	}
	return explain.Count(len(names), "instruction")
}

// uses labels a section by the entries that it refers to, unless the player is to find those.
func (p *Page) uses(s *trace.Section) string {
	switch n := len(s.References); {
	case n == 0 || p.now.Allows(challenge.Point) || p.now.Allows(challenge.Count):
		return explain.Count(len(s.Data), "byte")
	case n == 1:
		return "uses " + explain.Entry(p.now.Start.Dialect, s.References[0])
	default:
		return "uses " + explain.Count(n, "entry")
	}
}

// arrived draws what became of a section at the decoder.
func (p *Page) arrived(s *trace.Section) g.Node {
	class, label := "acknowledged", "✓ "+explain.Count(len(s.Fields), "field")
	switch {
	case s.Abandoned:
		class, label = "done", "× cancelled"
	case s.WaitsAt(p.now.Step()):
		class, label = "blocked", "blocked"
	case !slices.Contains(p.now.Run.Trace.Decoded, s):
		class, label = "fault", "× fault"
	case len(s.Fields) == 1 && len(explain.FieldText(s.Fields[0], fieldClip)) <= longestPill:
		label = "✓ " + explain.FieldText(s.Fields[0], fieldClip)
	}
	// It takes the key of its chunk, so that the same element is seen to arrive.
	i := slices.IndexFunc(p.now.Run.Chunks, func(c *simulate.Chunk) bool { return c.Section == s })
	pill := stage.Pill(ui.Number(p.now.Run.Chunks[i].Number), class, 1)
	if p.now.Allows(scenario.Deliver) {
		return Button(Type("button"), pill, Disabled(), Span(g.Text(label)))
	}
	return Span(pill, Span(g.Text(label)))
}

// laneButtons are what the player may say, as the decoder, on a lane or about its stream.
func (p *Page) laneButtons(lane scenario.Lane, section *trace.Section) (buttons g.Group) {
	add := func(text string, m challenge.Move) {
		if p.now.Allows(m.Verb) {
			buttons = append(buttons, ui.Button("button", text, p.player(m), ui.Key(text), ui.Named(p.describe(m))))
		}
	}
	switch {
	case lane.Channel == qpack.DecoderStream && p.now.Allows(scenario.Increment):
		buttons = g.Group{Span(g.Text("Increment"))}
		for n := range mostIncrements {
			add("+"+ui.Number(n+1), challenge.Numbered(scenario.Increment, n+1))
		}
	case section == nil || section.Abandoned:
	case section.Ended == trace.Never:
		add("Cancel the stream", challenge.OnLane(scenario.Cancel, lane))
	default:
		add("Acknowledge", challenge.OnLane(scenario.Acknowledge, lane))
	}
	return buttons
}
