// Package overview sums up a connection: its requests with their responses, what each of them waited for, the life of
// each table entry, and where the bytes went. The Connection view and the summary format both show it.
package overview

import (
	"cmp"
	"slices"

	"github.com/qpacklab/qpacklab/internal/analyze/audit"
	"github.com/qpacklab/qpacklab/internal/explain"
	"github.com/qpacklab/qpacklab/internal/preempt"
	"github.com/qpacklab/qpacklab/internal/read/connections"
	"github.com/qpacklab/qpacklab/qpack"
	"github.com/qpacklab/qpacklab/qpack/trace"
)

// A Side is one of the two halves of an exchange.
type Side int

// The sides.
const (
	Requests  Side = iota // what a client sends
	Responses             // what a server sends
)

// Noun returns "request" or "response".
func (s Side) Noun() string { return [...]string{"request", "response"}[s] }

// Other returns the opposite side.
func (s Side) Other() Side { return 1 - s }

func sideOf(sender string) Side {
	if sender == "server" {
		return Responses
	}
	return Requests
}

// A Direction is what one endpoint sent.
type Direction struct {
	Trace *trace.Trace
	// Sender is "client" or "server", or empty if the input does not say.
	Sender string
	// Side is that of the sender, or else that of most of the sections.
	Side Side
	// Messages has one for each of Trace.Sections.
	Messages []Message
	// Lives has one for each of Trace.Entries.
	Lives    []Life
	Summary  Summary
	Warnings []audit.Warning
	// LooseWarnings counts the steps that have a warning and concern no message, such as a change of capacity.
	LooseWarnings int
}

// NewDirection sums up a trace.
func NewDirection(t *trace.Trace, sender string, warnings []audit.Warning) *Direction {
	d := &Direction{Trace: t, Sender: sender, Warnings: warnings, Lives: Lives(t), Summary: Summarise(t)}
	d.Messages = make([]Message, len(t.Sections))
	messageOf := make(map[*trace.Section]*Message, len(t.Sections))
	for i, s := range t.Sections {
		d.Messages[i] = Message{Section: s, Direction: d}
		messageOf[s] = &d.Messages[i]
	}
	d.assignRoles()
	// A step outside any section concerns the section near which it inserts an entry.
	near := map[int]*trace.Section{}
	for entry, life := range d.Lives {
		if uses := t.Entries[entry].Uses; len(uses) > 0 && life.Inserted != trace.Never {
			messageOf[uses[0]].InsertBytes += len(t.Steps[life.Inserted].Bytes)
		}
		if m := messageOf[life.Near]; m != nil && life.Inserted != trace.Never {
			near[life.Inserted] = life.Near
			if m.Evictions += t.EffectsOf(life.Inserted).Decoder.Evicted.Len(); m.Evicts() {
				m.FirstEviction = cmp.Or(m.FirstEviction, t.Steps[life.Inserted])
			}
		}
	}
	for _, step := range WarnedSteps(warnings) {
		if m := messageOf[cmp.Or(t.Steps[step].Section, near[step])]; m != nil {
			m.WarnedSteps = append(m.WarnedSteps, step)
		} else {
			d.LooseWarnings++
		}
	}
	return d
}

// UndercountNote follows the sizes of a direction that is Undercounted. It has no full stop.
const UndercountNote = "That leaves out the missing inserts and the fields that need them"

// Undercounted reports whether inserts are missing, so that the sizes of the Summary are only lower bounds.
func (d *Direction) Undercounted() bool {
	return d.Trace.Status == trace.Blocked || explain.AfterMissingInserts(d.Trace, len(d.Trace.Steps))
}

// WarnedSteps returns the steps that have a warning, listed or not, in order.
func WarnedSteps(warnings []audit.Warning) []int {
	var steps []int
	for _, w := range warnings {
		steps = append(append(steps, w.Step.Index), w.Unlisted...)
	}
	slices.Sort(steps)
	return slices.Compact(steps)
}

// WarningsAt returns the texts of a step's warnings. The audit words only the first few of each kind.
func (d *Direction) WarningsAt(step int) (texts []string) {
	for _, w := range d.Warnings {
		if w.Step.Index == step {
			texts = append(texts, w.Text)
		} else if slices.Contains(w.Unlisted, step) {
			texts = append(texts, "This has a warning of the kind “"+string(w.Kind)+"”, like many before it.")
		}
	}
	return texts
}

