package wireshark

import (
	"encoding/binary"
	"strconv"
	"strings"

	"github.com/qpacklab/qpacklab/internal/h3"
	"github.com/qpacklab/qpacklab/internal/preempt"
	"github.com/qpacklab/qpacklab/internal/read/paste"
	"github.com/qpacklab/qpacklab/internal/textfile"
)

// readDecrypted reads tshark -x: for each packet a dump of its bytes, and one of each QUIC payload that was decrypted.
func readDecrypted(text string) (Output, bool) {
	if !strings.Contains(text, "Decrypted QUIC (") {
		return Output{}, false
	}
	out := Output{Form: "the decrypted blocks of tshark -x", Advice: openCapture}
	var label paste.Label
	heading, start := "", 0
	flush := func(end int) {
		isPacket := strings.HasPrefix(heading, "Frame (") || strings.HasPrefix(heading, "Packet (")
		if !isPacket && !strings.HasPrefix(heading, "Decrypted QUIC (") {
			return
		}
		pieces := within(start, text[start:end], paste.Dump)
		if len(pieces) == 0 {
			return
		}
		if isPacket {
			label, _ = PacketLabel(pieces[0].Data)
			return
		}
		block := pieces[0]
		stated := numberAfter(heading, "(")
		block.Label, block.Cut = label, block.Cut || stated != nil && *stated > uint64(len(block.Data))
		streams, _ := StreamFrames(block)
		if out.Pieces = append(out.Pieces, streams...); block.Fault != nil {
			out.Pieces = append(out.Pieces, paste.Piece{Start: block.Fault.Offset, Marking: paste.Delimited, Fault: block.Fault})
		}
	}
	for at, line := range textfile.Lines(text) {
		preempt.Point()
		if line = strings.TrimSpace(line); strings.HasSuffix(line, " bytes):") || strings.HasSuffix(line, " byte):") || line == "" && at > start+1 {
			flush(at)
			heading, start = line, at+len(line)
		}
	}
	flush(len(text))
	return out, true
}

// PacketLabel reports whether bytes are a whole IP packet, after any usual link header. The label has its ports.
func PacketLabel(packet []byte) (paste.Label, bool) {
	// The link headers are Ethernet, Linux's two cooked ones, BSD's loopback, none, and Ethernet with a VLAN tag.
	for _, link := range []int{14, 16, 20, 4, 0, 18} {
		if len(packet) < link+28 {
			continue
		}
		ip := packet[link:]
		header, length, protocol := int(ip[0]&0x0f)*4, int(binary.BigEndian.Uint16(ip[2:])), ip[9]
		if ip[0]>>4 == 6 {
			header, length, protocol = 40, 40+int(binary.BigEndian.Uint16(ip[4:])), ip[6]
		}
		const tcp, udp = 6, 17
		// After Ethernet, the type proves that it is IP even if the dump was cut.
		typed := link == 14 && (string(packet[12:14]) == "\x08\x00" || string(packet[12:14]) == "\x86\xdd")
		if (ip[0] == 0x45 || ip[0]>>4 == 6) && (length == len(ip) || typed) && header+4 <= len(ip) && (protocol == udp || protocol == tcp) {
			port := func(at int) string { return strconv.Itoa(int(binary.BigEndian.Uint16(ip[header+at:]))) }
			return route(port(0), port(2)), true
		}
	}
	return paste.Label{}, false
}

// layouts gives the fields of the QUIC frames that are passed over (RFC 9000, 19): i is an integer, b a count and that
// many bytes, and 8 is eight bytes. The length of a connection ID is a single byte, and so reads as an integer.
var layouts = map[uint64]string{
	0x00: "", 0x01: "", 0x04: "iii", 0x05: "ii", 0x06: "ib", 0x07: "b", 0x10: "i", 0x11: "ii", 0x12: "i", 0x13: "i", 0x14: "i", 0x15: "ii",
	0x16: "i", 0x17: "i", 0x18: "iib88", 0x19: "i", 0x1a: "8", 0x1b: "8", 0x1c: "iib", 0x1d: "ib", 0x1e: "", 0x1f: "", 0x24: "iiii", 0x31: "b", 0xaf: "iiii",
}

// StreamFrames takes a piece for the payload of a QUIC packet, and returns the data of its STREAM frames.
// whole reports whether the frames fill the piece exactly.
func StreamFrames(payload paste.Piece) (streams []paste.Piece, whole bool) {
	const ack, ackECN, stream, hasLength, hasOffset, datagram = 0x02, 0x03, 0x08, 0x02, 0x04, 0x30
	in := &cursor{data: payload.Data}
	for in.at < len(in.data) && !in.overrun {
		switch kind := in.integer(); {
		case kind&^7 == stream:
			p := paste.Piece{Notation: payload.Notation, Form: payload.Form, Marking: paste.Delimited, Label: payload.Label}
			p.Label.Wire, p.Label.Stream, p.Label.Offset, p.Label.Lengths = true, new(in.integer()), new(uint64), nil
			if kind&hasOffset != 0 {
				*p.Label.Offset = in.integer()
			}
			length := uint64(len(in.data) - in.at)
			if kind&hasLength != 0 {
				length = in.integer()
			}
			start := in.at
			in.skip(length)
			if p.Bytes, p.Cut = payload.Slice(start, in.at), in.overrun || kind&hasLength == 0 && payload.Cut; start < in.at {
				p.Start = p.Place(0).Start
				streams = append(streams, p)
			}
		case kind == ack || kind == ackECN:
			in.fields("ii")
			ranges := in.integer()
			for i := uint64(0); i < 1+2*ranges+3*(kind-ack) && !in.overrun; i++ {
				in.integer()
			}
		case kind == datagram:
			in.at = len(in.data)
		default:
			layout, known := layouts[kind]
			if in.fields(layout); !known {
				return streams, false
			}
		}
	}
	return streams, !in.overrun
}

// A cursor reads QUIC's integers, and stops at the end of its data.
type cursor struct {
	data    []byte
	at      int
	overrun bool
}

func (c *cursor) integer() uint64 {
	n, size := h3.Varint(c.data[c.at:])
	if c.at += size; size == 0 {
		c.at, c.overrun = len(c.data), true
	}
	return n
}

func (c *cursor) skip(count uint64) {
	left := uint64(len(c.data) - c.at)
	c.at, c.overrun = c.at+int(min(count, left)), c.overrun || count > left
}

func (c *cursor) fields(layout string) {
	for _, field := range layout {
		switch field {
		case 'i':
			c.integer()
		case 'b':
			c.skip(c.integer())
		default:
			c.skip(8)
		}
	}
}
