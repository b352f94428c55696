package stage

import (
	g "maragu.dev/gomponents"
	. "maragu.dev/gomponents/html"

	"github.com/qpacklab/qpacklab/internal/ui"
)

// A Transport is the five buttons that move through steps, with their keys.
type Transport struct {
	Step, Last int
	Playing    bool
	// Jump may be asked for a step just outside the range.
	Jump       func(step int)
	TogglePlay func()
}

// View draws the buttons.
func (t Transport) View() g.Node {
	first, previous := func() { t.Jump(0) }, func() { t.Jump(t.Step - 1) }
	next, last := func() { t.Jump(t.Step + 1) }, func() { t.Jump(t.Last) }
	// A button that can do nothing stays enabled, so that it keeps the focus.
	button := func(name, key string, spent bool, do func(), content ...g.Node) g.Node {
		return Button(Type("button"), ui.Classes("button", ui.When(spent, "spent")), ui.Named(name), Title(name+" ("+key+")"), ui.OnClick(do), g.Group(content))
	}
	play := g.Group{ui.Icon("play"), ui.Words("word", "Play")}
	if t.Playing {
		play = g.Group{ui.Icon("pause")}
	}
	return Div(ui.Key("transport"), Class("transport"),
		button("First step", "Home", t.Step <= 0, first, ui.Icon("first")),
		button("Previous step", "←", t.Step <= 0, previous, ui.Icon("previous"), ui.Words("word", "Previous")),
		Button(Type("button"), Class("button primary"), ui.Named("Play"), ui.Pressed(t.Playing),
			Title("Play or pause (Space)"), ui.OnClick(t.TogglePlay), play),
		button("Next step", "→", t.Step >= t.Last, next, ui.Words("word", "Next"), ui.Icon("next")),
		button("Last step", "End", t.Step >= t.Last, last, ui.Icon("last")),
		ui.Shortcuts{"Home": first, "ArrowLeft": previous, "ArrowRight": next, "End": last, " ": t.TogglePlay})
}
