package playground

import (
	"slices"
	"strings"

	g "maragu.dev/gomponents"
	. "maragu.dev/gomponents/html"

	"github.com/qpacklab/qpacklab/app/internal/stage"
	"github.com/qpacklab/qpacklab/internal/explain"
	"github.com/qpacklab/qpacklab/internal/simulate"
	"github.com/qpacklab/qpacklab/internal/simulate/scenario"
	"github.com/qpacklab/qpacklab/internal/ui"
	"github.com/qpacklab/qpacklab/qpack"
	"github.com/qpacklab/qpacklab/qpack/trace"
)

// A message is the text and buttons of the bar above the tables.
type message struct {
	tone    string // classes: a colour, or a cue that makes a button pulse
	title   string
	text    g.Node
	actions g.Node
}

// guide draws the most urgent message that applies.
func (p *playground) guide() g.Node {
	p.earnGoals()
	var r *message
	for _, candidate := range []func() *message{p.chunkMessage, p.entryMessage, p.failureMessage, p.moveMessage, p.flowMessage, p.caption, p.literalsMessage, p.suggestion} {
		if r = candidate(); r != nil {
			break
		}
	}
	return Div(ui.Key("guide"), Class("guide "+r.tone),
		P(Role("status"), g.If(r.title != "", B(g.Text(r.title+" "))), r.text), Div(Class("tools"), r.actions),
		Div(Class("lane-holds"), p.laneHold(scenario.EncoderLane), p.laneHold(scenario.DecoderLane)))
}

// laneHold repeats a lane's button, for screens on which the wire is far away or hidden.
func (p *playground) laneHold(lane scenario.Lane) g.Node {
	m, title := p.holdMove(lane, 0)
	return ui.Button("button small "+string(m.Verb)+" for-"+lane.Channel.String(), title+" "+strings.TrimPrefix(stage.LaneName(lane), "the "), func() { p.addMoves(m) })
}

// goals are what a newcomer is led to. Once reached, each stays so until another scenario is opened.
type goals struct{ evicted, blocked, refused bool }

func (p *playground) earnGoals() {
	totals, e := p.run.TotalsAt(p.at), &p.earned
	e.evicted, e.blocked = e.evicted || totals.Evictions > 0, e.blocked || totals.BlockedSections > 0
	e.refused = e.refused || slices.ContainsFunc(p.run.Outcomes[:p.at.Moves], func(o simulate.Outcome) bool { return o.Refusal != nil })
}

// latestEviction returns the entries that the latest move evicted, once all its steps have been shown, and a sentence on why.
func (p *playground) latestEviction() (gone trace.Range, text string) {
	i := p.run.latestMove(p.at)
	if i < 0 || p.at.Step < p.run.StepAfter(i) || p.run.Outcomes[i].Evicted.Len() == 0 {
		return gone, ""
	}
	gone = p.run.Outcomes[i].Evicted
	d, before, after := p.run.Scenario.Dialect, p.run.Trace.CountsAt(p.run.stepBefore(i)).Encoder, p.run.Trace.CountsAt(p.run.StepAfter(i)).Encoder
	verb, purpose := " was", "fit a capacity of "+explain.Count(after.Capacity, "byte")
	if gone.Len() > 1 {
		verb = " were"
	}
	if added := (trace.Range{First: qpack.Absolute(before.InsertCount), End: qpack.Absolute(after.InsertCount)}); added.Len() > 0 {
		purpose = "make room for " + explain.Entries(d, added)
	}
	return gone, explain.Sentence(explain.Entries(d, gone) + verb + " evicted to " + purpose)
}

func (p *playground) undoButton() g.Node {
	return g.If(p.canUndo(), ui.Button("button small", "Take it back", p.undo))
}

func cite(rule qpack.Rule, d qpack.Dialect) g.Node {
	return g.Group{g.Text(" " + rule.Statement() + " "), stage.Citation(rule.Citation(d))}
}

