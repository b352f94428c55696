package game

import (
	"strings"

	g "maragu.dev/gomponents"
	. "maragu.dev/gomponents/html"

	"github.com/qpacklab/qpacklab/app/internal/stage"
	"github.com/qpacklab/qpacklab/internal/explain"
	"github.com/qpacklab/qpacklab/internal/simulate/challenge"
	"github.com/qpacklab/qpacklab/internal/ui"
	"github.com/qpacklab/qpacklab/qpack"
)

// explain puts a refusal or a miss into the caption, and marks its culprit.
func (p *Game) explain(scene *stage.Scene) {
	c := &scene.Caption
	switch r, miss := p.refusal, p.miss; {
	case r != nil:
		cause := p.cause(explain.Sentence(r.Reason))
		mark(scene, r.Culprit, p.refusalNote())
		if p.now.Draft != nil { // The request's controls stay, so that it can be changed.
			c.Remarks = g.Group{Div(ui.Key("refusal"), Class("note blocked"), ui.Reveal, cause), c.Remarks}
			return
		}
		c.Explanation, c.Tone = explain.Explanation{Title: "Not that one"}, string(explain.Blocked)
		c.Remarks, scene.Spotlight = g.Group{cause, c.Remarks}, scene.Spotlight&^stage.StepBits
		if r.Rule != 0 {
			c.Title, c.Citation, c.Step = "The encoder refuses", r.Rule.Citation(p.now.Start.Dialect), nil
		}
	case miss == nil || len(p.now.Played) == 0:
	case miss.Final:
		mark(scene, miss.Culprit, "the cause")
		c.Explanation, c.Tone = explain.Explanation{Title: miss.Title}, string(explain.Blocked)
		c.Remarks, c.Aside, scene.TallCaption = p.cause(miss.Cause), p.waysBack(), true
	default:
		if !scene.Decoder.Parts.Has(stage.Arithmetic) {
			c.Sums = nil // A fault comes with its sum even where that has not been taught.
		}
		c.Explanation, c.Tone, c.Remarks = explain.Explanation{Title: "Not yet", Sums: c.Sums}, "", p.cause(miss.Cause)
	}
}

func (p *Game) waysBack() g.Node {
	return Div(ui.Key("ways back"), Class("offers"),
		g.If(p.stage.Step() < p.now.Step(), P(Class("hint"), g.Text("The stage has gone back to that step."))),
		ui.Button("button primary", "Take it back", p.takeBack),
		g.If(len(p.now.Before.Played) > 0, ui.Button("button", "Start again", p.Restart)))
}

// cause draws sentences in which `code` is marked. It is a new element for each attempt, and so is read out each time.
func (p *Game) cause(text string) g.Node {
	var content g.Group
	for i, piece := range strings.Split(text, "`") {
		content = append(content, g.If(i%2 == 0, g.Text(piece)), g.If(i%2 == 1, Code(g.Text(piece))))
	}
	return P(ui.Key("cause "+ui.Number(p.attempts)), Class("blame"), Role("alert"), content)
}

// refusalNote is the few words for the entry that a refusal is about.
func (p *Game) refusalNote() string {
	if open := p.now.Questions(); p.refusal.Move.Verb == challenge.Point && len(open) > 0 {
		// The arrows are those of the table's own column. Words would not fit a phone's row.
		r := open[0].Events[0].Prefix.Base.Reference(qpack.Absolute(p.refusal.Move.Number))
		if r.Space == qpack.PostBase {
			return "↓" + ui.Number(r.Index)
		}
		return "↑" + ui.Number(r.Index)
	}
	return "" // The row's own words say who needs it.
}

// mark colours a culprit's entries in both tables, and its lane. An entry that the encoder has evicted gets no words,
// since it is the victim and not the cause.
func mark(scene *stage.Scene, culprit challenge.Culprit, words string) {
	if culprit.Capacity {
		scene.Spotlight |= stage.Capacity
	}
	for _, t := range []*stage.DynamicTable{&scene.Encoder, &scene.Decoder} {
		var notes []stage.Note
		for a := culprit.Entries.First; a < culprit.Entries.End; a++ {
			text := ui.When(t.Holds(a) && scene.Encoder.Holds(a), words)
			notes = append(notes, stage.Note{Entry: a, Tone: explain.Blocked, Text: text})
		}
		t.Notes = append(notes, t.Notes...)
	}
	for _, lane := range scene.Wire.Lanes {
		if culprit.Lane == nil || lane.Lane != *culprit.Lane {
			continue
		}
		if lane.Marked = true; len(lane.Packets) > 0 && lane.Packets[len(lane.Packets)-1].Tone != "fault" {
			lane.Packets[len(lane.Packets)-1].Tone = string(explain.Blocked)
		}
	}
}
