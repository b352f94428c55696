// Package datagram reads the UDP datagrams out of pcap and pcapng files and
// Chromium's NetLogs. It streams: no more than one packet is in memory.
//
// The pcapgo package would add 2 MB to the page's download, and does not give
// out embedded secrets.
package datagram

import (
	"errors"
	"fmt"
	"io"
	"net/netip"
	"time"
)

// A Stamp gives the number and time of a packet in a capture.
type Stamp struct {
	Packet int           // from 1, as Wireshark numbers them
	Time   time.Duration // since the first packet
}

// A Datagram is one UDP payload, or several that the network card's driver merged.
type Datagram struct {
	Stamp
	From, To netip.AddrPort
	Payload  []byte
	Clipped  bool // whether the snapshot length cut it short
}

// A Reader passes the contents of a file to its two callbacks. The bytes that they get are valid only during the call,
// and an error from either ends the reading.
type Reader struct {
	Datagram func(Datagram) error
	// Secrets takes a key log that is embedded in the file.
	Secrets func([]byte) error

	Packets   int // of any protocol
	Datagrams int
	Clipped   int // datagrams that the snapshot length cut
	Fragments int // pieces of UDP datagrams, which QUIC never fragments (RFC 9000, 14)
	// UnknownLink is the number of a link type that could not be read, or 0.
	UnknownLink uint16

	// Start is the time of the first packet, as the file gives it.
	Start time.Duration

	buffer []byte
}

// A DamageError is a place at which a file cannot be read further. Everything before it was read.
type DamageError struct {
	After int // packets
	Cause string
}

func (e *DamageError) Error() string { return fmt.Sprintf("after packet %d, %s", e.After, e.Cause) }

// maxRecord bounds one packet or block, in bytes.
const maxRecord = 64 << 20

func (r *Reader) damaged(format string, args ...any) error {
	return &DamageError{After: r.Packets, Cause: fmt.Sprintf(format, args...)}
}

// stamp counts a packet and returns its Stamp. The time at may be measured from any fixed moment.
func (r *Reader) stamp(at time.Duration) Stamp {
	if r.Packets++; r.Packets == 1 {
		r.Start = at
	}
	return Stamp{Packet: r.Packets, Time: max(0, at-r.Start)}
}

// read returns the next size bytes, which must be there. They last until the
// next call. The buffer grows with what arrives, not with what a header claims.
func (r *Reader) read(source io.Reader, size uint32) ([]byte, error) {
	const step = 1 << 16
	for have := 0; have < int(size); have += step {
		end := min(have+step, int(size))
		if len(r.buffer) < end {
			r.buffer = append(r.buffer, make([]byte, end-len(r.buffer))...)
		}
		if _, err := io.ReadFull(source, r.buffer[have:end]); errors.Is(err, io.EOF) {
			return nil, io.ErrUnexpectedEOF
		} else if err != nil {
			return nil, err
		}
	}
	return r.buffer[:size], nil
}
