package qpack

// An Observer is told of each instruction once it has taken effect. The Event
// and its slices are valid only during the call.
type Observer func(*Event)

// An Event is one instruction as the codec read it, or a stream that blocks or
// unblocks.
type Event struct {
	Kind    Kind
	Channel Channel
	// Incomplete is set when the stream ends inside this instruction.
	Incomplete bool
	// Stream is the section's stream, or the one that a decoder instruction names.
	Stream StreamID

	Offset uint64 // of Bytes in their section or stream
	Bytes  []byte
	Parts  []Part

	Field     Field     // the line decoded, or the entry inserted
	Reference Reference // the entry that supplied the name, or the whole field
	Value     uint64    // a capacity or an increment
	Prefix    Prefix    // of the section that the event belongs to

	// Err is the fault in this instruction. The other fields then hold as much
	// as was read.
	Err *Error
}

// A Part is a run of bits with one meaning.
type Part struct {
	// Start and End count bits from the top of the instruction's first byte.
	Start, End uint32
	Role       Role
	Value      uint64 // of a flag or an integer; the length of a string
}

// A Role is what a Part means.
type Role uint8

// The roles. Those from RoleIndex to RoleValueLength are prefixed integers.
const (
	RolePattern Role = iota
	RoleStaticBit
	RoleNeverIndexedBit
	RoleHuffmanBit
	RoleSignBit
	RoleIndex
	RoleCapacity
	RoleStreamID
	RoleIncrement
	RoleEncodedCount
	RoleDeltaBase
	RoleNameLength
	RoleValueLength
	RoleName
	RoleValue
)

// IsInteger reports whether r is a prefixed integer.
func (r Role) IsInteger() bool { return RoleIndex <= r && r <= RoleValueLength }

// IsString reports whether r is the bytes of a name or a value.
func (r Role) IsString() bool { return r == RoleName || r == RoleValue }
