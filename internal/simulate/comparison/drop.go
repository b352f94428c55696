package comparison

import (
	"slices"

	"github.com/qpacklab/qpacklab/internal/simulate"
	"github.com/qpacklab/qpacklab/internal/simulate/scenario"
)

// NoLoss stands for a list where no packet is lost.
const NoLoss = -1

// A Drop is the same traffic under HPACK and QPACK, on a network that loses one chosen packet and nothing else.
// Each list travels in a packet of its own, with the inserts that are written with it.
type Drop struct {
	Lost         int // the list whose packet is lost once, or NoLoss
	HPACK, QPACK *Run
	// Scenario is QPACK's run, as the Playground would make it.
	Scenario *scenario.Scenario
}

// Drop runs HPACK and the trial's strategy, and loses the packet of one list. Of the trial's network it takes only
// the latency. It fails only on settings that the dialect does not allow.
func (t Trial) Drop(traffic Traffic, lost int) (*Drop, error) {
	t.HPACK, t.Network = false, scenario.Network{Latency: t.Latency, Seed: scenario.Defaults().Seed}
	unharmed, err := t.Run(traffic)
	if err != nil {
		return nil, err
	}
	d := &Drop{Lost: lost, HPACK: t.runHPACK(traffic, lost), QPACK: unharmed, Scenario: t.Scenario(traffic)}
	d.HPACK.addUp(t.Latency)
	if lost == NoLoss {
		return d, nil
	}
	// Both runs are the same until the packet leaves, so the unharmed one tells what it holds.
	row := unharmed.Rows[lost]
	for _, c := range []*simulate.Chunk{row.Section, row.Inserts} {
		if c != nil {
			lose := scenario.Move{Verb: scenario.Lose, Lane: c.Lane, Number: c.Number}
			d.Scenario.Moves = slices.Insert(d.Scenario.Moves, row.Section.Move, lose)
		}
	}
	result, err := simulate.Run(d.Scenario)
	if err != nil {
		return nil, err
	}
	d.QPACK = rowsOf(result)
	d.QPACK.addUp(t.Latency)
	return d, nil
}
