package game

import (
	"slices"
	"time"

	g "maragu.dev/gomponents"
	. "maragu.dev/gomponents/html"

	"github.com/qpacklab/qpacklab/app/internal/stage"
	"github.com/qpacklab/qpacklab/internal/explain"
	"github.com/qpacklab/qpacklab/internal/simulate"
	"github.com/qpacklab/qpacklab/internal/simulate/challenge"
	"github.com/qpacklab/qpacklab/internal/simulate/scenario"
	"github.com/qpacklab/qpacklab/internal/ui"
	"github.com/qpacklab/qpacklab/qpack"
	"github.com/qpacklab/qpacklab/qpack/trace"
)

// fieldClip is how much of a name or value is shown, in bytes.
const fieldClip = 32

// adjustable are the moves that can be made again and again, to see what changes. They stay once a game is solved.
var adjustable = []scenario.Verb{challenge.Base, challenge.Type, scenario.Flip, scenario.Capacity}

// offers reports whether the stage has a handle for a kind of move now.
func (p *Game) offers(verb scenario.Verb) bool {
	return p.now.Allows(verb) && !p.lost && (!p.now.Solved() || slices.Contains(adjustable, verb))
}

// open reports whether the game is neither solved nor lost.
func (p *Game) open() bool { return !p.lost && !p.now.Solved() }

// SceneAt returns the scene of a stage that shows a run at some time. The encoder's reasons are left out of its
// caption, since in a lesson or a challenge nearly every one is that the script asked for it.
func SceneAt(on *stage.Stage, parts stage.Parts, run *simulate.Traced, at time.Duration) *stage.Scene {
	scene := on.Scene(parts)
	scene.Wire.Simulate(run, simulate.Moment{Step: on.Step(), Time: at})
	now := on.Current()
	if now == nil || !parts.Has(stage.Arithmetic) {
		return scene
	}
	// The sums for a receipt, and for a section that leaves, are about the Known Received Count.
	aboutReceipts := now.Channel == qpack.DecoderStream || now.Action == trace.Depart && now.Section != nil
	if aboutReceipts && !parts.Has(stage.KnownReceivedCountLine) {
		scene.Caption.Explanation = explain.Briefly(on.Trace(), now.Index)
	} else {
		scene.Caption.Explanation = explain.Step(on.Trace(), now.Index)
	}
	return scene
}

// Attach puts the game's handles on a scene, and whatever it has to explain into the scene's caption.
func (p *Game) Attach(scene *stage.Scene) {
	p.attachToLanes(&scene.Wire)
	p.attachToRows(&scene.Encoder)
	p.attachCapacity(scene)
	p.attachBase(&scene.Encoder)
	if tools := p.tools(); tools != nil {
		scene.Caption.Aside, scene.TallCaption = tools, true
	}
	switch questions := p.now.Questions(); {
	case p.lost:
	case p.now.Flippable() != nil:
		p.attachBits(scene)
	case len(questions) > 0:
		p.ask(scene, questions[0])
	case p.now.Draft != nil && (p.open() || !p.now.Allows(scenario.Send)):
		p.showDraft(scene)
	case len(p.now.Played) == 0:
		p.introduce(scene)
	}
	p.explain(scene)
}

// View draws a scene to which the game is attached, with what keeps it going: its clock, its key and the focus.
func (p *Game) View(scene *stage.Scene) g.Node {
	if scene.Narrated == nil {
		scene.Narrated = &stage.Position{Step: max(p.stage.Step(), 0), Steps: len(p.stage.Trace().Steps)}
	}
	effect := P(ui.Key("effect"), Class("unseen"), Aria("live", "polite"), g.Text(scene.Caption.Text()))
	return g.Group{Around(p.stage.View(scene)), effect, p.clock(), ui.Shortcuts{"z": p.Undo}}
}

// Around wraps a stage that has no game as [Game.View] does, so that the stage stays the same element.
func Around(view g.Node) g.Node { return Div(ui.Key("game"), Class("unboxed"), ui.KeepsFocus, view) }

// offered returns the inserts and capacities that the player may choose. A lone insert is proposed in the table instead.
func (p *Game) offered() (buttons []challenge.Move, proposed *challenge.Move) {
	var inserts []challenge.Move
	for _, m := range p.now.Offered {
		switch {
		case p.now.Solved():
		case m.Verb == scenario.Capacity:
			buttons = append(buttons, challenge.Move{Move: m})
		case !p.now.Has(p.now.Encoder, m.Field):
			inserts = append(inserts, challenge.Move{Move: m})
		}
	}
	// Where there are several, they stay together, so that none is taken for a recommendation.
	if len(inserts) == 1 && len(p.now.Offered) == len(buttons)+1 {
		return buttons, &inserts[0]
	}
	return append(buttons, inserts...), nil
}

