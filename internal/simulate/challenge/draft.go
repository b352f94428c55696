package challenge

import (
	"errors"
	"slices"

	"github.com/qpacklab/qpacklab/internal/simulate"
	"github.com/qpacklab/qpacklab/internal/simulate/scenario"
	"github.com/qpacklab/qpacklab/qpack"
	"github.com/qpacklab/qpacklab/qpack/trace"
)

// takeRequest makes the next request the draft, on a stream of its own. Its fields begin without the dynamic table.
func (p *Position) takeRequest() {
	if p.Draft = nil; p.Sent == len(p.Requests) {
		return
	}
	draft := p.Requests[p.Sent]
	if draft.Stream == nil {
		draft.Stream = new(qpack.StreamID)
		for _, c := range p.Run.Chunks {
			if c.Lane.Channel == qpack.FieldSection {
				*draft.Stream = max(*draft.Stream, c.Lane.Stream-c.Lane.Stream%4+4)
			}
		}
	}
	draft.Lines = slices.Clone(draft.Lines)
	for i, line := range draft.Lines {
		if draft.Verb == scenario.Compose && line.Source == qpack.FromLiteral && p.Allows(Spell) {
			draft.Lines[i] = spelled(line.Field)
		}
	}
	p.Draft = &draft
}

// spelled returns the shortest line for a field that does without the dynamic table.
func spelled(f qpack.Field) qpack.Line {
	line := qpack.Line{Field: f}
	for i := range qpack.StaticIndex(qpack.StaticTableLength) {
		switch entry, _ := qpack.StaticEntry(i); {
		case entry == f:
			return qpack.Line{Field: f, Source: qpack.FromStaticEntry, Static: i}
		case entry.Name == f.Name && line.Source == qpack.FromLiteral:
			line.Source, line.Static = qpack.FromStaticName, i
		}
	}
	return line
}

// A Choice is one way to write a line of the draft.
type Choice struct {
	Move   Move
	Chosen bool
	line   qpack.Line
}

// Choices lists the ways to write a line of the draft, counted from 0. It is empty if the line is fixed.
func (p *Position) Choices(i int) (choices []Choice) {
	written := p.Requests[p.Sent].Lines[i]
	if p.Draft.Verb != scenario.Compose || written.Source != qpack.FromLiteral || !p.Allows(Spell) {
		return nil
	}
	add := func(verb scenario.Verb, line qpack.Line) {
		m := Numbered(verb, i+1)
		m.Entry = line.Dynamic
		choices = append(choices, Choice{m, line == p.Draft.Lines[i], line})
	}
	f := qpack.Field{Name: written.Field.Name, Value: p.Draft.Lines[i].Field.Value,
		NeverIndexed: written.Field.NeverIndexed}
	add(Spell, spelled(f))
	for a := p.Encoder.Oldest; p.Encoder.Holds(a) && p.Allows(Refer); a++ {
		if p.Run.Trace.Entries[a].Field == f {
			add(Refer, qpack.Line{Field: f, Source: qpack.FromDynamicEntry, Dynamic: a})
		}
	}
	if f.NeverIndexed = true; p.Allows(NeverIndex) {
		add(NeverIndex, spelled(f))
	}
	return choices
}

func (p *Position) applyToDraft(m Move) error {
	if p.Draft == nil {
		return errors.New("every request has been sent")
	}
	draft := *p.Draft
	switch m.Verb {
	case scenario.Send:
		err := p.add(draft, &m)
		p.Sent++
		p.takeRequest()
		return err
	case Base:
		if draft.Verb != scenario.Compose || m.Number > uint64(p.Encoder.InsertCount) {
			return errors.New("there is no such place for Base")
		}
		draft.Base = new(qpack.Base(m.Number))
	case Type:
		last := len(draft.Lines) - 1
		if last < 0 || draft.Lines[last].Source == qpack.FromStaticEntry || draft.Lines[last].Source == qpack.FromDynamicEntry {
			return errors.New("the request does not end in a value that is spelled out")
		}
		if len(m.Field.Value) > MaxTyped {
			return errors.New("that is past the limit of 40 bytes for a value")
		}
		draft.Lines = slices.Clone(draft.Lines)
		draft.Lines[last].Field.Value = m.Field.Value
	default:
		var choices []Choice
		if 1 <= m.Number && m.Number <= uint64(len(draft.Lines)) {
			choices = p.Choices(int(m.Number - 1))
		}
		i := slices.IndexFunc(choices, func(c Choice) bool { return c.Move.String() == m.String() })
		if i < 0 {
			return errors.New("that line cannot be written in that way")
		}
		draft.Lines = slices.Clone(draft.Lines)
		draft.Lines[m.Number-1] = choices[i].line
	}
	p.Draft = &draft
	return nil
}

