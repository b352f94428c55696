package lesson

import (
	"errors"
	"slices"
	"strings"

	"github.com/qpacklab/qpacklab/internal/explain"
	"github.com/qpacklab/qpacklab/internal/simulate"
	"github.com/qpacklab/qpacklab/qpack"
)

// The parts of the stage that a lesson can name.
var (
	// basicParts are drawn unless a step hides them.
	basicParts = strings.Fields("encoder decoder wire decoder-stream target newest labels hand")
	// extraParts are drawn only once a step shows them or points at them.
	extraParts = strings.Fields(`capacity sizes maximum insert-count relative post-base base required-insert-count
		known-received-count holders draining risk blocked-limit credit finished fields section bits sum prose laps
		settings deadlock dialect`)
	// landmarks can only be pointed at.
	landmarks = strings.Fields("tables requests encoder-stream absolute symbols proposed figure")
)

func checkParts(parts []string) error {
	for _, part := range parts {
		if !slices.Contains(slices.Concat(basicParts, extraParts, landmarks), part) {
			return errors.New("the stage has no part called " + part)
		}
	}
	return nil
}

// Shows reports whether a part of the stage is drawn at this step.
func (s *Step) Shows(part string) bool { return slices.Contains(s.shown, part) }

// Hidden lists the parts of the stage that are not drawn at this step.
func (s *Step) Hidden() []string {
	return slices.DeleteFunc(slices.Concat(basicParts, extraParts), s.Shows)
}

func without(parts, unwanted []string) []string {
	return slices.DeleteFunc(slices.Clone(parts), func(part string) bool { return slices.Contains(unwanted, part) })
}

// A Mark is a few words on an entry, or a line drawn at a count. A figure puts
// it on its own item of that number.
type Mark struct {
	Encoder bool // whether it is in the encoder's table, and not the decoder's
	Count   bool
	At      int
	Text    string
	Tone    explain.Meaning

	at string // the sum of facts that gives At
}

// parseMark reads "[encoder] entry|count SUM | TEXT [| TONE]".
func parseMark(text string) (m Mark, err error) {
	cells := strings.Split(text+"||", "|")
	m.Text, m.Tone = strings.TrimSpace(cells[1]), explain.Meaning(strings.TrimSpace(cells[2]))
	text, m.Encoder = strings.CutPrefix(cells[0], "encoder ")
	kind, at, _ := strings.Cut(text, " ")
	if m.Count, m.at = kind == "count", at; !m.Count && kind != "entry" || m.Text == "" {
		return m, errors.New("a mark is: [encoder] entry|count NUMBER | TEXT")
	}
	return m, nil
}

// Obstacle returns what keeps the bytes that are on their way on a stream from
// arriving: the motion Stalled, Lost or Delayed, or else Moving.
func (s *Step) Obstacle(channel qpack.Channel, stream qpack.StreamID) simulate.Motion {
	for _, c := range s.Scene.Chunks {
		if c.Lane.Channel != channel || c.Lane.Stream != stream || s.At < c.SentStep || s.At >= c.ArrivedStep || c.Dropped <= s.Moment.Time {
			continue
		}
		if c.At(s.Moment.Time).Motion == simulate.Stalled {
			return simulate.Stalled
		}
		for _, point := range c.Path {
			switch point.Motion {
			case simulate.Lost:
				return simulate.Lost
			case simulate.Held, simulate.Delayed:
				return simulate.Delayed
			}
		}
	}
	return simulate.Moving
}

// Credit returns the flow-control credit that is free at this step, and the bytes
// of instructions that wait at the encoder for more.
func (s *Step) Credit() (free, wanted uint64) {
	for _, c := range s.Scene.Chunks {
		if c.Lane.Channel == qpack.EncoderStream && c.SentStep <= s.At && c.At(s.Moment.Time).Motion == simulate.Stalled {
			wanted += uint64(len(c.Data))
		}
	}
	window := s.Scene.Scenario.Credit
	return window - min(s.Scene.TotalsAt(s.Moment).CreditSpent, window), wanted
}

// Doomed returns the entries of the encoder's table that the proposed insert would evict.
func (s *Step) Doomed() (first, end qpack.Absolute) {
	table := s.Now().Encoder
	first, end = table.Oldest, table.Oldest
	for size := table.Size; s.Proposed != nil && size+s.Proposed.Size() > table.Capacity && table.Holds(end); end++ {
		size -= s.Scene.Trace.Entries[end].Size()
	}
	return first, end
}
