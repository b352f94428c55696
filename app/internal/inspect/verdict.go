package inspect

import (
	"errors"
	"strings"

	g "maragu.dev/gomponents"
	. "maragu.dev/gomponents/html"

	"github.com/qpacklab/qpacklab/internal/analyze/audit"
	"github.com/qpacklab/qpacklab/internal/analyze/diagnose"
	"github.com/qpacklab/qpacklab/internal/analyze/report"
	"github.com/qpacklab/qpacklab/internal/explain"
	"github.com/qpacklab/qpacklab/internal/textfile"
	"github.com/qpacklab/qpacklab/internal/ui"
	"github.com/qpacklab/qpacklab/qpack/trace"
)

// verdict says how the input ends, why, and what else is wrong with it.
func (in *inspector) verdict() g.Node {
	return Div(ui.Key("verdict"), Class("verdict"), TabIndex("0"), Role("group"), ui.Named("Findings"),
		Div(Role("status"), in.unreadable(), in.outcome()), in.causes(), in.warnings(), in.notes())
}

func (in *inspector) unreadable() g.Node {
	if in.problem == nil {
		return nil
	}
	return Div(Class("note fault"), Data("status", "unreadable"), P(g.Text(explain.Sentence(explain.Printable(strings.ReplaceAll(in.problem.Error(), "\n", "; "))))), in.excerpt)
}

// excerptReach is how many characters an excerpt shows on each side of a fault.
const excerptReach = 14

// excerpt marks the place of a problem in its line.
func excerpt(text string, problem error) g.Node {
	place, ok := errors.AsType[*textfile.Error](problem)
	if !ok {
		return nil
	}
	number := 0
	for line := range strings.Lines(text) {
		if number++; number < place.Line {
			continue
		}
		characters, at := []rune(strings.TrimRight(line, "\n")), place.Column-1
		if at >= len(characters) {
			return nil
		}
		piece := func(from, to int) g.Node {
			return g.Text(explain.Printable(strings.ReplaceAll(string(characters[max(from, 0):min(to, len(characters))]), "\t", " ")))
		}
		return Code(Class("excerpt"), g.If(at > excerptReach, g.Text("…")), piece(at-excerptReach, at), Mark(piece(at, at+1)), piece(at+1, at+1+excerptReach))
	}
	return nil
}

var tones = map[trace.Status]string{trace.OK: "acknowledged", trace.Invalid: "fault", trace.Blocked: "blocked", trace.Incomplete: "post-base"}

func (in *inspector) outcome() g.Node {
	t := in.report.Trace
	switch {
	case in.report.Empty():
		return nil
	case in.problem != nil:
		return P(Class("hint"), g.Text("The steps show what came before that."))
	}
	sentence := explain.Sentence(explain.Outcome(t))
	outcome := g.Text(sentence)
	if t.Fault != nil {
		outcome = g.Group{
			ui.Button("inline", sentence, func() { in.stage.Jump(t.Fault.Index) }),
			g.Text(" " + diagnose.Blame(t.Fault.Err, in.report.Sender) + " " + report.Assumption(t)),
		}
	}
	return P(Class("note "+tones[t.Status]), Data("status", string(t.Status)), B(g.Text(string(t.Status)+" ")), outcome)
}

func (in *inspector) causes() g.Node {
	var causes g.Group
	for i := range in.report.Causes {
		c := &in.report.Causes[i]
		title := "Likely cause: "
		if i > 0 {
			title = "Or: "
		}
		causes = append(causes, Div(Class("cause"), P(B(g.Text(title)), g.Text(c.Text)), ui.Button("button small", c.Action, func() { in.try(c) })))
	}
	return g.Group{causes, g.If(in.hint != "", P(Class("cause"), B(g.Text("Where to look: ")), g.Text(in.hint)))}
}

func (in *inspector) warnings() g.Node {
	total := 0
	for _, w := range in.report.Warnings {
		total += 1 + w.More
	}
	return g.If(total > 0, Section(Class("warnings"), ui.Named("Warnings"),
		H3(Class("post-base"), g.Text(explain.Count(total, "warning"))),
		g.Map(in.report.Warnings, func(w audit.Warning) g.Node {
			return Button(Type("button"), ui.Classes("warning", ui.When(w.Step == in.stage.Current(), "current")), ui.OnClick(func() { in.stage.Jump(w.Step.Index) }),
				B(g.Text("Step "+ui.Number(w.Step.Index+1)+": ")), g.Text(report.WarningText(w)))
		})))
}

func (in *inspector) notes() g.Node {
	if in.report.Reading == nil {
		return nil
	}
	return g.Map(in.report.Notes, func(note string) g.Node { return P(Class("hint"), g.Text(explain.Printable(note))) })
}

// badge marks a step that has a warning, in the list.
func (in *inspector) badge(s *trace.Step) g.Node {
	for _, w := range in.report.Warnings {
		if w.Step == s {
			return Span(Class("warned post-base"), Role("img"), ui.Named("Has a warning"), Title(w.Text), g.Text("!"))
		}
	}
	return nil
}

// remarks go under the explanation of the current step.
func (in *inspector) remarks() g.Node {
	remarks := g.Group{in.before()}
	for _, w := range in.report.Warnings {
		if w.Step == in.stage.Current() {
			remarks = append(remarks, P(Class("note post-base"), B(g.Text("Warning: ")), g.Text(w.Text+" "), ui.ExternalLink(w.URL, w.Citation)))
		}
	}
	if s := in.stage.Current(); len(remarks) == 1 && len(in.changes) == 0 && s != nil && len(s.Bytes) > 0 {
		remarks = append(remarks, P(Class("hint flip-hint"), g.Text("Click a bit to flip it.")))
	}
	return remarks
}
