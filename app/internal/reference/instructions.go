package reference

import (
	"slices"

	g "maragu.dev/gomponents"
	. "maragu.dev/gomponents/html"

	"github.com/qpacklab/qpacklab/app/internal/link"
	"github.com/qpacklab/qpacklab/app/internal/stage"
	"github.com/qpacklab/qpacklab/assets"
	"github.com/qpacklab/qpacklab/internal/explain"
	"github.com/qpacklab/qpacklab/internal/read/transcript"
	"github.com/qpacklab/qpacklab/internal/ui"
	"github.com/qpacklab/qpacklab/qpack"
	"github.com/qpacklab/qpacklab/qpack/trace"
)

// The connection on which every example is read. Its one section, on stream 4,
// is not yet acknowledged, and lends its prefix to the examples of field lines.
var (
	exampleSettings = qpack.Settings{MaxCapacity: 256, MaxBlocked: 1}
	exampleEntries  = [...]qpack.Field{{Name: ":authority", Value: "shop.test"}, {Name: "x-trace", Value: "a1"}, {Name: "cookie", Value: "id=7"}}
	examplePrefix   = qpack.Prefix{RequiredInsertCount: 3, Base: 2}
)

// maxShown is how many steps of an edited example are drawn.
const maxShown = 4

// An example is bytes of one channel, read on that connection.
type example struct {
	*trace.Trace
	steps []*trace.Step // that the bytes caused
	start uint64        // the offset of the bytes in their stream or section
}

func readExample(d qpack.Dialect, kind qpack.Kind, data []byte) example {
	// The moves are fixed and legal, and a box holds too little to reach a limit.
	encoder, _ := qpack.NewEncoder(qpack.EncoderConfig{Dialect: d, Settings: exampleSettings})
	for _, f := range exampleEntries {
		_ = encoder.Insert(f)
	}
	section, _ := encoder.AppendLines(nil, 4, examplePrefix.Base, []qpack.Line{{Source: qpack.FromDynamicEntry, Dynamic: 2}})
	inserts := encoder.AppendEncoderStream(nil)
	c := &trace.Conversation{Dialect: d, Settings: exampleSettings, Chunks: []trace.Chunk{{Channel: qpack.EncoderStream, Data: inserts}, {Stream: 4, Data: section}}}
	before, _ := trace.Run(c)

	last, skip := trace.Chunk{Stream: 8}, len(before.Steps)
	var start int
	switch {
	case kind <= qpack.Duplicate:
		last.Channel, start = qpack.EncoderStream, len(inserts)
	case kind <= qpack.InsertCountIncrement:
		last.Channel = qpack.DecoderStream
	case kind.IsFieldLine():
		last.Data = d.AppendPrefix(nil, examplePrefix, exampleSettings)
		start, skip = len(last.Data), skip+1
	}
	last.Data = append(last.Data, data...)
	c.Chunks = append(c.Chunks, last)
	t, _ := trace.Run(c)
	return example{t, t.Steps[skip:], uint64(start)}
}

func (r *reference) instructionTopics() (topics []topic) {
	for k := qpack.SetCapacity; k <= qpack.LiteralLiteralName; k++ {
		topics = append(topics, topic{k.String(), k.Title(r.dialect)})
	}
	return topics
}

func (r *reference) instructions() g.Node {
	cards := g.Group{
		lead("The first bits tell the kind, but only within one stream: 84 is an acknowledgment on the decoder stream and an index in a section. Edit an example's bytes or click a bit, and the decoder reads it again."),
		Div(Class("panel card given"),
			P(g.Text("Every example is read with this table, a maximum capacity of "+ui.Number(exampleSettings.MaxCapacity)+" and an unacknowledged section on stream 4. Field lines follow a prefix with this Base.")),
			r.indexStrip(examplePrefix, 0, exampleEntries[:])),
	}
	for i, record := range assets.Records(assets.Instructions) {
		kind := qpack.SetCapacity + qpack.Kind(i)
		switch kind {
		case qpack.SetCapacity:
			cards = append(cards, H2(g.Text("On the encoder stream")))
		case qpack.SectionAcknowledgment:
			cards = append(cards, H2(g.Text("On the decoder stream")))
		case qpack.SectionPrefix:
			cards = append(cards, H2(g.Text("In a field section")))
		}
		cards = append(cards, r.instruction(kind, record[1], record[2]))
	}
	return cards
}

