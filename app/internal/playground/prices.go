package playground

import (
	"slices"
	"sort"

	g "maragu.dev/gomponents"
	. "maragu.dev/gomponents/html"

	"github.com/qpacklab/qpacklab/app/internal/stage"
	"github.com/qpacklab/qpacklab/internal/analyze/price"
	"github.com/qpacklab/qpacklab/internal/explain"
	"github.com/qpacklab/qpacklab/internal/ui"
	"github.com/qpacklab/qpacklab/qpack"
	"github.com/qpacklab/qpacklab/qpack/trace"
)

const (
	// maxPriced is how many entries each part of the list of prices holds.
	maxPriced = 30
	// stuckAfter is how many sections in a row must insert nothing before a table is called stuck.
	stuckAfter = 3
)

// evictionCount shows how many entries have left the encoder's table so far.
func (p *playground) evictionCount() g.Node {
	evicted := p.counts().Encoder.Oldest
	return P(ui.Key("evictions"), Class("evictions"),
		B(ui.Ticks, Data("evictions", ui.Number(evicted)), g.Text(ui.Number(evicted))), g.Text(" eviction"+ui.When(evicted != 1, "s")))
}

// stuckText is empty unless a table that has evicted now stands still, and yet lacks a field of the latest section.
func (p *playground) stuckText() string {
	table, idle, literals := p.counts().Encoder, 0, 0
	if table.Oldest == 0 || table.Size == 0 {
		return ""
	}
	for _, c := range slices.Backward(p.run.Chunks) {
		if c.Section == nil || c.SentStep > p.at.Step {
			continue
		}
		if p.run.Trace.CountsAt(p.run.stepBefore(c.Move)).Encoder.InsertCount != table.InsertCount {
			break
		}
		if idle++; idle == 1 {
			literals = len(p.run.LiteralReasons(c))
		}
	}
	if idle < stuckAfter || literals == 0 {
		return ""
	}
	return "It has held " + explain.Entries(p.run.Scenario.Dialect, trace.Range{First: table.Oldest, End: qpack.Absolute(table.InsertCount)}) +
		" for the last " + explain.Count(idle, "request") + ", and what it lacks goes as literals."
}

// stepBefore returns the last step before a move, or -1.
func (r *run) stepBefore(move int) int {
	if move == 0 {
		return -1
	}
	return r.StepAfter(move - 1)
}

// priceList adds up the entries so far, and then prices each. The costliest evictions come first, and otherwise the newest.
func (p *playground) priceList() g.Node {
	type version struct {
		run         *run
		oldest, end qpack.Absolute
		stuck       string
	}
	table := p.counts().Encoder
	v := version{p.run, table.Oldest, qpack.Absolute(table.InsertCount), p.stuckText()}
	return ui.Memo("prices", v, func() g.Node {
		prices := p.run.prices()
		var costly, harmless, live []qpack.Absolute
		var sum price.Totals
		for i, e := range slices.Backward(prices.Entries[:min(int(v.end), len(prices.Entries))]) {
			sum.Cost, sum.Saved = sum.Cost+e.Cost, sum.Saved+e.Saved
			switch a := qpack.Absolute(i); {
			case a >= v.oldest:
				live = append(live, a)
			case e.Extra > 0:
				costly, sum.Extra = append(costly, a), sum.Extra+e.Extra
			default:
				harmless = append(harmless, a)
			}
		}
		sort.SliceStable(costly, func(i, j int) bool { return prices.Entries[costly[i]].Extra > prices.Entries[costly[j]].Extra })
		top := P(Class("ledger"), g.Text("All inserts "), balance(sum.Cost, sum.Saved),
			g.If(prices.Unread > 0, ui.Span("hint", " (not counting "+explain.Count(prices.Unread, "undecoded section")+")")))
		if v.end == 0 {
			top = P(Class("empty"), g.Text("Each insert will say here what it cost and saved, and each eviction what followed."))
		}
		var verdict g.Node
		if v.stuck != "" {
			verdict = P(Class("note costly"), B(g.Text("The table is stuck. ")), g.Text(v.stuck))
		} else if len(costly) > 0 && prices.Thrashing() {
			verdict = P(Class("note costly"), B(g.Text("This run thrashes. ")), g.Text("What it evicts is soon sent again."))
		}
		return Div(ui.Key("prices"), Class("price-list"), TabIndex("0"), Role("group"), ui.Named("Prices"), top, verdict,
			p.priceRows("Evicted and missed", ": "+ui.Number(sum.Extra)+" B sent again", costly),
			p.priceRows("Evicted, and not missed so far", "", harmless), p.priceRows("In the table", "", live))
	})
}

// balance ends a sentence about one insert or many.
func balance(cost, saved int) g.Node {
	net := "even"
	if saved > cost {
		net = ui.Number(saved-cost) + " B gained"
	} else if saved < cost {
		net = ui.Number(cost-saved) + " B lost"
	}
	return g.Group{g.Text("cost " + ui.Number(cost) + " B, saved " + ui.Number(saved) + " B: "), ui.Span("net "+ui.When(saved > cost, "repaid"), net)}
}

func (p *playground) priceRows(title, figure string, entries []qpack.Absolute) g.Node {
	if len(entries) == 0 {
		return nil
	}
	prices, rows := p.run.prices(), g.Group{H3(ui.Key(title), g.Text(title+figure))}
	for _, a := range entries[:min(len(entries), maxPriced)] {
		e := &prices.Entries[a]
		var followed g.Node
		if a < p.counts().Encoder.Oldest {
			followed = Span(g.If(e.Extra > 0, Class("costly")), ui.Icon("evict"), g.Text(" "+prices.EvictionText(a)))
		}
		rows = append(rows, Div(ui.Key(title+ui.Number(a)), ui.Classes("priced", ui.When(followed != nil, "gone")),
			Code(B(g.Text(ui.Number(p.run.Scenario.Dialect.Number(a))+" ")), stage.Field(p.run.Trace.Entries[a].Field, nameClip)),
			followed, Span(Class("hint"), Title(prices.InsertText(a)), g.Text("Its insert "), balance(e.Cost, e.Saved))))
	}
	if len(entries) > maxPriced {
		rows = append(rows, P(ui.Key("more "+title), Class("hint"), g.Text("And "+ui.Number(len(entries)-maxPriced)+" more: see Lifetimes.")))
	}
	return rows
}
