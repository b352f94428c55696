package qpack

import (
	"cmp"
	"fmt"
	"slices"
)

// IncrementMode says when a Decoder reports inserts that no acknowledgment has
// covered (RFC 9204, 2.2.2.3).
type IncrementMode uint8

// The increment modes.
const (
	IncrementCoalesced IncrementMode = iota // once, in AppendDecoderStream
	IncrementImmediate                      // after each insert
	IncrementWithheld                       // never
)

// DecoderConfig configures a Decoder. The zero value has no dynamic table.
type DecoderConfig struct {
	Dialect  Dialect
	Settings Settings // what this endpoint advertises
	// Remembered is for a server that accepted 0-RTT: the settings that its client remembered.
	Remembered *Settings
	Increments IncrementMode
	Limits     Limits
	Observer   Observer
	// MissedInserts is for a tool that reads sections from the middle of a
	// connection: their Required Insert Counts are decoded as if at least this many
	// inserts had arrived.
	MissedInserts Count
}

// A Decoder turns a peer's encoder stream and field sections into fields, and
// writes the decoder stream.
type Decoder struct {
	config        DecoderConfig
	table         dynamicTable[struct{}]
	encoderStream instructionStream
	lines         reader
	partial       map[StreamID][]byte // sections whose end has not arrived
	blocked       blockedStreams
	waitingBytes  uint64 // in partial and blocked
	output        []byte
	reported      Count  // what the encoder's Known Received Count will be once it has read the output
	err           *Error // the fault that ended the connection
}

// A Section is a field section that had been blocked.
type Section struct {
	Stream StreamID
	Fields []Field
	Err    error // an *Error that ends only this stream
}

// NewDecoder returns a Decoder, or an error if the settings are not allowed.
func NewDecoder(config DecoderConfig) (*Decoder, error) {
	if err := config.Dialect.Check(config.Settings); err != nil {
		return nil, err
	}
	first := cmp.Or(config.Remembered, &config.Settings)
	if err := config.Dialect.checkRemembered(first.MaxCapacity, config.Settings.MaxCapacity); err != nil {
		return nil, err
	}
	config.Limits = config.Limits.withDefaults()
	d := &Decoder{config: config, partial: make(map[StreamID][]byte)}
	d.table.Capacity = config.Dialect.startingCapacity(*first)
	d.encoderStream.reader = d.newReader(EncoderStream, config.Observer)
	d.lines = d.newReader(FieldSection, config.Observer)
	return d, nil
}

func (d *Decoder) newReader(c Channel, observer Observer) reader {
	return reader{dialect: d.config.Dialect, channel: c, maxString: d.config.Limits.String, observer: observer}
}

// Table returns the dynamic table's size, capacity and range of entries.
func (d *Decoder) Table() TableState { return d.table.TableState }

// BlockedStreams returns how many streams wait for inserts.
func (d *Decoder) BlockedStreams() int { return len(d.blocked.byStream) }

// ReadSection takes the next bytes of a field section; last says that they end
// it. It appends the section's fields to dst.
//
// The error is [ErrIncomplete] until the last bytes. It is [ErrBlocked] if the
// section has to wait, and [Decoder.ReadEncoderStream] returns it later.
func (d *Decoder) ReadSection(dst []Field, stream StreamID, p []byte, last bool) ([]Field, error) {
	if d.err != nil {
		return dst, d.err
	}
	r := &d.lines
	r.event.Stream = stream
	if !last || len(d.partial) > 0 {
		before := d.partial[stream]
		if !last {
			r.reset(nil, uint64(len(before)))
			r.begin(NoKind, 0)
			if !d.reserve(r, uint64(len(p))) {
				return dst, d.sectionFault(r)
			}
			d.partial[stream] = append(before, p...)
			return dst, ErrIncomplete
		}
		if before != nil {
			d.waitingBytes -= uint64(len(before))
			p = append(before, p...)
		}
		delete(d.partial, stream)
	}
	r.reset(p, 0)
	prefix := r.prefix(max(d.table.InsertCount, d.config.MissedInserts), d.config.Settings)
	if !r.ok() {
		return dst, d.sectionFault(r)
	}
	r.emit()
	if prefix.RequiredInsertCount > d.table.InsertCount || d.blocked.has(stream) {
		return dst, d.block(r, prefix)
	}
	return d.finishSection(dst, r, prefix)
}

// finishSection decodes the lines after a prefix, and acknowledges them.
func (d *Decoder) finishSection(dst []Field, r *reader, prefix Prefix) ([]Field, error) {
	fields := d.fieldLines(dst, r, prefix, false)
	if !r.ok() {
		return dst, d.sectionFault(r)
	}
	if prefix.RequiredInsertCount > 0 {
		d.output = AppendInteger(d.output, 0x80, 7, uint64(r.event.Stream))
		d.reported = max(d.reported, prefix.RequiredInsertCount)
	}
	return fields, nil
}

