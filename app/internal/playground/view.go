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
	p.forgetClosedStream()
	traces := []*trace.Trace{p.run.Trace}
	if p.replay != nil {
		traces = append(traces, p.replay.Trace)
	}
	return place.View{
		Title:    explain.Clip(p.run.Scenario.Title, 80),
		Mode:     p.presenting.Mode() + ui.When(len(p.run.Chunks) == 0, " nothing-sent"),
		Settings: p.settings(),
		Side:     g.Group{p.guide(), p.side(), p.chartBar()},
		Staged:   true,
		Main:     p.stageView(),
		Controls: g.Group{
			p.stage.Controls(), p.ticker(), p.challengeDialog(),
			g.If(p.stale, ui.After(typed(p.text), typingPause, func() { p.rerun(p.text) })),
			ui.Shortcuts{
				"r": p.send, "z": p.undo, "Z": p.redo,
				"PageDown": func() { p.stage.Jump(p.at.Step + 1) }, "PageUp": func() { p.stage.Jump(p.at.Step - 1) },
			},
			p.presenting.Button(),
			g.If(p.pickedChunk != nil || p.pickedEntry != nil, ui.Shortcuts{"Escape": p.unpick}),
		},
		Drop:   p.openFiles,
		Traces: traces,
	}
}

func (p *playground) stageView() g.Node {
	scene := p.stage.Scene(stage.Usual | stage.RiskGauge)
	scene.Wide = stage.Encoder
	p.addTableMoves(&scene.Encoder)
	p.addWireMoves(&scene.Wire)
	switch flippable := p.flippable(); {
	case flippable != nil:
		scene.Caption.Aside = p.bitsPanel(flippable)
	case p.chart == none || p.chart == stepChart || len(p.run.Chunks) == 0:
	case p.chart == whatIfChart:
		scene.Decoder.Figure = &stage.Drawing{Title: string(p.chart), Content: p.whatIfPanel()}
	default:
		scene.Decoder.Figure = &stage.Drawing{Title: string(p.chart), Content: p.chartPanel()}
	}
	scene.Caption.Remarks = p.roomLine(&scene.Encoder)
	return p.stage.View(scene)
}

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
	return Details(ui.Key("settings"), Class("menu"),
		Summary(Class("button"), g.Text("Settings"),
			Small(g.Text(explain.Grouped(c.MaxCapacity)+" B · "+ui.Number(c.MaxBlocked)+" blocked · "+c.Strategy.String())), ui.Icon("down")),
		Div(Class("menu-items"),
			ui.Choice("Strategy", qpack.Strategies(), c.Strategy, func(s qpack.Strategy) string { return "Strategy: " + s.String() },
				func(strategy qpack.Strategy) { p.change("", func(s *scenario.Scenario) { s.Strategy = strategy }) }),
			place.Settings{
				Dialect: c.Dialect, Settings: c.Settings,
				SetDialect:     func(d qpack.Dialect) { p.change("", func(s *scenario.Scenario) { s.Dialect = d }) },
				SetMaxCapacity: limit(func(s *qpack.Settings) *uint64 { return &s.MaxCapacity }),
				SetMaxBlocked:  limit(func(s *qpack.Settings) *uint64 { return &s.MaxBlocked }),
			}.View(),
			P(Class("hint"), g.Text("A change runs the scenario again from its start."))))
}

// slider is a [rangeInput] with its name and its reading.
func slider(name string, value, least, most uint64, reading string, set func(uint64), done func()) g.Node {
	return Label(ui.Key(name), Class("slider"), Span(g.Text(name)), rangeInput(name, value, least, most, reading, set, done),
		Span(Class("reading"), Aria("hidden", "true"), g.Text(reading)))
}

// rangeInput calls set all through a drag, and then done.
func rangeInput(name string, value, least, most uint64, reading string, set func(uint64), done func()) g.Node {
	return Input(Type("range"), ui.Named(name), Aria("valuetext", reading), Min(ui.Number(least)), Max(ui.Number(max(most, value))), Value(ui.Number(value)),
		ui.OnChange(func(string) { done() }),
		ui.OnInput(func(text string) {
			if n, err := strconv.ParseUint(text, 10, 62); err == nil {
				set(max(n, least))
			}
		}))
}

func checkbox(title string, on bool, set func(bool)) g.Node {
	return Label(Input(Type("checkbox"), ui.Named(title), g.If(on, Checked()), ui.OnChange(func(value string) { set(value != "") })), g.Text(title))
}

// A panel is something that a switch opens. Its value is its title.
type panel string

const none panel = ""

// switches open one of several panels. Pressing the open one's switch again chooses otherwise.
func switches(name string, chosen *panel, otherwise panel, all ...panel) g.Node {
	return Div(ui.Key(name), Class("switches"), Role("group"), ui.Named(name), g.Map(all, func(one panel) g.Node {
		return ui.Button("", string(one), func() {
			if *chosen == one {
				*chosen = otherwise
			} else {
				*chosen = one
			}
		}, ui.Pressed(*chosen == one))
	}))
}
