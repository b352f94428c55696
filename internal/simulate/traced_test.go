package simulate

import (
	"bytes"
	"slices"
	"sort"
	"strings"
	"testing"

	"github.com/qpacklab/qpacklab/internal/simulate/scenario"
	"github.com/qpacklab/qpacklab/qpack"
)

// Each chunk gets the instructions that its own bytes hold, even if it never arrives, and
// the lines that the trace finds to be literals are those that the strategy calls so.
func TestChunksGetTheirFactsFromTheTrace(t *testing.T) {
	literals, undelivered := 0, 0
	for _, b := range scenario.BuiltIns() {
		for _, strategy := range qpack.Strategies() {
			s, _ := scenario.Parse(b.Text + "\nhold decoder\nrequest\ncompose\n  a: b\n")
			s.Strategy = strategy
			r, err := Trace(s)
			if err != nil {
				t.Fatal(err)
			}
			for _, step := range r.Trace.Steps {
				if step.Chunk != nil && step.Chunk != &r.Conversation.Chunks[step.ChunkIndex] {
					t.Fatalf("%s, %s: step %d has the index of another chunk", b.Name, strategy, step.Index)
				}
			}
			for i, c := range r.Chunks {
				var want []string
				if c.Section != nil {
					want = slices.DeleteFunc(slices.Clone(c.Section.Reasons), func(s string) bool { return !strings.HasPrefix(s, "literal: ") })
				}
				if got := r.LiteralReasons(c); !slices.Equal(got, want) {
					t.Errorf("%s, %s: chunk %d has literals %q, want %q", b.Name, strategy, i, got, want)
				}
				if got := tracedBytes(c); !bytes.Equal(got, c.Data) {
					t.Errorf("%s, %s: chunk %d is traced as %x, want %x", b.Name, strategy, i, got, c.Data)
				}
				if literals += len(want); len(c.Feedback) > 0 && c.Arrived == Never {
					undelivered++
				}
			}
		}
	}
	if literals == 0 || undelivered == 0 {
		t.Errorf("the scenarios had %d literals and %d undelivered answers, want some of each", literals, undelivered)
	}
}

func tracedBytes(c *Chunk) (data []byte) {
	if c.Section != nil {
		return c.Section.Data
	}
	for _, step := range c.DepartureSteps {
		data = append(data, step.Bytes...)
	}
	for _, f := range c.Feedback {
		data = append(data, f.Bytes...)
	}
	return data
}

// MoveOf returns the index of the move during which a step happened. An arrival
// happens during a wait, next or settle, or else after the last move, which
// gives len(Moves).
func (t *Traced) MoveOf(step int) int {
	record := t.Trace.Steps[step].ChunkIndex
	return sort.Search(len(t.Outcomes), func(i int) bool { return t.Outcomes[i].records > record })
}
