package playground

import (
	"cmp"
	"slices"

	g "maragu.dev/gomponents"
	. "maragu.dev/gomponents/html"

	"github.com/qpacklab/qpacklab/app/internal/direct"
	"github.com/qpacklab/qpacklab/app/internal/stage"
	"github.com/qpacklab/qpacklab/internal/explain"
	"github.com/qpacklab/qpacklab/internal/simulate/scenario"
	"github.com/qpacklab/qpacklab/internal/ui"
	"github.com/qpacklab/qpacklab/qpack"
)

// fewRows is the most entries with which an eviction is shown in phases. Rows of a table that scrolls must appear at once.
const fewRows = 12

// addTableMoves puts into the encoder's table the moves that are made there, and what they would do.
func (p *playground) addTableMoves(o *stage.Options) {
	next, table := p.prepared(), p.counts().Encoder
	o.Pick, o.Picked, o.Doomed, o.Maximum = p.pickEntry, p.pickedEntry, next.evicts, p.run.Scenario.MaxCapacity
	o.Class += ui.When(next.refusal != nil, " refusing")
	barLength := max(o.Maximum, p.counts().Decoder.Capacity, 1) // in bytes, as the stage draws it
	if m, proposed := p.proposal(); proposed {
		o.Proposed, barLength = &m.Field, max(barLength, table.Size+m.Field.Size())
		o.ProposedTool = ui.Button("button primary row-button", "Insert", p.insert, ui.Named("Insert this entry"))
	}
	if m, composed := p.composed(); composed {
		o.Counting = direct.MovableBase(table, *m.Base, func(to qpack.Base) { p.draft.base = &to })
	}
	o.EncoderTools = g.Group{p.capacityHandle(float64(o.Maximum) / float64(barLength)), p.roomLine(o)}
	if gone, _ := p.latestEviction(); gone.Len() > 0 && p.at.Step == p.run.StepAfter(p.run.latestMove(p.at)) {
		o.Class += ui.When(table.InsertCount-qpack.Count(table.Oldest) <= fewRows, " evicting")
	}
}

// capacityHandle lies over the capacity bar, of which the maximum capacity takes a share.
func (p *playground) capacityHandle(share float64) g.Node {
	capacity, maximum := p.counts().Encoder.Capacity, p.run.Scenario.MaxCapacity
	if p.gesture == dragging { // The handle follows the pointer even where the table refuses to.
		capacity = p.run.Scenario.Moves[p.lastUserMove].Number
	}
	return Div(ui.Key("capacity handle"), Class("capacity-handle"), Style("width:"+ui.Percent(share)), Title("Drag to set the capacity"),
		rangeInput("Table capacity", capacity, 0, maximum, explain.Count(capacity, "byte"), p.setCapacity, p.endDrag),
		I(Style("left:"+ui.Percent(min(float64(capacity)/float64(max(maximum, 1)), 1))), I(Class("grip"))))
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
func (p *playground) roomLine(o *stage.Options) g.Node {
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
			o.Notes = []stage.Note{{Table: "encoder", At: a, Tone: explain.Blocked, Text: "in the way"}}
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
			return explain.Sentence(text + ", and " + direct.LaneName(lane) + " is held")
		}
	}
	return explain.Sentence(text)
}
