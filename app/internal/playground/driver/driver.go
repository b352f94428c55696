// Package driver edits the Playground's scenario, and plays it on the stage.
//
// The scenario's text is the only state that is kept. Every move edits that text and runs all of it again,
// so playback only moves through a run that is already complete.
package driver

import (
	"slices"

	g "maragu.dev/gomponents"

	"github.com/qpacklab/qpacklab/app/internal/place"
	"github.com/qpacklab/qpacklab/app/internal/playground/run"
	"github.com/qpacklab/qpacklab/app/internal/stage"
	"github.com/qpacklab/qpacklab/internal/simulate"
	"github.com/qpacklab/qpacklab/internal/simulate/scenario"
)

// Blank is the scenario of a first visit. Three requests overflow its table.
const Blank = "version 1\nmax-capacity 288\nmax-blocked 2\nstrategy single-pass\nlatency 50ms\n"

// A Gesture names something, such as a drag, that edits the scenario again and again and is undone as one.
type Gesture string

// Click is an edit that stands alone.
const Click Gesture = ""

const (
	typing   Gesture = "typing"
	flowing  Gesture = "flowing"
	resizing Gesture = "dragging the capacity"
)

// A Driver is a scenario, the clock that plays it, and its history.
type Driver struct {
	Clock
	history
	env     place.Env
	pending *Pending
	// ownMove is the index of the latest move that the user made in this scenario, or -1.
	ownMove int
	// unreadable is called when an edit is refused because of an error in the text.
	unreadable func()
}

// New returns a Driver of the blank scenario, and makes it the stage's Player. It calls unreadable whenever
// it refuses an edit, because that would lose a part of the text that could not be read.
func New(env place.Env, s *stage.Stage, unreadable func()) *Driver {
	d := &Driver{env: env, ownMove: -1, unreadable: unreadable}
	d.Clock = Clock{host: env, stage: s, moved: func() { d.gesture = Click }}
	s.Player = &d.Clock
	d.load(blankRun())
	return d
}

func blankRun() *run.Run { return run.Of(Blank, nil, func(float64) {}) }

// Text returns the scenario's text, even while that is still being run.
func (d *Driver) Text() string {
	if p := d.pending; p != nil && p.scenario == nil {
		return p.text
	}
	return d.run.Text
}

// Config returns the scenario's settings, with any change that is still being run.
func (d *Driver) Config() scenario.Config {
	if p := d.pending; p != nil && p.scenario != nil {
		return p.scenario.Config
	}
	return d.run.Scenario.Config
}

// UserHasMoved reports whether the user has made a move since the scenario was opened.
func (d *Driver) UserHasMoved() bool { return d.ownMove >= 0 }

// Timers is a node that keeps the clock, or a long run, going for as long as it is in the view.
func (d *Driver) Timers() g.Node {
	if p := d.pending; p != nil {
		return g.If(!p.Cancelled, p.task.Run(func() { d.finish(p) }))
	}
	return d.ticker()
}

// Open plays another scenario from its beginning, and calls opened once that is on the stage.
// Undo leads back to the one before, unless that was blank.
func (d *Driver) Open(text string, opened func()) {
	if text != d.run.Text {
		if d.run.Text == Blank {
			d.history = history{}
		} else {
			d.save(Click, d.version())
		}
		d.load(blankRun())
	}
	d.flow, d.ownMove, d.gesture = nil, -1, Click
	d.start(edit{text: text, show: func(r *run.Run) {
		d.load(r)
		if d.state = running; d.env.PrefersReducedMotion() {
			d.Stop()
		}
		opened()
	}})
}

// Type takes what is typed into the scenario's text.
func (d *Driver) Type(text string) {
	d.start(edit{gesture: typing, text: text, show: func(r *run.Run) { d.rerun(typing, r) }})
}

// Change runs the scenario again, with other settings or moves.
func (d *Driver) Change(gesture Gesture, change func(*scenario.Scenario)) {
	d.rewrite(gesture, change, func(r *run.Run) {
		if r.Text != d.run.Text {
			d.rerun(gesture, r)
		}
	})
}

// rerun shows a changed run at the same time, or at its end.
func (d *Driver) rerun(gesture Gesture, r *run.Run) {
	now := d.at.Time
	if d.Finished() {
		now = simulate.Never
	}
	d.save(gesture, d.version())
	d.load(r)
	d.seekTime(now)
}

