package playground

import (
	"slices"

	g "maragu.dev/gomponents"
	. "maragu.dev/gomponents/html"

	"github.com/qpacklab/qpacklab/app/internal/playground/run"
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
func representations(now run.State, f qpack.Field) (all []qpack.Line, shortest qpack.Line) {
	shortest = qpack.Line{Field: f}
	all = []qpack.Line{shortest}
	offer := func(line qpack.Line, legal bool) {
		all = append(all, line)
		shorter := shortest.Source == qpack.FromLiteral
		if line.Source == qpack.FromStaticEntry || line.Source == qpack.FromDynamicEntry {
			shorter = !f.NeverIndexed && shortest.Source != qpack.FromStaticEntry
		}
		if legal && shorter {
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
	table := now.Encoder
	for a := table.Oldest - min(table.Oldest, 1); table.InsertCount.Covers(a) && len(all) < maxChoices; a++ {
		if entry := now.Trace.Entries[a]; entry.Name == f.Name {
			offer(qpack.Line{Field: f, Source: qpack.FromDynamicName, Dynamic: a}, table.Holds(a))
			if entry.Value == f.Value {
				offer(qpack.Line{Field: f, Source: qpack.FromDynamicEntry, Dynamic: a}, table.Holds(a))
			}
		}
	}
	return all, shortest
}

func representationName(now run.State, line qpack.Line) string {
	static, dynamic := "static "+ui.Number(line.Static), explain.Entry(now.Scenario.Dialect, line.Dynamic)
	if !now.Encoder.Holds(line.Dynamic) {
		dynamic += " (evicted)"
	}
	return [...]string{
		qpack.FromLiteral: "literal", qpack.FromStaticName: "name of " + static, qpack.FromStaticEntry: static,
		qpack.FromDynamicName: "name of " + dynamic, qpack.FromDynamicEntry: dynamic,
	}[line.Source]
}

// A composer is the form in which the user chooses how each field of the next section is sent.
type composer struct {
	// lines are the choices so far, by position. One counts only while it is on offer for the field there.
	lines map[int]qpack.Line
	base  *qpack.Base // or nil for the insert count
}

func (c *composer) setBase(base qpack.Base) { c.base = &base }

// move returns the move that sends some fields as the form says.
func (c *composer) move(now run.State, fields []qpack.Field) scenario.Move {
	base := qpack.Base(now.Encoder.InsertCount)
	if c.base != nil {
		base = min(*c.base, base)
	}
	m := scenario.Move{Verb: scenario.Compose, Base: &base}
	for i, field := range fields {
		all, line := representations(now, field)
		if chosen, found := c.lines[i]; found && slices.Contains(all, chosen) {
			line = chosen
		}
		m.Lines = append(m.Lines, line)
	}
	return m
}

func (c *composer) view(now *present) g.Node {
	if now.next == nil || !now.next.composed() {
		return P(Class("hint"), g.Text("Type one list of 1 to "+ui.Number(maxChoices)+" fields under Headers, then choose here how each is sent."))
	}
	m, name := now.next.move, func(line qpack.Line) string { return representationName(now.State, line) }
	var rows g.Group
	for i, line := range m.Lines {
		all, _ := representations(now.State, line.Field)
		rows = append(rows, Div(Class("choice"),
			Code(Title(explain.FieldText(line.Field, 200)), g.Text(explain.Clip(line.Field.Name, run.NameClip))),
			ui.Choice("Representation of field "+ui.Number(i+1), all, line, name, func(line qpack.Line) { c.lines[i] = line }),
			indexOf(line, *m.Base)))
	}
	var encoded []byte
	if t := now.try(m, now.At); t != nil {
		encoded = t.Section
	}
	return g.Group{
		rows,
		slider{
			name: "Base", reading: ui.Number(*m.Base), value: uint64(*m.Base), most: uint64(now.Encoder.InsertCount),
			set: func(n uint64) { c.setBase(qpack.Base(n)) },
		}.view(),
		Code(ui.Key("bytes"), Class("hint"), g.Text(stage.Hex(encoded, bytesShown))),
	}
}

// indexOf shows the index that a line takes under a Base, as the tables do.
func indexOf(line qpack.Line, base qpack.Base) g.Node {
	if line.Source < qpack.FromDynamicName {
		return Span()
	}
	ref := base.Reference(line.Dynamic)
	meaning := string(explain.MeaningOf(ref.Space))
	return B(Class(meaning), Title(meaning+" index "+ui.Number(ref.Index)), g.Text(stage.Index(ref)))
}
