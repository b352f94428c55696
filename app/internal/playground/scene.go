package playground

import (
	"strings"

	g "maragu.dev/gomponents"

	"github.com/qpacklab/qpacklab/app/internal/playground/driver"
	"github.com/qpacklab/qpacklab/app/internal/playground/run"
	"github.com/qpacklab/qpacklab/app/internal/stage"
	"github.com/qpacklab/qpacklab/internal/explain"
	"github.com/qpacklab/qpacklab/internal/simulate"
	"github.com/qpacklab/qpacklab/internal/simulate/scenario"
	"github.com/qpacklab/qpacklab/internal/ui"
	"github.com/qpacklab/qpacklab/qpack"
)

// smallEntry is the size of entry, in bytes, of which a full table is in view without scrolling.
const smallEntry = qpack.EntryOverhead + 8

// stageExtras are the parts of the stage that are left out until they are asked for, or a scenario says what to
// watch in these words.
var stageExtras = [...]struct {
	view         view
	part         stage.Parts
	title, words string
}{
	{drainingLine, stage.DrainingLine, "Draining index", "draining"},
	{insertCountLine, stage.InsertCountLine, "Insert count", "insert count"},
	{entrySizes, stage.EntrySizes, "Entry sizes", "entry size"},
	{riskGauge, stage.RiskGauge, "Streams at risk", "risk"},
}

// scene is the stage's model of the present, with the Playground's handles on it.
func (p *playground) scene(now *present) *stage.Scene {
	parts, watch := stage.Usual, strings.ToLower(explain.Clip(now.Scenario.Title+" "+now.Scenario.Watch, commentClip))
	for _, extra := range stageExtras {
		if p.shown.has(extra.view) || strings.Contains(watch, extra.words) {
			parts |= extra.part
		}
	}
	if len(now.Chunks) == 0 {
		parts &^= stage.KnownReceivedCountLine
	}
	c := p.stage.Scene(parts)
	// Small entries would fill the table, and one that was evicted stays in view.
	c.Rows = int(min(now.Scenario.MaxCapacity, qpack.DefaultCapacity)/smallEntry) + 1
	c.Wide, c.Encoder.Maximum, c.Decoder.Maximum = stage.Encoder, now.Scenario.MaxCapacity, now.Scenario.MaxCapacity
	p.addTableHandles(&c.Encoder, now)
	addWireHandles(&c.Wire, now.State, p.driver, p.pick)
	if p.shown.has(whatIfFigure) {
		c.Wide, c.Decoder.Figure = stage.Decoder, p.whatIf.figure(now.Run, func() { p.shown.set(whatIfFigure, false) })
	}
	if p.shown.has(costsFold) {
		showNextEvictions(&c.Encoder, now, !p.driver.Playing())
	}
	if pending := p.driver.Pending(); pending != nil {
		c.Caption = progressCaption(p.driver, pending)
	} else if !p.pick.explain(c, now) {
		narrator{p.driver, now, c}.explain()
	}
	return c
}

// addTableHandles puts into the encoder's table the moves that are made there.
func (p *playground) addTableHandles(t *stage.DynamicTable, now *present) {
	t.Pick, t.Picked = p.pick.toggleEntry, p.pick.entry
	t.SetCapacity = &stage.CapacityHandle{Value: p.driver.Capacity(), Set: p.driver.DragCapacity, Done: p.driver.EndGesture}
	if m := now.proposal; m != nil {
		t.Proposed, t.Doomed = &m.Field, now.evictedBy(*m, now.At)
		t.RowTool = func(a qpack.Absolute) g.Node {
			return g.If(!t.Holds(a), stage.RowButton("Insert", "Insert this entry", p.inserter.insert))
		}
	}
	if next := now.next; next != nil && next.composed() {
		t.CountFrom(*next.move.Base)
		t.MoveBase = p.sender.composer.setBase
	}
}

// addWireHandles lets lanes be held, and their chunks be picked and carried.
func addWireHandles(w *stage.Wire, now run.State, d *driver.Driver, picked *pick) {
	w.Timed = true
	w.Simulate(now.Traced, now.At)
	for _, lane := range w.Lanes {
		holdable := lane.Channel != qpack.FieldSection
		for i, packet := range lane.Packets {
			c := packet.Chunk
			if holdable = holdable || c != nil; i == 0 && lane.Gate == stage.ClosedGate {
				c = now.ChunkOf(lane.Section) // A blocked stream can still be cancelled.
			}
			if c == nil {
				continue
			}
			packet.Name, packet.Picked, packet.Click = chunkName(c), picked.chunk == c, func() { picked.toggleChunk(c) }
			if now.ArrivesNext(c) {
				packet.Deliver = func() { d.Add(scenario.Move{Verb: scenario.Deliver, Lane: c.Lane}) }
			}
		}
		if holdable {
			lane.Tools = holdButton(d, now, lane.Lane, 0)
		}
	}
	if window := now.Scenario.Credit; window > 0 {
		spent := min(now.TotalsAt(now.At).CreditSpent, window)
		w.Gauges = append(w.Gauges, stage.Gauge{
			Name: "Credit spent", Term: "flow-control", Used: spent, Limit: window, Tone: ui.When(spent == window, string(explain.Blocked)),
		})
	}
}

func chunkName(c *simulate.Chunk) string {
	return "Chunk " + ui.Number(c.Number) + " of " + c.Lane.InSentence()
}

// holdButton holds or releases a lane, if chunk is 0, or one of its chunks.
func holdButton(d *driver.Driver, now run.State, lane scenario.Lane, chunk uint64) g.Node {
	m, title, class := scenario.Move{Verb: scenario.Hold, Lane: lane, Number: chunk}, "Hold", "button small"
	if now.Held(lane, chunk) {
		m.Verb, title, class = scenario.Release, "Release", "button small primary"
	}
	name := title + " this chunk"
	if chunk == 0 {
		name = title + " " + lane.InSentence()
	}
	return ui.Button(class, title, func() { d.Add(m) }, ui.Key("hold"), ui.Named(name))
}
