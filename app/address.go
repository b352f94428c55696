package app

import (
	"cmp"
	"errors"
	"time"

	g "maragu.dev/gomponents"

	"github.com/qpacklab/qpacklab/app/internal/link"
	"github.com/qpacklab/qpacklab/internal/explain"
	"github.com/qpacklab/qpacklab/internal/ui"
)

// An address is a route in a form that can be compared without compressing its text.
type address struct{ head, text string }

const (
	// addressDelay keeps typing and playback from flooding the history API.
	addressDelay = 250 * time.Millisecond
	// omitted is the parameter that stands in the address bar for a longer text.
	omitted = "omitted"
)

var errOmitted = errors.New("its input was past the address limit of 256 KiB: open that input again, and use Share to pass it on as a file")

func unknownPlace(name string) error {
	return errors.New("there is no place called “" + explain.Clip(name, 40) + "”")
}

func (a *app) route() link.Route {
	route := a.current().Route()
	route.Place = a.tab.name
	return a.embedding.of(route)
}

func addressOf(route link.Route) address {
	text := route.Text
	route.Text = ""
	return address{route.Fragment(), text}
}

// visit shows what the address bar now names.
func (a *app) visit(fragment string) {
	route, err := link.Parse(fragment)
	a.embedding = takeEmbedding(route)
	if a.embedding != notEmbedded && route.Place == homeName {
		route.Place = "inspect" // The home page has no stage to embed.
	}
	_, omits := route.Params[omitted]
	if omits || err != nil && route.Text == "" {
		route = link.Route{Place: route.Place}
	}
	a.sharing, a.helping = nil, false
	err = cmp.Or(err, a.open(route))
	a.address = addressOf(a.route())
	if omits && len(a.address.text) <= link.MaxAddressText {
		err = errOmitted
	}
	a.report(err)
	if route.Bare() && err == nil && route.Place != "" {
		a.writeAddress(false)
	}
}

// follow opens a route from inside the app, and adds it to the history.
func (a *app) follow(route link.Route) {
	a.writeAddress(false)
	a.report(a.open(route))
	a.writeAddress(true)
}

func (a *app) report(err error) {
	a.problem = ""
	if err != nil {
		a.problem = "This link could not be opened whole. " + explain.Sentence(err.Error())
	}
}

func (a *app) writeAddress(push bool) {
	route := a.route()
	a.address = addressOf(route)
	if len(route.Text) > link.MaxAddressText {
		route = link.Route{Place: route.Place, Params: map[string]string{omitted: ""}}
	}
	a.host.SetFragment(route.Fragment(), push)
}

// settleKey is pressed by the page just before a link is followed, so that going
// back finds the very state that was left.
const settleKey = "Settle"

// addressKeeper brings the address bar up to date once the state has settled.
func (a *app) addressKeeper() g.Node {
	now := addressOf(a.route())
	write := func() { a.writeAddress(false) }
	a.keep(now)
	return g.If(now != a.address, g.Group{ui.After(now, addressDelay, write), ui.Shortcuts{settleKey: write}})
}

// keep hands the current place's state to the host. web/script/program.js knows these keys.
func (a *app) keep(now address) {
	if now == a.kept {
		return
	}
	a.host.Keep(a.tab.name, now.head)
	if now.text != a.kept.text || a.keptPlace != a.tab.name {
		a.host.Keep(a.tab.name+" text", now.text)
		a.host.Keep("place", a.tab.name)
	}
	a.kept, a.keptPlace = now, a.tab.name
}

// recovered returns what a place showed before a crash, or else its bare route.
func (a *app) recovered(place string) link.Route {
	route, _ := link.Parse(a.host.Kept(place)) // A head has no text to be damaged.
	route.Place, route.Text = place, a.host.Kept(place+" text")
	return route
}
