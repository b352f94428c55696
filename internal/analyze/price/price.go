// Package price says what each insert in a trace cost and saved, and what followed each eviction.
// Every figure counts the trace's own bytes. docs/reference/prices.md gives the method.
package price

import (
	"github.com/qpacklab/qpacklab/internal/analyze/life"
	"github.com/qpacklab/qpacklab/internal/preempt"
	"github.com/qpacklab/qpacklab/qpack"
	"github.com/qpacklab/qpacklab/qpack/trace"
)

// Prices are those of one trace. All sizes are in bytes.
type Prices struct {
	Trace *trace.Trace
	// Entries are by absolute index. They leave out inserts that the trace ends before.
	Entries []Entry
	// Sections are in the order of Trace.Sections.
	Sections []Section
	Totals
	// Ongoing words the prices for a connection that may go on, instead of an input that has ended.
	Ongoing bool
}

// Totals add up the entries.
type Totals struct {
	Cost, Saved int
	// Regretted counts the evictions after which a field or its name was sent again, and Extra is what that took.
	Evictions, Regretted, Extra int
	// Unread counts the sections that were not wholly decoded. Their lines are in no figure.
	Unread int
}

// An Entry is the price of one insert, and of its eviction.
type Entry struct {
	// Stay has the steps of the instructions that inserted and evicted it: their departures where those are known,
	// and otherwise their arrivals.
	life.Stay
	Life life.Life
	// Cost is the length of the insert instruction.
	Cost int
	// Saved is how much shorter the Lines that refer to the entry are than they would be with no dynamic table.
	Lines, Saved int
	// Copy is a later entry with the same field that was in the table when this one left it, or nil.
	Copy *qpack.Absolute
	// Resends are the instructions that spelled the field or its name out because of the eviction.
	// Extra is the sum of theirs.
	Resends []Resend
	Extra   int

	// sectionsBefore counts the sections that were sent before the eviction.
	sectionsBefore int
}

// A Resend is a field line or an insert that an evicted entry would have made shorter, or needless.
type Resend struct {
	Step *trace.Step
	// Extra is the whole of an insert, or all but one byte of a field line. With NameOnly it is
	// all but one byte of the name.
	Extra    int
	NameOnly bool
}

// A Section has the inserts and evictions since the section before, up to the last that this one needs.
type Section struct {
	*trace.Section
	InsertBytes, Evictions int
	// Decoded is whether all of its lines were read.
	Decoded bool
}

// Of prices a trace. It follows the encoder's order, as far as the trace shows that.
func Of(t *trace.Trace) *Prices {
	w := newWalk(t)
	decoded := make(map[*trace.Section]bool, len(t.Decoded))
	for _, s := range t.Decoded {
		decoded[s] = true
	}
	for _, s := range t.Sections {
		preempt.Point()
		section := Section{Section: s, Decoded: decoded[s]}
		section.InsertBytes, section.Evictions = w.followEncoder(s.Sent, s.Prefix.RequiredInsertCount)
		if w.Sections = append(w.Sections, section); !section.Decoded {
			w.Unread++
			continue
		}
		for _, line := range s.Steps[1:] {
			w.line(line)
		}
	}
	w.followEncoder(trace.Never, 0)
	for _, e := range w.Entries {
		w.Cost, w.Saved, w.Extra = w.Cost+e.Cost, w.Saved+e.Saved, w.Extra+e.Extra
		w.Regretted += min(len(e.Resends), 1)
	}
	return w.Prices
}

// Thrashing reports whether the table keeps evicting what it needs: at least three evictions, and half of all, made
// room for an insert and were followed by the same field again, and evictions go on into the last quarter of the sections.
func (p *Prices) Thrashing() bool {
	whole := 0
	for i := range p.Entries[:p.Evictions] {
		if e := &p.Entries[i]; e.firstWholeResend() != nil && p.Trace.Steps[e.Evicted].Kind.Inserts() {
			whole++
		}
	}
	return whole >= 3 && 2*whole >= p.Evictions && 4*p.Entries[p.Evictions-1].sectionsBefore >= 3*(len(p.Sections)-1)
}

func (e *Entry) firstWholeResend() *Resend {
	for i := range e.Resends {
		if !e.Resends[i].NameOnly {
			return &e.Resends[i]
		}
	}
	return nil
}

// tableAfter returns the table of the end that handles an encoder instruction in a step.
func tableAfter(s *trace.Step) qpack.TableState {
	if s.Action == trace.Depart {
		return s.Encoder
	}
	return s.Decoder
}
