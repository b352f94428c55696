package foreign

import (
	"bytes"
	"encoding/binary"
	"errors"
	"slices"
	"strings"

	"golang.org/x/net/http2/hpack"

	"github.com/qpacklab/qpacklab/internal/h3"
	"github.com/qpacklab/qpacklab/internal/read/probe"
	"github.com/qpacklab/qpacklab/internal/read/rule"
	"github.com/qpacklab/qpacklab/qpack"
)

// blocks are the header blocks of one HTTP/2 connection, whose earlier blocks are unknown.
type blocks struct {
	found   *Error
	decoder *hpack.Decoder
	// literals counts the fields of some length that are in no table.
	literals int
	// These are of the last block. cut says that the text marks its end as missing.
	data       []byte
	whole, cut bool
}

const unknownEntry = "(an entry from an earlier block)"

func ofHTTP2() *Error {
	const reason = "not QPACK: HTTP/2 compresses fields with HPACK, and only HTTP/3 uses QPACK"
	return &Error{Title: "Not QPACK", Form: "an HPACK header block", Reason: reason}
}

// readBlock starts a connection with its first block.
func readBlock(data []byte) *blocks {
	const entries, size, mostFields = 128, 1 << 16, 1000
	b := &blocks{found: ofHTTP2(), decoder: hpack.NewDecoder(size, func(hpack.HeaderField) {})}
	b.decoder.SetMaxStringLength(size)
	// New entries take the lowest indices, so stand-ins for the earlier ones leave every index right.
	standIn := append(append([]byte{0x40, byte(len(unknownEntry))}, unknownEntry...), 0)
	_, _ = b.decoder.Write(bytes.Repeat(standIn, entries)) // These are valid.
	_ = b.decoder.Close()
	fields := 0
	b.decoder.SetEmitFunc(func(f hpack.HeaderField) {
		if fields++; fields <= mostFields {
			list := &b.found.Lists[len(b.found.Lists)-1]
			*list = append(*list, qpack.Field{Name: f.Name, Value: f.Value})
		}
		if len(f.Value) > 2 && !isStatic(f) {
			b.literals++
		}
	})
	b.read(data)
	return b
}

// isStatic reports whether a field of some length is whole in HPACK's static table (RFC 7541, appendix A).
func isStatic(f hpack.HeaderField) bool {
	return slices.Contains([]string{":method", ":scheme", ":status"}, f.Name) || f.Value == "/index.html" || f.Value == "gzip, deflate"
}

func (b *blocks) read(data []byte) {
	b.found.Lists = append(b.found.Lists, nil)
	_, err := b.decoder.Write(data)
	if b.data, b.whole = data, errors.Join(err, b.decoder.Close()) == nil; !b.whole {
		b.found.Notes = []string{"The rest does not decode as HPACK, or is cut short."}
	}
}

func (b *blocks) first() []qpack.Field { return b.found.Lists[0] }

// isValid reports whether the last block decodes as far as the text says that it goes.
func (b *blocks) isValid() bool { return b.whole || b.cut }

// isReadable reports whether the first block has only text that suits its names, and does not make the table too
// small for any entry.
func (b *blocks) isReadable() bool {
	if len(b.data) > 0 && b.data[0] > 0x20 && b.data[0] < 0x3f {
		return false
	}
	return !slices.ContainsFunc(b.first(), func(f qpack.Field) bool {
		return f.Name != unknownEntry && !h3.IsFieldName(f.Name) || !probe.IsValue(f)
	})
}

// isMessage reports whether the first block starts as a request or a response does.
func (b *blocks) isMessage() bool {
	const mostPseudo = 5
	var pseudo []string
	afterOthers := false
	for i, f := range b.first() {
		switch {
		case !strings.HasPrefix(f.Name, ":"):
			afterOthers = afterOthers || f.Name != unknownEntry
		case i >= mostPseudo || f.Value == "" || afterOthers && b.literals == 0:
			return false
		default:
			pseudo = append(pseudo, f.Name)
		}
	}
	request := slices.Contains(pseudo, ":method") && len(pseudo) > 1 && len(b.first()) > 2
	response := len(pseudo) > 0 && b.first()[0].Name == ":status" && b.literals > 0
	return b.isReadable() && probe.IsMessage(pseudo) && (request || response)
}

