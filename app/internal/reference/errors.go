package reference

import (
	"fmt"
	"strings"

	g "maragu.dev/gomponents"
	. "maragu.dev/gomponents/html"

	"github.com/qpacklab/qpacklab/app/internal/link"
	"github.com/qpacklab/qpacklab/app/internal/stage"
	"github.com/qpacklab/qpacklab/assets"
	"github.com/qpacklab/qpacklab/internal/explain"
	"github.com/qpacklab/qpacklab/internal/read"
	"github.com/qpacklab/qpacklab/internal/ui"
	"github.com/qpacklab/qpacklab/qpack"
	"github.com/qpacklab/qpacklab/qpack/trace"
)

var codes = [...]struct {
	qpack.Code
	title, meaning string
}{
	{qpack.DecompressionFailed, "A bad section", "The decoder could not read a [field-section field section]."},
	{qpack.EncoderStreamError, "A bad encoder instruction", "The decoder could not follow the [encoder-stream encoder stream]."},
	{qpack.DecoderStreamError, "A bad decoder instruction", "The encoder could not follow the [decoder-stream decoder stream], or the server went back on its [settings SETTINGS]."},
	{qpack.StreamCreationError, "A second stream", "HTTP/3's own code, for a second stream of a kind of which there is only one."},
	{qpack.ClosedCriticalStream, "A closed stream", "HTTP/3's own code, for the end of a stream that must last as long as the connection."},
}

func codeNumber(c qpack.Code, d qpack.Dialect) string {
	if n, numbered := c.Number(d); numbered {
		return fmt.Sprintf("%#04x (%d)", n, n)
	}
	return ""
}

// codeSlug is the same in every dialect.
func codeSlug(c qpack.Code) string { return strings.ToLower(c.Name(qpack.RFC9204)) }

func (*reference) errorTopics() (topics []topic) {
	for _, c := range codes {
		topics = append(topics, topic{codeSlug(c.Code), c.title})
	}
	return topics
}

// faultOf returns the rule that a transcript breaks, or nil.
func faultOf(text string) *qpack.Error {
	if reading, err := read.Input("", []byte(text), read.Options{}); err == nil {
		if t, _ := trace.Run(reading.Conversation); t != nil && t.Fault != nil {
			return t.Fault.Err
		}
	}
	return nil
}

func (r *reference) errorCodes() g.Node {
	rule := func(rule qpack.Rule, more ...g.Node) g.Node {
		return Div(Class("breach"), P(B(g.Text(rule.Statement()+" ")), stage.Citation(rule.Citation(r.dialect))), g.Group(more))
	}
	var causes [len(codes)]g.Group
	for _, record := range assets.Records(assets.Faults) {
		lines := strings.Join(record, "\n")
		text := "dialect " + r.dialect.String() + "\n" + lines + "\n"
		if fault := faultOf(text); fault != nil {
			causes[fault.Code] = append(causes[fault.Code], rule(fault.Rule, Pre(Class("code-block"), g.Text(lines)),
				P(Class("hint"), g.Text(explain.Sentence(fault.Detail)+" This ends "+either(fault.StreamOnly, "only the stream. ", "the connection. ")),
					ui.Button("inline", "Open in Inspect", func() { r.env.Go(link.Route{Place: "inspect", Text: text}) }))))
		}
	}
	cards := g.Group{lead("Under each code are bytes that cause it, and what the codec says of them.")}
	for _, c := range codes {
		cards = append(cards, Section(r.anchor(codeSlug(c.Code), "panel stack card"),
			Header(Class("heading"), H3(Code(g.Text(c.Name(r.dialect)))), ui.Span("figures", codeNumber(c.Code, r.dialect))), P(prose(c.meaning)), causes[c.Code]))
	}
	return append(cards, Section(Class("panel stack card"), Header(Class("heading"), H3(g.Text("Rules with no code of their own"))),
		P(g.Text("The encoder must keep these. The decoder sees at most what follows from breaking them.")),
		rule(qpack.RuleEvictable), rule(qpack.RuleNeverIndexed), rule(qpack.RuleFlowControl)))
}
