package check

import (
	"cmp"
	"strings"

	"github.com/qpacklab/qpacklab/internal/analyze/audit"
	"github.com/qpacklab/qpacklab/internal/check/adapter"
	"github.com/qpacklab/qpacklab/internal/explain"
	"github.com/qpacklab/qpacklab/qpack"
	"github.com/qpacklab/qpacklab/qpack/trace"
)

// An expectation is what RFC 9204 allows in answer to one chunk. It is read off the trace of the real codec.
type expectation struct {
	request  adapter.Request
	sections []*trace.Section // that the chunk completes
	waits    *trace.Section   // that it brings, if that has to wait
	// fault, if not nil, must end the connection, unless optional is set. Nothing after it is judged.
	fault    *qpack.Error
	optional bool

	// excuse is a reason for which a decoder may refuse the chunk, whatever else it has done.
	excuse excuse
	// lists are the sections and the single entries that the chunk brings or completes, which may excuse a refusal too.
	lists [][]qpack.Field
	// codes are those that a refusal may name.
	codes []qpack.Code

	table  qpack.TableState // after the chunk
	evicts bool
}

// expect returns an expectation for each chunk of a trace, up to its fault.
func expect(t *trace.Trace) []expectation {
	all := make([]expectation, len(t.Chunks))
	table, steps := qpack.TableState{}, t.Steps
	for i, c := range t.Chunks {
		e := &all[i]
		e.request, e.codes = requestFor(c)
		before := table
		for ; len(steps) > 0 && steps[0].ChunkIndex == i; steps = steps[1:] {
			table = steps[0].Decoder
		}
		e.table, e.evicts = table, table.Oldest > before.Oldest
	}
	expectInserts(t, all)
	for _, s := range t.Decoded {
		e := &all[t.Steps[s.Ended].ChunkIndex]
		e.sections = append(e.sections, s)
	}
	excuses := excusesOf(t, all)
	for _, s := range t.Sections {
		expectSection(t, s, all, excuses[s])
	}
	if t.Fault == nil {
		return all
	}
	e := &all[t.Fault.ChunkIndex]
	e.fault = t.Fault.Err
	switch {
	case e.fault.Rule == qpack.RuleInteger && t.Fault.Kind == qpack.SectionPrefix && len(t.Fault.Parts) > 1:
		// Any Delta Base is legal, but only 62 bits have to be read.
		e.optional, e.excuse = true, hugeInteger
	case e.fault.Rule == qpack.RuleLimit && e.fault.Channel == qpack.EncoderStream:
		e.optional = true // The instruction is not yet whole.
	}
	return all[:t.Fault.ChunkIndex+1]
}

func requestFor(c trace.Chunk) (adapter.Request, []qpack.Code) {
	switch {
	case c.Action == trace.Reset:
		return adapter.Request{Op: adapter.Cancel, Stream: c.Stream}, nil
	case c.Channel == qpack.EncoderStream:
		return adapter.Request{Op: adapter.EncoderStream, Data: c.Data}, []qpack.Code{qpack.EncoderStreamError}
	}
	return adapter.Request{Op: adapter.Section, Stream: c.Stream, Data: c.Data}, []qpack.Code{qpack.DecompressionFailed}
}

// expectInserts gives each entry to every chunk with a byte of its insert: a decoder may refuse it at any of them.
func expectInserts(t *trace.Trace, all []expectation) {
	for _, s := range t.Steps {
		if !s.Kind.Inserts() {
			continue
		}
		var end uint64 // of each chunk, in the encoder stream
		for i := range min(s.ChunkIndex+1, len(all)) {
			if c := t.Chunks[i]; c.Channel == qpack.EncoderStream {
				if end += uint64(len(c.Data)); end > s.Offset {
					all[i].lists = append(all[i].lists, []qpack.Field{s.Field})
				}
			}
		}
	}
}

// excusesOf finds what the audit warns of and a decoder may refuse. It returns the excuses of sections, and writes
// those of instructions into their expectations.
func excusesOf(t *trace.Trace, all []expectation) map[*trace.Section]excuse {
	excuses := map[*trace.Section]excuse{}
	for _, w := range audit.Run(t) {
		why := map[audit.Kind]excuse{
			audit.OverlongInteger: paddedInteger, audit.CountTooLarge: needlessCount, audit.NoTableAllowed: needlessZero,
		}[w.Kind]
		switch {
		case why == noExcuse:
		case w.Step.Section != nil:
			excuses[w.Step.Section] = why
		default:
			all[w.Step.ChunkIndex].excuse = why
		}
	}
	return excuses
}

// expectSection passes a section's excuses on to the chunk that brings it and to the one that ends it: a decoder may
// read the lines of a blocked section at either time.
func expectSection(t *trace.Trace, s *trace.Section, all []expectation, why excuse) {
	first := &all[t.Steps[s.Arrived].ChunkIndex]
	chunks := []*expectation{first}
	if s.WasBlocked() {
		first.waits = s
	}
	if s.Unblocked != trace.Never {
		last := &all[t.Steps[s.Unblocked].ChunkIndex]
		last.codes = append(last.codes, qpack.DecompressionFailed)
		chunks = append(chunks, last)
	}
	if s.Abandoned && len(s.Data) > ordinaryName {
		why = cmp.Or(why, pastItsLimit) // Its lines are not in the trace.
	}
	var fields []qpack.Field
	for _, step := range s.Steps[1:] {
		if fields = append(fields, step.Field); step.Err != nil && s.WasBlocked() {
			first.excuse = doomedSection
		}
	}
	for _, e := range chunks {
		e.excuse, e.lists = cmp.Or(e.excuse, why), append(e.lists, fields)
	}
}

// text says what the right answer is.
func (e *expectation) text() string {
	var lines []string
	for _, s := range e.sections {
		lines = append(lines, fieldsText(s.Stream, s.Fields, 0))
	}
	switch {
	case e.fault != nil && e.optional:
		return "Any answer, or " + faultText(e.fault)
	case e.fault != nil:
		return faultText(e.fault)
	case e.waits != nil:
		return "No section yet, and no error: the stream " +
			explain.Waiting(e.waits.Prefix.RequiredInsertCount, e.table.InsertCount) + "."
	case len(lines) > 3:
		return explain.Count(len(lines), "section") + ", and no error."
	case len(lines) > 0:
		return strings.Join(lines, "\n")
	}
	return "No section, and no error."
}
