package connection

import (
	g "maragu.dev/gomponents"
	. "maragu.dev/gomponents/html"

	"github.com/qpacklab/qpacklab/internal/analyze/overview"
	"github.com/qpacklab/qpacklab/internal/explain"
	"github.com/qpacklab/qpacklab/internal/ui"
)

// The most rows in the dialog's tables.
const (
	mostCosts  = 10
	mostUnused = 200
)

func (v *View) costsDialog() g.Node {
	return ui.Modal("Where the bytes of the "+v.costs.Side.Noun()+"s went", func() { v.costs = nil },
		ui.Memo("summary", v.costs, func() g.Node {
			s := v.costs.Summary
			total := ui.Number(s.Plain) + " bytes of names and values were sent in " + ui.Number(s.Sent)
			if v.costs.Undercounted() {
				total += ". " + overview.UndercountNote
			} else if s.Plain > 0 {
				total += ", or " + ui.Number((100*int64(s.Sent)+int64(s.Plain)/2)/int64(s.Plain)) + "%"
			}
			return Div(ui.Key("summary"), Class("stack traffic-summary"), P(g.Text(total+".")), v.costliest(s.Costs), v.unused(s.Unused))
		}))
}

// stepCell is the head of a row, which shows a step on the tables.
func (v *View) stepCell(text string, step int) g.Node {
	return Td(Class("name"), ui.Button("inline clipped", text, func() {
		v.watch(v.costs, step)
		v.costs = nil
	}))
}

func figure(n int) g.Node { return Td(g.Text(ui.Number(n))) }

func columns(titles ...string) g.Node {
	return THead(Tr(g.Map(titles, func(title string) g.Node { return Th(g.Text(title)) })))
}

func (v *View) costliest(costs []overview.Cost) g.Node {
	var rows g.Group
	for _, c := range costs[:min(len(costs), mostCosts)] {
		share := Style("--share:" + ui.Decimal(float64(c.Sent)/float64(max(1, costs[0].Sent))))
		rows = append(rows, Tr(v.stepCell(explain.Clip(c.Name, textClip), c.Step), figure(c.Lines), figure(c.Plain), Td(Class("bar"), share, g.Text(ui.Number(c.Sent)))))
	}
	return Section(H3(g.Text("Costliest fields")),
		P(Class("hint"), g.Text("Bytes sent count a name’s field lines and its inserts. Click one to see its longest instruction.")),
		Table(Class("data-table"), columns("Field", "Lines", "Plain bytes", "Bytes sent"), TBody(rows)))
}

func (v *View) unused(inserts []overview.Insert) g.Node {
	t, wasted := v.costs.Trace, 0
	var rows g.Group
	for i, insert := range inserts {
		if wasted += insert.Sent; i < mostUnused {
			rows = append(rows, Tr(v.stepCell(explain.FieldText(insert.Field, textClip), insert.Step), Td(g.Text(ui.Number(t.Dialect.Number(insert.Entry)))), figure(insert.Sent)))
		}
	}
	verdict := "Nothing refers to " + ui.Number(len(inserts)) + " of " + explain.Count(len(t.Entries), "insert") + ", which took " + explain.Count(wasted, "byte") + "."
	switch {
	case len(t.Entries) == 0:
		verdict = "This encoder inserted nothing."
	case len(inserts) == 0:
		verdict = "None: something refers to every insert."
	case len(inserts) > mostUnused:
		verdict += " These are the first " + ui.Number(mostUnused) + "."
	}
	return Section(H3(g.Text("Inserts never used")), P(Class("hint"), g.Text(verdict)),
		g.If(rows != nil, Table(Class("data-table"), columns("Field", "Entry", "Bytes sent"), TBody(rows))))
}
