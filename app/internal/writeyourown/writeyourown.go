// Package writeyourown is the last page of Learn: how to build a codec stage by stage, with the check command as its judge.
package writeyourown

import (
	"slices"

	g "maragu.dev/gomponents"
	. "maragu.dev/gomponents/html"

	"github.com/qpacklab/qpacklab/app/internal/place"
	"github.com/qpacklab/qpacklab/assets"
	"github.com/qpacklab/qpacklab/internal/curriculum"
	"github.com/qpacklab/qpacklab/internal/simulate/lesson"
	"github.com/qpacklab/qpacklab/internal/ui"
)

// Path is the page's path in Learn.
const Path = "write-your-own"

const title = "Write your own"

// Card leads to the page from the end of Learn's list.
func Card() g.Node {
	return Section(H3(g.Text("Build a codec")), A(Class("path-card"), Href("#/learn/"+Path), ui.Span("badge", "+"), B(g.Text(title)),
		Small(g.Text("Build a decoder or an encoder in any language, stage by stage. One command tests it, and shows the step that went wrong."))))
}

// View draws the page, which has no state.
func View(env place.Env) place.View {
	return place.View{Title: title, Main: Article(Class("own-codec"),
		Header(A(Class("quiet"), Href("#/learn"), ui.Icon("previous"), g.Text("All lessons and challenges")),
			H2(g.Text(title)),
			P(g.Text("Build a QPACK decoder or encoder in any language. The command "), Code(g.Text("qpacklab check")),
				g.Text(" tests it against RFC 9204, and shrinks each failure to a few bytes that "+
					"you can step through here."))),
		Div(start(env), protocol()), stages())}
}

func start(env place.Env) g.Node {
	saveVectors := func(data []byte, err error) {
		if err != nil {
			env.Notify("The test vectors could not be fetched. The command qpacklab check vectors prints them too.")
			return
		}
		env.Download("qpack-vectors.json", "application/json", data)
	}
	return Section(Class("panel"), H3(g.Text("Start")),
		P(g.Text("The command talks to an adapter, a small program around your codec. "+
			"This one is in Python, with an empty decoder and encoder to fill in.")),
		Div(Class("tools"),
			ui.Button("button primary", "Download adapter.py",
				func() { env.Download("adapter.py", "text/x-python", []byte(assets.StartingAdapter)) }),
			ui.Button("button", "Download test vectors", func() { env.Fetch(curriculum.VectorsFile, saveVectors) })),
		Pre(g.Text("go install github.com/qpacklab/qpacklab/cmd/qpacklab@latest")),
		Pre(g.Text("qpacklab check decoder --case static --open -- python3 adapter.py")),
		P(Class("hint"), g.Text("The test vectors are the decoder’s cases with their answers, as JSON, "+
			"for use without an adapter. The static table is in "), A(Href("#/reference"), g.Text("Reference")), g.Text(".")))
}

// exchanges has an example of each request.
var exchanges = []struct{ what, request, answer string }{
	{"A connection begins, with the decoder’s settings.",
		`{"op":"start","role":"decoder","max_capacity":256,"max_blocked":1}`, `{}`},
	{"A decoder gets a whole section. This one has to wait.", `{"op":"section","stream":4,"data":"020080"}`, `{}`},
	{
		"It gets any part of the encoder stream, and answers with all that this caused.",
		`{"op":"encoder_stream","data":"3fe10141610131"}`,
		`{"sections":[{"stream":4,"fields":[{"name":"61","value":"31"}]}],"decoder_stream":"84"}`,
	},
	{"A stream is reset.", `{"op":"cancel","stream":8}`, `{"decoder_stream":"48"}`},
	{
		"An encoder gets fields.", `{"op":"encode","stream":4,"fields":[{"name":"61","value":"31","never_index":false}]}`,
		`{"encoder_stream":"3fe10141610131","section":"028010"}`,
	},
	{
		"It gets any part of the decoder stream. An error, in any answer, ends the connection.",
		`{"op":"decoder_stream","data":"00"}`,
		`{"error":"QPACK_DECODER_STREAM_ERROR"}`,
	},
}

func protocol() g.Node {
	var rows g.Group
	for _, e := range exchanges {
		rows = append(rows, Dt(g.Text(e.what)), Dd(Pre(g.Text("→ "+e.request+"\n← "+e.answer))))
	}
	return Section(Class("panel"), H3(g.Text("The protocol")),
		P(g.Text("The adapter reads one JSON request on each line of its standard input, writes one line "+
			"in answer, and flushes it. All bytes are hex, names and values too.")),
		Dl(rows))
}

func stages() g.Node {
	return Section(Class("panel"), H3(g.Text("The stages")),
		P(g.Text("Give a stage’s name to "), Code(g.Text("--case")),
			g.Text(". A codec without a dynamic table is done after the fourth, and is checked with "),
			Code(g.Text("--static-only")), g.Text(".")),
		Ol(g.Map(curriculum.Stages(), func(s curriculum.Stage) g.Node {
			return Li(Div(B(g.Text(s.Title)), Code(g.Text(s.Name))), P(g.Text(s.Task)), Div(g.Map(s.Lessons, lessonLink)))
		})))
}

func lessonLink(name string) g.Node {
	all := lesson.Lessons()
	i := slices.IndexFunc(all, func(l *lesson.Lesson) bool { return l.Name == name })
	return A(Href("#/learn/"+name), Data("lesson", name), g.Text("Lesson "+ui.Number(i+1)+": "+all[i].Title))
}
