package playground

import (
	"cmp"
	"slices"

	g "maragu.dev/gomponents"
	. "maragu.dev/gomponents/html"

	"github.com/qpacklab/qpacklab/app/internal/playground/run"
	"github.com/qpacklab/qpacklab/app/internal/stage"
	"github.com/qpacklab/qpacklab/internal/explain"
	"github.com/qpacklab/qpacklab/internal/simulate/scenario"
	"github.com/qpacklab/qpacklab/internal/ui"
	"github.com/qpacklab/qpacklab/qpack"
)

// A room says whether the encoder's table can take inserts and, if not, what holds it.
type room struct {
	tone        explain.Meaning
	title, text string
	obstacle    *run.Obstacle // or nil
}

func roomOf(now *present) room {
	s, table := now.Scenario, now.Encoder
	none := func(why string) room { return room{tone: explain.Blocked, title: "No inserts.", text: why} }
	capacityWasSet := slices.ContainsFunc(now.Made(), func(m scenario.Move) bool { return m.Verb == scenario.Capacity })
	switch {
	case s.MaxCapacity < qpack.EntryOverhead:
		return none("The decoder's maximum capacity is too small for any entry. Raise it in the settings.")
	case table.Capacity < qpack.EntryOverhead && capacityWasSet:
		return none("The capacity is too small for any entry. Drag it up.")
	case table.Capacity == 0 && s.ZeroRTT && s.Remembered.MaxCapacity == 0 && now.At.Time < 2*s.Latency:
		return none("The decoder's SETTINGS have not arrived yet.")
	case s.Strategy == qpack.StrategyStatic && now.proposal == nil:
		return none("The static strategy makes none. Choose another in the settings.")
	case table.Capacity == 0:
		return room{title: "Up to " + explain.Count(s.MaxCapacity, "byte") + ".", text: "Drag the handle to set a capacity, or leave that to the encoder."}
	case s.Credit > 0 && !s.CreditIgnored && now.TotalsAt(now.At).CreditSpent >= s.Credit:
		return none("The flow-control credit is spent until the decoder reads more.")
	}
	return roomFor(now, min(largestWanted(now), table.Capacity))
}

// largestWanted is the size of the largest entry that the user might insert or send next.
func largestWanted(now *present) uint64 {
	if now.proposal != nil {
		return now.proposal.Field.Size()
	}
	size := uint64(qpack.EntryOverhead)
	for i := 0; now.next != nil && i < len(now.next.fields); i++ {
		size = max(size, now.next.fields[i].Size())
	}
	return size
}

func roomFor(now *present, wanted uint64) room {
	d, free := now.Scenario.Dialect, now.Encoder.Capacity-now.Encoder.Size
	if free >= wanted {
		return room{title: explain.Count(free, "byte") + " free.", text: "Entries leave oldest first, when an insert needs their room."}
	}
	o := now.ObstacleTo(wanted)
	if o == nil {
		return room{title: "Only " + explain.Count(free, "byte") + " free.", text: "A larger insert has to evict " + explain.Entry(d, now.Encoder.Oldest) + "."}
	}
	// The next request may leave later than now, and only what is in its way then stops it.
	if now.byHand && now.next != nil && now.proposal == nil && now.StateAt(now.next.at).ObstacleTo(wanted) == nil {
		return room{
			title: "Full for now.",
			text:  explain.Sentence(explain.Entry(d, o.Entry) + " may not be evicted yet, but will be free when the next request leaves"),
		}
	}
	title := "No insert fits."
	if o.Room > qpack.EntryOverhead {
		title = "No insert over " + explain.Count(o.Room, "byte") + " fits."
	}
	return room{explain.Blocked, title, o.Why, o}
}

func (r room) view() g.Node {
	return P(ui.Key("room"), Class("room note "+string(cmp.Or(r.tone, explain.Static))), B(g.Text(r.title+" ")), g.Text(r.text))
}

// showNextEvictions marks the entry that is in the way of the next insert. Once the stage is at rest,
// it also marks those that the next request would evict.
func showNextEvictions(t *stage.DynamicTable, now *present, atRest bool) {
	if o := roomOf(now).obstacle; o != nil {
		t.Notes = inTheWay(o)
	}
	if atRest && now.byHand && now.next != nil && now.proposal == nil {
		t.Doomed = now.evictedBy(now.next.move, now.next.at)
	}
}
