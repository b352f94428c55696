package playground

import (
	"cmp"
	"slices"
	"strings"

	g "maragu.dev/gomponents"
	. "maragu.dev/gomponents/html"

	"github.com/qpacklab/qpacklab/internal/explain"
	"github.com/qpacklab/qpacklab/internal/read/headerlist"
	"github.com/qpacklab/qpacklab/internal/simulate"
	"github.com/qpacklab/qpacklab/internal/simulate/scenario"
	"github.com/qpacklab/qpacklab/internal/ui"
	"github.com/qpacklab/qpacklab/qpack"
)

// maxChoices bounds the names, streams and lines that a form offers.
const maxChoices = 40

// A draft is the request that the user is preparing.
type draft struct {
	typed   *typedHeaders   // nil while the box shows the next request of the shop
	aside   *typedHeaders   // the last that were typed, shown or not
	secret  map[string]bool // the names that are never indexed
	stream  *qpack.StreamID // the stream to send trailers on, or nil for a new one
	overlap bool            // requests go at once, and not a round trip apart

	// The representation chosen for each line of a composed section, and its Base.
	sources map[int]qpack.Line
	base    *qpack.Base
}

type typedHeaders struct {
	text    string
	lists   [][]qpack.Field // none if there is a problem
	notes   []string        // remarks on how the text was read
	problem string
}

func newDraft() draft {
	return draft{secret: map[string]bool{"authorization": true}, sources: map[int]qpack.Line{}}
}

func (p *playground) editHeaders(text string) {
	read, err := headerlist.Read([]byte(text))
	typed := &typedHeaders{text: text, lists: read.Lists(), notes: read.Notes}
	if err != nil {
		typed.lists, typed.problem = nil, explain.Sentence(explain.Printable(err.Error()))
	}
	p.showHeaders(typed)
}

// showHeaders puts typed headers in the box or, for nil, sets them aside and shows the shop's requests.
func (p *playground) showHeaders(typed *typedHeaders) {
	d := &p.draft
	d.typed, d.aside, p.fileProblem = typed, cmp.Or(typed, d.typed, d.aside), ""
	clear(d.sources)
	p.storeHeaders()
}

// switchHeaders is a showHeaders that can be undone.
func (p *playground) switchHeaders(typed *typedHeaders) {
	p.saveUndoPoint("")
	p.done[len(p.done)-1] = version{ofHeaders: true, headers: p.draft.typed}
	p.showHeaders(typed)
}

// sentSoFar counts the moves up to the present that send a section, and the request moves among them.
func (p *playground) sentSoFar() (sections, requests int) {
	for _, m := range p.run.Scenario.Moves[:p.at.Moves] {
		if sends(m) {
			sections++
		}
		if m.Verb == scenario.Request {
			requests++
		}
	}
	return sections, requests
}

func sends(m scenario.Move) bool {
	return m.Verb == scenario.Request || m.Verb == scenario.Send || m.Verb == scenario.Compose
}

// lists returns what the Headers box shows.
func (p *playground) lists() [][]qpack.Field {
	if typed := p.draft.typed; typed != nil {
		return typed.lists
	}
	sections, _ := p.sentSoFar()
	return [][]qpack.Field{simulate.ShopRequest(sections)}
}

// fields returns the first list that is shown, with its never-indexed fields marked.
func (p *playground) fields() []qpack.Field {
	if lists := p.lists(); len(lists) > 0 {
		return p.draft.withSecrets(lists[0])
	}
	return nil
}

func (d *draft) withSecrets(fields []qpack.Field) []qpack.Field {
	fields = slices.Clone(fields)
	for i := range fields {
		fields[i].NeverIndexed = d.secret[fields[i].Name]
	}
	return fields
}

// sending returns the move that sends a list. That is the short "request" where it means the same.
func (p *playground) sending(fields []qpack.Field) scenario.Move {
	fields = p.draft.withSecrets(fields)
	if _, requests := p.sentSoFar(); p.draft.typed == nil && p.draft.stream == nil && slices.Equal(fields, simulate.ShopRequest(requests)) {
		return scenario.Move{Verb: scenario.Request}
	}
	m := scenario.Sending(fields)
	m.Stream = p.draft.stream
	return m
}

// spaced returns the moves that send lists, each a latency after the last.
func (p *playground) spaced(lists [][]qpack.Field, stream *qpack.StreamID) (moves []scenario.Move) {
	for i, fields := range lists {
		if i > 0 {
			moves = append(moves, scenario.Move{Verb: scenario.Wait, Time: p.run.Scenario.Latency})
		}
		m := scenario.Sending(p.draft.withSecrets(fields))
		m.Stream = stream
		moves = append(moves, m)
	}
	return moves
}

// nextSend returns the move that sends the first list shown, and the moment at which it would be made.
//
// Only acknowledged entries can be evicted, so requests that leave together evict nothing. A request at
// the end of a run therefore waits until a round trip after the one before, however fast the user clicks.
// A composed one goes at once, because its choices are made for the present table.
func (p *playground) nextSend() (m scenario.Move, at simulate.Moment, ready bool) {
	if len(p.lists()) == 0 {
		return m, p.at, false
	}
	if m, composed := p.composed(); composed {
		return m, p.at, true
	}
	m, s := p.sending(p.lists()[0]), p.run.Scenario
	if p.draft.overlap || p.run.latestMove(p.run.lastOfAll()) >= p.at.Moves {
		return m, p.at, true
	}
	for i, earlier := range slices.Backward(s.Moves[:p.at.Moves]) {
		if due := p.run.Outcomes[i].Start + 2*(s.Latency+s.Jitter); sends(earlier) && due >= p.at.Time {
			return m, p.run.momentAt(due), true
		} else if sends(earlier) {
			break
		}
	}
	return m, p.at, true
}

