// Package stage shows one step of a trace: both tables, the wire, and the
// instruction down to its bits. Every place shares it.
package stage

import (
	"slices"
	"strconv"
	"time"

	g "maragu.dev/gomponents"
	. "maragu.dev/gomponents/html"

	"github.com/qpacklab/qpacklab/internal/analyze/price"
	"github.com/qpacklab/qpacklab/internal/explain"
	"github.com/qpacklab/qpacklab/internal/ui"
	"github.com/qpacklab/qpacklab/qpack"
	"github.com/qpacklab/qpacklab/qpack/trace"
)

// A Stage is a position in a trace, and how the user is looking at it.
type Stage struct {
	// Player, if not nil, replaces playback by steps.
	Player Player

	trace *trace.Trace
	step  int // -1 before the first
	// prices are the trace's, or nil until they are needed.
	prices *price.Prices
	// moves counts changes of step or trace, so that panels follow each once.
	moves int
	// encoderMoves leaves out those within the arriving section, where nothing happens to the encoder.
	encoderMoves int
	arriving     *trace.Section
	announced    int // the latest move that was read out
	backward     bool
	jumped       bool // so far that motion would explain nothing
	playing      bool
	speed        float64
	transport    Transport
	search       search

	encoderWindow, decoderWindow, listWindow ui.Window
	list                                     stepList
	allSymbols                               bool // of the current step's long strings
}

// New returns a Stage on an empty trace.
func New() *Stage {
	return &Stage{trace: &trace.Trace{Conversation: &trace.Conversation{}}, step: -1, speed: 1}
}

// Load shows a step of another trace, and stops playback. What the two traces
// share stays in place, and the rest moves.
func (s *Stage) Load(t *trace.Trace, step int) {
	s.trace, s.playing, s.list = t, false, stepList{}
	if s.prices != nil && s.prices.Trace != t {
		s.prices = nil
	}
	s.Seek(step)
}

// The stage animates across no more steps than this, and at no higher speed.
const (
	farthestMove    = 40
	fastestAnimated = 4
)

// Seek shows the nearest step that exists. Step -1 is the state before the first.
func (s *Stage) Seek(step int) {
	step = min(max(step, -1), len(s.trace.Steps)-1)
	s.jumped = max(step-s.step, s.step-step) > farthestMove
	s.backward, s.step, s.allSymbols = step < s.step, step, false
	s.moves++
	var section *trace.Section
	if now := s.Current(); now != nil && now.Action == trace.Arrive {
		section = now.Section
	}
	if section == nil || section != s.arriving {
		s.encoderMoves++
	}
	s.arriving = section
}

// Trace returns the trace on the stage.
func (s *Stage) Trace() *trace.Trace { return s.trace }

// Prices returns those of the trace on the stage.
func (s *Stage) Prices() *price.Prices {
	if s.prices == nil {
		s.prices = price.Of(s.trace)
	}
	return s.prices
}

// SetPrices gives the stage prices that have been worked out already. It ignores nil, and those of another trace.
func (s *Stage) SetPrices(prices *price.Prices) {
	if prices != nil && prices.Trace == s.trace {
		s.prices = prices
	}
}

// Step returns the number of the step on the stage.
func (s *Stage) Step() int { return s.step }

// Current returns the step on the stage, or nil before the first.
func (s *Stage) Current() *trace.Step {
	if s.step < 0 {
		return nil
	}
	return s.trace.Steps[s.step]
}

// Options are what a place adds to the stage. All may be left out.
type Options struct {
	// Wire replaces the lanes between the tables, and Detail the panel below them.
	Wire, Detail g.Node
	// EncoderTools go under the encoder's capacity bar, and Remarks under the
	// step's explanation.
	EncoderTools, Remarks g.Node
	// Pick makes the rows of the encoder's table buttons, or the decoder's if that is omitted. Picked marks one.
	Pick   func(qpack.Absolute)
	Picked *qpack.Absolute
	// Histories makes the rows of both tables buttons that open an entry's history, in place of Pick.
	Histories bool
	// Doomed marks the rows of the encoder's table that a move would evict.
	Doomed trace.Range
	// Flip makes the bits of the current step buttons. It gets a bit's number,
	// from the top of the step's first byte.
	Flip func(step *trace.Step, bit int)
	// Class is added to the stage's element.
	Class string
	// Large is for a stage with few parts. It enlarges the headings, the capacity bars and the wire.
	Large bool
	// TallRows lets a few rows grow until they fill their table.
	TallRows bool
	// Omit names parts to leave out: lines of the tables by their glossary entries,
	// "target", and what the "hide-" classes of 14-stage-large.css name.
	Omit []string
	// Proposed, on a large stage, is an insert that has not been made. It is drawn after
	// the encoder's entries, with ProposedTool in its row.
	Proposed     *qpack.Field
	ProposedTool g.Node
	// RowTools, on a large stage without Pick, go at the end of each of the encoder's entries.
	RowTools func(qpack.Absolute) g.Node
	// Counting, on a large stage, draws a Base that is not the step's.
	Counting *Counting
	// Maximum, on a large stage, stretches the capacity bars to this maximum capacity.
	Maximum uint64
	// Notes, on a large stage, remark on entries and counts.
	Notes []Note
	// Meters go under the request streams.
	Meters g.Node
	// Obstacle says what keeps a stream's bytes from arriving, if anything does.
	Obstacle func(qpack.Channel, qpack.StreamID) Obstacle
	// Define, if not nil, is called for a term of the glossary instead of linking to it.
	Define func(entry string)
	// Narrated, if not nil, is the place's own position. The stage reports that,
	// and leaves it to the place to announce steps.
	Narrated *Transport
}

