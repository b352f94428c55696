package learn

import (
	"slices"
	"time"

	g "maragu.dev/gomponents"
	. "maragu.dev/gomponents/html"

	"github.com/qpacklab/qpacklab/app/internal/stage"
	"github.com/qpacklab/qpacklab/internal/explain"
	"github.com/qpacklab/qpacklab/internal/simulate"
	"github.com/qpacklab/qpacklab/internal/simulate/lesson"
	"github.com/qpacklab/qpacklab/internal/ui"
)

// hpackFigure gives the scene's requests to a real HPACK decoder. With the option
// "in-order", a request that overtakes another waits unread.
func hpackFigure(s *lesson.Step) (title string, content g.Node) {
	meant, encoderTable := s.Scene.ReadHPACK(s.At, true)
	read, decoderTable := s.Scene.ReadHPACK(s.At, false)
	inOrder, overtaking := slices.Contains(s.FigureOptions, "in-order"), false
	var lanes g.Group
	for i, r := range s.Scene.Requests() {
		at, class, caption := 1.0, "acknowledged", "read as "+read[i]
		switch {
		case meant[i] == "":
			continue
		case read[i] == "" && wasLost(r.Chunk):
			at, class, caption = 0.2, "lost hindered", "lost"
		case read[i] == "":
			at, class, caption = 0.55, "", "on its way"
		case inOrder && overtaking:
			class, caption = "waiting blocked", "waits its turn"
		case read[i] != meant[i]:
			class, caption = "fault", "× "+caption
		case !s.Shows("labels"):
			caption = "arrived"
		}
		overtaking = overtaking || read[i] == ""
		label := "spelled out, "
		if len(r.HPACK) == 1 {
			label = ui.When(s.Shows("labels"), "“"+[...]string{"the newest", "the older"}[r.HPACK[0]&1]+"”, ")
		}
		lanes = append(lanes, stage.Lane(ui.Number(i), class, g.Text(ui.Number(i+1)+". "+meant[i]), g.Text(caption),
			Span(ui.Key("gate"), ui.Classes("gate", ui.When(class == "waiting blocked", "used"))),
			Span(stage.Pill("block", "current", at), g.Text(label+explain.Count(len(r.HPACK), "byte")))))
	}
	table := func(title string, entries []string) g.Node {
		rows := g.Group{H3(g.Text(title))}
		for i, entry := range entries {
			age := Small(g.Text([...]string{"newest", "older"}[min(i, 1)]))
			rows = append(rows, P(ui.Key(entry), g.If(s.Shows("labels"), age), Code(g.Text(entry))))
		}
		return Div(Class("hpack-table"), rows)
	}
	title = "HPACK, with requests read as they arrive"
	if inOrder {
		title = "HPACK, with requests read in the order of sending"
	}
	return title, Div(table("Encoder's table", encoderTable), Div(lanes), table("Decoder's table", decoderTable))
}

func wasLost(c *simulate.Chunk) bool {
	return slices.ContainsFunc(c.Path, func(w simulate.Waypoint) bool { return w.Motion == simulate.Lost })
}

// waitingFigure is a timeline of the requests from the first that is overtaken.
func waitingFigure(s *lesson.Step) g.Node {
	requests := s.Scene.Requests()
	first := max(slices.IndexFunc(requests, func(r lesson.Request) bool { return r.InOrder > r.Chunk.Arrived })-1, 0)
	start, end := requests[first].Chunk.Written, requests[len(requests)-1].InOrder
	span := func(class, text string, from, to time.Duration) g.Node {
		share := func(d time.Duration) string { return ui.Decimal(100*float64(d)/float64(end-start)) + "%" }
		return g.If(to > from, Span(Class(class), Style("left:"+share(from-start)+";width:"+share(to-from)), g.Text(text)))
	}
	var rows [2]g.Group
	for i, r := range requests[first:] {
		journey := "travels"
		if i == 0 {
			journey = "is lost, and sent again"
		}
		for scheme, read := range [...]time.Duration{r.InOrder, r.Chunk.Read} {
			rows[scheme] = append(rows[scheme], Span(g.Text("Request "+ui.Number(first+i+1))), Div(Class("timeline"),
				span("", journey, r.Chunk.Written, r.Chunk.Arrived), span("blocked", "waits "+explain.Time(read-r.Chunk.Arrived), r.Chunk.Arrived, read)))
		}
	}
	return Div(H3(g.Text("HPACK, kept in order")), rows[0], H3(g.Text("QPACK")), rows[1])
}
