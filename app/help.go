package app

import (
	"strings"

	g "maragu.dev/gomponents"
	. "maragu.dev/gomponents/html"

	"github.com/qpacklab/qpacklab/internal/ui"
)

// keys has a line for each action: its keys, a tab, and what they do. A line
// without a tab is a heading.
const keys = `On the stage
← →	Previous or next step
Home End	First or last step
Space	Play or pause
- +	Play slower or faster
[ ]	Previous or next eviction, block or fault, or what you last chose in Go to
↑ ↓	Move in the list of steps
In a lesson or a challenge
P	Present, in large type
PgUp PgDn	Back or Continue, as a slide clicker sends
H	A hint
In the Playground
R	Send a request
P	Present, in large type
Everywhere
Z Ctrl+Z	Undo a move or a flipped bit. In the Playground, Shift redoes
Tab	Next control. Focus lights up what is related, as pointing does
Esc	Close a menu or a dialog, or leave a text box
?	This sheet`

// themeKey is where the choice is stored, for web/script/theme.js too. A value
// other than "light" or "dark" follows the system.
const themeKey = "theme"

func (a *app) help() { a.helping = true }

func (a *app) helpSheet() g.Node {
	if !a.helping {
		return ui.Shortcuts{"?": a.help}
	}
	var rows, themes g.Group
	for line := range strings.SplitSeq(keys, "\n") {
		if names, action, isKey := strings.Cut(line, "\t"); isKey {
			rows = append(rows, P(Span(g.Map(strings.Fields(names), func(name string) g.Node { return Kbd(g.Text(name)) })), g.Text(action)))
		} else {
			rows = append(rows, H3(g.Text(line)))
		}
	}
	if a.theme != "light" && a.theme != "dark" {
		a.theme = "system"
	}
	for _, title := range [...]string{"System", "Light", "Dark"} {
		theme := strings.ToLower(title)
		themes = append(themes, ui.Button("button", title, func() {
			a.theme = theme
			a.host.Store(themeKey, theme)
		}, ui.Pressed(theme == a.theme)))
	}
	return ui.Modal("Keys and appearance", func() { a.helping = false },
		Div(Class("keys"), rows),
		Div(Class("choices"), Role("group"), ui.Named("Appearance"), H3(g.Text("Appearance")), themes))
}
