package app

import (
	"cmp"
	"strconv"
	"time"

	g "maragu.dev/gomponents"
	. "maragu.dev/gomponents/html"

	"github.com/qpacklab/qpacklab/app/internal/place"
	"github.com/qpacklab/qpacklab/internal/ui"
)

// A notice is a passing message. Its number tells it from an equal one before it.
type notice struct {
	text   string
	number int
}

const noticeTime = 4 * time.Second

func (a *app) notify(text string) { a.notice = notice{text, a.notice.number + 1} }

func (a *app) view() g.Node {
	v := a.current().View()
	title := "QPACK Lab"
	if a.tab.name != homeName {
		title = a.tab.title + " · " + title
	}
	if v.Title != "" {
		title = v.Title + " · " + title
	}
	if v.Drop == nil {
		v.Drop = func([]ui.File) { a.notify("To read a file, drop it on Inspect.") }
	}
	return Div(ID("app"), ui.Classes("in-"+cmp.Or(a.tab.name, "home"), v.Mode, ui.When(v.Staged, "staged"), ui.When(a.sideOpen && v.SideName != "", "side-open")),
		Data("title", title),
		Data("theme", a.theme), g.If(a.embedding != notEmbedded, Data("embed", string(a.embedding))), ui.OnFiles(v.Drop),
		a.header(v),
		g.If(a.problem != "", Div(ui.Key("problem"), Class("banner"), Role("alert"),
			Span(g.Text(a.problem)), ui.Button("button small", "Dismiss", func() { a.problem = "" }))),
		v.Bar,
		g.If(v.Side != nil, Aside(ui.Key("side "+a.tab.name), Class("side"), ui.Named(a.tab.title), v.Side)),
		Main(ui.Key("main "+a.tab.name), ID("main"), TabIndex("-1"), v.Main),
		g.If(v.Controls != nil, Footer(ui.Key("controls"), Class("controls"), v.Controls, a.wayOut())),
		a.shareDialog(),
		a.helpSheet(),
		a.noticeView(),
		a.addressKeeper(),
		a.preparer(),
	)
}

func (a *app) header(v place.View) g.Node {
	type places struct {
		current string
		open    bool
	}
	type tools struct {
		sideName string
		sideOpen bool
	}
	return Header(ui.Key("header"), ui.Classes("top", ui.When(a.menuOpen, "menu-open")),
		ui.Memo("places", places{a.tab.name, a.menuOpen}, a.navigation),
		Div(ui.Key("settings "+a.tab.name), Class("settings"), v.Settings),
		ui.Memo("page tools", tools{v.SideName, a.sideOpen}, func() g.Node {
			return Div(ui.Key("page tools"), Class("page-tools"),
				g.If(v.SideName != "", disclosure("side-toggle button", v.SideName, &a.sideOpen)),
				ui.Button("button", "Share", a.share),
				ui.Button("button help", "?", a.help, ui.Named("Keys and appearance"), Title("Keys and appearance (?)")))
		}))
}

// share opens the dialog that shares what the current place shows.
func (a *app) share() {
	v, route := a.current().View(), a.route()
	if v.Shared != nil {
		route = v.Shared()
		route.Place = a.tab.name
	}
	a.sharing = newShare(route, a.host.Address(), v.Traces)
	a.sharing.staged = v.Staged
}

// disclosure is a button that shows and hides something.
func disclosure(class, text string, open *bool, more ...g.Node) g.Node {
	return Button(ui.Key(class), Type("button"), Class(class), Aria("expanded", strconv.FormatBool(*open)),
		ui.OnClick(func() { *open = !*open }), g.Text(text), g.Group(more))
}

func (a *app) navigation() g.Node {
	return Div(ui.Key("places"), Class("unboxed"),
		A(Class("skip button"), Href("#main"), g.Text("Skip to the main part")),
		H1(A(Href("#/"), ui.Named("QPACK Lab"), Span(Class("logo"), Aria("hidden", "true")), Span(g.Text("QPACK Lab")))),
		disclosure("places-toggle quiet", cmp.Or(a.tab.title, "Menu"), &a.menuOpen, ui.Icon("down")),
		Nav(ui.Named("Places"), g.Map(tabs, func(t tab) g.Node {
			return A(Href("#/"+t.name), g.If(t.name == a.tab.name, Aria("current", "page")), g.Text(t.title))
		})))
}

func (a *app) noticeView() g.Node {
	return Div(ui.Key("notices"), Class("notices"), Role("status"), g.If(a.notice.text != "", g.Group{
		P(ui.Key(ui.Number(a.notice.number)), ui.Leaves, g.Text(a.notice.text)),
		ui.After(a.notice, noticeTime, func() { a.notice.text = "" }),
	}))
}
