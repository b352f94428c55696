package capture

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/qpacklab/qpacklab/internal/explain"
	"github.com/qpacklab/qpacklab/internal/read/capture/quic"
	"github.com/qpacklab/qpacklab/internal/read/connections"
)

// This advice is shared by several problems.
const (
	startEarlier = "Start the capture first, and then the browser or client."
	writeKeys    = "Start the browser or client with SSLKEYLOGFILE set to a path, and capture while it runs."
	wholePackets = "Capture whole packets, as with tcpdump -s 0."
)

// maxUnreadNotes is how many of the connections that gave no QPACK get a note of their own.
const maxUnreadNotes = 10

// recording collects the connections that were read, and those that were not. If none was, it says why.
func (im *importer) recording(keysErr error) *connections.Recording {
	r := &connections.Recording{Form: im.kind.String(), Notes: im.endings}
	if im.parts > 1 {
		r.Form = explain.Count(im.parts, "capture file")
	} else if im.packing != "" {
		r.Form += ", " + string(im.packing)
	}
	var others []unread
	for _, c := range im.tracker.Connections {
		if described := im.describeConnection(c); len(described.Directions) > 0 {
			r.Connections = append(r.Connections, described)
		} else {
			others = append(others, im.whyUnread(c, described))
			r.Unread = append(r.Unread, others[len(others)-1].Connection)
		}
	}
	for _, c := range im.log.connections {
		if described := describeLogged(c); len(described.Directions) > 0 {
			r.Connections = append(r.Connections, described)
		}
	}
	// Connections without keys are many in a browser's capture, and share one sentence.
	slices.SortStableFunc(others, func(a, b unread) int { return cmp.Compare(a.obstacle, b.obstacle) })
	var keyless []unread
	var causes []string
	for _, c := range others {
		if r.NeedsKeys = r.NeedsKeys || c.obstacle <= wrongKeys; c.obstacle == noKeys {
			keyless = append(keyless, c)
		} else {
			causes = append(causes, c.Cause)
		}
	}
	flows := im.tracker.Flows()
	for _, flow := range flows {
		r.Unread = append(r.Unread, im.describeFlow(flow))
		if others != nil || r.Connections != nil {
			causes = append(causes, r.Unread[len(r.Unread)-1].Cause)
		}
	}
	if more := len(causes) - maxUnreadNotes; more > 0 {
		causes = append(causes[:maxUnreadNotes], explain.Count(more, "further connection")+" gave no QPACK either.")
	}
	if r.Connections == nil {
		problem, needsKeys := im.problem(keyless, flows, keysErr)
		if problem == "" && causes == nil {
			problem = im.noQUICProblem()
		}
		r.Problem, r.NeedsKeys = strings.TrimSpace(problem+" "+strings.Join(causes, " ")), r.NeedsKeys || needsKeys
		return r
	}
	if keyless != nil {
		r.Notes = append(r.Notes, fmt.Sprintf("The key log has no secrets for %s.", connectionList(keyless)))
	}
	r.Notes = append(r.Notes, causes...)
	if im.keys.Damaged != "" {
		r.Notes = append(r.Notes, explain.Sentence(im.keys.Damaged))
	}
	if im.packets.Clipped > 0 && im.kind != connections.NetLog {
		r.Notes = append(r.Notes, im.clipped())
	}
	return r
}

func (im *importer) clipped() string {
	return fmt.Sprintf("The snapshot length cut %s short, and a cut packet cannot be decrypted. %s", explain.Count(im.packets.Clipped, "datagram"), wholePackets)
}

// problem says what keeps a whole file from giving QPACK, if anything does, and what to do.
func (im *importer) problem(keyless []unread, flows []quic.Flow, keysErr error) (problem string, needsKeys bool) {
	if problem := formProblems[im.kind]; problem != "" {
		return problem, false
	}
	const tooLate = "The capture began too late: it has what looks like QUIC, but no handshake"
	noKeyLog := len(im.keys.Sessions) == 0
	switch {
	case im.kind == connections.NetLog && im.packets.Clipped > 0 && im.packets.Clipped == im.packets.Datagrams:
		return `This NetLog was recorded without the bytes of its packets. Record it again with "Include raw bytes" in chrome://net-export, or with --net-log-capture-mode=Everything.`, false
	case im.packets.Clipped > 0 && (keyless == nil || keyless[0].random == nil):
		return im.clipped(), false
	case keyless != nil && noKeyLog && keysErr != nil:
		return explain.Sentence(keysErr.Error()), true
	case keyless != nil && noKeyLog:
		return fmt.Sprintf("QUIC is encrypted: it takes a key log to read %s. %s", connectionList(keyless), writeKeys), true
	case keyless != nil:
		return im.wrongKeysProblem(keyless), true
	case len(flows) == 0 || len(im.tracker.Connections) > 0:
		return "", false
	case !slices.ContainsFunc(flows, func(f quic.Flow) bool { return f.OldVersion == 0 }):
		return im.describeFlow(flows[0]).Cause, false
	case noKeyLog:
		return tooLate + ". A key log may still open a part of it. " + startEarlier, true
	}
	return tooLate + ", and no secret of the key log opens it. " + startEarlier, true
}

var formProblems = map[connections.Kind]string{
	connections.Unknown:   "This is no pcap or pcapng file, NetLog or ngtcp2 log. If it is an archive, or compressed twice, unpack it first.",
	connections.Ngtcp2Log: `This ngtcp2 log has no "Ordered STREAM data" dump with QPACK in it. Run the client or server without --quiet and --no-quic-dump, and save its standard error.`,
	connections.Qlog:      "A qlog gives the lengths of frames, as a rule without their payload bytes, so no QPACK is read from it. Capture the packets and a key log instead.",
	connections.KeyLog:    "This is a key log, which holds secrets and no traffic. It goes with a capture or a NetLog.",
}

func (im *importer) wrongKeysProblem(keyless []unread) string {
	if im.lateKeys {
		return "The secrets in this capture come after its packets, and a pipe cannot be read twice. Give it as a file."
	}
	if random := keyless[0].random; random != nil && im.keys.Find(*random) != nil {
		return fmt.Sprintf("The key log has only the first secrets for the connection to %s: it lacks the lines CLIENT_TRAFFIC_SECRET_0 "+
			"and SERVER_TRAFFIC_SECRET_0. Give the whole key log, as it is once the client has quit.", keyless[0].Name)
	}
	problem := fmt.Sprintf("The key log is of other connections: it has %s, and no traffic secrets for %s",
		explain.Count(len(im.keys.Sessions), "session"), connectionList(keyless))
	if random := keyless[0].random; random != nil {
		problem += fmt.Sprintf(" (look for a client random that begins %x)", random[:8])
	}
	if problem += "."; im.keys.Damaged != "" {
		problem += " " + explain.Sentence(im.keys.Damaged)
	}
	return problem + " Secrets are new for each connection: use the key log that was written during this capture."
}

func (im *importer) noQUICProblem() string {
	p := &im.packets
	switch {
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
func connectionList(connections []unread) string {
	list := "the connection to " + connections[0].Name
	if others := len(connections) - 1; others > 0 {
		list += " and " + explain.Count(others, "other")
	}
	return list
}
