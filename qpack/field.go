package qpack

// A Field is one line of a header or trailer section. Name and Value may hold
// any bytes.
type Field struct {
	Name, Value string
	// NeverIndexed is the N bit: every hop must send the field as a literal
	// (RFC 9204, 7.1.3).
	NeverIndexed bool
}

// EntryOverhead is what a table entry costs beyond its name and value, in bytes.
const EntryOverhead = 32

// Size is the room that f takes in a dynamic table (RFC 9204, 3.2.1).
func (f Field) Size() uint64 { return entrySize(f.Name, f.Value) }

// entrySize is Size for the codec's inner loops, where copying a Field is slow.
func entrySize(name, value string) uint64 {
	return uint64(len(name)) + uint64(len(value)) + EntryOverhead
}

// StreamID is the QUIC stream that carries a field section.
type StreamID uint64

// A Channel is one of the three places where QPACK bytes travel. Each has its
// own set of instructions.
type Channel uint8

// The channels.
const (
	FieldSection  Channel = iota // on a request or push stream, encoder to decoder
	EncoderStream                // encoder to decoder
	DecoderStream                // decoder to encoder
)

// String returns "section", "encoder" or "decoder".
func (c Channel) String() string { return [...]string{"section", "encoder", "decoder"}[c] }

// Settings are what a decoder advertises, and its peer's encoder obeys.
type Settings struct {
	MaxCapacity uint64 // SETTINGS_QPACK_MAX_TABLE_CAPACITY, in bytes
	MaxBlocked  uint64 // SETTINGS_QPACK_BLOCKED_STREAMS
}

// MaxEntries is the most entries that a table could hold. It comes from the
// advertised maximum, never from the current capacity (RFC 9204, 4.5.1.1).
func (s Settings) MaxEntries() uint64 { return s.MaxCapacity / EntryOverhead }
