package h3

// A FrameType is the first integer of a frame.
type FrameType uint64

// The frame types of RFC 9114, 7.2.
const (
	Data        FrameType = 0x00
	Headers     FrameType = 0x01
	CancelPush  FrameType = 0x03
	Settings    FrameType = 0x04
	PushPromise FrameType = 0x05
	Goaway      FrameType = 0x07
	MaxPushID   FrameType = 0x0d
)

var frameNames = map[FrameType]string{
	Data: "DATA", Headers: "HEADERS", CancelPush: "CANCEL_PUSH", Settings: "SETTINGS",
	PushPromise: "PUSH_PROMISE", Goaway: "GOAWAY", MaxPushID: "MAX_PUSH_ID",
	0x0c: "ORIGIN", 0xf0700: "PRIORITY_UPDATE", 0xf0701: "PRIORITY_UPDATE", // RFC 9412 and RFC 9218
}

func (t FrameType) String() string { return name(uint64(t), frameNames[t]) }

// Known reports whether t has a name, or is reserved to be ignored.
func (t FrameType) Known() bool { return frameNames[t] != "" || reserved(uint64(t)) }

// Core reports whether RFC 9114 defines t, or forbids it as one of HTTP/2's. Such a frame is a fault where it is
// not expected, and any other is skipped.
func (t FrameType) Core() bool { return t <= 0x09 || t == MaxPushID }

// A Frame is one HTTP/3 frame, or its start.
type Frame struct {
	Type FrameType
	// Length is what the header announces. Payload is shorter if the frame is cut off.
	Length  uint64
	Payload []byte
}

// ReadFrame reads the frame at the start of b, and returns it with the number of
// bytes that it takes there. That is 0 if b ends inside the type or the length.
func ReadFrame(b []byte) (frame Frame, size int) {
	kind, kindSize := Varint(b)
	length, lengthSize := Varint(b[kindSize:])
	if kindSize == 0 || lengthSize == 0 {
		return Frame{}, 0
	}
	start := kindSize + lengthSize
	size = start + int(min(length, uint64(len(b)-start)))
	return Frame{Type: FrameType(kind), Length: length, Payload: b[start:size:size]}, size
}

// AppendFrame appends a whole frame.
func AppendFrame(b []byte, kind FrameType, payload []byte) []byte {
	return append(AppendVarint(AppendVarint(b, uint64(kind)), uint64(len(payload))), payload...)
}

// Whole reports whether all of the payload is there.
func (f Frame) Whole() bool { return uint64(len(f.Payload)) == f.Length }

// Section returns the encoded field section of a HEADERS or PUSH_PROMISE frame.
// ok is false for other frames, and for a PUSH_PROMISE that lacks its push ID.
func (f Frame) Section() (section []byte, ok bool) {
	switch f.Type {
	case Headers:
		return f.Payload, true
	case PushPromise:
		_, size := Varint(f.Payload)
		return f.Payload[size:], size > 0
	}
	return nil, false
}
