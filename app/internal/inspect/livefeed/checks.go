package livefeed

import (
	g "maragu.dev/gomponents"
	. "maragu.dev/gomponents/html"

	"github.com/qpacklab/qpacklab/internal/read/feed"
	"github.com/qpacklab/qpacklab/internal/ui"
)

var outcomeTones = map[feed.Outcome]string{feed.Acknowledged: "acknowledged", feed.Failed: "fault", feed.NotRun: "static"}

// checksButton sums up the checks of the chosen connection.
func (w *Watcher) checksButton() g.Node {
	counts, all := map[feed.Outcome]int{}, 0
	if i := w.state.Find(w.chosen); i >= 0 {
		for _, c := range w.state.Statuses[i].Checks {
			counts[c.Outcome]++
			all++
		}
	}
	var summary g.Node
	if failed := counts[feed.Failed]; failed > 0 {
		summary = B(Class("fault"), g.Text(" "+ui.Number(failed)+" failed"))
	} else if passed := counts[feed.Acknowledged]; all > 0 {
		summary = B(Class(ui.When(passed == all, "acknowledged")), g.Text(" "+ui.Number(passed)+" of "+ui.Number(all)))
	}
	return Button(ui.Key("checks"), Type("button"), Class("button"), ui.OnClick(func() { w.checksOpen = true }), g.Text("Checks"), summary)
}

func (w *Watcher) checksDialog() g.Node {
	var chosen g.Node
	var others g.Group // newest first
	for _, status := range w.state.Statuses {
		heading := H3(g.Text("Connection " + title(status)))
		results := Section(heading, g.If(len(status.Checks) == 0, P(Class("hint"), g.Text("No check has run on it."))), Ul(g.Map(status.Checks, func(c feed.Check) g.Node {
			watch := func() {
				w.checksOpen, w.chosen = false, status.Number
				w.deliver()
				w.viewer.WatchChunk(c.Chunk)
			}
			return Li(B(g.Text(c.Title+" ")), Span(Class(outcomeTones[c.Outcome]), g.Text(c.Result())),
				g.If(c.Outcome != feed.NotRun, ui.Button("button small", "Watch", watch, ui.Named("Watch: "+c.Title))))
		})))
		if status.Number == w.chosen {
			chosen = results
		} else if len(status.Checks) > 0 {
			others = g.Group{results, others}
		}
	}
	return ui.Modal("Checks", func() { w.checksOpen = false }, Div(Class("stack live-checks"),
		P(g.Text("The check page sends QPACK that is legal but rare, and reports what the client made of it. Point any client at "),
			Code(g.Text(w.state.Shop+"check")), g.Text(".")),
		chosen, others, Div(w.shopButton("button primary", "Check this browser", "check"))))
}
