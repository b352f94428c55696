package check

import (
	"errors"
	"slices"
	"strings"

	"github.com/qpacklab/qpacklab/internal/check/adapter"
	"github.com/qpacklab/qpacklab/qpack"
)

type plantedEncoder struct {
	q quirk
	qpack.Settings
	plantedTable
	known        uint64
	sent         []*plantedReferences // unacknowledged, oldest first
	unread       []byte
	instructions []byte
	sections     int
	requests     int
}

type plantedReferences struct {
	stream   qpack.StreamID
	required uint64
	held     []uint64
}

// plantedLine is a field with the entry that it uses: a dynamic one if entry is not negative, else static if that is not.
type plantedLine struct {
	qpack.Field
	entry, static int
	whole         bool
}

func (*plantedEncoder) Stop() (adapter.Notes, error) { return adapter.Notes{}, nil }

func (e *plantedEncoder) Ask(r adapter.Request) (answer adapter.Answer, _ error) {
	err := attempt(func() {
		switch r.Op {
		case adapter.Start:
			e.start(r.Settings)
		case adapter.DecoderStream:
			if e.unread = append(e.unread, r.Data...); e.q != "reads feedback late" {
				e.feedback()
			}
		case adapter.Encode:
			e.feedback()
			before := len(e.instructions)
			if answer.Section = e.encode(r.Stream, r.Fields); e.q == "sends instructions late" {
				answer.EncoderStream, e.instructions = e.instructions[:before:before], e.instructions[before:]
				return
			}
		}
		if e.requests++; e.q != "sends instructions late" && (e.q != "every eighth request" || e.requests%8 == 0) {
			answer.EncoderStream, e.instructions = e.instructions, nil
		}
	})
	if err != nil {
		answer = adapter.Answer{Error: err.Error()}
	}
	return answer, nil
}

func (e *plantedEncoder) start(s qpack.Settings) {
	*e = plantedEncoder{q: e.q, Settings: s}
	switch e.capacity = min(s.MaxCapacity, 4096); e.q {
	case "no table":
		e.capacity = 0
	case "small limits":
		e.capacity = min(s.MaxCapacity/2, 200)
	case "ignores the maximum":
		e.capacity = 4096 * one(s.MaxCapacity > 0)
	}
	if e.capacity > 0 && e.q != "omits Set Capacity" || e.q == "sets a capacity of 0" {
		e.instructions = e.q.appendInteger(nil, 0x20, 5, e.capacity)
	}
}

func (e *plantedEncoder) feedback() {
	for len(e.unread) > 0 {
		c := &cursor{e.q, e.unread}
		err := attempt(func() { e.instruction(c) })
		switch {
		case errors.Is(err, errShort):
			refuseIf(e.q == "refuses split feedback", "truncated")
			return
		case err != nil && e.q == "has one error code":
			refuseIf(true, "QPACK_DECOMPRESSION_FAILED")
		case err != nil:
			refuseIf(true, "QPACK_DECODER_STREAM_ERROR: "+err.Error())
		}
		e.unread = c.data
	}
}

func (e *plantedEncoder) instruction(c *cursor) {
	b := c.peek()
	n := c.integer(6 + int(one(b >= 0x80)))
	ofStream := func(s *plantedReferences) bool { return s.stream == qpack.StreamID(n) }
	i := slices.IndexFunc(e.sent, ofStream)
	switch {
	case b >= 0x80 && i < 0:
		refuseIf(e.q != "ignores unknown acknowledgments", "nothing to acknowledge")
	case b >= 0x80:
		for j, s := range e.sent {
			if ofStream(s) && e.q == "acknowledges the newest" {
				i = j
			}
		}
		if e.q == "takes an acknowledgment for all inserts" {
			e.known = e.count()
		}
		if e.q == "lowers the count on an acknowledgment" {
			e.known = 0
		}
		if e.q != "does not raise the count on an acknowledgment" {
			e.known = max(e.known, e.sent[i].required)
		}
		if e.sent = slices.Delete(e.sent, i, i+1); e.q == "releases the whole stream" {
			e.sent = slices.DeleteFunc(e.sent, ofStream)
		}
	case b >= 0x40:
		refuseIf(i < 0 && e.q == "refuses unknown cancellations", "no such stream")
		if i >= 0 && e.q == "takes a cancellation for an acknowledgment" {
			e.known = max(e.known, e.sent[i].required)
		}
		e.sent = slices.DeleteFunc(e.sent, ofStream)
	default:
		refuseIf(n == 0 && e.q != "takes an increment of 0", "increment of 0")
		refuseIf(e.known+n > e.count()+one(e.q == "takes an increment one too large"), "increment too large")
		e.known += n
		for _, s := range e.sent {
			if e.q == "releases on an increment" && s.required <= e.known {
				s.held = nil
			}
		}
	}
}

