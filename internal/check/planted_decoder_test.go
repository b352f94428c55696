package check

import (
	"errors"
	"slices"
	"strings"

	"github.com/qpacklab/qpacklab/internal/check/adapter"
	"github.com/qpacklab/qpacklab/qpack"
)

type plantedDecoder struct {
	q quirk
	qpack.Settings
	plantedTable
	unread                    []byte
	waiting                   []plantedSection
	reported                  uint64
	feedback                  []byte
	requests, acknowledgments int
	answer                    adapter.Answer
	code                      string
}

type plantedSection struct {
	stream         qpack.StreamID
	required, base uint64
	lines          []byte
}

func (*plantedDecoder) Stop() (adapter.Notes, error) { return adapter.Notes{}, nil }

func (d *plantedDecoder) Ask(r adapter.Request) (adapter.Answer, error) {
	d.answer = adapter.Answer{}
	err := attempt(func() {
		switch r.Op {
		case adapter.Start:
			refuseIf(d.q == "small limits" && r.Settings.MaxCapacity > 4096, "too much memory")
			*d = plantedDecoder{q: d.q, Settings: r.Settings}
			d.capacity = r.Settings.MaxCapacity * one(d.q == "starts at the maximum")
		case adapter.Section:
			d.section(r.Stream, r.Data)
		case adapter.EncoderStream:
			d.instructions(r.Data)
		case adapter.Cancel:
			d.cancel(r.Stream)
		}
	})
	if err != nil {
		return adapter.Answer{Error: d.code + ": " + err.Error()}, nil //nolint:nilerr // It is the answer.
	}
	for ; d.q == "an increment at a time" && d.reported < d.count(); d.reported++ {
		d.feedback = append(d.feedback, 1)
	}
	if n := d.count() - d.reported; d.q != "no increments" && d.q != "strict" &&
		(n > 0 || d.q == "sends increments of 0" && r.Op == adapter.EncoderStream) {
		d.feedback, d.reported = d.q.appendInteger(d.feedback, 0, 6, n+d.reported*one(d.q == "sends totals")), d.count()
	}
	n := len(d.feedback)
	switch d.requests++; {
	case d.q == "a byte at a time", d.q == "an increment at a time":
		n = min(n, 1)
	case d.q == "every tenth request" && d.requests%10 != 0, d.q == "in batches" && n < 32,
		d.q == "every eighth acknowledgment" && d.acknowledgments < 8:
		n = 0
	default:
		d.acknowledgments = 0
	}
	d.answer.DecoderStream, d.feedback = d.feedback[:n:n], d.feedback[n:]
	return d.answer, nil
}

func (d *plantedDecoder) instructions(data []byte) {
	for d.unread = append(d.unread, data...); len(d.unread) > 0; {
		d.code = "QPACK_ENCODER_STREAM_ERROR"
		if d.q == "has one error code" {
			d.code = "QPACK_DECOMPRESSION_FAILED"
		}
		c := &cursor{d.q, d.unread}
		err := attempt(func() { d.instruction(c) })
		if errors.Is(err, errShort) {
			if d.q == "drops partial instructions" || d.q == "keeps 4096 unread bytes" && len(d.unread) > 4096 {
				d.unread = nil
			}
			return
		}
		if err != nil {
			refuseIf(true, err.Error())
		}
		duplicate := d.unread[0] < 0x20
		if d.unread = c.data; !duplicate || d.q != "does not wake on Duplicate" {
			d.wake()
		}
	}
}

