package datagram

import (
	"bytes"
	"encoding/binary"
	"net/netip"
)

// The link types, from tcpdump.org's registry.
const (
	linkNull       = 0 // BSD and Npcap loopback
	linkEthernet   = 1
	linkRawBSD     = 12
	linkRawOpenBSD = 14
	linkRaw        = 101
	linkLoop       = 108
	linkCooked     = 113
	linkIPv4       = 228
	linkIPv6       = 229
	linkCooked2    = 276
	linkPPP        = 9
	linkPPPSerial  = 50
	linkPPPoE      = 51
	linkPKTAP      = 258
	linkPKTAPApple = 149 // a number for private use, with which macOS writes PKTAP
)

// The EtherTypes.
const (
	etherIPv4    = 0x0800
	etherIPv6    = 0x86dd
	etherVLAN    = 0x8100
	etherQinQ    = 0x88a8
	etherOldQinQ = 0x9100
	etherPPPoE   = 0x8864 // the session stage
)

// pppoeHeaderSize is that of RFC 2516, 4.
const pppoeHeaderSize = 6

// The IP protocols and IPv6 extension headers.
const (
	hopByHopHeader    = 0
	protocolUDP       = 17
	routingHeader     = 43
	fragmentHeader    = 44
	destinationHeader = 60
)

var network = binary.BigEndian

// frame hands on the datagram in a link-layer frame, if there is one. Checksums
// are not verified: on the sending host the network card has yet to fill them in.
func (r *Reader) frame(link uint16, at Stamp, frame []byte) error {
	from, to, udp := r.unwrapIP(r.unwrapLink(link, frame))
	if len(udp) < 8 {
		return nil
	}
	r.Datagrams++
	// Segmentation offload writes a length of 0 for a datagram larger than 64 KiB.
	length := int(network.Uint16(udp[4:]))
	if length > len(udp) {
		r.Clipped++
	} else if length >= 8 {
		udp = udp[:length]
	}
	return r.Datagram(Datagram{
		Stamp: at, Payload: udp[8:], Clipped: length > len(udp),
		From: netip.AddrPortFrom(from, network.Uint16(udp)), To: netip.AddrPortFrom(to, network.Uint16(udp[2:])),
	})
}

// unwrapLink returns the IP packet in a frame, or nil.
func (r *Reader) unwrapLink(link uint16, frame []byte) []byte {
	switch link {
	case linkRaw, linkRawBSD, linkRawOpenBSD, linkIPv4, linkIPv6:
		return frame
	case linkNull, linkLoop: // The address family differs by system, so the IP version field is used.
		return frame[min(4, len(frame)):]
	case linkEthernet:
		return unwrapEtherType(frame, 12, 14)
	case linkCooked:
		return unwrapEtherType(frame, 14, 16)
	case linkCooked2:
		return unwrapEtherType(frame, 0, 20)
	case linkPPP, linkPPPSerial:
		return unwrapPPP(bytes.TrimPrefix(frame, []byte{0xff, 0x03}))
	case linkPPPoE:
		return unwrapPPP(frame[min(pppoeHeaderSize, len(frame)):])
	case linkPKTAP, linkPKTAPApple:
		return r.unwrapPKTAP(frame)
	}
	r.UnknownLink = link
	return nil
}

// unwrapPKTAP reads the header that macOS puts before the packets of its interfaces "any" and "pktap". It begins with
// its own length, the kind of record, and the link type of the packet.
func (r *Reader) unwrapPKTAP(frame []byte) []byte {
	const fixedSize, packetRecord = 12, 1
	if len(frame) < fixedSize {
		return nil
	}
	order := binary.LittleEndian
	size, link := order.Uint32(frame), uint16(order.Uint32(frame[8:]))
	fits, nested := size >= fixedSize && size <= uint32(len(frame)), link == linkPKTAP || link == linkPKTAPApple
	if !fits || nested || order.Uint32(frame[4:]) != packetRecord {
		return nil
	}
	return r.unwrapLink(link, frame[size:])
}

// unwrapPPP reads a protocol number, which may be compressed to its last byte (RFC 1661, 6.5).
func unwrapPPP(frame []byte) []byte {
	const ipv4, ipv6 = 0x21, 0x57
	if frame = bytes.TrimPrefix(frame, []byte{0}); len(frame) > 0 && (frame[0] == ipv4 || frame[0] == ipv6) {
		return frame[1:]
	}
	return nil
}

func unwrapEtherType(frame []byte, typeAt, payloadAt int) []byte {
	for ; len(frame) >= payloadAt; typeAt, payloadAt = payloadAt+2, payloadAt+4 {
		switch network.Uint16(frame[typeAt:]) {
		case etherIPv4, etherIPv6:
			return frame[payloadAt:]
		case etherPPPoE:
			return unwrapPPP(frame[min(payloadAt+pppoeHeaderSize, len(frame)):])
		case etherVLAN, etherQinQ, etherOldQinQ:
		default:
			return nil
		}
	}
	return nil
}

// unwrapIP returns the UDP header and payload in an IP packet, or nil.
func (r *Reader) unwrapIP(packet []byte) (from, to netip.Addr, udp []byte) {
	switch {
	case len(packet) >= 20 && packet[0]>>4 == 4 && packet[9] == protocolUDP:
		const moreFragmentsOrOffset = 0x3fff
		if network.Uint16(packet[6:])&moreFragmentsOrOffset != 0 {
			r.Fragments++
			break
		}
		headerSize := min(len(packet), 4*int(packet[0]&0x0f))
		return netip.AddrFrom4([4]byte(packet[12:])), netip.AddrFrom4([4]byte(packet[16:])), packet[headerSize:]
	case len(packet) >= 40 && packet[0]>>4 == 6:
		return netip.AddrFrom16([16]byte(packet[8:])), netip.AddrFrom16([16]byte(packet[24:])), r.skipExtensions(packet[6], packet[40:])
	}
	return from, to, nil
}

func (r *Reader) skipExtensions(next byte, rest []byte) []byte {
	for len(rest) >= 8 {
		switch next {
		case protocolUDP:
			return rest
		case hopByHopHeader, routingHeader, destinationHeader:
			next, rest = rest[0], rest[min(len(rest), 8+8*int(rest[1])):]
		case fragmentHeader:
			if rest[0] == protocolUDP {
				r.Fragments++
			}
			return nil
		default:
			return nil
		}
	}
	return nil
}
