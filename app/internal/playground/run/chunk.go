package run

import (
	"slices"

	"github.com/qpacklab/qpacklab/internal/explain"
	"github.com/qpacklab/qpacklab/internal/simulate"
	"github.com/qpacklab/qpacklab/internal/simulate/scenario"
	"github.com/qpacklab/qpacklab/internal/ui"
	"github.com/qpacklab/qpacklab/qpack/trace"
)

const (
	// NameClip is how much of a field's name a label shows, in bytes.
	NameClip = 24
	// fewNamed is how many things a list names before it counts the rest.
	fewNamed = 3
)

// List joins a few names, and counts the rest.
func List(names []string) string {
	if len(names) > fewNamed+1 {
		names = append(names[:fewNamed:fewNamed], ui.Number(len(names)-fewNamed)+" more")
	}
	return explain.List(names)
}

// Contents says what a chunk holds, as part of a sentence.
func (r *Run) Contents(c *simulate.Chunk) string {
	if c.Section != nil && c.Section.Prefix.RequiredInsertCount == 0 {
		return "a section that needs no dynamic entry"
	}
	if c.Section != nil {
		return "a section that needs " + explain.Count(c.Section.Prefix.RequiredInsertCount, "insert")
	}
	var names []string
	for _, s := range c.DepartureSteps {
		names = append(names, "“"+explain.Label(r.Trace, s, NameClip)+"”")
	}
	for _, f := range c.Feedback {
		names = append(names, "“"+explain.Instruction(r.Trace.Dialect, f.Event, 0, NameClip)+"”")
	}
	return List(names)
}

func (r *Run) findChunk(is func(*simulate.Chunk) bool) *simulate.Chunk {
	if i := slices.IndexFunc(r.Chunks, is); i >= 0 {
		return r.Chunks[i]
	}
	return nil
}

// ChunkOf returns the chunk that carries a section.
func (r *Run) ChunkOf(section *trace.Section) *simulate.Chunk {
	return r.findChunk(func(c *simulate.Chunk) bool { return c.Section == section })
}

// Chunk returns a lane's chunk by its number, or nil.
func (r *Run) Chunk(lane scenario.Lane, number uint64) *simulate.Chunk {
	return r.findChunk(func(c *simulate.Chunk) bool { return c.Lane == lane && c.Number == number })
}

// Underway reports whether a chunk, which may be nil, has been written and has yet to arrive.
func (s State) Underway(c *simulate.Chunk) bool {
	return c != nil && c.SentStep <= s.At.Step && s.At.Step < c.ArrivedStep && c.Dropped > s.At.Time
}

// ArrivesNext reports whether a chunk has left its sender, and is the first on its lane that has yet to arrive.
func (s State) ArrivesNext(c *simulate.Chunk) bool {
	return s.Underway(c) && c.At(s.At.Time).Motion != simulate.Stalled && !s.Underway(s.Chunk(c.Lane, c.Number-1))
}