// failureMessage reports a fault or a deadlock.
func (p *playground) failureMessage() *message {
	d := p.run.Scenario.Dialect
	if fault := p.run.Trace.Fault; fault != nil && (fault.Index == p.at.Step || fault.Index < p.at.Step && !fault.Err.StreamOnly) {
		text := explain.Sentence(explain.Printable(fault.Err.Detail)) + " The connection is closed."
		if fault.Err.StreamOnly {
			text = explain.Sentence(explain.Printable(fault.Err.Detail)) + " The stream is reset."
		}
		return &message{"fault", fault.Err.Code.Name(d), g.Group{g.Text(text), cite(fault.Err.Rule, d)}, p.undoButton()}
	}
	if p.run.Deadlocked && p.momentIndex == len(p.run.moments)-1 {
		respectCredit := func() { p.change("", func(s *scenario.Scenario) { s.CreditIgnored = false }) }
		return &message{"blocked", "", g.Group{g.Text(simulate.DeadlockText), cite(qpack.RuleFlowControl, d)},
			g.If(p.run.Scenario.CreditIgnored, ui.Button("button small", "Heed the credit", respectCredit))}
	}
	return nil
}

// refused returns the latest move if it was refused, else -1.
func (p *playground) refused() int {
	if i := p.run.latestMove(p.at); i >= 0 && p.run.Outcomes[i].Refusal != nil {
		return i
	}
	return -1
}

// moveMessage reports a move that was refused, forced or without effect.
func (p *playground) moveMessage() *message {
	i := p.run.latestMove(p.at)
	if i < 0 {
		return nil
	}
	switch m, o := p.run.Scenario.Moves[i], &p.run.Outcomes[i]; {
	case o.Refusal != nil:
		force := func() {
			m.Force = true
			p.replaceMove("", i, m)
		}
		return &message{"fault", "Refused.", g.Group{g.Text(explain.Sentence(o.Refusal.Detail)), cite(o.Refusal.Rule, p.run.Scenario.Dialect)},
			g.If(!m.Force, ui.Button("button small", "Do it anyway", force))}
	case o.Note != "":
		return &message{"", "No effect.", g.Text(explain.Sentence(o.Note)), p.undoButton()}
	case m.Force && len(m.Comment) == 0:
		return &message{"fault", "Forced.", g.Text(p.consequence()), p.undoButton()}
	}
	return nil
}

// consequence says where a forced move leads, as far as the run can tell.
func (p *playground) consequence() string {
	if p.run.Trace.Fault != nil {
		return "The encoder has broken the rule. Watch what the decoder makes of it."
	}
	if slices.ContainsFunc(p.run.Chunks, func(c *simulate.Chunk) bool {
		return c.Section != nil && c.Arrived == simulate.Never && c.Dropped == simulate.Never
	}) {
		return "The encoder has broken the rule. Release the section that is held to see whether it still decodes."
	}
	return "The encoder has broken the rule, and is lucky: in this order of arrival the decoder misses nothing. " +
		"Hold a section that refers to the oldest entry, and force that entry out."
}

// flowMessage is one fixed text for a steady flow, since a message for each request would flicker.
func (p *playground) flowMessage() *message {
	if p.flowLeft == 0 || !p.Playing() {
		return nil
	}
	return &message{title: "Steady flow.", text: g.Text("Hold a lane or add some loss, and watch the sections fall back to literals. Pause to see why one did.")}
}