func (e *plantedEncoder) mayBlock(stream qpack.StreamID) bool {
	risky := map[qpack.StreamID]bool{}
	for _, s := range e.sent {
		if s.required > e.known {
			risky[s.stream] = true
		} else if e.q == "judges risk by the last section" {
			delete(risky, s.stream)
		}
		if s.stream == stream && e.q == "lets any unacknowledged stream block" {
			return true
		}
	}
	return risky[stream] || uint64(len(risky)) < e.MaxBlocked+one(e.q == "risks one too many" && e.MaxBlocked > 0) ||
		e.q == "takes 0 for no limit" && e.MaxBlocked == 0
}

// evictable reports whether all entries can go that have to, for the table to have at most this size.
func (e *plantedEncoder) evictable(size uint64) bool {
	for a, left := e.oldest, e.size; left > size; a++ {
		held := slices.ContainsFunc(e.sent, func(s *plantedReferences) bool { return slices.Contains(s.held, a) })
		if left -= e.sizes[a]; held || a >= e.known && e.q != "evicts unacknowledged entries" {
			return false
		}
	}
	return true
}

// find returns the newest entry below limit with the field, or only its name, or -1.
func (e *plantedEncoder) find(f qpack.Field, whole bool, limit uint64) int {
	oldest := e.oldest - one(e.q == "uses evicted entries" && e.oldest > 0)
	for a := int(min(limit, e.count())) - 1; a >= int(oldest); a-- {
		if whole && e.same(e.entries[a], f) || !whole && e.entries[a].Name == f.Name {
			return a
		}
	}
	return -1
}

func (e *plantedEncoder) same(a, b qpack.Field) bool {
	switch e.q {
	case "finds entries in any letter case":
		return a.Name == b.Name && strings.EqualFold(a.Value, b.Value)
	case "joins name and value into a key":
		return a.Name+a.Value == b.Name+b.Value
	case "compares 64 bytes of a value":
		return a.Name == b.Name && a.Value[:min(64, len(a.Value))] == b.Value[:min(64, len(b.Value))]
	}
	return a.Name == b.Name && a.Value == b.Value
}

func (e *plantedEncoder) insert(line plantedLine) {
	size := line.Size()
	if e.q == "omits the overhead" {
		size -= 32
	}
	if size > e.capacity || !e.evictable(e.capacity-size) {
		return
	}
	relative := func(a int) uint64 {
		if e.q == "writes absolute indices in instructions" {
			return uint64(a)
		}
		return e.count() - 1 - uint64(a)
	}
	switch same, name := e.find(line.Field, true, e.count()), e.find(line.Field, false, e.count()); {
	case same >= 0:
		e.instructions = e.q.appendInteger(e.instructions, 0, 5, relative(same))
	case line.static >= 0:
		e.instructions = e.q.appendText(e.q.appendInteger(e.instructions, 0xc0, 6, uint64(line.static)), 0, 7, line.Value)
	case name >= 0:
		e.instructions = e.q.appendText(e.q.appendInteger(e.instructions, 0x80, 6, relative(name)), 0, 7, line.Value)
	default:
		e.instructions = e.q.appendText(e.q.appendText(e.instructions, 0x40, 5, line.Name), 0, 7, line.Value)
	}
	e.add(line.Field, size)
}

func (e *plantedEncoder) plan(f qpack.Field, usable uint64, own *plantedReferences) plantedLine {
	refuseIf(e.q == "small limits" && len(f.Value) > 1000, "too long")
	f.NeverIndexed = f.NeverIndexed || e.q == "eccentric" && f.Name == "b"
	line := plantedLine{Field: f, entry: -1, static: -1}
	indexable := !f.NeverIndexed || e.q == "indexes never-indexed fields"
	for i := range uint64(qpack.StaticTableLength) {
		s, _ := e.q.static(i)
		if s.Name != f.Name {
			continue
		}
		line.static = int(i)
		if line.whole = indexable && (s.Value == f.Value || e.q == "ignores letter case" &&
			strings.EqualFold(s.Value, f.Value)); line.whole {
			return line
		}
	}
	if a := e.find(f, true, e.count()); (indexable || e.q == "inserts never-indexed fields") &&
		(a < 0 || a == int(e.oldest) && e.size > e.capacity*3/4) {
		e.insert(line)
	}
	if line.entry = e.find(f, true, usable); line.entry >= 0 && indexable {
		line.whole = true
	} else if line.entry = -1; line.static < 0 {
		line.entry = e.find(f, false, usable)
	}
	if line.entry >= 0 && (line.whole || e.q != "does not hold names") {
		own.held = append(own.held, uint64(line.entry))
	}
	if line.whole || e.q != "leaves names out of the count" {
		own.required = max(own.required, uint64(line.entry+1))
	}
	return line
}