// send sends what the Headers box shows.
func (p *playground) send() {
	m, at, ready := p.nextSend()
	if !ready {
		p.env.Notify(cmp.Or(p.draft.typed.problem, "There are no headers to send."))
		return
	}
	moves := []scenario.Move{m}
	if lists := p.lists(); len(lists) > 1 {
		moves = p.spaced(lists, p.draft.stream)
	}
	p.addMovesAt("", at, moves...)
}

func (p *playground) sendPanel() g.Node {
	d := &p.draft
	typed := cmp.Or(d.typed, &typedHeaders{})
	text, source := typed.text, ui.Button("quiet", "Use the shop's requests", func() { p.switchHeaders(nil) })
	if d.typed == nil {
		var lines []string
		for _, f := range p.lists()[0] {
			lines = append(lines, f.Name+": "+f.Value)
		}
		text, source = strings.Join(lines, "\n"), ui.Span("hint", "Edit them, or just send")
		if d.aside != nil {
			source = ui.Button("quiet", "Use my headers again", func() { p.switchHeaders(d.aside) })
		}
	}
	problem := cmp.Or(p.fileProblem, typed.problem)
	return Section(ui.Key("send"), Class("sender"), ui.Named("The next request"),
		Div(Class("heading"), H2(g.Text("Headers")), source),
		ui.Memo("headers", text, func() g.Node {
			return ui.TextBox("Headers", text, p.editHeaders, ui.Key("headers"), Rows("6"), g.Attr("wrap", "off"),
				Placeholder("name: value lines, an HTTP/1 request, QIF or a HAR"))
		}),
		g.If(problem != "", P(Class("note fault"), Role("alert"), g.Text(problem))),
		g.Map(typed.notes, func(note string) g.Node { return P(Class("hint"), g.Text(explain.Printable(note))) }),
		ui.Button("button primary send", "Send a request", p.send, ui.Key("go"), ui.Named("Send a request"), Title("Send these headers (R)")),
		P(ui.Key("forecast"), Class("send-forecast"), p.sendForecast()))
}

// sendForecast says what the request would do, and names each choice that the box does not show.
func (p *playground) sendForecast() g.Node {
	m, at, ready := p.nextSend()
	if !ready {
		return nil
	}
	var choices string
	if n := len(p.lists()); n > 1 {
		choices = "Sends " + explain.Count(n, "list") + ", a latency apart. The first: "
	}
	if m.Stream != nil {
		choices += "As trailers of stream " + ui.Number(*m.Stream) + ". "
	}
	if m.Verb == scenario.Compose {
		choices += "As composed below. "
	}
	if slices.ContainsFunc(p.fields(), func(f qpack.Field) bool { return f.NeverIndexed }) {
		choices += "With never-indexed fields. "
	}
	delay := " Waits until " + ui.Number(at.Time.Milliseconds()) + " ms" + ui.When(!p.run.held(p.at, scenario.DecoderLane, 0), " to let acknowledgments arrive") + "."
	return g.Group{ui.Span("forecast", choices), p.forecast(m, at), g.If(at != p.at, ui.Span("forecast", delay))}
}

func (p *playground) optionsForm() g.Node {
	d := &p.draft
	var names []string
	for _, field := range p.fields() {
		if len(names) < maxChoices && !slices.Contains(names, field.Name) {
			names = append(names, field.Name)
		}
	}
	return g.Group{
		Div(ui.Key("secrets"), Class("secrets"), Role("group"), ui.Named("Never index"), Span(Class("hint"), g.Text("Never index")),
			g.Map(names, func(name string) g.Node {
				return ui.Button("", explain.Clip(name, nameClip), func() { d.secret[name] = !d.secret[name] }, ui.Pressed(d.secret[name]))
			})),
		Div(ui.Key("streams"), Class("pair"), p.streamChoice(),
			ui.Button("button", "Steady flow", p.toggleFlow, ui.Pressed(p.flowLeft > 0), Title("Keep sending what Headers shows"))),
		Div(ui.Key("overlap"), Class("option"), checkbox("Keep requests a round trip apart", !d.overlap, func(on bool) { d.overlap = !on })),
	}
}

// openStreams returns the latest streams that could take trailers.
func (p *playground) openStreams() (streams []qpack.StreamID) {
	for _, s := range slices.Backward(p.run.Trace.Sections) {
		if len(streams) < maxChoices && s.Sent <= p.at.Step && !s.Abandoned && !slices.Contains(streams, s.Stream) {
			streams = append(streams, s.Stream)
		}
	}
	return streams
}

// forgetClosedStream goes back to a new stream once the one chosen for trailers is no longer on offer.
func (p *playground) forgetClosedStream() {
	if s := p.draft.stream; s != nil && !slices.Contains(p.openStreams(), *s) {
		p.draft.stream = nil
	}
}

func (p *playground) streamChoice() g.Node {
	const fresh = ^qpack.StreamID(0)
	chosen := fresh
	if p.draft.stream != nil {
		chosen = *p.draft.stream
	}
	return ui.Choice("Send on", append([]qpack.StreamID{fresh}, p.openStreams()...), chosen, func(s qpack.StreamID) string {
		if s == fresh {
			return "On a new stream"
		}
		return "As trailers of stream " + ui.Number(s)
	}, func(s qpack.StreamID) {
		if p.draft.stream = &s; s == fresh {
			p.draft.stream = nil
		}
	})
}
