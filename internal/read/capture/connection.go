package capture

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/qpacklab/qpacklab/internal/explain"
	"github.com/qpacklab/qpacklab/internal/read/capture/arrange"
	"github.com/qpacklab/qpacklab/internal/read/capture/demux"
	"github.com/qpacklab/qpacklab/internal/read/capture/keylog"
	"github.com/qpacklab/qpacklab/internal/read/capture/quic"
	"github.com/qpacklab/qpacklab/internal/read/connections"
	"github.com/qpacklab/qpacklab/qpack/trace"
)

// maxName bounds a text from the wire where a sentence quotes it, in bytes.
const maxName = 120

var sides = []quic.Side{quic.Client, quic.Server}

// describeConnection returns a connection with its directions, if it has any.
func (im *importer) describeConnection(c *quic.Connection) connections.Connection {
	described := connections.Connection{
		Name:   serverName(c),
		Detail: fmt.Sprintf("%s to %s", c.Addresses[quic.Client], c.Addresses[quic.Server]),
	}
	if c.Version != "" {
		described.Detail += ", " + c.Version + ", " + c.Suite
	}
	if !speaksHTTP3(c) {
		return described
	}
	streams := c.Streams.(*demux.Connection)
	streams.RemoveWebTransport()
	var ends [2]arrange.Endpoint
	for _, side := range sides {
		ends[side] = arrange.Endpoint{Sender: &streams.Senders[side], Account: c.Account(side, streams.Senders[side].Settings != nil)}
		described.Settings[side] = streams.Senders[side].Settings
	}
	for _, side := range sides {
		if d := newDirection(side, ends[side], ends[side.Peer()], side == quic.Client && c.EarlyPossible); d != nil {
			d.Conversation.Closures = closures(c, side)
			described.Directions = append(described.Directions, *d)
		}
	}
	described.Resets, described.Early = streams.Resets, streams.Early()
	described.Notes, described.LacksPackets = im.connectionNotes(c)
	return described
}

// closures returns the CONNECTION_CLOSE frames for the direction that a side encodes, the earlier first.
func closures(c *quic.Connection, encoder quic.Side) (all []trace.Closure) {
	for _, side := range sides {
		if end := c.Closes[side]; end != nil {
			all = append(all, trace.Closure{
				ByDecoder: side != encoder, Transport: !end.ByApplication, Code: end.Code,
				Reason: end.Reason[:min(len(end.Reason), maxName)], Packet: end.Packet,
			})
		}
	}
	slices.SortFunc(all, func(a, b trace.Closure) int { return cmp.Compare(a.Packet, b.Packet) })
	return all
}

func serverName(c *quic.Connection) string {
	return cmp.Or(explain.Clip(c.ServerName, maxName), c.Addresses[quic.Server].String())
}

func speaksHTTP3(c *quic.Connection) bool {
	return len(c.Protocols) == 0 || slices.ContainsFunc(c.Protocols, func(p string) bool { return strings.HasPrefix(p, "h3") })
}

// connectionNotes says what a connection lacks, and whether that includes packets.
func (im *importer) connectionNotes(c *quic.Connection) (notes []string, lacksPackets bool) {
	lacksPackets = c.Random == nil || im.endings != nil && c.Closes[quic.Client] == nil && c.Closes[quic.Server] == nil
	note := func(format string, args ...any) { notes = append(notes, fmt.Sprintf(format, args...)) }
	switch {
	case c.Random != nil:
	case im.tracker.CutInitial(c.Addresses[quic.Client], c.Addresses[quic.Server]):
		note("The snapshot length cut this connection's ClientHello, so the server's name is unknown.")
	default:
		note("The capture began too late for this connection's handshake, and lacks whatever was sent before. %s", startEarlier)
	}
	if c.EarlyDoubted {
		note("What the client sent in 0-RTT is not shown, since the capture lacks the server's word on whether it was accepted.")
	}
	if c.Early > 0 && c.EarlyRejected {
		note("The server refused 0-RTT, so what the client sent in %s before the handshake is not shown.", explain.Count(c.Early, "packet"))
	}
	for _, side := range sides {
		secret := [...]keylog.Label{quic.Client: keylog.ClientTraffic, quic.Server: keylog.ServerTraffic}[side]
		switch missed := c.Account(side, true).Confirmed; {
		case c.Session == nil:
		case c.Session[secret] == nil:
			note("The key log lacks the %s_TRAFFIC_SECRET_0 of this connection.", strings.ToUpper(side.String()))
		case side == quic.Client && c.EarlyUnopened && !c.EarlyRejected && c.Session[keylog.ClientEarly] == nil:
			note("The client used 0-RTT, but the key log lacks its CLIENT_EARLY_TRAFFIC_SECRET.")
		case missed > 0 && c.Random != nil:
			lacksPackets = true
			note("The %s acknowledged %s that the capture missed or damaged.", side.Peer(), explain.Count(missed, "packet"))
		case c.Unopened[side] > 0:
			note("%s from the %s could not be decrypted.", explain.Count(c.Unopened[side], "packet"), side)
		}
	}
	if f := c.BadFrame; f != nil {
		note("Packet %d has an unknown or malformed QUIC frame of type %#x, which hides the frames after it.", f.Packet, f.Type)
	}
	return notes, lacksPackets
}

// describeLogged returns a connection of an ngtcp2 log, with the one direction
// whose bytes the log has.
func describeLogged(c *loggedConnection) connections.Connection {
	described := connections.Connection{Name: "ngtcp2", Detail: "connection ID " + cmp.Or(explain.Clip(c.id, maxName), "unknown")}
	side, received := *cmp.Or(c.sender, new(quic.Client)), arrange.Endpoint{Sender: &c.streams.Senders[quic.Client]}
	if d := newDirection(side, received, arrange.Endpoint{Sender: &demux.Sender{}}, false); d != nil {
		described.Directions = []connections.Direction{*d}
	}
	described.Notes = []string{fmt.Sprintf("A log holds only what the %s received: not its own sections, settings or acknowledgments.", side.Peer())}
	if c.sender == nil {
		described.Notes = append(described.Notes, "This part of the log does not say who sent these bytes; the client is assumed.")
	}
	return described
}