// A scene is what all panels of one drawing look at.
type scene struct {
	*Stage
	Options
	now     *trace.Step // nil before the first step
	state   trace.State
	effects trace.Effects
	terms   qpack.Terms
}

// View draws the stage. A page has one.
func (s *Stage) View(options Options) g.Node {
	if options.Histories {
		options.Pick, options.Picked = s.ChooseEntry, s.ChosenEntry()
	}
	c := &scene{Stage: s, Options: options, now: s.Current(), state: s.trace.StateAt(s.step), terms: s.trace.Dialect.Profile().Terms}
	if c.now != nil {
		c.effects = s.trace.EffectsOf(s.step)
	}
	if c.Wire == nil {
		c.Wire = c.wire()
	}
	if c.Detail == nil {
		c.Detail = c.detail()
	}
	step, steps := max(s.step, 0), len(s.trace.Steps)
	if c.Narrated != nil {
		step, steps = c.Narrated.Step, c.Narrated.Last+1
	}
	classes := []string{
		"stage", options.Class, ui.When(c.Large, "large"), ui.When(s.backward, "backward"),
		ui.When(s.jumped || s.inMotion() && s.speed > fastestAnimated, "still"),
	}
	for _, part := range c.Omit {
		classes = append(classes, "hide-"+part)
	}
	encoder, decoder := c.newEncoderTable(), c.newDecoderTable()
	c.countFromBase(encoder)
	c.countFromBase(decoder)
	c.layOut(encoder, decoder)
	return Div(ui.Key("stage"), ui.Classes(classes...),
		Data("step", strconv.Itoa(step)), Data("steps", strconv.Itoa(steps)),
		Style("--pace:"+ui.Decimal(1/s.speed)),
		c.encoderTable(encoder), c.Wire, c.decoderTable(decoder), c.Detail,
		P(ui.Key("announcement"), Class("unseen"), Aria("live", "polite"), Aria("atomic", "true"), c.announcement()),
	)
}

// announcementDelay is how long the user stays on a step before it is read out.
const announcementDelay = 250 * time.Millisecond

// announcement is what a screen reader hears. Playback, or a key held down, would outrun it.
func (c *scene) announcement() g.Node {
	type pause int
	switch {
	case c.now == nil || c.Narrated != nil || c.inMotion():
		return nil
	case c.announced != c.moves:
		return ui.After(pause(c.moves), announcementDelay, func() { c.announced = c.moves })
	}
	return g.Text("Step " + ui.Number(c.step+1) + ". " + explain.Place(c.now) + ". " + explain.Label(c.trace, c.now, labelClip) + ". " + explain.Step(c.trace, c.step).Text())
}

// labelClip is how much of a name or value a one-line label holds, in bytes.
const labelClip = 80

// Term links words to their entry in the glossary.
func Term(entry, words string) g.Node {
	return A(Class("term"), Href("#/reference/glossary/"+entry), g.Text(words))
}

// term is a [Term], unless the place shows definitions itself.
func (c *scene) term(entry, words string) g.Node {
	if define := c.Define; define != nil {
		return ui.Button("term", words, func() { define(entry) })
	}
	return Term(entry, words)
}

func (c *scene) omits(part string) bool { return slices.Contains(c.Omit, part) }

// Citation links to a section of a specification.
func Citation(c qpack.Citation) g.Node { return ui.ExternalLink(c.URL(), c.String()) }

// Field draws a name and a value, each clipped to limit bytes.
func Field(f qpack.Field, limit int) g.Node {
	return g.Group{g.Text(explain.Clip(f.Name, limit) + ": "), ui.Span("value", explain.Clip(f.Value, limit))}
}

// The names by which ui.Linked knows things.
func stepName(step int) string                { return "s" + strconv.Itoa(step) }
func entryName(a qpack.Absolute) string       { return "e" + ui.Number(a) }
func streamName(stream qpack.StreamID) string { return "r" + ui.Number(stream) }

// entriesOf names the entries that a step reads or inserts.
func (s *Stage) entriesOf(step *trace.Step) []string {
	var names []string
	if step.Reference.Dynamic() {
		names = append(names, entryName(step.Reference.Absolute))
	}
	if step.Kind.Inserts() && step.Err == nil && !step.Incomplete {
		names = append(names, entryName(qpack.Absolute(actingTable(step).InsertCount-1)))
	}
	return names
}

// linked ties an element that stands for a step to the step's other elements and rows.
func (s *Stage) linked(step *trace.Step) g.Node {
	return ui.Linked(stepName(step.Index), s.entriesOf(step)...)
}

// A relation is how a step lies to the one on the stage. While that holds, the
// step's rows in lists stay as they are.
type relation struct {
	step           *trace.Step
	current, ahead bool
}

func (s *Stage) relationTo(step *trace.Step) relation {
	return relation{step, step.Index == s.step, step.Index > s.step}
}

// actingTable is the table of the end at which an encoder instruction or section is handled.
func actingTable(step *trace.Step) qpack.TableState {
	if step.Action == trace.Depart {
		return step.Encoder
	}
	return step.Decoder
}

// tone is the class that gives a step its colour.
func tone(step *trace.Step) string {
	switch {
	case step.Err != nil:
		return "fault"
	case step.Kind == qpack.Blocked || step.Reference.Missing:
		return string(explain.Blocked)
	case step.Channel == qpack.DecoderStream || step.Kind == qpack.Unblocked:
		return string(explain.Acknowledged)
	case step.Kind == qpack.SectionPrefix:
		return string(explain.Base)
	}
	return string(explain.MeaningOf(step.Reference.Space))
}
