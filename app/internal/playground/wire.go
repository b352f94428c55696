package playground

import (
	"slices"

	g "maragu.dev/gomponents"

	"github.com/qpacklab/qpacklab/app/internal/stage"
	"github.com/qpacklab/qpacklab/internal/simulate"
	"github.com/qpacklab/qpacklab/internal/simulate/scenario"
	"github.com/qpacklab/qpacklab/internal/ui"
)

// onWire reports whether a chunk is drawn: from when it is sent until its steps at the receiver have been shown.
func (p *playground) onWire(c *simulate.Chunk) bool {
	lingers := p.at.Time <= c.Read && !p.finished() || c.Read == simulate.Never
	return c.SentStep <= p.at.Step && (p.at.Step < c.GoneStep-1 || p.at.Step == c.GoneStep-1 && lingers)
}

// arrivesNext reports whether a chunk has left its sender, and is the first on its lane that has yet to arrive.
func (p *playground) arrivesNext(c *simulate.Chunk) bool {
	return p.onWire(c) && p.at.Step < c.ArrivedStep && c.Dropped > p.at.Time && c.At(p.at.Time).Motion != simulate.Stalled &&
		!slices.ContainsFunc(p.run.Chunks, func(other *simulate.Chunk) bool {
			return other.Lane == c.Lane && other.Number < c.Number && p.at.Step < other.ArrivedStep
		})
}

func (p *playground) addWireMoves(w *stage.Wire) {
	w.Timed = true
	w.Simulate(p.run.Traced, p.at)
	for _, lane := range w.Lanes {
		lane.Tools = p.holdButton(lane.Lane, 0)
		for _, packet := range lane.Packets {
			if c := packet.Chunk; c != nil {
				packet.Name, packet.Picked, packet.Click = chunkName(c), p.pickedChunk == c, func() { p.pickChunk(c) }
			}
		}
	}
}

// holdMove holds or releases a lane, if chunk is 0, or one of its chunks.
func (p *playground) holdMove(lane scenario.Lane, chunk uint64) (m scenario.Move, title string) {
	m, title = scenario.Move{Verb: scenario.Hold, Lane: lane, Number: chunk}, "Hold"
	if p.run.held(p.at, lane, chunk) {
		m.Verb, title = scenario.Release, "Release"
	}
	return m, title
}

func (p *playground) holdButton(lane scenario.Lane, chunk uint64, more ...g.Node) g.Node {
	m, title := p.holdMove(lane, chunk)
	return ui.Button("button small "+string(m.Verb), title, func() { p.addMoves(m) }, g.If(chunk == 0, ui.Named(title+" "+stage.LaneName(lane))), g.Group(more))
}