// hpackBlocks tells the first blocks that are more than chance would give.
var hpackBlocks = rule.Set[*blocks]{{
	Name:    "HPACK request or response",
	Why:     "Chance does not give the pseudo-fields of a message, and after two literals even a faulty end says nothing against it.",
	Sample:  "82 86 84 be",
	Want:    "refused: an HPACK header block",
	Applies: func(b *blocks) bool { return b.isMessage() && (b.isValid() || b.literals > 1) },
}, {
	Name:   "HPACK literals",
	Why:    "Chance does not give a readable name and value from the first byte to the last.",
	Sample: "10 08 70 61 73 73 77 6f 72 64 06 73 65 63 72 65 74",
	Want:   "refused: an HPACK header block",
	Applies: func(b *blocks) bool {
		named := !slices.ContainsFunc(b.first(), func(f qpack.Field) bool { return f.Name == unknownEntry })
		return b.isValid() && b.literals > 0 && named && b.isReadable()
	},
}, {
	Name:   "HPACK pseudo-field in full",
	Why:    "Chance does not spell out the name of a pseudo-field.",
	Sample: "00 07 3a 73 74 61 74 75 73 03 32 30 30",
	Want:   "refused: an HPACK header block",
	Applies: func(b *blocks) bool {
		if !b.whole || len(b.first()) == 0 || !b.isReadable() {
			return false
		}
		name := b.first()[0].Name
		return strings.HasPrefix(name, ":") && bytes.Contains(b.data, []byte(name))
	},
}}.Register()

// http2Frames has the name of each frame type, and the flags that it defines (RFC 9113, 6).
var http2Frames = []struct {
	name  string
	flags byte
}{
	{"DATA", 0x09}, {"HEADERS", 0x2d}, {"PRIORITY", 0}, {"RST_STREAM", 0}, {"SETTINGS", 0x01},
	{"PUSH_PROMISE", 0x0c}, {"PING", 0x01}, {"GOAWAY", 0}, {"WINDOW_UPDATE", 0}, {"CONTINUATION", 0x04},
}

// The frame types and flags that matter here.
const (
	headers, settings, pushPromise, ping, goaway, windowUpdate, continuation = 1, 4, 5, 6, 7, 8, 9
	endHeaders, padded, priority                                             = 0x04, 0x08, 0x20
)

// An http2Frame has a payload that is shorter than its length if it is cut.
type http2Frame struct {
	kind, flags byte
	length      int
	payload     []byte
}

// nextFrame reads the frame that data starts with. It fails on a header that HTTP/2 does not allow.
func nextFrame(data []byte) (f http2Frame, rest []byte, ok bool) {
	const headerSize, highestStream = 9, 1 << 24
	if len(data) < headerSize {
		return f, nil, false
	}
	f = http2Frame{kind: data[3], flags: data[4], length: int(binary.BigEndian.Uint32(data) >> 8)}
	f.payload = data[headerSize:min(len(data), headerSize+f.length)]
	stream := binary.BigEndian.Uint32(data[5:])
	onConnection := f.kind == settings || f.kind == ping || f.kind == goaway
	rightStream := stream < highestStream && (f.kind == windowUpdate || onConnection == (stream == 0))
	return f, data[headerSize+len(f.payload):], rightStream && int(f.kind) < len(http2Frames) && f.flags&^http2Frames[f.kind].flags == 0
}

// fragment returns the part of a header block that the frame holds.
func (f http2Frame) fragment() []byte {
	const prioritySize, streamSize = 5, 4
	payload := f.payload
	if f.flags&padded != 0 && len(payload) > 0 {
		payload = payload[1:max(1, min(len(payload), f.length-int(payload[0])))]
	}
	if f.flags&priority != 0 {
		payload = payload[min(len(payload), prioritySize):]
	}
	if f.kind == pushPromise {
		payload = payload[min(len(payload), streamSize):]
	}
	return payload
}

// readHTTP2 returns what bytes say as HTTP/2 frames, or nil if they are none. The last frame may be cut.
func readHTTP2(data []byte) *Error {
	const listed = 8 // frames
	data, certain := bytes.CutPrefix(data, []byte("PRI * HTTP/2.0\r\n\r\nSM\r\n\r\n"))
	var b *blocks
	var names []string
	var block []byte
	for f, rest, ok := nextFrame(data); ok; f, rest, ok = nextFrame(rest) {
		names = append(names, http2Frames[f.kind].name)
		// A whole frame proves HTTP/2 if it fills the bytes or follows another, unless it is only zeros.
		whole, blank := len(f.payload) == f.length, f.length == 0 && f.flags == 0 && f.kind != settings
		proves := whole && !blank && (len(rest) == 0 || len(names) > 1)
		if certain = certain || proves; f.kind != headers && f.kind != pushPromise && f.kind != continuation {
			continue
		}
		if block = append(block, f.fragment()...); f.flags&endHeaders == 0 && len(rest) > 0 {
			continue
		}
		if b == nil {
			b = readBlock(block)
		} else {
			b.read(block)
		}
		block, certain = nil, certain || b.isMessage()
	}
	if !certain {
		return nil
	}
	e := ofHTTP2()
	if b != nil {
		e = b.found
	}
	switch len(names) {
	case 0:
		e.Form = "the preface of an HTTP/2 connection"
	case 1:
		e.Form = "an HTTP/2 " + names[0] + " frame"
	default:
		e.Form = "HTTP/2 frames (" + strings.Join(names[:min(len(names), listed)], ", ") + ")"
	}
	return e
}
