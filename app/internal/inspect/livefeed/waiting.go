package livefeed

import (
	g "maragu.dev/gomponents"
	. "maragu.dev/gomponents/html"

	"github.com/qpacklab/qpacklab/app/internal/place"
)

// WaitingView stands in for the views until there is a connection.
func (w *Watcher) WaitingView() g.Node {
	panel := func(title string, content ...g.Node) g.Node {
		return Section(Class("panel live-waiting"), H2(g.Text(title)), g.Group(content))
	}
	switch s := w.state; {
	case w.Token == "":
		return panel("Live", place.LiveInvitation())
	case w.problem != nil && s.Revision == 0:
		return panel("Not connected", P(g.Text(w.trouble())), place.LiveInvitation(), w.retryButton("button"))
	case w.problem != nil:
		return panel("No client connected", place.LiveInvitation())
	case s.Revision == 0:
		return panel("Connecting…")
	case s.Browser != "":
		return panel("Waiting for a request", P(g.Text("Click around in the shop, and its requests appear here.")), w.shopButton("button primary", "Open the shop", ""))
	}
	return panel("Waiting for a request", P(g.Text("Point an HTTP/3 client at the shop. The terminal has commands for others.")),
		Code(Class("code-block"), g.Text("qpacklab fetch --insecure --repeat 3 "+w.state.Shop)))
}
