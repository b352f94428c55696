// Package lifetime shows what became of each entry of a trace's table, and at what price: as a
// chart, and as remarks on a step or an entry.
package lifetime

import (
	"cmp"
	"slices"
	"sort"
	"time"

	g "maragu.dev/gomponents"
	. "maragu.dev/gomponents/html"

	"github.com/qpacklab/qpacklab/internal/analyze/price"
	"github.com/qpacklab/qpacklab/internal/explain"
	"github.com/qpacklab/qpacklab/internal/ui"
	"github.com/qpacklab/qpacklab/qpack"
	"github.com/qpacklab/qpacklab/qpack/trace"
)

// The most that a chart draws.
const (
	maxRows       = 100
	maxRowEntries = 40
	maxStays      = 600 // of all rows together
	fieldClip     = 40  // bytes of a name or value
	// An extended chart has this many times the rows and the stays in all.
	extension = 10
)

// A Chart has a row for each field that was inserted, with a bar for each of its stays in the table.
type Chart struct {
	Prices *price.Prices
	// Length is the time that the chart spans. If it is zero, the chart spans the trace's steps instead.
	Length time.Duration
	// Extended is set once the user has asked for the fields that were left out.
	Extended bool
}

// A row is the entries that hold one field, and the sums of their prices.
type row struct {
	field              qpack.Field
	entries            []qpack.Absolute
	cost, saved, extra int
}

// View draws the chart, with a line at a step or, if it spans time, at a time. A click passes
// seek the step and the time under the pointer. A button calls extend if fields are left out.
func (c Chart) View(step int, now time.Duration, seek func(step int, at time.Duration), extend func()) g.Node {
	if len(c.Prices.Entries) == 0 {
		return P(ui.Key("no lifetimes"), Class("empty"), g.Text("Each entry gets a bar here, from its insert to its eviction."))
	}
	at := c.position(step)
	if c.Length > 0 {
		at = min(float64(now)/float64(c.Length), 1)
	}
	click := func(e ui.Event) {
		after := sort.Search(len(c.Prices.Trace.Steps), func(i int) bool { return c.position(i) > e.X })
		seek(max(after-1, 0), time.Duration(e.X*float64(c.Length)).Round(time.Millisecond))
	}
	return Div(ui.Key("lifetimes"), Class("lifetimes"),
		ui.Memo("lifetime summary", c, func() g.Node { return c.summary(extend) }),
		Div(Class("lives"), TabIndex("0"), Role("group"), ui.Named("Lifetimes of "+explain.Count(len(c.Prices.Entries), "entry")),
			Div(ui.Memo("lifetime rows", c, func() g.Node { return c.table(click) }),
				Div(ui.Key("now"), Class("now"), I(Style("left:"+ui.Percent(at)))))),
		c.legend())
}

func (c Chart) summary(extend func()) g.Node {
	var omission g.Node
	if _, omitted := c.rows(); omitted > 0 {
		_, beyond := Chart{Prices: c.Prices, Extended: true}.rows()
		action := "Show all"
		if beyond > 0 {
			action = "Show " + explain.Grouped(omitted-beyond) + " more"
		}
		omission = Small(g.Text(" The chart leaves out the "+explain.Count(omitted, "field")+" with the cheapest evictions and least saving. "),
			g.If(!c.Extended, ui.Button("inline", action, extend)))
	}
	return P(ui.Key("lifetime summary"), Class("prices"), g.If(c.Prices.Thrashing(), B(Class("costly"), g.Text("The table is thrashing. "))),
		g.Text(c.Prices.Summary()), omission)
}

