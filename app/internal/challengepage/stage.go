package challengepage

import (
	"slices"

	g "maragu.dev/gomponents"
	. "maragu.dev/gomponents/html"

	"github.com/qpacklab/qpacklab/app/internal/direct"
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
	o := stage.Options{Large: true, TallRows: true, Class: "challenge", Omit: p.omitted(), Wire: p.wire(), Detail: g.Group{}, Define: p.learn.Define}
	if p.now.Shows(challenge.Sizes) && slices.ContainsFunc(p.now.Offered, func(m scenario.Move) bool { return m.Verb == scenario.Capacity }) {
		o.Maximum = p.now.Start.MaxCapacity
	}
	p.offer(&o)
	if p.now.Allows(scenario.Duplicate) {
		o.RowTools = func(a qpack.Absolute) g.Node {
			m := challenge.Numbered(scenario.Duplicate, a)
			return direct.RowButton("Duplicate", p.describe(m), p.player(m))
		}
	}
	switch questions := p.now.Questions(); {
	case p.now.Flippable() != nil:
		p.showBits(&o)
	case len(questions) > 0:
		p.ask(&o, questions[0])
	case len(p.now.Requests) > 0:
		o.Class, o.Detail = o.Class+" with-requests", p.requests()
		p.showBase(&o)
	}
	if o.Counting != nil {
		o.Class += " counts-in-" + o.Counting.Table
	}
	return p.stage.View(o)
}

func (p *Page) omitted() []string {
	omit := []string{"target", "base", "required-insert-count", "insert-count", "draining", "tallies"}
	unless := func(shown bool, parts ...string) {
		if !shown {
			omit = append(omit, parts...)
		}
	}
	unless(len(p.now.Played) > 0, "newest")
	unless(p.now.Shows(challenge.Sizes), "sizes", "capacity")
	unless(p.now.Shows(challenge.Holders), "holders")
	unless(p.now.Shows(challenge.Known), "known-received-count")
	unless(p.now.Shows(challenge.Indices), "relative", "post-base")
	return omit
}

// offer adds the inserts and capacities that the player may choose. A lone insert is a row of the table.
func (p *Page) offer(o *stage.Options) {
	var inserts, buttons []challenge.Move
	for _, m := range p.now.Offered {
		switch {
		case m.Verb == scenario.Capacity:
			buttons = append(buttons, challenge.Move{Move: m})
		case !p.now.Has(p.now.Encoder, m.Field):
			inserts = append(inserts, challenge.Move{Move: m})
		}
	}
	if len(inserts) == 1 {
		o.Proposed = &inserts[0].Field
		o.ProposedTool = ui.Button("button primary row-button", "Insert", p.player(inserts[0]), ui.Named(p.describe(inserts[0])))
	} else {
		buttons = append(buttons, inserts...)
	}
	if len(buttons) > 0 {
		o.EncoderTools = Div(ui.Key("offers"), Class("challenge-offers"), g.Map(buttons, func(m challenge.Move) g.Node {
			words := g.Group{g.Text("Capacity "), Code(g.Text(ui.Number(m.Number)))}
			if m.Verb == scenario.Insert {
				words = g.Group{g.Text("Insert "), Code(stage.Field(m.Field, fieldClip))}
			}
			return Button(Type("button"), ui.Key(m.String()), Class("button"), ui.Named(p.describe(m)), ui.OnClick(p.player(m)), words)
		}))
	}
	if p.refusal != nil && p.refusal.Rule == qpack.RuleEvictable {
		o.Doomed = p.now.WouldEvict(p.refusal.Move)
	}
}

// showBase draws the Base of the next request, or of the last once all are sent.
func (p *Page) showBase(o *stage.Options) {
	sections := p.now.Run.Trace.Sections
	switch draft := p.now.Draft; {
	case !p.now.Allows(challenge.Base):
	case draft != nil:
		base := qpack.Base(p.now.Encoder.InsertCount)
		if draft.Base != nil {
			base = *draft.Base
		}
		o.Counting = direct.MovableBase(p.now.Encoder, base, func(to qpack.Base) { p.play(challenge.Numbered(challenge.Base, to)) })
		for i, line := range draft.Lines {
			if line.Source >= qpack.FromDynamicName {
				o.Notes = append(o.Notes, stage.Note{Table: "encoder", At: line.Dynamic, Tone: explain.MeaningOf(base.Reference(line.Dynamic).Space),
					Text: "field line " + ui.Number(i+1)})
			}
		}
	case len(sections) > 0:
		o.Counting = &stage.Counting{Table: "encoder", Base: sections[len(sections)-1].Prefix.Base}
	}
}

// showBits puts the bytes that can be changed in the place of the encoder and the wire.
func (p *Page) showBits(o *stage.Options) {
	c, t := p.now.Flippable(), p.now.Run.Trace
	if o.Omit = append(o.Omit, "encoder", "wire"); t.Settings.MaxCapacity == 0 {
		o.Omit = append(o.Omit, "decoder")
	}
	if c.Section != nil && c.Section.Prefix.RequiredInsertCount > 0 {
		o.Counting = &stage.Counting{Table: "decoder", Base: c.Section.Prefix.Base}
	}
	title := "The bytes on " + direct.LaneName(c.Lane)
	o.Detail = Section(ui.Key("bits"), Class("panel challenge-panel challenge-bits"), ui.Named(title), H2(g.Text(title)),
		P(Class("challenge-prompt"), g.Text("Click a bit to flip it. Beside it is what the decoder makes of the bytes.")),
		direct.Switches(t, c, p.now.Flipped, func(bit uint64) {
			m := challenge.Numbered(scenario.Flip, bit)
			m.Lane = c.Lane
			p.play(m)
		}),
		g.If(t.Status != trace.OK, P(Class("challenge-note blocked"), g.Text(explain.Sentence(explain.Outcome(t))))))
}
