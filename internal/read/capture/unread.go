package capture

import (
	"cmp"
	"fmt"
	"strings"

	"github.com/qpacklab/qpacklab/internal/explain"
	"github.com/qpacklab/qpacklab/internal/h3"
	"github.com/qpacklab/qpacklab/internal/read/capture/keylog"
	"github.com/qpacklab/qpacklab/internal/read/capture/quic"
	"github.com/qpacklab/qpacklab/internal/read/connections"
)

// An obstacle is why a connection gave no QPACK. If none gave any, the lowest is told first.
type obstacle uint8

const (
	noKeys obstacle = iota
	wrongKeys
	unsupported
	failedHandshake
	noSections
	noAnswer
	otherProtocol
)

// An unread connection gave no QPACK.
type unread struct {
	connections.Connection
	random   *keylog.Random
	obstacle obstacle
}

// whyUnread says why a connection gave no QPACK.
func (im *importer) whyUnread(c *quic.Connection, described connections.Connection) unread {
	why := func(o obstacle, format string, args ...any) unread {
		described.Cause = "The connection to " + described.Name + " " + fmt.Sprintf(format, args...)
		return unread{described, c.Random, o}
	}
	hasKeys := c.Session != nil && (c.Session[keylog.ClientTraffic] != nil || c.Session[keylog.ServerTraffic] != nil)
	clientSent := c.Opened[quic.Client]+c.Unopened[quic.Client] > 0
	lacks, _ := im.connectionNotes(c)
	notes := strings.Join(append([]string{""}, lacks...), " ")
	for _, side := range sides {
		if end := c.Closes[side]; end != nil && (end.InHandshake || !end.ByApplication && !clientSent) {
			return why(failedHandshake, "failed in its handshake: the %s closed it in packet %d with %s.", side, end.Packet, closeCause(end))
		} else if end != nil {
			notes += fmt.Sprintf(" The %s closed it in packet %d with %s.", side, end.Packet, closeCause(end))
		}
	}
	switch {
	case !speaksHTTP3(c):
		return why(otherProtocol, "is QUIC, but not HTTP/3: it speaks %s.", explain.Clip(strings.Join(c.Protocols, " or "), maxName))
	case c.OtherSuite != 0:
		name := cmp.Or(map[uint16]string{0x1304: "AES-128-CCM", 0x1305: "AES-128-CCM-8"}[c.OtherSuite], fmt.Sprintf("%#04x", c.OtherSuite))
		return why(unsupported, "uses the cipher %s, which cannot be decrypted here. Have one endpoint offer only AES-GCM or ChaCha20.", name)
	case c.VersionRefused && !c.Answered:
		return why(failedHandshake, "failed in its handshake: the server does not speak the client's version of QUIC.")
	case c.Opened == [2]int{} && c.Unopened != [2]int{} && hasKeys:
		return why(wrongKeys, "is in the key log, but the secrets there do not decrypt it. The key log or the packets are damaged.")
	case c.Session != nil && !hasKeys && !clientSent && c.Answered:
		return why(failedHandshake, "did not finish its handshake: the key log has only the first secrets for it, and the client sent no request.")
	case c.Unopened != [2]int{} && !hasKeys:
		return why(noKeys, "has no secrets in the key log.")
	case !c.Answered:
		return why(noAnswer, "has no answer from the server to its handshake. If the server did answer, capture both directions.%s", notes)
	case c.Random == nil:
		return why(noSections, "was decrypted, but no field section begins in the capture.%s", notes)
	case !clientSent:
		return why(noSections, "ends before any field section, in its handshake: the capture was cut short, or the handshake failed.%s", notes)
	}
	return why(noSections, "ends before any field section: the capture was cut short, or no request was made.%s", notes)
}

func closeCause(end *quic.Close) string {
	cause := h3.CloseCode(end.Code, !end.ByApplication)
	if end.Reason != "" {
		cause += ` ("` + explain.Clip(end.Reason, maxName) + `")`
	}
	return cause
}

// describeFlow returns traffic in which no connection could be followed.
func (im *importer) describeFlow(f quic.Flow) connections.Connection {
	cause := "looks like QUIC, but its handshake is not in the capture, and no key log opens it."
	switch {
	case f.OldVersion != 0:
		cause = fmt.Sprintf("is QUIC of version %#x, which is from before the standard. Only versions 1 and 2 can be read.", f.OldVersion)
	case im.tracker.CutInitial(f.From, f.To):
		cause = "is QUIC, but the snapshot length cut its handshake."
	}
	detail := fmt.Sprintf("%s to %s", f.From, f.To)
	return connections.Connection{Name: f.To.String(), Detail: detail, Cause: "The traffic from " + detail + " " + cause}
}