func (c Chart) legend() g.Node {
	states := []state{present}
	if t := c.Prices.Trace; t.DeparturesKnown {
		states = []state{unacknowledged, held, draining, free}
	} else if t.FeedbackKnown {
		states = []state{unacknowledged, held, free}
	}
	if t := c.Prices.Trace; t.FeedbackKnown && !t.FeedbackKnownAt(len(t.Steps)-1) {
		states = append(states, present)
	}
	sample := func(class, text string) g.Node { return Span(I(Class(class)), g.Text(text)) }
	return Div(Class("chart-key life-key"), g.Map(states, func(s state) g.Node { return sample("stay "+string(s), s.String()) }),
		sample("use", "used"), sample("exit", "evicted"), sample("regret", "evicted, then sent again"),
		P(g.Text("In bytes: the cost of a field's inserts, what they saved in field lines, and what was resent after its evictions.")))
}

// rows returns the rows to draw, in order of insertion, and how many are left out. Those whose evictions cost most stay.
func (c Chart) rows() (rows []*row, omitted int) {
	byField := map[qpack.Field]*row{}
	for a, e := range c.Prices.Entries {
		f := c.Prices.Trace.Entries[a].Field
		if byField[f] == nil {
			byField[f] = &row{field: f}
			rows = append(rows, byField[f])
		}
		r := byField[f]
		r.entries, r.cost, r.saved, r.extra = append(r.entries, qpack.Absolute(a)), r.cost+e.Cost, r.saved+e.Saved, r.extra+e.Extra
	}
	slices.SortStableFunc(rows, func(a, b *row) int { return cmp.Or(b.extra-a.extra, b.saved-a.saved) })
	kept, scale := 0, 1
	if c.Extended {
		scale = extension
	}
	for stays := 0; kept < min(len(rows), scale*maxRows); kept++ {
		if stays += min(len(rows[kept].entries), maxRowEntries); stays > scale*maxStays {
			break
		}
	}
	slices.SortFunc(rows[:kept], func(a, b *row) int { return cmp.Compare(a.entries[0], b.entries[0]) })
	return rows[:kept], len(rows) - kept
}

func (c Chart) table(click func(ui.Event)) g.Node {
	rows, _ := c.rows()
	start, end := "step 1", "step "+ui.Number(len(c.Prices.Trace.Steps))
	if c.Length > 0 {
		start, end = "0 ms", explain.Time(c.Length)
	}
	return Div(ui.Key("lifetime rows"),
		Div(Class("hint life-row life-head"), Span(g.Text("Field")), Div(Class("heading"), Span(g.Text(start)), Span(g.Text(end))),
			Span(Title("Bytes of its inserts"), g.Text("cost")), Span(Title("Bytes saved in field lines"), g.Text("saved")),
			Span(Title("Bytes sent again after its evictions"), g.Text("resent"))),
		g.Map(rows, func(r *row) g.Node {
			text, extra := explain.FieldText(r.field, fieldClip), ui.When(r.extra > 0, "+"+explain.Grouped(r.extra))
			drawn := r.entries[:min(len(r.entries), maxRowEntries)]
			return Div(Class("life-row"), Code(Class("clipped"), Title(text), g.Text(text)),
				Div(Class("stays"), ui.On(ui.Click, click), g.Map(drawn, c.stay),
					g.If(len(drawn) < len(r.entries), Small(g.Text("and "+explain.Count(len(r.entries)-len(drawn), "more insert"))))),
				Span(g.Text(explain.Grouped(r.cost))),
				Span(ui.Classes(ui.When(r.saved > r.cost, "repaid")), Title("Inserting it "+price.Balance(r.cost, r.saved)), g.Text(explain.Grouped(r.saved))),
				Span(Class("costly"), g.Text(extra)))
		}))
}

// position places a step between 0 and 1. What never happens lies at the end.
func (c Chart) position(step int) float64 {
	steps := c.Prices.Trace.Steps
	switch {
	case step < 0:
		return 0
	case step >= len(steps) || c.Length > 0 && steps[step].Chunk == nil:
		return 1
	case c.Length > 0:
		return min(float64(steps[step].Chunk.Time)/float64(c.Length), 1)
	}
	return float64(step) / float64(len(steps))
}

// sentStep is the step in which the encoder sent the instruction or section that a step reads.
func sentStep(s *trace.Step) int {
	if s.Section != nil {
		return s.Section.Sent
	}
	return s.Index
}
