package connection

import (
	"strings"

	g "maragu.dev/gomponents"
	. "maragu.dev/gomponents/html"

	"github.com/qpacklab/qpacklab/internal/analyze/overview"
	"github.com/qpacklab/qpacklab/internal/explain"
	"github.com/qpacklab/qpacklab/internal/ui"
)

// grouped writes a number with commas between its thousands.
func grouped(n int) string {
	digits := ui.Number(n)
	for end := len(digits) - 3; end > 0; end -= 3 {
		digits = digits[:end] + "," + digits[end:]
	}
	return digits
}

func card(tone, title, figure, meaning string, open func()) g.Node {
	return Button(Type("button"), Class("panel total"), Title(meaning), ui.OnClick(open), ui.Span("hint", title+" "), B(Class(tone), g.Text(figure)))
}

// totals draws the cards above the table. Each leads to what is behind its figure.
func (v *View) totals() g.Node {
	var cards g.Group
	var blocked []string
	for _, side := range []overview.Side{overview.Requests, overview.Responses} {
		if _, count := v.Count(side); count > 0 {
			blocked = append(blocked, explain.Count(count, side.Noun()))
		}
	}
	for _, d := range v.Directions {
		title := explain.Count(len(d.Messages), "section")
		if all, _ := v.Count(d.Side); len(v.Directions) > 1 || !v.Has(d.Side.Other()) {
			title = explain.Count(all, d.Side.Noun())
		}
		cards = append(cards, card("", title, grouped(d.Summary.Plain)+" → "+grouped(d.Summary.Sent)+" bytes",
			"Names and values, and what was sent for them. Click to see where the bytes went.", func() { v.costs = d }))
	}
	figure, tone := "None", ""
	if blocked != nil {
		figure, tone = strings.Join(blocked, ", "), "blocked"
	}
	cards = append(cards, card(tone, "Blocked", figure, filters[0].meaning+". Click to list them.", func() { v.toggleFilter(0) }))
	if d := v.Directions[0]; len(d.Summary.Costs) > 0 {
		cards = append(cards, card("", "Costliest "+d.Side.Noun()+" field", explain.Clip(d.Summary.Costs[0].Name, textClip),
			"Click to see where the bytes went.", func() { v.costs = d }))
	}
	return Div(ui.Key("totals"), Class("totals"), cards)
}
