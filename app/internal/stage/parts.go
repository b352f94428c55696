package stage

import (
	g "maragu.dev/gomponents"
	. "maragu.dev/gomponents/html"

	"github.com/qpacklab/qpacklab/internal/ui"
	"github.com/qpacklab/qpacklab/qpack/trace"
)

// This file lends parts of the stage to other views of its trace.

// CurrentBits draws the bits of the current step, which must exist. flip is as in Options.
func (s *Stage) CurrentBits(flip func(step *trace.Step, bit int)) g.Node {
	return (&scene{Stage: s, Options: Options{Flip: flip}, now: s.Current()}).bits()
}

// Announcement is the live region that reads out the current step. A view that replaces the stage includes it.
func (s *Stage) Announcement() g.Node {
	c := &scene{Stage: s, now: s.Current()}
	return P(ui.Key("announcement"), Class("unseen"), Aria("live", "polite"), Aria("atomic", "true"), c.announcement())
}

// Linked makes an element light up with the other elements of a step.
func (s *Stage) Linked(step *trace.Step) g.Node { return s.linked(step) }

// Tone returns the class that gives a step its colour.
func Tone(step *trace.Step) string { return tone(step) }

// Hex returns up to limit bytes in hex, with an ellipsis if there are more.
func Hex(data []byte, limit int) string { return hexText(data, limit) }