func (d *plantedDecoder) instruction(c *cursor) {
	source := func(bits int) qpack.Field {
		i := c.integer(bits)
		if d.q == "takes instruction indices as absolute" {
			i = d.count() - 1 - i
		}
		refuseIf(i >= d.count() || d.count()-1-i < d.oldest && d.q != "copies evicted entries", "no such entry")
		return d.entries[d.count()-1-i]
	}
	var f qpack.Field
	var onWire int
	switch b := c.peek(); {
	case b >= 0xc0:
		var ok bool
		f, ok = d.q.static(c.integer(6))
		refuseIf(!ok, "no such static entry")
		f.Value, onWire = c.text(7)
	case b >= 0x80:
		f = source(6)
		f.Value, onWire = c.text(7)
	case b >= 0x40:
		f.Name, _ = c.text(5)
		f.Value, onWire = c.text(7)
	case b >= 0x20:
		d.setCapacity(c.integer(5))
		return
	default:
		f = source(5)
		onWire = len(f.Value)
	}
	size := f.Size()
	switch d.q {
	case "counts coded sizes":
		size -= uint64(len(f.Value) - onWire)
	case "counts coded sizes after a name reference":
		size -= uint64(len(f.Value)-onWire) * one(d.unread[0] >= 0x80)
	case "inserts names in lower case":
		f.Name = strings.ToLower(f.Name)
	case "omits the overhead":
		size -= 32
	case "evicts at an exact fit":
		size++
	case "skips equal entries":
		if slices.Contains(d.entries[d.oldest:], f) {
			return
		}
	case "empties the table like HPACK":
		if size > d.capacity {
			d.shrinkTo(0)
			return
		}
	}
	refuseIf(size > d.capacity, "entry too large")
	refuseIf(d.q == "holds only 64 entries" && d.count()-d.oldest == 64, "table limit")
	refuseIf(d.q == "holds only 1024 entries" && d.count()-d.oldest == 1024, "no slot")
	before := d.oldest
	d.add(f, size)
	refuseIf(d.q == "strict" && d.oldest > max(before, d.reported), "not yet acknowledged")
	if d.q == "evicts before it copies" && d.unread[0] < 0x20 && !slices.Contains(d.entries[d.oldest:d.count()-1], f) {
		d.entries[d.count()-1].Value = ""
	}
}

func (d *plantedDecoder) setCapacity(capacity uint64) {
	refuseIf(capacity > d.MaxCapacity+one(d.q == "takes a capacity one too large"), "capacity too large")
	refuseIf(d.q == "strict" && d.MaxCapacity == 0, "no instructions")
	if d.capacity = capacity; d.q != "evicts only on inserts" {
		d.shrinkTo(capacity)
	}
}

func (d *plantedDecoder) requiredInsertCount(encoded uint64) uint64 {
	if encoded == 0 || d.q == "does not unwrap" {
		return max(encoded, 1) - 1
	}
	most := d.MaxEntries()
	switch {
	case d.q == "takes MaxEntries from the capacity" && d.capacity > 0:
		most = d.capacity / 32
	case d.q == "rounds MaxEntries up":
		most = (d.MaxCapacity + 31) / 32
	}
	refuseIf(most == 0 || encoded > 2*most && d.q != "takes counts past the range", "count out of range")
	highest := d.count() + most - one(d.q == "has MaxValue one too low")
	count := highest/(2*most)*2*most + encoded - 1
	if count > highest {
		refuseIf(count <= 2*most, "count too far ahead")
		count -= 2 * most
	}
	refuseIf(count == 0 && d.q != "takes an encoded count of 1 for 0", "count of 0")
	return count
}

func (d *plantedDecoder) section(stream qpack.StreamID, data []byte) {
	d.code = "QPACK_DECOMPRESSION_FAILED"
	c := &cursor{d.q, data}
	s := plantedSection{stream: stream, required: d.requiredInsertCount(c.integer(8))}
	negative := c.peek() >= 0x80
	delta := c.integer(7)
	if s.base, s.lines = s.required+delta, c.data; negative {
		refuseIf(delta >= s.required && d.q != "takes a negative Base", "negative Base")
		s.base = s.required - delta - one(d.q != "has the Base of draft 03")
	}
	refuseIf(d.q == "refuses a Base above the inserts" && s.required > 0 && s.base > max(d.count(), s.required),
		"Base too high")
	if s.required <= d.count() {
		d.decode(s, false)
		return
	}
	limit := d.MaxBlocked + one(d.q == "blocks one too many") - one(d.q == "blocks one too few" && d.MaxBlocked > 1)
	refuseIf(uint64(len(d.waiting)) >= limit, "too many blocked streams")
	if d.waiting = append(d.waiting, s); d.q == "acknowledges on arrival" {
		d.feedback = d.q.appendInteger(d.feedback, 0x80, 7, uint64(stream))
	}
}

