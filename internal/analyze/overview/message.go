package overview

import (
	"strings"

	"github.com/qpacklab/qpacklab/internal/preempt"
	"github.com/qpacklab/qpacklab/qpack"
	"github.com/qpacklab/qpacklab/qpack/trace"
)

// A Role is what a field section is to HTTP (RFC 9114, 4.1).
type Role uint8

// The roles.
const (
	UnknownRole Role = iota // the fields that would tell are missing
	Request
	Informational // a response with a status of 1xx
	Response
	Trailers
	Promise // a request that a server sent, in a PUSH_PROMISE frame
)

// A Message is one field section of an exchange.
type Message struct {
	*trace.Section
	Direction *Direction
	Role      Role
	Side      Side
	// Evictions counts the entries that were evicted by the inserts near this section, the first at FirstEviction.
	Evictions     int
	FirstEviction *trace.Step
	// InsertBytes is the size of the inserts whose entries this section is the first to use, in order of arrival.
	InsertBytes int
	// WarnedSteps are those of its steps and inserts that have a warning.
	WarnedSteps []int
}

// assignRoles tells the role and side of each message, and the side of the direction.
func (d *Direction) assignRoles() {
	var votes [2]int
	// latest is the last request or final response on each stream. Only trailers can follow it.
	latest := map[qpack.StreamID]*Message{}
	for i := range d.Messages {
		m := &d.Messages[i]
		preempt.Point()
		switch status, before := m.Value(":status"), latest[m.Stream]; {
		case len(status) == 3 && status[0] == '1':
			m.Role, m.Side = Informational, Responses
		case status != "":
			m.Role, m.Side, latest[m.Stream] = Response, Responses, m
		case m.Value(":method") != "" && d.Sender == "server":
			m.Role = Promise
		case m.Value(":method") != "":
			m.Role, latest[m.Stream] = Request, m
		case before != nil && m.Fields != nil:
			m.Role, m.Side = Trailers, before.Side
		default:
			continue
		}
		votes[m.Side]++
	}
	if d.Sender == "server" || d.Sender == "" && votes[Responses] > votes[Requests] {
		d.Side = Responses
	}
	for i := range d.Messages {
		if m := &d.Messages[i]; d.Sender != "" || m.Role == UnknownRole {
			m.Side = d.Side
		}
	}
}

// Lines returns the steps of the field lines that could be read.
func (m *Message) Lines() []*trace.Step {
	lines := m.Steps[min(1, len(m.Steps)):]
	if last := len(lines) - 1; last >= 0 && (lines[last].Err != nil || lines[last].Incomplete) {
		return lines[:last]
	}
	return lines
}

// Value returns the value of the first field with a name, or nothing if the input does not show one.
func (m *Message) Value(name string) string {
	for _, line := range m.Lines() {
		if line.Field.Name == name && !line.Reference.Missing {
			return line.Field.Value
		}
	}
	return ""
}

// Title names the message within its exchange, as in "request", "103" and "trailers".
func (m *Message) Title() string {
	if status := m.Value(":status"); m.Role == Informational && strings.Trim(status, "0123456789") == "" {
		return status
	}
	return [...]string{"section", "request", "1xx", "response", "trailers", "push promise"}[m.Role]
}

// Arrival returns the step at which the section arrived or, if it never did, the one at which it was sent.
func (m *Message) Arrival() *trace.Step {
	steps := m.Direction.Trace.Steps
	if m.Arrived < len(steps) {
		return steps[m.Arrived]
	}
	return steps[min(m.Sent, len(steps)-1)]
}

// Evicts reports whether an insert near this section evicted an entry.
func (m *Message) Evicts() bool { return m.Evictions > 0 }

// Warned reports whether the section, or an insert near it, has a warning.
func (m *Message) Warned() bool { return len(m.WarnedSteps) > 0 }

// Faulty reports whether the decoder found a fault in the section.
func (m *Message) Faulty() bool {
	steps := m.Direction.Trace.Steps
	return m.Ended < len(steps) && steps[m.Ended].Section == m.Section && steps[m.Ended].Err != nil
}

// Cut reports whether the end of the section is missing from the input.
func (m *Message) Cut() bool {
	chunk := m.Arrival().Chunk
	return chunk != nil && chunk.Cut
}
