package playground

import (
	"strings"

	g "maragu.dev/gomponents"
	. "maragu.dev/gomponents/html"

	"github.com/qpacklab/qpacklab/internal/explain"
	"github.com/qpacklab/qpacklab/internal/simulate/scenario"
	"github.com/qpacklab/qpacklab/internal/ui"
)

// An entryForm holds the entry that the user is about to insert.
type entryForm struct {
	text      string
	suggested int // suggestions inserted so far
}

func suggestedEntry(n int) string { return "x-request-id: " + ui.Number(1001+n) }

// proposal returns the insert that the open form describes, if it is well written.
func (p *playground) proposal() (scenario.Move, bool) {
	if p.tool != insertTool {
		return scenario.Move{}, false
	}
	s, err := scenario.Parse("insert " + strings.TrimSpace(p.entry.text))
	if err != nil || len(s.Moves) != 1 {
		return scenario.Move{}, false
	}
	return s.Moves[0], true
}

// insert makes the proposed insert, and suggests another entry if this one was a suggestion.
func (p *playground) insert() {
	m, proposed := p.proposal()
	if !proposed {
		return
	}
	if f := &p.entry; f.text == suggestedEntry(f.suggested) {
		f.suggested++
		f.text = suggestedEntry(f.suggested)
	}
	p.addMoves(m)
}

func (p *playground) insertForm() g.Node {
	m, proposed := p.proposal()
	forecast := ui.Span("forecast fault", "Write the entry as “name: value”.")
	if proposed {
		forecast = g.Group{ui.Span("forecast", "Takes "+explain.Count(m.Field.Size(), "byte")+". "), p.forecast(m, p.at)}
	}
	return g.Group{
		Form(Class("pair"), ui.OnSubmit(p.insert),
			Input(Type("text"), Class("code"), ui.Named("Entry to insert"), Value(p.entry.text), AutoComplete("off"), g.Attr("spellcheck", "false"),
				g.Attr("autocapitalize", "off"), ui.OnInput(func(text string) { p.entry.text = text })),
			Button(Type("submit"), Class("button"), g.If(!proposed, Disabled()), g.Text("Insert it"))),
		P(Class("steady"), forecast),
	}
}
