package capture

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/qpacklab/qpacklab/internal/explain"
	"github.com/qpacklab/qpacklab/internal/read/capture/keylog"
	"github.com/qpacklab/qpacklab/internal/read/capture/quic"
	"github.com/qpacklab/qpacklab/internal/read/connections"
)

// This advice is shared by several problems.
const (
	startEarlier = "Start the capture first, and then the browser or client."
	writeKeys    = "Start the browser or client with SSLKEYLOGFILE set to a path, and capture while it runs."
	wholePackets = "Capture whole packets, as with tcpdump -s 0."
)

// recording collects the connections that were read. If there are none, it says why.
func (im *importer) recording(ending string, keysErr error) *connections.Recording {
	r := &connections.Recording{Form: im.kind.String()}
	if im.gzipped {
		r.Form += ", gzipped"
	}
	var unread []*quic.Connection
	for _, c := range im.tracker.Connections {
		if described := describeConnection(c); len(described.Directions) > 0 {
			r.Connections = append(r.Connections, described)
		} else {
			unread = append(unread, c)
		}
	}
	for _, c := range im.log.connections {
		if described := describeLogged(c); len(described.Directions) > 0 {
			r.Connections = append(r.Connections, described)
		}
	}
	if ending != "" {
		r.Notes = append(r.Notes, ending)
	}
	if len(r.Connections) == 0 {
		r.Problem, r.NeedsKeys = im.problem(unread, keysErr)
		return r
	}
	if keyless := slices.DeleteFunc(unread, func(c *quic.Connection) bool { return !lacksKeys(c) }); len(keyless) > 0 {
		r.NeedsKeys = true
		r.Notes = append(r.Notes, fmt.Sprintf("The key log has no secrets for %s.", connectionList(keyless)))
	}
	if im.keys.Damaged != "" {
		r.Notes = append(r.Notes, explain.Sentence(im.keys.Damaged))
	}
	if im.packets.Clipped > 0 && im.kind != connections.NetLog {
		r.Notes = append(r.Notes, im.clipped())
	}
	return r
}

// lacksKeys reports whether the right key log would have opened a connection.
func lacksKeys(c *quic.Connection) bool {
	return speaksHTTP3(c) && c.Unopened != [2]int{} &&
		(c.Session == nil || c.Session[keylog.ClientTraffic] == nil && c.Session[keylog.ServerTraffic] == nil)
}

func (im *importer) clipped() string {
	return fmt.Sprintf("The snapshot length cut %s short, and a cut packet cannot be decrypted. %s", explain.Count(im.packets.Clipped, "datagram"), wholePackets)
}

// problem says why a file gave no QPACK, and what to do.
func (im *importer) problem(unread []*quic.Connection, keysErr error) (problem string, needsKeys bool) {
	if problem := formProblems[im.kind]; problem != "" {
		return problem, false
	}
	keyless := slices.DeleteFunc(slices.Clone(unread), func(c *quic.Connection) bool { return !lacksKeys(c) })
	noKeys := len(im.keys.Sessions) == 0
	switch {
	case im.kind == connections.NetLog && im.packets.Clipped > 0 && im.packets.Clipped == im.packets.Datagrams:
		return `This NetLog was recorded without the bytes of its packets. Record it again with "Include raw bytes" in chrome://net-export, or with --net-log-capture-mode=Everything.`, false
	case im.packets.Clipped > 0 && len(keyless) == 0:
		return im.clipped(), false
	case len(keyless) > 0 && noKeys && keysErr != nil:
		return explain.Sentence(keysErr.Error()), true
	case len(keyless) > 0 && noKeys:
		return fmt.Sprintf("QUIC is encrypted: it takes a key log to read %s. %s", connectionList(keyless), writeKeys), true
	case len(keyless) > 0:
		return im.wrongKeysProblem(keyless), true
	case len(unread) > 0:
		return emptyConnectionProblem(slices.MaxFunc(unread, func(a, b *quic.Connection) int { return cmp.Compare(progress(a), progress(b)) }))
	case im.tracker.Midway && noKeys:
		return "The capture began too late: it has what looks like QUIC, but no handshake. A key log may still open a part of it. " + startEarlier, true
	case im.tracker.Midway:
		return "The capture began too late: it has what looks like QUIC, but no handshake, and no secret of the key log opens it. " + startEarlier, true
	}
	return im.noQUICProblem(), false
}

