package comparepage

import (
	g "maragu.dev/gomponents"
	. "maragu.dev/gomponents/html"

	"github.com/qpacklab/qpacklab/internal/explain"
	"github.com/qpacklab/qpacklab/internal/simulate/scenario"
	"github.com/qpacklab/qpacklab/internal/ui"
)

// bandwidths are the stops of the bandwidth slider, in kbit/s. The last is no limit.
var bandwidths = [...]uint64{50, 100, 200, 500, 1000, 2000, 5000, 10_000, 20_000, 50_000, 100_000, 0}

func (c *comparer) network() g.Node {
	p := parametersOf(&c.setup)
	knob := func(title string, k parameter, says, step string) g.Node {
		return slider(title, says, k.get(), k.least, k.most, func(text string) {
			_ = k.set(text) // A slider stays within its range.
			c.restart()
		}, Step(step))
	}
	timed := func(title string, k parameter) g.Node { return knob(title, k, ui.Number(k.get())+" ms", "1") }
	bursts := "none"
	if c.setup.Burst > 0 {
		bursts = explain.Time(c.setup.Burst) + " long"
	}
	packets := c.setup.PacketSize > 0
	return Section(ui.Key("network"), Class("stack knobs"), ui.Named("Network"),
		H2(g.Text("Network")), timed("One-way latency", p.latency), g.If(c.Times == nil, timed("Time between lists", p.gap)),
		H2(g.Text("Random loss and bandwidth")),
		g.If(c.page == strategiesPage, P(Class("hint"), g.Text("For the runs below the first picture."))),
		Label(Class("hint"), Input(Type("checkbox"), ui.Named("Packets"), g.If(packets, Checked()), ui.OnChange(func(on string) { c.usePackets(on != "") })),
			g.Text(" Send in packets")),
		knob("Loss", p.loss, scenario.Percent(c.setup.Loss), "5"),
		g.If(packets, g.Group{knob("Bursts of loss", p.burst, bursts, "5"), c.bandwidthKnob()}),
		timed("Jitter", p.jitter),
		Div(ui.Key("seed"), Class("tools"), Label(Class("hint"), g.Text("Seed "), ui.NumberBox("Seed", c.setup.Seed, c.useSeed)),
			ui.Button("quiet", "Next seed", func() { c.useSeed(new(c.setup.Seed + 1)) }), P(Class("hint"), g.Text("It picks which packets are lost."))))
}

func (c *comparer) usePackets(on bool) {
	if c.setup.Packets = (scenario.Packets{}); on {
		c.setup.Packets = defaultSetup.Packets
	}
	c.restart()
}

func (c *comparer) bandwidthKnob() g.Node {
	const last = uint64(len(bandwidths) - 1)
	stop, says := last, "no limit"
	if now := c.setup.Bandwidth; now > 0 {
		for stop = 0; stop < last-1 && bandwidths[stop] < now; {
			stop++
		}
		if says = ui.Number(now) + " kbit/s"; now%1000 == 0 {
			says = ui.Number(now/1000) + " Mbit/s"
		}
	}
	return slider("Bandwidth", says, stop, 0, last, func(text string) {
		_ = parameter{most: last, count: &stop}.set(text) // A slider stays within its range.
		c.setup.Bandwidth = bandwidths[stop]
		c.restart()
	})
}

func slider(title, says string, value, least, most uint64, set func(string), more ...g.Node) g.Node {
	return Label(ui.Key(title), Class("knob"), Span(g.Text(title)), B(Class("clipped"), g.Text(says)),
		Input(Type("range"), ui.Named(title), Aria("valuetext", says), Min(ui.Number(least)), Max(ui.Number(most)), g.Group(more), Value(ui.Number(value)), ui.OnInput(set)))
}

// chunksNote warns of the network that links from the first release name.
func (c *comparer) chunksNote() g.Node {
	return g.If(c.setup.PacketSize == 0, P(ui.Key("chunks"), Class("note static"),
		g.Text("On this network inserts cross apart from their sections, so QPACK has more to lose than HPACK, and bytes take no time. "),
		ui.Button("inline", "Use a network of packets", func() { c.usePackets(true) })))
}

func (c *comparer) method() g.Node {
	carriage := "Each section crosses whole, and meets the same loss and delay under every contender. "
	if c.setup.PacketSize > 0 {
		carriage = "What is written at one time shares packets of " + explain.Grouped(c.setup.PacketSize) + " bytes, which queue for the bandwidth. " +
			"Whether a packet is lost depends on the seed and on when it leaves, never on what it holds, so every contender meets the same loss process. "
	}
	return P(ui.Key("method"), Class("hint"), B(g.Text("What is modelled. ")), g.Text(carriage+"What is lost is sent again a round trip later. "+
		"HPACK is golang.org/x/net's, with the same capacity, and its sections must be read in the order written. "+
		"There are no bodies and no congestion control."))
}
