package web

import (
	"bytes"
	"strconv"

	g "maragu.dev/gomponents"
	. "maragu.dev/gomponents/html"

	"github.com/qpacklab/qpacklab/app"
	"github.com/qpacklab/qpacklab/internal/ui"
)

const description = "Learn and debug QPACK, the header compression of HTTP/3. Paste bytes and watch them run, in your browser."

// page is the document of a place, or of the root if place is empty. The app
// draws its content natively, so that it shows before the WebAssembly arrives.
func (s *Site) page(place string) []byte {
	screen, visit := app.New(&ui.Headless{})
	visit("#/" + place)
	static := s.static + "/"
	if place != "" {
		static = "../" + static
	}
	var page bytes.Buffer
	_ = Doctype(HTML(Lang("en"), g.If(place != "", Data("place", place)), // Writing to a buffer cannot fail.
		Head(
			Meta(Charset("utf-8")),
			Meta(Name("viewport"), Content("width=device-width, initial-scale=1")),
			Meta(Name("description"), Content(description)),
			TitleEl(g.Text("QPACK Lab")),
			Link(Rel("icon"), Href(static+"icon.svg")),
			Link(Rel("stylesheet"), Href(static+"style.css")),
			Script(Type("module"), Src(static+"main.js")),
		),
		Body(
			g.Raw(string(screen.Draw())),
			Div(ID("loading"), Role("status"), g.Text("Loading the codec"),
				Progress(Value("0"), Max(strconv.Itoa(len(s.files[s.static+"/app.wasm"]))), ui.Named("Download")),
				NoScript(g.Text("QPACK Lab needs JavaScript and WebAssembly."))),
		),
	)).Render(&page)
	return page.Bytes()
}
