package reference

import (
	"strings"

	g "maragu.dev/gomponents"
	. "maragu.dev/gomponents/html"

	"github.com/qpacklab/qpacklab/internal/explain"
	"github.com/qpacklab/qpacklab/internal/ui"
	"github.com/qpacklab/qpacklab/qpack"
)

func (r *reference) staticTable() g.Node {
	finder, words := r.search("entry", "Search the static table", "A name, a value, an index or a byte: accept, 404, 17, d1")
	encoder, _ := qpack.NewEncoder(qpack.EncoderConfig{Dialect: r.dialect}) // Zero settings are always allowed.
	// line leaves out the section's prefix, and the length of an empty value.
	line := func(source qpack.Source, i qpack.StaticIndex, after int) string {
		data, _ := encoder.AppendLines(nil, 0, 0, []qpack.Line{{Source: source, Static: i}})
		return hexOf(data[2 : len(data)-after])
	}
	query := strings.ReplaceAll(strings.Join(words, ""), "0x", "")
	is := func(text string) bool { return query == strings.ReplaceAll(text, " ", "") }
	var rows g.Group
	for i := range qpack.StaticIndex(qpack.StaticTableLength) {
		f, _ := qpack.StaticEntry(i)
		index, whole, name := ui.Number(i), line(qpack.FromStaticEntry, i, 0), line(qpack.FromStaticName, i, 1)
		if !is(index) && !is(whole) && !is(name) && !holdsAll(f.Name+": "+f.Value, words) {
			continue
		}
		cell := func(text string) g.Node {
			return Td(g.If(is(text) && query != "", Class("marked")), g.Text(text))
		}
		rows = append(rows, Tr(ui.Key(index), Class("entry"), cell(index), cell(f.Name), cell(f.Value), cell(whole), cell(name)))
	}
	return g.Group{
		lead("Both ends have these [entry entries] built in, the same in every dialect. The last two columns are the bytes that use one in a [field-section field section]: whole, or for its name with a value to follow."),
		finder, P(Class("hint"), Role("status"), g.Text(explain.Count(len(rows), "entry"))),
		g.If(len(rows) > 0, Div(Class("panel"), Table(Class("data-table"), columnHeads("Index", "Name", "Value", "Whole", "Name only"), TBody(rows)))),
	}
}
