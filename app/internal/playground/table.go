package playground

import (
	"cmp"
	"slices"

	g "maragu.dev/gomponents"
	. "maragu.dev/gomponents/html"

	"github.com/qpacklab/qpacklab/app/internal/stage"
	"github.com/qpacklab/qpacklab/internal/explain"
	"github.com/qpacklab/qpacklab/internal/simulate/scenario"
	"github.com/qpacklab/qpacklab/internal/ui"
	"github.com/qpacklab/qpacklab/qpack"
)

// addTableMoves puts into the encoder's table the moves that are made there, and what they would do.
func (p *playground) addTableMoves(t *stage.DynamicTable) {
	t.Pick, t.Picked, t.Doomed, t.Maximum = p.pickEntry, p.pickedEntry, p.prepared().evicts, p.run.Scenario.MaxCapacity
	if m, proposed := p.proposal(); proposed {
		t.Proposed = &m.Field
	}
	if m, composed := p.composed(); composed {
		t.CountFrom(*m.Base)
		t.MoveBase = func(to qpack.Base) { p.draft.base = &to }
	}
	t.SetCapacity = &stage.CapacityHandle{Value: t.Capacity, Set: p.setCapacity, Done: p.endDrag}
	if p.gesture == dragging {
		t.SetCapacity.Value = p.run.Scenario.Moves[p.lastUserMove].Number
	}
}

const dragging = "dragging the capacity"

// setCapacity follows a drag, in which each position replaces the move made for the last.
func (p *playground) setCapacity(capacity uint64) {
	m := scenario.Move{Verb: scenario.Capacity, Number: capacity}
	if p.gesture == dragging {
		m.Comment = p.run.Scenario.Moves[p.lastUserMove].Comment
		p.replaceMove(dragging, p.lastUserMove, m)
	} else {
		p.addMovesAt(dragging, p.at, m)
	}
	p.stopUntilMove()
}

func (p *playground) endDrag() {
	p.gesture = ""
	p.resume()
}

// roomLine says whether the encoder's table can take inserts and, if not, what holds it. It marks that entry on the stage.
func (p *playground) roomLine(o *stage.DynamicTable) g.Node {
	line := func(tone, title, text string) g.Node {
		return P(ui.Key("room"), Class("room "+tone), B(g.Text(title+" ")), g.Text(text))
	}
	s, table := p.run.Scenario, p.counts().Encoder
	switch {
	case s.MaxCapacity < qpack.EntryOverhead:
		return line("blocked", "No inserts.", "The decoder's maximum capacity is too small for any entry. Raise it in Settings.")
	case table.Capacity < qpack.EntryOverhead && p.capacityWasSet():
		return line("blocked", "No inserts.", "The capacity is too small for any entry. Drag it up.")
	case table.Capacity == 0 && s.ZeroRTT && s.Remembered.MaxCapacity == 0 && p.at.Time < 2*s.Latency:
		return line("blocked", "No inserts yet.", "The decoder's SETTINGS have not arrived.")
	case s.Strategy == qpack.StrategyStatic && p.tool != insertTool:
		return line("", "No inserts.", "The static strategy makes none. Choose another in Settings.")
	case table.Capacity == 0:
		return line("", "Up to "+explain.Count(s.MaxCapacity, "byte")+".", "Drag the handle to set a capacity, or leave that to the encoder.")
	}
	wanted, free := p.largestWanted(table.Capacity), table.Capacity-table.Size
	if s.Credit > 0 && !s.CreditIgnored && p.run.TotalsAt(p.at).CreditSpent >= s.Credit {
		return line("blocked", "No inserts.", "The flow-control credit is spent until the decoder reads more.")
	}
	if free >= wanted {
		return line("", explain.Count(free, "byte")+" free.", "Entries leave oldest first, when an insert needs their room.")
	}
	// The next request may leave later than now, and only what is in its way then stops it.
	_, leaves, _ := p.nextSend()
	if o.Proposed != nil || !p.byHand() || p.refused() >= 0 || p.pickedEntry != nil {
		leaves = p.at
	}
	var passing string
	for a, room := table.Oldest, free; table.Holds(a) && room < wanted; a++ {
		obstacle := p.obstacle(a)
		if then := entryStateAt(p.run.Trace, a, leaves.Step); obstacle != "" && then != held && then != unacknowledged {
			passing = cmp.Or(passing, explain.Entry(s.Dialect, a))
		} else if obstacle != "" {
			o.Notes = []stage.Note{{Entry: a, Tone: explain.Blocked, Text: "in the way"}}
			title := "No insert fits."
			if room > qpack.EntryOverhead {
				title = "No insert over " + explain.Count(room, "byte") + " fits."
			}
			return line("blocked", title, obstacle)
		}
		room += p.run.Trace.Entries[a].Size()
	}
	if passing != "" {
		return line("", "Full for now.", explain.Sentence(passing+" may not be evicted yet, but will be free when the next request leaves"))
	}
	return line("", "Only "+explain.Count(free, "byte")+" free.", "A larger insert has to evict "+explain.Entry(s.Dialect, table.Oldest)+".")
}

func (p *playground) capacityWasSet() bool {
	return slices.ContainsFunc(p.run.Scenario.Moves[:p.at.Moves], func(m scenario.Move) bool { return m.Verb == scenario.Capacity })
}

// largestWanted is the size of the largest entry that the user might insert or send next, up to a capacity.
func (p *playground) largestWanted(capacity uint64) uint64 {
	if m, proposed := p.proposal(); proposed {
		return min(m.Field.Size(), capacity)
	}
	size := uint64(qpack.EntryOverhead)
	for _, f := range p.fields() {
		size = max(size, f.Size())
	}
	return min(size, capacity)
}

// obstacle says why an entry may not be evicted, and what would free it. It is empty if the entry may go.
func (p *playground) obstacle(a qpack.Absolute) string {
	t, name := p.run.Trace, explain.Entry(p.run.Scenario.Dialect, a)
	text, lanes := name+" is not acknowledged yet", []scenario.Lane{scenario.DecoderLane}
	switch entryStateAt(t, a, p.at.Step) {
	case held:
		section := t.Holders(a, p.at.Step)[0]
		text = "stream " + ui.Number(section.Stream) + " needs " + name + " until its section is acknowledged"
		if section.Ended > p.at.Step {
			lanes = []scenario.Lane{{Stream: section.Stream}, scenario.EncoderLane, scenario.DecoderLane}
		}
	case unacknowledged:
		if !p.counts().Decoder.InsertCount.Covers(a) {
			lanes = []scenario.Lane{scenario.EncoderLane, scenario.DecoderLane}
		}
	default:
		return ""
	}
	for _, lane := range lanes {
		if p.run.held(p.at, lane, 0) {
			return explain.Sentence(text + ", and " + stage.LaneName(lane) + " is held")
		}
	}
	return explain.Sentence(text)
}
