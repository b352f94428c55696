package game

import (
	"slices"

	g "maragu.dev/gomponents"

	"github.com/qpacklab/qpacklab/app/internal/stage"
	"github.com/qpacklab/qpacklab/internal/explain"
	"github.com/qpacklab/qpacklab/internal/simulate"
	"github.com/qpacklab/qpacklab/internal/simulate/challenge"
	"github.com/qpacklab/qpacklab/internal/simulate/scenario"
	"github.com/qpacklab/qpacklab/internal/ui"
	"github.com/qpacklab/qpacklab/qpack"
	"github.com/qpacklab/qpacklab/qpack/trace"
)

// attachToLanes gives each lane whatever the player may do to it.
func (p *Game) attachToLanes(w *stage.Wire) {
	for _, lane := range w.Lanes {
		lane.Tools = p.laneTools(lane)
		var next *stage.Packet
		for _, packet := range slices.Backward(lane.Packets) {
			if packet.Chunk != nil {
				next, packet.Stopped = packet, p.stopped(packet.Chunk)
				p.label(packet)
			}
		}
		if next == nil {
			continue
		}
		// Every lane of a game is held, which is worth saying only if it stays so.
		if lane.Gate != stage.ClosedGate && !next.Stopped {
			lane.Status, lane.Tone = "", ""
		}
		switch m := challenge.OnLane(scenario.Deliver, lane.Lane); {
		case !p.offers(m.Verb) || next.Chunk.Arrived != simulate.Never:
		case next.Stopped: // The move is refused, with the reason.
			next.Name, next.Click = "Why this packet cannot arrive", p.player(m)
		case p.now.CanArrive(next.Chunk):
			next.Name, next.Click, next.Deliver = p.now.Describe(m), p.player(m), p.player(m)
			if lane.Status == "" && lane.Tools == nil && len(p.now.Played) == 0 {
				lane.Status = "drag or press"
			}
		}
	}
}

// addUnsent gives a request that has not been sent its lane, after those of the other requests.
func addUnsent(w *stage.Wire, request *scenario.Move) {
	id := scenario.Lane{Stream: *request.Stream}
	if slices.ContainsFunc(w.Lanes, func(lane *stage.Lane) bool { return lane.Lane == id }) {
		return
	}
	lane, at := stage.NewLane(id), len(w.Lanes)
	lane.Packets = []*stage.Packet{{Key: "unsent", Label: "Not sent yet", Stopped: true}}
	if w.Lanes[at-1].Channel == qpack.DecoderStream {
		at--
	}
	w.Lanes = slices.Insert(w.Lanes, at, lane)
}

func (p *Game) stopped(c *simulate.Chunk) bool {
	return slices.Contains(p.now.Stuck, c.Lane) || c.Path[len(c.Path)-1].Motion == simulate.Stalled
}

// label names a request of one field by that field, so that the player can tell whose it is.
// Where the player has to find out what a section means, only its length is told.
func (p *Game) label(packet *stage.Packet) {
	c := packet.Chunk
	switch m := p.now.Run.Scenario.Moves[min(c.Move, len(p.now.Run.Scenario.Moves)-1)]; {
	case c.Section == nil:
	case p.now.Allows(challenge.Point) || p.now.Allows(challenge.Count):
		packet.Label = "A section of " + explain.Count(len(c.Data), "byte")
	case m.Verb == scenario.Send && len(m.Lines) == 1:
		packet.Label = explain.FieldText(m.Lines[0].Field, fieldClip)
	}
}

// laneTools are what the player may say about a stream, as the decoder.
func (p *Game) laneTools(lane *stage.Lane) g.Node {
	text, m := "Acknowledge", challenge.OnLane(scenario.Acknowledge, lane.Lane)
	switch section := lane.Section; {
	case lane.Channel != qpack.FieldSection || section == nil || section.Abandoned:
		return nil
	case section.Ended == trace.Never:
		text, m.Verb = "Cancel", scenario.Cancel
	}
	return g.If(p.offers(m.Verb), ui.Button("button small offer", text, p.player(m), ui.Key(text),
		ui.Named(p.now.Describe(m))))
}
