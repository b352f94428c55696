package playground

import (
	g "maragu.dev/gomponents"
	. "maragu.dev/gomponents/html"

	"github.com/qpacklab/qpacklab/app/internal/link"
	"github.com/qpacklab/qpacklab/app/internal/place"
	"github.com/qpacklab/qpacklab/app/internal/playground/driver"
	"github.com/qpacklab/qpacklab/internal/explain"
	"github.com/qpacklab/qpacklab/internal/simulate/scenario"
	"github.com/qpacklab/qpacklab/internal/ui"
	"github.com/qpacklab/qpacklab/qpack"
)

// side is the left panel. On a small screen only Send and the guide stay, as a strip above the stage.
func (p *playground) side(now *present) g.Node {
	s, evicted := now.Scenario, now.Encoder.Oldest
	evictions := Span(Data("evictions", ui.Number(evicted)), g.Text(ui.Number(evicted)+" so far"))
	return g.Group{
		p.scenarioBar(),
		Div(ui.Key("desk"), Class("desk"),
			g.If(s.Title+s.Watch != "", Section(ui.Key("scenario"), Class("scenario folds"), ui.Named("Scenario"),
				g.If(s.Title != "", H2(g.Text(explain.Clip(s.Title, 120)))), P(Class("hint"), g.Text(explain.Clip(s.Watch, 300))))),
			g.If(len(p.driver.Text()) > link.MaxAddressText, P(ui.Key("unkept"), Class("note static folds"),
				g.Text("This scenario is too long for the address bar, so a reload would lose it. "), ui.Button("inline", "Save it", p.save))),
			p.sender.view(now), p.guide.view(now),
			p.shown.fold(costsFold, "What evictions cost", evictions, func() g.Node { return costs(now) }),
			p.shown.fold(handFold, "Insert or compose by hand", nil, func() g.Node { return p.handForms(now) }),
			p.shown.fold(networkFold, "Network", g.Text(explain.Time(s.Latency)), func() g.Node {
				return g.Group{networkForm(p.driver), p.sender.paceForm(now)}
			}),
			p.shown.fold(chartsFold, "Charts and what-if", nil, func() g.Node { return p.charts.view(now.State) }),
			p.shown.fold(textFold, "Scenario as text", g.If(now.Problem != nil, ui.Span("fault", "has an error")),
				func() g.Node { return p.script.view(now.State) })),
	}
}

func (p *playground) handForms(now *present) g.Node {
	tool, form := p.shown.handTool(), p.inserter.view
	switch tool {
	case composeTool:
		form = p.sender.composer.view
	case optionsTool:
		form = p.sender.optionsForm
	}
	return g.Group{p.shown.toolSwitch("Form", handTools), Div(ui.Key(string(tool)), Class("form"), form(now))}
}

func (p *playground) scenarioBar() g.Node {
	// A button that can do nothing stays enabled, so that it keeps the focus.
	d, spent := p.driver, func(is bool) g.Node { return g.If(is, Aria("disabled", "true")) }
	return Div(ui.Key("scenario bar"), Class("heading scenario-bar folds"), ui.Memo("scenarios", true, p.scenarioMenu),
		Div(Class("tools"),
			ui.Button("quiet", "Undo", d.Undo, spent(!d.CanUndo()), Title("Undo (Ctrl+Z)")),
			ui.Button("quiet", "Redo", d.Redo, spent(!d.CanRedo()), Title("Redo (Ctrl+Shift+Z)"))))
}

func (p *playground) scenarioMenu() g.Node {
	return Details(ui.Key("scenarios"), Class("menu"), Summary(Class("button"), g.Text("Scenarios"), ui.Icon("down")),
		Div(Class("menu-items"),
			Div(Class("tools"),
				ui.Button("button", "New", func() { p.visit(link.Route{Text: driver.Blank}) }),
				ui.FilePicker("Open a scenario or headers", p.openFiles),
				ui.Button("button", "Save", p.save),
				ui.Button("button", "Inspect its bytes", p.inspect),
				ui.Button("button", "Make a challenge from this run", func() {
					p.challenge = newChallengeForm(p.env, p.driver, func() { p.challenge = nil })
				})),
			g.Map(scenario.BuiltIns(), func(b scenario.BuiltIn) g.Node {
				return ui.MenuItem(b.Title, b.Watch, func() { p.visit(link.Route{Path: b.Name}) })
			})))
}

func settings(d *driver.Driver) g.Node {
	c := d.Config()
	limit := func(of func(*qpack.Settings) *uint64) func(*uint64) {
		return func(n *uint64) {
			if n != nil {
				d.Change(driver.Click, func(s *scenario.Scenario) { *of(&s.Settings) = *n })
			}
		}
	}
	return place.Settings{
		Dialect: c.Dialect, Settings: c.Settings,
		SetDialect: func(dialect qpack.Dialect) {
			d.Change(driver.Click, func(s *scenario.Scenario) { s.Dialect = dialect })
		},
		SetMaxCapacity: limit(func(s *qpack.Settings) *uint64 { return &s.MaxCapacity }),
		SetMaxBlocked:  limit(func(s *qpack.Settings) *uint64 { return &s.MaxBlocked }),
	}.View(
		ui.Choice("Strategy", qpack.Strategies(), c.Strategy, func(s qpack.Strategy) string { return "Strategy: " + s.String() },
			func(strategy qpack.Strategy) {
				d.Change(driver.Click, func(s *scenario.Scenario) { s.Strategy = strategy })
			}),
		P(Class("hint"), g.Text("A change runs the scenario again from its start.")))
}
