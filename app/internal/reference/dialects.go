package reference

import (
	"fmt"
	"math/bits"
	"strings"

	g "maragu.dev/gomponents"
	. "maragu.dev/gomponents/html"

	"github.com/qpacklab/qpacklab/internal/ui"
	"github.com/qpacklab/qpacklab/qpack"
)

// A fact is one cell of the dialect table, with the title of its row.
type fact struct{ title, value string }

func either(condition bool, yes, no string) string {
	if condition {
		return yes
	}
	return no
}

func behaviour(d qpack.Dialect) []fact {
	p := d.Profile()
	return []fact{
		{"First absolute index", ui.Number(p.FirstAbsolute)},
		{"Base when the sign is 1", "count − delta" + ui.When(p.SignOffset > 0, " − 1")},
		{"Base below 0", either(p.NegativeBase, "not forbidden", "an error")},
		{"Capacity at the start", either(p.StartsAtMaximum, "the maximum", "0")},
		{"Default maximum capacity", ui.Number(p.Defaults.MaxCapacity)},
		{"Default blocked limit", ui.Number(p.Defaults.MaxBlocked)},
		{"Largest maximum capacity", ui.Number(bits.Len64(p.Largest.MaxCapacity)) + " bits"},
		{"Largest blocked limit", ui.Number(bits.Len64(p.Largest.MaxBlocked)) + " bits"},
		{"Encoder and decoder stream types", fmt.Sprintf("%#02x, %#02x", p.EncoderStreamType, p.DecoderStreamType)},
		{"A bad section ends", either(p.SectionFaultEndsStream, "its stream", "the connection")},
		{"After 0-RTT, a non-zero maximum may", either(p.MaximumMayGrow, "stay or grow", "only stay")},
	}
}

func names(d qpack.Dialect) []fact {
	terms := d.Profile().Terms
	facts := []fact{
		{"Inserts that a section needs", terms.RequiredInsertCount}, {"The line that it counts from", terms.Base},
		{"Inserts acknowledged", terms.KnownReceivedCount}, {"The static-table bit", terms.StaticBit},
	}
	for k := qpack.SetCapacity; k <= qpack.LiteralLiteralName; k++ {
		facts = append(facts, fact{k.String(), k.Title(d)})
	}
	for _, c := range codes {
		facts = append(facts, fact{c.title, c.Name(d) + " " + codeNumber(c.Code, d)})
	}
	return facts
}

func (r *reference) dialects() g.Node {
	return g.Group{
		P(Class("lead"), g.Text("All four share the bit patterns and the static table, so bytes of one often decode in another, to other fields. ≠ marks what differs from "+r.dialect.Profile().Title+". "),
			A(Href("#/compare/dialects"), g.Text("Read the same bytes under two"))),
		r.dialectTable("Behaviour", behaviour), r.dialectTable("Names", names),
	}
}

func (r *reference) dialectTable(title string, factsOf func(qpack.Dialect) []fact) g.Node {
	own, heads := factsOf(r.dialect), []string{title}
	rows := make([]g.Group, len(own))
	for i, f := range own {
		rows[i] = g.Group{Class("fact"), Th(Scope("row"), g.Text(f.title))}
	}
	for _, d := range qpack.Dialects() {
		heads = append(heads, d.Profile().Title)
		for i, f := range factsOf(d) {
			differs := !strings.EqualFold(f.value, own[i].value)
			rows[i] = append(rows[i], Td(ui.Classes(ui.When(d == r.dialect, "chosen"), ui.When(differs, "differs")), g.Text(ui.When(differs, "≠ ")+f.value)))
		}
	}
	return Div(Class("panel wide"), TabIndex("0"), Role("group"), ui.Named(title),
		Table(Class("data-table"), columnHeads(heads...), TBody(g.Map(rows, func(row g.Group) g.Node { return Tr(row) }))))
}
