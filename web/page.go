package web

import (
	"bytes"
	"strconv"
	"strings"

	g "maragu.dev/gomponents"
	. "maragu.dev/gomponents/html"

	"github.com/qpacklab/qpacklab/app"
	"github.com/qpacklab/qpacklab/internal/ui"
)

const description = "Learn and debug QPACK, the header compression of HTTP/3. Paste bytes and watch them run, in your browser."

// policy lets a page reach nothing but its own origin. Views place things with
// style attributes and draw icons from data URLs. Any site may frame the page.
const policy = "default-src 'none'; script-src 'self' 'wasm-unsafe-eval'; style-src 'self' 'unsafe-inline'; img-src 'self' data:; " +
	"connect-src 'self'; worker-src 'self'; manifest-src 'self'; base-uri 'none'; form-action 'none'"

// page is the document of a place, or of the root if place is empty. The app
// draws its content natively, so that it shows before the WebAssembly arrives.
func page(place string, programSize int) []byte {
	screen, visit := app.New(&ui.Headless{})
	visit("#/" + place)
	root, title := "", "QPACK Lab"
	if place != "" {
		root, title = "../", strings.ToUpper(place[:1])+place[1:]+" · "+title
	}
	static := root + unversioned + "/"
	var page bytes.Buffer
	_ = Doctype(HTML(Lang("en"), g.If(place != "", Data("place", place)), // Writing to a buffer cannot fail.
		Head(
			Meta(Charset("utf-8")),
			Meta(g.Attr("http-equiv", "Content-Security-Policy"), Content(policy)),
			Meta(Name("referrer"), Content("no-referrer")),
			Meta(Name("viewport"), Content("width=device-width, initial-scale=1")),
			Meta(Name("description"), Content(description)),
			TitleEl(g.Text(title)),
			Link(Rel("icon"), Href(static+"icon.svg")),
			Link(Rel("apple-touch-icon"), Href(static+"icon-192.png")),
			Link(Rel("manifest"), Href(root+"manifest.webmanifest")),
			Script(Src(static+"theme.js")),
			Link(Rel("stylesheet"), Href(static+"style.css")),
			Script(Type("module"), Src(static+"main.js")),
		),
		Body(
			g.Raw(string(screen.Draw())),
			Div(ID("loading"), Role("status"), g.Text("Loading the codec"),
				Progress(Value("0"), Max(strconv.Itoa(programSize)), ui.Named("Download")),
				NoScript(g.Text("QPACK Lab needs JavaScript and WebAssembly."))),
			Div(ID("messages"), Role("alert")),
		),
	)).Render(&page)
	return page.Bytes()
}
