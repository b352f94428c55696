package capture

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/qpacklab/qpacklab/internal/explain"
	"github.com/qpacklab/qpacklab/internal/read/capture/demux"
	"github.com/qpacklab/qpacklab/internal/read/capture/keylog"
	"github.com/qpacklab/qpacklab/internal/read/capture/quic"
	"github.com/qpacklab/qpacklab/internal/read/connections"
	"github.com/qpacklab/qpacklab/qpack"
)

// maxName bounds a text from the wire where a sentence quotes it, in bytes.
const maxName = 120

var sides = []quic.Side{quic.Client, quic.Server}

// describeConnection returns a connection with its directions, if it has any.
func describeConnection(c *quic.Connection) connections.Connection {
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
	senders := &c.Streams.(*demux.Connection).Senders
	for _, side := range sides {
		missing := c.Missed(side) > 0 || c.Unopened[side] > 0 || c.Random == nil || c.BadFrame != nil
		if d := newDirection(side, &senders[side], &senders[side.Peer()], missing); d != nil {
			described.Directions = append(described.Directions, *d)
		}
	}
	described.Notes = connectionNotes(c)
	return described
}

func serverName(c *quic.Connection) string {
	return cmp.Or(explain.Clip(c.ServerName, maxName), c.Addresses[quic.Server].String())
}

func speaksHTTP3(c *quic.Connection) bool {
	return len(c.Protocols) == 0 || slices.ContainsFunc(c.Protocols, func(p string) bool { return strings.HasPrefix(p, "h3") })
}

func connectionNotes(c *quic.Connection) (notes []string) {
	note := func(format string, args ...any) { notes = append(notes, fmt.Sprintf(format, args...)) }
	if c.Random == nil {
		note("The capture began too late for this connection's handshake, and lacks whatever was sent before. %s", startEarlier)
	}
	if c.Early > 0 && c.EarlyRejected {
		note("The server refused 0-RTT, so what the client sent in %s before the handshake is not shown.", explain.Count(c.Early, "packet"))
	}
	for _, side := range sides {
		secret := [...]keylog.Label{quic.Client: keylog.ClientTraffic, quic.Server: keylog.ServerTraffic}[side]
		switch missed := c.Missed(side); {
		case c.Session == nil:
		case c.Session[secret] == nil:
			note("The key log lacks the %s_TRAFFIC_SECRET_0 of this connection.", strings.ToUpper(side.String()))
		case side == quic.Client && c.EarlyUnopened && !c.EarlyRejected && c.Session[keylog.ClientEarly] == nil:
			note("The client used 0-RTT, but the key log lacks its CLIENT_EARLY_TRAFFIC_SECRET.")
		case missed > 0 && c.Random != nil:
			note("The %s acknowledged %s that the capture missed or damaged.", side.Peer(), explain.Count(missed, "packet"))
		case c.Unopened[side] > 0:
			note("%s from the %s could not be decrypted.", explain.Count(c.Unopened[side], "packet"), side)
		}
	}
	if f := c.BadFrame; f != nil {
		note("Packet %d has an unknown or malformed QUIC frame of type %#x, which hides the frames after it.", f.Packet, f.Type)
	}
	if end := c.Close; end != nil && !isClean(end) {
		note("The %s closed the connection in packet %d with %s.", end.By, end.Packet, closeCause(end))
	}
	return notes
}

func isClean(end *quic.Close) bool {
	const h3NoError = 0x100
	return end.Code == 0 || end.ByApplication && end.Code == h3NoError
}

func closeCause(end *quic.Close) string {
	cause := fmt.Sprintf("QUIC error %#x", end.Code)
	if end.ByApplication {
		cause = fmt.Sprintf("HTTP/3 error %#x", end.Code)
		for code := qpack.DecompressionFailed; code <= qpack.ClosedCriticalStream; code++ {
			if number, _ := code.Number(qpack.RFC9204); number == end.Code {
				cause = code.Name(qpack.RFC9204)
			}
		}
	}
	if end.Reason != "" {
		cause += ` ("` + explain.Clip(end.Reason, maxName) + `")`
	}
	return cause
}

// describeLogged returns a connection of an ngtcp2 log, with the one direction
// whose bytes the log has.
func describeLogged(c *loggedConnection) connections.Connection {
	described := connections.Connection{Name: "ngtcp2", Detail: "connection ID " + cmp.Or(explain.Clip(c.id, maxName), "unknown")}
	side := *cmp.Or(c.sender, new(quic.Client))
	if d := newDirection(side, &c.streams.Senders[quic.Client], &demux.Sender{}, false); d != nil {
		described.Directions = []connections.Direction{*d}
	}
	described.Notes = []string{fmt.Sprintf("A log holds only what the %s received: not its own sections, settings or acknowledgments.", side.Peer())}
	if c.sender == nil {
		described.Notes = append(described.Notes, "This part of the log does not say who sent these bytes; the client is assumed.")
	}
	return described
}
