package lesson

import (
	"bytes"
	"cmp"
	"slices"
	"strings"
	"time"

	"golang.org/x/net/http2/hpack"

	"github.com/qpacklab/qpacklab/internal/simulate"
	"github.com/qpacklab/qpacklab/internal/simulate/scenario"
	"github.com/qpacklab/qpacklab/qpack"
	"github.com/qpacklab/qpacklab/qpack/trace"
)

// A Request is a section of a scene, beside what HPACK makes of the same fields
// over the same network.
type Request struct {
	*trace.Section
	Chunk *simulate.Chunk
	// Text is its fields as HTTP/1.1 would write them.
	Text string
	// Cost is its bytes, with those of the instructions that were written for it.
	Cost  int
	HPACK []byte
	// InOrder is when it and all before it have arrived, which HPACK has to wait for.
	InOrder time.Duration
}

// Requests lists the scene's sections in the order in which they were sent.
func (s *Scene) Requests() (requests []Request) {
	var block bytes.Buffer
	encoder := hpack.NewEncoder(&block)
	cost, move, inOrder := 0, -1, time.Duration(0)
	for _, c := range s.Chunks {
		if c.Lane.Channel == qpack.DecoderStream {
			continue
		}
		if c.Move != move {
			cost, move = 0, c.Move
		}
		if cost += len(c.Data); c.Lane.Channel != qpack.FieldSection || len(requests) == len(s.Trace.Sections) {
			continue
		}
		inOrder = max(inOrder, c.Arrived)
		r := Request{Section: s.Trace.Sections[len(requests)], Chunk: c, Cost: cost, InOrder: inOrder}
		for _, f := range s.fieldsSent(r) {
			r.Text += f.Name + ": " + f.Value + "\r\n"
			_ = encoder.WriteField(hpack.HeaderField{Name: f.Name, Value: f.Value}) // Writing to a buffer cannot fail.
		}
		r.HPACK = bytes.Clone(block.Next(block.Len()))
		requests = append(requests, r)
	}
	return requests
}

// fieldsSent returns a request's fields, whether or not it ever arrives.
func (s *Scene) fieldsSent(r Request) (fields []qpack.Field) {
	m := s.Scenario.Moves[r.Chunk.Move]
	if m.Verb != scenario.Send {
		return r.Fields
	}
	for _, line := range m.Lines {
		fields = append(fields, line.Field)
	}
	return fields
}

// ReadHPACK gives an HPACK decoder the requests that have arrived by a step of the trace, in
// order of arrival. With asSent it gets those that have been sent instead, so that its table is
// the encoder's. It returns what it read from each request, or "", and its table, newest first.
func (s *Scene) ReadHPACK(step int, asSent bool) (reads, table []string) {
	const tableSize, newestEntry = 4096, 0x80 | 62
	decoder, requests := hpack.NewDecoder(tableSize, nil), s.Requests()
	read := func(block ...byte) (text string, ok bool) {
		fields, err := decoder.DecodeFull(block)
		if err != nil {
			return "an error", false
		}
		var lines []string
		for _, f := range fields {
			lines = append(lines, f.Name+": "+f.Value)
		}
		return strings.Join(lines, ", "), true
	}
	when := func(i int) int {
		if asSent {
			return requests[i].Sent
		}
		return requests[i].Arrived
	}
	order := make([]int, len(requests))
	for i := range order {
		order[i] = i
	}
	slices.SortFunc(order, func(a, b int) int { return cmp.Compare(when(a), when(b)) })
	reads = make([]string, len(requests))
	for _, i := range order {
		if when(i) <= step {
			reads[i], _ = read(requests[i].HPACK...)
		}
	}
	for index := byte(newestEntry); ; index++ {
		entry, ok := read(index)
		if !ok {
			return reads, table
		}
		table = append(table, entry)
	}
}

// Under runs the whole scene again with another strategy, and returns its totals.
func (s *Scene) Under(strategy qpack.Strategy) simulate.Totals {
	if totals, ok := s.totals[strategy]; ok {
		return totals
	}
	other := *s.Scenario
	other.Strategy = strategy
	result, _ := simulate.Run(&other) // The scene has run with the same settings.
	s.totals[strategy] = result.Totals()
	return s.totals[strategy]
}