// mostIncrements is the largest increment that the player can choose.
const mostIncrements = 5

// tools are the buttons for moves that have no place in a table or on a lane. It is nil if there are none.
func (p *Game) tools() g.Node {
	var buttons g.Group
	offered, _ := p.offered()
	if !p.open() {
		return nil
	}
	for _, m := range offered {
		words := g.Group{g.Text("Capacity "), Code(g.Text(ui.Number(m.Number)))}
		if m.Verb == scenario.Insert {
			words = g.Group{g.Text("Insert "), Code(stage.Field(m.Field, fieldClip))}
		}
		buttons = append(buttons, p.button("button offer", "", m, words))
	}
	if p.offers(scenario.Increment) {
		buttons = append(buttons, Span(ui.Key("increment"), g.Text("Increment by")))
		for n := range mostIncrements {
			buttons = append(buttons, p.button("button offer", ui.Number(n+1), challenge.Numbered(scenario.Increment, n+1)))
		}
	}
	return g.If(buttons != nil, Div(ui.Key("offers"), Class("offers"), buttons))
}

// button makes a move, and is named for it.
func (p *Game) button(class, text string, m challenge.Move, more ...g.Node) g.Node {
	return ui.Button(class, text, p.player(m), ui.Key(m.String()), ui.Named(p.now.Describe(m)), g.Group(more))
}

func (p *Game) attachToRows(t *stage.DynamicTable) {
	_, proposed := p.offered()
	if proposed != nil { // It stays in view when the game is lost, since that may be for lack of room.
		t.Proposed = &proposed.Field
	}
	t.RowTool = func(a qpack.Absolute) g.Node {
		if !t.Holds(a) && proposed != nil && p.open() {
			return stage.RowButton("Insert", p.now.Describe(*proposed), p.player(*proposed))
		}
		m := challenge.Numbered(scenario.Duplicate, a)
		return g.If(p.offers(m.Verb), stage.RowButton("Duplicate", p.now.Describe(m), p.player(m)))
	}
}

func (p *Game) attachCapacity(scene *stage.Scene) {
	sets := func(m scenario.Move) bool { return m.Verb == scenario.Capacity }
	if p.now.Allows(scenario.Capacity) || slices.ContainsFunc(p.now.Offered, sets) {
		scene.Encoder.Maximum, scene.Decoder.Maximum = p.now.Start.MaxCapacity, p.now.Start.MaxCapacity
	}
	if p.offers(scenario.Capacity) {
		scene.Encoder.SetCapacity = &stage.CapacityHandle{
			Value: p.now.Encoder.Capacity,
			Set:   func(to uint64) { p.play(challenge.Numbered(scenario.Capacity, to)) },
		}
	}
}

// attachBase draws the Base of the next request, with the entries that it uses.
func (p *Game) attachBase(t *stage.DynamicTable) {
	draft := p.now.Draft
	if draft == nil || !p.offers(challenge.Base) {
		return
	}
	base := qpack.Base(t.InsertCount)
	if draft.Base != nil {
		base = *draft.Base
	}
	t.CountFrom(base)
	t.MoveBase = func(to qpack.Base) { p.play(challenge.Numbered(challenge.Base, to)) }
	for _, line := range draft.Lines {
		if line.Source >= qpack.FromDynamicName {
			tone := explain.MeaningOf(base.Reference(line.Dynamic).Space)
			t.Notes = append(t.Notes, stage.Note{Entry: line.Dynamic, Tone: tone})
		}
	}
}

// prefixBits is the length of a prefix that needs no entry.
const prefixBits = 16

// attachBits puts the bytes that can be changed in the place of the encoder's table.
func (p *Game) attachBits(scene *stage.Scene) {
	c, t := p.now.Flippable(), p.now.Run.Trace
	// Without a dynamic table a prefix says nothing, and the player may not have met its terms yet.
	inPrefix := func(m challenge.Move) bool { return m.Number < prefixBits }
	skipped := 0
	if c.Section != nil && t.Settings.MaxCapacity == 0 && len(p.now.Solution) > 0 && !slices.ContainsFunc(p.now.Solution, inPrefix) {
		skipped = prefixBits / 8
	}
	scene.Wide, scene.Caption.Step = stage.Encoder, nil // The same bits again, but not to be clicked, would confuse.
	scene.Encoder.Figure = &stage.Drawing{Title: "The bytes on " + c.Lane.InSentence(), Content: g.Group{
		P(Class("hint"), g.Text("Press a bit to flip it.")),
		stage.ChunkBitsAfter(skipped, t, c, p.now.Flipped, func(bit uint64) { p.play(p.now.Flipping(bit)) }),
	}}
}
