package challenge

import (
	"bytes"
	"errors"
	"fmt"
	"slices"

	"github.com/qpacklab/qpacklab/internal/simulate"
	"github.com/qpacklab/qpacklab/internal/simulate/scenario"
	"github.com/qpacklab/qpacklab/qpack"
	"github.com/qpacklab/qpacklab/qpack/trace"
)

// A State is how a goal stands.
type State string

// The states.
const (
	Open   State = "open"
	Met    State = "met"
	Missed State = "missed" // a move has to be taken back
)

// A Standing is a goal in one position.
type Standing struct {
	Label  string
	State  State
	Figure string // such as "41 so far, par 52"; often empty
}

func stateOf(met, missed bool) State {
	switch {
	case missed:
		return Missed
	case met:
		return Met
	}
	return Open
}

// Standings checks each goal. Unless one asks for a fault, the last is that there is none.
func (p *Position) Standings() (all []Standing) {
	for _, g := range p.Goals {
		state, figure := p.standing(g)
		if p.brokenByFlips(g) {
			state = Missed
		}
		all = append(all, Standing{Label: g.Label, State: state, Figure: figure})
	}
	if !p.seeks(goalFault) {
		all = append(all, Standing{Label: NoRuleBroken, State: stateOf(true, p.Run.Trace.Fault != nil)})
	}
	return all
}

// NoRuleBroken is the label of the goal that every challenge has, unless it asks for a fault.
const NoRuleBroken = "No rule is broken"

func (c *Challenge) seeks(kind goalKind) bool {
	return slices.ContainsFunc(c.Goals, func(g Goal) bool { return g.kind == kind })
}

// standing is check, except that a goal is also missed if no move is left that could meet it.
func (p *Position) standing(g Goal) (state State, figure string) {
	if state, figure = p.check(g); state == Open && p.outOfReach(g) {
		state = Missed
	}
	return state, figure
}

// brokenByFlips reports whether a goal that held at the start is open now that bits have been flipped.
func (p *Position) brokenByFlips(g Goal) bool {
	if len(p.Flipped) == 0 || p.Due() != nil {
		return false
	}
	start := p
	for start.Before != nil {
		start = start.Before
	}
	then, _ := start.check(g)
	now, _ := p.check(g)
	return then == Met && now == Open
}

// outOfReach reports whether an open goal is certain to stay open.
func (p *Position) outOfReach(g Goal) bool {
	switch {
	case p.Allows(scenario.Flip) || p.Run.Trace.Fault != nil: // A flip changes the past, and a fault is its own miss.
		return false
	case g.kind == goalEntry && !p.Has(p.Encoder, *g.field) && !p.couldInsert(*g.field):
		return true
	}
	return !p.hasMoves()
}

// couldInsert reports whether a move might still insert a field that the encoder's table lacks.
func (p *Position) couldInsert(f qpack.Field) bool {
	return slices.ContainsFunc(p.Offered, func(m scenario.Move) bool { return m.Field == f }) ||
		slices.ContainsFunc(p.Requests[p.Sent:], func(m scenario.Move) bool { return m.Verb != scenario.Compose })
}

// hasMoves reports whether the player or the network may still do something.
func (p *Position) hasMoves() bool {
	always := []scenario.Verb{scenario.Duplicate, scenario.Capacity, scenario.Acknowledge, scenario.Increment}
	cancellable := func(s *trace.Section) bool { return p.Allows(scenario.Cancel) && !s.Abandoned }
	deliverable := func(c *simulate.Chunk) bool { return p.Allows(scenario.Deliver) && p.CanArrive(c) }
	return len(p.Offered) > 0 || slices.ContainsFunc(always, p.Allows) || p.Draft != nil || p.Due() != nil ||
		len(p.Questions()) > 0 || slices.ContainsFunc(p.Run.Trace.Sections, cancellable) ||
		slices.ContainsFunc(p.Underway(), deliverable)
}

// Solved reports whether every goal is met, with nothing due that could change that.
func (p *Position) Solved() bool {
	return p.Due() == nil && !slices.ContainsFunc(p.Standings(), func(s Standing) bool { return s.State != Met })
}

