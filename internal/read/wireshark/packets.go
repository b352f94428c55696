package wireshark

import (
	"encoding/binary"
	"slices"
	"strconv"
	"strings"

	"github.com/qpacklab/qpacklab/internal/preempt"
	"github.com/qpacklab/qpacklab/internal/read/paste"
	"github.com/qpacklab/qpacklab/internal/read/quicwire"
	"github.com/qpacklab/qpacklab/internal/read/rule"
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
		isIP := (ip[0] == 0x45 || ip[0]>>4 == 6) && showsIP.Any(layout{packet[:link], length == len(ip)})
		if isIP && header+4 <= len(ip) && (protocol == udp || protocol == tcp) {
			port := func(at int) string { return strconv.Itoa(int(binary.BigEndian.Uint16(ip[header+at:]))) }
			return route(port(0), port(2)), true
		}
	}
	return paste.Label{}, false
}

// A layout is a guess at where an IP header begins, since a dump does not give its link type.
type layout struct {
	linkHeader []byte
	lengthFits bool // whether the length in the IP header is that of the bytes
}

var showsIP = rule.Set[layout]{{
	Name:    "length of an IP packet",
	Why:     "Other bytes hardly ever have an IP version and then their own exact length.",
	Sample:  "45000024 00004000 40110000 7f000001 7f000001 ce2c01bb 00100000 41a1b2c3 d4e5f607",
	Want:    "refused: packet",
	Applies: func(l layout) bool { return l.lengthFits },
}, {
	Name:   "Ethernet type of an IP packet",
	Why:    "The type in an Ethernet header shows IP even if the dump was cut.",
	Sample: "000000000000 000000000000 0800 45000514 00004000 40110000 7f000001 7f000001 ce2c01bb 05000000 41a1b2c3",
	Want:   "refused: packet",
	Applies: func(l layout) bool {
		const size, ipv4, ipv6 = 14, "\x08\x00", "\x86\xdd"
		return len(l.linkHeader) == size && slices.Contains([]string{ipv4, ipv6}, string(l.linkHeader[size-2:]))
	},
}}.Register()

// StreamFrames takes a piece for the payload of a QUIC packet, and returns the data of its STREAM frames.
// whole reports whether the frames fill the piece exactly.
func StreamFrames(payload paste.Piece) (streams []paste.Piece, whole bool) {
	whole = true
	for f := range quicwire.Frames(payload.Data) {
		if whole = !f.Broken; !f.IsStream() || len(f.Data) == 0 {
			continue
		}
		p := paste.Piece{Notation: payload.Notation, Form: payload.Form, Marking: paste.Delimited, Label: payload.Label}
		p.Label.Wire, p.Label.Stream, p.Label.Offset, p.Label.Lengths = true, &f.Stream, &f.Offset, nil
		p.Bytes, p.Cut = payload.Slice(f.DataAt, f.DataAt+len(f.Data)), f.Broken || f.FillsPacket() && payload.Cut
		p.Start = p.Place(0).Start
		streams = append(streams, p)
	}
	return streams, whole
}
