package comparepage

import (
	"cmp"
	"errors"
	"slices"
	"strconv"
	"time"

	"github.com/qpacklab/qpacklab/app/internal/experiment"
	"github.com/qpacklab/qpacklab/app/internal/link"
	"github.com/qpacklab/qpacklab/internal/explain"
	"github.com/qpacklab/qpacklab/internal/simulate/comparison"
	"github.com/qpacklab/qpacklab/internal/simulate/scenario"
	"github.com/qpacklab/qpacklab/internal/ui"
	"github.com/qpacklab/qpacklab/qpack"
)

// The pages, by their paths.
const (
	strategiesPage = "strategies"
	capacityPage   = "capacity"
	settingsPage   = "settings"
	dialectsPage   = "dialects"
)

// A parameter is one number of the setup. A link gives it in the same units.
type parameter struct {
	name        string
	least, most uint64
	count       *uint64
	time        *time.Duration // in milliseconds, if count is nil
}

// parameters are all the numbers of a setup.
type parameters struct {
	loss, latency, jitter, gap, seed, maxCapacity, maxBlocked parameter
	packets, bandwidth, burst                                 parameter
}

func parametersOf(t *comparison.Trial) parameters {
	const unbounded = 1<<62 - 1
	return parameters{
		loss:        parameter{"loss", 0, 300, &t.Loss, nil},
		latency:     parameter{"latency", 1, uint64(experiment.MaxLatency.Milliseconds()), nil, &t.Latency},
		jitter:      parameter{"jitter", 0, 100, nil, &t.Jitter},
		gap:         parameter{"gap", 0, 200, nil, &t.Gap},
		seed:        parameter{"seed", 0, unbounded, &t.Seed, nil},
		maxCapacity: parameter{"max-capacity", 0, unbounded, &t.MaxCapacity, nil},
		maxBlocked:  parameter{"max-blocked", 0, unbounded, &t.MaxBlocked, nil},
		packets:     parameter{"packets", scenario.MinPacketSize, scenario.MaxPacketSize, &t.PacketSize, nil},
		bandwidth:   parameter{"bandwidth", scenario.MinBandwidth, 1_000_000_000, &t.Bandwidth, nil},
		burst:       parameter{"burst", 0, 200, nil, &t.Burst},
	}
}

// always lists those that every link gives, and ofPackets those that it leaves out if they are zero.
func (p parameters) always() []parameter {
	return []parameter{p.loss, p.latency, p.jitter, p.gap, p.seed, p.maxCapacity, p.maxBlocked}
}

func (p parameters) ofPackets() []parameter { return []parameter{p.packets, p.bandwidth, p.burst} }

// setupOf reads the numbers of a route. One that names no packets has the first release's network, and its
// default seed. Inspect's replays name only a latency, and get packets with no loss and no limit of bandwidth.
func setupOf(route link.Route) (setup comparison.Trial, err error) {
	const firstReleaseSeed = 9
	setup = defaultSetup
	p := parametersOf(&setup)
	given := p.always()
	switch {
	case route.Params[p.packets.name] != "":
		setup.Bandwidth, given = 0, append(given, p.ofPackets()...)
	case route.Params[experiment.ReplayParameter] == "" || route.Params[p.seed.name] != "":
		setup.Packets, setup.Seed = scenario.Packets{}, firstReleaseSeed
	default:
		setup.Loss, setup.Bandwidth = 0, 0
	}
	for _, k := range given {
		if text, found := route.Params[k.name]; found {
			err = cmp.Or(err, k.set(text))
		}
	}
	return setup, err
}

func (k parameter) get() uint64 {
	if k.count != nil {
		return *k.count
	}
	return uint64(k.time.Milliseconds())
}

func (k parameter) set(text string) error {
	n, err := strconv.ParseUint(text, 10, 64)
	switch {
	case err != nil || n < k.least || n > k.most:
		return errors.New("the " + k.name + " must be a whole number from " + ui.Number(k.least) + " to " + ui.Number(k.most))
	case k.count != nil:
		*k.count = n
	default:
		*k.time = time.Duration(n) * time.Millisecond
	}
	return nil
}

