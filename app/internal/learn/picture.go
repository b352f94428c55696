package learn

import (
	"bytes"
	"cmp"
	"slices"

	g "maragu.dev/gomponents"
	. "maragu.dev/gomponents/html"

	"github.com/qpacklab/qpacklab/app/internal/game"
	"github.com/qpacklab/qpacklab/app/internal/stage"
	"github.com/qpacklab/qpacklab/internal/explain"
	"github.com/qpacklab/qpacklab/internal/simulate/lesson"
	"github.com/qpacklab/qpacklab/internal/simulate/scenario"
	"github.com/qpacklab/qpacklab/internal/ui"
	"github.com/qpacklab/qpacklab/qpack"
)

// parts has the stage's parts by the names that lessons give them.
var parts = map[lesson.Part]stage.Parts{
	"capacity": stage.Capacity, "sizes": stage.EntrySizes, "target": stage.TargetEntry,
	"relative": stage.RelativeIndices, "post-base": stage.PostBaseIndices, "holders": stage.Holders,
	"insert-count": stage.InsertCountLine, "base": stage.BaseLine, "required-insert-count": stage.RequiredInsertCountLine,
	"known-received-count": stage.KnownReceivedCountLine, "draining": stage.DrainingLine,
	"decoder-stream": stage.DecoderStream, "risk": stage.RiskGauge, "sum": stage.Arithmetic, "bits": stage.StepBits,

	"encoder": stage.EncoderTable, "decoder": stage.DecoderTable, "absolute": stage.AbsoluteIndices,
	lesson.EncoderStream: stage.EncoderStream, "requests": stage.RequestStreams,
}

// picture draws the stage with only the parts that a step shows.
func (l *learner) picture(played *lesson.Step) g.Node {
	s := cmp.Or(l.acted, played)
	var shown stage.Parts
	for name, part := range parts {
		if s.Shows(name) {
			shown |= part
		}
	}
	scene := game.SceneAt(l.stage, shown, s.Scene.Traced, s.Moment.Time)
	scene.Narrated, scene.Define = &stage.Position{Step: l.step, Steps: l.steps()}, l.define
	frame := l.frames[l.steps()]
	scene.Rows, scene.Wire.Room, scene.Wide = frame.rows, frame.lanes, stage.End(l.lesson.Wide)
	for _, name := range s.Look {
		scene.Spotlight |= parts[name]
	}
	for i := range scene.Wire.Gauges { // The stage's own gauge is that of the streams at risk.
		scene.Wire.Gauges[i].Spot = scene.Spotlight.Has(stage.RiskGauge)
	}
	if !l.catchingUp {
		addMarks(scene, s)
	}
	l.explain(scene, s)
	addFigures(scene, s, l.stage.Current())
	// Two figures can give up some of a phone's height to the bits that the text is about.
	if scene.Spotlight.Has(stage.StepBits) && scene.Encoder.Figure != nil && scene.Decoder.Figure != nil {
		scene.TallCaption = true
	}
	if l.game != nil {
		l.game.Attach(scene)
	}
	if s.IsHPACK() {
		showHPACK(scene, s)
	}
	addLimits(scene, s)
	if !s.Shows(lesson.EncoderStream) {
		scene.Wire.Lanes = slices.DeleteFunc(scene.Wire.Lanes, func(l *stage.Lane) bool { return l.Lane == scenario.EncoderLane })
	}
	if l.game != nil {
		return l.game.View(scene)
	}
	return game.Around(l.stage.View(scene))
}

func addMarks(scene *stage.Scene, s *lesson.Step) {
	scene.Encoder.Proposed, scene.Encoder.Doomed = s.Proposed, s.Doomed()
	for _, m := range s.Marks {
		if m.On == lesson.OnFigure {
			continue
		}
		if t := scene.Table(stage.End(m.On)); m.Count {
			t.Lines = append(t.Lines, stage.Line{At: int64(m.At), Tone: m.Tone, Text: m.Text.Text})
		} else {
			t.Notes = append(t.Notes, stage.Note{Entry: qpack.Absolute(m.At), Tone: m.Tone, Text: m.Text.Text})
		}
	}
}

