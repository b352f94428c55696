package playground

import (
	g "maragu.dev/gomponents"
	. "maragu.dev/gomponents/html"

	"github.com/qpacklab/qpacklab/app/internal/stage"
	"github.com/qpacklab/qpacklab/internal/explain"
	"github.com/qpacklab/qpacklab/internal/ui"
	"github.com/qpacklab/qpacklab/qpack"
)

// maxPriced is how many of the latest evictions, and of the latest entries, the list of prices holds.
const maxPriced = 30

// evictionCount shows how many entries have left the encoder's table so far, and what that cost.
func (p *playground) evictionCount() g.Node {
	evicted, prices, extra := p.counts().Encoder.Oldest, p.run.prices(), 0
	for _, e := range prices.Entries[:min(int(evicted), len(prices.Entries))] {
		extra += e.Extra
	}
	return P(ui.Key("evictions"), Class("evictions"),
		B(ui.Ticks, Data("evictions", ui.Number(evicted)), g.Text(ui.Number(evicted))), g.Text(" eviction"+ui.When(evicted != 1, "s")+" "),
		g.If(extra > 0, Span(Class("costly"), Title("Bytes sent again because of these evictions"), g.Text("+"+ui.Number(extra)+" B"))))
}

// priceList gives what followed each eviction so far, and what each insert cost and saved. The newest come first.
func (p *playground) priceList() g.Node {
	type version struct {
		run         *run
		oldest, end qpack.Absolute
	}
	table := p.counts().Encoder
	v := version{p.run, table.Oldest, qpack.Absolute(table.InsertCount)}
	return ui.Memo("prices", v, func() g.Node {
		return Div(ui.Key("prices"), Class("price-list"), TabIndex("0"), Role("group"), ui.Named("Prices"),
			g.If(v.end == 0, P(Class("empty"), g.Text("Each insert will say here what it cost and saved, and each eviction what followed."))),
			g.If(v.oldest > 0 && p.run.prices().Thrashing(), P(Class("note costly"), B(g.Text("This run thrashes. ")), g.Text("What it evicts is soon sent again."))),
			p.priceRows("Evicted", 0, v.oldest), p.priceRows("In the table", v.oldest, v.end))
	})
}

func (p *playground) priceRows(title string, first, end qpack.Absolute) g.Node {
	prices := p.run.prices()
	if end = min(end, qpack.Absolute(len(prices.Entries))); first >= end {
		return nil
	}
	rows := g.Group{H3(ui.Key(title), g.Text(title))}
	for n := range min(end-first, maxPriced) {
		a := end - 1 - n
		e := &prices.Entries[a]
		var followed g.Node
		if a < p.counts().Encoder.Oldest {
			followed = Span(g.If(e.Extra > 0, Class("costly")), ui.Icon("evict"), g.Text(" "+prices.EvictionText(a)))
		}
		rows = append(rows, Div(ui.Key(title+ui.Number(a)), ui.Classes("priced", ui.When(followed != nil, "gone")),
			Code(B(g.Text(ui.Number(p.run.Scenario.Dialect.Number(a))+" ")), stage.Field(p.run.Trace.Entries[a].Field, nameClip)),
			followed, Span(Class("hint"), Title(prices.InsertText(a)), g.Text("Its insert cost "+ui.Number(e.Cost)+" B, and "),
				ui.Span(ui.When(e.Saved > e.Cost, "repaid"), "saved "+ui.Number(e.Saved)+" B"), g.Text("."))))
	}
	if end-first > maxPriced {
		rows = append(rows, P(ui.Key("more "+title), Class("hint"), g.Text("And "+explain.Count(int(end-first-maxPriced), "older entry")+": see Lifetimes.")))
	}
	return rows
}
