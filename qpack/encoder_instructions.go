package qpack

import (
	"fmt"
	"strings"
)

// An obstacle is the rule that stops an instruction; the zero value stops nothing.
// It becomes text only when a reason or a Refusal is needed.
type obstacle struct {
	rule  Rule
	entry Absolute // the entry that may not be evicted
	field *Field   // the field that does not fit
}

func (o obstacle) stops() bool { return o.rule != 0 }

// describe returns the end of a sentence that starts with the move, such as "inserting".
func (e *Encoder) describe(o obstacle) string {
	switch o.rule {
	case RuleEntryTooLarge:
		return "is impossible: " + entryTooLarge(o.field, e.capacity())
	case RuleFlowControl:
		return fmt.Sprintf("needs more flow-control credit than the encoder stream has (%d bytes)", e.credit)
	}
	evict := "would evict " + e.entryName(o.entry)
	switch {
	case e.table.at(o.entry).note.pins > 0:
		return fmt.Sprintf("%s, which stream %d still needs", evict, e.ledger.holder(o.entry))
	case !e.ledger.known.Covers(o.entry):
		return evict + ", which the decoder has not acknowledged"
	}
	return evict + ", which this section refers to"
}

// obstacleToShrink finds the first entry that may not be evicted, among those that
// would be if the table shrank to size (RFC 9204, 2.1.1).
func (e *Encoder) obstacleToShrink(size uint64) obstacle {
	for a, left := e.table.Oldest, e.table.Size; left > size && !e.forced; a++ {
		entry := e.table.at(a)
		if !e.ledger.known.Covers(a) || entry.note.pins > 0 || e.section.holds(a) {
			return obstacle{rule: RuleEvictable, entry: a}
		}
		left -= entry.size()
	}
	return obstacle{}
}

// obstacleToInsert says what keeps f out of the table.
func (e *Encoder) obstacleToInsert(f *Field) obstacle {
	if size := entrySize(f.Name, f.Value); size <= e.capacity() {
		return e.obstacleToShrink(e.capacity() - size)
	}
	if e.forced {
		return obstacle{}
	}
	return obstacle{rule: RuleEntryTooLarge, field: f}
}

// commit keeps the instruction that was appended to the output after start, if
// there is credit for it.
func (e *Encoder) commit(start int, reason string) obstacle {
	length := uint64(len(e.output) - start)
	if length > e.credit && !e.forced {
		e.output = e.output[:start]
		return obstacle{rule: RuleFlowControl}
	}
	e.credit -= min(length, e.credit)
	e.explain(EncoderStream, reason)
	return obstacle{}
}

// setCapacity writes Set Dynamic Table Capacity (RFC 9204, 4.3.1).
func (e *Encoder) setCapacity(capacity uint64, reason string) obstacle {
	if o := e.obstacleToShrink(capacity); o.stops() {
		return o
	}
	start := len(e.output)
	e.output = AppendInteger(e.output, 0x20, 5, capacity)
	if o := e.commit(start, reason); o.stops() {
		return o
	}
	e.table.setCapacity(capacity)
	e.capacityChosen = true
	return obstacle{}
}

// makeRoom checks that f may be inserted, and sets the capacity if this is the first insert.
func (e *Encoder) makeRoom(f *Field) obstacle {
	if o := e.obstacleToInsert(f); o.stops() || e.capacity() == e.table.Capacity {
		return o
	}
	return e.setCapacity(e.capacity(), "the table needs its capacity before the first insert")
}

// insert writes the shorter of the two insert instructions (RFC 9204, 4.3.2 and 4.3.3).
func (e *Encoder) insert(f *Field, k *key, reason string) (Absolute, obstacle) {
	if o := e.makeRoom(f); o.stops() {
		return 0, o
	}
	start := len(e.output)
	a, inTable := Absolute(0), false
	if k.match == noMatch || integerLength(6, uint64(k.static)) > 1 {
		a, inTable = e.table.findName(f, k, e.table.InsertCount)
	}
	relative := Base(e.table.InsertCount).Reference(a).Index
	switch {
	case k.match != noMatch && (!inTable || integerLength(6, relative) > 1):
		e.output = AppendInteger(e.output, 0xc0, 6, uint64(k.static))
	case inTable:
		e.output = AppendInteger(e.output, 0x80, 6, relative)
	default:
		e.output = e.config.Huffman.appendString(e.output, 0x40, 6, f.Name)
	}
	e.output = e.config.Huffman.appendString(e.output, 0, 8, f.Value)
	value := f.Value
	if e.splits(f) {
		value = strings.Clone(value) // or the crumb would keep its whole cookie alive
	}
	return e.commitEntry(start, f.Name, value, *k, reason)
}

// duplicate writes Duplicate for an entry that the table holds (RFC 9204, 4.3.4).
func (e *Encoder) duplicate(a Absolute, reason string) (Absolute, obstacle) {
	entry := e.table.at(a)
	name, value, k := entry.Name, entry.Value, entry.note.key
	if o := e.makeRoom(&entry.Field); o.stops() {
		return 0, o
	}
	start := len(e.output)
	e.output = AppendInteger(e.output, 0, 5, Base(e.table.InsertCount).Reference(a).Index)
	return e.commitEntry(start, name, value, k, reason)
}

func (e *Encoder) commitEntry(start int, name, value string, k key, reason string) (Absolute, obstacle) {
	// An entry that does not fit was forced onto the wire; no table takes it.
	if o := e.commit(start, reason); o.stops() || entrySize(name, value) > e.table.Capacity {
		return 0, o
	}
	a := e.table.add(name, value, k)
	e.ledger.SentInserts(e.table.InsertCount)
	return a, obstacle{}
}
