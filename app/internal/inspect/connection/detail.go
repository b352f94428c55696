package connection

import (
	"slices"
	"strings"

	g "maragu.dev/gomponents"
	. "maragu.dev/gomponents/html"

	"github.com/qpacklab/qpacklab/internal/analyze/overview"
	"github.com/qpacklab/qpacklab/internal/explain"
	"github.com/qpacklab/qpacklab/internal/ui"
	"github.com/qpacklab/qpacklab/qpack/trace"
)

// What the panel of the selected stream holds at most. The Decoded view has the rest.
const (
	mostMessages = 20
	mostLines    = 100
	valueClip    = 600 // bytes
)

func capitalised(word string) string { return strings.ToUpper(word[:1]) + word[1:] }

// detail draws the selected stream.
func (v *View) detail() g.Node {
	e := v.selected
	if e == nil {
		return nil
	}
	var tabs, messages g.Group
	for _, side := range []overview.Side{overview.Requests, overview.Responses} {
		if v.Has(side) || len(e.Halves[side].Incidents) > 0 {
			tabs = append(tabs, ui.Button("", capitalised(side.Noun()), func() { v.chooseSide(e, side) }, ui.Pressed(side == v.side)))
		}
	}
	half := &e.Halves[v.side]
	for _, m := range half.Messages[:min(len(half.Messages), mostMessages)] {
		messages = append(messages, v.message(m))
	}
	return Section(ui.Key("selected"), Class("panel selected"), ui.Named("Selected stream"), g.If(v.clicks > 0, Data("reveal", "page "+ui.Number(v.clicks))),
		Div(Class("heading"), H2(g.Text("Stream "+ui.Number(e.Stream))),
			g.If(len(tabs) > 1, Div(Class("view-switch"), Role("group"), ui.Named("Side"), tabs))),
		Div(ui.Key("messages "+ui.Number(e.Stream)), Class("stack messages"), TabIndex("0"), Role("group"), ui.Named("Fields"),
			g.If(e.Early && v.side == overview.Requests, note("static", "0-RTT.", g.Text("The client sent this before the handshake was done."))),
			g.Map(half.Incidents, v.incidentNote),
			g.If(messages == nil, P(Class("hint"), g.Text("The input has no "+v.side.Noun()+" on this stream."))),
			messages, more(len(half.Messages)-mostMessages, "section")),
		g.Iff(messages != nil, func() g.Node {
			m := half.Messages[0]
			return Button(ui.Key("watch"), Type("button"), Class("button primary"), ui.OnClick(func() { v.watch(m.Direction, m.Arrival().Index) }),
				ui.Icon("play"), g.Text("Watch it on the tables"))
		}))
}

func more(count int, noun string) g.Node {
	return g.If(count > 0, P(Class("hint"), g.Text("The Decoded view has the other "+explain.Count(count, noun)+".")))
}

// link is words that show a step on the tables.
func (v *View) link(d *overview.Direction, words string, step *trace.Step) g.Node {
	return ui.Button("inline", words, func() { v.watch(d, step.Index) }, Title("Show this moment on the tables"))
}

// place names where a step is in the input, as a link.
func (v *View) place(d *overview.Direction, step *trace.Step) g.Node {
	return v.link(d, overview.Where(step), step)
}

func note(tone, title string, content ...g.Node) g.Node {
	return P(Class("note "+tone), B(g.Text(title+" ")), g.Group(content))
}

func (v *View) incidentNote(incident overview.Incident) g.Node {
	return note(toneOf(incident.Tag), capitalised(string(incident.Tag))+".", g.Text(incident.Text+" "),
		g.Iff(incident.Step != nil, func() g.Node { return v.link(incident.Direction, "Show it", incident.Step) }))
}

func (v *View) message(m *overview.Message) g.Node {
	d, lines := m.Direction, m.Lines()
	facts := explain.Count(len(lines), "field") + ", " + explain.Count(len(m.Data), "byte") + " in " + overview.Where(m.Arrival())
	if v.Clock == overview.ByTime {
		facts += ", at " + v.moment(v.Clock.At(d.Trace, m.Arrival()))
	}
	if m.InsertBytes > 0 {
		facts += ". First to use " + explain.Count(m.InsertBytes, "byte") + " of inserts."
	}
	found := slices.IndexFunc(lines, func(line *trace.Step) bool { return v.stage.Query().MatchesField(line.Field) })
	return Div(Class("stack message"),
		H3(g.Text(capitalised(m.Title())+" "), ui.Span("hint", facts)),
		g.Iff(m.HadToWait(), func() g.Node { return v.waitNote(m) }),
		v.findingNotes(m),
		g.Map(lines[:min(len(lines), mostLines)], func(line *trace.Step) g.Node { return v.line(d, line, found >= 0 && line == lines[found]) }),
		more(len(lines)-mostLines, "field"))
}

