package playground

import (
	"time"

	g "maragu.dev/gomponents"

	"github.com/qpacklab/qpacklab/internal/simulate"
	"github.com/qpacklab/qpacklab/internal/simulate/scenario"
	"github.com/qpacklab/qpacklab/internal/ui"
	"github.com/qpacklab/qpacklab/qpack"
)

const (
	// slowdown is how many times slower than life the network runs at normal speed.
	slowdown = 40
	// frame is the time between drawings. playground.css glides chunks for as long.
	frame = 70 * time.Millisecond
	// longestFrame keeps a tab that was hidden from leaping ahead.
	longestFrame = 500 * time.Millisecond
	// flowLength is how many requests a steady flow sends before it stops itself.
	flowLength = 100
)

// How long the network stands still to show something, at normal speed.
const (
	glance  = 110 * time.Millisecond
	look    = 320 * time.Millisecond
	stare   = 900 * time.Millisecond
	perByte = 28 * time.Millisecond // of a caption
)

// A pace says whether the clock runs.
type pace uint8

const (
	running pace = iota
	resting      // until the next move
	paused       // until Play
)

// A clock is a position in a run.
type clock struct {
	at   simulate.Moment // that of its beat, but perhaps later
	beat int
	pace pace

	dwell  time.Duration // left before the network goes on
	ticked time.Duration // by the host's clock
	ticks  int

	flowLeft int // requests
	flowDue  time.Duration
}

func (p *playground) finished() bool {
	return p.beat == len(p.run.beats)-1 && p.at.Time >= p.run.horizon && p.flowLeft == 0
}

// show goes to a beat, and on to a time before the next.
func (p *playground) show(beat int, now time.Duration) {
	limit := max(p.run.horizon, p.run.beats[beat].Time)
	if beat+1 < len(p.run.beats) {
		limit = p.run.beats[beat+1].Time
	} else if now != simulate.Never {
		limit = max(limit, now) // A steady flow outlasts the run.
	}
	p.beat, p.at, p.dwell, p.ticked = beat, p.run.beats[beat], 0, p.env.Now()
	p.at.Time = min(max(p.at.Time, now), limit)
	if p.stage.Step() != p.at.Step {
		p.stage.Seek(p.at.Step)
	}
}

func (p *playground) rewind() { p.show(0, 0) }

func (p *playground) seek(to simulate.Moment) {
	p.show(p.run.lastBeat(func(b simulate.Moment) bool { return b.Moves > to.Moves || b.Step > to.Step || b.Time > to.Time }), to.Time)
}

func (p *playground) seekTime(now time.Duration) {
	beat := p.run.lastBeat(func(b simulate.Moment) bool { return b.Time > now })
	p.show(beat, min(now, p.run.horizon))
}

// seekMove goes to the end of a move.
func (p *playground) seekMove(i int) {
	p.seek(simulate.Moment{Moves: i + 1, Step: p.run.StepAfter(i), Time: p.run.Outcomes[i].End})
}

// rest stops the clock until the next move.
func (p *playground) rest() { p.pace, p.flowLeft = max(p.pace, resting), 0 }

// leave is rest, for when the user goes to another moment.
func (p *playground) leave() {
	p.rest()
	p.pickedChunk, p.gesture = nil, ""
}

// runOn starts the clock, unless the user has paused it.
func (p *playground) runOn() {
	if p.pace == resting {
		p.pace, p.ticked = running, p.env.Now()
	}
}

// Playing implements stage.Player.
func (p *playground) Playing() bool { return p.pace == running && !p.finished() }

// TogglePlay implements stage.Player.
func (p *playground) TogglePlay() {
	if p.Playing() {
		p.pace = paused
		return
	}
	if p.finished() {
		p.rewind()
	}
	p.pace, p.ticked, p.pickedChunk, p.gesture = running, p.env.Now(), nil, ""
}

// Jumped implements stage.Player.
func (p *playground) Jumped() {
	step := p.stage.Step()
	p.leave()
	if step == len(p.run.Trace.Steps)-1 {
		p.seekTime(simulate.Never)
		return
	}
	p.show(p.run.lastBeat(func(b simulate.Moment) bool { return b.Step >= step })+1, 0)
}

func (p *playground) toggleFlow() {
	if p.flowLeft > 0 {
		p.flowLeft = 0
		return
	}
	p.flowLeft, p.flowDue, p.gesture = flowLength, p.at.Time, ""
	p.pace, p.ticked = running, p.env.Now()
}

// ticker keeps the clock going for as long as it is in the view.
func (p *playground) ticker() g.Node {
	type tick int
	return g.If(p.Playing(), ui.After(tick(p.ticks), frame, func() {
		p.ticks++
		p.pass(time.Duration(float64(min(p.env.Now()-p.ticked, longestFrame)) * p.stage.Speed()))
	}))
}

// pass spends some of the viewer's time, on beats and on the network between them.
func (p *playground) pass(budget time.Duration) {
	for p.ticked = p.env.Now(); budget > p.dwell && !p.finished(); {
		budget, p.dwell = budget-p.dwell, 0
		next, isBeat := p.run.horizon, p.beat+1 < len(p.run.beats)
		if isBeat {
			next = p.run.beats[p.beat+1].Time
		}
		flows := p.flowLeft > 0 && (!isBeat || p.flowDue < next)
		if flows {
			next = max(p.flowDue, p.at.Time)
		}
		if budget/slowdown < next-p.at.Time {
			p.at.Time += budget / slowdown
			return
		}
		budget, p.at.Time = budget-(next-p.at.Time)*slowdown, next
		if flows {
			p.flow()
			return
		}
		if isBeat {
			from := p.at
			p.show(p.beat+1, 0)
			p.dwell = p.dwellAfter(from)
		}
	}
	p.dwell = max(p.dwell-budget, 0)
}

// flow sends the next request of a steady flow, a little before the last arrives.
func (p *playground) flow() {
	if p.run.Closed != nil && p.at.Time >= p.run.End {
		p.flowLeft = 0
		return
	}
	p.flowLeft--
	entry := p.pickedEntry
	p.makeIn("flow", scenario.Move{Verb: scenario.Request})
	p.pickedEntry = entry
	p.flowDue = p.at.Time + max((p.run.Scenario.Latency*3/4).Truncate(time.Millisecond), time.Millisecond)
}

// dwellAfter says how long the present beat deserves, given the moment before it.
func (p *playground) dwellAfter(before simulate.Moment) (dwell time.Duration) {
	if i := p.at.Moves - 1; p.at.Moves > before.Moves {
		m, o := &p.run.Scenario.Moves[i], &p.run.Outcomes[i]
		for _, line := range m.Comment {
			dwell += time.Duration(len(line)) * perByte
		}
		if o.Refusal != nil {
			dwell += 2 * stare
		} else if !m.Verb.PassesTime() {
			dwell += look
		}
	}
	if p.at.Step == before.Step {
		return dwell
	}
	step, effects := p.stage.Current(), p.run.Trace.EffectsOf(p.at.Step)
	switch {
	case p.flowLeft > 0:
		return dwell + glance/4
	case step.Kind == qpack.Blocked || step.Kind == qpack.Unblocked || effects.Encoder.Evicted.Len()+effects.Decoder.Evicted.Len() > 0:
		return dwell + stare
	case step.Channel == qpack.FieldSection:
		return dwell + glance
	}
	return dwell + look
}
