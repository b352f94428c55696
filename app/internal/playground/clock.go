package playground

import (
	"time"

	g "maragu.dev/gomponents"

	"github.com/qpacklab/qpacklab/internal/simulate"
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
	shortPause          = 110 * time.Millisecond
	mediumPause         = 320 * time.Millisecond
	longPause           = 900 * time.Millisecond
	pausePerCaptionByte = 28 * time.Millisecond
)

// A playState says whether playback runs.
type playState uint8

const (
	running playState = iota
	stoppedUntilMove
	paused // until Play
)

// A clock is the position of playback in a run.
type clock struct {
	at          simulate.Moment // the moment at momentIndex, perhaps with a later time
	momentIndex int
	playState   playState

	pause    time.Duration // real time left before playback goes on
	lastTick time.Duration // real time, by the host's clock
	ticks    int

	flowLeft int // requests that the steady flow has yet to send
	flowDue  time.Duration
}

func (p *playground) finished() bool {
	return p.momentIndex == len(p.run.moments)-1 && p.at.Time >= p.run.endTime && p.flowLeft == 0
}

// show goes to one of the run's moments, and then towards the time now, but not past the next moment.
func (p *playground) show(momentIndex int, now time.Duration) {
	limit := max(p.run.endTime, p.run.moments[momentIndex].Time)
	if momentIndex+1 < len(p.run.moments) {
		limit = p.run.moments[momentIndex+1].Time
	} else if now != simulate.Never {
		limit = max(limit, now) // A steady flow outlasts the run.
	}
	p.momentIndex, p.at, p.pause, p.lastTick = momentIndex, p.run.moments[momentIndex], 0, p.env.Now()
	p.at.Time = min(max(p.at.Time, now), limit)
	if p.stage.Step() != p.at.Step {
		p.stage.Seek(p.at.Step)
	}
}

func (p *playground) rewind() { p.show(0, 0) }

func (p *playground) seek(to simulate.Moment) {
	p.show(p.run.lastMoment(func(b simulate.Moment) bool { return b.Moves > to.Moves || b.Step > to.Step || b.Time > to.Time }), to.Time)
}

func (p *playground) seekTime(now time.Duration) {
	momentIndex := p.run.lastMoment(func(b simulate.Moment) bool { return b.Time > now })
	p.show(momentIndex, min(now, p.run.endTime))
}

// seekMove goes to the end of a move.
func (p *playground) seekMove(i int) { p.seek(p.run.endOfMove(i)) }

// stopUntilMove stops playback until the user makes a move.
func (p *playground) stopUntilMove() { p.playState, p.flowLeft = max(p.playState, stoppedUntilMove), 0 }

// interrupt stops playback and ends the selection and gesture, before the user goes to another moment.
func (p *playground) interrupt() {
	p.stopUntilMove()
	p.pickedChunk, p.gesture = nil, ""
}

// resume starts the clock, unless the user has paused it.
func (p *playground) resume() {
	if p.playState == stoppedUntilMove {
		p.playState, p.lastTick = running, p.env.Now()
	}
}

// Playing implements stage.Player.
func (p *playground) Playing() bool { return p.playState == running && !p.finished() }

// TogglePlay implements stage.Player.
func (p *playground) TogglePlay() {
	if p.Playing() {
		p.playState = paused
		return
	}
	if p.finished() {
		p.rewind()
	}
	p.playState, p.lastTick, p.pickedChunk, p.gesture = running, p.env.Now(), nil, ""
}

// Jumped implements stage.Player.
func (p *playground) Jumped() {
	step := p.stage.Step()
	p.interrupt()
	if step == len(p.run.Trace.Steps)-1 {
		p.seekTime(simulate.Never)
		return
	}
	p.show(p.run.lastMoment(func(b simulate.Moment) bool { return b.Step >= step })+1, 0)
}

func (p *playground) toggleFlow() {
	if p.flowLeft > 0 {
		p.flowLeft = 0
		return
	}
	p.flowLeft, p.flowDue, p.gesture = flowLength, p.at.Time, ""
	p.playState, p.lastTick = running, p.env.Now()
}

// ticker keeps the clock going for as long as it is in the view. The clock waits while a chunk is dragged.
func (p *playground) ticker() g.Node {
	type tick int
	return g.If(p.Playing() && !p.stage.Carrying(), ui.After(tick(p.ticks), frame, func() {
		p.ticks++
		p.pass(time.Duration(float64(min(p.env.Now()-p.lastTick, longestFrame)) * p.stage.Speed()))
	}))
}

// pass advances playback by some real time, spent in pausing at moments and in moving between them.
func (p *playground) pass(budget time.Duration) {
	for p.lastTick = p.env.Now(); budget > p.pause && !p.finished(); {
		budget, p.pause = budget-p.pause, 0
		next, hasNext := p.run.endTime, p.momentIndex+1 < len(p.run.moments)
		if hasNext {
			next = p.run.moments[p.momentIndex+1].Time
		}
		flows := p.flowLeft > 0 && (!hasNext || p.flowDue < next)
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
		if hasNext {
			from := p.at
			p.show(p.momentIndex+1, 0)
			p.pause = p.pauseAfter(from)
		}
	}
	p.pause = max(p.pause-budget, 0)
}

// flow sends the next request of a steady flow, a little before the last arrives.
func (p *playground) flow() {
	lists := p.lists()
	if len(lists) == 0 || p.run.Closed != nil && p.at.Time >= p.run.End {
		p.flowLeft = 0
		return
	}
	m := p.sending(lists[(flowLength-p.flowLeft)%len(lists)])
	p.flowLeft--
	entry := p.pickedEntry
	p.addMovesAt("flow", p.at, m)
	p.pickedEntry = entry
	p.flowDue = p.at.Time + max((p.run.Scenario.Latency*3/4).Truncate(time.Millisecond), time.Millisecond)
}

// pauseAfter returns how long playback stays at the current moment, given the one before it.
func (p *playground) pauseAfter(before simulate.Moment) (pause time.Duration) {
	if i := p.at.Moves - 1; p.at.Moves > before.Moves {
		m, o := &p.run.Scenario.Moves[i], &p.run.Outcomes[i]
		for _, line := range m.Comment {
			pause += time.Duration(len(line)) * pausePerCaptionByte
		}
		if o.Refusal != nil {
			pause += 2 * longPause
		} else if !m.Verb.PassesTime() {
			pause += mediumPause
		}
	}
	if p.at.Step == before.Step {
		return pause
	}
	step, effects := p.stage.Current(), p.run.Trace.EffectsOf(p.at.Step)
	switch {
	case p.flowLeft > 0:
		return pause + shortPause/4
	case step.Kind == qpack.Blocked || step.Kind == qpack.Unblocked || effects.Encoder.Evicted.Len()+effects.Decoder.Evicted.Len() > 0:
		return pause + longPause
	case step.Channel == qpack.FieldSection:
		return pause + shortPause
	}
	return pause + mediumPause
}
