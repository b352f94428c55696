package stage

import (
	"cmp"
	"slices"
	"sort"

	g "maragu.dev/gomponents"

	"github.com/qpacklab/qpacklab/internal/explain"
	"github.com/qpacklab/qpacklab/internal/simulate"
	"github.com/qpacklab/qpacklab/internal/simulate/scenario"
	"github.com/qpacklab/qpacklab/internal/ui"
	"github.com/qpacklab/qpacklab/qpack"
	"github.com/qpacklab/qpacklab/qpack/trace"
)

const (
	fewestLanes = 2  // finished streams stay until there are this many
	mostLanes   = 24 // further busy streams are only counted
	packetClip  = 18 // bytes of a name
	// underway is where a packet rests on its lane when nothing says how far it has come.
	underway = 0.35
)

// A Wire is the model of what lies between the tables.
type Wire struct {
	// Lanes are the encoder stream, the request streams by their ids, and the decoder stream.
	Lanes  []*Lane
	Gauges []Gauge
	// Timed is set if a clock moves the packets, so that each has crossed before its step comes.
	Timed bool
	// Room, if not 0, is how many request lanes a phone has room for. The oldest idle ones give way there.
	Room int

	hidden int // busy request streams that have no lane
	at     *moment
}

// A Lane is one stream.
type Lane struct {
	scenario.Lane
	Title string
	Term  string // the title's entry in the glossary, or empty
	// Status is a few words on the stream, in the colour Tone.
	Status, Tone string
	Spare        bool // it gives way on a phone even while it is busy; see [Wire.Room]
	Marked       bool // it is outlined, as the cause of something
	Gate         Gate
	Packets      []*Packet // the one nearest to its receiver first
	// Section is the one that a request stream's lane is about.
	Section *trace.Section
	// Tools are a place's buttons for the stream.
	Tools g.Node
}

// A Gate is where a blocked section waits. Its value is its class.
type Gate string

// The states of a gate.
const (
	NoGate     Gate = ""
	ClosedGate Gate = "closed"
	OpenGate   Gate = "open"
)

// A Packet is a section or some instructions on a lane.
type Packet struct {
	Key, Label, Tone string
	At               float64 // from 0 at its sender to 1 at its receiver
	Stopped          bool    // it is held, lost or not sent yet
	// Chunk is the simulator's, while it has yet to arrive. See [Wire.Simulate].
	Chunk *simulate.Chunk

	// Click and Deliver make it a handle, whose accessible name is Name. Deliver is called when it is
	// dragged to the far end, or pushed that way with an arrow key.
	Name           string
	Click, Deliver func()
	Picked         bool

	step *trace.Step // if it is the current one
	link g.Node
}

// A Gauge is a limit, and how much of it is used.
type Gauge struct {
	Name, Term  string // Term is in the glossary
	Used, Limit uint64
	Tone        string
	Spot        bool
}

// NewLane returns an empty lane under its usual title.
func NewLane(lane scenario.Lane) *Lane {
	return &Lane{Lane: lane, Term: ui.When(lane.Channel != qpack.FieldSection, lane.Channel.String()+"-stream"), Title: [...]string{
		qpack.FieldSection: "Stream " + ui.Number(lane.Stream) + " →", qpack.EncoderStream: "Encoder stream →", qpack.DecoderStream: "← Decoder stream",
	}[lane.Channel]}
}

func (m *moment) wire() Wire {
	w := Wire{at: m, Lanes: []*Lane{m.instructionLane(scenario.EncoderLane)}}
	var sections []*trace.Section
	sections, w.hidden = m.sectionsOnLanes()
	for _, section := range sections {
		lane := m.sectionLane(section)
		if lane.Gate == ClosedGate && slices.ContainsFunc(w.Lanes, func(l *Lane) bool { return l.Gate == ClosedGate }) {
			lane.Status = "" // The first blocked lane has given the count.
		}
		w.Lanes = append(w.Lanes, lane)
	}
	if m.parts.Has(DecoderStream) {
		w.Lanes = append(w.Lanes, m.instructionLane(scenario.DecoderLane))
	}
	if m.parts.Has(RiskGauge) && m.feedbackKnown() {
		w.Gauges = []Gauge{{Name: "Streams at risk", Term: "blocked-stream", Used: uint64(m.StreamsAtRisk), Limit: m.trace.Settings.MaxBlocked}}
	}
	return w
}

// instructionLane has the instruction that arrives in this step, and behind it those that are on their way.
func (m *moment) instructionLane(id scenario.Lane) *Lane {
	lane := NewLane(id)
	if now := m.now; now != nil && now.Channel == id.Channel && now.Action == trace.Arrive {
		label := explain.Label(m.trace, now, packetClip)
		if now.Err != nil {
			label = faultLabel
		}
		lane.Packets = []*Packet{{Key: ui.Number(now.Offset), Label: label, Tone: Tone(now), At: 1, step: now}}
	}
	if flights := m.flightsOn(id); len(flights) > 0 {
		lane.Packets = append(lane.Packets, m.instructions(flights))
	}
	if id == scenario.EncoderLane && m.encoderUnknown {
		lane.Status = "not in this input"
	}
	if id == scenario.DecoderLane && !m.feedbackKnown() && len(m.trace.Steps) > 0 {
		if lane.Status = "not in this input"; m.trace.FeedbackKnown {
			lane.Status = "unknown after a gap"
		}
	}
	return lane
}

