package challengepage

import (
	"slices"

	g "maragu.dev/gomponents"
	. "maragu.dev/gomponents/html"

	"github.com/qpacklab/qpacklab/app/internal/stage"
	"github.com/qpacklab/qpacklab/internal/explain"
	"github.com/qpacklab/qpacklab/internal/simulate/challenge"
	"github.com/qpacklab/qpacklab/internal/simulate/scenario"
	"github.com/qpacklab/qpacklab/internal/ui"
	"github.com/qpacklab/qpacklab/qpack"
	"github.com/qpacklab/qpacklab/qpack/trace"
)

// stageView draws the stage with the parts that the challenge is about, and its moves.
func (p *Page) stageView() g.Node {
	scene := p.stage.Scene(p.parts())
	scene.Define, scene.Wide, scene.Rows = p.learn.Define, stage.Encoder, p.rows
	if p.now.Shows(challenge.Sizes) && slices.ContainsFunc(p.now.Offered, func(m scenario.Move) bool { return m.Verb == scenario.Capacity }) {
		scene.Encoder.Maximum, scene.Decoder.Maximum = p.now.Start.MaxCapacity, p.now.Start.MaxCapacity
	}
	p.addLaneMoves(&scene.Wire)
	p.addRowMoves(&scene.Encoder)
	if r := p.refusal; r != nil && r.Rule != 0 {
		scene.Caption = stage.Refusal(p.now.Start.Dialect, r.Rule, r.Reason)
	}
	switch questions := p.now.Questions(); {
	case p.now.Flippable() != nil:
		p.showBits(scene)
	case len(questions) > 0:
		p.ask(scene, questions[0])
	case len(p.now.Requests) > 0:
		p.showBase(&scene.Encoder)
	}
	return p.stage.View(scene)
}

func (p *Page) parts() stage.Parts {
	shown := stage.DecoderStream
	for part, parts := range map[challenge.Part]stage.Parts{
		challenge.Sizes: stage.EntrySizes | stage.Capacity, challenge.Holders: stage.Holders, challenge.Known: stage.KnownReceivedCountLine,
		challenge.Indices: stage.RelativeIndices | stage.PostBaseIndices, challenge.WireBytes: stage.StepBits,
	} {
		if p.now.Shows(part) {
			shown |= parts
		}
	}
	return shown
}

// offers returns the inserts and capacities that the player may choose. A lone insert is proposed in the table instead.
func (p *Page) offers() (buttons []challenge.Move, proposed *challenge.Move) {
	var inserts []challenge.Move
	for _, m := range p.now.Offered {
		switch {
		case m.Verb == scenario.Capacity:
			buttons = append(buttons, challenge.Move{Move: m})
		case !p.now.Has(p.now.Encoder, m.Field):
			inserts = append(inserts, challenge.Move{Move: m})
		}
	}
	if len(inserts) == 1 {
		return buttons, &inserts[0]
	}
	return append(buttons, inserts...), nil
}

func (p *Page) offerButtons() g.Node {
	buttons, _ := p.offers()
	return g.If(len(buttons) > 0, Div(ui.Key("offers"), Class("challenge-offers"), g.Map(buttons, func(m challenge.Move) g.Node {
		words := g.Group{g.Text("Capacity "), Code(g.Text(ui.Number(m.Number)))}
		if m.Verb == scenario.Insert {
			words = g.Group{g.Text("Insert "), Code(stage.Field(m.Field, fieldClip))}
		}
		return Button(Type("button"), ui.Key(m.String()), Class("button"), ui.Named(p.describe(m)), ui.OnClick(p.player(m)), words)
	})))
}

// addRowMoves puts the moves that are made on entries into the encoder's table.
func (p *Page) addRowMoves(t *stage.DynamicTable) {
	_, proposed := p.offers()
	if proposed != nil {
		t.Proposed = &proposed.Field
	}
	t.RowTool = func(a qpack.Absolute) g.Node {
		if !t.Holds(a) {
			return stage.RowButton("Insert", p.describe(*proposed), p.player(*proposed))
		}
		m := challenge.Numbered(scenario.Duplicate, a)
		return g.If(p.now.Allows(scenario.Duplicate), stage.RowButton("Duplicate", p.describe(m), p.player(m)))
	}
	if p.refusal != nil && p.refusal.Rule == qpack.RuleEvictable {
		t.Doomed = p.now.WouldEvict(p.refusal.Move)
	}
}

// showBase draws the Base of the next request, or of the last once all are sent.
func (p *Page) showBase(t *stage.DynamicTable) {
	sections := p.now.Run.Trace.Sections
	switch draft := p.now.Draft; {
	case !p.now.Allows(challenge.Base):
	case draft != nil:
		base := qpack.Base(t.InsertCount)
		if draft.Base != nil {
			base = *draft.Base
		}
		t.CountFrom(base)
		t.MoveBase = func(to qpack.Base) { p.play(challenge.Numbered(challenge.Base, to)) }
		for _, line := range draft.Lines {
			if line.Source >= qpack.FromDynamicName {
				t.Notes = append(t.Notes, stage.Note{Entry: line.Dynamic, Tone: explain.MeaningOf(base.Reference(line.Dynamic).Space)})
			}
		}
	case len(sections) > 0:
		t.CountFrom(sections[len(sections)-1].Prefix.Base)
	}
}

// showBits puts the bytes that can be changed in the place of the encoder's table.
func (p *Page) showBits(scene *stage.Scene) {
	c, t := p.now.Flippable(), p.now.Run.Trace
	if c.Section != nil && c.Section.Prefix.RequiredInsertCount > 0 {
		scene.Decoder.CountFrom(c.Section.Prefix.Base)
	}
	scene.Encoder.Figure = &stage.Drawing{Title: "The bytes on " + stage.LaneName(c.Lane), Content: g.Group{
		P(Class("hint"), g.Text("Click a bit to flip it.")),
		stage.ChunkBits(t, c, p.now.Flipped, func(bit uint64) {
			m := challenge.Numbered(scenario.Flip, bit)
			m.Lane = c.Lane
			p.play(m)
		}),
	}}
	scene.Caption.Remarks = g.If(t.Status != trace.OK, P(Class("note blocked"), g.Text(explain.Sentence(explain.Outcome(t)))))
}
