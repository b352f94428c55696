package datagram

import (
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
)

// The EtherTypes.
const (
	etherIPv4    = 0x0800
	etherIPv6    = 0x86dd
	etherVLAN    = 0x8100
	etherQinQ    = 0x88a8
	etherOldQinQ = 0x9100
)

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
	if length := int(network.Uint16(udp[4:])); length > len(udp) {
		r.Clipped++
	} else if length >= 8 {
		udp = udp[:length]
	}
	return r.Datagram(Datagram{
		Stamp: at, Payload: udp[8:],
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
	}
	r.UnknownLink = link
	return nil
}

func unwrapEtherType(frame []byte, typeAt, payloadAt int) []byte {
	for ; len(frame) >= payloadAt; typeAt, payloadAt = payloadAt+2, payloadAt+4 {
		switch network.Uint16(frame[typeAt:]) {
		case etherIPv4, etherIPv6:
			return frame[payloadAt:]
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
