package challenge

import (
	"errors"
	"fmt"
	"slices"

	"github.com/qpacklab/qpacklab/internal/simulate"
	"github.com/qpacklab/qpacklab/internal/simulate/scenario"
	"github.com/qpacklab/qpacklab/qpack"
)

// A Question has the player do the decoder's work on a section that is on its way: find
// the count that its prefix means, or the entry that a line means. The section arrives
// once all its questions are answered.
type Question struct {
	Verb  scenario.Verb // that answers it: Count or Point
	Lane  scenario.Lane
	chunk uint64
	// Events are the section's prefix and lines, and Asked is the one in question.
	Events []qpack.Event
	Asked  int
}

// Answer returns the right count, or the absolute index of the right entry.
func (q Question) Answer() uint64 {
	if q.Verb == Count {
		return uint64(q.Events[0].Prefix.RequiredInsertCount)
	}
	return uint64(q.Events[q.Asked].Reference.Absolute)
}

// questionsOn returns the open questions on a chunk that is on its way.
func (p *Position) questionsOn(c *simulate.Chunk) (open []Question) {
	if c.Section == nil || c.Section.Prefix.RequiredInsertCount == 0 || !p.Allows(Count) && !p.Allows(Point) {
		return nil
	}
	events := p.preview(c.Data, p.Encoder.InsertCount)
	for i, e := range events {
		q := Question{Point, c.Lane, c.Number, events, i}
		if i == 0 {
			q.Verb = Count
		}
		answered := slices.ContainsFunc(p.Answered, func(a Question) bool {
			return a.Lane == q.Lane && a.chunk == q.chunk && a.Asked == i
		})
		if p.Allows(q.Verb) && !answered && e.Err == nil && (i == 0 || e.Reference.Dynamic()) {
			open = append(open, q)
		}
	}
	return open
}

// Questions returns those that are open. The first is the one to answer.
func (p *Position) Questions() (open []Question) {
	for _, c := range p.Underway() {
		open = append(open, p.questionsOn(c)...)
	}
	return open
}

func (p *Position) answer(m Move) error {
	open := p.Questions()
	switch {
	case len(open) == 0 || open[0].Verb != m.Verb:
		return errors.New("no question asks for that now")
	case m.Number == open[0].Answer():
		p.Answered = append(slices.Clip(p.Answered), open[0])
		return nil
	case m.Verb == Count:
		return p.wrongCount(m.Number, open[0].Answer())
	}
	e, pointed := open[0].Events[open[0].Asked], qpack.Absolute(m.Number)
	return fmt.Errorf("you pointed at %s, which is %s from Base %d. The field line says %s",
		p.entry(pointed), IndexName(e.Prefix.Base.Reference(pointed)), e.Prefix.Base, IndexName(e.Reference))
}

// IndexName words a dynamic reference, as in "relative index 2".
func IndexName(r qpack.Reference) string {
	if r.Space == qpack.PostBase {
		return fmt.Sprintf("post-base index %d", r.Index)
	}
	return fmt.Sprintf("relative index %d", r.Index)
}

// EncodedCount returns the number that stands for a Required Insert Count in a prefix, as the codec writes it.
func (c *Challenge) EncodedCount(count uint64) uint64 {
	prefix := qpack.Prefix{RequiredInsertCount: qpack.Count(count), Base: qpack.Base(count)}
	encoded, _, _ := qpack.ReadInteger(c.Start.Dialect.AppendPrefix(nil, prefix, c.Start.Settings), 8)
	return encoded
}

func (p *Position) wrongCount(given, right uint64) error {
	sent, wanted := p.EncodedCount(given), p.EncodedCount(right)
	inserts, most := uint64(p.Decoder.InsertCount), p.Start.MaxEntries()
	switch {
	case sent != wanted:
		return fmt.Errorf("your count of %d would be sent as %d, and this section says %d", given, sent, wanted)
	case given > right:
		return fmt.Errorf("your count of %d is also sent as %d, but it is %d ahead of the decoder. No encoder can be more than %d ahead",
			given, sent, given-min(given, inserts), most)
	}
	return fmt.Errorf("your count of %d is also sent as %d, but it would need an entry that is gone: the table keeps at most the last %d",
		given, sent, most)
}
