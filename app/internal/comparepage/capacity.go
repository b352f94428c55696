package comparepage

import (
	g "maragu.dev/gomponents"
	. "maragu.dev/gomponents/html"

	"github.com/qpacklab/qpacklab/app/internal/experiment"
	"github.com/qpacklab/qpacklab/internal/explain"
	"github.com/qpacklab/qpacklab/internal/simulate"
	"github.com/qpacklab/qpacklab/internal/simulate/comparison"
	"github.com/qpacklab/qpacklab/internal/simulate/whatif"
	"github.com/qpacklab/qpacklab/internal/ui"
	"github.com/qpacklab/qpacklab/qpack"
)

// quickSize is the most entry size, in bytes, that is traced again at every move of a slider.
const quickSize = 100 << 10

// A whatIf is the state of the capacity page, for one set of lists.
type whatIf struct {
	curve    *whatif.Curve
	curveOf  comparison.Trial // without its own capacity and seed
	outline  *whatif.Outline
	outlined comparison.Trial
	pin      experiment.Pin
}

// strategyTrial is the run that the capacity page shows.
func (c *comparer) strategyTrial() comparison.Trial {
	t := c.setup
	t.Strategy = c.strategy
	return t
}

func (c *comparer) curvePanel() experiment.CurvePanel {
	t := c.strategyTrial()
	t.MaxCapacity, t.Seed = 0, defaultSetup.Seed
	if reach := min(c.setup.MaxCapacity, qpack.DefaultCapacity); c.curve == nil || c.curveOf != t || c.curve.Top() < reach {
		if o := c.original(); o != nil {
			reach = max(reach, o.Capacity)
		}
		c.curve, c.curveOf = whatif.NewCurve(t.Scenario(c.Traffic), reach), t
	}
	return experiment.CurvePanel{Curve: c.curve, Capacity: c.setup.MaxCapacity, Original: c.original(), SetCapacity: func(n uint64) {
		c.setup.MaxCapacity = n
		c.restart()
	}}
}

func (c *comparer) outlineRun() {
	t := c.strategyTrial()
	// The settings have been checked, and the limits of a comparison are within those of a trace.
	run, _ := simulate.Trace(t.Scenario(c.Traffic))
	c.outline = whatif.OutlineOfRun(t.String()+" at "+explain.Grouped(t.MaxCapacity), run)
	c.outlined = t
}

func (c *comparer) capacities() g.Node {
	t, panel := c.strategyTrial(), c.curvePanel()
	if c.size <= quickSize && (c.outline == nil || c.outlined != t) {
		c.outlineRun()
	}
	beside := P(Class("empty"), g.Text("Running "+explain.Count(len(c.Lists), "list")+"…"))
	if c.outline != nil {
		beside = c.pin.View(c.outline)
	}
	var strategies g.Group
	for i, contender := range comparison.Contenders {
		strategies = append(strategies, g.If(!contender.HPACK,
			ui.Button("button small", "", func() { c.strategy = contender.Strategy }, ui.Pressed(contender.Strategy == c.strategy),
				Title(habits[i].long), nameOf(i))))
	}
	answer, figures := panel.Verdict()
	return g.Group{
		Div(ui.Key("verdict"), P(Class("headline"), Role("status"), g.Text(answer)), P(Class("lead"), g.Text(figures))),
		Div(ui.Key("what if"), Class("halves capacities"),
			Section(Class("panel"), ui.Named("Capacity curve"),
				Div(Class("heading"), Div(Class("tools"), Role("group"), ui.Named("Strategy"), strategies),
					ui.Button("quiet", "Play", func() { c.show(t) }, ui.Named("Play this run on the stage"), ui.Icon("play"))),
				panel.View(), Small(g.Text("Drag across the charts. Each figure is a total over all "+explain.Count(len(c.Lists), "list")+"."))),
			Section(Class("panel"), ui.Named("Run beside run"), beside)),
		g.If(c.outline == nil || c.outlined != t, ui.After(t, typingPause, c.outlineRun)),
	}
}