func (c *comparer) Route() link.Route {
	if c.page == dialectsPage {
		return link.Route{Path: c.page, Text: c.pair.text, Params: map[string]string{"left": c.pair.dialects[0].String(), "right": c.pair.dialects[1].String()}}
	}
	route := link.Route{Path: c.page, Text: c.text, Params: map[string]string{"dialect": c.setup.Dialect.String()}}
	p := parametersOf(&c.setup)
	for _, k := range append(p.always(), slices.DeleteFunc(p.ofPackets(), func(k parameter) bool { return k.get() == 0 })...) {
		route.Params[k.name] = ui.Number(k.get())
	}
	if c.page == strategiesPage && c.seeksTypical() {
		delete(route.Params, p.seed.name)
	}
	if c.page == strategiesPage {
		if d := c.dropped(); d != nil {
			route.Params[dropParameter] = ui.Number(d.Lost + 1)
		} else if chosen := c.dropping.chosen; chosen != nil { // A replay is still being read.
			route.Params[dropParameter] = ui.Number(*chosen)
		}
	}
	if c.page == capacityPage {
		route.Params["strategy"] = c.strategy.String()
	}
	if c.times != "" {
		route.Params[experiment.ReplayParameter] = c.times
	}
	if c.builtIn != "" {
		route.Params["lists"], route.Text = c.builtIn, ""
	}
	if c.responses {
		route.Params["direction"] = "responses"
	}
	return route
}

// Open keeps the inputs if the route names only a page, as the links between pages do.
func (c *comparer) Open(route link.Route) (err error) {
	c.page, c.cancelled, c.atSeeds = cmp.Or(route.Path, strategiesPage), false, false
	if !slices.Contains([]string{strategiesPage, capacityPage, settingsPage, dialectsPage}, c.page) {
		c.page, err = strategiesPage, errors.New("there is no comparison called “"+explain.Clip(route.Path, 40)+"”")
	}
	dialect := func(name string, fallback qpack.Dialect) qpack.Dialect {
		d, unknown := qpack.ParseDialect(cmp.Or(route.Params[name], fallback.String()))
		err = cmp.Or(err, unknown)
		return d
	}
	switch {
	case len(route.Params) == 0 && route.Text == "":
	case c.page == dialectsPage:
		c.pair.use(example{text: route.Text, dialects: [2]qpack.Dialect{dialect("left", qpack.RFC9204), dialect("right", qpack.Draft03)}})
	default:
		setup, invalid := setupOf(route)
		setup.Dialect = dialect("dialect", qpack.RFC9204)
		if err = cmp.Or(err, invalid); c.page == capacityPage {
			c.strategy, invalid = qpack.ParseStrategy(cmp.Or(route.Params["strategy"], qpack.StrategyDefault.String()))
			err = cmp.Or(err, invalid)
		}
		next := source{text: route.Text, times: route.Params[experiment.ReplayParameter], responses: route.Params["direction"] == "responses"}
		if name := route.Params["lists"]; name != "" || route.Text == "" {
			i := slices.IndexFunc(builtIns[:], func(b builtIn) bool { return b.name == name || name == "" })
			if i < 0 {
				i, err = 0, errors.New("there are no lists called “"+explain.Clip(name, 40)+"”")
			}
			next.text, next.builtIn, next.times = builtIns[i].text(), builtIns[i].name, ""
		}
		if packet := route.Params[dropParameter]; c.page == strategiesPage {
			err, c.atSeeds = cmp.Or(err, c.dropping.open(packet)), packet == ""
		}
		wasNamed := c.seedNamed
		c.seedNamed = route.Params["seed"] != ""
		// Coming back from a run on the stage must not start a sweep again.
		if next.text != c.text || next.times != c.times || next.responses != c.responses {
			c.setup, c.source = setup, next
			c.reread()
		} else if setup != c.setup || wasNamed != c.seedNamed {
			c.setup = setup
			c.restart()
		}
	}
	if c.runs[comparison.HPACK] == nil {
		c.runBatch()
	} else {
		c.turnToTypical()
	}
	return err
}
