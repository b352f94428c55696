package comparepage

import (
	"slices"
	"strings"
	"time"

	g "maragu.dev/gomponents"
	. "maragu.dev/gomponents/html"

	"github.com/qpacklab/qpacklab/internal/explain"
	"github.com/qpacklab/qpacklab/internal/simulate/comparison"
	"github.com/qpacklab/qpacklab/internal/simulate/whatif"
	"github.com/qpacklab/qpacklab/internal/ui"
	"github.com/qpacklab/qpacklab/qpack"
)

// products are what real decoders advertise. docs/reference/compare.md gives the sources.
var products = [...]struct {
	names string
	qpack.Settings
}{
	{"quic-go", qpack.Settings{}},
	{"LiteSpeed, ngtcp2", qpack.Settings{MaxCapacity: 4096, MaxBlocked: 100}},
	{"nginx", qpack.Settings{MaxCapacity: 4096, MaxBlocked: 128}},
	{"Firefox", qpack.Settings{MaxCapacity: 65536, MaxBlocked: 20}},
	{"Chromium", qpack.Settings{MaxCapacity: 65536, MaxBlocked: 100}},
}

// An axis is one setting, and the values that a sweep gives it.
type axis struct {
	title  string
	of     func(*qpack.Settings) *uint64
	values []uint64
}

var axes = [...]axis{
	{"maximum capacity", func(s *qpack.Settings) *uint64 { return &s.MaxCapacity }, []uint64{0, 128, 256, 512, 1024, 2048, 4096, 16384, 65536}},
	{"blocked limit", func(s *qpack.Settings) *uint64 { return &s.MaxBlocked }, []uint64{0, 1, 2, 4, 8, 20, 50, 100, 128}},
}

// stops returns the settings along an axis, with those of the setup among them.
func (a axis) stops(own qpack.Settings) (stops []qpack.Settings) {
	values := a.values
	if i, found := slices.BinarySearch(values, *a.of(&own)); !found {
		values = slices.Concat(values[:i], []uint64{*a.of(&own)}, values[i:])
	}
	for _, *a.of(&own) = range values {
		stops = append(stops, own)
	}
	return stops
}

// sweptSettings lists all the settings that the page shows.
func (c *comparer) sweptSettings() []qpack.Settings {
	all := append(axes[0].stops(c.setup.Settings), axes[1].stops(c.setup.Settings)...)
	for _, p := range products {
		all = append(all, p.Settings)
	}
	return all
}

// sweptSeeds are those that a point is the mean of: the summary's first, or just the setup's.
func (c *comparer) sweptSeeds() []uint64 {
	if n := whatif.SeedsOfPoint(c.setup.Network, c.size); n > 1 {
		return c.seeds()[:n]
	}
	return []uint64{c.setup.Seed}
}

// mean returns a trial's mean bytes and waiting over the swept seeds, or nil until all have been run.
func (c *comparer) mean(t comparison.Trial) *comparison.Figures {
	seeds := c.sweptSeeds()
	t.Seed = seeds[0]
	if c.means[t] == nil {
		var sum comparison.Figures
		for _, seed := range seeds {
			run := c.figures[withSeed(t, seed)]
			if run == nil {
				return nil
			}
			sum.Sent, sum.Waiting = sum.Sent+run.Sent, sum.Waiting+run.Waiting
		}
		n := uint64(len(seeds))
		c.means[t] = &comparison.Figures{Sent: (sum.Sent + n/2) / n, Waiting: (sum.Waiting / time.Duration(n)).Round(time.Millisecond)}
	}
	return c.means[t]
}

// A measure is what a chart shows of a run.
type measure struct {
	title string
	of    func(*comparison.Figures) uint64
}

var measures = [...]measure{
	{"Bytes sent", func(r *comparison.Figures) uint64 { return r.Sent }},
	{"Time spent waiting, in ms over all lists", func(r *comparison.Figures) uint64 { return uint64(r.Waiting.Milliseconds()) }},
}

func (c *comparer) sweeps() g.Node {
	var legend, panels g.Group
	for i := range comparison.Contenders {
		legend = append(legend, ui.Button("button small", "", func() { c.featured = i }, ui.Pressed(i == c.featured), Title(habits[i].long),
			nameOf(i)))
	}
	for i, a := range axes {
		other, stops := axes[1-i], a.stops(c.setup.Settings)
		panels = append(panels, Section(Class("panel stack"), ui.Named("By "+a.title),
			Div(Class("heading"), H3(g.Text("By "+a.title)), ui.Span("figures", other.title+" "+ui.Number(*other.of(&c.setup.Settings)))),
			c.chart(measures[0], stops), c.chart(measures[1], stops), c.ticks(a, stops)))
	}
	runs, opens := "one run", "it"
	if n := len(c.sweptSeeds()); n > 1 {
		runs, opens = "the mean of "+ui.Number(n)+" seeds' runs", "its run in seed "+ui.Number(c.setup.Seed)
	}
	return g.Group{
		P(ui.Key("lead"), Class("lead"), g.Text("Each point is "+runs+" of the same "+ui.Number(len(c.Lists))+" lists over the same network. "+
			"Click one to open "+opens+" on the stage. The shaded column is your setting.")),
		Div(ui.Key("legend"), Class("tools"), Role("group"), ui.Named("Contender to label"), ui.Span("hint", "Label"), legend),
		Div(ui.Key("charts"), Class("halves"), panels),
		c.productTable(),
	}
}

