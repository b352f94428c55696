package challenge

import (
	"bytes"
	"errors"
	"fmt"
	"slices"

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
		state, figure := p.check(g)
		all = append(all, Standing{g.Label, state, figure})
	}
	if !slices.ContainsFunc(p.Goals, func(g Goal) bool { return g.kind == "fault" }) {
		all = append(all, Standing{Label: "No rule is broken", State: stateOf(true, p.Run.Trace.Fault != nil)})
	}
	return all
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
	case "entry":
		return stateOf(p.Has(p.Encoder, *g.field) && p.Has(p.Decoder, *g.field), false), ""
	case "gone":
		return stateOf(!p.Has(p.Encoder, *g.field) && !p.Has(p.Decoder, *g.field), false), ""
	case "secret":
		return p.checkSecret(*g.field), ""
	case "read", "blocked", "never-blocked":
		return p.checkStreams(g), ""
	case "bytes":
		return stateOf(allSent, spent > g.number), fmt.Sprintf("%d so far", spent)
	case "par":
		par := p.opening.pars[g.strategy]
		return stateOf(allSent, spent >= par), fmt.Sprintf("%d so far, par %d", spent, par)
	case "feedback":
		return stateOf(true, feedback > g.number), fmt.Sprintf("%d so far", feedback)
	case "flips":
		return stateOf(true, uint64(len(p.Flipped)) > g.number), fmt.Sprintf("%d so far", len(p.Flipped))
	case "known":
		return stateOf(uint64(p.KnownReceivedCount) >= g.number, false), fmt.Sprintf("%d so far", p.KnownReceivedCount)
	case "evicted":
		return stateOf(uint64(p.Encoder.Oldest) >= g.number, false), fmt.Sprintf("%d so far", p.Encoder.Oldest)
	case "capacity":
		return stateOf(p.Encoder.Capacity == g.number && p.Decoder.Capacity == g.number, false), ""
	case "sent":
		met := bytes.HasSuffix(p.Written(g.lane), g.bytes)
		return stateOf(met, !met && allSent && len(p.Requests) > 0 && g.lane.Channel == qpack.FieldSection), ""
	case "released":
		return stateOf(!slices.ContainsFunc(t.Sections, func(s *trace.Section) bool { return s.HoldsAt(p.Step()) }), false), ""
	case "short-indices":
		return stateOf(allSent && len(t.Decoded) == len(t.Sections), slices.ContainsFunc(t.Steps, func(s *trace.Step) bool {
			return s.Kind.IsFieldLine() && HasLongIndex(&s.Event)
		})), ""
	case "answered":
		open := len(p.Questions())
		return stateOf(open == 0 && len(p.Answered) > 0, false), fmt.Sprintf("%d of %d", len(p.Answered), len(p.Answered)+open)
	}
	return stateOf(t.Fault != nil, false), ""
}

// HasLongIndex reports whether a line's index runs past its first byte.
func HasLongIndex(e *qpack.Event) bool {
	return slices.ContainsFunc(e.Parts, func(part qpack.Part) bool { return part.Role == qpack.RoleIndex && part.End > 8 })
}

// Has reports whether a table holds a field.
func (p *Position) Has(table qpack.TableState, f qpack.Field) bool {
	return slices.ContainsFunc(p.Run.Trace.Entries[table.Oldest:table.InsertCount], func(e trace.Entry) bool { return e.Field == f })
}

// Written returns what has been written on a lane since the start.
func (p *Position) Written(lane scenario.Lane) (data []byte) {
	for _, c := range p.Run.Chunks {
		if c.Lane == lane && c.Move >= len(p.opening.moves)+len(p.Flipped) {
			data = append(data, c.Data...)
		}
	}
	return data
}

func (p *Position) checkStreams(g Goal) State {
	var sections, read, blocked, arrived, abandoned int
	for _, s := range p.Run.Trace.Sections {
		if g.stream != nil && s.Stream != *g.stream {
			continue
		}
		sections++
		hasField := g.field == nil || slices.ContainsFunc(s.Fields, func(f qpack.Field) bool { return f.Name == g.field.Name && f.Value == g.field.Value })
		if slices.Contains(p.Run.Trace.Decoded, s) && hasField {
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
	case g.kind == "never-blocked":
		return stateOf(true, blocked > 0)
	case g.kind == "blocked" && g.stream == nil:
		return stateOf(blocked > 0 && blocked == sections && p.Draft == nil, arrived > 0)
	case g.kind == "blocked":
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
