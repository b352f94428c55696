package app

import (
	"cmp"
	"errors"
	"time"

	g "maragu.dev/gomponents"

	"github.com/qpacklab/qpacklab/internal/explain"
	"github.com/qpacklab/qpacklab/internal/link"
	"github.com/qpacklab/qpacklab/internal/ui"
)

// An address is a route in a form that can be compared without compressing its text.
type address struct{ head, text string }

const (
	// addressDelay keeps typing and playback from flooding the history API.
	addressDelay = 250 * time.Millisecond
	// maxAddressText is the longest text that the address bar holds, in bytes.
	maxAddressText = 256 << 10
)

func unknownPlace(name string) error {
	return errors.New("there is no place called “" + explain.Clip(name, 40) + "”")
}

func (a *app) route() link.Route {
	route := a.current().Route()
	route.Place = a.tab.name
	return route
}

func addressOf(route link.Route) address {
	text := route.Text
	route.Text = ""
	return address{route.Fragment(), text}
}

// visit shows what the address bar now names.
func (a *app) visit(fragment string) {
	route, err := link.Parse(fragment)
	if err != nil {
		route = link.Route{Place: route.Place}
	}
	a.report(cmp.Or(err, a.open(route)))
	a.address = addressOf(a.route())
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
		a.problem = explain.Sentence(err.Error())
	}
}

func (a *app) writeAddress(push bool) {
	route := a.route()
	a.address = addressOf(route)
	if len(route.Text) > maxAddressText {
		route = link.Route{Place: route.Place}
	}
	a.host.SetFragment(route.Fragment(), push)
}

// addressKeeper brings the address bar up to date once the state has settled.
func (a *app) addressKeeper() g.Node {
	now := addressOf(a.route())
	return g.If(now != a.address, ui.After(now, addressDelay, func() { a.writeAddress(false) }))
}