// Flaw says what makes a challenge that begins in this position unfit to set, or returns nil.
func (p *Position) Flaw() error {
	if p.Settled().Solved() {
		return errors.New("its goals hold before any move is made")
	}
	end, err := p.PlayAll(p.Solution)
	switch {
	case err != nil:
		return fmt.Errorf("a move of its solution is refused: %w", err)
	case len(p.Solution) > 0 && !end.Solved():
		return errors.New("its solution does not meet its goals")
	}
	return nil
}

func (p *Position) check(g Goal) (state State, figure string) {
	t, allSent := p.Run.Trace, p.Draft == nil
	spent, feedback := p.Spent()
	switch g.kind {
	case goalEntry:
		return stateOf(p.Has(p.Encoder, *g.field) && p.Has(p.Decoder, *g.field), false), ""
	case goalGone:
		return stateOf(!p.Has(p.Encoder, *g.field) && !p.Has(p.Decoder, *g.field), false), ""
	case goalSecret:
		return p.checkSecret(*g.field), ""
	case goalSays:
		return stateOf(slices.ContainsFunc(t.Decoded, func(s *trace.Section) bool {
			return p.moveAt(s.Sent) != nil && hasField(s, *g.field)
		}), false), ""
	case goalDraft:
		events := p.DraftBytes()
		return stateOf(len(events) > 1 && g.form.holdsFor(&events[len(events)-1]), false), ""
	case goalRoom:
		return stateOf(min(p.Encoder.Capacity, p.Decoder.Capacity) >= g.number, false), ""
	case goalRead, goalBlocked, goalNeverBlocked:
		return p.checkStreams(g), ""
	case goalBytes:
		return stateOf(allSent, spent > g.number), fmt.Sprintf("%d so far", spent)
	case goalPar:
		par := p.opening.pars[g.strategy]
		return stateOf(allSent, spent >= par), fmt.Sprintf("%d so far, par %d", spent, par)
	case goalFeedback:
		return stateOf(true, feedback > g.number), fmt.Sprintf("%d so far", feedback)
	case goalFlips:
		return stateOf(true, uint64(len(p.Flipped)) > g.number), fmt.Sprintf("%d so far", len(p.Flipped))
	case goalKnown:
		return stateOf(uint64(p.KnownReceivedCount) >= g.number, false), fmt.Sprintf("%d so far", p.KnownReceivedCount)
	case goalEvicted:
		return stateOf(uint64(p.Encoder.Oldest) >= g.number, false), fmt.Sprintf("%d so far", p.Encoder.Oldest)
	case goalCapacity:
		return stateOf(p.Encoder.Capacity == g.number && p.Decoder.Capacity == g.number, false), ""
	case goalSent:
		met := bytes.HasSuffix(p.Written(g.lane), g.bytes)
		return stateOf(met, !met && allSent && len(p.Requests) > 0 && g.lane.Channel == qpack.FieldSection),
			p.latestBytes(g)
	case goalReleased:
		return stateOf(p.holder() == nil, false), ""
	case goalShortIndices:
		return stateOf(allSent && len(t.Decoded) == len(t.Sections), p.longIndex() != nil), ""
	case goalAnswered:
		open := len(p.Questions())
		return stateOf(open == 0 && len(p.Answered) > 0, false),
			fmt.Sprintf("%d of %d", len(p.Answered), len(p.Answered)+open)
	}
	return stateOf(t.Fault != nil, false), ""
}

// latestBytes is the figure of a goal on the bytes of the encoder or decoder stream: as many as it asks for.
func (p *Position) latestBytes(g Goal) string {
	written := p.Written(g.lane)
	if g.lane.Channel == qpack.FieldSection || len(written) == 0 {
		return ""
	}
	return fmt.Sprintf("% x so far", written[max(0, len(written)-len(g.bytes)):])
}

// first returns the first item that passes a test, or nil.
func first[T any](items []*T, test func(*T) bool) *T {
	if i := slices.IndexFunc(items, test); i >= 0 {
		return items[i]
	}
	return nil
}

