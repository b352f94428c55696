package price

import (
	"github.com/qpacklab/qpacklab/internal/analyze/life"
	"github.com/qpacklab/qpacklab/qpack"
	"github.com/qpacklab/qpacklab/qpack/trace"
)

// A walk goes through encoder instructions and field lines in the order in which they were written.
type walk struct {
	*Prices
	lives        []life.Life
	instructions []*trace.Step // yet to be followed

	// newestField and newestName hold the latest entry of each, whether or not it has been evicted.
	newestField map[qpack.Field]qpack.Absolute
	newestName  map[string]qpack.Absolute
	// missed holds, for a field that left the table, the entry whose eviction pays for it until a line refers to it again.
	missed map[qpack.Field]qpack.Absolute

	static  *qpack.Encoder
	lengths map[qpack.Field]int // of lines with no dynamic table
}

func newWalk(t *trace.Trace) *walk {
	w := &walk{
		Prices: &Prices{Trace: t}, lives: life.Of(t),
		newestField: map[qpack.Field]qpack.Absolute{}, newestName: map[string]qpack.Absolute{},
		missed: map[qpack.Field]qpack.Absolute{}, lengths: map[qpack.Field]int{},
	}
	w.static, _ = qpack.NewEncoder(qpack.EncoderConfig{Strategy: qpack.StrategyStatic}) // These settings are valid.
	side := trace.Arrive
	if t.DeparturesKnown {
		side = trace.Depart
	}
	for _, s := range t.Steps {
		if s.Channel == qpack.EncoderStream && s.Action == side && s.Err == nil && !s.Incomplete && len(s.Bytes) > 0 {
			w.instructions = append(w.instructions, s)
		}
	}
	return w
}

// followEncoder takes the instructions before a step, and any later ones that a count of inserts needs.
func (w *walk) followEncoder(before int, required qpack.Count) (insertBytes, evictions int) {
	earlier := w.Evictions
	for len(w.instructions) > 0 && (w.instructions[0].Index < before || qpack.Count(len(w.Entries)) < required) {
		s := w.instructions[0]
		if w.instructions = w.instructions[1:]; s.Kind.Inserts() {
			insertBytes += len(s.Bytes)
			w.insert(s)
		}
		for w.Evictions < len(w.Entries) && w.Entries[w.Evictions].Evicted <= s.Index {
			w.evict(qpack.Absolute(w.Evictions))
		}
	}
	return insertBytes, w.Evictions - earlier
}

func (w *walk) insert(s *trace.Step) {
	f, a := qpack.Field{Name: s.Field.Name, Value: s.Field.Value}, qpack.Absolute(len(w.Entries))
	if newest, known := w.newestField[f]; known && w.gone(newest) {
		w.charge(newest, Resend{Step: s, Extra: len(s.Bytes)})
	} else if s.Kind == qpack.InsertLiteralName {
		w.chargeName(s)
	}
	e := Entry{Stay: w.lives[a].Decoder, Life: w.lives[a], Cost: len(s.Bytes)}
	if w.Trace.DeparturesKnown {
		e.Stay = e.Life.Encoder
	}
	w.Entries = append(w.Entries, e)
	w.newestField[f], w.newestName[f.Name] = a, a
}

// gone reports whether the walk has passed an entry's eviction.
func (w *walk) gone(a qpack.Absolute) bool { return a < qpack.Absolute(w.Evictions) }

func (w *walk) evict(a qpack.Absolute) {
	e, inserted := &w.Entries[a], w.Trace.Steps[w.Entries[a].Inserted].Field
	f := qpack.Field{Name: inserted.Name, Value: inserted.Value}
	e.sectionsBefore = len(w.Sections)
	w.Evictions++
	if newest := w.newestField[f]; newest != a {
		e.Copy = &newest
	} else {
		w.missed[f] = a
	}
}

func (w *walk) line(s *trace.Step) {
	whole := s.Kind == qpack.Indexed || s.Kind == qpack.IndexedPostBase
	dynamic := s.Reference.Dynamic() && uint64(s.Reference.Absolute) < uint64(len(w.Entries))
	if dynamic {
		e := &w.Entries[s.Reference.Absolute]
		e.Lines++
		if whole {
			e.Saved += w.staticLength(s.Field) - len(s.Bytes)
		} else {
			// An empty value takes one byte, and the N bit keeps the line a literal.
			e.Saved += w.staticLength(qpack.Field{Name: s.Field.Name, NeverIndexed: true}) - 1 - nameLength(s)
		}
	}
	// A never-indexed field is not among the missed ones, because no entry could have stood for it.
	switch evicted, missed := w.missed[s.Field]; {
	case dynamic && whole:
		delete(w.missed, s.Field)
	case missed:
		w.charge(evicted, Resend{Step: s, Extra: len(s.Bytes) - 1})
	case s.Kind == qpack.LiteralLiteralName:
		w.chargeName(s)
	}
}

// chargeName charges a name that is spelled out to the last entry that had it, if that has been evicted.
func (w *walk) chargeName(s *trace.Step) {
	if a, known := w.newestName[s.Field.Name]; known && w.gone(a) {
		w.charge(a, Resend{Step: s, Extra: nameLength(s) - 1, NameOnly: true})
	}
}

func (w *walk) charge(a qpack.Absolute, r Resend) {
	e := &w.Entries[a]
	e.Resends, e.Extra = append(e.Resends, r), e.Extra+r.Extra
}

// staticLength is the length of a field's line with no dynamic table, and with Huffman coding where that is shorter.
func (w *walk) staticLength(f qpack.Field) int {
	const prefixLength = 2
	length, known := w.lengths[f]
	if !known {
		length = len(w.static.AppendSection(nil, 0, []qpack.Field{f})) - prefixLength
		w.lengths[f] = length
	}
	return length
}

// nameLength counts the bytes of a literal line or an insert that come before its value.
func nameLength(s *trace.Step) int {
	for _, part := range s.Parts {
		if part.Role == qpack.RoleValueLength {
			return int(part.Start / 8)
		}
	}
	return len(s.Bytes)
}
