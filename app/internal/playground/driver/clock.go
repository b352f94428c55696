package driver

import (
	"time"

	g "maragu.dev/gomponents"

	"github.com/qpacklab/qpacklab/app/internal/playground/run"
	"github.com/qpacklab/qpacklab/app/internal/stage"
	"github.com/qpacklab/qpacklab/internal/simulate"
	"github.com/qpacklab/qpacklab/internal/ui"
	"github.com/qpacklab/qpacklab/qpack"
)

const (
	// slowdown is how many times slower than life the network runs at normal speed.
	slowdown = 30
	// frame is the time between drawings. 12-motion.css glides chunks for as long.
	frame = 70 * time.Millisecond
	// longestFrame keeps a tab that was hidden from leaping ahead.
	longestFrame = 500 * time.Millisecond
)

// How long the network stands still to show something, at normal speed.
const (
	flowPause           = 30 * time.Millisecond
	shortPause          = 250 * time.Millisecond
	mediumPause         = 500 * time.Millisecond
	longPause           = 1200 * time.Millisecond
	readingPause        = 3 * time.Second
	pausePerCommentByte = 28 * time.Millisecond
)

// A playState says whether playback runs.
type playState uint8

const (
	running playState = iota
	stoppedUntilMove
	paused // until Play
)

// A Clock is the position of playback in a run. It keeps the stage at that position, and is the stage's Player.
type Clock struct {
	host  ui.Host
	stage *stage.Stage
	run   *run.Run

	at     simulate.Moment // the run's moment at index, perhaps with a later time
	index  int
	state  playState
	pause  time.Duration // real time left before playback goes on
	ticked time.Duration // real time, by the host's clock
	ticks  int
	flow   *flow

	// moved is called when the user goes to another moment, or plays on.
	moved func()
}

// A flow is a steady flow of requests, which the clock sends as it goes.
type flow struct {
	sent int
	due  time.Duration
	send func(n int)
}

// Now returns the run at the present moment.
func (c *Clock) Now() run.State { return c.run.StateAt(c.at) }

// AtLastMoment reports whether every move and step has been shown. Chunks may still be moving.
func (c *Clock) AtLastMoment() bool { return c.index == len(c.run.Moments)-1 }

// Finished reports whether there is nothing more to play.
func (c *Clock) Finished() bool {
	return c.AtLastMoment() && c.at.Time >= c.run.EndTime && c.flow == nil
}

// Flowing reports whether a steady flow is on.
func (c *Clock) Flowing() bool { return c.flow != nil }

// load puts another run on the stage, at its start.
func (c *Clock) load(r *run.Run) {
	c.run = r
	c.stage.Load(r.Trace, -1)
	c.show(0, 0)
}

// show goes to one of the run's moments, and then towards the time now, but not past the next moment.
func (c *Clock) show(index int, now time.Duration) {
	moments := c.run.Moments
	limit := max(c.run.EndTime, moments[index].Time, now) // A steady flow outlasts the run.
	if index+1 < len(moments) {
		limit = moments[index+1].Time
	}
	c.index, c.at, c.pause, c.ticked = index, moments[index], 0, c.host.Now()
	c.at.Time = min(max(c.at.Time, now), limit)
	if c.stage.Step() != c.at.Step {
		c.stage.Seek(c.at.Step)
	}
}

func (c *Clock) seek(to simulate.Moment) {
	past := func(m simulate.Moment) bool { return m.Moves > to.Moves || m.Step > to.Step || m.Time > to.Time }
	c.show(c.run.LastMoment(past), to.Time)
}

func (c *Clock) seekTime(now time.Duration) {
	c.show(c.run.LastMoment(func(m simulate.Moment) bool { return m.Time > now }), min(now, c.run.EndTime))
}

// GoTo stops playback, and shows a moment.
func (c *Clock) GoTo(at simulate.Moment) {
	c.Stop()
	c.moved()
	c.seek(at)
}

// GoToTime stops playback, and shows the run after all that happens at a time.
func (c *Clock) GoToTime(now time.Duration) {
	c.Stop()
	c.moved()
	c.seekTime(now)
}

// Stop stops playback until the user makes a move.
func (c *Clock) Stop() { c.state, c.flow = max(c.state, stoppedUntilMove), nil }

