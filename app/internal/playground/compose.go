package playground

import (
	"fmt"
	"slices"

	g "maragu.dev/gomponents"
	. "maragu.dev/gomponents/html"

	"github.com/qpacklab/qpacklab/internal/explain"
	"github.com/qpacklab/qpacklab/internal/simulate/scenario"
	"github.com/qpacklab/qpacklab/internal/ui"
	"github.com/qpacklab/qpacklab/qpack"
)

// bytesShown is how much of a composed section is shown before it is sent.
const bytesShown = 24

// representations lists the ways to send a field, and returns the shortest. The
// latest evicted entry is among them, for the sake of the refusal.
func (p *playground) representations(f qpack.Field) (all []qpack.Line, shortest qpack.Line) {
	shortest = qpack.Line{Field: f}
	all = []qpack.Line{shortest}
	offer := func(line qpack.Line, legal bool) {
		all = append(all, line)
		if whole := line.Source == qpack.FromStaticEntry || line.Source == qpack.FromDynamicEntry; legal &&
			(whole && !f.NeverIndexed && shortest.Source != qpack.FromStaticEntry || !whole && shortest.Source == qpack.FromLiteral) {
			shortest = line
		}
	}
	for i := range qpack.StaticIndex(qpack.StaticTableLength) {
		entry, _ := qpack.StaticEntry(i)
		if entry.Name == f.Name && len(all) == 1 {
			offer(qpack.Line{Field: f, Source: qpack.FromStaticName, Static: i}, true)
		}
		if entry.Name == f.Name && entry.Value == f.Value {
			offer(qpack.Line{Field: f, Source: qpack.FromStaticEntry, Static: i}, true)
		}
	}
	table := p.counts().Encoder
	for a := table.Oldest - min(table.Oldest, 1); table.InsertCount.Covers(a) && len(all) < maxChoices; a++ {
		if entry := p.run.Trace.Entries[a]; entry.Name == f.Name {
			offer(qpack.Line{Field: f, Source: qpack.FromDynamicName, Dynamic: a}, table.Holds(a))
			if entry.Value == f.Value {
				offer(qpack.Line{Field: f, Source: qpack.FromDynamicEntry, Dynamic: a}, table.Holds(a))
			}
		}
	}
	return all, shortest
}

func (p *playground) representationName(line qpack.Line) string {
	static, dynamic := "static "+ui.Number(line.Static), explain.Entry(p.run.Scenario.Dialect, line.Dynamic)
	if !p.counts().Encoder.Holds(line.Dynamic) {
		dynamic += " (evicted)"
	}
	return [...]string{
		qpack.FromLiteral: "literal", qpack.FromStaticName: "name of " + static, qpack.FromStaticEntry: static,
		qpack.FromDynamicName: "name of " + dynamic, qpack.FromDynamicEntry: dynamic,
	}[line.Source]
}

func (p *playground) composeForm() g.Node {
	f, inserts := &p.forms, qpack.Base(p.counts().Encoder.InsertCount)
	fields, streams := f.fields(), p.streamChoice()
	if len(fields) == 0 || len(fields) > maxChoices {
		return P(Class("hint"), g.Text("Type a list of 1 to "+ui.Number(maxChoices)+" fields under Send, then choose here how each is sent."))
	}
	base := inserts
	if f.base != nil {
		base = min(*f.base, inserts)
	}
	m := scenario.Move{Verb: scenario.Compose, Stream: f.stream, Base: &base}
	var rows g.Group
	for i, field := range fields {
		all, line := p.representations(field)
		if chosen, found := f.sources[i]; found && slices.Contains(all, chosen) {
			line = chosen
		}
		m.Lines = append(m.Lines, line)
		rows = append(rows, Div(Class("choice"), Code(Title(explain.FieldText(field, 200)), g.Text(explain.FieldText(field, nameClip))),
			ui.Choice("Representation of field "+ui.Number(i+1), all, line, p.representationName, func(line qpack.Line) { f.sources[i] = line }),
			indexOf(line, base)))
	}
	t, _ := p.try(m)
	forecast := Code(Class("forecast"), g.Text(fmt.Sprintf("% x", t.section[:min(len(t.section), bytesShown)])+ui.When(len(t.section) > bytesShown, " …")))
	if t.refusal != nil {
		forecast = p.forecast(m)
	}
	return g.Group{
		Div(Class("choices"), rows),
		slider("Base", uint64(base), 0, uint64(inserts), ui.Number(base), func(n uint64) { f.base = new(qpack.Base(n)) }, func() {}),
		P(Class("steady"), forecast),
		Div(Class("pair"), streams, ui.Button("button", "Send as chosen", func() { p.addMoves(m) })),
	}
}

// indexOf shows the index that a line takes under a Base, as the decoder's table does.
func indexOf(line qpack.Line, base qpack.Base) g.Node {
	if line.Source < qpack.FromDynamicName {
		return Span()
	}
	ref := base.Reference(line.Dynamic)
	meaning, arrow := string(explain.MeaningOf(ref.Space)), "↑"
	if ref.Space == qpack.PostBase {
		arrow = "↓"
	}
	return B(Class(meaning), Title(meaning+" index "+ui.Number(ref.Index)), g.Text(arrow+ui.Number(ref.Index)))
}
