package overview

import (
	"slices"
	"strconv"

	"github.com/qpacklab/qpacklab/internal/explain"
	"github.com/qpacklab/qpacklab/internal/h3"
	"github.com/qpacklab/qpacklab/internal/preempt"
	"github.com/qpacklab/qpacklab/internal/read/connections"
	"github.com/qpacklab/qpacklab/qpack"
	"github.com/qpacklab/qpacklab/qpack/trace"
)

// An Incident is something other than a section that happened to one side of a stream.
type Incident struct {
	Tag  Tag    // Reset, Stopped, Cancelled or Gap
	Text string // whole sentences
	At   Moment
	// Step is the one that shows it, in Direction. Both are nil for a QUIC frame, which makes no step.
	Step      *trace.Step
	Direction *Direction
}

func (h *Half) hasIncident(tag Tag) bool {
	return slices.ContainsFunc(h.Incidents, func(i Incident) bool { return i.Tag == tag })
}

// add keeps the first incident of each kind.
func (h *Half) add(incident Incident) {
	if !h.hasIncident(incident.Tag) {
		h.Incidents = append(h.Incidents, incident)
	}
}

// addFrames adds what QUIC shows: resets, and requests in 0-RTT packets.
func (c *Connection) addFrames(captured *connections.Connection) {
	for _, r := range captured.Resets {
		incident, frame, side := Incident{Tag: Reset, At: Moment(r.Time)}, "RESET_STREAM", sideOf(r.Sender)
		if r.StopSending {
			incident.Tag, frame, side = Stopped, "STOP_SENDING", side.Other()
		}
		if c.Clock != ByTime {
			incident.At = Moment(r.Packet)
		}
		incident.Text = "The " + r.Sender + " sent " + frame + " with " + h3.ErrorCode(r.Code).String()
		if r.Packet > 0 {
			incident.Text += " in packet " + strconv.Itoa(r.Packet)
		}
		incident.Text += "."
		c.exchange(r.Stream).Halves[side].add(incident)
	}
	for _, stream := range captured.Early {
		if e := c.byStream[stream]; e != nil {
			e.Early = true
		}
	}
}

// addSteps adds the resets, cancellations and gaps that a trace shows.
func (c *Connection) addSteps(d *Direction) {
	for _, s := range d.Trace.Steps {
		preempt.Point()
		incident := Incident{Step: s, Direction: d}
		switch {
		case s.Action == trace.Gap && s.Channel == qpack.FieldSection:
			incident.Tag, incident.Text = Gap, explain.Gap(s)
		case s.Action == trace.Reset:
			incident.Tag, incident.Text = Reset, "The stream was abandoned in "+Where(s)+"."
		case s.Kind == qpack.StreamCancellation && s.Err == nil && !s.Incomplete:
			incident.Tag, incident.Text = Cancelled, "The decoder sent a "+s.Kind.Title(d.Trace.Dialect)+" in "+Where(s)+"."
		default:
			continue
		}
		// A stream of which nothing else is known may carry something other than a request.
		if e := c.byStream[s.Stream]; e != nil {
			incident.At = c.Clock.At(d.Trace, s)
			e.Halves[d.Side].add(incident)
		}
	}
}

// A Tag names something unusual about an exchange. An informational response has its status for a tag.
type Tag string

// The tags that are not the title of a message.
const (
	Fault     Tag = "fault"
	Warning   Tag = "warning"
	Early     Tag = "0-RTT"
	Reset     Tag = "reset"
	Stopped   Tag = "stopped"
	Cancelled Tag = "cancelled"
	Gap       Tag = "gap"

	// These follow the noun of a side, as in "response not decoded".
	CutOff  Tag = "cut off"
	Unknown Tag = "not decoded" // because the input lacks inserts
)

// Tags returns the tags of an exchange, the gravest first.
func (e *Exchange) Tags() []Tag {
	var tags []Tag
	add := func(applies bool, tag Tag) {
		if applies && !slices.Contains(tags, tag) {
			tags = append(tags, tag)
		}
	}
	had := func(tag Tag) bool { return e.Halves[Requests].hasIncident(tag) || e.Halves[Responses].hasIncident(tag) }
	add(e.Has((*Message).Faulty), Fault)
	add(e.Has((*Message).Warned), Warning)
	// Stopping and cancelling usually come with a reset, and then add nothing to it.
	add(had(Reset), Reset)
	add(had(Stopped) && !had(Reset), Stopped)
	add(had(Cancelled) && !had(Reset), Cancelled)
	add(had(Gap), Gap)
	for side, half := range e.Halves {
		noun := Tag(Side(side).Noun() + " ")
		add(half.Has((*Message).Cut), noun+CutOff)
		add(half.Has((*Message).LacksInserts), noun+Unknown)
	}
	add(e.Early, Early)
	for _, half := range e.Halves {
		interim := 0
		for _, m := range half.Messages {
			if m.Role == Informational {
				interim++
			}
		}
		add(interim > 1, Tag(explain.Count(interim, "interim response")))
		for _, m := range half.Messages {
			add(m.Role == Informational && interim == 1 || m.Role == Trailers || m.Role == Promise, Tag(m.Title()))
		}
	}
	return tags
}
