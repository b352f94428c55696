package inspect

import (
	"strings"

	g "maragu.dev/gomponents"
	. "maragu.dev/gomponents/html"

	"github.com/qpacklab/qpacklab/app/internal/link"
	"github.com/qpacklab/qpacklab/internal/explain"
	"github.com/qpacklab/qpacklab/internal/read"
	"github.com/qpacklab/qpacklab/internal/ui"
	"github.com/qpacklab/qpacklab/qpack/trace"
)

// A Failure is what the check command found in someone's codec. It reaches the page in a link.
type Failure struct {
	Transcript string
	Step       int // at which the codec went wrong
	// Headline is a sentence. Expected and Got are the right answer and the codec's, and may have several lines.
	Headline, Expected, Got string
}

// Route returns the route that opens on the failure's step.
func (f Failure) Route() link.Route {
	params := map[string]string{"step": ui.Number(f.Step), "view": string(tablesView)}
	f.addTo(params)
	return link.Route{Place: "inspect", Params: params, Text: f.Transcript}
}

func (f Failure) addTo(params map[string]string) {
	params["failure"], params["failed-at"] = f.Headline, ui.Number(f.Step)
	params["expected"], params["got"] = f.Expected, f.Got
}

// failureIn returns the failure of a route. Its Headline is empty if there is none.
func failureIn(route link.Route) Failure {
	return Failure{
		Transcript: route.Text, Step: route.Int("failed-at", 0),
		Headline: route.Params["failure"], Expected: route.Params["expected"], Got: route.Params["got"],
	}
}

// showsFailure is false once the bytes or the settings have been changed, since the answers were to others.
func (in *inspector) showsFailure() bool {
	return in.failure.Headline != "" && in.failure.Transcript == in.text && in.options == (read.Options{})
}

// withFailure keeps the failure in the address.
func (in *inspector) withFailure(route link.Route) link.Route {
	if in.showsFailure() {
		in.failure.addTo(route.Params)
	}
	return route
}

// withFailure keeps the verdict on bytes that decode from passing for one on the codec that failed with them.
func (h headline) withFailure() headline {
	if h.status == trace.OK {
		h.tone, h.icon, h.title, h.line = "fault", "cross", "Your codec failed the check", "The bytes themselves decode."
	}
	return h
}

// answers puts the codec's answer beside the right one. A button leads back to their step from any other.
func (in *inspector) answers() g.Node {
	if !in.showsFailure() {
		return nil
	}
	f := in.failure
	answer := func(class, title, text string) g.Node {
		return Div(Class("note "+class), B(g.Text(title)), P(g.Text(printableLines(text))))
	}
	return Section(ui.Key("answers"), Class("checked"), ui.Named("Result of the check"), TabIndex("0"),
		Div(Class("heading"), H2(g.Text(explain.Clip(f.Headline, 120))),
			ui.Button("quiet inline", "Go to step "+ui.Number(f.Step+1), func() { in.stage.Jump(f.Step) })),
		answer("fault", "Your codec’s answer", f.Got), answer("acknowledged", "The right answer", f.Expected))
}

// printableLines is for texts that the command has made printable, but that anyone may have put into a link.
func printableLines(text string) string {
	const most = 30
	lines := strings.SplitN(text, "\n", most)
	for i, line := range lines {
		// The command's own escapes must not be escaped again.
		pieces := strings.Split(line[:min(len(line), 1000)], `\`)
		for j, piece := range pieces {
			pieces[j] = explain.Printable(piece)
		}
		lines[i] = strings.Join(pieces, `\`)
	}
	return strings.Join(lines, "\n")
}
