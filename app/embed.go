package app

import (
	"maps"
	"strings"

	g "maragu.dev/gomponents"
	. "maragu.dev/gomponents/html"

	"github.com/qpacklab/qpacklab/app/internal/link"
	"github.com/qpacklab/qpacklab/internal/ui"
)

// An embedding is how much of a place shows in another site's frame. It is the
// value of the parameter "embed", which any place's address may have.
type embedding string

const (
	notEmbedded embedding = ""
	stageAlone  embedding = "stage"
	wholeLesson embedding = "lesson"
)

// takeEmbedding removes the parameter from a route, so that no place sees it.
func takeEmbedding(route link.Route) embedding {
	value, embedded := route.Params["embed"]
	delete(route.Params, "embed")
	switch {
	case !embedded:
		return notEmbedded
	case embedding(value) == wholeLesson && route.Place == "learn":
		return wholeLesson
	case route.Place == "inspect" && route.Params["view"] == "":
		route.Params["view"] = "tables" // The stage is what was embedded, whichever view the input opens on.
	}
	return stageAlone
}

// of returns a route that is embedded in this way.
func (e embedding) of(route link.Route) link.Route {
	if e == notEmbedded {
		return route
	}
	params := map[string]string{"embed": string(e)}
	maps.Copy(params, route.Params)
	route.Params = params
	return route
}

// embedButtons copy the HTML that puts what is shared into another page.
func (a *app) embedButtons(s *share, anyway string) g.Node {
	button := func(e embedding, height string) g.Node {
		return ui.Button("button", "Embed the "+string(e)+anyway, func() {
			var html strings.Builder
			_ = IFrame(Src(a.host.Address()+e.of(s.route).Fragment()), Title("QPACK Lab"), Width("100%"), Height(height)).Render(&html) // Writing to a buffer cannot fail.
			a.host.Copy(html.String())
			s.done = "Copied the HTML of a frame. Paste it into your page."
		})
	}
	return g.Group{button(stageAlone, "600"), g.If(s.route.Place == "learn", button(wholeLesson, "760"))}
}

// wayOut leads from a frame to the whole app.
func (a *app) wayOut() g.Node {
	if a.embedding == notEmbedded {
		return nil
	}
	route := link.Route{Place: a.tab.name}
	if now := a.current().Route(); now.Text == "" { // A text would be compressed for every drawing.
		route.Path, route.Params = now.Path, now.Params
	}
	return Span(ui.Key("way out"), Class("way-out"), ui.ExternalLink(a.host.Address()+route.Fragment(), "QPACK Lab ↗"))
}
