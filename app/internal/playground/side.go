package playground

import (
	g "maragu.dev/gomponents"
	. "maragu.dev/gomponents/html"

	"github.com/qpacklab/qpacklab/internal/explain"
	"github.com/qpacklab/qpacklab/internal/simulate/scenario"
	"github.com/qpacklab/qpacklab/internal/ui"
)

// A tool is one of the left panel's forms. Its value is its title.
type tool string

const (
	sendTool    tool = "Send"
	insertTool  tool = "Insert"
	composeTool tool = "Compose"
	networkTool tool = "Network"
	textTool    tool = "Text"
)

func (p *playground) side() g.Node {
	form := map[tool]func() g.Node{
		sendTool: p.sendForm, insertTool: p.insertForm, composeTool: p.composeForm, networkTool: p.networkForm, textTool: p.textForm,
	}[p.tool]
	return g.Group{
		p.scenarioHeading(),
		Div(ui.Key("requests"), Class("quick"),
			ui.Button("button primary", "Send a request", p.sendRequest, Title("The next request of a visit to a shop (R)")),
			ui.Button("button", "Steady flow", p.toggleFlow, ui.Pressed(p.flowLeft > 0), Title("Keep sending requests")),
			p.forecast(scenario.Move{Verb: scenario.Request})),
		switches("Tools", &p.tool, sendTool, insertTool, composeTool, networkTool, textTool),
		Section(ui.Key(string(p.tool)), ui.Classes("tool", ui.When(p.tool == textTool, "tall")), ui.Named(string(p.tool)), form()),
		p.moves(),
		ui.Button("quiet inline make-challenge", "Make a challenge from this run", p.makeChallenge, ui.Key("challenge")),
	}
}

func (p *playground) scenarioHeading() g.Node {
	s := p.run.Scenario
	return Section(ui.Key("scenario"), Class("scenario"), ui.Named("Scenario"),
		Div(Class("heading"),
			ui.Memo("scenarios", true, func() g.Node {
				return Div(ui.Key("scenarios"), Class("library"), ui.Dropdown("Scenarios", g.Map(scenario.BuiltIns(), func(b scenario.BuiltIn) g.Node {
					return ui.MenuItem(b.Title, b.Watch, func() { p.replace(b.Text) })
				})))
			}),
			Div(Class("tools"),
				ui.Button("quiet", "New", func() { p.replace(blank) }, Title("Start with an empty connection")),
				ui.FilePicker("Open", p.openFiles),
				ui.Button("quiet", "Save", p.save, Title("Save the scenario as text")),
				ui.Button("quiet", "Inspect", p.inspect, Title("Send this run's bytes to Inspect")))),
		g.If(s.Title != "", H2(g.Text(explain.Clip(s.Title, 120)))),
		g.If(s.Watch != "", P(Class("hint"), g.Text(explain.Clip(s.Watch, 300)))))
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
cancel stream N
wait 30ms | next [N] | settle
LANE: encoder | decoder | stream N`

// moveHeight is that of a row in the list of moves, in pixels, as in playground.css.
const moveHeight = 24

func (p *playground) moves() g.Node {
	moves := p.run.Scenario.Moves
	later := len(moves) - p.at.Moves
	heading := Div(Class("heading"), H2(g.Text("Moves")), Div(Class("tools"),
		g.If(later > 0, ui.Button("quiet", "Drop "+ui.Number(later)+" later", p.dropLater, ui.Key("drop"), Title("Forget the moves that are still to come"))),
		ui.Button("quiet "+ui.When(len(p.done) == 0, "spent"), "Undo", p.undo, ui.Key("undo"), Title("Undo (Z)")),
		ui.Button("quiet "+ui.When(len(p.undone) == 0, "spent"), "Redo", p.redo, ui.Key("redo"), Title("Redo (Shift+Z)"))))
	if p.tool == textTool {
		return Section(ui.Key("moves"), Class("moves folded"), ui.Named("Moves"), heading)
	}
	p.moveList.Follow(p.at.Moves, (p.at.Moves-2)*moveHeight, (p.at.Moves+1)*moveHeight, len(moves)*moveHeight)
	top, bottom := p.moveList.Drawn()
	var rows g.Group
	for i := top / moveHeight; i < min(len(moves), bottom/moveHeight+1); i++ {
		rows = append(rows, p.moveRow(i))
	}
	return Section(ui.Key("moves"), Class("moves"), ui.Named("Moves"), heading,
		Div(Class("rows"), p.moveList.Attributes(), Div(Class("sheet"), Style("height:"+ui.Pixels(len(moves)*moveHeight)), rows),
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
