package opener

import (
	g "maragu.dev/gomponents"

	"github.com/qpacklab/qpacklab/app/internal/link"
	"github.com/qpacklab/qpacklab/internal/ui"
)

// An example is one of assets/captures. Links name it, so a name never changes.
type example struct{ name, title, description string }

var examples = []example{
	{"chromium", "Capture: Chromium loads a page", "Both directions, with packet numbers and times"},
	{"loss", "Capture: a lossy network", "Lost inserts block real requests and responses"},
}

// MenuItems are the Panel's part of the Examples menu.
func (p *Panel) MenuItems() g.Node {
	return g.Group{
		g.Map(examples, func(e example) g.Node {
			return ui.MenuItem(e.title, e.description, func() {
				p.env.Go(link.Route{Place: "inspect", Params: map[string]string{"capture": e.name}})
			})
		}),
		ui.MenuItem("Capture your own traffic…", "From Chrome, Firefox or curl", func() { p.guideOpen = true }),
	}
}

// Route names an example in a route, in place of its text.
func (p *Panel) Route(route link.Route) link.Route {
	if o := p.opening; o != nil && o.route != nil {
		return *o.route
	}
	if s := p.shown; p.onStage && s.example != "" {
		route.Params["capture"], route.Params["sender"], route.Text = s.example, s.chosen().Sender, ""
	} else if p.onStage {
		route.Text = s.transcript(s.direction)
	}
	return route
}

// Open fetches the example that a route names, if it names one. Once that is
// shown, it calls reopen with a route that has its text instead.
func (p *Panel) Open(route link.Route, reopen func(link.Route) error) {
	p.dismiss()
	name := route.Params["capture"]
	if name == "" {
		return
	}
	o := p.begin(nil, "The example")
	for _, e := range examples {
		if e.name == name {
			o.route = &route
			p.env.Fetch(name+".recording", func(data []byte, err error) {
				if r := p.finish(o, data, err); r != nil {
					direction := 0
					if route.Params["sender"] == "server" {
						direction = 1
					}
					p.take(&shown{Recording: r, name: e.title, example: name}, direction)
					delete(route.Params, "capture")
					if route.Params["step"] != "" && route.Params["view"] == "" {
						route.Params["view"] = "tables" // The first release had no other, and its links name none.
					}
					route.Text = p.shown.text
					_ = reopen(route) // The first opening has reported any error.
				}
			})
			return
		}
	}
	o.cancel, o.problem = nil, "This link names a capture that is not among the examples."
}
