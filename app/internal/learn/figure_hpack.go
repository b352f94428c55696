package learn

import (
	"slices"
	"strings"
	"time"

	g "maragu.dev/gomponents"
	. "maragu.dev/gomponents/html"

	"github.com/qpacklab/qpacklab/app/internal/stage"
	"github.com/qpacklab/qpacklab/internal/explain"
	"github.com/qpacklab/qpacklab/internal/simulate"
	"github.com/qpacklab/qpacklab/internal/simulate/lesson"
	"github.com/qpacklab/qpacklab/internal/ui"
	"github.com/qpacklab/qpacklab/qpack"
)

// showHPACK gives the scene's requests to a real HPACK decoder, and puts that on the stage. With the option
// "in-order", a request that overtakes another waits unread.
func showHPACK(scene *stage.Scene, s *lesson.Step) {
	meant, encoderTable := s.Scene.ReadHPACK(s.At, true)
	read, decoderTable := s.Scene.ReadHPACK(s.At, false)
	inOrder, overtaking := slices.Contains(s.FigureOptions, "in-order"), false
	scene.Wire.Lanes = nil
	for i, r := range s.Scene.Requests() {
		if meant[i] == "" {
			continue
		}
		lane := stage.NewLane(r.Chunk.Lane)
		packet := &stage.Packet{Key: "block", Label: "Spelled out, " + explain.Count(len(r.HPACK), "byte"), At: 1}
		if len(r.HPACK) == 1 {
			packet.Label = ui.When(s.Shows("labels"), "“"+[...]string{"The newest", "The older"}[r.HPACK[0]&1]+"”, ") + "1 byte"
		}
		switch {
		case read[i] == "" && wasLost(r.Chunk):
			packet.At, packet.Stopped, lane.Tone, lane.Status = 0.2, true, "blocked", "lost"
		case read[i] == "":
			packet.At = 0.55
		case inOrder && overtaking:
			lane.Gate, lane.Tone, lane.Status = stage.ClosedGate, "blocked", "waits its turn"
		case read[i] != meant[i]:
			lane.Tone, lane.Status = "fault", "× "+read[i]
		case s.Shows("labels"):
			lane.Tone, lane.Status = "acknowledged", "✓ "+read[i]
		}
		overtaking, packet.Tone = overtaking || read[i] == "", lane.Tone
		lane.Packets = []*stage.Packet{packet}
		scene.Wire.Lanes = append(scene.Wire.Lanes, lane)
	}
	var encoder, decoder []qpack.Field
	for fields, table := range map[*[]qpack.Field][]string{&encoder: encoderTable, &decoder: decoderTable} {
		for _, entry := range slices.Backward(table) {
			name, value, _ := strings.Cut(entry, ": ")
			*fields = append(*fields, qpack.Field{Name: name, Value: value})
		}
	}
	scene.Show(encoder, decoder)
	scene.Caption = stage.StepCaption{Explanation: explain.Explanation{
		Title: "HPACK, with requests read as they arrive", Sentences: []string{"Each request changes the table as it is read."},
	}}
	if inOrder {
		scene.Caption.Title = "HPACK, with requests read in the order of sending"
	}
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
