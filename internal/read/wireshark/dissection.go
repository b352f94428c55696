package wireshark

import (
	"bytes"
	"cmp"
	"fmt"
	"slices"

	"github.com/qpacklab/qpacklab/internal/h3"
	"github.com/qpacklab/qpacklab/internal/read/origin"
	"github.com/qpacklab/qpacklab/internal/read/paste"
	"github.com/qpacklab/qpacklab/internal/read/rule"
)

// A dissection turns Wireshark's fields into pieces. Packet details, JSON and PDML all hold the same fields.
type dissection struct {
	pieces, otherPayloads []paste.Piece
	// These are of the current packet.
	sourcePort, destinationPort, connection string
}

// A frame is the fields of one QUIC or HTTP/3 frame, as far as they are known.
type frame struct {
	kind, stream, offset, length *uint64
	// data is the stream data of a QUIC frame, and payload that of an HTTP/3 frame.
	data, payload *paste.Piece
}

// set records a field by its name in display filters. The value starts at an offset of the text.
func (d *dissection) set(f *frame, name string, at int, value string) {
	switch name {
	case "frame.number":
		d.sourcePort, d.destinationPort, d.connection = "", "", ""
	case "udp.srcport":
		d.sourcePort = value
	case "udp.dstport":
		d.destinationPort = value
	case "quic.connection.number":
		d.connection = value
	case "quic.stream.stream_id", "http3.frame_streamid":
		f.stream = number(value)
	case "quic.stream.offset":
		f.offset = number(value)
	case "quic.stream.length", "http3.frame_length":
		f.length = number(value)
	case "http3.frame_type":
		f.kind = number(value)
	case "quic.stream_data":
		f.data = new(hexPiece(at, value))
	case "http3.frame_payload":
		f.payload = new(hexPiece(at, value))
	case "http3.qpack.encoder":
		d.addInstructions(hexPiece(at, value))
	}
}

// addInstructions adds the encoder instructions of one packet, which Wireshark 4.2 and later show as a field.
func (d *dissection) addInstructions(p paste.Piece) {
	if p.Fault == nil && len(p.Data) > 0 && !d.repeatsStreamData(p.Data) {
		p.Label = d.label()
		p.Label.Role, p.Label.Wire, p.Label.Unordered = paste.Encoder, true, true
		d.pieces = append(d.pieces, p)
	}
}

// label returns the direction and the connection of the current packet.
func (d *dissection) label() paste.Label {
	l := route(d.sourcePort, d.destinationPort)
	l.Connection = cmp.Or(d.connection, l.Connection)
	return l
}

// end adds the piece that a frame holds, if any, and clears the frame.
func (d *dissection) end(f *frame) {
	defer func() { *f = frame{} }()
	p := f.data
	if p == nil {
		p = f.payload
	}
	if p == nil {
		return
	}
	p.Label = d.label()
	p.Label.Stream = f.stream
	if f.length != nil && p.Fault == nil && uint64(len(p.Data)) > *f.length {
		p.Fault = &paste.Fault{Offset: p.Start, Cause: fmt.Sprintf("these are %d bytes, but the length above them is %d", len(p.Data), *f.length)}
	}
	p.Cut = p.Cut || p.Fault != nil || f.length != nil && uint64(len(p.Data)) < *f.length
	switch {
	case f.data != nil:
		// A frame without an Offset field is at offset 0.
		if p.Label.Wire, p.Label.Offset = true, f.offset; f.stream != nil && f.offset == nil {
			p.Label.Offset = new(uint64)
		}
		p.Label.Unordered = f.stream == nil
	case d.repeatsStreamData(p.Data):
		return
	case f.kind == nil:
		p.Label.Unordered = true
	case h3.FrameType(*f.kind) == h3.Headers:
		p.Label.Role = paste.Payload
	case h3.FrameType(*f.kind) == h3.PushPromise:
		_, size := h3.Varint(p.Data)
		p.Bytes, p.Label.Role = p.Slice(size, len(p.Data)), paste.Payload
	case h3.FrameType(*f.kind) == h3.Settings && !p.Cut:
		var whole origin.Bytes
		whole.AddAll(h3.AppendVarint([]byte{byte(h3.Settings)}, uint64(len(p.Data))), origin.Span{})
		whole.Append(p.Bytes)
		p.Bytes = whole
	default:
		d.otherPayloads = append(d.otherPayloads, *p)
		return
	}
	d.pieces = append(d.pieces, *p)
}

// repeatsStreamData reports whether a payload starts in recent stream data. Wireshark shows the same bytes as both,
// and the stream data says more about their place.
func (d *dissection) repeatsStreamData(payload []byte) bool {
	const recent = 256 // pieces
	return slices.ContainsFunc(d.pieces[max(0, len(d.pieces)-recent):], func(p paste.Piece) bool {
		return p.Label.Wire && p.Label.Role != paste.Encoder && repeats.Any(overlap{p.Data, payload})
	})
}

// An overlap is the data of a STREAM frame, and a later payload that may be part of it.
type overlap struct{ data, payload []byte }

var repeats = rule.Set[overlap]{{
	Name:   "payload inside stream data",
	Why:    "Wireshark shows an HTTP/3 frame below the stream data that holds it, and 16 equal bytes are no accident.",
	Sample: "STREAM id=4 off=0 len=5\nStream Data: 01030000d1\nType: HEADERS (0x01)\nFrame Payload: 0000d1",
	Want:   "ok; stream 4: 0000d1",
	Applies: func(o overlap) bool {
		const enough = 16 // bytes
		return bytes.Contains(o.data, o.payload[:min(len(o.payload), enough)])
	},
}, {
	Name: "payload that starts as a packet ends",
	Why:  "Wireshark joins a frame that spans packets, and the first of them may have only a few of its bytes.",
	Sample: "STREAM id=4 off=0 len=5\nStream Data: 01050000d1\nSTREAM id=4 off=5 len=2\nStream Data: d7c1\n" +
		"Type: HEADERS (0x01)\nFrame Payload: 0000d1d7c1",
	Want: "ok; stream 4: 0000d1d7c1",
	Applies: func(o overlap) bool {
		frame, size := h3.ReadFrame(o.data)
		isCutSection := size > 0 && frame.Type == h3.Headers && !frame.Whole()
		return isCutSection && frame.Length >= uint64(len(o.payload)) && bytes.HasPrefix(o.payload, frame.Payload)
	},
}}.Register()
