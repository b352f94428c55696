package stage

import (
	"slices"

	g "maragu.dev/gomponents"
	. "maragu.dev/gomponents/html"

	"github.com/qpacklab/qpacklab/internal/explain"
	"github.com/qpacklab/qpacklab/internal/simulate/scenario"
	"github.com/qpacklab/qpacklab/internal/ui"
	"github.com/qpacklab/qpacklab/qpack"
)

const (
	// A lane has room for the label of one packet. So many others are drawn as dots, this far apart.
	mostDots   = 4
	dotSpacing = 0.09
	// roomyLanes is the most request streams whose lanes keep their full height.
	roomyLanes = 3
	// arrivalPoint is how far across its lane a packet must be dropped to arrive.
	arrivalPoint = 0.8
	// mostCells is the largest limit that a gauge draws cell by cell.
	mostCells = 16
)

// carried is the packet that the user is dragging, if key is not empty.
type carried struct {
	lane scenario.Lane
	key  string
	at   float64
}

// Carrying reports whether the user is dragging a packet.
func (s *Stage) Carrying() bool { return s.carried.key != "" }

func (s *Stage) wireView(w *Wire) g.Node {
	var byChannel [qpack.DecoderStream + 1]g.Group
	spare := w.spareLanes()
	for _, lane := range w.Lanes {
		byChannel[lane.Channel] = append(byChannel[lane.Channel], s.laneView(w, lane, slices.Contains(spare, lane)))
	}
	return Section(ui.Key("wire"), ui.Classes("wire", ui.When(w.Timed, "timed")), Data("wire", ""), ui.Named("On the wire"),
		Style(s.motion.wireDelays()+ui.When(w.Room > 0, ";--lanes:"+ui.Number(w.Room))),
		byChannel[qpack.EncoderStream],
		Div(ui.Key("requests"), ui.Classes("requests", ui.When(len(byChannel[qpack.FieldSection]) > roomyLanes, "crowded"), s.spot(RequestStreams)), TabIndex("0"), Role("group"), ui.Named("Request streams"),
			byChannel[qpack.FieldSection], g.If(w.hidden > 0, P(Class("hint"), g.Text("and "+explain.Count(w.hidden, "more section"))))),
		g.Map(w.Gauges, s.gaugeView), byChannel[qpack.DecoderStream])
}

// spareLanes returns the idle request lanes that are more than [Wire.Room] allows.
func (w *Wire) spareLanes() (spare []*Lane) {
	requests := slices.DeleteFunc(slices.Clone(w.Lanes), func(l *Lane) bool { return l.Channel != qpack.FieldSection })
	for _, l := range requests {
		active := slices.ContainsFunc(l.Packets, func(p *Packet) bool { return p.At < 1 || p.step != nil || p.Tone == "fault" })
		idle := !active && !l.Marked && l.Tools == nil && l.Gate != ClosedGate
		if w.Room > 0 && len(requests)-len(spare) > w.Room && (idle || l.Spare) {
			spare = append(spare, l)
		}
	}
	return spare
}

func (s *Stage) laneView(w *Wire, lane *Lane, spare bool) g.Node {
	title := Span(ui.Linked(streamName(lane.Stream)), g.Text(lane.Title))
	if lane.Term != "" {
		title = s.term(lane.Term, lane.Title)
	}
	part := [...]Parts{qpack.FieldSection: 0, qpack.EncoderStream: EncoderStream, qpack.DecoderStream: DecoderStream}[lane.Channel]
	// The labelled packet is the first, unless a later one waits for the user's hand.
	first := 0
	if !w.Timed {
		first = max(0, slices.IndexFunc(lane.Packets, func(p *Packet) bool { return p.Deliver != nil }))
	}
	var packets g.Group
	for i, p := range lane.Packets[:min(len(lane.Packets), first+1+mostDots)] {
		at := p.At
		if behind := len(lane.Packets) - 1 - first; i == first && behind > 0 && at < 1 {
			at = max(at, 0.6) // It leaves room for the dots.
		} else if i > first {
			at = dotSpacing * float64(min(behind, mostDots)-(i-first))
		}
		packets = append(packets, s.packetView(lane, p, at, i != first))
	}
	status := lane.Status
	if later := lane.Packets[min(first+1, len(lane.Packets)):]; len(later) > 0 && status == "" && lane.Tools == nil {
		status = "next: " + later[0].Label
	}
	current := slices.ContainsFunc(lane.Packets, func(p *Packet) bool { return p.step != nil || p.Deliver != nil && !w.Timed })
	return Div(ui.Key(lane.Title), ui.Classes("lane", lane.Channel.String(), string(lane.Gate), s.spot(part),
		ui.When(lane.Marked, "marked"), ui.When(spare, "spare")),
		g.If((lane.Marked || current) && lane.Channel == qpack.FieldSection && len(w.Lanes) > fewestLanes+2, ui.Reveal),
		title, ui.Span("status "+lane.Tone, status), g.If(lane.Tools != nil, Span(Class("tools"), lane.Tools)),
		Div(ui.Key("track"), Class("track"), ui.DragArea, g.If(lane.Gate != NoGate, I(ui.Key("gate"), Class("gate"))), packets))
}

func (s *Stage) packetView(lane *Lane, p *Packet, at float64, dot bool) g.Node {
	class, link := "", p.link
	if p.step != nil && link == nil {
		link = s.Linked(p.step)
	}
	if s.carried.lane == lane.Lane && s.carried.key == p.Key {
		at, class = s.carried.at, "carried"+ui.When(s.carried.at >= arrivalPoint, " arriving")
	}
	var handle g.Group
	if p.Click != nil {
		handle = g.Group{Role("button"), TabIndex("0"), ui.Named(p.Name + ": " + p.Label), ui.OnClick(p.Click), g.If(p.Picked, ui.Pressed(true))}
	}
	if p.Deliver != nil {
		handle = append(handle, ui.OnDrag(func(d ui.Drag) { s.carry(lane.Lane, p, d) }))
	}
	return Span(ui.Key(p.Key), ui.Leaves, link, Style("--at:"+ui.Decimal(at)), Title(p.Label), handle,
		ui.Classes("packet", p.Tone, class, ui.When(p.step != nil, "current"), ui.When(p.Stopped, "stopped"), ui.When(dot, "dot")),
		Span(g.Text(p.Label)))
}

func (s *Stage) carry(lane scenario.Lane, p *Packet, d ui.Drag) {
	at, onward := d.X, ui.NudgedRight
	if lane == scenario.DecoderLane {
		at, onward = 1-d.X, ui.NudgedLeft
	}
	s.carried = carried{}
	switch {
	case d.Phase == ui.Moved:
		s.carried = carried{lane, p.Key, at}
	case d.Phase == onward, d.Phase == ui.Dropped && at >= arrivalPoint:
		p.Deliver()
	}
}

func (s *Stage) gaugeView(m Gauge) g.Node {
	var cells g.Group
	for i := uint64(0); i < m.Limit && m.Limit <= mostCells; i++ {
		cells = append(cells, I(g.If(i < m.Used, Class("used"))))
	}
	return P(ui.Key(m.Name), ui.Classes("gauge", m.Tone, ui.When(m.Spot, "spot")), s.term(m.Term, m.Name),
		Span(Aria("hidden", "true"), cells), B(g.Text(ui.Number(m.Used)+" of "+ui.Number(m.Limit))))
}
