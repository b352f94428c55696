package place

import (
	g "maragu.dev/gomponents"
	. "maragu.dev/gomponents/html"
)

// LiveInvitation is the line that says how to get Live, on a site that has no feed.
func LiveInvitation() g.Node {
	return P(Class("live-invitation"), g.Text("To watch your own browser's QPACK as it happens, run "), Code(g.Text("qpacklab live")), g.Text(" on your machine."))
}
