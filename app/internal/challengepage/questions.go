package challengepage

import (
	"fmt"

	g "maragu.dev/gomponents"
	. "maragu.dev/gomponents/html"

	"github.com/qpacklab/qpacklab/app/internal/stage"
	"github.com/qpacklab/qpacklab/internal/explain"
	"github.com/qpacklab/qpacklab/internal/simulate/challenge"
	"github.com/qpacklab/qpacklab/internal/ui"
	"github.com/qpacklab/qpacklab/qpack"
)

// ask puts a question in the place of the encoder's table, which a decoder cannot see.
func (p *Page) ask(scene *stage.Scene, q challenge.Question) {
	content, t := p.dialQuestion, &scene.Decoder
	if q.Verb == challenge.Point {
		base := q.Events[0].Prefix.Base
		content, scene.Wide = p.pointQuestion, ""
		t.CountFrom(base)
		t.Pick = func(a qpack.Absolute) { p.play(challenge.Numbered(challenge.Point, a)) }
		if p.refusal != nil && p.refusal.Move.Verb == challenge.Point {
			a := qpack.Absolute(p.refusal.Move.Number)
			t.Notes = []stage.Note{{Entry: a, Tone: explain.Blocked, Text: challenge.IndexName(base.Reference(a))}}
		}
	}
	scene.Encoder.Figure = &stage.Drawing{Title: "The section on " + q.Lane.String(), Content: content(q)}
}

func (p *Page) dialQuestion(q challenge.Question) g.Node {
	sought, answer := p.now.EncodedCount(q.Answer()), challenge.Numbered(challenge.Count, p.dial)
	return g.Group{
		P(g.Text("Its prefix says "), B(g.Text(ui.Number(sought))), g.Text(". Turn the knob to that place, on the right lap.")),
		stage.Dial{
			MaxEntries: int(p.now.Start.MaxEntries()), Inserts: int(p.now.Decoder.InsertCount), Hand: true, Window: true,
			Sent: int(sought), Count: p.dial, Turn: func(count int) { p.dial, p.showing = count, nil },
		}.View(),
		ui.Button("button primary", "It means "+ui.Number(p.dial), p.player(answer), ui.Key("answer")),
		ui.Shortcuts{"Enter": p.player(answer)},
	}
}

func (p *Page) pointQuestion(q challenge.Question) g.Node {
	var rows g.Group
	for i, e := range q.Events {
		var meaning g.Node
		switch {
		case i == 0:
			meaning = g.Text("Prefix: Base " + ui.Number(e.Prefix.Base))
		case i == q.Asked:
			meaning = stage.Bits(p.now.Start.Dialect, &e, nil)
		case i < q.Asked:
			meaning = Code(stage.Field(p.fieldOf(&e), fieldClip))
		}
		rows = append(rows, Div(ui.Key(q.Lane.String()+" "+ui.Number(i)), ui.Classes("challenge-line", ui.When(i == q.Asked, "asked")), hexCell(e.Bytes), meaning))
	}
	return g.Group{P(g.Text("Click the entry in the decoder's table that the marked field line means.")), rows}
}

// fieldOf fills in what a previewed line takes from the dynamic table.
func (p *Page) fieldOf(e *qpack.Event) qpack.Field {
	f, entries := e.Field, p.now.Run.Trace.Entries
	if a := e.Reference.Absolute; e.Reference.Dynamic() && a < qpack.Absolute(len(entries)) {
		if f.Name = entries[a].Name; e.Kind == qpack.Indexed || e.Kind == qpack.IndexedPostBase {
			f.Value = entries[a].Value
		}
	}
	return f
}

// hexCell shows the first few of some bytes.
func hexCell(data []byte) g.Node {
	const few = 4
	return ui.Span("challenge-hex", fmt.Sprintf("% x", data[:min(len(data), few)])+ui.When(len(data) > few, "…"))
}
