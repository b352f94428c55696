package inspect

import (
	"cmp"
	"slices"

	g "maragu.dev/gomponents"
	. "maragu.dev/gomponents/html"

	"github.com/qpacklab/qpacklab/internal/analyze/diagnose"
	"github.com/qpacklab/qpacklab/internal/analyze/edit"
	"github.com/qpacklab/qpacklab/internal/explain"
	"github.com/qpacklab/qpacklab/internal/read"
	"github.com/qpacklab/qpacklab/internal/read/transcript"
	"github.com/qpacklab/qpacklab/internal/ui"
	"github.com/qpacklab/qpacklab/qpack/trace"
)

// A change is something that a click did to the input, and how to take it back.
type change struct {
	what string // a sentence

	text, example string
	options       read.Options
	step          int
	// was is what the step meant before one of its bits was flipped.
	was string
}

// A changeLog has the changes that clicks have made since the last edit, oldest first.
type changeLog []change

// mostChanges bounds the texts that are kept. The user's own is never dropped.
const mostChanges = 64

func (l *changeLog) add(c change) *change {
	if len(*l) == mostChanges {
		*l = slices.Delete(*l, 1, 2)
	}
	*l = append(*l, c)
	return &(*l)[len(*l)-1]
}

func (in *inspector) remember(what string) *change {
	// The change may add or remove the encoder stream, which must not change the view under the pointer.
	in.chosenView = in.currentView(in.views()).name
	return in.changes.add(change{what: what, text: in.text, example: in.example, options: in.options, step: in.stage.Step()})
}

func (in *inspector) undo() {
	if len(in.changes) > 0 {
		in.undoTo(len(in.changes) - 1)
	}
}

// undoTo takes back every change from the one of this number on.
func (in *inspector) undoTo(n int) {
	c := in.changes[n]
	in.text, in.example, in.options, in.changes = c.text, c.example, c.options, in.changes[:n]
	in.decodeAt(c.step)
}

// rewrite puts other bytes into the box, as a transcript, and stays at the step.
func (in *inspector) rewrite(c *trace.Conversation) {
	step := in.stage.Step()
	in.text, in.example, in.options = transcript.Format(c), "", read.Options{Stated: in.options.Stated}
	in.decodeAt(step)
}

// meaningClip is how much of a name or value a remark quotes, in bytes.
const meaningClip = 40

func (in *inspector) flip(s *trace.Step, bit int) {
	t := in.report.Trace
	if in.stale || bit >= 8*len(s.Bytes) {
		return
	}
	in.remember("Flipped bit " + ui.Number(bit%8) + " of byte " + ui.Number(s.Offset+uint64(bit/8)) + ".").was = explain.Label(t, s, meaningClip)
	in.rewrite(edit.FlipBit(t, s, bit))
	// The same bit again puts back the user's own text.
	if n := len(in.changes) - 2; n >= 0 && in.changes[n].what == in.changes[n+1].what && in.changes[n].step == in.changes[n+1].step {
		in.undoTo(n)
	}
}

// try makes the change that a diagnosis has tested.
func (in *inspector) try(c *diagnose.Cause) {
	in.remember("Applied “" + c.Action + "”.")
	if c.Flags == "" {
		in.rewrite(c.Fixed)
		return
	}
	o, step := &in.options, in.stage.Step()
	o.Dialect, o.MaxCapacity, o.MaxBlocked = cmp.Or(c.Settings.Dialect, o.Dialect), cmp.Or(c.Settings.MaxCapacity, o.MaxCapacity), cmp.Or(c.Settings.MaxBlocked, o.MaxBlocked)
	in.decodeAt(step)
}

// showBytes replaces typed headers with what they were encoded as.
func (in *inspector) showBytes() {
	in.remember("The headers were replaced by their bytes.")
	in.rewrite(in.report.Conversation)
}

// leave forgets what was chosen for the text in the box, when another takes its place.
func (in *inspector) leave() {
	if len(in.changes) > 0 {
		in.options = in.changes[0].options
	}
	in.options, in.chosenView = read.Options{Stated: in.options.Stated}, ""
	in.stage.Find("")
}

// related reports whether one text is an edit of another, and not a new one.
func related(a, b string) bool {
	start, end := sharedEnds(a, b)
	return 2*(start+end) >= len(a) && len(b) > 0
}

// sharedEnds returns how many bytes two texts share at their start, and then at their end.
func sharedEnds(a, b string) (start, end int) {
	shorter := min(len(a), len(b))
	for start < shorter && a[start] == b[start] {
		start++
	}
	for start+end < shorter && a[len(a)-1-end] == b[len(b)-1-end] {
		end++
	}
	return start, end
}

// undoBar names the latest change. undoTo is as [inspector.undoTo].
func (l changeLog) undoBar(undoTo func(n int)) g.Node {
	n := len(l)
	if n == 0 {
		return nil
	}
	return Div(ui.Key("undo"), Class("undo"), Span(g.Text(l[n-1].what)),
		ui.Button("button small", "Undo", func() { undoTo(n - 1) }),
		g.If(n > 1, ui.Button("button small", "Undo all", func() { undoTo(0) })))
}

// before says what a step meant until its bit was flipped.
func (l changeLog) before(step int) g.Node {
	n := len(l) - 1
	if n < 0 || l[n].was == "" || l[n].step != step {
		return nil
	}
	return P(Class("note flipped"), B(g.Text("Before the flip: ")), g.Text(l[n].was))
}