// sectionFault reports why r stopped, and ends its stream or the connection.
func (d *Decoder) sectionFault(r *reader) *Error {
	r.failIfTruncated()
	r.emit()
	if r.fault.StreamOnly {
		d.CancelStream(r.fault.Stream)
	} else {
		d.err = r.fault
	}
	return r.fault
}

// reserve counts n more bytes as waiting, if the limit allows.
func (d *Decoder) reserve(r *reader, n uint64) bool {
	if limit := d.config.Limits.Waiting; d.waitingBytes+n > limit {
		r.fail(0, RuleLimit, fmt.Sprintf("the sections that wait are past the waiting limit of %d bytes", limit))
		return false
	}
	d.waitingBytes += n
	return true
}

// block keeps the rest of the section in r until the table has caught up.
func (d *Decoder) block(r *reader, prefix Prefix) error {
	stream := r.event.Stream
	r.begin(Blocked, 0)
	if limit := d.config.Settings.MaxBlocked; !d.blocked.has(stream) && uint64(d.BlockedStreams()) >= limit {
		r.fail(0, RuleBlockedLimit, fmt.Sprintf("the section has to wait (it needs an insert count of %d, and the table's is %d), but the limit on blocked streams is %d",
			prefix.RequiredInsertCount, d.table.InsertCount, limit))
	}
	s := waitingSection{prefix: prefix, offset: uint64(r.pos), lines: r.buf[r.pos:]}
	if !r.ok() || !d.reserve(r, s.size()) {
		return d.sectionFault(r)
	}
	s.lines = slices.Clone(s.lines)
	d.blocked.add(stream, s)
	r.emit()
	return ErrBlocked
}

// unblock decodes every section whose Required Insert Count has now been reached.
func (d *Decoder) unblock(done []Section) []Section {
	for d.err == nil {
		stream, s, ok := d.blocked.next(d.table.InsertCount)
		if !ok {
			break
		}
		d.waitingBytes -= s.size()
		r := &d.lines
		r.reset(s.lines, s.offset)
		r.event.Stream, r.event.Prefix = stream, s.prefix
		r.begin(Unblocked, 0)
		r.emit()
		if fields, err := d.finishSection(nil, r, s.prefix); d.err == nil {
			done = append(done, Section{Stream: stream, Fields: fields, Err: err})
		}
	}
	return done
}

// ReadEncoderStream takes the next bytes of the peer's encoder stream. It
// returns the sections that they unblock, in order, even if it also returns an error.
func (d *Decoder) ReadEncoderStream(p []byte) ([]Section, error) {
	if d.err != nil {
		return nil, d.err
	}
	var done []Section
	fault := d.encoderStream.read(p, func(r *reader) bool {
		if !d.encoderInstruction(r) {
			return false
		}
		if d.config.Increments == IncrementImmediate {
			d.reportInserts()
		}
		// Sections are decoded at once, since the next instruction might evict what a section needs.
		done = d.unblock(done)
		return d.err == nil
	})
	d.err = cmp.Or(d.err, fault)
	return done, d.err.orNil()
}

// CancelStream forgets a stream that was reset or abandoned, and tells the
// encoder (RFC 9204, 2.2.2.2).
func (d *Decoder) CancelStream(stream StreamID) {
	d.waitingBytes -= uint64(len(d.partial[stream]))
	delete(d.partial, stream)
	for _, s := range d.blocked.remove(stream) {
		d.waitingBytes -= s.size()
	}
	if d.config.Settings.MaxCapacity > 0 {
		d.output = AppendInteger(d.output, 0x40, 6, uint64(stream))
	}
}

// AppendDecoderStream appends what the Decoder has to send on the decoder
// stream since the last call.
func (d *Decoder) AppendDecoderStream(dst []byte) []byte {
	if d.config.Increments == IncrementCoalesced {
		d.reportInserts()
	}
	dst = append(dst, d.output...)
	d.output = d.output[:0]
	return dst
}

func (d *Decoder) reportInserts() {
	if increment := d.table.InsertCount - d.reported; increment > 0 {
		d.output = AppendInteger(d.output, 0, 6, uint64(increment))
		d.reported = d.table.InsertCount
	}
}

// Finish says what would be left undone if the input ended here: the fault that
// ended the connection, else [ErrBlocked], else [ErrIncomplete], else nil.
func (d *Decoder) Finish() error {
	if d.err != nil {
		return d.err
	}
	err := d.encoderStream.finish(d.encoderInstruction)
	switch {
	case d.BlockedStreams() > 0:
		return ErrBlocked
	case len(d.partial) > 0:
		return ErrIncomplete
	}
	return err
}
