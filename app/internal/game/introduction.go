package game

import (
	"slices"

	"github.com/qpacklab/qpacklab/app/internal/stage"
	"github.com/qpacklab/qpacklab/internal/explain"
	"github.com/qpacklab/qpacklab/internal/simulate/scenario"
	"github.com/qpacklab/qpacklab/qpack"
	"github.com/qpacklab/qpacklab/qpack/trace"
)

// handles say where each kind of move is made.
var handles = []struct {
	verb  scenario.Verb
	where string
}{
	{scenario.Capacity, "Drag the handle on the encoder's bar to set the capacity."},
	{scenario.Insert, "An Insert button puts its field in the encoder's table."},
	{scenario.Duplicate, "A Duplicate button inserts a copy of its entry."},
	{scenario.Cancel, "A Cancel button makes the decoder give that stream up."},
	{scenario.Increment, "An increment tells the encoder how many more inserts have arrived."},
	{scenario.Deliver, "A packet waits on the wire until you drag it across, or press it."},
}

// introduce has the caption say how moves are made, before the first. It would otherwise explain the last step of the
// set-up, which the player has not seen happen. A fault stays, and so does what the decoder has made of a section.
func (p *Game) introduce(scene *stage.Scene) {
	now := p.stage.Current()
	if now != nil && (now.Err != nil || now.Channel == qpack.FieldSection && now.Action != trace.Depart) {
		return
	}
	var sentences []string
	for _, h := range handles {
		inserts := func(m scenario.Move) bool { return m.Verb == scenario.Insert }
		if p.offers(h.verb) || h.verb == scenario.Insert && slices.ContainsFunc(p.now.Offered, inserts) {
			sentences = append(sentences, h.where)
		}
	}
	if sentences != nil {
		scene.Caption = stage.StepCaption{
			Explanation: explain.Explanation{Title: "What you can do", Sentences: sentences}, Aside: scene.Caption.Aside,
		}
	}
}
