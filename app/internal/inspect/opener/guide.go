package opener

import (
	g "maragu.dev/gomponents"
	. "maragu.dev/gomponents/html"

	"github.com/qpacklab/qpacklab/app/internal/place"
	"github.com/qpacklab/qpacklab/internal/ui"
)

// docs/guide/captures.md has these at greater length.
var recipes = [...]struct{ title, before, commands, after string }{
	{
		"Chrome, Edge or Chromium", "No packet capture is needed: the browser can log its own.",
		"google-chrome --user-data-dir=/tmp/h3 \\\n  --ssl-key-log-file=keys.log \\\n  --log-net-log=netlog.json \\\n  --net-log-capture-mode=Everything",
		"Load the site, reload it, and quit. Drop netlog.json and keys.log here.",
	},
	{
		"Firefox", "Quit Firefox. Start tcpdump or Wireshark first, and then, in another terminal, the browser.",
		"sudo tcpdump -w h3.pcap udp port 443\nSSLKEYLOGFILE=$PWD/keys.log firefox",
		"Load the site, reload it, and stop tcpdump. Drop h3.pcap and keys.log here. For a server on this machine, give tcpdump -i lo and its port. " +
			"With a private CA, set network.http.http3.disable_when_third_party_roots_found to false in about:config.",
	},
	{
		"curl", "With tcpdump running as above, and a curl built with HTTP/3:",
		"SSLKEYLOGFILE=keys.log curl \\\n  --http3-only https://example.com/",
		"curl allows no dynamic table, so its responses show static references and literals.",
	},
}

func (p *Panel) guide() g.Node {
	var steps g.Group
	for _, r := range recipes {
		steps = append(steps, Section(
			Div(Class("heading"), H3(g.Text(r.title)), ui.Button("quiet", "Copy", func() {
				p.env.Copy(r.commands)
				p.env.Notify("Copied.")
			}, ui.Named("Copy the commands for "+r.title))),
			P(g.Text(r.before)), Pre(Class("code-block"), g.Text(r.commands)), P(Class("hint"), g.Text(r.after))))
	}
	return ui.Modal("Capture your own traffic", func() { p.guideOpen = false }, Div(Class("stack traffic-guide"),
		P(g.Text("QPACK travels inside encrypted QUIC. Reading it takes the packets, from the start of the connection, and the key log that the client writes meanwhile.")),
		place.LiveInvitation(), steps,
		P(Class("note post-base"), g.Text("A key log opens every connection in it, with its cookies and passwords. Delete it when you are done. "+keysPromise))))
}
