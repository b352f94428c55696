package stage

import (
	"slices"
	"sort"
	"strings"

	g "maragu.dev/gomponents"
	. "maragu.dev/gomponents/html"

	"github.com/qpacklab/qpacklab/internal/explain"
	"github.com/qpacklab/qpacklab/internal/ui"
	"github.com/qpacklab/qpacklab/qpack"
	"github.com/qpacklab/qpacklab/qpack/trace"
)

const (
	fewestLanes = 3  // finished streams stay until there are this many
	mostLanes   = 24 // further busy streams are only counted
	mostDots    = 4  // instructions under way on one lane
	pillClip    = 18 // bytes of a name
	halfway     = 0.45
	dotSpacing  = 0.12
)

// An Obstacle is why bytes that were written have not arrived.
type Obstacle string

// The obstacles, as the wire words them.
const (
	Delayed  Obstacle = "delayed"
	Lost     Obstacle = "lost"
	NoCredit Obstacle = "no credit"
)

// obstacle returns what a lane's caption says of its obstacle, and the lane's class.
func (c *scene) obstacle(channel qpack.Channel, stream qpack.StreamID) (caption, class string) {
	if c.Obstacle != nil {
		caption = string(c.Obstacle(channel, stream))
	}
	return caption, ui.When(caption != "", " hindered "+strings.ReplaceAll(caption, " ", "-"))
}

func (c *scene) wire() g.Node {
	sections, hidden := c.sectionsOnLanes()
	return Section(ui.Key("wire"), Class("wire"), ui.Named("On the wire"),
		H2(g.Text("On the wire")),
		c.instructionLane(qpack.EncoderStream, "Encoder stream →"),
		Div(Class("requests"), TabIndex("0"), Role("group"), ui.Named("Request streams"), g.Map(sections, c.sectionLane),
			g.If(hidden > 0, P(Class("caption"), g.Text("and "+explain.Count(hidden, "more section")))),
			g.If(len(sections) == 0, Lane("none", "idle", g.Text("Request streams →"), nil))),
		c.Meters,
		c.instructionLane(qpack.DecoderStream, "← Decoder stream"))
}

// Lane draws one stream: a title, a track that carries [Pill]s, and a caption.
func Lane(key, class string, title, caption g.Node, track ...g.Node) g.Node {
	return Div(ui.Key(key), Class("lane "+class), Div(Class("lane-words"), Span(title), Span(Class("caption"), caption)), Div(Class("track"), g.Group(track)))
}

// Pill gives the attributes of a chunk on a track. It is at 0 when it leaves its
// sender and at 1 when it has arrived, and moves whenever that changes.
func Pill(key, class string, at float64) g.Node {
	return g.Group{ui.Key(key), Class("pill " + class), Style("--at:" + ui.Decimal(at)), ui.Leaves}
}

func (c *scene) instructionLane(channel qpack.Channel, title string) g.Node {
	var flights []*trace.Flight
	for _, f := range c.state.Flights {
		if f.Channel == channel {
			flights = append(flights, f)
		}
	}
	var pills g.Group
	arriving := c.now != nil && c.now.Channel == channel && c.now.Action == trace.Arrive
	if arriving {
		label := explain.Label(c.trace, c.now, pillClip)
		if c.now.Err != nil {
			label = "× fault"
		}
		pills = append(pills, Span(Pill(ui.Number(c.now.Offset), "current "+tone(c.now), 1), c.linked(c.now), g.Text(label)))
	}
	dots := flights[:min(len(flights), mostDots)]
	for i, f := range dots {
		label, key := explain.Instruction(c.trace.Dialect, f.Event, f.Entry, pillClip), ui.Number(f.Offset)
		linked := g.If(f.Kind.Inserts(), ui.Linked(entryName(f.Entry)))
		if !arriving && (len(flights) == 1 || c.Large) {
			if len(flights) > 1 {
				label = convoyLabel(flights)
			}
			pills = append(pills, Span(Pill(key, "", halfway), linked, g.Text(label)))
			break
		}
		front := halfway + 0.25
		if arriving {
			front = dotSpacing * float64(len(dots)-1) // clear of the wide pill
		}
		pills = append(pills, Span(Pill(key, "dot", front-dotSpacing*float64(i)), linked, Title(label), g.Text(c.dotLabel(f))))
	}
	caption, hindered := c.obstacle(channel, 0)
	switch {
	case caption != "":
	case len(flights) > 1 && !c.Large:
		caption = ui.Number(len(flights)) + " under way"
	case channel == qpack.DecoderStream && !c.trace.FeedbackKnown && len(c.trace.Steps) > 0:
		caption = "not in this input"
	case channel == qpack.DecoderStream && c.trace.FeedbackKnown && !c.feedbackKnown():
		caption = "unknown after a gap"
	}
	key := channel.String() + " lane"
	view := func() g.Node {
		return Lane(key, channel.String()+hindered, c.term(channel.String()+"-stream", title), g.Text(caption), pills)
	}
	if len(pills) > 0 {
		return view()
	}
	return ui.Memo(key, caption, view)
}

// convoyLabel names several instructions that travel together.
func convoyLabel(flights []*trace.Flight) string {
	inserts := 0
	for _, f := range flights {
		if f.Kind.Inserts() {
			inserts++
		}
	}
	switch {
	case flights[0].Channel == qpack.DecoderStream:
		return explain.Count(len(flights), "receipt")
	case inserts == len(flights):
		return explain.Count(inserts, "insert")
	case inserts == len(flights)-1 && flights[0].Kind == qpack.SetCapacity:
		return "capacity, " + explain.Count(inserts, "insert")
	}
	return explain.Count(len(flights), "instruction")
}

