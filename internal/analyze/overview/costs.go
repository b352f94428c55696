package overview

import (
	"cmp"
	"slices"

	"github.com/qpacklab/qpacklab/internal/preempt"
	"github.com/qpacklab/qpacklab/qpack"
	"github.com/qpacklab/qpacklab/qpack/trace"
)

// A Cost is the bytes spent on all fields of one name.
type Cost struct {
	Name  string
	Lines int
	// Plain is the size of the names and values before compression. Sent is the size of their field lines and inserts.
	Plain, Sent int
	Step        int // the step of the longest of those instructions
}

// An Insert is an entry, and the step that made it.
type Insert struct {
	Entry qpack.Absolute
	Field qpack.Field
	Sent  int // the bytes of the instruction
	Step  int
}

// A Summary says how the bytes of one direction were spent.
type Summary struct {
	// Plain is the size of all names and values before compression. Sent is the size of the sections and the encoder
	// stream.
	Plain, Sent int
	// Costs are in order of bytes sent, the most first.
	Costs []Cost
	// Unused are the inserts that no field line and no later insert referred to.
	Unused []Insert
}

// Summarise adds up a trace.
func Summarise(t *trace.Trace) Summary {
	var summary Summary
	var inserts []Insert
	costs, used := map[string]*Cost{}, map[qpack.Absolute]bool{}
	for _, s := range t.Steps {
		preempt.Point()
		if s.Channel == qpack.DecoderStream || s.Action != trace.Arrive || s.Err != nil || s.Incomplete {
			continue
		}
		summary.Sent += len(s.Bytes)
		if s.Reference.Dynamic() {
			used[s.Reference.Absolute] = true
		}
		if s.Field.Name == "" || !s.Kind.Inserts() && !s.Kind.IsFieldLine() {
			continue
		}
		cost := costs[s.Field.Name]
		if cost == nil {
			cost = &Cost{Name: s.Field.Name, Step: s.Index}
			costs[s.Field.Name] = cost
		}
		if cost.Sent += len(s.Bytes); len(s.Bytes) > len(t.Steps[cost.Step].Bytes) {
			cost.Step = s.Index
		}
		if s.Kind.Inserts() {
			inserts = append(inserts, Insert{qpack.Absolute(s.Decoder.InsertCount - 1), s.Field, len(s.Bytes), s.Index})
			continue
		}
		plain := len(s.Field.Name) + len(s.Field.Value)
		cost.Lines, cost.Plain, summary.Plain = cost.Lines+1, cost.Plain+plain, summary.Plain+plain
	}
	for _, cost := range costs {
		summary.Costs = append(summary.Costs, *cost)
	}
	slices.SortFunc(summary.Costs, func(a, b Cost) int { return cmp.Or(cmp.Compare(b.Sent, a.Sent), cmp.Compare(a.Name, b.Name)) })
	for _, insert := range inserts {
		if !used[insert.Entry] && len(t.Entries[insert.Entry].Uses) == 0 {
			summary.Unused = append(summary.Unused, insert)
		}
	}
	return summary
}