const faultLabel = "× Fault"

func (m *moment) flightsOn(id scenario.Lane) []*trace.Flight {
	return slices.DeleteFunc(slices.Clone(m.Flights), func(f *trace.Flight) bool { return f.Channel != id.Channel })
}

// instructions is the packet of some instructions that travel together.
func (m *moment) instructions(flights []*trace.Flight) *Packet {
	first := flights[0]
	return &Packet{
		Key: ui.Number(first.Offset), Label: explain.Instructions(m.trace.Dialect, flights, packetClip), At: underway,
		Tone: ui.When(first.Channel == qpack.DecoderStream, string(explain.Acknowledged)),
		link: g.If(first.Kind.Inserts(), ui.Linked(entryName(first.Entry))),
	}
}

// sectionsOnLanes picks one section for each stream that is worth a lane: the current
// one, those that wait or travel, those that are unacknowledged, and then the latest.
func (m *moment) sectionsOnLanes() (shown []*trace.Section, hidden int) {
	add := func(section *trace.Section) {
		switch {
		case slices.ContainsFunc(shown, func(s *trace.Section) bool { return s.Stream == section.Stream }):
		case len(shown) == mostLanes:
			hidden++
		default:
			shown = append(shown, section)
		}
	}
	if m.now != nil && m.now.Section != nil && m.now.Action != trace.Depart {
		add(m.now.Section)
	}
	for _, section := range slices.Concat(m.Waiting, m.Underway, m.effects.Released) {
		add(section)
	}
	all := m.trace.Sections
	all = all[:sort.Search(len(all), func(i int) bool { return all[i].Sent > m.step })]
	recent := all[max(0, len(all)-mostLanes):]
	for _, section := range recent {
		if m.trace.DeparturesKnown && section.HoldsAt(m.step) && len(shown) < mostLanes {
			add(section)
		}
	}
	for _, section := range slices.Backward(recent) {
		if len(shown) < fewestLanes {
			add(section)
		}
	}
	slices.SortFunc(shown, func(a, b *trace.Section) int { return cmp.Compare(a.Stream, b.Stream) })
	return shown, hidden
}

// sectionLane has a section, and behind it the stream's later ones that are on their way.
func (m *moment) sectionLane(section *trace.Section) *Lane {
	lane := NewLane(scenario.Lane{Stream: section.Stream})
	lane.Section, lane.Packets = section, []*Packet{m.sectionPacket(section)}
	for _, later := range m.Underway {
		if later != section && later.Stream == section.Stream {
			lane.Packets = append(lane.Packets, m.sectionPacket(later))
		}
	}
	switch current := m.now != nil && m.now.Section == section; {
	case section.WaitsAt(m.step) && section.Prefix.RequiredInsertCount > m.Decoder.InsertCount:
		lane.Gate, lane.Tone = ClosedGate, string(explain.Blocked)
		lane.Status = "blocked: " + ui.Number(m.BlockedStreams) + " of " + ui.Number(m.trace.Settings.MaxBlocked) + " allowed"
		if explain.AfterMissingInserts(m.trace, m.step) {
			lane.Status = "its inserts are unknown"
		}
	case section.WaitsAt(m.step) || current && section.Unblocked == m.step:
		lane.Gate = OpenGate
	case !m.feedbackKnown() || !section.HoldsAt(m.step):
	case m.parts.Has(RiskGauge) && section.Prefix.RequiredInsertCount > m.KnownReceivedCount:
		lane.Status = "at risk"
	case m.parts.Has(Holders) && section.Ended <= m.step:
		lane.Status = "unacknowledged"
	}
	return lane
}

func (m *moment) sectionPacket(section *trace.Section) *Packet {
	p := &Packet{Key: sectionKey(section), At: 1, link: ui.Linked(streamName(section.Stream))}
	if m.now != nil && m.now.Section == section {
		p.step = m.now
	}
	switch ended := section.Ended <= m.step; {
	case ended && section.Abandoned:
		p.Tone, p.Label = "done", "× Cancelled"
	case ended && m.trace.Steps[section.Ended].Err != nil:
		p.Tone, p.Label = "fault", faultLabel
	case m.step < section.Arrived:
		p.At, p.Label = underway, explain.Section(m.trace, section, m.parts.Has(TargetEntry))
	case section.WaitsAt(m.step):
		p.Tone, p.Label = string(explain.Blocked), explain.Wait(m.trace.Dialect, section.Prefix.RequiredInsertCount, m.Decoder.InsertCount)
		if section.Prefix.RequiredInsertCount <= m.Decoder.InsertCount {
			p.Tone = string(explain.Acknowledged)
		}
	case p.step != nil && (m.parts.Has(Arithmetic) || !ended):
		p.Tone, p.Label = Tone(m.now), explain.Progress(m.trace, m.now)
	default:
		p.Tone, p.Label = "done", "✓ Read"
		if len(section.Fields) == 1 && section.Fields[0].Size() <= qpack.EntryOverhead+packetClip {
			p.Label = "✓ " + explain.FieldText(section.Fields[0], packetClip)
		}
	}
	return p
}

func sectionKey(section *trace.Section) string { return "section " + ui.Number(section.Sent) }
