package playground

import (
	"slices"

	g "maragu.dev/gomponents"
	. "maragu.dev/gomponents/html"

	"github.com/qpacklab/qpacklab/app/internal/experiment"
	"github.com/qpacklab/qpacklab/app/internal/place"
	"github.com/qpacklab/qpacklab/app/internal/playground/driver"
	"github.com/qpacklab/qpacklab/app/internal/playground/run"
	"github.com/qpacklab/qpacklab/app/internal/stage"
	"github.com/qpacklab/qpacklab/internal/simulate/scenario"
	"github.com/qpacklab/qpacklab/internal/simulate/whatif"
	"github.com/qpacklab/qpacklab/internal/ui"
	"github.com/qpacklab/qpacklab/qpack"
)

// pinKey holds the pinned run's scenario, which names its own version. Like typed headers, it stays out of the address.
const pinKey = "tab playground pin"

// whatIf is the capacity curve, and the run that the present one is shown beside.
type whatIf struct {
	env    place.Env
	driver *driver.Driver

	pin experiment.Pin
	// restoring, if not nil, is still running what was pinned before a reload.
	restoring *ui.Task
	restored  *whatif.Outline

	curve    *whatif.Curve
	curveRun *run.Run // the latest that the curve was checked against
	curveOf  string   // the scenario's text, at a maximum capacity of 0
}

func newWhatIf(env place.Env, d *driver.Driver) *whatIf {
	w := &whatIf{env: env, driver: d}
	w.pin.Changed = w.storePin
	if text := env.Load(pinKey); text != "" {
		w.restoring = ui.Start(env, func(pause func()) {
			// A run that reached a limit was pinned as far as it got.
			if r := run.Of(text, nil, func(float64) { pause() }); len(r.Outcomes) > 0 {
				w.restored = r.Outline()
			}
		})
		w.pin.Pinned = w.restored
	}
	return w
}

func (w *whatIf) storePin(pinned bool) {
	if w.restoring != nil {
		w.restoring.Cancel()
		w.restoring = nil
	}
	var text string
	if s := *w.driver.Now().Scenario; pinned {
		s.Epilogue = nil
		text = scenario.Format(&s)
	}
	if !keep(w.env, pinKey, text) {
		w.env.Notify("The pinned run cannot be kept: the browser's storage is too small, or off. A reload would lose it.")
	}
}

// curveFor returns the curve of a run. That stays the same while only the maximum capacity changes.
func (w *whatIf) curveFor(r *run.Run) *whatif.Curve {
	if w.curveRun == r {
		return w.curve
	}
	s := *r.Scenario
	reach := min(s.MaxCapacity, qpack.DefaultCapacity)
	if o := w.pin.Original; o != nil {
		reach = max(reach, min(o.Capacity, qpack.DefaultCapacity))
	}
	s.MaxCapacity, s.Epilogue = 0, nil
	if text := scenario.Format(&s); text != w.curveOf || w.curve.Top() < reach {
		w.curve, w.curveOf = whatif.NewCurve(&s, reach), text
	}
	w.curveRun = r
	return w.curve
}

func (w *whatIf) setCapacity(capacity uint64) {
	w.driver.Change("dragging along the curve", func(s *scenario.Scenario) { s.MaxCapacity = capacity })
}

func (w *whatIf) removeCapacityMoves() {
	w.driver.Change(driver.Click, func(s *scenario.Scenario) {
		s.Moves = slices.DeleteFunc(slices.Clone(s.Moves), func(m scenario.Move) bool { return m.Verb == scenario.Capacity })
	})
}

// figure takes the room of the decoder's table, so that the encoder's can be watched during a drag.
func (w *whatIf) figure(r *run.Run, dismiss func()) *stage.Drawing {
	content := P(Class("hint"), g.Text("Send a few requests. This then shows what each size of table would make of them."))
	if w.pin.Original = nil; r.Replay != nil {
		w.pin.Original = r.Replay.Original
	}
	if len(r.Chunks) > 0 {
		panel := experiment.CurvePanel{
			Curve: w.curveFor(r), Capacity: w.driver.Config().MaxCapacity, Original: w.pin.Original, SetCapacity: w.setCapacity,
		}
		answer, figures := panel.Verdict()
		content = g.Group{
			P(Class("curve-verdict"), Title(figures), g.Text(answer)),
			g.If(panel.Curve.Override != nil, action("Remove the capacity moves", w.removeCapacityMoves)),
			panel.View(), w.pin.View(r.Outline()),
		}
	}
	return &stage.Drawing{Title: "What if", Content: Div(Class("what-if"),
		ui.Button("quiet", "", dismiss, ui.Named("Close What if"), ui.Icon("cross")), content,
		g.Iff(w.restoring != nil, func() g.Node {
			return w.restoring.Run(func() { w.pin.Pinned, w.restoring = w.restored, nil })
		}))}
}