// waitNote names the insert that a section waited for, and the packet that brought it.
func (v *View) waitNote(m *overview.Message) g.Node {
	w, d := m.Wait(), m.Direction
	title := "Still blocked."
	if w.End != nil {
		from, to := span(v.Clock, m)
		title = "Waited " + v.Clock.Span(to-from) + "."
	}
	words := g.Group{g.Text("It came in "), v.place(d, m.Arrival())}
	entry, needed := explain.Entry(d.Trace.Dialect, w.Entry), " and needed one more insert. That, "
	if w.Lacked > 1 {
		needed = " and needed " + ui.Number(w.Lacked) + " more inserts. The last, "
	}
	switch {
	case w.Lacked == 0:
		words = append(words, g.Text(", behind an earlier section of this stream that was blocked."))
	case w.Insert == nil && w.End == nil:
		words = append(words, g.Text(needed+entry+", has not come so far."))
	case w.Insert == nil:
		words = append(words, g.Text(needed+entry+", is not in the input."))
	default:
		words = append(words, g.Text(needed+entry+" ("), Code(g.Text(explain.Clip(w.Insert.Field.Name, 60))), g.Text("), came in "),
			v.place(d, w.Insert), g.Text("."))
	}
	return note("blocked", title, words, g.If(m.Abandoned, g.Text(" The stream was abandoned while it waited.")))
}

func (v *View) findingNotes(m *overview.Message) (notes g.Group) {
	d := m.Direction
	if m.Faulty() {
		step := d.Trace.Steps[m.Ended]
		notes = append(notes, note("fault", "Fault.", v.link(d, explain.Sentence(step.Err.Detail), step)))
	}
	if m.LacksInserts() {
		notes = append(notes, note("post-base", "Not decoded.", g.Text("It needs inserts that the input lacks, so whether it waited is unknown.")))
	}
	if m.Cut() {
		notes = append(notes, note("post-base", "Cut off.", g.Text("The end of this section is not in the input.")))
	}
	for _, step := range m.WarnedSteps[:min(len(m.WarnedSteps), mostMessages)] {
		for _, text := range d.WarningsAt(step) {
			notes = append(notes, note("post-base", "Warning.", g.Text(text+" "), v.link(d, "Show it", d.Trace.Steps[step])))
		}
	}
	if m.Evicts() {
		notes = append(notes, note("static", "Evicts.", g.Text("The inserts of fields that it carries evicted "+explain.Count(m.Evictions, "entry")+ui.When(m.Evictions > 1, ", the first")+" in "),
			v.place(d, m.FirstEviction), g.Text(".")))
	}
	return notes
}

// line draws a field. One that comes from the dynamic table has a button for the history of its entry.
func (v *View) line(d *overview.Direction, step *trace.Step, reveal bool) g.Node {
	text := g.Group{B(g.Text(explain.Clip(step.Field.Name, textClip))), g.Text(" " + explain.Clip(step.Field.Value, valueClip))}
	if step.Reference.Missing {
		text = g.Group{ui.Span("hint", explain.LineText(d.Trace, step, valueClip))}
	}
	var entry g.Node
	if reference := step.Reference; reference.Dynamic() && uint64(reference.Absolute) < uint64(len(d.Lives)) {
		name := explain.Entry(d.Trace.Dialect, reference.Absolute)
		entry = ui.Button("tag static", name, func() {
			v.jump(d, step.Index)
			v.stage.ChooseEntry(reference.Absolute)
		}, ui.Named("History of "+name), Title("Show the history of "+name))
	}
	return P(ui.Classes("field-line", ui.When(step == v.stage.Current(), "current"), ui.When(v.stage.Query().MatchesField(step.Field), "found")),
		g.If(reveal, ui.Reveal), entry, text)
}
