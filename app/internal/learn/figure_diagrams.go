package learn

import (
	g "maragu.dev/gomponents"
	. "maragu.dev/gomponents/html"

	"github.com/qpacklab/qpacklab/app/internal/stage"
	"github.com/qpacklab/qpacklab/internal/explain"
	"github.com/qpacklab/qpacklab/internal/simulate/lesson"
	"github.com/qpacklab/qpacklab/internal/simulate/scenario"
	"github.com/qpacklab/qpacklab/internal/ui"
	"github.com/qpacklab/qpacklab/qpack"
)

// A diagram is a row of boxes and of arrows between them.

func box(class, title, text string) g.Node {
	return Div(Class("diagram-box "+class), B(g.Text(title)), Span(g.Text(text)))
}

func arrow(class, text string) g.Node { return Div(Class("diagram-arrow "+class), Span(g.Text(text))) }

// pairsFigure shows the two pairs of tables that a connection has.
func pairsFigure(s *lesson.Step) g.Node {
	state := "empty, capacity " + ui.Number(s.Now().Encoder.Capacity)
	return Div(Class("pairs"), H3(g.Text("The client")), Span(), H3(g.Text("The server")),
		box("relative", "Encoder's table", state), arrow("relative", "requests"), box("relative", "Decoder's table", state),
		box("aside", "Decoder's table", state), arrow("aside leftward", "responses"), box("aside", "Encoder's table", state))
}

// proxyDiagram shows who shares the connection that Eve watches.
func proxyDiagram() g.Node {
	return Div(Class("diagram"), Div(Class("diagram-column"), box("", "Ana", ""), box("relative", "Eve", "")), arrow("", ""),
		box("", "Proxy", "the encoder"), arrow("relative wide", "Eve sees only lengths"), box("", "Server", "the decoder"))
}

// deadlockDiagram shows the three things that wait for one another.
func deadlockDiagram(s *lesson.Step) g.Node {
	free, wanted := s.Credit()
	return Div(ui.Key("deadlock"), Class("diagram deadlock blocked"),
		box("blocked", "The section", "is blocked"), arrow("blocked", "waits for"),
		box("blocked", "The insert", "lacks "+explain.Count(wanted-free, "byte")), arrow("blocked", "waits for"),
		box("blocked", "The credit", explain.Count(s.Scene.Scenario.Credit-free, "byte")+" unread"),
		Div(Class("diagram-loop"), Span(g.Text("waits for"))))
}

// settingsLane draws the decoder's SETTINGS. A 0-RTT client begins before it has them.
func settingsLane(s *lesson.Step) *stage.Lane {
	packet := &stage.Packet{Key: "settings", Label: "maximum " + ui.Number(s.Scene.Scenario.MaxCapacity), At: 1}
	lane := &stage.Lane{Lane: scenario.Lane{Channel: qpack.DecoderStream}, Title: "← SETTINGS", Term: "settings", Packets: []*stage.Packet{packet}}
	if s.Scene.Scenario.Remembered.MaxCapacity > 0 && s.Moment.Time == 0 {
		lane.Status, packet.At = "not heard yet", 0
	}
	return lane
}