func (e *plantedEncoder) encode(stream qpack.StreamID, fields []qpack.Field) []byte {
	if e.sections++; e.sections%7 == 0 && e.MaxCapacity > 0 &&
		(e.q == "shrinks over held entries" || e.q == "eccentric" && e.evictable(e.capacity/2)) {
		e.shrinkTo(e.capacity / 2)
		e.instructions = e.q.appendInteger(e.q.appendInteger(e.instructions, 0x20, 5, e.capacity/2), 0x20, 5, e.capacity)
	}
	switch e.q {
	case "eccentric":
		fields = crumbs(fields)
	case "sorts fields":
		fields = slices.SortedStableFunc(slices.Values(fields),
			func(a, b qpack.Field) int { return strings.Compare(a.Name, b.Name) })
	}
	usable, base := e.known+one(e.q == "uses one entry past the known"), e.count()
	if e.mayBlock(stream) {
		usable = ^uint64(0)
	}
	own := &plantedReferences{stream: stream}
	if e.q != "does not hold for the current section" {
		e.sent = append(e.sent, own)
	}
	var lines []plantedLine
	for _, f := range fields {
		lines = append(lines, e.plan(f, usable, own))
	}
	e.sent = slices.DeleteFunc(e.sent, func(s *plantedReferences) bool { return s == own })
	switch {
	case e.q == "holds only the newest reference" && own.required > 0:
		own.held = []uint64{own.required - 1}
	case e.q == "sends the insert count" && own.required > 0:
		own.required = min(e.count(), usable)
	case e.q == "eccentric":
		base = []uint64{0, e.count() + 200, own.required}[e.sections%3]
	}
	if own.required > 0 || e.q == "waits for static sections too" {
		e.sent = append(e.sent, own)
	}
	section := e.prefix(own.required, base)
	for _, line := range lines {
		section = e.appendLine(section, line, base)
	}
	return section
}

func (e *plantedEncoder) prefix(required, base uint64) []byte {
	encoded := required
	switch {
	case required == 0:
	case e.q == "does not wrap":
		encoded++
	case e.q == "takes MaxEntries from the capacity":
		encoded = required%(e.capacity/32*2) + 1
	default:
		encoded = required%max(2*e.MaxEntries(), 1) + 1
	}
	if prefix := e.q.appendInteger(nil, 0, 8, encoded); base >= required {
		return e.q.appendInteger(prefix, 0, 7, base-required)
	}
	return e.q.appendInteger(e.q.appendInteger(nil, 0, 8, encoded), 0x80, 7,
		required-base-one(e.q != "has the Base of draft 03"))
}

func (e *plantedEncoder) appendLine(dst []byte, line plantedLine, base uint64) []byte {
	never, a := byte(one(line.NeverIndexed)), uint64(line.entry)
	switch {
	case line.entry >= 0 && line.whole && a < base:
		return e.q.appendInteger(dst, 0x80, 6, base-1-a)
	case line.entry >= 0 && line.whole:
		return e.q.appendInteger(dst, 0x10, 4, a-base)
	case line.whole:
		return e.q.appendInteger(dst, 0xc0, 6, uint64(line.static))
	case line.entry >= 0 && a < base:
		dst = e.q.appendInteger(dst, 0x40|never<<5, 4, base-1-a)
	case line.entry >= 0 && e.q == "loses a post-base N bit":
		dst = e.q.appendInteger(dst, 0, 3, a-base)
	case line.entry >= 0:
		dst = e.q.appendInteger(dst, never<<3, 3+int(one(e.q == "writes post-base names with a 4-bit prefix")), a-base)
	case line.static >= 0:
		dst = e.q.appendInteger(dst, 0x50|never<<5, 4, uint64(line.static))
	default:
		dst = e.q.appendText(dst, 0x20|never<<4, 3, line.Name)
	}
	return e.q.appendText(dst, 0, 7, line.Value)
}
