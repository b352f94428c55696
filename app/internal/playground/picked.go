package playground

import (
	"cmp"

	g "maragu.dev/gomponents"

	"github.com/qpacklab/qpacklab/internal/explain"
	"github.com/qpacklab/qpacklab/internal/simulate"
	"github.com/qpacklab/qpacklab/internal/simulate/scenario"
	"github.com/qpacklab/qpacklab/internal/ui"
	"github.com/qpacklab/qpacklab/qpack"
	"github.com/qpacklab/qpacklab/qpack/trace"
)

// pickChunk stops the clock, so that the chunk is still there when the user has chosen.
func (p *playground) pickChunk(c *simulate.Chunk) {
	if p.pickedChunk == c {
		p.unpick()
		return
	}
	p.pickedChunk, p.pickedEntry, p.flipping, p.playState = c, nil, false, max(p.playState, stoppedUntilMove)
}

func (p *playground) pickEntry(a qpack.Absolute) {
	again := p.pickedEntry != nil && *p.pickedEntry == a
	if p.unpick(); !again {
		p.pickedEntry = &a
	}
}

func (p *playground) unpick() {
	if p.pickedChunk != nil {
		p.resume()
	}
	p.pickedChunk, p.pickedEntry = nil, nil
}

func (p *playground) unpickButton() g.Node {
	return ui.Button("quiet", "", p.unpick, ui.Named("Close"), ui.Icon("cross"))
}

func (p *playground) chunkMessage() *message {
	c := p.pickedChunk
	if c == nil || !p.onWire(c) {
		return nil
	}
	action := func(title string, m scenario.Move) g.Node {
		m.Lane = c.Lane
		return ui.Button("button small", title, func() { p.addMoves(m) })
	}
	latency := p.run.Scenario.Latency
	return &message{
		title: chunkName(c) + ".",
		text:  g.Text(explain.Count(len(c.Data), "byte") + ": " + p.run.contents(c) + "."),
		actions: g.Group{
			g.If(p.at.Step < c.ArrivedStep, g.Group{
				p.holdButton(c.Lane, c.Number),
				action("Delay "+explain.Time(latency), scenario.Move{Verb: scenario.Delay, Number: c.Number, Time: latency}),
				action("Lose", scenario.Move{Verb: scenario.Lose, Number: c.Number}),
			}),
			g.If(p.arrivesNext(c), g.Group{
				action("Deliver", scenario.Move{Verb: scenario.Deliver}),
				ui.Button("button small", "Flip bits", func() { p.flipping = !p.flipping }, ui.Pressed(p.flipping)),
			}),
			g.If(c.Section != nil, action("Cancel the stream", scenario.Move{Verb: scenario.Cancel})),
			p.unpickButton(),
		},
	}
}

func duplicating(a qpack.Absolute) scenario.Move {
	return scenario.Move{Verb: scenario.Duplicate, Number: uint64(a)}
}

func (p *playground) entryMessage() *message {
	if p.pickedEntry == nil || !p.counts().Encoder.InsertCount.Covers(*p.pickedEntry) {
		return nil
	}
	a := *p.pickedEntry
	name := explain.Entry(p.run.Scenario.Dialect, a)
	title := "Why is " + name + " still here?"
	text := whyHere(p.run.Trace, a, p.at.Step)
	if a < p.counts().Encoder.Oldest {
		title, text = explain.Sentence(name+" is gone"), text+" "+p.run.prices().EvictionText(a)
	}
	return &message{title: title, text: g.Text(text), actions: g.Group{
		p.forecast(duplicating(a), p.at), ui.Button("button small", "Duplicate", func() { p.addMoves(duplicating(a)) }), p.unpickButton(),
	}}
}

// An entryState is what keeps an entry in the encoder's table. Its value is its CSS class.
type entryState string

// The states of an entry. The first that applies wins.
const (
	absent         entryState = ""
	held           entryState = "held"
	unacknowledged entryState = "unacknowledged"
	draining       entryState = "draining"
	free           entryState = "free"
)

func entryStateAt(t *trace.Trace, a qpack.Absolute, step int) entryState {
	switch c := t.CountsAt(step); {
	case !c.Encoder.Holds(a):
		return absent
	case len(t.Holders(a, step)) > 0:
		return held
	case !c.KnownReceivedCount.Covers(a):
		return unacknowledged
	case a < c.Draining:
		return draining
	}
	return free
}

// whyHere says what an entry's eviction waits for.
func whyHere(t *trace.Trace, a qpack.Absolute, step int) string {
	c := t.CountsAt(step)
	switch entryStateAt(t, a, step) {
	case absent:
		return "It was evicted to make room, and its index will never be used again."
	case held:
		return whyHeld(t.Holders(a, step), step)
	case unacknowledged:
		if c.Decoder.InsertCount.Covers(a) {
			return "It is unacknowledged: the decoder has it, but the encoder has not heard so yet."
		}
		return "It is unacknowledged: its insert has not reached the decoder yet."
	case draining:
		return "It is draining: the encoder would copy it rather than refer to it. " + whenEvicted(t, a, step)
	}
	return "It is free to evict. " + whenEvicted(t, a, step)
}

func whyHeld(holders []*trace.Section, step int) string {
	first := holders[0]
	text := "Stream " + ui.Number(first.Stream) + " needs it until the encoder hears that its section is done with. "
	switch {
	case first.Abandoned && first.Ended <= step:
		text += "The stream was cancelled, but the encoder has not heard so yet."
	case first.WaitsAt(step):
		text += "That section is blocked."
	case first.Ended <= step:
		text += "That section is decoded, but its acknowledgment has not arrived."
	default:
		text += "That section is still on its way."
	}
	if len(holders) > 1 {
		text += " " + explain.Count(len(holders), "section") + " need it in all."
	}
	return text
}

func whenEvicted(t *trace.Trace, a qpack.Absolute, step int) string {
	table := t.CountsAt(step).Encoder
	room := table.Capacity - table.Size
	for older := table.Oldest; older < a; older++ {
		if s := entryStateAt(t, older, step); s == held || s == unacknowledged {
			return "But entries leave oldest first, and " + explain.Entry(t.Dialect, older) + " is " + cmp.Or(ui.When(s == held, "still needed"), string(s)) + "."
		}
		room += t.Entries[older].Size()
	}
	return "Nothing needs its room yet: it goes once more than " + explain.Count(room, "byte") + " of new entries come."
}
