package run

import (
	"slices"

	"github.com/qpacklab/qpacklab/internal/explain"
	"github.com/qpacklab/qpacklab/internal/simulate"
	"github.com/qpacklab/qpacklab/internal/simulate/scenario"
	"github.com/qpacklab/qpacklab/qpack"
	"github.com/qpacklab/qpacklab/qpack/trace"
)

// An Obstacle is an entry of the encoder's that may not be evicted.
type Obstacle struct {
	Entry qpack.Absolute
	// Room is how many bytes could be free without evicting it.
	Room uint64
	// Why says, in whole sentences, what the entry waits for.
	Why string
	// HeldLane, if not nil, is a lane that the user holds, and that the entry waits for.
	HeldLane *scenario.Lane
}

// Evictable reports whether an entry is acknowledged at a step, and no unacknowledged section refers to it.
func (r *Run) Evictable(a qpack.Absolute, step int) bool {
	return r.Trace.CountsAt(step).KnownReceivedCount.Covers(a) && len(r.Trace.Holders(a, step)) == 0
}

// ObstacleTo returns the first entry that keeps so many bytes of the encoder's table from being free, or nil.
func (s State) ObstacleTo(bytes uint64) *Obstacle {
	table := s.Encoder
	for a, room := table.Oldest, table.Capacity-table.Size; table.Holds(a) && room < bytes; a++ {
		if !s.Evictable(a, s.At.Step) {
			o := s.obstacle(a)
			o.Room = room
			return o
		}
		room += s.Trace.Entries[a].Size()
	}
	return nil
}

// obstacle describes an entry that may not be evicted.
func (s State) obstacle(a qpack.Absolute) *Obstacle {
	kept, _ := explain.WhyKept(s.Trace, a, s.At.Step)
	o := &Obstacle{Entry: a, Why: explain.Sentence(kept.Reason)}
	// What the entry waits for has yet to cross its own lane, and those after it here.
	lanes := []scenario.Lane{{Stream: kept.Stream}, scenario.EncoderLane, scenario.DecoderLane}
	lanes = lanes[slices.IndexFunc(lanes, func(lane scenario.Lane) bool { return lane.Channel == kept.Channel }):]
	if i := slices.IndexFunc(lanes, func(lane scenario.Lane) bool { return s.Held(lane, 0) }); i >= 0 {
		o.HeldLane = &lanes[i]
		o.Why += " " + explain.Sentence(lanes[i].InSentence()+" is held")
	}
	return o
}

// WhyHere says what the eviction of an entry in the encoder's table waits for.
func (s State) WhyHere(a qpack.Absolute) string {
	if !s.Evictable(a, s.At.Step) {
		return s.obstacle(a).Why
	}
	text := "It is free to evict. "
	if a < s.Draining {
		text = "It is draining: the encoder would copy it rather than refer to it. "
	}
	room := s.Encoder.Capacity - s.Encoder.Size
	for older := s.Encoder.Oldest; older < a; older++ {
		room += s.Trace.Entries[older].Size()
	}
	if o := s.ObstacleTo(room); o != nil {
		return text + "But entries leave oldest first, and " + explain.Entry(s.Scenario.Dialect, o.Entry) + " may not go yet."
	}
	return text + "Nothing needs its room yet: it goes once more than " + explain.Count(room, "byte") + " of new entries come."
}

// A Shortage is a field that a section spells out, and that the table has no room for.
type Shortage struct {
	Field qpack.Field
	*Obstacle
}

// Shortage returns the first of the section that is leaving the encoder, or nil. It leaves out
// those that only this section's own inserts and references cause.
func (s State) Shortage() *Shortage {
	c := s.Departing()
	if c == nil || s.Scenario.Strategy == qpack.StrategyStatic {
		return nil
	}
	before, table := s.StateAt(s.EndOfMove(c.Move-1)), s.Trace.Entries[s.Encoder.Oldest:s.Encoder.InsertCount]
	for _, f := range s.literals(c) {
		inTable := slices.ContainsFunc(table, func(e trace.Entry) bool { return e.Field == f })
		if f.NeverIndexed || inTable || f.Size() > s.Encoder.Capacity {
			continue
		}
		if o := s.ObstacleTo(f.Size()); o != nil && before.Encoder.Holds(o.Entry) && !s.Evictable(o.Entry, before.At.Step) {
			return &Shortage{f, o}
		}
	}
	return nil
}

// literals returns the fields of a section that the strategy sent as literals.
func (r *Run) literals(c *simulate.Chunk) (literals []qpack.Field) {
	var fields []qpack.Field
	switch m := r.Scenario.Moves[c.Move]; m.Verb {
	case scenario.Request:
		_, earlier := r.StateAt(r.EndOfMove(c.Move - 1)).Sent()
		fields = simulate.ShopRequest(earlier)
	case scenario.Send:
		for _, line := range m.Lines {
			fields = append(fields, line.Field)
		}
	}
	for i, kind := range c.Section.SentLines[:min(len(fields), len(c.Section.SentLines))] {
		if kind != qpack.Indexed && kind != qpack.IndexedPostBase {
			literals = append(literals, fields[i])
		}
	}
	return literals
}

// Thwarted reports whether the encoder has just refused a move, or has had no room for a field
// because the user holds the acknowledgments back.
func (s State) Thwarted() bool {
	short := s.Shortage()
	return s.Refusal() != nil || short != nil && short.HeldLane != nil && *short.HeldLane == scenario.DecoderLane
}
