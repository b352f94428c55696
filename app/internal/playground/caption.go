package playground

import (
	"strings"

	g "maragu.dev/gomponents"
	. "maragu.dev/gomponents/html"

	"github.com/qpacklab/qpacklab/app/internal/playground/driver"
	"github.com/qpacklab/qpacklab/app/internal/playground/run"
	"github.com/qpacklab/qpacklab/app/internal/stage"
	"github.com/qpacklab/qpacklab/internal/explain"
	"github.com/qpacklab/qpacklab/internal/simulate"
	"github.com/qpacklab/qpacklab/internal/simulate/scenario"
	"github.com/qpacklab/qpacklab/internal/ui"
	"github.com/qpacklab/qpacklab/qpack"
	"github.com/qpacklab/qpacklab/qpack/trace"
)

// A narrator fills the stage's caption. That explains the current step, unless the stage is at something
// that has no step of its own, such as a refusal.
type narrator struct {
	driver *driver.Driver
	now    *present
	scene  *stage.Scene
}

func (n narrator) explain() {
	now := n.now
	switch {
	case now.Refusal() != nil:
		n.refusal(now.Refusal())
	case now.JustMoved() && now.Outcomes[now.Latest].Note != "":
		n.scene.Caption = caption("", "That move had no effect", explain.Sentence(now.Outcomes[now.Latest].Note))
		n.scene.Caption.Remarks = actions(n.undoButton())
	case now.Deadlocked && n.driver.Finished():
		n.deadlock()
	case now.shortage != nil:
		n.shortage(now.shortage)
	default:
		n.annotate()
	}
}

func caption(tone explain.Meaning, title string, sentences ...string) stage.StepCaption {
	return stage.StepCaption{Tone: string(tone), Explanation: explain.Explanation{Title: title, Sentences: sentences}}
}

func (n narrator) undoButton() g.Node {
	return g.If(n.driver.UserHasMoved() && n.driver.CanUndo(), action("Take it back", n.driver.Undo))
}

func (n narrator) refusal(r *qpack.Refusal) {
	now, table := n.now, &n.scene.Encoder
	i, m := now.Latest, now.Scenario.Moves[now.Latest]
	c := stage.Refusal(now.Scenario.Dialect, r.Rule, r.Detail)
	table.Doomed = now.evictedBy(m, now.At)
	if r.Rule == qpack.RuleEvictable {
		if o := now.ObstacleTo(now.Encoder.Capacity); o != nil && table.Doomed.Contains(o.Entry) {
			table.Notes = inTheWay(o)
			if o.HeldLane != nil {
				c.Sentences = append(c.Sentences, explain.Sentence(o.HeldLane.InSentence()+" is held"))
			}
		}
	}
	if m.Verb == scenario.Insert && table.Proposed == nil {
		table.Proposed = &m.Field
	}
	c.Remarks = actions(g.If(!m.Force, action("Do it anyway", func() { n.driver.Force(i) })), n.undoButton())
	n.scene.Caption = c
}

func inTheWay(o *run.Obstacle) []stage.Note {
	return []stage.Note{{Entry: o.Entry, Tone: explain.Blocked, Text: "in the way"}}
}

func (n narrator) deadlock() {
	c := caption(explain.Blocked, "Nothing can move", simulate.DeadlockText, qpack.RuleFlowControl.Statement())
	c.Citation = qpack.RuleFlowControl.Citation(n.now.Scenario.Dialect)
	if n.now.Scenario.CreditIgnored {
		c.Remarks = actions(action("Heed the credit", func() {
			n.driver.Change(driver.Click, func(s *scenario.Scenario) { s.CreditIgnored = false })
		}))
	}
	n.scene.Caption = c
}

