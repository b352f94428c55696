// Package wireshark reads what Wireshark and tshark print of QUIC and HTTP/3: packet details, JSON, PDML, columns of
// fields, hex dumps and followed streams. These forms say exactly which bytes are stream data, so nothing else in
// them is taken.
package wireshark

import (
	"fmt"
	"strconv"
	"strings"

	"github.com/qpacklab/qpacklab/internal/preempt"
	"github.com/qpacklab/qpacklab/internal/read/origin"
	"github.com/qpacklab/qpacklab/internal/read/paste"
)

// An Output is what a text in one of Wireshark's forms holds.
type Output struct {
	// Form completes "Read as …".
	Form string
	// Pieces are in the order of the text. There may be none.
	Pieces []paste.Piece
	// Advice is a sentence on what to copy instead, for when the pieces are not enough.
	Advice string
	// otherPayloads are those of the frames that have no QPACK, such as DATA.
	otherPayloads []paste.Piece
}

// Rest returns the text that was read, with blanks for the payloads that are known to be no QPACK.
func (out Output) Rest(text string) string {
	rest := []byte(text)
	for _, p := range out.otherPayloads {
		preempt.Point()
		for i := p.Start; len(p.Data) > 0 && i < p.Place(len(p.Data)-1).End; i++ {
			rest[i] = ' '
		}
	}
	return string(rest)
}

const (
	openCapture = "Open the capture itself with its key log, or paste the output of tshark -Y quic -T json."
	decrypt     = "Give Wireshark the TLS key log (tshark -o tls.keylog_file:FILE), so that it shows HTTP/3, and copy a packet with a HEADERS frame. Or open the capture here with its key log."
)

// Read reports whether text is in one of Wireshark's forms, and returns what it holds.
func Read(text string) (Output, bool) {
	tooLong := len(text) > MaxSize
	if tooLong {
		const enough = 1 << 20 // bytes to tell the form by
		text = text[:enough]
	}
	edit := plainSpaces(text)
	// PDML comes before JSON, since it has the same names in the same quotes.
	for _, form := range []func(string) (Output, bool){readFollowed, readDecrypted, readPDML, readJSON, readDetails, readColumns} {
		out, ok := form(edit.Text())
		if !ok {
			continue
		}
		if tooLong {
			const cause = "tshark's output is past its limit of 16 MiB: export fewer packets, or open the capture itself with its key log"
			out.Pieces = []paste.Piece{{Marking: paste.Alone, Fault: &paste.Fault{Offset: MaxSize, Cause: cause}}}
			return out, true
		}
		for i := range out.Pieces {
			out.Pieces[i].Move(edit)
		}
		for i := range out.otherPayloads {
			out.otherPayloads[i].Move(edit)
		}
		return out, true
	}
	return Output{}, false
}

// plainSpaces replaces the no-break spaces of a text that was copied from a web page.
func plainSpaces(text string) *origin.Edit {
	const noBreakSpace = "\u00a0"
	edit := &origin.Edit{}
	for found := true; found; {
		var before string
		before, text, found = strings.Cut(text, noBreakSpace)
		if edit.Keep(before); found {
			edit.Replace(len(noBreakSpace), " ")
		}
	}
	return edit
}

// MaxSize is the longest text that is read. Most of such a text is about other protocols, so it may be longer than a paste.
const MaxSize = 16 << 20

// trim returns a line without its indentation and quoting marks, and the offset at which that begins.
func trim(at int, line string) (int, string) {
	rest := strings.TrimLeft(line, " \t>")
	return at + len(line) - len(rest), strings.TrimRight(rest, " \t")
}

// hexPiece reads the value of a field that starts at an offset: hex digits, with or without colons, and perhaps cut.
func hexPiece(at int, value string) paste.Piece {
	p := paste.Piece{Start: at, Notation: paste.Hex, Marking: paste.Delimited}
	appendHex(&p, at, value)
	return p
}

// ellipses end a value that is cut. The third is the first, read in the wrong code page. The others are the first as
// Windows saves it in its Western or Cyrillic, Chinese, Japanese and Korean code pages, read as Latin-1.
var ellipses = []string{"…", "...", "â€¦", "\u0085", "¡\u00ad", "\u0081c", "¡¦"}

func appendHex(p *paste.Piece, at int, value string) {
	for _, ellipsis := range ellipses {
		if digits, found := strings.CutSuffix(value, ellipsis); found {
			value, p.Cut = digits, true
		}
	}
	for i := 0; i < len(value); i += 2 {
		preempt.Point()
		if value[i] == ':' || value[i] == ' ' {
			i++
		}
		if i+2 > len(value) && p.Cut || i == len(value) {
			return
		}
		digits := value[i:min(i+2, len(value))]
		n, err := strconv.ParseUint(digits, 16, 8)
		if err != nil || len(digits) < 2 {
			p.Fault, p.Cut = &paste.Fault{Offset: at + i, Cause: fmt.Sprintf("%.2q is not a byte in hex", value[i:])}, true
			return
		}
		p.Add(byte(n), origin.Span{Start: at + i, End: at + i + 2})
	}
}

func isHex(text string) bool { return text != "" && strings.Trim(text, "0123456789abcdefABCDEF") == "" }

// number reads the number, in decimal or after 0x, that text starts with. It returns nil if there is none.
func number(text string) *uint64 {
	if end := strings.IndexAny(text, " ),]"); end >= 0 {
		text = text[:end]
	}
	if n, err := strconv.ParseUint(text, 0, 62); err == nil {
		return &n
	}
	return nil
}

// within reads a part of the text, which starts at an offset, in one notation.
func within(at int, part string, notation paste.Notation) []paste.Piece {
	pieces := paste.Find(part, notation).Pieces
	for i := range pieces {
		preempt.Point()
		p := &pieces[i]
		p.Bytes, p.Start, p.Label, p.Notes, p.Marking = p.Shifted(at), p.Start+at, paste.Label{}, nil, paste.Delimited
		if p.Fault != nil {
			p.Fault = &paste.Fault{Offset: p.Fault.Offset + at, Cause: p.Fault.Cause}
		}
	}
	return pieces
}

// route returns a label for what one port sent to another. The ports stand for the connection, too.
func route(from, to string) paste.Label {
	return paste.Label{Flow: from, Connection: min(from, to) + " " + max(from, to)}
}
