// Package overview sums up a trace: its requests with their responses, and where
// its bytes went.
package overview

import (
	"cmp"
	"slices"
	"sort"
	"time"

	"github.com/qpacklab/qpacklab/qpack"
	"github.com/qpacklab/qpacklab/qpack/trace"
)

// A Request is the sections that one side sent on one stream.
type Request struct {
	Stream qpack.StreamID
	// Method, Path and Status are empty where no section shows them. Status is the
	// final one, after any informational responses.
	Method, Path, Status string
	Size                 int // of the encoded sections, in bytes
	Step                 int // the step at which the first section arrived

	WasBlocked, StillBlocked bool
	Blocked                  time.Duration // the total wait of the sections that were unblocked
}

// Requests lists the streams of t in order. The other direction, if it is not
// nil, supplies the path of a response and the status of a request.
func Requests(t, other *trace.Trace) []Request {
	byStream := map[qpack.StreamID]*Request{}
	for _, s := range t.Sections {
		r := byStream[s.Stream]
		if r == nil {
			r = &Request{Stream: s.Stream, Step: min(s.Arrived, len(t.Steps)-1)}
			byStream[s.Stream] = r
		}
		r.Size += len(s.Data)
		if !s.WasBlocked() {
			continue
		}
		if r.WasBlocked = true; s.Unblocked == trace.Never {
			r.StillBlocked = !s.Abandoned
		} else {
			r.Blocked = max(r.Blocked, t.Steps[s.Unblocked].Chunk.Time-t.Steps[s.Blocked].Chunk.Time)
		}
	}
	// The client's sections go last, as a PUSH_PROMISE has another request's path.
	traces := []*trace.Trace{t, cmp.Or(other, t)}
	if !slices.ContainsFunc(t.Steps, func(s *trace.Step) bool { return s.Field.Name == ":status" }) {
		traces[0], traces[1] = traces[1], traces[0]
	}
	for _, from := range traces {
		for _, s := range from.Steps {
			if r := byStream[s.Stream]; r != nil && s.Kind.IsFieldLine() {
				r.addField(s.Field)
			}
		}
	}
	requests := make([]Request, 0, len(byStream))
	for _, r := range byStream {
		requests = append(requests, *r)
	}
	sort.Slice(requests, func(i, j int) bool { return requests[i].Stream < requests[j].Stream })
	return requests
}

func (r *Request) addField(f qpack.Field) {
	switch f.Name {
	case ":method":
		r.Method = f.Value
	case ":path":
		r.Path = f.Value
	case ":status":
		r.Status = f.Value
	}
}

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
	sort.Slice(summary.Costs, func(i, j int) bool {
		a, b := &summary.Costs[i], &summary.Costs[j]
		return a.Sent > b.Sent || a.Sent == b.Sent && a.Name < b.Name
	})
	for _, insert := range inserts {
		if !used[insert.Entry] && len(t.Entries[insert.Entry].Uses) == 0 {
			summary.Unused = append(summary.Unused, insert)
		}
	}
	return summary
}
