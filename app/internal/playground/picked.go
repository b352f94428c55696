package playground

import (
	"time"

	g "maragu.dev/gomponents"
	. "maragu.dev/gomponents/html"

	"github.com/qpacklab/qpacklab/app/internal/playground/driver"
	"github.com/qpacklab/qpacklab/app/internal/playground/run"
	"github.com/qpacklab/qpacklab/app/internal/stage"
	"github.com/qpacklab/qpacklab/internal/explain"
	"github.com/qpacklab/qpacklab/internal/simulate"
	"github.com/qpacklab/qpacklab/internal/simulate/scenario"
	"github.com/qpacklab/qpacklab/internal/ui"
	"github.com/qpacklab/qpacklab/qpack"
	"github.com/qpacklab/qpacklab/qpack/trace"
)

// A pick is the entry or chunk that the user has clicked. It stops the clock, and lasts until the stage moves.
type pick struct {
	driver *driver.Driver

	entry    *qpack.Absolute
	chunk    *simulate.Chunk
	flipping bool // the chunk's bits are shown

	run     *run.Run
	at      simulate.Moment
	resumes bool // whether the clock was running
}

// hold stops the clock, and forgets what was picked before.
func (p *pick) hold() {
	now := p.driver.Now()
	*p = pick{driver: p.driver, run: now.Run, at: now.At, resumes: p.resumes || p.driver.Playing()}
	p.driver.Stop()
}

func (p *pick) close() {
	if p.resumes {
		p.driver.Resume()
	}
	*p = pick{driver: p.driver}
}

// expire ends a pick that was made at another moment.
func (p *pick) expire(now run.State) {
	if p.run != now.Run || p.at != now.At || p.driver.Playing() {
		*p = pick{driver: p.driver}
	}
}

func (p *pick) toggleChunk(c *simulate.Chunk) {
	if p.chunk == c {
		p.close()
		return
	}
	p.hold()
	p.chunk = c
}

func (p *pick) toggleEntry(a qpack.Absolute) {
	if p.entry != nil && *p.entry == a {
		p.close()
		return
	}
	p.hold()
	p.entry = &a
}

func (p *pick) keys() g.Node { return g.If(p.run != nil, ui.Shortcuts{"Escape": p.close}) }

// explain gives the caption to what is picked, and reports whether anything is.
func (p *pick) explain(scene *stage.Scene, now *present) bool {
	switch {
	case p.chunk != nil:
		if scene.Caption = p.chunkCaption(now.State); p.flipping {
			scene.Wide, scene.Decoder.Figure = stage.Decoder, p.bits(now.Trace)
		}
	case p.entry != nil:
		scene.Caption, scene.Encoder.Doomed = p.entryCaption(now), now.evictedBy(duplicating(*p.entry), now.At)
	default:
		return false
	}
	return true
}

func (p *pick) chunkCaption(now run.State) stage.StepCaption {
	c, latency := p.chunk, now.Scenario.Latency
	move := func(title string, m scenario.Move) g.Node {
		m.Lane = c.Lane
		return action(title, func() { p.driver.Add(m) })
	}
	behind := now.Chunk(c.Lane, c.Number+1)
	text := caption("", chunkName(c), "It has "+explain.Count(len(c.Data), "byte")+": "+now.Contents(c)+".")
	if c.Section != nil && c.Section.WaitsAt(now.At.Step) {
		text.Sentences = append(text.Sentences, "It has been blocked for "+explain.Time(c.BlockedFor(now.At.Time).Truncate(time.Millisecond))+".")
	}
	text.Remarks = actions(
		g.If(now.Underway(c), g.Group{
			holdButton(p.driver, now, c.Lane, c.Number),
			move("Delay "+explain.Time(latency), scenario.Move{Verb: scenario.Delay, Number: c.Number, Time: latency}),
			move("Lose", scenario.Move{Verb: scenario.Lose, Number: c.Number}),
		}),
		g.If(now.ArrivesNext(c), g.Group{
			move("Deliver", scenario.Move{Verb: scenario.Deliver}),
			action("Flip bits", func() { p.flipping = !p.flipping }, ui.Pressed(p.flipping)),
		}),
		g.If(c.Section != nil, move("Cancel the stream", scenario.Move{Verb: scenario.Cancel})),
		g.If(now.Underway(behind), action("The chunk behind it", func() { p.toggleChunk(behind) })),
		action("Close", p.close))
	return text
}

// bits takes the room of the decoder's table, for a chunk may have many bytes.
func (p *pick) bits(t *trace.Trace) *stage.Drawing {
	return &stage.Drawing{Title: "The bits of the chunk", Content: g.Group{
		P(Class("hint"), g.Text("Click a bit to flip it. The words say what the receiver will read.")),
		stage.ChunkBits(t, p.chunk, nil, p.flip),
	}}
}

// flip changes a bit of the picked chunk, and picks the changed chunk in the new run.
func (p *pick) flip(bit uint64) {
	c := p.chunk
	p.driver.AddAndStop(scenario.Move{Verb: scenario.Flip, Lane: c.Lane, Number: bit}, func() {
		p.hold()
		p.chunk, p.flipping = p.run.Chunk(c.Lane, c.Number), true
	})
}

func (p *pick) entryCaption(now *present) stage.StepCaption {
	a := *p.entry
	name, duplicate := explain.Entry(now.Scenario.Dialect, a), duplicating(a)
	c := caption("", "Why is "+name+" gone?", "It was evicted to make room, and its index will never be used again.")
	if now.Encoder.Holds(a) {
		c = caption("", "Why is "+name+" still here?", now.WhyHere(a))
	} else {
		c.Sentences = append(c.Sentences, now.Prices().EvictionText(a))
	}
	c.Remarks = g.Group{
		actions(action("Duplicate", func() { p.driver.Add(duplicate) }), action("Close", p.close)),
		P(Class("hint"), now.forecast("A duplicate", duplicate, now.At)),
	}
	return c
}

func duplicating(a qpack.Absolute) scenario.Move {
	return scenario.Move{Verb: scenario.Duplicate, Number: uint64(a)}
}
