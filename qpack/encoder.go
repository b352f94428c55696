package qpack

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strings"
)

// DefaultCapacity is the largest table capacity, in bytes, that an Encoder sets unless told otherwise.
const DefaultCapacity = 64 << 10

// maxUnacknowledged bounds an Encoder's memory when the decoder is silent: past
// this many sections, new ones do not use the dynamic table.
const maxUnacknowledged = 4096

// EncoderConfig configures an Encoder. The zero value has no dynamic table.
type EncoderConfig struct {
	Dialect Dialect
	// Settings are the peer's: those received, or remembered for 0-RTT, or zero
	// until [Encoder.ApplySettings].
	Settings Settings
	Strategy Strategy
	// Capacity is the table capacity that the Encoder sets before its first insert, or
	// the peer's maximum if that is lower. Zero means [DefaultCapacity].
	Capacity uint64
	Huffman  HuffmanMode
	// CookieCrumbs sends each pair of a cookie as its own line (RFC 9114, 4.2.1).
	CookieCrumbs bool
	// NeverIndex marks more fields as never-indexed, in sections and for [Encoder.Insert]. With
	// CookieCrumbs it is asked about a whole cookie and, if that passes, about each crumb. It may be nil.
	NeverIndex func(Field) bool
	// Explain, if not nil, is told why each instruction was written, in the order
	// of each channel's bytes. A section's prefix counts as one.
	Explain func(channel Channel, reason string)
}

// An Encoder turns fields into field sections, writes the encoder stream and
// reads the decoder stream.
type Encoder struct {
	config  EncoderConfig
	table   encoderTable
	ledger  *Ledger
	section sectionPlan
	planner *planner // the default strategy's state; nil until its first section
	output  []byte
	credit  uint64 // bytes that may still be written to the encoder stream
	// capacityChosen is set once the Encoder has written Set Dynamic Table Capacity.
	capacityChosen bool
	forced         bool // set while Force runs
}

// NewEncoder returns an Encoder, or an error if the configuration is not allowed.
func NewEncoder(config EncoderConfig) (*Encoder, error) {
	if err := config.Dialect.Check(config.Settings); err != nil {
		return nil, err
	}
	if config.Strategy >= strategyCount {
		return nil, fmt.Errorf("unknown strategy %d", uint8(config.Strategy))
	}
	e := &Encoder{config: config, table: newEncoderTable(), ledger: NewLedger(config.Dialect, nil), credit: math.MaxUint64}
	e.table.Capacity = config.Dialect.startingCapacity(config.Settings)
	e.ledger.release = func(s sentSection) { e.table.unpin(s.oldest) }
	return e, nil
}

// ApplySettings takes the peer's SETTINGS when they arrive after NewEncoder. A
// server that changes a remembered maximum in a way that the dialect forbids
// causes an [*Error].
func (e *Encoder) ApplySettings(s Settings) error {
	if err := e.config.Dialect.Check(s); err != nil {
		return err
	}
	if err := e.config.Dialect.checkRemembered(e.config.Settings.MaxCapacity, s.MaxCapacity); err != nil {
		return err
	}
	e.config.Settings = s
	return nil
}

// Table returns the dynamic table's size, capacity and range of entries.
func (e *Encoder) Table() TableState { return e.table.TableState }

// KnownReceivedCount returns how many inserts the decoder has acknowledged.
func (e *Encoder) KnownReceivedCount() Count { return e.ledger.known }

// StreamsAtRisk returns how many streams could block.
func (e *Encoder) StreamsAtRisk() int { return e.ledger.StreamsAtRisk() }

// SetCredit says how many more bytes flow control allows on the encoder stream.
// The Encoder writes no instruction that does not fit (RFC 9204, 2.1.3). There
// is no limit until the first call.
func (e *Encoder) SetCredit(bytes uint64) { e.credit = bytes }

// ReadDecoderStream takes the next bytes of the peer's decoder stream.
func (e *Encoder) ReadDecoderStream(p []byte) error { return e.ledger.ReadDecoderStream(p) }

// AppendEncoderStream appends what the Encoder has to send on the encoder
// stream since the last call.
func (e *Encoder) AppendEncoderStream(dst []byte) []byte {
	dst = append(dst, e.output...)
	e.output = e.output[:0]
	return dst
}

// AppendSection appends the field section for fields, to be sent on stream. It
// may add to the encoder stream, and keep the fields' strings in its table.
func (e *Encoder) AppendSection(dst []byte, stream StreamID, fields []Field) []byte {
	s := e.beginSection(stream)
	s.lines = slices.Grow(s.lines, len(fields))
	for i := range fields {
		f := &fields[i]
		never := f.NeverIndexed || e.marks(f.Name, f.Value)
		if !e.splits(f) {
			s.add(f.Name, f.Value, never)
			continue
		}
		for crumb := range strings.SplitSeq(f.Value, "; ") {
			s.add(f.Name, crumb, never || e.marks(f.Name, crumb))
		}
	}
	e.plan(s)
	return e.appendPlanned(dst, s)
}

// WithdrawSection releases the entries that the newest unacknowledged section of a stream
// refers to. Call it for a section that refers to the dynamic table (its first byte is not 0)
// when none of its bytes will be sent, since the decoder can never acknowledge it.
func (e *Encoder) WithdrawSection(stream StreamID) { e.ledger.withdraw(stream) }

// marks reports whether the configuration makes a field never-indexed.
func (e *Encoder) marks(name, value string) bool {
	return e.config.NeverIndex != nil && e.config.NeverIndex(Field{Name: name, Value: value})
}

// splits reports whether f is a cookie that is sent as one line for each pair.
func (e *Encoder) splits(f *Field) bool { return e.config.CookieCrumbs && f.Name == "cookie" }

// capacity is the table's capacity by the time of the next insert.
func (e *Encoder) capacity() uint64 {
	if e.capacityChosen {
		return e.table.Capacity
	}
	return min(cmp.Or(e.config.Capacity, DefaultCapacity), e.config.Settings.MaxCapacity)
}

// explaining reports whether reasons are wanted. If not, callers skip the cost of formatting them.
func (e *Encoder) explaining() bool { return e.config.Explain != nil }

func (e *Encoder) explain(c Channel, reason string) {
	if e.explaining() {
		e.config.Explain(c, reason)
	}
}

// entryName names entry a as the dialect numbers it.
func (e *Encoder) entryName(a Absolute) string {
	return fmt.Sprintf("entry %d", e.config.Dialect.Number(a))
}
