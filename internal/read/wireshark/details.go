package wireshark

import (
	"cmp"
	"strings"

	"github.com/qpacklab/qpacklab/internal/h3"
	"github.com/qpacklab/qpacklab/internal/preempt"
	"github.com/qpacklab/qpacklab/internal/read/paste"
	"github.com/qpacklab/qpacklab/internal/read/rule"
	"github.com/qpacklab/qpacklab/internal/textfile"
)

// readDetails reads the tree of packet details, as Wireshark copies it and tshark -V prints it. It goes by the names
// of the lines, since versions nest them differently and pasting often loses the indentation.
func readDetails(text string) (Output, bool) {
	if !containsAny(text, "Frame Payload", "Stream Data", "QUIC IETF", "Protocol Version 3", " bytes on wire ") {
		return Output{}, false
	}
	r := &detailsReader{}
	for at, line := range textfile.Lines(text) {
		preempt.Point()
		r.line(trim(at, line))
	}
	r.end(&r.frame)
	advice := "Packet details cut long fields. Right-click the Frame Payload or the Stream Data and choose Copy, then … as a Hex Stream. " + openCapture
	switch {
	case len(r.pieces) > 0:
	case len(r.otherPayloads) > 0:
		advice = "Only HEADERS and PUSH_PROMISE frames have a field section, so copy one of those. " + openCapture
	case !strings.Contains(text, "Protocol Version 3"):
		advice = decrypt
	}
	return Output{Form: "Wireshark's packet details", Pieces: r.pieces, Advice: advice, otherPayloads: r.otherPayloads}, r.known
}

func containsAny(text string, parts ...string) bool {
	for _, part := range parts {
		preempt.Point()
		if strings.Contains(text, part) {
			return true
		}
	}
	return false
}

type detailsReader struct {
	dissection
	frame frame
	// known is set once a line has been seen that only Wireshark prints.
	known bool
	// summed is set if the frame's first line has given its stream, offset and length.
	summed bool
}

func (r *detailsReader) line(at int, line string) {
	f := &r.frame
	if value := cmp.Or(f.data, f.payload); value != nil {
		if continuesValue.Any(nextLine{line, value, f.length}) {
			appendHex(value, at, line)
			return
		}
		r.end(f)
		r.summed = false
	}
	name, value, _ := strings.Cut(strings.Trim(line, "[]"), ": ")
	// Versions mark a cut field as "[truncated]" or "[…]", before or after its name.
	cut := containsAny(name, "truncated]", "…]")
	name = strings.TrimSpace(cutMarks.Replace(name))
	switch {
	case strings.HasPrefix(name, "Frame ") && strings.Contains(value, " bytes on wire "):
		r.known = true
		r.set(f, "frame.number", at, "")
	case name == "QUIC IETF", strings.HasPrefix(name, "Hypertext Transfer Protocol Version 3"):
		r.known, *f, r.summed = true, frame{}, false
	case name == "User Datagram Protocol, Src Port":
		r.sourcePort, r.destinationPort, _ = strings.Cut(value, ", Dst Port: ")
	case name == "Connection Number":
		r.connection = value
	case strings.HasPrefix(line, "STREAM id="):
		r.known, r.summed = true, true
		*f = frame{stream: numberAfter(line, "id="), offset: numberAfter(line, " off="), length: numberAfter(line, " len=")}
	case strings.HasPrefix(line, "HEADERS len="):
		r.known, *f = true, frame{kind: new(uint64(h3.Headers)), length: numberAfter(line, "len=")}
	case line == "DATA" || strings.HasPrefix(line, "DATA len="):
		*f = frame{kind: frameType(line), length: numberAfter(line, "len=")}
	case name == "Stream ID" && line[0] == '[':
		f.stream = number(value)
	case name == "Stream ID" && !r.summed:
		*f = frame{stream: number(value)}
	case name == "Offset":
		f.offset = number(value)
	case name == "Length":
		f.length = number(value)
	case name == "Type" && !strings.HasPrefix(value, "IPv"): // Ethernet has a type too.
		f.kind, f.length = frameType(value), nil
	case name == "QPACK encoder":
		r.set(f, "http3.qpack.encoder", at+len(line)-len(value), value)
	case name == "Stream Data" || name == "Frame Payload":
		r.known = r.known || showsWireshark.Any(bytesField{f, cut})
		if at += len(line) - len(value); value == "" || value[0] == '<' { // <MISSING>
			return
		}
		if cut && !strings.HasSuffix(value, "…") {
			value += "…"
		}
		r.set(f, map[bool]string{true: "quic.stream_data", false: "http3.frame_payload"}[name == "Stream Data"], at, value)
	}
}

// A nextLine follows the bytes of a field, whose length may have been stated above them.
type nextLine struct {
	text   string
	value  *paste.Piece
	length *uint64
}

var continuesValue = rule.Set[nextLine]{{
	Name:   "wrapped value in packet details",
	Why:    "Mail and terminals wrap long lines, so hex below a value that is short of its length is the rest of it.",
	Sample: "Type: HEADERS (0x01)\nLength: 5\nFrame Payload: 0000d1\nd7c1",
	Want:   "ok; stream 0: 0000d1d7c1",
	Applies: func(l nextLine) bool {
		isShort := !l.value.Cut && l.length != nil && uint64(len(l.value.Data)) < *l.length
		return isShort && isHex(strings.TrimRight(l.text, "…."))
	},
}}.Register()

// A bytesField is a line that starts with "Stream Data" or "Frame Payload", as a line of any log may.
type bytesField struct {
	*frame
	markedCut bool
}

// showsWireshark tells packet details that were trimmed to a few lines.
var showsWireshark = rule.Set[bytesField]{{
	Name:    "field below those of its frame",
	Why:     "Wireshark gives a frame's type, stream or length on lines of their own, just above its bytes.",
	Sample:  "Type: HEADERS (0x01)\nLength: 14\nFrame Payload: 0000d1d7",
	Want:    "incomplete; stream 0: 0000d1d7",
	Applies: func(f bytesField) bool { return cmp.Or(f.kind, f.stream, f.length) != nil },
}, {
	Name:    "field marked as truncated",
	Why:     "This mark beside a field's name is Wireshark's, and says that the bytes go on.",
	Sample:  "Frame Payload [truncated]: 0000d1d7500b6578616d",
	Want:    "incomplete; stream 0: 0000d1d7500b6578616d",
	Applies: func(f bytesField) bool { return f.markedCut },
}}.Register()

var cutMarks = strings.NewReplacer("[truncated]", "", "truncated]", "", "[…]", "", "…]", "")

// frameType reads a type such as "DATA (0x00)". Whoever trims the details may leave only its name.
func frameType(text string) *uint64 {
	if kind := numberAfter(text, "("); kind != nil {
		return kind
	}
	name, _, _ := strings.Cut(text, " ")
	for kind := range h3.MaxPushID + 1 {
		if strings.EqualFold(name, kind.String()) {
			return new(uint64(kind))
		}
	}
	return nil
}

func numberAfter(text, key string) *uint64 {
	_, rest, _ := strings.Cut(text, key)
	return number(rest)
}
