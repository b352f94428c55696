package playground

import (
	"strings"

	g "maragu.dev/gomponents"
	. "maragu.dev/gomponents/html"

	"github.com/qpacklab/qpacklab/app/internal/playground/driver"
	"github.com/qpacklab/qpacklab/internal/explain"
	"github.com/qpacklab/qpacklab/internal/simulate/scenario"
	"github.com/qpacklab/qpacklab/internal/ui"
)

// An inserter is the form for an entry that the user inserts by hand.
type inserter struct {
	driver    *driver.Driver
	text      string
	suggested int // suggestions inserted so far
}

func suggestedEntry(n int) string { return "x-request-id: " + ui.Number(1001+n) }

// proposal returns the insert that the form describes, or nil if it is not well written.
func (f *inserter) proposal() *scenario.Move {
	s, err := scenario.Parse("insert " + strings.TrimSpace(f.text))
	if err != nil || len(s.Moves) != 1 {
		return nil
	}
	return &s.Moves[0]
}

// insert makes the proposed insert, and suggests another entry if this one was a suggestion.
func (f *inserter) insert() {
	m := f.proposal()
	if m == nil {
		return
	}
	if f.text == suggestedEntry(f.suggested) {
		f.suggested++
		f.text = suggestedEntry(f.suggested)
	}
	f.driver.Add(*m)
}

func (f *inserter) view(now *present) g.Node {
	forecast := ui.Span("forecast fault", "Write the entry as “name: value”.")
	if m := now.proposal; m != nil {
		forecast = g.Group{g.Text("It takes " + explain.Count(m.Field.Size(), "byte") + ". "), now.forecast("It", *m, now.At)}
	}
	return g.Group{
		Form(Class("new-entry"), ui.OnSubmit(f.insert),
			Input(Type("text"), ui.Named("Entry to insert"), Value(f.text), AutoComplete("off"), g.Attr("spellcheck", "false"),
				g.Attr("autocapitalize", "off"), ui.OnInput(func(text string) { f.text = text })),
			Button(Type("submit"), Class("button"), g.If(now.proposal == nil, Disabled()), g.Text("Insert it"))),
		P(Class("hint two-lines"), forecast),
	}
}
