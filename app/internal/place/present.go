package place

import (
	g "maragu.dev/gomponents"

	"github.com/qpacklab/qpacklab/app/internal/link"
	"github.com/qpacklab/qpacklab/internal/ui"
)

// Presenting is whether a place is drawn for a projector: in large type, and without the header.
type Presenting bool

const presentParameter = "present"

// PresentingIn reports whether a route asks for it.
func PresentingIn(route link.Route) Presenting {
	_, asked := route.Params[presentParameter]
	return Presenting(asked)
}

// AddTo keeps it in a route's parameters.
func (p Presenting) AddTo(params map[string]string) {
	if p {
		params[presentParameter] = "1"
	}
}

// Mode returns the class for [View.Mode].
func (p Presenting) Mode() string { return ui.When(bool(p), "presenting") }

// Button starts and stops presenting, and brings the keys that do so.
func (p *Presenting) Button() g.Node {
	toggle, label := func() { *p = !*p }, "Present"
	if *p {
		label = "Stop presenting"
	}
	return g.Group{
		// A new key drops the focus, or Space would press this button again.
		ui.Button("button present", label, toggle, ui.Key(label), g.Attr("title", "Large type, for a projector (P)")),
		ui.Shortcuts{"p": toggle}, g.If(bool(*p), ui.Shortcuts{"Escape": toggle}),
	}
}
