package stage

import (
	"cmp"
	"slices"

	g "maragu.dev/gomponents"
	. "maragu.dev/gomponents/html"

	"github.com/qpacklab/qpacklab/internal/explain"
	"github.com/qpacklab/qpacklab/internal/ui"
	"github.com/qpacklab/qpacklab/qpack"
	"github.com/qpacklab/qpacklab/qpack/trace"
)

const (
	stripClip = 3 // bytes of each field line or instruction
	// The strip holds about stripLetters. What comes before the current step takes at most lettersBefore of them.
	stripLetters  = 44
	lettersBefore = 20
	lookAround    = 200 // steps searched for the neighbours of an instruction
)

// byteStrip draws a step's bytes among their neighbours on its stream. Each leads to its step.
func (s *Stage) byteStrip(now *trace.Step) g.Node {
	take := func(steps []*trace.Step, letters int) []*trace.Step {
		for i, step := range steps {
			if letters -= 3*min(len(step.Bytes), stripClip+1) + 2; letters < 0 {
				return steps[:i]
			}
		}
		return steps
	}
	before, after := s.neighbours(now)
	before = take(before, lettersBefore)
	slices.Reverse(before)
	all := slices.Concat(before, after)
	if inStrip(now) {
		all = slices.Insert(all, len(before), now)
	}
	shown := take(all, stripLetters)
	type version struct {
		step           *trace.Step
		current, ahead bool
	}
	return Div(Class("strip"), g.Map(shown, func(step *trace.Step) g.Node {
		key, v := "bytes "+ui.Number(step.Index), version{step, step == now, step.Index > now.Index}
		return ui.Memo(key, v, func() g.Node {
			return Button(ui.Key(key), Type("button"), TabIndex("-1"), s.Linked(step), s.seeks(step.Index),
				ui.Classes(ui.When(v.current, "current "+Tone(step)), ui.When(v.ahead, "ahead")), g.Text(cmp.Or(Hex(step.Bytes, stripClip), "∅")))
		})
	}), g.If(len(shown) == len(all), unreadBytes(now, shown)))
}

// inStrip reports whether a step has a place among the bytes. A wait has none, and a missing prefix has.
func inStrip(step *trace.Step) bool { return len(step.Bytes) > 0 || step.Kind == qpack.SectionPrefix }

// neighbours returns the steps that read the bytes around a step's, the nearest first.
func (s *Stage) neighbours(now *trace.Step) (before, after []*trace.Step) {
	const most = stripLetters / 5
	if section := now.Section; section != nil {
		i := max(explain.Rank(section, now.Index), 0)
		if now.Action == trace.Depart || inStrip(now) {
			before, after = section.Steps[max(0, i-most):i], section.Steps[min(i+1, len(section.Steps)):]
		} else {
			after = section.Steps
		}
		before = slices.Clone(before)
		slices.Reverse(before)
		return before, after[:min(len(after), most+1)]
	}
	collect := func(direction int) (found []*trace.Step) {
		for n := 1; n < lookAround && len(found) < most && len(now.Bytes) > 0; n++ {
			i := now.Index + direction*n
			if i < 0 || i > s.last() {
				break
			}
			if step := s.trace.Steps[i]; step.Channel == now.Channel && step.Action == now.Action && len(step.Bytes) > 0 {
				found = append(found, step)
			}
		}
		return found
	}
	return collect(-1), collect(1)
}

// unreadBytes is the rest of a section that the decoder never reads.
func unreadBytes(now *trace.Step, shown []*trace.Step) g.Node {
	if now.Section == nil || len(shown) == 0 {
		return nil
	}
	last, data := shown[len(shown)-1], now.Section.Data
	rest := data[min(len(data), int(last.Offset)+len(last.Bytes)):]
	return g.If(len(rest) > 0, Span(Class("ahead"), Title("Never read"), g.Text(Hex(rest, 3*stripClip))))
}
