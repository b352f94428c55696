package playground

import (
	"slices"
	"strings"

	g "maragu.dev/gomponents"
	. "maragu.dev/gomponents/html"

	"github.com/qpacklab/qpacklab/app/internal/link"
	"github.com/qpacklab/qpacklab/app/internal/playground/driver"
	"github.com/qpacklab/qpacklab/app/internal/playground/run"
	"github.com/qpacklab/qpacklab/internal/explain"
	"github.com/qpacklab/qpacklab/internal/simulate"
	"github.com/qpacklab/qpacklab/internal/simulate/scenario"
	"github.com/qpacklab/qpacklab/internal/ui"
	"github.com/qpacklab/qpacklab/qpack"
)

// commentClip is how much of a scenario's comment is shown, in bytes.
const commentClip = 400

// A guide is the box under Send. It has a scenario's comment on the present move, or else a newcomer's goals.
type guide struct {
	driver *driver.Driver
	visit  func(link.Route)
	goals  goals
}

// goals are what a newcomer is led to. Once reached, each stays so until another scenario is opened.
type goals struct{ evicted, refused, blocked bool }

func (e *goals) earn(now run.State) {
	totals := now.TotalsAt(now.At)
	e.evicted, e.blocked = e.evicted || totals.Evictions > 0, e.blocked || totals.BlockedSections > 0
	r := now.Refusal()
	e.refused = e.refused || now.Thwarted() && (r == nil || r.Rule == qpack.RuleEvictable)
}

func (gd *guide) view(now *present) g.Node {
	gd.goals.earn(now.State)
	var list, button g.Node
	text := gd.comment(now.State)
	switch {
	case text != "":
		button = gd.nextScenario(now.Run)
	case now.Scenario.Title != "" && !gd.driver.UserHasMoved():
		text = "Play or step through this run. Make a move at any point, and it goes on from there."
	default:
		list, text = gd.goals.view(), gd.hint(now.State)
	}
	return Section(ui.Key("guide"), ui.Classes("guide", ui.When(list == nil, "narrated")), ui.Named("What to do"),
		list, P(Role("status"), g.Text(text)), button)
}

func (e *goals) view() g.Node {
	var items g.Group
	next := true
	add := func(title string, reached bool) {
		items = append(items, Li(ui.Classes("goal", ui.When(!next || reached, "folds"), ui.When(reached, "acknowledged"), ui.When(next && !reached, "next")),
			I(g.If(reached, ui.Icon("check"))), g.Text(title), g.If(reached, ui.Span("unseen", ": done"))))
		next = next && reached
	}
	add("Evict an entry", e.evicted)
	add("Be refused an eviction", e.refused)
	add("Block a stream", e.blocked)
	return Ul(ui.Named("Goals"), items)
}

// hint is one line on what to do next.
func (gd *guide) hint(now run.State) string {
	encoderHeld, decoderHeld := now.Held(scenario.EncoderLane, 0), now.Held(scenario.DecoderLane, 0)
	switch earned := gd.goals; {
	case gd.driver.Flowing():
		return "Hold a stream or add loss, and watch for literals."
	case now.Closed != nil && gd.driver.Finished():
		return "The connection has ended. Undo, or start another scenario."
	case now.Latest >= 0 && now.Scenario.Moves[now.Latest].Force:
		return consequence(now.Run)
	case encoderHeld && now.BlockedStreams > 0:
		return "It is blocked. Release the encoder stream."
	case encoderHeld && now.StreamsAtRisk > 0 && !gd.driver.Finished():
		return "The section goes on without its inserts."
	case encoderHeld && earned.blocked:
		return "Release the encoder stream to let inserts through."
	case encoderHeld:
		return "Now send a request."
	case len(now.Chunks) == 0 && !decoderHeld:
		return "Send a request, and watch both tables."
	case decoderHeld && !earned.refused:
		return "Send until an insert finds no room."
	case decoderHeld:
		return "Now release the decoder stream."
	case !earned.evicted:
		return "Keep sending until the table is full."
	case !earned.refused:
		return "Hold the decoder stream, then send."
	case !earned.blocked:
		return "Hold the encoder stream, then send."
	}
	return "Now click a row or a chunk, or drag the capacity."
}

// consequence says where a forced move leads, as far as the run can tell.
func consequence(r *run.Run) string {
	if r.Trace.Fault != nil {
		return "The encoder has broken a rule. Watch what the decoder makes of it."
	}
	if slices.ContainsFunc(r.Chunks, func(c *simulate.Chunk) bool {
		return c.Section != nil && c.Arrived == simulate.Never && c.Dropped == simulate.Never
	}) {
		return "The encoder has broken a rule. Release the section that is held, to see whether it still decodes."
	}
	return "The encoder has broken a rule, and is lucky: in this order the decoder misses nothing. " +
		"Hold a section that refers to the oldest entry, and force that entry out."
}

// comment returns the scenario's comment on the present move, until the run has played out.
func (gd *guide) comment(now run.State) string {
	i, moves := now.Commented(), now.Scenario.Moves
	if i < 0 {
		return ""
	}
	if gd.driver.Finished() && now.Latest >= 0 && !now.JustMoved() {
		return "The scenario has ended. Play it again, or go on with moves of your own."
	}
	changed := slices.ContainsFunc(moves[:i], run.IsOwn) ||
		now.BuiltIn < 0 && slices.ContainsFunc(scenario.BuiltIns(), func(b scenario.BuiltIn) bool { return b.Title == now.Scenario.Title })
	return ui.When(changed, "Before your changes: ") + explain.Clip(strings.Join(moves[i].Comment, " "), commentClip)
}

// nextScenario leads from the end of a built-in scenario to the one after it.
func (gd *guide) nextScenario(r *run.Run) g.Node {
	all := scenario.BuiltIns()
	if r.BuiltIn < 0 || r.BuiltIn+1 == len(all) || !gd.driver.Finished() {
		return nil
	}
	next := all[r.BuiltIn+1]
	return ui.Button("inline folds", "Next: "+next.Title, func() { gd.visit(link.Route{Path: next.Name}) })
}
