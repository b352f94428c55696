package playground

import (
	"strconv"

	g "maragu.dev/gomponents"
	. "maragu.dev/gomponents/html"

	"github.com/qpacklab/qpacklab/app/internal/place"
	"github.com/qpacklab/qpacklab/app/internal/stage"
	"github.com/qpacklab/qpacklab/internal/explain"
	"github.com/qpacklab/qpacklab/internal/simulate/scenario"
	"github.com/qpacklab/qpacklab/internal/ui"
	"github.com/qpacklab/qpacklab/qpack"
	"github.com/qpacklab/qpacklab/qpack/trace"
)

func (p *playground) View() place.View {
	type typed string
	return place.View{
		Title:    explain.Clip(p.run.Scenario.Title, 80),
		Settings: p.settings(),
		Side:     p.side(),
		Main: p.stage.View(stage.Options{
			Wire:         g.Group{p.guide(), p.wire(), p.chartBar()},
			Detail:       p.chartPanel(),
			EncoderTools: p.capacitySlider(),
			Pick:         p.pickEntry, Picked: p.pickedEntry, Doomed: p.wouldEvict(),
		}),
		Controls: g.Group{
			p.stage.Controls(), p.ticker(), p.challengeDialog(),
			g.If(p.stale, ui.After(typed(p.text), typingPause, func() { p.rerun(p.text) })),
			ui.Shortcuts{"r": p.sendRequest, "z": p.undo, "Z": p.redo, "Escape": p.unpick},
		},
		Drop:   p.openFiles,
		Traces: []*trace.Trace{p.run.Trace},
	}
}

func (p *playground) sendRequest() { p.addMoves(scenario.Move{Verb: scenario.Request}) }

func (p *playground) counts() trace.Counts { return p.run.Trace.CountsAt(p.at.Step) }

func (p *playground) settings() g.Node {
	c := p.run.Scenario.Config
	limit := func(of func(*qpack.Settings) *uint64) func(*uint64) {
		return func(n *uint64) {
			if n != nil {
				p.change("", func(s *scenario.Scenario) { *of(&s.Settings) = *n })
			}
		}
	}
	return g.Group{
		ui.Choice("Strategy", qpack.Strategies(), c.Strategy, func(s qpack.Strategy) string { return "Strategy: " + s.String() },
			func(strategy qpack.Strategy) { p.change("", func(s *scenario.Scenario) { s.Strategy = strategy }) }),
		place.Settings{
			Dialect: c.Dialect, Settings: c.Settings,
			SetDialect:     func(d qpack.Dialect) { p.change("", func(s *scenario.Scenario) { s.Dialect = d }) },
			SetMaxCapacity: limit(func(s *qpack.Settings) *uint64 { return &s.MaxCapacity }),
			SetMaxBlocked:  limit(func(s *qpack.Settings) *uint64 { return &s.MaxBlocked }),
		}.View(),
	}
}

// wouldEvict returns the entries that the move being prepared would evict.
func (p *playground) wouldEvict() trace.Range {
	var t trial
	if p.pickedEntry != nil {
		t, _ = p.try(duplicating(*p.pickedEntry))
	} else if i := p.refused(); i >= 0 {
		t, _ = p.try(p.run.Scenario.Moves[i])
	} else if m, err := p.forms.insertMove(); err == nil && p.tool == insertTool {
		t, _ = p.try(m)
	}
	return t.evicts
}

func (p *playground) capacitySlider() g.Node {
	capacity, maximum := p.counts().Encoder.Capacity, p.run.Scenario.MaxCapacity
	if p.gesture == dragging { // The thumb follows the pointer even where the table refuses to.
		capacity = p.run.Scenario.Moves[p.lastUserMove].Number
	}
	return slider("Capacity", capacity, 0, maximum, ui.Number(capacity)+" B", p.setCapacity, p.endDrag)
}

// slider calls set all through a drag, and then done.
func slider(name string, value, least, most uint64, reading string, set func(uint64), done func()) g.Node {
	return Label(ui.Key(name), Class("slider"), Span(g.Text(name)),
		Input(Type("range"), ui.Named(name), Aria("valuetext", reading), Min(ui.Number(least)), Max(ui.Number(max(most, value))), Value(ui.Number(value)),
			ui.OnChange(func(string) { done() }),
			ui.OnInput(func(text string) {
				if n, err := strconv.ParseUint(text, 10, 62); err == nil {
					set(max(n, least))
				}
			})),
		Span(Class("reading"), Aria("hidden", "true"), g.Text(reading)))
}

// switches are buttons that choose one of several panels.
func switches[T ~string](name string, chosen *T, all ...T) g.Node {
	return Div(Class("switches"), Role("group"), ui.Named(name), g.Map(all, func(one T) g.Node {
		return ui.Button("", string(one), func() { *chosen = one }, ui.Pressed(*chosen == one))
	}))
}

// forecast says what a move would do, before it is made.
func (p *playground) forecast(m scenario.Move) g.Node {
	switch t, known := p.try(m); {
	case !known:
		return Span(Class("forecast"))
	case t.refusal != nil:
		return ui.Span("forecast fault", "Illegal now: "+t.refusal.Detail+".")
	case t.evicts.Len() > 0:
		return Span(Class("forecast evicts"), ui.Icon("evict"), g.Text(" Would evict "+explain.Entries(p.run.Scenario.Dialect, t.evicts)+"."))
	}
	return ui.Span("forecast", "Would evict nothing.")
}