var formProblems = map[connections.Kind]string{
	connections.Unknown:   "This is no pcap or pcapng file, NetLog or ngtcp2 log. If it is something else and gzipped, unpack it first.",
	connections.Gzip:      "This file is gzipped twice. Unpack it first.",
	connections.Ngtcp2Log: `This ngtcp2 log has no "Ordered STREAM data" dump with QPACK in it. Run the client or server without --quiet and --no-quic-dump, and save its standard error.`,
	connections.Qlog:      "A qlog gives the lengths of frames, as a rule without their payload bytes, so no QPACK is read from it. Capture the packets and a key log instead.",
	connections.KeyLog:    "This is a key log, which holds secrets and no traffic. It goes with a capture or a NetLog.",
}

func (im *importer) wrongKeysProblem(keyless []*quic.Connection) string {
	if im.lateKeys {
		return "The secrets in this capture come after its packets, and a pipe cannot be read twice. Give it as a file."
	}
	problem := fmt.Sprintf("The key log is of other connections: it has %s, and no traffic secrets for %s",
		explain.Count(len(im.keys.Sessions), "session"), connectionList(keyless))
	if random := keyless[0].Random; random != nil {
		problem += fmt.Sprintf(" (look for a client random that begins %x)", random[:8])
	}
	if problem += "."; im.keys.Damaged != "" {
		problem += " " + explain.Sentence(im.keys.Damaged)
	}
	return problem + " Secrets are new for each connection: use the key log that was written during this capture."
}

// progress orders connections by how far they got.
func progress(c *quic.Connection) int {
	if !speaksHTTP3(c) {
		return -1
	}
	return c.Opened[quic.Client] + c.Opened[quic.Server] + c.Unopened[quic.Client] + c.Unopened[quic.Server]
}

func emptyConnectionProblem(c *quic.Connection) (problem string, needsKeys bool) {
	the := "The connection to " + serverName(c)
	notes := strings.Join(append([]string{""}, connectionNotes(c)...), " ")
	switch {
	case !speaksHTTP3(c):
		return fmt.Sprintf("%s is QUIC, but not HTTP/3: it speaks %s.", the, explain.Clip(strings.Join(c.Protocols, " or "), maxName)), false
	case c.Opened == [2]int{} && c.Unopened != [2]int{}:
		return the + " is in the key log, but the secrets there do not decrypt it. The key log or the packets are damaged.", true
	case !c.Answered:
		return the + " has no answer from the server. If the server did answer, capture both directions." + notes, false
	case c.Random == nil:
		return the + " was decrypted, but no field section begins in the capture." + notes, false
	}
	return the + " ends before any field section: the capture was cut short, or no request was made." + notes, false
}

func (im *importer) noQUICProblem() string {
	p := &im.packets
	switch {
	case im.tracker.OldVersion != 0:
		return fmt.Sprintf("The capture has QUIC of version %#x, which is from before the standard. Only versions 1 and 2 can be read.", im.tracker.OldVersion)
	case p.UnknownLink != 0 && p.Datagrams == 0:
		return fmt.Sprintf("The capture has link type %d, which cannot be read. Capture on an Ethernet, loopback or raw IP interface, or on Linux's any.", p.UnknownLink)
	case p.Packets == 0 && im.kind != connections.NetLog:
		return "The capture holds no packets, so no QUIC. Check its interface and its filter."
	}
	problem := fmt.Sprintf("There is no QUIC in the file: it has %s, %d of them UDP.", explain.Count(p.Packets, "packet"), p.Datagrams)
	if p.Fragments > 0 {
		problem += fmt.Sprintf(" It also has %s, which QUIC forbids.", explain.Count(p.Fragments, "IP fragment"))
	}
	return problem + " The client may have used HTTP/2 over TCP: browsers turn to HTTP/3 on a later visit, and not through a proxy."
}

// connectionList names some connections by the first.
func connectionList(connections []*quic.Connection) string {
	list := "the connection to " + serverName(connections[0])
	if others := len(connections) - 1; others > 0 {
		list += " and " + explain.Count(others, "other")
	}
	return list
}
