package playground

import (
	"cmp"
	"strings"

	g "maragu.dev/gomponents"
	. "maragu.dev/gomponents/html"

	"github.com/qpacklab/qpacklab/app/internal/playground/run"
	"github.com/qpacklab/qpacklab/internal/explain"
	"github.com/qpacklab/qpacklab/internal/read/headerlist"
	"github.com/qpacklab/qpacklab/internal/simulate"
	"github.com/qpacklab/qpacklab/internal/ui"
	"github.com/qpacklab/qpacklab/qpack"
)

// Typed headers outlast a reload in the tab's own storage. They stay out of the address, because they
// may hold secrets and Share passes the address on. The key holds one of the two first lines, and then the text.
const (
	headersKey   = "tab playground headers"
	headersShown = "version 1 shown\n"
	headersAside = "version 1 aside\n"
)

// keep stores a text, and reports whether the browser took it. Storage may be full, or turned off.
func keep(host ui.Host, key, text string) bool {
	host.Store(key, text)
	return host.Load(key) == text
}

// A headersBox shows the next request of a visit to a shop, until the user types other headers into it.
type headersBox struct {
	host ui.Host
	// typed are the last headers that were typed, or nil. They are aside while the box shows the shop's again.
	typed  *typedHeaders
	aside  bool
	unkept bool
	// fileProblem is why the latest file could not be opened.
	fileProblem string
}

type typedHeaders struct {
	text    string
	lists   [][]qpack.Field // none if there is a problem
	notes   []string        // remarks on how the text was read
	problem string
}

func readHeaders(text string) *typedHeaders {
	read, err := headerlist.Read([]byte(text))
	if err != nil {
		return &typedHeaders{text: text, notes: read.Notes, problem: explain.Sentence(explain.Printable(err.Error()))}
	}
	return &typedHeaders{text: text, lists: read.Lists(), notes: read.Notes}
}

func loadHeaders(host ui.Host) headersBox {
	stored := host.Load(headersKey)
	if text, shown := strings.CutPrefix(stored, headersShown); shown {
		return headersBox{host: host, typed: readHeaders(text)}
	}
	if text, aside := strings.CutPrefix(stored, headersAside); aside {
		return headersBox{host: host, typed: readHeaders(text), aside: true}
	}
	return headersBox{host: host}
}

func (b *headersBox) show(typed *typedHeaders, aside bool) {
	heading := headersShown
	if aside {
		heading = headersAside
	}
	b.typed, b.aside, b.fileProblem = typed, aside, ""
	b.unkept = !keep(b.host, headersKey, heading+typed.text)
}

// fromShop reports whether the box shows the shop's next request.
func (b *headersBox) fromShop() bool { return b.typed == nil || b.aside }

// content returns what the box shows.
func (b *headersBox) content(now run.State) *typedHeaders {
	if !b.fromShop() {
		return b.typed
	}
	sections, _ := now.Sent()
	fields := simulate.ShopRequest(sections)
	var lines []string
	for _, f := range fields {
		lines = append(lines, f.Name+": "+f.Value)
	}
	return &typedHeaders{text: strings.Join(lines, "\n"), lists: [][]qpack.Field{fields}}
}

// view draws the box. swap makes a change that can be undone.
func (b *headersBox) view(now run.State, swap func(func())) g.Node {
	shown, source := b.content(now), "Use the shop's requests"
	if b.aside {
		source = "Use my headers again"
	}
	problem := cmp.Or(b.fileProblem, shown.problem)
	return Section(ui.Key("headers box"), Class("sender folds"), ui.Named("The next request"),
		Div(Class("heading"), H2(g.Text("Headers")),
			g.If(b.typed != nil, ui.Button("quiet", source, func() { swap(func() { b.show(b.typed, !b.aside) }) }))),
		ui.Memo("headers", shown.text, func() g.Node {
			return ui.TextBox("Headers", shown.text, func(text string) { b.show(readHeaders(text), false) },
				ui.Key("headers"), Rows("6"), g.Attr("wrap", "off"), Placeholder("name: value lines, an HTTP/1 request, QIF or a HAR"))
		}),
		g.If(problem != "", P(Class("note fault"), Role("alert"), g.Text(problem))),
		g.If(b.unkept, P(Class("note static"), Role("status"),
			g.Text("Your headers cannot be kept: the browser's storage is too small, or off. A reload would lose them."))),
		g.Map(shown.notes, func(note string) g.Node { return P(Class("hint"), g.Text(explain.Printable(note))) }))
}