// UsingTable returns the position in which each field that the draft spells out uses its entry instead, where that is
// certain to do no harm: the entry is acknowledged, and the field is no secret. These moves are undone with the latest.
func (p *Position) UsingTable() *Position {
	next := p
	for i := 0; p.Draft != nil && i < len(p.Draft.Lines); i++ {
		choices := next.Choices(i)
		for _, c := range slices.Backward(choices) {
			if c.Move.Verb == Refer && choices[0].Chosen && p.Settled().KnownReceivedCount.Covers(c.Move.Entry) && !p.isSecret(c.line.Field) {
				changed := *next
				changed.Played = append(slices.Clip(next.Played), c.Move)
				if len(changed.Played) <= MaxPlays && changed.applyToDraft(c.Move) == nil {
					next = &changed
				}
				break
			}
		}
	}
	return next
}

func (c *Challenge) isSecret(f qpack.Field) bool {
	return f.NeverIndexed || slices.ContainsFunc(c.Goals,
		func(g Goal) bool { return g.kind == goalSecret && sameField(*g.field, f) })
}

// respellEvicted spells out the lines of the draft whose chosen entry has been evicted.
func (p *Position) respellEvicted() {
	if p.Draft == nil {
		return
	}
	draft := *p.Draft
	draft.Lines = slices.Clone(draft.Lines)
	for i, line := range draft.Lines {
		if line.Source == qpack.FromDynamicEntry && !p.Encoder.Holds(line.Dynamic) && len(p.Choices(i)) > 0 {
			draft.Lines[i] = spelled(line.Field)
		}
	}
	p.Draft = &draft
}

// DraftBytes returns the prefix and the lines of the draft as they would be sent now, even if
// that would be refused. It is empty if a strategy is to choose them.
func (p *Position) DraftBytes() []qpack.Event {
	if p.Draft == nil || p.Draft.Verb != scenario.Compose {
		return nil
	}
	run := p.force(*p.Draft)
	i := slices.IndexFunc(run.Chunks, func(c *simulate.Chunk) bool {
		return c.Move == len(run.Outcomes)-1 && c.Lane.Channel == qpack.FieldSection
	})
	if i < 0 {
		return nil
	}
	return p.preview(run.Chunks[i].Data, p.Encoder.InsertCount)
}

// A Rehearsal is a run in which the draft is sent as it stands, after every insert has arrived.
type Rehearsal struct {
	*simulate.Traced
	Section *trace.Section // the draft's
}

// Rehearse returns nil if there is no draft, or if the decoder would not read it.
func (p *Position) Rehearse() *Rehearsal {
	if p.Draft == nil {
		return nil
	}
	s, draft, settle := *p.Run.Scenario, *p.Draft, scenario.Move{Verb: scenario.Settle}
	draft.Force = draft.Verb.Forcible()
	s.Moves = append(slices.Clip(s.Moves), scenario.Move{Verb: scenario.Release, Lane: scenario.EncoderLane}, settle,
		draft, settle)
	run, _ := simulate.Trace(&s) // These settings have been run before.
	if decoded := run.Trace.Decoded; len(decoded) > 0 && decoded[len(decoded)-1].Sent > p.Step() {
		return &Rehearsal{run, decoded[len(decoded)-1]}
	}
	return nil
}

// FieldOf fills in what a previewed line takes from the dynamic table.
func (p *Position) FieldOf(e *qpack.Event) qpack.Field {
	f, entries := e.Field, p.Run.Trace.Entries
	if a := e.Reference.Absolute; e.Reference.Dynamic() && a < qpack.Absolute(len(entries)) {
		if f.Name = entries[a].Name; isIndexed(e) {
			f.Value = entries[a].Value
		}
	}
	return f
}

func isIndexed(e *qpack.Event) bool {
	return e.Kind == qpack.Indexed || e.Kind == qpack.IndexedPostBase
}

// preview reads a section as its encoder meant it after so many inserts, without looking entries up.
func (p *Position) preview(section []byte, inserts qpack.Count) (events []qpack.Event) {
	decoder, _ := qpack.NewDecoder(qpack.DecoderConfig{Dialect: p.Start.Dialect, Settings: p.Start.Settings}) // These settings have been run before.
	decoder.Preview(0, section, inserts, func(e *qpack.Event) {
		kept := *e
		kept.Bytes, kept.Parts = slices.Clone(e.Bytes), slices.Clone(e.Parts)
		events = append(events, kept)
	})
	return events
}