func (c *scene) dotLabel(f *trace.Flight) string {
	switch {
	case f.Kind.Inserts():
		return ui.Number(c.trace.Dialect.Number(f.Entry))
	case f.Kind == qpack.SectionAcknowledgment:
		return "✓"
	case f.Kind == qpack.StreamCancellation:
		return "×"
	case f.Kind == qpack.InsertCountIncrement:
		return "+" + ui.Number(f.Value)
	}
	return "cap"
}

// sectionsOnLanes picks one section for each stream that is worth a lane: the
// current one, those that wait or travel, then the latest.
func (c *scene) sectionsOnLanes() (shown []*trace.Section, hidden int) {
	add := func(section *trace.Section) {
		switch {
		case slices.Contains(shown, section):
		case len(shown) == mostLanes:
			hidden++
		case !slices.ContainsFunc(shown, func(s *trace.Section) bool { return s.Stream == section.Stream }):
			shown = append(shown, section)
		}
	}
	if c.now != nil && c.now.Section != nil {
		add(c.now.Section)
	}
	for _, section := range slices.Concat(c.state.Waiting, c.state.Underway) {
		add(section)
	}
	all := c.trace.Sections
	sent := sort.Search(len(all), func(i int) bool { return all[i].Sent > c.step })
	for i := sent - 1; i >= max(0, sent-mostLanes) && len(shown) < fewestLanes && !c.omits("finished"); i-- {
		add(all[i])
	}
	sort.Slice(shown, func(i, j int) bool { return shown[i].Stream < shown[j].Stream })
	return shown, hidden
}

func (c *scene) sectionLane(section *trace.Section) g.Node {
	current := c.now != nil && c.now.Section == section
	at, class, label := 1.0, "", ""
	caption, hindered := c.obstacle(qpack.FieldSection, section.Stream)
	switch {
	case section.Abandoned && section.Ended <= c.step:
		class, label = "done", "× abandoned"
	case section.Ended <= c.step && c.trace.Steps[section.Ended].Err != nil:
		class, label = "fault", "× fault"
	case c.step < section.Arrived:
		at, label = halfway, c.travelling(section)
	case section.WaitsAt(c.step):
		class, label, caption = "blocked", "blocked", explain.Waiting(section.Prefix.RequiredInsertCount, c.state.Decoder.InsertCount)
	case current:
		class, label = tone(c.now), c.progress(section)
	default:
		class, label = "done", "✓ "+explain.Count(len(section.Fields), "field")
		if c.feedbackKnown() && section.HoldsAt(c.step) {
			caption = "not yet acknowledged"
		}
	}
	if current {
		class += " current"
	}
	waits := section.WaitsAt(c.step)
	gated := waits || current && section.Unblocked <= c.step
	atRisk := c.Large && !c.omits("risk") && section.HoldsAt(c.step) && section.Prefix.RequiredInsertCount > c.state.KnownReceivedCount
	type version struct {
		section               *trace.Section
		class, label, caption string
		waits, gated, atRisk  bool
	}
	key := "stream " + ui.Number(section.Stream)
	return ui.Memo(key, version{section, class, label, caption, waits, gated, atRisk}, func() g.Node {
		return Lane(key, ui.When(waits, "waiting")+hindered,
			g.Group{ui.Linked(streamName(section.Stream)), g.Text("Stream " + ui.Number(section.Stream) + " →"), g.If(atRisk, ui.Span("at-risk", "at risk"))},
			g.Text(caption),
			g.If(current, ui.Reveal),
			Span(ui.Key("gate"), ui.Classes("gate", ui.When(gated, "used"))),
			Span(Pill(ui.Number(section.Sent), class, at), ui.Linked(streamName(section.Stream)), g.If(waits, ui.Icon("pause")), g.Text(label)))
	})
}

// travelling labels a section that is on its way. A large stage has room to say what it needs,
// and says that by the index on the wire where its tables show those.
func (c *scene) travelling(section *trace.Section) string {
	if c.Large && !c.omits("relative") && len(section.References) == 1 {
		if ref := section.Prefix.Base.Reference(section.References[0]); ref.Space == qpack.Relative {
			return "relative " + ui.Number(ref.Index)
		}
	}
	if n := len(section.References); c.Large && 0 < n && n <= 3 {
		numbers := make([]string, n)
		for i, a := range section.References {
			numbers[i] = ui.Number(c.trace.Dialect.Number(a))
		}
		return [...]string{"uses entry ", "uses entries "}[min(n-1, 1)] + strings.Join(numbers, ", ")
	}
	return explain.Count(len(section.Data), "byte")
}

// progress says how far the decoder is in the current section.
func (c *scene) progress(section *trace.Section) string {
	switch kind := c.now.Kind; {
	case kind == qpack.SectionPrefix && c.Large && !c.omits("base") && c.reading() != nil:
		return "prefix: Base " + ui.Number(section.Prefix.Base)
	case kind == qpack.SectionPrefix:
		return "prefix"
	case kind == qpack.Unblocked:
		return "unblocked"
	case c.Large && section.Ended == c.step:
		return "✓ read"
	}
	return "field " + ui.Number(rank(section, c.step)) + " of " + ui.Number(len(section.Steps)-1)
}

// rank is the position in a section of its last step up to a step, or -1.
func rank(section *trace.Section, step int) int {
	return sort.Search(len(section.Steps), func(i int) bool { return section.Steps[i].Index > step }) - 1
}
