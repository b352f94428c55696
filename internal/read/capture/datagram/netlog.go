package datagram

import (
	"encoding/base64"
	"errors"
	"io"
	"net/netip"
	"strconv"
	"time"

	"github.com/qpacklab/qpacklab/internal/jsonscan"
	"github.com/qpacklab/qpacklab/internal/textfile"
)

// A netLogEvent is what matters of an event, whose members come in any order.
type netLogEvent struct {
	kind, source, time string
	address, bytes     string
}

type socket struct{ local, remote netip.AddrPort }

type netLog struct {
	*Reader
	json *jsonscan.Scanner
	// kinds names event types by number. The numbers change between releases.
	kinds   map[string]string
	sockets map[string]socket
}

// ReadNetLog reads a Chromium NetLog. Its packets are its UDP datagrams, and
// those logged without their bytes count as clipped. If it was cut short, the
// error is [io.ErrUnexpectedEOF].
func (r *Reader) ReadNetLog(source io.Reader) error {
	n := netLog{Reader: r, json: jsonscan.New(source), kinds: map[string]string{}, sockets: map[string]socket{}}
	for key := range n.json.Members() {
		switch key {
		case "constants":
			n.readConstants()
		case "events":
			for range n.json.Elements() {
				if err := n.take(n.readEvent()); err != nil {
					return err
				}
			}
		}
	}
	if fault, ok := errors.AsType[*textfile.Error](n.json.Err()); ok {
		return r.damaged("at %v", fault)
	}
	return n.json.Err()
}

func (n *netLog) readConstants() {
	for key := range n.json.Members() {
		if key == "logEventTypes" {
			for name := range n.json.Members() {
				n.kinds[n.json.Text()] = name
			}
		}
	}
}

func (n *netLog) readEvent() (e netLogEvent) {
	for key := range n.json.Members() {
		switch key {
		case "type":
			e.kind = n.kinds[n.json.Text()]
		case "time":
			e.time = n.json.Text()
		case "source":
			for key := range n.json.Members() {
				if key == "id" {
					e.source = n.json.Text()
				}
			}
		case "params":
			for key := range n.json.Members() {
				switch key {
				case "address":
					e.address = n.json.Text()
				case "bytes":
					e.bytes = n.json.Text()
				}
			}
		}
	}
	if n.json.Err() != nil {
		return netLogEvent{}
	}
	return e
}

func (n *netLog) take(e netLogEvent) error {
	s := n.sockets[e.source]
	address, _ := netip.ParseAddrPort(e.address) // invalid where the event has none
	switch e.kind {
	case "UDP_LOCAL_ADDRESS":
		s.local = address
	case "UDP_CONNECT", "UDP_BYTES_SENT", "UDP_BYTES_RECEIVED":
		if address.IsValid() {
			s.remote = address
		}
	default:
		return nil
	}
	if !s.local.IsValid() { // the socket's number then keeps it apart from the others
		id, _ := strconv.Atoi(e.source)
		s.local = netip.AddrPortFrom(netip.IPv4Unspecified(), uint16(id))
	}
	n.sockets[e.source] = s
	switch e.kind {
	case "UDP_BYTES_SENT":
		return n.datagram(e, s.local, s.remote)
	case "UDP_BYTES_RECEIVED":
		return n.datagram(e, s.remote, s.local)
	}
	return nil
}

func (n *netLog) datagram(e netLogEvent, from, to netip.AddrPort) (err error) {
	if n.buffer, err = base64.StdEncoding.AppendDecode(n.buffer[:0], []byte(e.bytes)); err != nil {
		return n.damaged("the bytes of a datagram are not base64")
	}
	milliseconds, _ := strconv.ParseInt(e.time, 10, 64)
	at := n.stamp(time.Duration(milliseconds) * time.Millisecond)
	if n.Datagrams++; len(n.buffer) == 0 {
		n.Clipped++
		return nil
	}
	return n.Datagram(Datagram{Stamp: at, From: from, To: to, Payload: n.buffer})
}
