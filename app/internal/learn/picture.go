package learn

import (
	"fmt"
	"slices"
	"strings"

	g "maragu.dev/gomponents"
	. "maragu.dev/gomponents/html"

	"github.com/qpacklab/qpacklab/app/internal/stage"
	"github.com/qpacklab/qpacklab/internal/explain"
	"github.com/qpacklab/qpacklab/internal/simulate"
	"github.com/qpacklab/qpacklab/internal/simulate/lesson"
	"github.com/qpacklab/qpacklab/internal/ui"
	"github.com/qpacklab/qpacklab/qpack"
	"github.com/qpacklab/qpacklab/qpack/trace"
)

// picture draws the stage with only the parts that the step shows.
func (l *learner) picture(transport *stage.Transport) g.Node {
	s := l.pictured()
	options := stage.Options{
		Narrated: transport, Large: true, TallRows: true, Omit: append(s.Hidden(), "tallies"), Define: l.define,
		Class: "lesson" + ui.When(l.acted != nil, " acting") + ui.When(s.Figure != "", " with-figure"),
		Wire:  figure(s), Detail: l.closeUp(s), Meters: l.meters(s),
		Obstacle: func(channel qpack.Channel, stream qpack.StreamID) stage.Obstacle {
			return obstacles[s.Obstacle(channel, stream)]
		},
	}
	for _, part := range s.Look {
		options.Class += " look-" + part
	}
	if s.Figure != "" {
		options.Omit = append(options.Omit, "encoder")
	}
	if s.Shows("maximum") {
		options.Maximum = s.Scene.Trace.Settings.MaxCapacity
	}
	if !l.catchingUp {
		options.Proposed, options.Notes = s.Proposed, notes(s)
		options.Doomed.First, options.Doomed.End = s.Doomed()
	}
	return l.stage.View(options)
}

var obstacles = map[simulate.Motion]stage.Obstacle{simulate.Lost: stage.Lost, simulate.Delayed: stage.Delayed, simulate.Stalled: stage.NoCredit}

// notes are the step's marks in the tables. A dial takes them for itself.
func notes(s *lesson.Step) (all []stage.Note) {
	for _, m := range s.Marks {
		if s.Figure == "dial" || s.Figure == "size" {
			break
		}
		note := stage.Note{Table: "decoder", Line: m.Count, At: qpack.Absolute(m.At), Tone: m.Tone, Text: m.Text}
		if m.Encoder {
			note.Table = "encoder"
		}
		all = append(all, note)
	}
	return all
}

// meters draw the limits that the step is about, one cell for each stream or byte.
func (l *learner) meters(s *lesson.Step) g.Node {
	meter := func(class, entry, name string, filled, cells uint64, figure string) g.Node {
		var all g.Group
		for i := range min(cells, mostCells) {
			all = append(all, I(g.If(i < filled, Class("filled"))))
		}
		return Div(ui.Key(class), Class("meter "+class), P(l.term(entry, name), B(g.Text(figure))), Div(Aria("hidden", "true"), all))
	}
	outOf := func(class, entry, name string, n, most uint64) g.Node {
		return meter(class, entry, name, n, most, ui.Number(n)+" of "+ui.Number(most))
	}
	counts, limit := l.stage.Trace().CountsAt(l.stage.Step()), s.Scene.Trace.Settings.MaxBlocked
	var all g.Group
	if s.Shows("settings") {
		all = append(all, settingsLane(s))
	}
	if s.Shows("risk") {
		all = append(all, outOf("of-risk", "blocked-stream", "Encoder counts: at risk", uint64(counts.StreamsAtRisk), limit))
	}
	if s.Shows("blocked-limit") {
		all = append(all, outOf("of-blocked", "blocked-limit", "Decoder counts: blocked", uint64(counts.BlockedStreams), limit))
	}
	if s.Shows("credit") {
		free, wanted := s.Credit()
		all = append(all, outOf("of-credit", "flow-control", "Free credit", free, s.Scene.Scenario.Credit),
			g.If(wanted > 0, meter("of-wanted", "encoder-stream", "The instructions need", wanted, s.Scene.Scenario.Credit, ui.Number(wanted))))
	}
	return all
}

// mostCells is the most cells of a meter.
const mostCells = 32

