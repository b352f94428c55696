package learn

import (
	"slices"

	g "maragu.dev/gomponents"
	. "maragu.dev/gomponents/html"

	"github.com/qpacklab/qpacklab/app/internal/stage"
	"github.com/qpacklab/qpacklab/internal/explain"
	"github.com/qpacklab/qpacklab/internal/simulate"
	"github.com/qpacklab/qpacklab/internal/simulate/lesson"
	"github.com/qpacklab/qpacklab/internal/ui"
	"github.com/qpacklab/qpacklab/qpack"
)

// parts has the stage's parts by the names that lessons give them.
var parts = map[string]stage.Parts{
	"capacity": stage.Capacity, "maximum": stage.Capacity, "sizes": stage.EntrySizes, "target": stage.TargetEntry,
	"relative": stage.RelativeIndices, "post-base": stage.PostBaseIndices, "holders": stage.Holders,
	"insert-count": stage.InsertCountLine, "base": stage.BaseLine, "required-insert-count": stage.RequiredInsertCountLine,
	"known-received-count": stage.KnownReceivedCountLine, "draining": stage.DrainingLine,
	"decoder-stream": stage.DecoderStream, "risk": stage.RiskGauge,
	"sum": stage.Arithmetic, "prose": stage.Arithmetic, "bits": stage.StepBits,

	"encoder": stage.EncoderTable, "figure": stage.EncoderTable, "decoder": stage.DecoderTable,
	"tables": stage.EncoderTable | stage.DecoderTable, "absolute": stage.AbsoluteIndices,
	"encoder-stream": stage.EncoderStream, "requests": stage.RequestStreams,
}

// picture draws the stage with only the parts that the step shows.
func (l *learner) picture() g.Node {
	s := l.pictured()
	var shown stage.Parts
	for name, part := range parts {
		// The capacity bar takes height from the rows, so a lesson has it throughout or not at all.
		if s.Shows(name) || part == stage.Capacity && slices.ContainsFunc(l.lesson.Steps, func(s *lesson.Step) bool { return s.Shows(name) }) {
			shown |= part
		}
	}
	scene := l.stage.Scene(shown)
	scene.Narrated, scene.Define, scene.Rows, scene.Wide = &stage.Position{Step: l.step, Steps: l.last() + 1}, l.define, l.rows, ""
	for _, name := range s.Look {
		scene.Spotlight |= parts[name]
	}
	if s.Scene.Replayable() {
		scene.Wire.Simulate(s.Scene.Traced, simulate.Moment{Step: l.stage.Step(), Time: s.Moment.Time})
	}
	addLimits(&scene.Wire, s)
	if s.Shows("maximum") {
		scene.Encoder.Maximum, scene.Decoder.Maximum = s.Scene.Trace.Settings.MaxCapacity, s.Scene.Trace.Settings.MaxCapacity
	}
	if !l.catchingUp {
		addMarks(scene, s)
	}
	l.explain(&scene.Caption, s)
	if s.Figure == "hpack" {
		showHPACK(scene, s)
	} else if scene.Encoder.Figure = figure(s); s.Figure != "" {
		scene.Wide = stage.Encoder
	}
	return l.stage.View(scene)
}

// addMarks puts the step's marks into the tables, unless its figure takes them for itself.
func addMarks(scene *stage.Scene, s *lesson.Step) {
	scene.Encoder.Proposed = s.Proposed
	scene.Encoder.Doomed.First, scene.Encoder.Doomed.End = s.Doomed()
	if s.Figure != "" && s.Figure != "patterns" {
		return
	}
	for _, m := range s.Marks {
		t := &scene.Decoder
		if m.Encoder {
			t = &scene.Encoder
		}
		if m.Count {
			t.Lines = append(t.Lines, stage.Line{At: int64(m.At), Tone: m.Tone, Text: m.Text})
		} else {
			t.Notes = append(t.Notes, stage.Note{Entry: qpack.Absolute(m.At), Tone: m.Tone, Text: m.Text})
		}
	}
}

// addLimits puts on the wire the limits that the step is about.
func addLimits(w *stage.Wire, s *lesson.Step) {
	if s.Shows("settings") {
		w.Lanes = append(w.Lanes, settingsLane(s))
	}
	if s.Shows("blocked-limit") {
		w.Gauges = append(w.Gauges, stage.Gauge{
			Name: "Streams blocked", Term: "blocked-limit", Tone: string(explain.Blocked), Spot: slices.Contains(s.Look, "blocked-limit"),
			Used: uint64(s.Now().BlockedStreams), Limit: s.Scene.Trace.Settings.MaxBlocked,
		})
	}
	if free, _ := s.Credit(); s.Shows("credit") {
		w.Gauges = append(w.Gauges, stage.Gauge{
			Name: "Free credit", Term: "flow-control", Spot: slices.Contains(s.Look, "credit"), Used: free, Limit: s.Scene.Scenario.Credit,
		})
	}
}

// explain changes the stage's caption for a refusal, a question about bytes and a wrong answer.
func (l *learner) explain(c *stage.StepCaption, s *lesson.Step) {
	t := s.Scene.Trace
	if s.Outcome != nil && s.Outcome.Refusal != nil {
		*c = stage.Refusal(t.Dialect, s.Outcome.Refusal.Rule, s.Outcome.Refusal.Detail)
	}
	if q := l.current().Question; q != nil && q.ShowsBytes && l.acted == nil {
		data := l.lesson.Steps[l.step+1].Now().Bytes
		if q.OnlyFirstByte {
			data = data[:1]
		}
		c.Aside = g.Group{P(Class("hint"), g.Text("The bytes in question: "), Code(g.Text(stage.Hex(data, len(data))))),
			stage.Bits(t.Dialect, &qpack.Event{Bytes: data}, nil)}
	}
	if s.Shows("deadlock") {
		c.Aside = deadlockDiagram(s)
	}
	c.Remarks = g.Group{
		g.If(s.Shows("dialect"), P(Class("note"), g.Text("This decoder speaks "), B(g.Text(t.Dialect.Profile().Title+".")))),
		g.If(l.acted != nil, P(Class("note fault acting-out"), B(g.Text("This is your answer, acted out. ")),
			ui.Button("button small", "Back to the question", func() { l.show(l.step, false) }))),
	}
}