// holder returns the oldest section that still needs an entry, or nil.
func (p *Position) holder() *trace.Section {
	return first(p.Run.Trace.Sections, func(s *trace.Section) bool { return s.HoldsAt(p.Step()) })
}

// longIndex returns the first field line that was read with an index of several bytes, or nil.
func (p *Position) longIndex() *trace.Step {
	return first(p.Run.Trace.Steps, func(s *trace.Step) bool { return s.Kind.IsFieldLine() && HasLongIndex(&s.Event) })
}

func (f lineForm) holdsFor(e *qpack.Event) bool {
	if f == formHuffmanLonger {
		return slices.ContainsFunc(e.Parts, func(part qpack.Part) bool {
			return part.Role == qpack.RoleValueLength && part.Value > uint64(len(e.Field.Value))
		})
	}
	return e.Reference.Dynamic() && (e.Reference.Space == qpack.PostBase) == (f == formPostBase)
}

func sameField(a, b qpack.Field) bool { return a.Name == b.Name && a.Value == b.Value }

func hasField(s *trace.Section, f qpack.Field) bool {
	return slices.ContainsFunc(s.Fields, func(read qpack.Field) bool { return sameField(read, f) })
}

// sections returns those that a goal is about.
func (p *Position) sections(g Goal) []*trace.Section {
	return slices.DeleteFunc(slices.Clone(p.Run.Trace.Sections), func(s *trace.Section) bool {
		return g.stream != nil && s.Stream != *g.stream
	})
}

// HasLongIndex reports whether a line's index runs past its first byte.
func HasLongIndex(e *qpack.Event) bool {
	return slices.ContainsFunc(e.Parts, func(part qpack.Part) bool { return part.Role == qpack.RoleIndex && part.End > 8 })
}

// Has reports whether a table holds a field.
func (p *Position) Has(table qpack.TableState, f qpack.Field) bool {
	return slices.ContainsFunc(p.Run.Trace.Entries[table.Oldest:table.InsertCount],
		func(e trace.Entry) bool { return e.Field == f })
}

// Written returns what has been written on a lane since the start.
func (p *Position) Written(lane scenario.Lane) (data []byte) {
	for _, c := range p.Run.Chunks {
		if c.Lane == lane && p.sinceStart(c) {
			data = append(data, c.Data...)
		}
	}
	return data
}

func (p *Position) checkStreams(g Goal) State {
	var sections, read, blocked, arrived, abandoned int
	for _, s := range p.sections(g) {
		sections++
		if slices.Contains(p.Run.Trace.Decoded, s) && (g.field == nil || hasField(s, *g.field)) {
			read++
		} else if s.Abandoned {
			abandoned++
		}
		if s.WasBlocked() {
			blocked++
		} else if s.Arrived != trace.Never {
			arrived++
		}
	}
	switch {
	case g.kind == goalNeverBlocked:
		return stateOf(true, blocked > 0)
	case g.kind == goalBlocked && g.stream == nil:
		return stateOf(blocked > 0 && blocked == sections && p.Draft == nil, arrived > 0)
	case g.kind == goalBlocked:
		return stateOf(blocked > 0, arrived > 0 && arrived == sections)
	case g.stream == nil:
		return stateOf(read == sections && p.Draft == nil, abandoned > 0)
	}
	return stateOf(read > 0 && (g.field != nil || read == sections), abandoned > 0)
}

func (p *Position) checkSecret(f qpack.Field) State {
	f.NeverIndexed = false
	exposed, sent := slices.ContainsFunc(p.Run.Trace.Entries, func(e trace.Entry) bool { return e.Field == f }), false
	for _, s := range p.Run.Trace.Decoded {
		exposed = exposed || slices.Contains(s.Fields, f)
		sent = sent || slices.Contains(s.Fields, qpack.Field{Name: f.Name, Value: f.Value, NeverIndexed: true})
	}
	return stateOf(sent && p.Draft == nil, exposed)
}
