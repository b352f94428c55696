package playground

import (
	g "maragu.dev/gomponents"
	. "maragu.dev/gomponents/html"

	"github.com/qpacklab/qpacklab/app/internal/link"
	"github.com/qpacklab/qpacklab/internal/explain"
	"github.com/qpacklab/qpacklab/internal/simulate/scenario"
	"github.com/qpacklab/qpacklab/internal/ui"
)

// The forms of the left panel, and the lists under them.
const (
	optionsTool panel = "Options"
	insertTool  panel = "Insert"
	composeTool panel = "Compose"
	networkTool panel = "Network"
	textTool    panel = "Text"

	priceLog panel = "Prices"
	moveLog  panel = "Moves"
)

func (p *playground) side() g.Node {
	var tool g.Node
	if form := map[panel]func() g.Node{
		optionsTool: p.optionsForm, insertTool: p.insertForm, composeTool: p.composeForm, networkTool: p.networkForm, textTool: p.textForm,
	}[p.tool]; form != nil {
		tool = Section(ui.Key(string(p.tool)), ui.Classes("tool", ui.When(p.tool == textTool, "tall")), ui.Named(string(p.tool)), form())
	}
	return g.Group{
		p.scenarioHeading(), p.sendPanel(),
		switches("Tools", &p.tool, none, optionsTool, insertTool, composeTool, networkTool, textTool), tool,
		p.logPanel(),
	}
}

func (p *playground) scenarioHeading() g.Node {
	s := p.run.Scenario
	return Section(ui.Key("scenario"), Class("scenario"), ui.Named("Scenario"),
		Div(Class("heading"), ui.Memo("menus", true, p.menus),
			g.If(p.canUndo() || len(p.undone) > 0, Div(Class("tools"),
				ui.Button("quiet "+ui.When(!p.canUndo(), "spent"), "Undo", p.undo, Title("Undo (Ctrl+Z)")),
				ui.Button("quiet "+ui.When(len(p.undone) == 0, "spent"), "Redo", p.redo, Title("Redo (Ctrl+Shift+Z)"))))),
		g.If(s.Title != "", H2(g.Text(explain.Clip(s.Title, 120)))),
		g.If(s.Watch != "", P(Class("hint"), g.Text(explain.Clip(s.Watch, 300)))))
}

func (p *playground) menus() g.Node {
	return Div(ui.Key("menus"), Class("menus"),
		Div(Class("library"), ui.Dropdown("Scenarios", g.Map(scenario.BuiltIns(), func(b scenario.BuiltIn) g.Node {
			return ui.MenuItem(b.Title, b.Watch, func() { p.visit(link.Route{Path: b.Name}) })
		}))),
		ui.Dropdown("Run",
			ui.MenuItem("New", "", func() { p.visit(link.Route{Text: blank}) }),
			ui.FilePicker("Open a scenario or headers", p.openFiles),
			ui.MenuItem("Save", "", p.save),
			ui.MenuItem("Inspect its bytes", "", p.inspect),
			ui.MenuItem("Make a challenge from this run", "", p.makeChallenge)))
}

// logPanel counts the evictions, above the list of prices or of moves.
func (p *playground) logPanel() g.Node {
	var list g.Node
	switch {
	case p.tool == textTool:
	case p.log == moveLog:
		list = p.moves()
	default:
		list = p.priceList()
	}
	return Section(ui.Key("log"), ui.Classes("run-log", ui.When(list == nil, "folded")), ui.Named("So far"),
		Div(Class("heading"), p.evictionCount(), g.If(list != nil && len(p.run.Outcomes) > 0, switches("List", &p.log, p.log, priceLog, moveLog))), list)
}

func (p *playground) textForm() g.Node {
	var problem g.Node
	if p.problem != nil {
		problem = P(Class("note fault"), g.Text(explain.Sentence(explain.Printable(p.problem.Error()))+" What comes before it is run."))
	}
	return g.Group{
		ui.Memo("scenario text", p.text, func() g.Node {
			return ui.TextBox("Scenario text", p.text, p.edit, ui.Key("scenario text"), g.Attr("wrap", "off"))
		}),
		Div(Role("status"), problem),
		Details(Class("hint crib"), Summary(g.Text("What can be written")), Pre(g.Text(syntaxSummary))),
	}
}

const syntaxSummary = `request
send [stream N]
  name: value
compose [stream N] [base N]
  [entry 0]
  [name of static 1] value
[force] insert name: value
[force] duplicate N | capacity N
hold | release | lose LANE [chunk N]
delay LANE [chunk N] by 30ms
deliver LANE | flip LANE bit N
cancel stream N
wait 30ms | next [N] | settle
LANE: encoder | decoder | stream N`

// moveHeight is that of a row in the list of moves, in pixels, as in playground.css.
const moveHeight = 24

func (p *playground) moves() g.Node {
	moves := p.run.Scenario.Moves
	later := len(moves) - p.at.Moves
	p.moveList.Follow(p.at.Moves, (p.at.Moves-2)*moveHeight, (p.at.Moves+1)*moveHeight, len(moves)*moveHeight)
	top, bottom := p.moveList.Drawn()
	var rows g.Group
	for i := top / moveHeight; i < min(len(moves), bottom/moveHeight+1); i++ {
		rows = append(rows, p.moveRow(i))
	}
	return Div(ui.Key("moves"), Class("moves"),
		g.If(later > 0, ui.Button("quiet", "Drop "+ui.Number(later)+" later", p.dropLater, ui.Key("drop"), Title("Forget the moves that are still to come"))),
		Div(ui.Key("rows"), Class("rows"), p.moveList.Attributes(), Div(Class("sheet"), Style("height:"+ui.Pixels(len(moves)*moveHeight)), rows),
			g.If(len(moves) == 0, P(Class("empty"), g.Text("Each click becomes a move here. Go back to any, do something else, and the run goes on from there.")))))
}

func (p *playground) moveRow(i int) g.Node {
	m, o := &p.run.Scenario.Moves[i], &p.run.Outcomes[i]
	text, current := m.String(), i == p.at.Moves-1
	if len(m.Lines) > 0 {
		text += " " + scenario.FormatLine(m.Lines[len(m.Lines)-1])
	}
	if text = explain.Clip(text, 80); len(m.Lines) > 1 {
		text += " +" + ui.Number(len(m.Lines)-1)
	}
	var outcome g.Node
	switch {
	case o.Refusal != nil:
		outcome = ui.Span("tag fault", "refused")
	case o.Note != "":
		outcome = ui.Span("tag", "no effect")
	case o.Evicted.Len() > 0:
		outcome = ui.Span("tag", explain.Count(o.Evicted.Len(), "eviction"))
	}
	return Div(ui.Key(ui.Number(i)), Style("translate:0 "+ui.Pixels(i*moveHeight)),
		ui.Classes("move", ui.When(current, "current"), ui.When(i >= p.at.Moves, "ahead"), ui.When(m.Verb.PassesTime(), "passing")),
		Button(Type("button"), g.If(current, Aria("current", "step")), Title("Line "+ui.Number(m.Line)),
			ui.OnClick(func() {
				p.interrupt()
				p.seekMove(i)
			}),
			ui.Span("time", ui.Number(o.Start.Milliseconds())), Code(g.Text(text)), outcome),
		ui.Button("quiet", "", func() { p.removeMove(i) }, ui.Named("Remove line "+ui.Number(m.Line)), Title("Run without this move"), ui.Icon("cross")))
}
