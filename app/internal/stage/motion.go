package stage

import (
	"time"

	"github.com/qpacklab/qpacklab/internal/ui"
	"github.com/qpacklab/qpacklab/qpack"
	"github.com/qpacklab/qpacklab/qpack/trace"
)

// Motion shows one cause at a time: the encoder's table changes, the chunk travels, and the decoder's table changes.
// This file decides when each begins, and 12-motion.css plays them.

// beats measure motion. The lengths below are also in 12-motion.css.
type beats float64

const (
	normalBeat = 350 * time.Millisecond

	travelBeats beats = 1.25 // a chunk crosses its lane
	fallBeats   beats = 2    // the oldest entries fall out
	shiftBeats  beats = 0.75 // the rows of both tables close up
	landBeats   beats = 1.25 // a new entry slides in
	copyBeats   beats = 2    // a duplicate leaves its original, and lands
	tickBeats   beats = 0.75 // relative indices roll on

	// The stage animates across no more steps than farthestMove, and at no higher speed than fastestAnimated.
	farthestMove    = 40
	fastestAnimated = 4
)

func (s *Stage) beat() time.Duration { return time.Duration(float64(normalBeat) / s.speed) }

// A motion is the way from the step that was drawn before to the current one.
type motion struct {
	moves, step    int // of the stage, when it was planned
	backward, leap bool
	// readsOn is set for a step to a section's next field line. The section and its lines are then in place,
	// however soon after their arrival the step is taken.
	readsOn bool

	encoder, decoder tableMotion
	depart           beats // when a chunk starts along its lane
	shift            beats
}

// A tableMotion is how one table changes, and when.
type tableMotion struct {
	from, to                qpack.TableState
	start, land, tick, done beats // entries fall out at the start
}

func (m *motion) of(end End) *tableMotion {
	if end == Encoder {
		return &m.encoder
	}
	return &m.decoder
}

// follow plans the motion to a scene, once for each move of the stage.
func (m *motion) follow(s *Stage, c *Scene) {
	if m.moves == s.moves {
		return
	}
	next := s.step == m.step+1
	*m = motion{
		moves: s.moves, step: s.step, backward: s.step < m.step,
		leap:    m.moves == 0 || max(s.step-m.step, m.step-s.step) > farthestMove,
		encoder: tableMotion{from: m.encoder.to, to: c.Encoder.TableState},
		decoder: tableMotion{from: m.decoder.to, to: c.Decoder.TableState},
	}
	m.readsOn = next && continuesSection(s.trace, s.step)
	if !m.backward && !m.leap {
		m.plan(s.Current(), c.Wire.Timed)
	}
}

// continuesSection reports whether a step reads more bytes of the section that the one before it read.
func continuesSection(t *trace.Trace, step int) bool {
	if step < 1 {
		return false
	}
	before, now := t.Steps[step-1], t.Steps[step]
	return now.Section != nil && now.Section == before.Section && before.Action == trace.Arrive && len(now.Bytes) > 0
}

// plan puts the parts of a move forward in order. On a timed wire, a chunk has crossed before its step comes.
func (m *motion) plan(step *trace.Step, timed bool) {
	var travel beats
	if step != nil && !timed && step.Action == trace.Arrive && (step.Channel != qpack.FieldSection || step.Kind == qpack.SectionPrefix) {
		travel = travelBeats
	}
	copies := step != nil && step.Kind == qpack.Duplicate
	if step != nil && step.Channel == qpack.DecoderStream {
		m.encoder.plan(travel, 0, false)
		m.decoder.plan(0, 0, false)
		return
	}
	m.encoder.plan(0, 0, copies)
	if m.depart = m.encoder.tick; m.decoder.from != m.decoder.to && !timed {
		travel = travelBeats
	}
	m.decoder.plan(m.depart+travel, shiftBeats, copies)
	m.shift = max(m.decoder.land-shiftBeats, 0)
}

// plan times a table's change. Rows close up between an eviction and the insert, in so many beats.
func (t *tableMotion) plan(start, shift beats, copies bool) {
	t.start, t.land = start, start
	if t.to.Oldest > t.from.Oldest {
		t.land += fallBeats + shift
	}
	t.tick, t.done = t.land, t.land
	if t.to.InsertCount > t.from.InsertCount {
		if t.tick += landBeats; copies {
			t.tick = t.land + copyBeats
		}
		t.done = t.tick + tickBeats
	}
}

// MotionTime returns how long the motion into the current step takes at normal speed.
func (s *Stage) MotionTime() time.Duration { return s.MotionTimeSince(s.step-1, false) }

// MotionTimeSince is [Stage.MotionTime] for a move from any earlier step, on a wire that may be timed. See [Wire.Timed].
func (s *Stage) MotionTimeSince(step int, timed bool) time.Duration {
	from, to := s.trace.CountsAt(step), s.trace.CountsAt(s.step)
	m := motion{encoder: tableMotion{from: from.Encoder, to: to.Encoder}, decoder: tableMotion{from: from.Decoder, to: to.Decoder}}
	m.plan(s.Current(), timed)
	return time.Duration(float64(max(m.encoder.done, m.decoder.done)) * float64(normalBeat))
}

// movesRows reports whether either table changes. Only then do the panels get delays,
// since a new delay makes the browser work out the style of all that is in a panel.
func (m *motion) movesRows() bool {
	return m.encoder.from != m.encoder.to || m.decoder.from != m.decoder.to
}

// rowDelays lets the rows close up at once if the oldest are out of sight. The new entry needs their room to be seen.
func (m *motion) rowDelays(end End, oldestInSight bool) string {
	t, shift := m.of(end), m.shift
	if !oldestInSight {
		shift = 0
	}
	return ui.When(m.movesRows(), delay("start", t.start)+delay("land", t.land)+delay("tick", t.tick)+delay("shift", shift))
}

func (m *motion) wireDelays() string {
	return ui.When(m.movesRows(), delay("depart", m.depart)+delay("tick", m.decoder.tick))
}

// delay declares a custom property for a style attribute. The sheet's default is 0.
func delay(name string, b beats) string {
	if b == 0 {
		return ""
	}
	return ";--" + name + ":" + ui.Decimal(float64(b))
}
