package playground

import (
	"slices"

	g "maragu.dev/gomponents"
	. "maragu.dev/gomponents/html"

	"github.com/qpacklab/qpacklab/app/internal/playground/driver"
	"github.com/qpacklab/qpacklab/app/internal/playground/run"
	"github.com/qpacklab/qpacklab/internal/explain"
	"github.com/qpacklab/qpacklab/internal/simulate/scenario"
	"github.com/qpacklab/qpacklab/internal/ui"
)

const syntaxSummary = `request
send [stream N]
  name: value
compose [stream N] [base N]
  [entry 0]
  [name of static 1] value
[force] insert name: value
[force] duplicate N | capacity N
hold | release LANE [chunk N]
lose LANE [chunk N]
delay LANE [chunk N] by 30ms
deliver LANE | flip LANE bit N
cancel stream N
wait 30ms | next [N] | settle
LANE: encoder | decoder | stream N`

// moveHeight is that of a row in the list of moves, in pixels, as in playground.css.
const moveHeight = 26

// A script is the fold that shows the scenario: as text to edit, or as a list of moves to go to.
type script struct {
	driver *driver.Driver
	shown  *shown
	window ui.Window // on the moves
}

func (s *script) view(now run.State) g.Node {
	content := s.textForm
	if s.shown.chosen(scriptTools) == movesTool {
		content = s.moveList
	}
	return g.Group{s.shown.toolSwitch("Show the scenario as", scriptTools), content(now)}
}

func (s *script) textForm(now run.State) g.Node {
	var problem string
	if now.Problem != nil {
		problem = explain.Sentence(explain.Printable(now.Problem.Error())) + " What comes before it is run."
	} else if now.Damage != nil {
		problem = "The original encoder's transcript, at the end of the text, is damaged. " + explain.Sentence(explain.Printable(now.Damage.Error()))
	}
	text := s.driver.Text()
	return g.Group{
		ui.Memo("scenario text", text, func() g.Node {
			return ui.TextBox("Scenario text", text, s.driver.Type, ui.Key("scenario text"), Rows("12"), g.Attr("wrap", "off"))
		}),
		Div(ui.Key("problem"), Role("status"), g.If(problem != "", P(Class("note fault"), g.Text(problem)))),
		Details(ui.Key("crib"), Class("hint crib"), Summary(g.Text("What can be written")), Pre(g.Text(syntaxSummary))),
	}
}

func (s *script) moveList(now run.State) g.Node {
	count, made := len(now.Scenario.Moves), now.At.Moves
	if count == 0 {
		return P(Class("hint"), g.Text("Each click becomes a move here. Go back to any, do something else, and the run goes on from there."))
	}
	s.window.Follow(made, (made-2)*moveHeight, (made+1)*moveHeight, count*moveHeight)
	top, bottom := s.window.Drawn()
	var rows g.Group
	for i := top / moveHeight; i < min(count, bottom/moveHeight+1); i++ {
		rows = append(rows, s.moveRow(now, i))
	}
	return g.Group{
		Div(ui.Key("moves"), Class("moves"),
			Div(Class("rows"), s.window.Attributes(), Div(Class("sheet"), Style("height:"+ui.Pixels(count*moveHeight)), rows))),
		g.If(made < count, action("Drop "+explain.Count(count-made, "later move"), s.driver.DropLater)),
	}
}

func (s *script) moveRow(now run.State, i int) g.Node {
	m, o := &now.Scenario.Moves[i], &now.Outcomes[i]
	text, current := m.String(), i == now.At.Moves-1
	if len(m.Lines) > 0 {
		text += " " + scenario.FormatLine(m.Lines[len(m.Lines)-1])
	}
	if text = explain.Clip(text, 80); len(m.Lines) > 1 {
		text += " and " + ui.Number(len(m.Lines)-1) + " more"
	}
	var outcome g.Node
	switch {
	case o.Refusal != nil:
		outcome = ui.Span("blocked", "refused")
	case o.Note != "":
		outcome = ui.Span("", "no effect")
	case o.Evicted.Len() > 0:
		outcome = ui.Span("", explain.Count(o.Evicted.Len(), "eviction"))
	}
	remove := func() {
		s.driver.Change(driver.Click, func(s *scenario.Scenario) { s.Moves = slices.Concat(s.Moves[:i], s.Moves[i+1:]) })
	}
	return Div(ui.Key(ui.Number(i)), Style("top:"+ui.Pixels(i*moveHeight)),
		ui.Classes("move", ui.When(current, "current"), ui.When(i >= now.At.Moves, "ahead")),
		Button(Type("button"), g.If(current, Aria("current", "step")), Title("Line "+ui.Number(m.Line)+", at "+explain.Time(o.Start)),
			ui.OnClick(func() { s.driver.GoTo(now.EndOfMove(i)) }), Code(g.Text(text)), outcome),
		ui.Button("quiet", "", remove, ui.Named("Remove line "+ui.Number(m.Line)), Title("Run without this move"), ui.Icon("cross")))
}
