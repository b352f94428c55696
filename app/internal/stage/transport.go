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

// View draws the buttons. They are drawn again only if they look different, so
// they read t when they are pressed.
func (t *Transport) View() g.Node {
	type version struct {
		transport                *Transport
		atFirst, atLast, playing bool
	}
	first, previous := func() { t.Jump(0) }, func() { t.Jump(t.Step - 1) }
	next, last := func() { t.Jump(t.Step + 1) }, func() { t.Jump(t.Last) }
	toggle := func() { t.TogglePlay() }
	// A button that can do nothing stays enabled, so that it keeps the focus.
	button := func(name, key string, spent bool, do func(), content ...g.Node) g.Node {
		return Button(Type("button"), ui.Classes("button", ui.When(spent, "spent")), ui.Named(name), Title(name+" ("+key+")"), ui.OnClick(do), g.Group(content))
	}
	v := version{t, t.Step <= 0, t.Step >= t.Last, t.Playing}
	return g.Group{
		ui.Memo("transport", v, func() g.Node {
			play := g.Group{ui.Icon("play"), ui.Span("word", "Play")}
			if v.playing {
				play = g.Group{ui.Icon("pause")}
			}
			return Div(ui.Key("transport"), Class("transport"),
				button("First step", "Home", v.atFirst, first, ui.Icon("first")),
				button("Previous step", "←", v.atFirst, previous, ui.Icon("previous"), ui.Span("word", "Previous")),
				Button(Type("button"), Class("button primary"), ui.Named("Play"), ui.Pressed(v.playing), Title("Play or pause (Space)"), ui.OnClick(toggle), play),
				button("Next step", "→", v.atLast, next, ui.Span("word", "Next"), ui.Icon("next")),
				button("Last step", "End", v.atLast, last, ui.Icon("last")))
		}),
		ui.Shortcuts{"Home": first, "ArrowLeft": previous, "ArrowRight": next, "End": last, " ": toggle},
	}
}
