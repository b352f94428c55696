package playground

import (
	"slices"

	g "maragu.dev/gomponents"
	. "maragu.dev/gomponents/html"

	"github.com/qpacklab/qpacklab/app/internal/stage"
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

// composed returns the move that sends the first list as the open Compose form says.
func (p *playground) composed() (m scenario.Move, open bool) {
	if p.tool != composeTool {
		return m, false
	}
	d, fields, base := &p.draft, p.fields(), qpack.Base(p.counts().Encoder.InsertCount)
	if len(p.lists()) != 1 || len(fields) == 0 || len(fields) > maxChoices {
		return m, false
	}
	if d.base != nil {
		base = min(*d.base, base)
	}
	m = scenario.Move{Verb: scenario.Compose, Stream: d.stream, Base: &base}
	for i, field := range fields {
		all, line := p.representations(field)
		if chosen, found := d.sources[i]; found && slices.Contains(all, chosen) {
			line = chosen
		}
		m.Lines = append(m.Lines, line)
	}
	return m, true
}

func (p *playground) composeForm() g.Node {
	m, open := p.composed()
	if !open {
		return P(Class("hint"), g.Text("Type one list of 1 to "+ui.Number(maxChoices)+" fields under Headers, then choose here how each is sent."))
	}
	d := &p.draft
	var rows g.Group
	for i, line := range m.Lines {
		all, _ := p.representations(line.Field)
		rows = append(rows, Div(Class("choice"), Code(Title(explain.FieldText(line.Field, 200)), g.Text(explain.Clip(line.Field.Name, nameClip))),
			ui.Choice("Representation of field "+ui.Number(i+1), all, line, p.representationName, func(line qpack.Line) { d.sources[i] = line }),
			indexOf(line, *m.Base)))
	}
	t, _ := p.try(m, p.at)
	return g.Group{
		Div(Class("choices"), rows),
		slider("Base", uint64(*m.Base), 0, uint64(p.counts().Encoder.InsertCount), ui.Number(*m.Base), func(n uint64) { d.base = new(qpack.Base(n)) }, func() {}),
		Code(Class("forecast"), g.Text(stage.Hex(t.section, bytesShown))),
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