// literalsMessage explains why the latest section has literals: while it is in flight and, if it
// inserted nothing and no hold is the plain cause, until the next move.
func (p *playground) literalsMessage() *message {
	if gone, text := p.latestEviction(); text != "" && gone.First == 0 { // The first eviction is the greater news.
		return nil
	}
	i := p.run.latestMove(p.at)
	stays := !p.run.held(p.at, scenario.EncoderLane, 0) && !p.run.held(p.at, scenario.DecoderLane, 0) && p.counts().BlockedStreams == 0 &&
		!slices.ContainsFunc(p.run.Chunks, func(c *simulate.Chunk) bool { return c.Move == i && c.Lane == scenario.EncoderLane })
	for _, c := range slices.Backward(p.run.Chunks) {
		if c.Move != i || c.Section == nil || c.SentStep > p.at.Step || !stays && (!p.onWire(c) || p.at.Step >= c.ArrivedStep) {
			continue
		}
		if reasons := p.run.LiteralReasons(c); len(reasons) > 0 {
			title := "Stream " + ui.Number(c.Lane.Stream) + " falls back to " + explain.Count(len(reasons), "literal") + "."
			return &message{title: title, text: g.Text(explain.WhyLiteral(reasons[0]))}
		}
	}
	return nil
}

// suggestion leads a newcomer to an eviction, a blocked stream and a refusal. It first announces what the latest move evicted.
func (p *playground) suggestion() *message {
	counts, blocked, evicted, refused := p.counts(), p.earned.blocked, p.earned.evicted, p.earned.refused
	encoderHeld, decoderHeld := p.run.held(p.at, scenario.EncoderLane, 0), p.run.held(p.at, scenario.DecoderLane, 0)
	r := &message{actions: g.Group{goal("Evict an entry", evicted), goal("Block a stream", blocked), goal("Be refused", refused)}}
	var text string
	switch {
	case counts.BlockedStreams > 0 && encoderHeld:
		r.tone, r.title, text = "blocked cue-encoder", "Blocked.", "The section is at the decoder, but the inserts that it refers to are not. Release the encoder stream."
	case counts.BlockedStreams > 0:
		r.tone, r.title, text = "blocked", "Blocked.", "A section has overtaken the inserts that it refers to, and waits for them."
	case encoderHeld && counts.StreamsAtRisk > 0:
		r.title, text = "Watch.", "The inserts stop at your hold, and the section goes on without them."
	case encoderHeld && blocked:
		r.tone, r.title, text = "cue-encoder", "Held.", "No insert reaches the decoder until you release the encoder stream."
	case encoderHeld:
		r.tone, r.title, text = "cue-request", "Now send a request.", "Its inserts will be held, and its section will not."
	case p.lastUserMove < 0 && len(p.run.Outcomes) > 0:
		r.title, r.actions, text = "Play or step through this run.", nil, "Make a move at any point, and it goes on from there."
	case len(p.run.Chunks) == 0:
		r.tone, r.title, text = "cue-request", "Send a request.", "Its fields go into the encoder's table, and across to the decoder's."
	case !evicted && !decoderHeld:
		r.tone, r.title, text = "cue-request", "Evict an entry.", "Send requests until the table is full, or drag its capacity down."
	case !blocked && !decoderHeld:
		r.tone, r.title, text = "cue-encoder", "Block a stream.", "Press Hold on the encoder stream, and then send a request."
	case !refused && !decoderHeld:
		r.tone, r.title, text = "cue-decoder", "Be refused.", "Hold the decoder stream, so that nothing more is acknowledged."
	case !refused:
		r.title, text = "Be refused.", "Send a request. Then drag the capacity of the encoder's table to 0, which would evict what that request needs."
	default:
		r.title, text = "Explore.", "Drag a chunk across, click it to lose it, or click a row to ask why it is still there."
	}
	if _, eviction := p.latestEviction(); eviction != "" && counts.BlockedStreams == 0 && !encoderHeld {
		if text = r.title + " " + text; !p.finished() {
			r.tone, text = "", "The oldest entries go first. The decoder evicts the same ones when it reads the encoder stream."
		}
		r.title = eviction
	}
	r.text = g.Text(text)
	return r
}

func goal(title string, reached bool) g.Node {
	return Span(ui.Classes("goal", ui.When(reached, "acknowledged")), ui.Icon("check"), g.Text(title), g.If(reached, ui.Span("unseen", ": done")))
}
