package stage

import (
	"time"

	g "maragu.dev/gomponents"
	. "maragu.dev/gomponents/html"

	"github.com/qpacklab/qpacklab/internal/explain"
	"github.com/qpacklab/qpacklab/internal/ui"
	"github.com/qpacklab/qpacklab/qpack"
	"github.com/qpacklab/qpacklab/qpack/trace"
)

// Parts is a set of things that the stage can draw. A place leaves out those that it has not taught yet.
type Parts uint32

// The parts.
const (
	Capacity   Parts = 1 << iota // the bar above each table
	EntrySizes                   // of entries
	RelativeIndices
	PostBaseIndices
	TargetEntry // the entry that the current step refers to
	Holders
	InsertCountLine
	BaseLine
	RequiredInsertCountLine
	KnownReceivedCountLine
	DrainingLine
	DecoderStream
	RiskGauge  // the streams that could block
	Arithmetic // without it, a step is explained in one sentence that counts nothing
	StepBits

	// These are always drawn, and are named only for [Scene.Spotlight].
	EncoderTable
	DecoderTable
	AbsoluteIndices
	EncoderStream
	RequestStreams
)

// Usual is what the stage shows to someone who knows QPACK.
const Usual = Capacity | RelativeIndices | PostBaseIndices | TargetEntry | Holders | BaseLine | RequiredInsertCountLine |
	KnownReceivedCountLine | DecoderStream | Arithmetic | StepBits

// Has reports whether p includes any of some parts.
func (p Parts) Has(some Parts) bool { return p&some != 0 }

// An End is one of the two ends of a connection. Its value is the hook data-table.
type End string

// The ends.
const (
	Encoder End = "encoder"
	Decoder End = "decoder"
)

// A Scene is all that is on the stage at one step.
type Scene struct {
	Encoder, Decoder DynamicTable
	Wire             Wire
	Caption          StepCaption

	// Rows is how many rows decide the size of each. It starts as the most that the trace ever has.
	// A place whose trace changes sets it, so that the size does not.
	Rows int
	// Wide is the end whose table gets most of a phone's width. If it is empty, they share that equally.
	Wide End
	// TallCaption lets the caption grow to its content on a phone, for a place that puts controls there.
	TallCaption bool
	// Spotlight outlines the parts that a text is about.
	Spotlight Parts
	// Define, if not nil, is called for a term of the glossary instead of linking to it.
	Define func(entry string)
	// Narrated, if not nil, is the place's own position. The stage reports that, and leaves announcements to the place.
	Narrated *Position
}

// A Position is a step, from 0, among so many.
type Position struct{ Step, Steps int }

// A moment is a step of a trace, with the state after it.
type moment struct {
	trace.State
	trace   *trace.Trace
	step    int
	now     *trace.Step // nil before the first step
	effects trace.Effects
	parts   Parts
	// encoderUnknown is as in the survey.
	encoderUnknown bool
}

// feedbackKnown reports whether the input shows what is acknowledged at this step.
func (m *moment) feedbackKnown() bool { return m.trace.FeedbackKnownAt(m.step) }

// Scene returns the model of the current step, with these parts.
func (s *Stage) Scene(parts Parts) *Scene {
	if s.survey == nil {
		s.survey = surveyOf(s.trace)
	}
	m := &moment{State: s.trace.StateAt(s.step), trace: s.trace, step: s.step, now: s.Current(), parts: parts,
		encoderUnknown: s.survey.encoderUnknown}
	if m.now != nil {
		m.effects = s.trace.EffectsOf(s.step)
	}
	return &Scene{
		Encoder: m.encoderTable(), Decoder: m.decoderTable(), Wire: m.wire(), Caption: m.caption(),
		Rows: s.survey.rows, Wide: Decoder,
	}
}

// Table returns the table of an end.
func (c *Scene) Table(end End) *DynamicTable {
	if end == Encoder {
		return &c.Encoder
	}
	return &c.Decoder
}

// Show replaces both tables with those of another protocol, which hold these fields, oldest first.
func (c *Scene) Show(encoder, decoder []qpack.Field) {
	table := func(end End, fields []qpack.Field) DynamicTable {
		t := DynamicTable{end: end, foreign: true, at: &moment{trace: &trace.Trace{Conversation: &trace.Conversation{}}}}
		for _, f := range fields {
			t.Entries, t.InsertCount = append(t.Entries, trace.Entry{Field: f}), t.InsertCount+1
		}
		return t
	}
	c.Encoder, c.Decoder = table(Encoder, encoder), table(Decoder, decoder)
}

// spot returns the class of a part that is in the spotlight.
func (s *Stage) spot(part Parts) string { return ui.When(s.drawn.Spotlight.Has(part), "spot") }

// View draws a scene. A page has one stage.
func (s *Stage) View(c *Scene) g.Node {
	s.drawn = c
	s.motion.follow(s, c)
	rows := newGrid(c, s.window.Height())
	rows.follow(c, &s.window, s.moves)
	rows.pinned = rows.pinFor(c, &s.window)
	at := Position{max(s.step, 0), len(s.trace.Steps)}
	if c.Narrated != nil {
		at = *c.Narrated
	}
	still := s.motion.leap || s.inMotion() && s.speed > fastestAnimated
	beat := s.beat()
	if still {
		beat = 0
	}
	return Div(ui.Key("stage"), Data("step", ui.Number(at.Step)), Data("steps", ui.Number(at.Steps)),
		ui.Classes("stage", ui.When(c.Wide != "", "wide-"+string(c.Wide)), ui.When(c.TallCaption, "tall-caption"),
			ui.When(s.motion.backward, "backward"), ui.When(s.motion.readsOn, "reading-on"), ui.When(still, "still")),
		Style("--beat:"+ui.Number(beat.Milliseconds())+"ms"),
		s.tableView(&c.Encoder, rows), s.wireView(&c.Wire), s.tableView(&c.Decoder, rows), s.captionView(&c.Caption),
		g.Iff(c.Narrated == nil, s.Announcement))
}

// announcementDelay is how long the user stays on a step before it is read out.
const announcementDelay = 250 * time.Millisecond

// Announcement is the live region that reads out the current step. A view that replaces the stage includes it.
func (s *Stage) Announcement() g.Node {
	type pause int
	var content g.Node
	switch now := s.Current(); {
	case now == nil || s.inMotion(): // Playback would outrun a screen reader, and so would a key held down.
	case s.announced != s.moves:
		content = ui.After(pause(s.moves), announcementDelay, func() { s.announced = s.moves })
	default:
		content = g.Text("Step " + ui.Number(s.step+1) + ". " + explain.Place(now) + ". " +
			explain.Label(s.trace, now, labelClip) + ". " + explain.Step(s.trace, s.step).Text())
	}
	return P(ui.Key("announcement"), Class("unseen"), Aria("live", "polite"), Aria("atomic", "true"), content)
}