// across is where a stop lies in a chart. Stops are evenly spaced, whatever their values.
func across(stop int, stops []qpack.Settings) string {
	return ui.Percent((float64(stop) + 0.5) / float64(len(stops)))
}

// chart draws lines in SVG, and over them a button for each point. Only the
// featured contender's points can be reached with Tab.
func (c *comparer) chart(m measure, stops []qpack.Settings) g.Node {
	var top uint64
	for _, settings := range c.sweptSettings() {
		for i := range comparison.Contenders {
			if run := c.mean(withSettings(c.trial(i), settings)); run != nil {
				top = max(top, m.of(run))
			}
		}
	}
	top = ui.RoundUp(top + top/20)
	down := func(n uint64) string { return ui.Percent(1 - float64(n)/float64(top)) }
	var lines, points g.Group
	for _, n := range [...]uint64{0, top / 2, top} {
		lines = append(lines, line("rule", "0", down(n), "100%", down(n)), ui.Shape("text", g.Text(explain.Grouped(n)), "x", "-5", "y", down(n)))
	}
	own := across(slices.Index(stops, c.setup.Settings), stops)
	lines = append(lines, line("own", own, "0", own, "100%"))
	for i := range comparison.Contenders {
		class, lastX, lastY := series(i)+ui.When(i == c.featured, " featured"), "", ""
		for stop, settings := range stops {
			t := withSettings(c.trial(i), settings)
			run := c.mean(t)
			if run == nil {
				lastX = ""
				continue
			}
			x, y := across(stop, stops), down(m.of(run))
			lines = append(lines, g.If(lastX != "", line(class, lastX, lastY, x, y)))
			under := ui.When(i == c.featured && m.of(run) > top/8 && c.lowest(m, t), " under-line")
			points = append(points, c.openButton(t, "point "+class+under, Style("left:"+x+";top:"+y), g.If(i != c.featured, TabIndex("-1")), I(Class("mark")), Span(g.Text(explain.Grouped(m.of(run))))))
			lastX, lastY = x, y
		}
	}
	return Figure(FigCaption(Class("hint"), g.Text(m.title)), Div(Class("plot"), SVG(Aria("hidden", "true"), lines), points))
}

// lowest reports whether a trial is as low as any at its settings, give or take a
// tenth, so that its label hides nothing if it goes below.
func (c *comparer) lowest(m measure, t comparison.Trial) bool {
	own := m.of(c.mean(t))
	for _, t.Contender = range comparison.Contenders {
		if run := c.mean(t); run != nil && m.of(run) < own-own/10 {
			return false
		}
	}
	return true
}

// openButton is a button that opens a trial that has been run.
func (c *comparer) openButton(t comparison.Trial, class string, content ...g.Node) g.Node {
	run := c.mean(t)
	name := t.String() + " at capacity " + ui.Number(t.MaxCapacity) + ", " + ui.Number(t.MaxBlocked) + " blocked: " +
		explain.Grouped(run.Sent) + " bytes, " + milliseconds(run.Waiting) + " waiting"
	return ui.Button(class, "", func() { c.show(t) }, ui.Named(name), Title(name), g.Group(content))
}

// ticks labels an axis, and marks the products that advertise each value.
func (c *comparer) ticks(a axis, stops []qpack.Settings) g.Node {
	return Div(Class("ticks"), g.Map(stops, func(s qpack.Settings) g.Node {
		n := *a.of(&s)
		label, names := ui.Number(n), g.Group{}
		if n >= 1024 && n%1024 == 0 {
			label = ui.Number(n/1024) + "K"
		}
		for _, p := range products {
			for name := range strings.SplitSeq(p.names, ", ") {
				names = append(names, g.If(*a.of(&p.Settings) == n, Small(g.Text(name))))
			}
		}
		return Div(B(g.If(s == c.setup.Settings, Class("own")), g.Text(label)), names)
	}))
}

func (c *comparer) productTable() g.Node {
	heads, rows := g.Group{Th(g.Text("Real decoders")), Th(g.Text("Capacity, blocked"))}, g.Group{}
	for i := range comparison.Contenders {
		heads = append(heads, Th(nameOf(i)))
	}
	for _, p := range products {
		cells := g.Group{Th(Scope("row"), g.Text(p.names)), Td(g.Text(ui.Number(p.MaxCapacity) + ", " + ui.Number(p.MaxBlocked)))}
		for i := range comparison.Contenders {
			t, cell := withSettings(c.trial(i), p.Settings), g.Text("…")
			if run := c.mean(t); run != nil {
				cell = c.openButton(t, "inline", g.Text(explain.Grouped(run.Sent)+" B · "+milliseconds(run.Waiting)))
			}
			cells = append(cells, Td(cell))
		}
		rows = append(rows, Tr(Class("product"), cells))
	}
	return Div(ui.Key("products"), Class("panel wide"), TabIndex("0"), Role("group"), ui.Named("At real decoders' settings"), Table(Class("data-table"), THead(Tr(heads)), TBody(rows)),
		P(Class("hint"), g.Text("The settings are these products'. The encoders are the lab's. The figures are worked out as the points above are.")))
}
