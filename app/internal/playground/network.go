package playground

import (
	"time"

	g "maragu.dev/gomponents"
	. "maragu.dev/gomponents/html"

	"github.com/qpacklab/qpacklab/app/internal/playground/driver"
	"github.com/qpacklab/qpacklab/internal/explain"
	"github.com/qpacklab/qpacklab/internal/simulate/scenario"
	"github.com/qpacklab/qpacklab/internal/ui"
)

// The ends of the network's sliders. The text can go further.
const (
	longestLatency = 200 // ms
	longestJitter  = 100 // ms
	heaviestLoss   = 50  // percent
	longestBurst   = 200 // ms
	firstCredit    = 48  // bytes: about one request of the shop
)

func networkForm(d *driver.Driver) g.Node {
	n := d.Config().Network
	set := func(change func(*scenario.Network)) {
		d.Change(driver.Click, func(s *scenario.Scenario) { change(&s.Network) })
	}
	drag := func(name string, value, least, most uint64, reading string, change func(*scenario.Network, uint64)) g.Node {
		return slider{name: name, reading: reading, value: value, least: least, most: most, done: d.EndGesture, set: func(v uint64) {
			d.Change(driver.Gesture(name), func(s *scenario.Scenario) { change(&s.Network, v) })
		}}.view()
	}
	box := func(name string, value, least uint64, change func(*scenario.Network, uint64)) g.Node {
		return ui.NumberBox(name, value, func(v *uint64) {
			if v != nil && *v < 1<<62 {
				set(func(n *scenario.Network) { change(n, max(*v, least)) })
			}
		})
	}
	stop, bandwidth := bandwidthStop(n.Bandwidth)
	return g.Group{
		drag("Latency", uint64(n.Latency.Milliseconds()), 1, longestLatency, explain.Time(n.Latency),
			func(n *scenario.Network, v uint64) { n.Latency = time.Duration(v) * time.Millisecond }),
		drag("Jitter", uint64(n.Jitter.Milliseconds()), 0, longestJitter, explain.Time(n.Jitter),
			func(n *scenario.Network, v uint64) { n.Jitter = time.Duration(v) * time.Millisecond }),
		drag("Loss", n.Loss/10, 0, heaviestLoss, scenario.Percent(n.Loss), func(n *scenario.Network, v uint64) { n.Loss = 10 * v }),
		Div(ui.Key("seed"), Class("option"), Span(g.Text("Seed")), box("Seed", n.Seed, 0, func(n *scenario.Network, v uint64) { n.Seed = v }),
			ui.Button("button small", "Next seed", func() { set(func(n *scenario.Network) { n.Seed = (n.Seed + 1) % (1 << 62) }) })),
		checkbox("Send in packets", n.PacketSize > 0, func(on bool) {
			set(func(n *scenario.Network) {
				if n.Packets = (scenario.Packets{}); on {
					n.PacketSize = scenario.UsualPacketSize
				}
			})
		}, g.If(n.PacketSize > 0, box("Bytes in a packet", n.PacketSize, scenario.MinPacketSize,
			func(n *scenario.Network, v uint64) { n.PacketSize = min(v, scenario.MaxPacketSize) }))),
		g.If(n.PacketSize > 0, g.Group{
			drag("Bandwidth", stop, 0, uint64(len(bandwidths)-1), bandwidth,
				func(n *scenario.Network, v uint64) { n.Bandwidth = bandwidths[min(v, uint64(len(bandwidths)-1))] }),
			drag("Bursts", uint64(n.Burst.Milliseconds()), 0, longestBurst, explain.Time(n.Burst),
				func(n *scenario.Network, v uint64) { n.Burst = time.Duration(v) * time.Millisecond }),
		}),
		checkbox("Limit flow-control credit", n.Credit > 0, func(on bool) {
			set(func(n *scenario.Network) {
				if n.Credit = 0; on {
					n.Credit = firstCredit
				}
			})
		}, g.If(n.Credit > 0, box("Credit in bytes", n.Credit, 1, func(n *scenario.Network, v uint64) { n.Credit = v }))),
		g.If(n.Credit > 0, checkbox("The encoder ignores it, and may deadlock", n.CreditIgnored, func(on bool) {
			set(func(n *scenario.Network) { n.CreditIgnored = on })
		})),
	}
}

// bandwidths are the stops of the bandwidth slider, in kbit/s. The last is no limit.
var bandwidths = [...]uint64{10, 20, 50, 100, 200, 500, 1000, 10_000, 0}

// bandwidthStop returns the first stop that is as fast as a bandwidth, and what the slider says.
func bandwidthStop(bandwidth uint64) (stop uint64, reading string) {
	last := uint64(len(bandwidths) - 1)
	if bandwidth == 0 {
		return last, "no limit"
	}
	for stop < last-1 && bandwidths[stop] < bandwidth {
		stop++
	}
	return stop, ui.Number(bandwidth) + " kbit/s"
}