// An Exchange is what both endpoints sent on one stream.
type Exchange struct {
	Stream qpack.StreamID
	Halves [2]Half // by Side
	Early  bool    // whether the request began in a 0-RTT packet
}

// A Half is one side of an exchange.
type Half struct {
	Messages  []*Message // in order of arrival
	Incidents []Incident
}

// A Connection is one direction or two, with their sections paired by stream.
type Connection struct {
	Directions []*Direction
	// Exchanges are in the order of their streams.
	Exchanges []*Exchange
	// Clock is what the input offers to tell when something happened.
	Clock Clock

	has      [2]bool
	byStream map[qpack.StreamID]*Exchange
}

// NewConnection pairs the directions of one connection. If that was not captured, captured is nil.
func NewConnection(captured *connections.Connection, directions ...*Direction) *Connection {
	c := &Connection{Directions: directions, Clock: clockOf(directions), byStream: map[qpack.StreamID]*Exchange{}}
	for _, d := range directions {
		for i := range d.Messages {
			m := &d.Messages[i]
			preempt.Point()
			half := &c.exchange(m.Stream).Halves[m.Side]
			half.Messages, c.has[m.Side] = append(half.Messages, m), true
		}
	}
	if captured != nil {
		c.addFrames(captured)
	}
	for _, d := range directions {
		c.addSteps(d)
	}
	slices.SortFunc(c.Exchanges, func(a, b *Exchange) int { return cmp.Compare(a.Stream, b.Stream) })
	return c
}

// exchange returns that of a stream, which it adds if it is new.
func (c *Connection) exchange(stream qpack.StreamID) *Exchange {
	if c.byStream[stream] == nil {
		c.byStream[stream] = &Exchange{Stream: stream}
		c.Exchanges = append(c.Exchanges, c.byStream[stream])
	}
	return c.byStream[stream]
}

// On returns the exchange on a stream, or nil.
func (c *Connection) On(stream qpack.StreamID) *Exchange { return c.byStream[stream] }

// Has reports whether the input shows one side of the connection at all.
func (c *Connection) Has(side Side) bool { return c.has[side] }

// Count returns how many exchanges have a section on one side, in how many of those a section was blocked, and of how
// many others that is unknown, because a section lacks inserts.
func (c *Connection) Count(side Side) (all, blocked, unknown int) {
	for _, e := range c.Exchanges {
		half := &e.Halves[side]
		all += min(1, len(half.Messages))
		if half.Has((*Message).HadToWait) {
			blocked++
		} else if half.Has((*Message).LacksInserts) {
			unknown++
		}
	}
	return all, blocked, unknown
}

// Has reports whether any message of either side passes a test.
func (e *Exchange) Has(test func(*Message) bool) bool {
	return e.Halves[Requests].Has(test) || e.Halves[Responses].Has(test)
}

// Has reports whether any message passes a test.
func (h *Half) Has(test func(*Message) bool) bool { return slices.ContainsFunc(h.Messages, test) }

// Size returns the bytes of the encoded sections, and of the inserts that they are the first to use.
func (h *Half) Size() (sections, inserts int) {
	for _, m := range h.Messages {
		sections, inserts = sections+len(m.Data), inserts+m.InsertBytes
	}
	return sections, inserts
}

// value returns a field of the first message that has a role.
func (h *Half) value(role Role, name string) string {
	for _, m := range h.Messages {
		if m.Role == role {
			return m.Value(name)
		}
	}
	return ""
}

// Method returns the request's method, or nothing if no section shows it.
func (e *Exchange) Method() string { return e.Halves[Requests].value(Request, ":method") }

// Target returns the request's path. A CONNECT request has an authority instead.
func (e *Exchange) Target() string {
	if path := e.Halves[Requests].value(Request, ":path"); path != "" || e.Method() != "CONNECT" {
		return path
	}
	return e.Halves[Requests].value(Request, ":authority")
}

// Status returns the status of the final response, or nothing if no section shows it.
func (e *Exchange) Status() string { return e.Halves[Responses].value(Response, ":status") }
