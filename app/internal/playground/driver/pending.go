package driver

import (
	"strings"
	"time"

	"github.com/qpacklab/qpacklab/app/internal/playground/run"
	"github.com/qpacklab/qpacklab/internal/explain"
	"github.com/qpacklab/qpacklab/internal/simulate/scenario"
	"github.com/qpacklab/qpacklab/internal/ui"
)

// A scenario of more bytes or lines than these is run in slices. A shorter one is on the stage at once.
const (
	longText  = 32 << 10
	manyLines = 500
)

// noticeable is how long an edit may take before the page says that it is working.
const noticeable = 250 * time.Millisecond

func isLong(text string) bool { return len(text) > longText || strings.Count(text, "\n") > manyLines }

// An edit is the next version of the scenario.
type edit struct {
	gesture Gesture
	// The version is a text, or else a scenario that is yet to be written.
	text     string
	scenario *scenario.Scenario
	// show puts its run on the stage.
	show func(*run.Run)
}

// A Pending is an edit that is being run between the page's events. The run before it stays on the stage.
type Pending struct {
	Progress  float64 // from 0 to 1
	Cancelled bool

	edit
	task        *ui.Task
	started     time.Duration
	endsGesture bool
	result      *run.Run
	err         error
}

// Pending returns the edit that the user is waiting for, or nil.
func (d *Driver) Pending() *Pending {
	if p := d.pending; p != nil && (d.run.Text == Blank || p.Cancelled || d.env.Now()-p.started > noticeable) {
		return p
	}
	return nil
}

// Cancel stops running the edit, and keeps it.
func (p *Pending) Cancel() {
	p.task.Cancel()
	p.Cancelled = true
}

// Retry runs a cancelled edit again.
func (d *Driver) Retry() {
	if p := d.pending; p != nil {
		d.start(p.edit)
	}
}

// Discard forgets the pending edit, if there is one.
func (d *Driver) Discard() {
	if p := d.pending; p != nil {
		p.Cancel()
		d.pending = nil
	}
}

// rewrite changes a copy of the scenario, and runs that. It replaces a pending edit of the same gesture.
func (d *Driver) rewrite(gesture Gesture, change func(*scenario.Scenario), show func(*run.Run)) {
	switch {
	case d.pending != nil && (gesture == Click || gesture != d.pending.gesture):
		d.refuse("The scenario has not finished running.")
	case d.run.Problem != nil:
		d.refuse("Mend the scenario's text first, or undo.")
		d.unreadable()
	default:
		s := *d.run.Scenario
		change(&s)
		d.start(edit{gesture: gesture, scenario: &s, show: show})
	}
}

func (d *Driver) refuse(why string) {
	d.flow = nil
	d.env.Notify(why)
}

// start runs an edit, and shows the result as soon as there is one.
func (d *Driver) start(e edit) {
	d.Discard()
	p, earlier := &Pending{edit: e, started: d.env.Now()}, d.run
	if isLong(e.text) || e.scenario != nil && (isLong(earlier.Text) || lines(e.scenario) > manyLines) {
		p.task = ui.Start(d.env, func(pause func()) {
			if p.work(earlier, pause); p.err == nil {
				p.result.Prices() // The first drawing may need them.
			}
		})
	} else {
		p.work(earlier, func() {})
	}
	if d.pending = p; p.task == nil {
		d.finish(p)
	}
}

func lines(s *scenario.Scenario) (n int) {
	for _, m := range s.Moves {
		n += 1 + len(m.Lines)
	}
	return n
}

func (p *Pending) work(earlier *run.Run, pause func()) {
	text := p.text
	if s := p.scenario; s != nil {
		text, p.err = scenario.Format(s), s.Check()
		if p.err == nil && (len(s.Moves) > scenario.MaxMoves || len(text) > scenario.MaxSize) {
			_, p.err = scenario.Parse(text) // It names the limit.
		}
	}
	if p.err == nil {
		p.result = run.Of(text, earlier, func(done float64) {
			p.Progress = done
			pause()
		})
	}
}

func (d *Driver) finish(p *Pending) {
	if d.pending = nil; p.err != nil {
		d.refuse(explain.Sentence(p.err.Error()))
		return
	}
	if p.show(p.result); p.endsGesture {
		d.EndGesture()
	}
}
