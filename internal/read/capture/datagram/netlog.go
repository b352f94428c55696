package datagram

import (
	"encoding/base64"
	"errors"
	"io"
	"net/netip"
	"strconv"
	"time"

	"github.com/qpacklab/qpacklab/internal/read/jsonstream"
	"github.com/qpacklab/qpacklab/internal/textfile"
)

// A netLogEvent holds the members of an event that describe UDP traffic.
type netLogEvent struct {
	Type, Time jsonstream.Text
	Source     struct{ ID jsonstream.Text }
	Params     struct{ Address, Bytes string }
}

type socket struct{ local, remote netip.AddrPort }

type netLog struct {
	*Reader
	// kinds names event types by number. The numbers change between releases.
	kinds   map[jsonstream.Text]string
	sockets map[jsonstream.Text]socket
	// early are the events that came before the names of their types, and earlySize is their size in bytes.
	early     []netLogEvent
	earlySize int
}

// maxEarlySize bounds the memory for events that come before the constants, in bytes.
const maxEarlySize = 256 << 20

// ReadNetLog reads a Chromium NetLog. Its packets are its UDP datagrams, and
// those logged without their bytes count as clipped. If it was cut short, the
// error is [io.ErrUnexpectedEOF].
func (r *Reader) ReadNetLog(source io.Reader) error {
	n := netLog{Reader: r, kinds: map[jsonstream.Text]string{}, sockets: map[jsonstream.Text]socket{}}
	decoder := jsonstream.NewDecoder(source)
	for key := range decoder.Members() {
		switch key {
		case "constants":
			var constants struct{ LogEventTypes map[string]jsonstream.Text }
			decoder.Decode(&constants)
			for name, number := range constants.LogEventTypes {
				n.kinds[number] = name
			}
			if err := n.addEarlyEvents(); err != nil {
				return err
			}
		case "events":
			for range decoder.Elements() {
				var event netLogEvent
				decoder.Decode(&event)
				if err := n.addEvent(event); err != nil {
					return err
				}
			}
		}
	}
	if fault, ok := errors.AsType[*textfile.Error](decoder.Err()); ok {
		return r.damaged("at %v", fault)
	}
	if len(n.early) > 0 {
		return r.damaged("it lacks the constants that name the types of its events")
	}
	return decoder.Err()
}

func (n *netLog) addEarlyEvents() error {
	early := n.early
	n.early = nil
	for _, e := range early {
		if err := n.addEvent(e); err != nil {
			return err
		}
	}
	return nil
}

func (n *netLog) addEvent(e netLogEvent) error {
	if len(n.kinds) == 0 {
		const overhead = 128 // bytes of an event in memory, roughly
		if n.earlySize += overhead + len(e.Params.Address) + len(e.Params.Bytes); n.earlySize > maxEarlySize {
			return n.damaged("its events come before its constants, and are past the limit of 256 MiB for that")
		}
		n.early = append(n.early, e)
		return nil
	}
	kind, s := n.kinds[e.Type], n.sockets[e.Source.ID]
	address, _ := netip.ParseAddrPort(e.Params.Address) // It is invalid if the event has none.
	switch kind {
	case "UDP_LOCAL_ADDRESS":
		s.local = address
	case "UDP_CONNECT", "UDP_BYTES_SENT", "UDP_BYTES_RECEIVED":
		if address.IsValid() {
			s.remote = address
		}
	default:
		return nil
	}
	if !s.local.IsValid() { // A port made from the socket's ID keeps it apart from the others.
		id, _ := strconv.Atoi(string(e.Source.ID))
		s.local = netip.AddrPortFrom(netip.IPv4Unspecified(), uint16(id))
	}
	n.sockets[e.Source.ID] = s
	switch kind {
	case "UDP_BYTES_SENT":
		return n.datagram(e, s.local, s.remote)
	case "UDP_BYTES_RECEIVED":
		return n.datagram(e, s.remote, s.local)
	}
	return nil
}

func (n *netLog) datagram(e netLogEvent, from, to netip.AddrPort) (err error) {
	if n.buffer, err = base64.StdEncoding.AppendDecode(n.buffer[:0], []byte(e.Params.Bytes)); err != nil {
		return n.damaged("the bytes of a datagram are not base64")
	}
	milliseconds, _ := strconv.ParseInt(string(e.Time), 10, 64)
	at := n.stamp(time.Duration(milliseconds) * time.Millisecond)
	if n.Datagrams++; len(n.buffer) == 0 {
		n.Clipped++
		return nil
	}
	return n.Datagram(Datagram{Stamp: at, From: from, To: to, Payload: n.buffer})
}
