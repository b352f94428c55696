package playground

import (
	"slices"

	g "maragu.dev/gomponents"
	. "maragu.dev/gomponents/html"

	"github.com/qpacklab/qpacklab/app/internal/playground/run"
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

// costs is the content of the fold: whether the table has room, and what its entries have cost.
func costs(now *present) g.Node { return g.Group{roomOf(now).view(), priceList(now.State)} }

// stuckText is empty unless a table that has evicted now stands still, and yet lacks a field of the latest section.
func stuckText(now run.State) string {
	table, idle, literals := now.Encoder, 0, 0
	if table.Oldest == 0 || table.Size == 0 {
		return ""
	}
	for _, c := range slices.Backward(now.Chunks) {
		if c.Section == nil || c.SentStep > now.At.Step {
			continue
		}
		if now.Trace.CountsAt(now.StepBefore(c.Move)).Encoder.InsertCount != table.InsertCount {
			break
		}
		if idle++; idle == 1 {
			literals = len(now.LiteralReasons(c))
		}
	}
	if idle < stuckAfter || literals == 0 {
		return ""
	}
	return "It has held " + explain.Entries(now.Scenario.Dialect, trace.Range{First: table.Oldest, End: qpack.Absolute(table.InsertCount)}) +
		" for the last " + explain.Count(idle, "request") + ", and what it lacks goes as literals."
}

// priceList adds up the entries so far, and then prices each. The costliest evictions come first, and otherwise the newest.
func priceList(now run.State) g.Node {
	type version struct {
		run         *run.Run
		oldest, end qpack.Absolute
		stuck       string
	}
	table := now.Encoder
	v := version{now.Run, table.Oldest, qpack.Absolute(table.InsertCount), stuckText(now)}
	return ui.Memo("prices", v, func() g.Node {
		prices := now.Prices()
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
		slices.SortStableFunc(costly, func(a, b qpack.Absolute) int { return prices.Entries[b].Extra - prices.Entries[a].Extra })
		top := P(Class("ledger"), g.Text("In all, inserting "+price.Balance(sum.Cost, sum.Saved)+"."),
			g.If(prices.Unread > 0, g.Text(" That leaves out "+explain.Count(prices.Unread, "undecoded section")+".")))
		if v.end == 0 {
			top = P(Class("empty"), g.Text("Each insert will say here what it cost and saved, and each eviction what followed."))
		}
		var verdict g.Node
		if v.stuck != "" {
			verdict = P(Class("note costly"), B(g.Text("The table is stuck. ")), g.Text(v.stuck))
		} else if len(costly) > 0 && prices.Thrashing() {
			verdict = P(Class("note costly"), B(g.Text("This run thrashes. ")), g.Text("What it evicts is soon sent again."))
		}
		return Div(ui.Key("prices"), Class("price-list"), top, verdict,
			priceRows(now, "Evicted and missed", ": "+explain.Count(sum.Extra, "byte")+" sent again", costly),
			priceRows(now, "Evicted, and not sent again so far", "", harmless), priceRows(now, "In the table", "", live))
	})
}

func priceRows(now run.State, title, figure string, entries []qpack.Absolute) g.Node {
	if len(entries) == 0 {
		return nil
	}
	prices, rows := now.Prices(), g.Group{H3(ui.Key(title), g.Text(title+figure))}
	for _, a := range entries[:min(len(entries), maxPriced)] {
		e := &prices.Entries[a]
		var followed g.Node
		if a < now.Encoder.Oldest {
			followed = Span(g.Text(prices.EvictionText(a)))
		}
		rows = append(rows, Div(ui.Key(title+ui.Number(a)), ui.Classes("priced", ui.When(followed != nil, "gone"), ui.When(followed != nil && e.Extra > 0, "costly")),
			Code(B(g.Text(ui.Number(now.Scenario.Dialect.Number(a))+" ")), stage.Field(now.Trace.Entries[a].Field, run.NameClip)),
			followed, Span(Class("hint"), Title(prices.InsertText(a)), g.Text("Its insert "+price.Balance(e.Cost, e.Saved)+"."))))
	}
	if len(entries) > maxPriced {
		rows = append(rows, P(ui.Key("more "+title), Class("hint"), g.Text("And "+ui.Number(len(entries)-maxPriced)+" more: see Lifetimes.")))
	}
	return rows
}
