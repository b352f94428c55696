package challengepage

import (
	"cmp"
	"slices"

	g "maragu.dev/gomponents"

	"github.com/qpacklab/qpacklab/app/internal/stage"
	"github.com/qpacklab/qpacklab/internal/simulate"
	"github.com/qpacklab/qpacklab/internal/simulate/challenge"
	"github.com/qpacklab/qpacklab/internal/simulate/scenario"
	"github.com/qpacklab/qpacklab/internal/ui"
	"github.com/qpacklab/qpacklab/qpack"
	"github.com/qpacklab/qpacklab/qpack/trace"
)

// mostIncrements is the largest increment that the player can choose.
const mostIncrements = 5

// addLaneMoves attaches to the wire whatever the player may do to each lane.
func (p *Page) addLaneMoves(w *stage.Wire) {
	w.Simulate(p.now.Run, simulate.Moment{Step: p.stage.Step(), Time: p.now.Run.End})
	for _, lane := range w.Lanes {
		lane.Tools = p.laneTools(lane)
		next := slices.IndexFunc(lane.Packets, func(packet *stage.Packet) bool { return packet.Chunk != nil })
		if next < 0 {
			continue
		}
		// Every lane of a challenge is held, which is worth saying only if it stays so.
		packet, stuck := lane.Packets[next], slices.Contains(p.now.Stuck, lane.Lane)
		if packet.Stopped = stuck; lane.Gate != stage.ClosedGate {
			lane.Status, lane.Tone = ui.When(stuck, "stuck"), ui.When(stuck, "blocked")
		}
		if p.now.Allows(scenario.Deliver) && !stuck && p.now.Run.Closed == nil {
			m := challenge.OnLane(scenario.Deliver, lane.Lane)
			packet.Name, packet.Click, packet.Deliver = p.describe(m), p.player(m), p.player(m)
			lane.Status = cmp.Or(lane.Status, ui.When(len(p.now.Played) == 0, "drag or click"))
		}
	}
}

// laneTools are what the player may say, as the decoder, on a lane or about its stream.
func (p *Page) laneTools(lane *stage.Lane) g.Node {
	button := func(text string, m challenge.Move) g.Node {
		return g.If(p.now.Allows(m.Verb), ui.Button("button small", text, p.player(m), ui.Key(text), ui.Named(p.describe(m))))
	}
	switch section := lane.Section; {
	case lane.Channel == qpack.DecoderStream && p.now.Allows(scenario.Increment):
		var items g.Group
		for n := range mostIncrements {
			m := challenge.Numbered(scenario.Increment, n+1)
			items = append(items, ui.Button("", "Increment by "+ui.Number(n+1), p.player(m), ui.Named(p.describe(m))))
		}
		return ui.Dropdown("Increment", items...)
	case section == nil || section.Abandoned:
		return nil
	case section.Ended == trace.Never:
		return button("Cancel", challenge.OnLane(scenario.Cancel, lane.Lane))
	}
	return button("Acknowledge", challenge.OnLane(scenario.Acknowledge, lane.Lane))
}
