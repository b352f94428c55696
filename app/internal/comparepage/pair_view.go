package comparepage

import (
	"fmt"

	g "maragu.dev/gomponents"
	. "maragu.dev/gomponents/html"

	"github.com/qpacklab/qpacklab/app/internal/link"
	"github.com/qpacklab/qpacklab/app/internal/place"
	"github.com/qpacklab/qpacklab/app/internal/stage"
	"github.com/qpacklab/qpacklab/internal/explain"
	"github.com/qpacklab/qpacklab/internal/read/transcript"
	"github.com/qpacklab/qpacklab/internal/ui"
	"github.com/qpacklab/qpacklab/qpack"
	"github.com/qpacklab/qpacklab/qpack/trace"
)

const (
	stepsAround = 6   // listed on each side of the one shown
	bitsClip    = 256 // bytes of the longest instruction whose bits are drawn
)

func (p *pair) sourceView() g.Node {
	type typed string
	var read g.Node
	if p.steps() > 0 {
		c := p.reading.Conversation
		read = readAs(p.reading.Form+ui.When(c.Assumed.MaxCapacity, ", assuming a maximum capacity of "+ui.Number(c.Settings.MaxCapacity)), p.reading.Notes)
	}
	return Section(ui.Key("specimen"), Class("stack lists"), ui.Named("Input"),
		Div(Class("heading"), H2(g.Text("Bytes")), Div(Class("tools"), ui.FilePicker("Open file", p.openFiles),
			ui.Dropdown("Examples", g.Map(examples[:], func(s example) g.Node { return ui.MenuItem(s.title, s.about, func() { p.use(s) }) })))),
		textBox("Bytes", "Paste hex, a dump or a transcript.", p.text, p.edit),
		g.If(p.stale, ui.After(typed(p.text), typingPause, p.reread)),
		Div(Class("verdict"), Role("status"), problem(p.problem), read),
		P(Class("hint"), A(Href("#/reference/dialects"), g.Text("All the differences, as a table"))))
}

func (p *pair) steps() int {
	if p.traces[0] == nil {
		return 0
	}
	return max(len(p.traces[0].Steps), len(p.traces[1].Steps))
}

// at returns a side's step, or nil if that side has stopped by then.
func (p *pair) at(side, step int) *trace.Step {
	if steps := p.traces[side].Steps; step < len(steps) {
		return steps[step]
	}
	return nil
}

func (p *pair) view(env place.Env) g.Node {
	var heads, details g.Group
	for side, title := range [...]string{"Left dialect", "Right dialect"} {
		head := g.Group{place.DialectChoice(title, p.dialects[side], func(d qpack.Dialect) {
			p.dialects[side] = d
			p.reread()
		})}
		if p.steps() > 0 {
			t := p.traces[side]
			head = append(head, ui.Button("quiet", "Open in Inspect", func() {
				env.Go(link.Route{Place: "inspect", Text: transcript.Format(t.Conversation), Params: map[string]string{"step": ui.Number(p.step)}})
			}), P(ui.Classes("hint", ui.When(t.Fault != nil, "fault")), g.Text(explain.Sentence(explain.Outcome(t)))))
			details = append(details, Section(Class("panel stack reading"), ui.Named(title+", this step"), p.detail(side)))
		}
		heads = append(heads, Div(Class("tools"), head))
	}
	head := Div(ui.Key("heads"), Class("heads"), heads)
	if p.steps() == 0 {
		return g.Group{head, P(Class("empty"), g.Text("Paste some bytes, or pick an example."))}
	}
	var rows g.Group
	for step := max(p.step-stepsAround, 0); step < min(p.step+stepsAround+1, p.steps()); step++ {
		rows = append(rows, p.row(step))
	}
	move := func(by int) func() { return func() { p.step = min(max(p.step+by, 0), p.steps()-1) } }
	return g.Group{P(ui.Key("lead"), Class("lead"), Role("status"), p.verdict()), head,
		Div(ui.Key("steps"), Class("panel twin-steps"), ui.Roving, rows, g.If(len(rows) < p.steps(), P(Class("hint"), g.Text(ui.Number(len(rows))+" of "+explain.Count(p.steps(), "step")+". The list follows the one that you pick.")))),
		Div(ui.Key("details"), Class("halves"), details), ui.Shortcuts{"ArrowLeft": move(-1), "ArrowRight": move(1)}}
}

func (p *pair) verdict() g.Node {
	if p.difference < 0 {
		return g.Text("No difference: both read all " + explain.Count(p.steps(), "step") + " alike, apart from names and numbering.")
	}
	s := p.at(0, p.difference)
	if s == nil {
		s = p.at(1, p.difference)
	}
	ending := ". The decoded fields differ."
	if p.sameFields() {
		ending = ". The decoded fields are the same."
	}
	return g.Group{ui.Button("inline", "The first difference", func() { p.step = p.difference }),
		g.Text(" is at step " + ui.Number(p.difference+1) + " (" + explain.Place(s) + ", byte " + ui.Number(s.Offset) + ")" + ending)}
}

func (p *pair) row(step int) g.Node {
	var cells g.Group
	for side, t := range p.traces {
		s := p.at(side, step)
		if s == nil {
			cells = append(cells, Span(Small(g.Text("reads no further"))))
			continue
		}
		cells = append(cells, Span(Small(g.Text(explain.Place(s))), Code(g.Text(fmt.Sprintf("% .3x", s.Bytes)+ui.When(len(s.Bytes) > 3, "…"))),
			ui.Span(ui.When(s.Err != nil, "fault"), explain.Label(t, s, 60))))
	}
	left, right := p.at(0, step), p.at(1, step)
	differs := left == nil || right == nil || differ(left, right)
	sign := "="
	if differs {
		sign = "≠" + ui.When(step == p.difference, " first")
	}
	return Button(Type("button"), ui.Key(ui.Number(step)), ui.Classes("twins", ui.When(differs, "parted"), ui.When(step == p.difference, "first")),
		g.If(step == p.step, Aria("current", "step")), ui.OnClick(func() { p.step = step }), cells[0], B(g.Text(sign)), cells[1])
}

func (p *pair) detail(side int) g.Node {
	t, s := p.traces[side], p.at(side, p.step)
	title := Small(g.Text(t.Dialect.Profile().Title + ", step " + ui.Number(p.step+1)))
	if s == nil {
		return g.Group{title, P(Class("empty"), g.Text("This dialect reads no further."))}
	}
	var bits g.Node
	if len(s.Bytes) <= bitsClip {
		bits = stage.Bits(t.Dialect, &s.Event, nil)
	}
	return g.Group{title, bits, stage.Explanation(t, p.step)}
}
