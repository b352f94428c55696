package inspect

import (
	"errors"
	"strings"

	g "maragu.dev/gomponents"
	. "maragu.dev/gomponents/html"

	"github.com/qpacklab/qpacklab/app/internal/inspect/marks"
	"github.com/qpacklab/qpacklab/internal/analyze/audit"
	"github.com/qpacklab/qpacklab/internal/analyze/report"
	"github.com/qpacklab/qpacklab/internal/explain"
	"github.com/qpacklab/qpacklab/internal/h3"
	"github.com/qpacklab/qpacklab/internal/textfile"
	"github.com/qpacklab/qpacklab/internal/ui"
	"github.com/qpacklab/qpacklab/qpack/trace"
)

// findings says why the input ends as it does, and what else is wrong with it. A case of the check command
// breaks its rule on purpose, so nobody is blamed for that.
func (in *inspector) findings() g.Node {
	return Div(ui.Key("findings"), Class("findings"), TabIndex("0"), Role("group"), ui.Named("Findings"),
		in.excerpt, g.If(!in.showsFailure(), g.Group{in.blame(), in.causes()}), in.unknowns(), in.notes(), in.closings(), in.warnings())
}

// excerptReach is how many bytes an excerpt shows on each side of a fault.
const excerptReach = 14

// excerpt repeats the place of a problem, for those who cannot see the marks in the box.
func excerpt(text string, problem error) g.Node {
	place, ok := errors.AsType[*textfile.Error](problem)
	if !ok {
		return nil
	}
	at := marks.CharacterAt(text, place)
	before := text[max(0, at.Start-excerptReach):at.Start]
	after, _, _ := strings.Cut(text[at.End:min(len(text), at.End+excerptReach)], "\n")
	piece := func(s string) g.Node {
		return g.Text(explain.Printable(strings.ReplaceAll(strings.ToValidUTF8(s, ""), "\t", " ")))
	}
	return P(Class("note fault"), g.Text("The reading stopped here:"), Code(Class("excerpt"), g.If(place.Column > excerptReach+1, g.Text("…")),
		piece(before[strings.LastIndexByte(before, '\n')+1:]), Mark(piece(text[at.Start:at.End])), piece(after)))
}

func (r *result) blame() g.Node {
	t := r.report.Trace
	switch {
	case r.problem != nil:
		return g.If(len(t.Steps) > 0, P(Class("hint"), g.Text("The steps show what came before that.")))
	case t.Fault == nil:
		return nil
	}
	return P(Class("note "+r.headline.tone), g.Text(report.Blame(r.report)+" "+report.Assumption(t)))
}

// closings says how the endpoints themselves ended the connection.
func (r *result) closings() g.Node {
	return g.Map(report.Closings(r.report.Trace), func(c report.Closing) g.Node {
		if !c.Transport && h3.ErrorCode(c.Code) == h3.NoError && c.Packet == 0 && c.Reason == "" && !c.Disagrees {
			return nil // The verdict says all that there is to say.
		}
		return P(ui.Classes("closing", ui.When(c.Disagrees, "note post-base"), ui.When(!c.Disagrees, "hint")), g.Text(c.Text))
	})
}

// unknowns lists what the gaps of the input hide. Each leads to its step.
func (in *inspector) unknowns() g.Node {
	return g.Map(report.Unknowns(in.report.Trace), func(u report.Unknown) g.Node {
		return Button(Type("button"), ui.Classes("warning unknown", ui.When(u.Step == in.stage.Current(), "current")),
			ui.OnClick(func() { in.stage.Jump(u.Step.Index) }), B(g.Text("Unknown: ")), g.Text(u.Text))
	})
}

func (in *inspector) causes() g.Node {
	if in.problem != nil {
		return nil // Part of an input gets no diagnosis.
	}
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

func warningCount(reports ...report.Report) (total int) {
	for _, r := range reports {
		for _, w := range r.Warnings {
			total += 1 + w.More
		}
	}
	return total
}

func (in *inspector) warnings() g.Node {
	total := warningCount(in.report)
	return g.If(total > 0, Section(Class("warnings"), ui.Named("Warnings"),
		H3(Class("post-base"), g.Text(explain.Count(total, "warning"))),
		g.Map(in.report.Warnings, func(w audit.Warning) g.Node {
			return Button(Type("button"), ui.Classes("warning", ui.When(w.Step == in.stage.Current(), "current")), ui.OnClick(func() { in.stage.Jump(w.Step.Index) }),
				B(g.Text("Step "+ui.Number(w.Step.Index+1)+": ")), g.Text(report.WarningText(w)))
		})))
}

func (r *result) notes() g.Node {
	if r.report.Reading == nil {
		return nil
	}
	return g.Map(r.report.Notes, func(note string) g.Node { return P(Class("hint"), g.Text(explain.Printable(note))) })
}

// badge marks a step that has a warning, in the list.
func (r *result) badge(s *trace.Step) g.Node {
	for _, w := range r.report.Warnings {
		if w.Step == s {
			return Span(Class("warned post-base"), Role("img"), ui.Named("Has a warning"), Title(w.Text), g.Text("!"))
		}
	}
	return nil
}

// remarks go under the explanation of the current step.
func (in *inspector) remarks() g.Node {
	remarks := g.Group{in.changes.before(in.stage.Step())}
	for _, w := range in.report.Warnings {
		if w.Step == in.stage.Current() {
			remarks = append(remarks, P(Class("note post-base"), B(g.Text("Warning: ")), g.Text(w.Text+" "), ui.ExternalLink(w.URL, w.Citation)))
		}
	}
	return g.Group{remarks, in.priceRemarks()}
}