// Resume undoes Stop, unless the user has paused playback.
func (c *Clock) Resume() {
	if c.state == stoppedUntilMove {
		c.state, c.ticked = running, c.host.Now()
	}
}

// Playing implements stage.Player.
func (c *Clock) Playing() bool { return c.state == running && !c.Finished() }

// TogglePlay implements stage.Player.
func (c *Clock) TogglePlay() {
	if c.Playing() {
		c.state = paused
		return
	}
	if c.Finished() {
		c.show(0, 0)
	}
	c.moved()
	c.state, c.pause, c.ticked = running, 0, c.host.Now()
}

// Jumped implements stage.Player.
func (c *Clock) Jumped() {
	if step := c.stage.Step(); step == len(c.run.Trace.Steps)-1 {
		c.GoToTime(simulate.Never)
	} else {
		c.GoTo(c.run.Moments[c.run.LastMoment(func(m simulate.Moment) bool { return m.Step >= step })+1])
	}
}

// ticker keeps the clock going for as long as it is in the view. The clock waits while a chunk is dragged.
func (c *Clock) ticker() g.Node {
	type tick int
	return g.If(c.Playing() && !c.stage.Carrying(), ui.After(tick(c.ticks), frame, func() {
		c.ticks++
		c.pass(time.Duration(float64(min(c.host.Now()-c.ticked, longestFrame)) * c.stage.Speed()))
	}))
}

// pass advances playback by some real time, spent in pausing at moments and in moving between them.
func (c *Clock) pass(budget time.Duration) {
	for c.ticked = c.host.Now(); budget > c.pause && !c.Finished(); {
		budget, c.pause = budget-c.pause, 0
		next, hasNext := c.run.EndTime, !c.AtLastMoment()
		if hasNext {
			next = c.run.Moments[c.index+1].Time
		}
		flows := c.flow != nil && (!hasNext || c.flow.due < next)
		if flows {
			next = max(c.flow.due, c.at.Time)
		}
		if budget/slowdown < next-c.at.Time {
			c.at.Time += budget / slowdown
			return
		}
		budget, c.at.Time = budget-(next-c.at.Time)*slowdown, next
		if flows {
			c.sendNext()
			return
		}
		if hasNext {
			before := c.at
			c.show(c.index+1, 0)
			c.pause = c.pauseAfter(before)
		}
	}
	c.pause = max(c.pause-budget, 0)
}

// flowLength is how many requests a steady flow sends before it stops itself.
const flowLength = 100

// sendNext sends the next request of the flow. The one after it is due a little before this one arrives.
func (c *Clock) sendNext() {
	f := c.flow
	if f.sent == flowLength || c.run.Closed != nil && c.at.Time >= c.run.End {
		c.flow = nil
		return
	}
	f.sent++
	f.due = c.at.Time + max((c.run.Scenario.Latency*3/4).Truncate(time.Millisecond), time.Millisecond)
	f.send(f.sent - 1)
}

// pauseAfter returns how long playback stays at the current moment, given the one that was shown before it.
func (c *Clock) pauseAfter(before simulate.Moment) (pause time.Duration) {
	if c.flow != nil {
		return flowPause
	}
	if i := c.at.Moves - 1; c.at.Moves > before.Moves {
		m, o := &c.run.Scenario.Moves[i], &c.run.Outcomes[i]
		for _, line := range m.Comment {
			pause += time.Duration(len(line)) * pausePerCommentByte
		}
		if o.Refusal != nil || o.Note != "" {
			pause += readingPause
		} else if !m.Verb.PassesTime() {
			pause += shortPause
		}
	}
	if c.at.Step == before.Step {
		return pause
	}
	pause += c.stage.MotionTimeSince(before.Step, true)
	switch step := c.stage.Current(); {
	case step.Err != nil || c.Now().Shortage() != nil:
		return pause + readingPause
	case step.Kind == qpack.Blocked || step.Kind == qpack.Unblocked:
		return pause + longPause
	case step.Channel == qpack.DecoderStream || step.Channel == qpack.FieldSection && step.Reference.Dynamic():
		return pause + mediumPause
	}
	return pause + shortPause
}