func (d *plantedDecoder) wake() {
	if d.q != "blames the encoder stream for a woken section" {
		d.code = "QPACK_DECOMPRESSION_FAILED"
	}
	for i := 0; i < len(d.waiting); i++ {
		if s := d.waiting[i]; s.required <= d.count() {
			d.waiting, i = slices.Delete(d.waiting, i, i+1), i-1
			d.decode(s, true)
		} else if d.q == "wakes in order only" {
			return
		}
	}
}

func (d *plantedDecoder) decode(s plantedSection, woken bool) {
	var needed uint64
	entry := func(a uint64) qpack.Field {
		refuseIf(a >= d.count() || a >= s.required && d.q != "ignores the Required Insert Count", "entry past the count")
		refuseIf(a < d.oldest && d.q != "reads evicted entries", "evicted entry")
		needed = max(needed, a+1)
		return d.entries[a]
	}
	c := &cursor{d.q, s.lines}
	lookUp := func(static bool, bits int) qpack.Field {
		i := c.integer(bits)
		if !static {
			return entry(s.base - 1 - i)
		}
		f, ok := d.q.static(i)
		refuseIf(!ok, "no such static entry")
		return f
	}
	var fields adapter.Fields
	for len(c.data) > 0 {
		var f qpack.Field
		switch b := c.peek(); {
		case b >= 0x80:
			f = lookUp(b&0x40 != 0, 6)
		case b >= 0x40:
			f = lookUp(b&0x10 != 0, 4)
			f.NeverIndexed = b&0x20 != 0
			f.Value, _ = c.text(7)
		case b >= 0x20:
			f.Name, _ = c.text(3)
			f.NeverIndexed = b&0x10 != 0
			f.Value, _ = c.text(7)
		case b >= 0x10 && d.q == "misreads post-base indices":
			f = entry(s.base + uint64(c.next()&15))
		case b >= 0x10:
			f = entry(s.base + c.integer(4))
		default:
			f = entry(s.base + c.integer(3))
			f.NeverIndexed = b&0x08 != 0 && d.q != "loses a post-base N bit"
			f.Value, _ = c.text(7)
		}
		refuseIf(d.q == "strict" && strings.ContainsAny(f.Value, "\x00\r\n"), "malformed field")
		if f.NeverIndexed = f.NeverIndexed && d.q != "no increments"; d.q == "cuts at a zero byte" {
			f.Value, _, _ = strings.Cut(f.Value, "\x00")
		}
		if d.q != "drops repeated fields" || !slices.Contains(fields, f) {
			fields = append(fields, f)
		}
	}
	refuseIf(d.q == "strict" && needed < s.required, "count larger than needed")
	refuseIf(d.q == "refuses empty sections" && len(fields) == 0, "no fields")
	d.answer.Sections = slices.Insert(d.answer.Sections, 0, adapter.Decoded{Stream: s.stream, Fields: fields})
	switch {
	case s.required == 0 && d.q != "acknowledges everything", d.q == "never acknowledges", d.q == "does not "+
		"acknowledge a woken section" && woken:
	case d.q == "acknowledges with a 6-bit prefix":
		d.feedback = d.q.appendInteger(d.feedback, 0x80, 6, uint64(s.stream))
	default:
		d.acknowledgments++
		if d.feedback = d.q.appendInteger(d.feedback, 0x80, 7, uint64(s.stream)); d.q != "counts acknowledged inserts again" {
			d.reported = max(d.reported, s.required)
		}
	}
}

func (d *plantedDecoder) cancel(stream qpack.StreamID) {
	i := slices.IndexFunc(d.waiting, func(s plantedSection) bool { return s.stream == stream })
	if i >= 0 && d.q != "keeps cancelled sections" {
		d.waiting = slices.Delete(d.waiting, i, i+1)
	}
	if (i >= 0 || d.q != "cancels only blocked streams") && (d.MaxCapacity > 0 || d.q != "strict") {
		d.feedback = d.q.appendInteger(d.feedback, 0x40, 6+int(one(d.q == "cancels with a 7-bit prefix")), uint64(stream))
	}
}
