package playground

import (
	"slices"

	g "maragu.dev/gomponents"
	. "maragu.dev/gomponents/html"

	"github.com/qpacklab/qpacklab/app/internal/stage"
	"github.com/qpacklab/qpacklab/internal/simulate"
	"github.com/qpacklab/qpacklab/internal/simulate/scenario"
)

// flippable returns the picked chunk while its bits are shown, or nil.
func (p *playground) flippable() *simulate.Chunk {
	if c := p.pickedChunk; p.flipping && c != nil && p.arrivesNext(c) {
		return c
	}
	return nil
}

// flip changes a bit of a chunk, and picks the changed chunk in the new run.
func (p *playground) flip(c *simulate.Chunk, bit uint64) {
	p.addMoves(scenario.Move{Verb: scenario.Flip, Lane: c.Lane, Number: bit})
	if i := slices.IndexFunc(p.run.Chunks, func(now *simulate.Chunk) bool { return now.Lane == c.Lane && now.Number == c.Number }); i >= 0 {
		p.pickedChunk, p.flipping = p.run.Chunks[i], true
		p.stopUntilMove()
	}
}

func (p *playground) bitsPanel(c *simulate.Chunk) g.Node {
	return g.Group{P(Class("hint"), g.Text("Click a bit to flip it.")), stage.ChunkBits(p.run.Trace, c, nil, func(bit uint64) { p.flip(c, bit) })}
}
