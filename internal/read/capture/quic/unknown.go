package quic

import (
	"net/netip"
	"slices"

	"github.com/qpacklab/qpacklab/internal/read/capture/datagram"
	"github.com/qpacklab/qpacklab/internal/read/quicwire"
)

// skipUnknown returns the size of a long-header packet that cannot be parsed, so that the packets after it in the
// datagram still count. Of an unknown version only the connection IDs are certain (RFC 8999, 5.1). A SCONE packet ends
// with them, and any other ends where a packet of the connection is found.
func (t *Tracker) skipUnknown(d datagram.Datagram) (size int) {
	b, number := d.Payload, versionNumber(d.Payload)
	route := path{d.From, d.To}
	switch v := versions[number]; {
	case v != nil:
		if v.types[b[0]>>4&0x03] == initial && d.Clipped && len(t.cutInitials) < MaxConnections {
			t.cutInitials[route.ends()] = true
		}
		return len(b)
	case isOldVersion(number):
		t.noteFlow(route, number)
		return len(b)
	}
	in := quicwire.Cursor{Rest: b[5:]}
	_, _ = in.Vector(1), in.Vector(1)
	header := len(b) - len(in.Rest)
	t.spentOnUnknown = max(0, t.spentOnUnknown-4*len(b))
	for size = header; size+minPacketSize <= len(b); size++ {
		if _, parses := parseLong(b[size:]); parses || t.opensShort(route, b[size:], size == header) {
			return size
		}
		if len(t.byPath[route]) == 0 {
			break // This is probably no QUIC at all.
		}
	}
	if sconeVersion := uint32(0x6f7dc0fd); number&^(1<<31) == sconeVersion {
		return header
	}
	return len(b)
}

// isVersionNegotiation reports whether a datagram is that packet, which has no tag and so may be shorter than any other
// (RFC 8999, 6).
func isVersionNegotiation(b []byte) bool {
	const smallest = 11
	return len(b) >= smallest && isLong(b[0]) && versionNumber(b) == 0
}

// opensShort reports whether b is a short-header packet of a sender on a path, without reading it.
func (t *Tracker) opensShort(route path, b []byte, likely bool) bool {
	if isLong(b[0]) || !likely && t.spentOnUnknown > searchBudget {
		return false
	}
	return slices.ContainsFunc(t.byPath[route], func(s sender) bool {
		e := s.end()
		if e.idSize > 0 && t.byID[string(b[1:1+e.idSize])] != s {
			return false
		}
		return slices.ContainsFunc(e.keys[oneRTT], func(k *keys) bool {
			t.spentOnUnknown += len(b)
			_, _, opens := t.opener.open(k, b, 1+max(0, e.idSize), e.expected[oneRTT])
			return opens
		})
	})
}

// A Flow is traffic between two addresses that looks like QUIC, and in which no connection could be followed.
type Flow struct {
	From, To netip.AddrPort
	// OldVersion is the version from before the standard that it has. If it is 0, the handshake is missing.
	OldVersion uint32
}

const maxFlows = 1000

func (t *Tracker) noteFlow(route path, oldVersion uint32) {
	if !t.noted[route.ends()] && len(t.flows) < maxFlows {
		t.noted[route.ends()] = true
		t.flows = append(t.flows, Flow{route.from, route.to, oldVersion})
	}
}

// Flows returns the traffic that belongs to none of the Connections.
func (t *Tracker) Flows() []Flow {
	return slices.DeleteFunc(slices.Clone(t.flows), func(f Flow) bool { return len(t.byPath[path{f.From, f.To}]) > 0 })
}

// CutInitial reports whether the snapshot length cut an Initial packet between two addresses.
func (t *Tracker) CutInitial(a, b netip.AddrPort) bool { return t.cutInitials[path{a, b}.ends()] }
