package wireshark

import (
	"strconv"
	"strings"

	"github.com/qpacklab/qpacklab/internal/preempt"
	"github.com/qpacklab/qpacklab/internal/read/paste"
	"github.com/qpacklab/qpacklab/internal/read/rule"
	"github.com/qpacklab/qpacklab/internal/textfile"
)

const followAdvice = "Follow QUIC Stream shows one stream, with its packets as they came: lost ones are missing, and repeated ones doubled. " + openCapture

// readFollowed reads Follow QUIC Stream, as tshark -z follow prints it in the modes raw, hex and yaml.
func readFollowed(text string) (Output, bool) {
	switch {
	case strings.Contains(text, ": !!binary |") && containsAny(text, "peer: ", "peer0_", "peer1_"):
		return Output{Form: "Wireshark's Follow Stream, as YAML", Pieces: readYAML(text), Advice: followAdvice}, true
	case !strings.Contains(text, "Follow: quic,"):
		return Output{}, false
	}
	f := &follower{}
	for at, line := range textfile.Lines(text) {
		preempt.Point()
		f.line(at, line)
	}
	out := Output{Form: "Wireshark's Follow QUIC Stream, as " + f.mode, Pieces: f.pieces, Advice: followAdvice}
	if f.mode != "raw" && f.mode != "hex" {
		out.Advice = "That mode prints most bytes as dots. Follow the stream as raw, hex or YAML instead."
	}
	return out, true
}

type follower struct {
	pieces []paste.Piece
	mode   string
	// inside is set between the header of a stream and the rule that ends it.
	inside bool
	label  paste.Label
	nodes  [2]string
	next   [2]uint64 // the offset of each node's next row
	// lastRow is how many bytes the row before had.
	lastRow int
}

func (f *follower) line(at int, line string) {
	trimmed := strings.TrimSpace(line)
	name, value, _ := strings.Cut(trimmed, ": ")
	switch {
	case name == "Follow":
		*f = follower{pieces: f.pieces, mode: strings.TrimPrefix(value, "quic,"), inside: true, nodes: [2]string{"peer 0", "peer 1"}}
		f.label = paste.Label{Wire: true, Unordered: true}
	case !f.inside || trimmed == "":
	case strings.HasPrefix(trimmed, "====") || strings.HasPrefix(trimmed, "```"):
		f.inside = false
	case name == "Filter":
		f.label.Stream = numberAfter(value, "stream_id eq ")
		if n := numberAfter(value, "connection.number eq "); n != nil {
			f.label.Connection = strconv.FormatUint(*n, 10)
		}
	case name == "Node 0" || name == "Node 1":
		f.nodes[name[len(name)-1]-'0'] = value
	case f.mode == "raw" || f.mode == "hex":
		node := 0
		if !strings.HasPrefix(line, trimmed) {
			node = 1 // What it sent is indented.
		}
		if at += strings.Index(line, trimmed); f.mode == "raw" {
			f.add(hexPiece(at, trimmed), node)
		} else {
			f.row(at, trimmed, node)
		}
	}
}

func (f *follower) add(p paste.Piece, node int) {
	p.Label = f.label
	p.Label.Flow = f.nodes[node]
	f.pieces = append(f.pieces, p)
}

func (f *follower) row(at int, row string, node int) {
	p := paste.Piece{Start: at, Fault: &paste.Fault{Offset: at, Cause: "this line is not a row of the dump"}}
	if pieces := within(at, row, paste.Dump); len(pieces) == 1 {
		p = pieces[0]
	}
	digits, _, _ := strings.Cut(row, " ")
	if offset, _ := strconv.ParseUint(digits, 16, 62); offset != f.next[node] && p.Fault == nil {
		p = paste.Piece{Start: at, Fault: &paste.Fault{Offset: at, Cause: "this row's offset does not follow from the rows before it: bytes are missing or doubled"}}
	}
	f.next[node] += uint64(len(p.Data))
	if last := len(f.pieces) - 1; continuesPacket.Any(f) && p.Fault == nil && f.pieces[last].Label.Flow == f.nodes[node] {
		f.pieces[last].Append(p.Bytes)
	} else {
		f.add(p, node)
	}
	f.lastRow = len(p.Data)
}

var continuesPacket = rule.Set[*follower]{{
	Name: "full row of a followed stream",
	Why:  "Nothing marks where a packet ends, but only its last row can have fewer than 16 bytes.",
	Sample: "Follow: quic,hex\nFilter: quic.stream.stream_id eq 6\n" +
		"00000000  02 3f e1 01 41 61 0b 65  78 61 6d 70 6c 65 2e 63  .?..Aa.e xample.c\n" +
		"00000010  6f 6d                                             om",
	Want:    "sure ok; encoder: 3fe10141610b6578616d706c652e636f6d",
	Applies: func(f *follower) bool { return f.lastRow == 16 },
}}.Register()

// readYAML reads the blocks of base64, each after the number of the peer that sent it.
func readYAML(text string) (pieces []paste.Piece) {
	label := paste.Label{Wire: true, Unordered: true}
	start, end := -1, 0 // of the current block
	flush := func() {
		if start >= 0 {
			for _, p := range within(start, text[start:end], paste.Base64) {
				p.Label = label
				pieces = append(pieces, p)
			}
		}
		start = -1
	}
	for at, line := range textfile.Lines(text) {
		preempt.Point()
		name, value, isMember := strings.Cut(strings.TrimLeft(line, " \t-"), ":")
		if !isMember && !strings.ContainsAny(line, "#`") && !strings.Contains(strings.TrimSpace(line), " ") {
			end = at + len(line)
			continue
		}
		flush()
		switch value = strings.TrimSpace(value); {
		case name == "peers": // Another stream begins, and YAML does not say which.
			label.Connection += "+"
		case name == "peer":
			label.Flow = "peer " + value
		case strings.HasPrefix(name, "peer0_") || strings.HasPrefix(name, "peer1_"):
			label.Flow = "peer " + name[len("peer"):][:1]
		}
		if value == "!!binary |" {
			start, end = at+len(line), at+len(line)
		}
	}
	flush()
	return pieces
}
