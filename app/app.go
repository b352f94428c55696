// Package app is the user interface: its state, the actions that change it, and
// its views. It runs natively as well as in a browser, so it can be tested and
// pre-rendered. Its exported names are for this module's other packages.
package app

import (
	"slices"

	"github.com/qpacklab/qpacklab/app/internal/comparepage"
	"github.com/qpacklab/qpacklab/app/internal/home"
	"github.com/qpacklab/qpacklab/app/internal/inspect"
	"github.com/qpacklab/qpacklab/app/internal/learn"
	"github.com/qpacklab/qpacklab/app/internal/link"
	"github.com/qpacklab/qpacklab/app/internal/place"
	"github.com/qpacklab/qpacklab/app/internal/playground"
	"github.com/qpacklab/qpacklab/app/internal/reference"
	"github.com/qpacklab/qpacklab/internal/ui"
)

// A tab is a place in the header.
type tab struct {
	name, title string
	build       func(place.Env) place.Place
}

var tabs = []tab{
	{"learn", "Learn", learn.New},
	{"inspect", "Inspect", inspect.New},
	{"playground", "Playground", playground.New},
	{"compare", "Compare", comparepage.New},
	{"reference", "Reference", reference.New},
}

// homeName is the name of the home page, which is at the root and has no tab in the header.
const homeName = ""

// Places returns the names of the places.
func Places() []string {
	names := make([]string, len(tabs))
	for i, t := range tabs {
		names[i] = t.name
	}
	return names
}

// An app is one open page.
type app struct {
	host    ui.Host
	places  map[string]place.Place // those that have been visited
	tab     tab
	address address // that the address bar holds
	problem string  // with the link that was opened
	notice  notice
	sharing *share // while its dialog is open
	helping bool
	// preparing is the route that the user is waiting for, or nil.
	preparing *preparation
	theme     string
	// On a small screen, these are set while the header's menu and the whole left panel are shown.
	menuOpen, sideOpen bool

	embedding embedding

	// The host holds these in case of a crash.
	kept      address
	keptPlace string
}

// New returns the screen of a new app, and a function that shows what a fragment
// names. Call that before the first drawing, and whenever the address changes.
func New(host ui.Host) (screen *ui.Screen, visit func(fragment string)) {
	a := &app{host: host, places: map[string]place.Place{}, theme: host.Load(themeKey)}
	screen = ui.NewScreen(host, a.view)
	screen.SiftFiles = a.siftFiles
	return screen, a.visit
}

func (a *app) current() place.Place { return a.places[a.tab.name] }

// open shows a route. A bare one leaves a place as the user left it, unless they
// are in it and have nothing to lose.
func (a *app) open(route link.Route) error {
	a.stopPreparing()
	var err error
	next := tab{name: homeName, build: func(env place.Env) place.Place { return home.New(env, a.inspectFiles) }}
	if i := slices.IndexFunc(tabs, func(t tab) bool { return t.name == route.Place }); i >= 0 {
		next = tabs[i]
	} else if route.Place != homeName {
		route, err = link.Route{}, unknownPlace(route.Place)
	}
	arriving := next.name != a.tab.name
	a.tab, a.menuOpen, a.sideOpen = next, false, false
	if a.current() == nil {
		if route.Bare() {
			route = a.recovered(route.Place)
		}
		a.places[a.tab.name] = a.tab.build(place.Env{
			Host: a.host, Go: a.follow, Prepare: a.prepare, Notify: a.notify,
			WriteAddress: func() { a.writeAddress(false) }, FoldSide: func() { a.sideOpen = false },
		})
	} else if now := a.current().Route(); route.Bare() && (arriving || now.Text != "" && now.Path == "") {
		return err
	}
	if failed := a.current().Open(route); failed != nil {
		return failed
	}
	return err
}

// inspectFiles goes to Inspect, and drops files on it.
func (a *app) inspectFiles(files []ui.File) {
	a.follow(link.Route{Place: "inspect"})
	a.current().View().Drop(files)
}