func (r *reference) instruction(kind qpack.Kind, initial, purpose string) g.Node {
	f := &form{reference: r}
	b := f.box(kind.String(), "Bytes of "+kind.Title(r.dialect), initial)
	data := b.bytes()
	e := readExample(r.dialect, kind, data)
	model := readExample(r.dialect, kind, (&box{form: f, text: initial}).bytes()).steps[0]

	var steps g.Group
	if f.err != nil {
		steps = append(steps, problem(f.err))
	}
	for _, s := range e.steps[:min(len(e.steps), maxShown)] {
		meaning := stage.Explanation(e.Trace, s.Index)
		ofItsKind := len(e.steps) == 1 && s.Kind == kind && e.Fault == nil
		if ofItsKind { // The card already has the title and the citation.
			told := explain.Step(e.Trace, s.Index)
			meaning = g.Group{g.Map(told.Sums, stage.Sum), P(g.Text(told.Text()))}
		}
		yields := s.Err == nil && !s.Incomplete && (s.Kind.IsFieldLine() || s.Kind.Inserts())
		steps = append(steps, Div(ui.Classes("stack reading", ui.When(ofItsKind, "of-its-kind")),
			stage.Bits(r.dialect, &s.Event, b.flipper(data, int(s.Offset-e.start))),
			meaning, g.If(yields, P(Class("code-block"), stage.Field(s.Field, 200)))))
	}
	if more := len(e.steps) - maxShown; more > 0 {
		steps = append(steps, P(Class("hint"), g.Text("Inspect shows the other "+explain.Count(more, "step")+".")))
	}
	inspect := func() {
		r.env.Go(link.Route{Place: "inspect", Text: transcript.Format(e.Conversation), Params: map[string]string{"step": ui.Number(len(e.Steps) - len(e.steps))}})
	}
	return Section(r.anchor(kind.String(), "panel card instruction "+kind.String()+"-card"),
		Div(Class("stack"), H3(g.Text(kind.Title(r.dialect))), layout(r.dialect, &model.Event), P(prose(purpose+" "), stage.Citation(kind.Citation(r.dialect)))),
		Div(Class("stack"),
			Div(Class("boxes"), b.view("long bare"),
				g.If(b.edited, ui.Button("quiet", "Reset", func() { delete(r.typed, b.name) })), ui.Button("quiet", "Open in Inspect", inspect)),
			steps))
}

// layout draws the shape of an instruction, a byte to a row, from the parts that
// the codec found in one of its kind.
func layout(d qpack.Dialect, e *qpack.Event) g.Node {
	var cells g.Group
	for bit := range 8 {
		cells = append(cells, Small(Aria("hidden", "true"), g.Text(ui.Number(bit))))
	}
	anyTable := slices.ContainsFunc(e.Parts, func(p qpack.Part) bool { return p.Role == qpack.RoleStaticBit })
	for _, p := range explain.Parts(d, e) {
		if p.Role == qpack.RolePattern {
			for bit := range p.End {
				cells = append(cells, B(g.Text(ui.Number(int(e.Bytes[0]>>(7-bit)&1)))))
			}
			continue
		}
		width := min(p.End-p.Start, 8-p.Start%8)
		cells = append(cells, Span(g.If(!anyTable, Class(string(p.Meaning))), Style("grid-column:span "+ui.Number(int(width))), g.Text(p.Name+ui.When(p.Role.IsString(), " …"))))
	}
	return Div(Class("layout"), cells)
}