// shortage explains why the section in this step spells a field out. The section's bytes stay beside that.
func (n narrator) shortage(s *run.Shortage) {
	d, table, c := n.now.Scenario.Dialect, &n.scene.Encoder, &n.scene.Caption
	outcome := "The section spells out its field “" + explain.Clip(s.Field.Name, run.NameClip) + "” instead."
	sum := ui.Number(table.Size) + " + " + ui.Number(s.Field.Size()) + " > " + explain.Count(table.Capacity, "byte")
	c.Tone, c.Explanation = string(explain.Blocked), explain.Explanation{
		Title:    strings.TrimSuffix(explain.Sentence(explain.Entry(d, s.Entry)), ".") + " cannot be evicted yet",
		Citation: qpack.RuleEvictable.Citation(d), Sums: []explain.Sum{{{Text: sum}}}, Sentences: []string{s.Why, outcome},
	}
	// The entry's row keeps the name of the stream that needs it.
	table.Notes, table.Doomed = []stage.Note{{Entry: s.Entry, Tone: explain.Blocked}}, trace.Range{First: s.Entry, End: s.Entry + 1}
	if table.Proposed == nil {
		table.Proposed = &s.Field
	}
}

// annotate adds to a step's explanation. Where a request leaves, what it did takes the place of its prefix's bits,
// which are shown when the decoder reads them.
func (n narrator) annotate() {
	now, c := n.now, &n.scene.Caption
	if c.Step == nil {
		c.Sentences = append(c.Sentences, introduction)
	}
	if sent := now.Departing(); sent != nil {
		evictions, reasons := evictionRemark(now.Run, sent.Move), now.LiteralReasons(sent)
		if len(reasons) > 0 {
			literals := remark("The section has "+explain.Count(len(reasons), "literal")+".", explain.WhyLiteral(reasons[0]))
			c.Aside = Div(Class("request-remarks"), evictions, literals)
		} else if evictions != nil {
			c.Aside = Div(Class("request-remarks"), evictions)
		}
	}
	forced := now.JustMoved() && now.Scenario.Moves[now.Latest].Force
	if i := now.NextRefused(); i >= 0 && !n.driver.Playing() {
		c.Remarks = actions(action("A move is refused next: see why", func() { n.driver.GoTo(now.EndOfMove(i)) }))
	} else if forced || c.Step != nil && c.Step.Err != nil {
		c.Remarks = actions(n.undoButton())
	}
}

const introduction = "Inserts will cross on the encoder stream, each request on a stream of its own, " +
	"and acknowledgments will come back on the decoder stream."

// announcement reads out a caption that is about something other than a step, which the stage reads out itself.
func announcement(c *stage.StepCaption, now *present) g.Node {
	var text string
	if c.Step == nil && now.At.Moves > 0 || now.shortage != nil {
		text = c.Title + " " + c.Text()
	}
	return P(ui.Key("said"), Class("unseen"), Role("status"), g.Text(text))
}

func remark(title, text string) g.Node {
	return P(Class("note static"), B(g.Text(title+" ")), g.Text(text))
}

// evictionRemark names the entries that a request's inserts evicted, if they did.
func evictionRemark(r *run.Run, move int) g.Node {
	gone, d := r.Outcomes[move].Evicted, r.Scenario.Dialect
	if gone.Len() == 0 {
		return nil
	}
	added := trace.Range{
		First: qpack.Absolute(r.Trace.CountsAt(r.StepBefore(move)).Encoder.InsertCount),
		End:   qpack.Absolute(r.Outcomes[move].Table.InsertCount),
	}
	return remark("This request evicted "+explain.Entries(d, gone)+".",
		"The oldest went first"+ui.When(added.Len() > 0, ", to make room for "+explain.Entries(d, added))+".")
}

// progressCaption stands in for a step while a long scenario is being run.
func progressCaption(d *driver.Driver, p *driver.Pending) stage.StepCaption {
	if p.Cancelled {
		c := caption("", "The run was cancelled", "The scenario is still here. The stage shows what came before it.")
		c.Remarks = actions(action("Run it", d.Retry), action("Discard it", d.Discard))
		return c
	}
	c := caption("", "Running the scenario…", "It is a long one, and all of it is run before it is played.")
	c.Remarks = actions(Progress(ui.Named("Running the scenario"), Value(ui.Decimal(p.Progress))), action("Cancel", p.Cancel))
	return c
}
