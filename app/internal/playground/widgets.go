package playground

import (
	"strconv"

	g "maragu.dev/gomponents"
	. "maragu.dev/gomponents/html"

	"github.com/qpacklab/qpacklab/internal/ui"
)

// A slider sets a number. It calls set all through a drag, and then done.
type slider struct {
	name, reading      string
	value, least, most uint64
	set                func(uint64)
	done               func()
}

func (s slider) view() g.Node {
	return Label(ui.Key(s.name), Class("slider"), Span(g.Text(s.name)),
		Input(Type("range"), ui.Named(s.name), Aria("valuetext", s.reading),
			Min(ui.Number(s.least)), Max(ui.Number(max(s.most, s.value))), Value(ui.Number(s.value)),
			g.If(s.done != nil, ui.OnChange(func(string) { s.done() })),
			ui.OnInput(func(text string) {
				if n, err := strconv.ParseUint(text, 10, 62); err == nil {
					s.set(max(n, s.least))
				}
			})),
		Span(Class("reading"), Aria("hidden", "true"), g.Text(s.reading)))
}

// checkbox draws a row of a form. More may follow its title.
func checkbox(title string, on bool, set func(bool), more ...g.Node) g.Node {
	return Div(ui.Key(title), Class("option"),
		Label(Input(Type("checkbox"), ui.Named(title), g.If(on, Checked()), ui.OnChange(func(value string) { set(value != "") })),
			g.Text(title)),
		g.Group(more))
}

// action is a button in the stage's caption.
func action(title string, do func(), more ...g.Node) g.Node {
	return ui.Button("button small", title, do, ui.Key(title), g.Group(more))
}

func actions(buttons ...g.Node) g.Node {
	return Div(ui.Key("actions"), Class("tools"), g.Group(buttons))
}