// addLimits draws what the decoder allows, where the step is about that.
func addLimits(scene *stage.Scene, s *lesson.Step) {
	w, config := &scene.Wire, s.Scene.Scenario.Config
	if s.Shows(lesson.Maximum) {
		scene.Encoder.Maximum, scene.Decoder.Maximum = config.MaxCapacity, config.MaxCapacity
	}
	if s.Shows(lesson.Settings) {
		lane := &stage.Lane{Lane: scenario.DecoderLane, Title: "← SETTINGS", Term: "settings"}
		lane.Packets = []*stage.Packet{{Key: "settings", Label: "Maximum capacity " + ui.Number(config.MaxCapacity), At: 1}}
		if config.ZeroRTT && s.Moment.Time == 0 && s.Scene.Closed == nil { // Such a client begins before it has them.
			lane.Status, lane.Packets[0].At = "not heard yet", 0
		}
		w.Lanes = append(w.Lanes, lane)
	}
	if s.Shows(lesson.Credit) {
		free, _ := s.Credit()
		w.Gauges = append(w.Gauges, stage.Gauge{Name: "Free credit", Term: "flow-control", Spot: true, Used: free,
			Limit: config.Credit})
	}
	if s.Shows(lesson.Dialect) {
		scene.Decoder.Speaks = config.Dialect.Profile().Title
	}
}

// explain changes the stage's caption for a refusal, a question about bytes and a wrong answer.
func (l *learner) explain(scene *stage.Scene, s *lesson.Step) {
	t, c := s.Scene.Trace, &scene.Caption
	if s.Outcome != nil && s.Outcome.Refusal != nil {
		*c = stage.Refusal(t.Dialect, s.Outcome.Refusal.Rule, s.Outcome.Refusal.Detail)
	}
	if q := l.current().Question; q != nil && q.ShowsBytes && l.acted == nil {
		data := l.lesson.Steps[l.step+1].Now().Bytes
		if q.OnlyFirstByte {
			data = data[:1]
		}
		*c = stage.StepCaption{
			Explanation: explain.Explanation{Title: "The bytes in question",
				Sums: []explain.Sum{{{Text: stage.Hex(data, len(data))}}}},
			Aside: stage.Bits(t.Dialect, &qpack.Event{Bytes: data}, nil),
		}
		scene.Spotlight |= stage.StepBits
	}
	if l.acted != nil {
		if s.Now() == l.current().Now() { // Only marks have been added, which the step's own words are not about.
			*c = stage.StepCaption{}
			c.Sentences = []string{"The picture above marks what you answered."}
		} else if q := l.current().Question; q.ShowsBytes && !q.OnlyFirstByte {
			if asked, sent := l.lesson.Steps[l.step+1].Now().Bytes, s.Now().Bytes; len(sent) > 0 && !bytes.Equal(sent, asked) {
				c.Sentences = append(c.Sentences,
					"That takes "+stage.Hex(sent, len(sent))+", and the question has "+stage.Hex(asked, len(asked))+".")
			}
		}
		c.Title, c.Tone, scene.TallCaption = "Your answer, acted out", "fault", true
		c.Remarks = P(Class("acting-out"), ui.Button("button small", "Back to the question",
			func() { l.show(l.step, false) }))
	}
}

// A frame is the room that the stage keeps for rows and request lanes, so that it stays the same from step to step.
type frame struct{ rows, lanes int }

func frameOf(steps []*lesson.Step) frame {
	f := frame{rows: 4}
	for _, s := range steps {
		f.rows, f.lanes = max(f.rows, stage.RowsOf(s.Scene.Trace)), max(f.lanes, stage.LanesOf(s.Scene.Trace))
	}
	return f
}
