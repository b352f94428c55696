package ui

import (
	"iter"
	"time"

	g "maragu.dev/gomponents"

	"github.com/qpacklab/qpacklab/internal/preempt"
)

const (
	// sliceTime is how long a Task works before it lets the page answer events.
	sliceTime = 20 * time.Millisecond
	// pausesPerLook is how many pauses pass between two looks at the clock, which costs a call to the browser.
	pausesPerLook = 32
)

// A Task is long work on the page's own thread, done in slices. Only one of the work and the page runs at a time, so
// the work needs no locks. It should change nothing that the view shows.
type Task struct {
	host   Host
	resume func() (struct{}, bool)
	yield  func(struct{}) bool
	stop   func()

	slices, pauses int
	end            time.Duration // of the current slice
}

// cancelled unwinds the work of a Task that was cancelled.
type cancelled struct{}

// Start does the first slice of some work, and returns nil if that was enough. The work can be interrupted where it
// calls pause or [preempt.Point].
func Start(host Host, work func(pause func())) *Task {
	t := &Task{host: host}
	t.resume, t.stop = iter.Pull(func(yield func(struct{}) bool) {
		defer func() {
			if fault := recover(); fault != nil && fault != (cancelled{}) {
				panic(fault)
			}
		}()
		t.yield = yield
		work(t.pause)
	})
	if !t.slice() {
		return nil
	}
	return t
}

func (t *Task) slice() (unfinished bool) {
	t.slices, t.end = t.slices+1, t.host.Now()+sliceTime
	preempt.During(func() { _, unfinished = t.resume() }, t.pause)
	return unfinished
}

func (t *Task) pause() {
	if t.pauses++; t.pauses%pausesPerLook == 0 && t.host.Now() >= t.end && !t.yield(struct{}{}) {
		panic(cancelled{})
	}
}

// Run is a node that does the remaining slices for as long as it is in the view, and then calls done.
func (t *Task) Run(done func()) g.Node {
	type slice struct {
		task   *Task
		number int
	}
	return After(slice{t, t.slices}, 0, func() {
		if !t.slice() {
			done()
		}
	})
}

// Cancel ends the work, and frees what it holds.
func (t *Task) Cancel() { t.stop() }