// closeUp is the panel under the tables. It has only what the step shows, and is absent if that is nothing.
func (l *learner) closeUp(s *lesson.Step) g.Node {
	var parts g.Group
	if q := l.current().Question; q != nil && q.ShowsBytes {
		data := l.lesson.Steps[l.step+1].Now().Bytes
		if q.OnlyFirstByte {
			data = data[:1]
		}
		parts = append(parts, unexplainedBytes(data, l.acted != nil && s.Shows("bits")))
	}
	t, now := s.Scene.Trace, s.Now()
	if s.Shows("fields") {
		parts = append(parts, Div(ui.Key("fields"), Class("section-fields"), Small(g.Text("One section")),
			g.Map(now.Section.Fields, func(f qpack.Field) g.Node { return Code(stage.Field(f, 40)) })))
	}
	if s.Shows("section") {
		parts = append(parts, sectionBytes(now.Section))
	}
	if s.Shows("deadlock") {
		parts = append(parts, deadlockDiagram(s))
	}
	if s.Shows("bits") {
		parts = append(parts, Div(ui.Key("bits"), Class("close-bits"),
			H2(g.Text(ui.When(l.acted != nil, "Your answer: ")), Code(g.Textf("% x", now.Bytes))), stage.Bits(t.Dialect, &now.Event, nil)))
	}
	if s.Shows("sum") {
		sums := explain.Step(t, s.At).Sums
		if now.Kind == qpack.SectionPrefix {
			sums = sums[len(sums)-1:] // The last is the sum for Base.
		}
		parts = append(parts, Div(ui.Key("sum"), Class("close-sum"), stage.Sum(sums[0])))
	}
	if s.Shows("prose") {
		e := explain.Step(t, s.At)
		parts = append(parts, Div(ui.Key("prose"), Class("close-prose"), H2(ui.Classes(ui.When(now.Err != nil, "fault")), g.Text(e.Title)),
			P(g.Text(e.Text()+" "), stage.Citation(e.Citation))))
	}
	if s.Outcome != nil && s.Outcome.Refusal != nil {
		rule := s.Outcome.Refusal.Rule
		parts = append(parts, Div(ui.Key("refusal"), Class("close-prose refusal"), H2(Class("blocked"), g.Text("The encoder refuses")),
			P(g.Text(explain.Sentence(s.Outcome.Refusal.Detail)+" "), stage.Citation(rule.Citation(t.Dialect)))))
	}
	return g.Group{
		l.banner(s),
		g.If(len(parts) > 0, Section(ui.Key("close-up"), Class("panel close-up"), TabIndex("0"), ui.Named("Close up"), parts)),
	}
}

// banner says what the stage shows, if that is a wrong answer or a decoder of a certain dialect.
func (l *learner) banner(s *lesson.Step) g.Node {
	dialect := g.If(s.Shows("dialect"), Span(g.Text("This decoder speaks "), B(g.Text(s.Scene.Trace.Dialect.Profile().Title))))
	if l.acted == nil {
		return g.If(dialect != nil, P(ui.Key("dialect"), Class("stage-banner dialect-banner"), dialect))
	}
	return P(ui.Key("acting"), Class("stage-banner acting-out note fault"), B(g.Text("Your answer, acted out")), dialect,
		ui.Button("button small", "Back to the question", func() { l.show(l.step, false) }))
}

// unexplainedBytes shows bytes with their bits, for a question on what they mean.
func unexplainedBytes(data []byte, titled bool) g.Node {
	return Div(ui.Key("riddle"), Class("riddle"), g.If(titled, H2(g.Text("The question"))), g.Map(data, func(b byte) g.Node {
		bits := strings.Split(fmt.Sprintf("%08b", b), "")
		return Div(B(g.Textf("%02x", b)), Div(Class("cells"), g.Map(bits, func(bit string) g.Node { return Span(g.Text(bit)) })))
	}))
}

// sectionBytes shows a section's bytes in groups, each over what it stands for.
func sectionBytes(section *trace.Section) g.Node {
	return Div(ui.Key("section"), Class("section-bytes"), g.Map(section.Steps, func(step *trace.Step) g.Node {
		meaning := g.Text("prefix")
		if step.Kind.IsFieldLine() {
			meaning = stage.Field(step.Field, 40)
		}
		return g.If(len(step.Bytes) > 0, Div(B(g.Textf("% x", step.Bytes)), Span(meaning)))
	}), g.If(!slices.ContainsFunc(section.Steps, func(s *trace.Step) bool { return s.Kind.IsFieldLine() }), Small(g.Text("and no field lines"))))
}
