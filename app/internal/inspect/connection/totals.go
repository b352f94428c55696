package connection

import (
	"strings"

	g "maragu.dev/gomponents"
	. "maragu.dev/gomponents/html"

	"github.com/qpacklab/qpacklab/internal/analyze/overview"
	"github.com/qpacklab/qpacklab/internal/explain"
	"github.com/qpacklab/qpacklab/internal/ui"
)

func card(tone, title, figure, meaning string, open func()) g.Node {
	return Button(Type("button"), Class("panel total"), Title(meaning), ui.OnClick(open), ui.Span("hint", title+" "), B(Class("clipped "+tone), g.Text(figure)))
}

// totals draws the cards above the table. Each leads to what is behind its figure.
func (v *View) totals() g.Node {
	var cards g.Group
	var blocked, unknown []string
	for _, side := range []overview.Side{overview.Requests, overview.Responses} {
		_, waited, undecoded := v.Count(side)
		if waited > 0 {
			blocked = append(blocked, explain.Count(waited, side.Noun()))
		}
		if undecoded > 0 {
			unknown = append(unknown, explain.Count(undecoded, side.Noun()))
		}
	}
	for _, d := range v.Directions {
		title := explain.Count(len(d.Messages), "section")
		if all, _, _ := v.Count(d.Side); len(v.Directions) > 1 || !v.Has(d.Side.Other()) {
			title = explain.Count(all, d.Side.Noun())
		}
		least := ui.When(d.Undercounted(), "≥ ")
		cards = append(cards, card("", title+ui.When(d.Undercounted(), ", inserts missing"),
			least+explain.Grouped(d.Summary.Plain)+" → "+least+explain.Grouped(d.Summary.Sent)+" bytes",
			"Names and values, and what was sent for them. Click to see where the bytes went.", func() { v.costs = d }))
	}
	title, figure, tone := "Blocked", "None", ""
	switch doubt := "unknown for " + explain.List(unknown); {
	case blocked != nil:
		title, figure, tone = title+ui.When(unknown != nil, " ("+doubt+")"), strings.Join(blocked, ", "), "blocked"
	case unknown != nil:
		figure, tone = capitalised(doubt), "post-base"
	}
	cards = append(cards, card(tone, title, figure, filters[0].meaning+". Click to list them.", func() { v.toggleFilter(0) }))
	if d := v.Directions[0]; len(d.Summary.Costs) > 0 {
		cards = append(cards, card("", "Costliest "+d.Side.Noun()+" field"+ui.When(d.Undercounted(), " seen"), explain.Clip(d.Summary.Costs[0].Name, textClip),
			"Click to see where the bytes went.", func() { v.costs = d }))
	}
	return Div(ui.Key("totals"), Class("totals"), cards)
}
