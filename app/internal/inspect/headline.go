package inspect

import (
	"errors"
	"slices"
	"strings"

	g "maragu.dev/gomponents"
	. "maragu.dev/gomponents/html"

	"github.com/qpacklab/qpacklab/internal/analyze/report"
	"github.com/qpacklab/qpacklab/internal/explain"
	"github.com/qpacklab/qpacklab/internal/read"
	"github.com/qpacklab/qpacklab/internal/ui"
	"github.com/qpacklab/qpacklab/qpack"
	"github.com/qpacklab/qpacklab/qpack/trace"
)

// unreadable is the status of an input that could not be read, beside those of a trace.
const unreadable trace.Status = "unreadable"

// A headline is the verdict in a few plain words, and one line that supports it.
type headline struct {
	status      trace.Status
	tone, icon  string
	title, line string
	code        string // of a fault, with its place; it follows the line, which gives the reason
	closing     string // follows those
}

// headlineOf words the verdict on the input. An empty input has none.
func (res *result) headlineOf() headline {
	t := res.report.Trace
	if foreign, ok := errors.AsType[*read.ForeignError](res.problem); ok {
		return headline{status: unreadable, tone: "post-base", title: foreign.Title, line: explain.Sentence(foreign.Summary())}
	}
	if none, ok := errors.AsType[*read.NoBytesError](res.problem); ok {
		return headline{status: unreadable, tone: "post-base", title: "No bytes in this text", line: none.Summary + " If it does have bytes, select them."}
	}
	switch {
	case res.problem != nil:
		title := "Nothing was decoded"
		if len(t.Steps) > 0 {
			title = "Only part was read"
		}
		line := explain.Sentence(explain.Printable(strings.ReplaceAll(res.problem.Error(), "\n", "; ")))
		return headline{status: unreadable, tone: "fault", title: title, line: line}
	case res.report.Empty():
		return headline{}
	}
	h := headline{status: t.Status, tone: "post-base", line: explain.Sentence(explain.Outcome(t))}
	switch {
	case t.Status == trace.OK:
		h.tone, h.icon, h.title = "acknowledged", "check", res.goodNews()
		if len(t.Decoded) == 1 && len(t.Entries) == 0 {
			h.line = saving(t.Decoded[0])
		}
	case res.report.Guess && t.Status == trace.Invalid:
		h.title = "This may not be QPACK"
		h.line, h.code = faultWords(res.report)
	case t.Status == trace.Invalid:
		h.tone, h.icon, h.title = "fault", "cross", "Not valid QPACK"
		h.line, h.code = faultWords(res.report)
	case t.Status == trace.Blocked && explain.AfterMissingInserts(t, len(t.Steps)):
		h.title = "Inserts are missing"
	case t.Status == trace.Blocked:
		h.tone, h.icon, h.title = "blocked", "pause", "Blocked"
	default:
		h.title = "Incomplete"
	}
	if res.report.Guess && t.Status != trace.Invalid {
		h.title += ", if read rightly"
	}
	return h
}

// faultWords gives a fault's plain reason, and then its code with the place or, in a real connection, the sender.
func faultWords(r report.Report) (reason, code string) {
	t, err := r.Trace, r.Trace.Fault.Err
	code = explain.Sentence(explain.Outcome(t))
	if t.Sender != "" && !r.Guess {
		code = err.Code.Name(t.Dialect) + ". " + report.Blame(r)
	}
	return explain.Sentence(explain.Printable(err.Detail)), code
}

// withMissing keeps a verdict without faults from passing for one on a whole input.
func (h headline) withMissing(reports ...report.Report) headline {
	missing := report.Missing(reports...)
	if h.status != trace.OK || missing == "" {
		return h
	}
	h.tone, h.icon, h.title = "post-base", "", strings.TrimSuffix(explain.Sentence(missing), ".")
	if h.line = "No faults in what was seen. " + h.line; warningCount(reports...) > 0 {
		h.line += " " + explain.Count(warningCount(reports...), "warning") + "."
	}
	return h
}

// withClosings adds the codes with which the endpoints closed the connection. A verdict that one of them contradicts
// is no longer shown as good news.
func (h headline) withClosings(reports ...report.Report) headline {
	var closings []report.Closing // one for each endpoint, although both directions have it
	for _, r := range reports {
		for _, c := range report.Closings(r.Trace) {
			if i := slices.IndexFunc(closings, func(other report.Closing) bool { return other.By == c.By }); i < 0 {
				closings = append(closings, c)
			} else if c.Disagrees {
				closings[i] = c
			}
		}
	}
	for _, c := range closings {
		if h.closing += " The " + c.By + " closed with " + c.Name; !c.Disagrees {
			h.closing += "."
			continue
		}
		if h.closing += ", which disagrees."; h.status == trace.OK {
			h.tone, h.icon = "post-base", ""
		}
	}
	return h
}

// goodNews names what decoded. It calls a request or a response valid only if it is whole and has no warning.
func (res *result) goodNews() string {
	t := res.report.Trace
	has := func(name string) bool {
		return len(t.Decoded) == 1 && slices.ContainsFunc(t.Decoded[0].Fields, func(f qpack.Field) bool { return f.Name == name })
	}
	switch {
	case res.report.Encoded:
		return "Encoded"
	case len(t.Steps) == 0:
		return "No QPACK to decode"
	case len(res.report.Warnings) > 0:
		return "Decoded, with " + explain.Count(warningCount(res.report), "warning")
	case has(":method") && has(":scheme") && has(":authority") && has(":path"):
		return "A valid request"
	case has(":status"):
		return "A valid response"
	}
	return "No faults"
}

func saving(section *trace.Section) string {
	plain := 0
	for _, f := range section.Fields {
		plain += len(f.Name) + len(f.Value)
	}
	return explain.Count(len(section.Fields), "field") + ": " + explain.Count(plain, "byte") + " of names and values, sent in " + ui.Number(len(section.Data)) + "."
}

func (in *inspector) verdict() g.Node {
	h := in.headline.withMissing(in.report).withClosings(in.report)
	if in.showsFailure() {
		h = h.withFailure()
	}
	return h.view(func() { in.stage.Jump(in.report.Trace.Fault.Index) })
}

// view draws the headline. A fault's line leads to its step.
func (h headline) view(showFault func()) g.Node {
	if h.status == "" {
		return nil
	}
	line := g.Text(h.line)
	if h.status == trace.Invalid {
		line = g.Group{ui.Button("inline", h.line, showFault), g.Text(" "), Small(g.Text(h.code))}
	}
	return P(Class("note headline "+h.tone), Data("status", string(h.status)),
		B(g.If(h.icon != "", ui.Icon(h.icon)), g.Text(h.title+" ")), Span(line, g.Text(h.closing)))
}
