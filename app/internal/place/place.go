// Package place defines what the app's five pages (its "places") implement, and what they are given.
package place

import (
	g "maragu.dev/gomponents"
	. "maragu.dev/gomponents/html"

	"github.com/qpacklab/qpacklab/app/internal/link"
	"github.com/qpacklab/qpacklab/internal/explain"
	"github.com/qpacklab/qpacklab/internal/ui"
	"github.com/qpacklab/qpacklab/qpack"
	"github.com/qpacklab/qpacklab/qpack/trace"
)

// A Place is one page of the app. It keeps its state while the user visits the others.
type Place interface {
	// Open shows what a route names. After an error the place still works.
	Open(link.Route) error
	// Route is what Open needs to show the same again. It is called for every
	// drawing, so it must be cheap. Its Place is left empty.
	Route() link.Route
	View() View
}

// A View is a place's part of the page. Every node except Main may be nil.
type View struct {
	Title    string // for the browser's tab, before the place's name
	Settings g.Node // in the header
	Bar      g.Node // under the header, as wide as the page
	Side     g.Node // the left panel
	Main     g.Node
	Controls g.Node // the bar at the bottom
	// Staged is set if Main holds the stage. The page then fits the window on a small screen too, where Side
	// is a strip above the stage. If Side has parts of the class "folds", SideName names a button that shows them.
	Staged   bool
	SideName string
	// Drop takes files dropped anywhere on the page.
	Drop func([]ui.File)
	// Shared, if not nil, gives Share another route than the address bar's.
	Shared func() link.Route
	// Traces are what the route's text decodes to. Share looks for secrets in them. Any may be nil.
	Traces []*trace.Trace
	// Mode is a class for the whole page, such as "presenting".
	Mode string
}

// Env gives a page access to the browser: storage, clipboard, downloads and navigation.
type Env struct {
	ui.Host
	// Go opens a route, as following a link would.
	Go func(link.Route)
	// Prepare is Go for a route that may take long to make. The page shows the notice meanwhile, and goes on answering.
	Prepare func(notice string, route func() link.Route)
	// WriteAddress brings the address bar up to date now, instead of when the state has settled.
	WriteAddress func()
	// Notify shows a short message for a few seconds.
	Notify func(message string)
	// FoldSide folds the left panel away on a small screen, so that the stage is in view.
	FoldSide func()
}

// Settings are the header's controls for a dialect and the decoder's settings.
type Settings struct {
	Dialect qpack.Dialect
	qpack.Settings
	Assumed trace.Assumed

	SetDialect func(qpack.Dialect)
	// These are called with nil when the user empties the box.
	SetMaxCapacity, SetMaxBlocked func(*uint64)
}

// View draws a menu that sums the settings up. It opens to their controls, and to more of the place's own.
func (s Settings) View(more ...g.Node) g.Node {
	summary := s.Dialect.Profile().Title + " · " + explain.Grouped(s.MaxCapacity) + " bytes · " + ui.Number(s.MaxBlocked) + " blocked"
	return Details(ui.Key("settings"), Class("menu"),
		Summary(Class("button"), ui.Span("unseen", "Settings: "), ui.Span("summary", summary),
			g.If(s.Assumed.MaxCapacity || s.Assumed.MaxBlocked, Small(g.Text("assumed"))), ui.Icon("down")),
		Div(Class("menu-items"), DialectChoice("Dialect", s.Dialect, s.SetDialect),
			setting("Max capacity", "SETTINGS_QPACK_MAX_TABLE_CAPACITY, in bytes", s.MaxCapacity, s.Assumed.MaxCapacity, s.SetMaxCapacity),
			setting("Max blocked", "SETTINGS_QPACK_BLOCKED_STREAMS", s.MaxBlocked, s.Assumed.MaxBlocked, s.SetMaxBlocked),
			g.Group(more)))
}

// DialectChoice is a drop-down list of the dialects.
func DialectChoice(label string, chosen qpack.Dialect, choose func(qpack.Dialect)) g.Node {
	return ui.Choice(label, qpack.Dialects(), chosen, func(d qpack.Dialect) string { return d.Profile().Title }, choose)
}

func setting(name, meaning string, value uint64, assumed bool, set func(*uint64)) g.Node {
	return Label(ui.Classes("setting", ui.When(assumed, "assumed")), Title("The decoder's "+meaning),
		Span(g.Text(name)), ui.NumberBox(name, value, set), g.If(assumed, Small(g.Text("assumed"))))
}
