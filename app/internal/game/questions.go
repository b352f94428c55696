package game

import (
	g "maragu.dev/gomponents"
	. "maragu.dev/gomponents/html"

	"github.com/qpacklab/qpacklab/app/internal/stage"
	"github.com/qpacklab/qpacklab/internal/explain"
	"github.com/qpacklab/qpacklab/internal/simulate/challenge"
	"github.com/qpacklab/qpacklab/internal/ui"
	"github.com/qpacklab/qpacklab/qpack"
)

// hexClip is how many bytes of a field line are shown.
const hexClip = 4

// ask sets a question about a section. Its figure takes the place of the encoder's table, which a decoder cannot see.
func (p *Game) ask(scene *stage.Scene, q challenge.Question) {
	if q.Verb == challenge.Count {
		p.askForCount(scene, q)
	} else {
		p.askForEntry(scene, q)
	}
}

func (p *Game) askForCount(scene *stage.Scene, q challenge.Question) {
	dial := stage.Dial{
		MaxEntries: int(p.now.Start.MaxEntries()), Inserts: int(p.now.Decoder.InsertCount), Hand: true, Window: true,
		Sent: int(p.now.EncodedCount(q.Answer())), Count: p.dial, Wrong: p.refusal != nil,
		Turn: func(count int) { p.dial, p.showing, p.refusal = count, nil, nil },
	}
	answer := challenge.Numbered(challenge.Count, p.dial)
	scene.Encoder.Figure = &stage.Drawing{Title: "The dial", Content: dial.View()}
	scene.Wide, scene.TallCaption, scene.Wire.Room = stage.Encoder, true, 1 // On a phone the dial needs the room.
	for _, lane := range scene.Wire.Lanes {
		lane.Spare = lane.Lane != q.Lane
	}
	scene.Caption = stage.StepCaption{
		Explanation: explain.Explanation{
			Title:     "The section on " + q.Lane.String() + " says " + ui.Number(dial.Sent),
			Sentences: []string{"Count " + ui.Number(p.dial) + " would be sent as " + ui.Number(dial.Place(p.dial)) + "."},
		},
		Remarks: Div(ui.Key("answer"), Class("offers"),
			ui.Button("button primary", "It means count "+ui.Number(p.dial), p.player(answer)),
			ui.Shortcuts{"Enter": p.player(answer)}),
	}
}

func (p *Game) askForEntry(scene *stage.Scene, q challenge.Question) {
	base, terms := q.Events[0].Prefix.Base, p.now.Start.Dialect.Profile().Terms
	var rows g.Group
	for i, e := range q.Events {
		var meaning g.Node
		switch {
		case i == 0:
			meaning = Span(g.Text("Prefix: " + terms.Base + " " + ui.Number(base)))
		case i == q.Asked:
			meaning = B(g.Text("Which entry?"))
		case i < q.Asked:
			meaning = Code(stage.Field(p.now.FieldOf(&e), fieldClip))
		}
		rows = append(rows, P(ui.Key(q.Lane.String()+" "+ui.Number(i)),
			ui.Classes("field-line", ui.When(i == q.Asked, "asked")),
			ui.Span("hex-bytes", stage.Hex(e.Bytes, hexClip)), meaning))
	}
	scene.Decoder.Parts &^= stage.TargetEntry // That is the previous section's, and would look like a hint.
	scene.Decoder.CountFrom(base)
	scene.Decoder.Pick = func(a qpack.Absolute) { p.play(challenge.Numbered(challenge.Point, a)) }
	scene.Encoder.Figure = &stage.Drawing{Title: "The section on " + q.Lane.String(), Content: rows}
	scene.Wide, scene.Spotlight = "", scene.Spotlight|stage.StepBits
	scene.Caption = stage.StepCaption{
		Explanation: explain.Explanation{
			Title:     "Field line " + ui.Number(q.Asked) + " of " + ui.Number(len(q.Events)-1),
			Sentences: []string{"Which entry does it mean? Pick it in the decoder's table."},
		},
		Aside: stage.Bits(p.now.Start.Dialect, &q.Events[q.Asked], nil),
	}
}
