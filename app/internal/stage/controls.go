package stage

import (
	"strconv"
	"time"

	g "maragu.dev/gomponents"
	. "maragu.dev/gomponents/html"

	"github.com/qpacklab/qpacklab/internal/ui"
	"github.com/qpacklab/qpacklab/qpack/trace"
)

// At normal speed, playback stays on a step for stepTime, or for restTime after its motion if that ends later.
const (
	stepTime = 1200 * time.Millisecond
	restTime = 400 * time.Millisecond
)

var speeds = []float64{0.5, 1, 2, 4, 16}

// A Player is a place's own playback, which then stands behind the Play button.
type Player interface {
	Playing() bool
	TogglePlay()
	// Jumped is called when the user has gone to another step.
	Jumped()
}

// Speed returns the speed that the user has chosen; 1 is normal.
func (s *Stage) Speed() float64 { return s.speed }

// Playing reports whether playback by steps is running.
func (s *Stage) Playing() bool { return s.playing }

func (s *Stage) inMotion() bool { return s.playing || s.Player != nil && s.Player.Playing() }

// Jump is Seek as the user does it: it stops playback, and stays within the steps.
func (s *Stage) Jump(step int) {
	s.playing = false
	s.Seek(max(step, 0))
	if s.Player != nil {
		s.Player.Jumped()
	}
}

func (s *Stage) seeks(step int) g.Node { return ui.OnClick(func() { s.Jump(step) }) }

// Play starts playback with the next step, or from the start if there is none.
func (s *Stage) Play() {
	if s.step >= s.last() {
		s.Seek(0)
	} else {
		s.Seek(s.step + 1)
	}
	s.playing = s.step < s.last()
}

func (s *Stage) togglePlay() {
	switch {
	case s.Player != nil:
		s.Player.TogglePlay()
	case s.playing:
		s.playing = false
	default:
		s.Play()
	}
}

func (s *Stage) changeSpeed(by int) {
	for i, speed := range speeds {
		if speed == s.speed {
			s.speed = speeds[min(max(i+by, 0), len(speeds)-1)]
			return
		}
	}
}

// Controls draws the buttons and the scrubber, and brings their keys and playback.
func (s *Stage) Controls() g.Node {
	type tick struct {
		stage *Stage
		moves int
	}
	type pace struct {
		stage *Stage
		speed float64
	}
	s.transport = Transport{Step: s.step, Last: s.last(), Playing: s.inMotion(), Jump: s.Jump, TogglePlay: s.togglePlay}
	return g.Group{
		s.transport.View(),
		s.scrubber(),
		Span(ui.Key("position"), Class("position"), Data("widest", s.position(s.last())), Span(g.Text(s.position(s.step)))),
		ui.Memo("speed", pace{s, s.speed}, s.speedChoice),
		s.goToMenu(),
		s.historyCard(),
		ui.Shortcuts{"-": func() { s.changeSpeed(-1) }, "+": func() { s.changeSpeed(1) }},
		g.Iff(s.playing, func() g.Node {
			return ui.After(tick{s, s.moves}, time.Duration(float64(max(stepTime, s.MotionTime()+restTime))/s.speed), s.Play)
		}),
	}
}

func (s *Stage) speedChoice() g.Node {
	return ui.Choice("Speed", speeds, s.speed, func(x float64) string { return strconv.FormatFloat(x, 'g', -1, 64) + "×" },
		func(x float64) { s.speed = x }, ui.Key("speed"), Class("speed"))
}

func (s *Stage) position(step int) string {
	if len(s.trace.Steps) == 0 {
		return "No steps"
	}
	return "Step " + ui.Number(step+1) + " of " + ui.Number(len(s.trace.Steps))
}

// share is how far along the scrubber a step lies, as a percentage.
func (s *Stage) share(step int) string {
	return ui.Percent(float64(max(step, 0)) / float64(max(s.last(), 1)))
}

func (s *Stage) scrubber() g.Node {
	return Div(ui.Key("scrubber"), Class("scrubber"), ui.Memo("marks", s.trace, s.marks),
		Input(Type("range"), Min("0"), Max(strconv.Itoa(max(s.last(), 0))), Value(strconv.Itoa(max(s.step, 0))),
			Style("background-size:"+s.share(s.step)+" 5px,100% 5px"), ui.Named("Step"), Aria("valuetext", s.position(s.step)),
			ui.OnInput(func(value string) {
				if step, err := strconv.Atoi(value); err == nil {
					s.Jump(step)
				}
			})))
}

// A mark is a kind of step that the scrubber points out. A greater one hides a lesser.
type mark int

const (
	noMark mark = iota
	evictionMark
	blockMark
	faultMark
)

func (s *Stage) markOf(step *trace.Step) mark {
	switch {
	case step.Err != nil:
		return faultMark
	case s.isGoal(Block, step):
		return blockMark
	case s.isGoal(Eviction, step):
		return evictionMark
	}
	return noMark
}

func (s *Stage) marks() g.Node {
	const places = 50
	var kept [places]struct {
		mark mark
		step int
	}
	for step := range s.trace.Steps {
		if m, place := s.markOf(s.trace.Steps[step]), &kept[step*places/len(s.trace.Steps)]; m > place.mark {
			place.mark, place.step = m, step
		}
	}
	looks := [...]struct{ icon, name string }{evictionMark: {"evict", "Eviction"}, blockMark: {"pause blocked", "A stream blocks"}, faultMark: {"cross fault", "Fault"}}
	var marks g.Group
	for _, place := range kept {
		if look := looks[place.mark]; place.mark != noMark {
			marks = append(marks, Span(Class("icon "+look.icon), Style("left:"+s.share(place.step)), Title(look.name+" at step "+ui.Number(place.step+1)), s.seeks(place.step)))
		}
	}
	return Div(ui.Key("marks"), Class("marks"), Aria("hidden", "true"), marks)
}