// Add puts moves into the scenario at the present moment, and plays on from the first. The later moves stay.
func (d *Driver) Add(moves ...scenario.Move) { d.AddAt(d.at, moves...) }

// AddAt is Add at any moment.
func (d *Driver) AddAt(at simulate.Moment, moves ...scenario.Move) {
	d.env.FoldSide()
	d.add(Click, at, moves, d.playOn)
}

// AddAndStop is Add, except that playback stops at the move. It then calls added.
func (d *Driver) AddAndStop(m scenario.Move, added func()) {
	d.add(Click, d.at, []scenario.Move{m}, func() {
		d.Stop()
		added()
	})
}

func (d *Driver) add(gesture Gesture, at simulate.Moment, moves []scenario.Move, then func()) {
	before, after := d.run.Split(at)
	if at.Moves > 0 && d.run.StateAt(at).Commented() >= 0 {
		moves[0].Comment = []string{run.OwnMove}
	}
	d.setMoves(gesture, len(before), slices.Concat(before, moves, after), then)
}

// Force makes a refused move after all.
func (d *Driver) Force(i int) {
	moves := slices.Clone(d.run.Scenario.Moves)
	moves[i].Force = true
	d.setMoves(Click, i, moves, d.playOn)
}

// setMoves replaces all the moves, goes to the end of move i, and calls then.
func (d *Driver) setMoves(gesture Gesture, i int, moves []scenario.Move, then func()) {
	d.rewrite(gesture, func(s *scenario.Scenario) { s.Moves = moves }, func(r *run.Run) {
		d.save(gesture, d.version())
		d.load(r)
		d.seek(r.EndOfMove(i))
		d.ownMove = i
		d.pause = d.pauseAfter(r.EndOfMove(i - 1))
		then()
		if gesture == Click && !isLong(r.Text) { // A reload may come before the address would have settled.
			d.env.WriteAddress()
		}
	})
}

// playOn follows a move of the user's. If the encoder would not make that, the stage stays to say why.
func (d *Driver) playOn() {
	if d.Now().Thwarted() {
		d.Stop()
	} else {
		d.Resume()
	}
}

// EndGesture makes the next edit one that is undone by itself.
func (d *Driver) EndGesture() {
	if p := d.pending; p != nil {
		p.endsGesture = true
		return
	}
	if d.gesture == resizing {
		d.playOn()
	}
	d.gesture = Click
}

// DragCapacity follows a drag, in which each position replaces the move that was made for the last.
func (d *Driver) DragCapacity(capacity uint64) {
	if d.gesture != resizing {
		d.add(resizing, d.at, []scenario.Move{{Verb: scenario.Capacity, Number: capacity}}, d.Stop)
		return
	}
	moves := slices.Clone(d.run.Scenario.Moves)
	moves[d.ownMove].Number = capacity
	d.setMoves(resizing, d.ownMove, moves, d.Stop)
}

// Capacity returns where the capacity's handle stands. It follows a drag even where the table refuses to.
func (d *Driver) Capacity() uint64 {
	if d.gesture == resizing {
		return d.run.Scenario.Moves[d.ownMove].Number
	}
	return d.Now().Encoder.Capacity
}

// ToggleFlow stops the steady flow, or starts one. That sends request n, from 0, until there is none.
func (d *Driver) ToggleFlow(request func(n int) (scenario.Move, bool)) {
	if d.flow != nil {
		d.flow = nil
		return
	}
	d.env.FoldSide()
	d.state, d.ticked, d.gesture = running, d.env.Now(), Click
	d.flow = &flow{due: d.at.Time, send: func(n int) {
		if m, ok := request(n); ok {
			d.add(flowing, d.at, []scenario.Move{m}, d.Resume)
		} else {
			d.flow = nil
		}
	}}
}

// DropLater removes the moves after the present moment.
func (d *Driver) DropLater() {
	at := d.at
	before, _ := d.run.Split(at)
	at.Moves = len(before)
	d.rewrite(Click, func(s *scenario.Scenario) { s.Moves, s.Epilogue = before, nil }, func(r *run.Run) {
		d.save(Click, d.version())
		d.load(r)
		d.seek(at)
	})
}
