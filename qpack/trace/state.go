package trace

import "github.com/qpacklab/qpacklab/qpack"

// Nothing is copied for a step. Tables are ranges of Trace.Entries, and sections
// and flights know the steps between which they matter.

// State is both ends and the wire after one step.
type State struct {
	Counts
	Flights  []*Flight  // oldest first
	Underway []*Section // sent, and not yet arrived
	Waiting  []*Section // blocked at the decoder
}

// CountsAt returns the counts after a step; step -1 is the start.
func (t *Trace) CountsAt(step int) Counts {
	if step < 0 {
		return t.start
	}
	return t.Steps[step].Counts
}

// StateAt returns the state after a step; step -1 is the start.
func (t *Trace) StateAt(step int) State {
	state := State{Counts: t.CountsAt(step)}
	for _, f := range t.flights {
		if f.Sent <= step && step < f.Arrived {
			state.Flights = append(state.Flights, f)
		}
	}
	for _, s := range t.Sections {
		switch {
		case s.Sent > step:
			return state
		case step < min(s.Arrived, s.Ended):
			state.Underway = append(state.Underway, s)
		case s.WaitsAt(step):
			state.Waiting = append(state.Waiting, s)
		}
	}
	return state
}

// Holders returns the unacknowledged sections that refer to entry a after a step.
func (t *Trace) Holders(a qpack.Absolute, step int) []*Section {
	var holders []*Section
	for _, s := range t.Entries[a].Uses {
		if s.Sent > step {
			break
		}
		if s.HoldsAt(step) {
			holders = append(holders, s)
		}
	}
	return holders
}

// A Range is the entries from First up to, and not including, End.
type Range struct{ First, End qpack.Absolute }

// Len is the number of entries in r.
func (r Range) Len() int { return int(r.End - r.First) }

// Contains reports whether a is in r.
func (r Range) Contains(a qpack.Absolute) bool { return r.First <= a && a < r.End }

// TableChange is what a step did to one table.
type TableChange struct{ Inserted, Evicted Range }

// Effects is what one step changed.
type Effects struct {
	Encoder, Decoder TableChange
	Acknowledged     Range // entries that the Known Received Count passed
	Pinned           *Section
	Released         []*Section
}

// EffectsOf returns what a step changed. Blocking and unblocking are steps of
// their own.
func (t *Trace) EffectsOf(step int) Effects {
	s, before := t.Steps[step], t.CountsAt(step-1)
	effects := Effects{
		Encoder: change(before.Encoder, s.Encoder), Decoder: change(before.Decoder, s.Decoder),
		Acknowledged: Range{qpack.Absolute(before.KnownReceivedCount), qpack.Absolute(s.KnownReceivedCount)},
		Released:     s.Released,
	}
	if s.Section != nil && s.Section.Sent == step && s.Section.HoldsAt(step) {
		effects.Pinned = s.Section
	}
	return effects
}

func change(before, after qpack.TableState) TableChange {
	return TableChange{
		Inserted: Range{qpack.Absolute(before.InsertCount), qpack.Absolute(after.InsertCount)},
		Evicted:  Range{before.Oldest, after.Oldest},
	}
}
