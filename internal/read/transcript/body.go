package transcript

import (
	"fmt"
	"regexp"
	"slices"
	"strings"
	"unicode"

	"github.com/qpacklab/qpacklab/internal/read/origin"
	"github.com/qpacklab/qpacklab/internal/read/paste"
	"github.com/qpacklab/qpacklab/qpack"
	"github.com/qpacklab/qpacklab/qpack/trace"
)

// endBody reads the bytes since the last label or directive, which end at an offset.
func (p *parser) endBody(end int) {
	if p.err != nil {
		return
	}
	chunk, labelled := trace.Chunk{}, p.pending != nil
	if labelled {
		chunk, p.pending = *p.pending, nil
	}
	body := p.text[p.bodyStart:end]
	data, fault, cause := plainHex(body, p.bodyStart)
	if !labelled && len(data.Data) == 0 && cause == "" {
		return
	}
	first := !labelled && len(p.Chunks) == 0
	if !labelled && !first {
		p.fail(p.bodyStart+firstContent(body), needsLabel)
		return
	}
	// A body of hex digits alone is read as hex. The exceptions are a dump that starts below its label, bits, and
	// decimal numbers that cannot be hex.
	onlyDigits := cause == "" || cause == unpairedDigit && isPlainHex(body)
	if onlyDigits && labelled && p.addOtherDigits(chunk, body, cause == "") {
		return
	}
	if !onlyDigits || first || startsOnNewLine(body) {
		found := paste.Find(body, "")
		pieces := slices.DeleteFunc(found.Pieces, func(piece paste.Piece) bool {
			isID := len(found.Pieces) > 1 && piece.Label.Role == paste.NoBytes
			return piece.Unlikely || piece.Marking == paste.InProse && (first || isID)
		})
		switch {
		case len(pieces) > 0 && (!onlyDigits || pieces[0].Notation == paste.Dump):
			p.Unlabelled = p.Unlabelled || first
			p.addPaste(chunk, pieces, found.Prose(pieces), first)
			return
		case first && cause != "" && isTitle(body):
			p.note("The first line was taken for a title.")
			return
		}
	}
	if cause != "" {
		p.fail(p.bodyStart+fault, cause)
	}
	p.Unlabelled = p.Unlabelled || first && (len(data.Data) > 0 || cause == "")
	p.add(chunk, data, cause != "")
}

var (
	comment = regexp.MustCompile(`#.*`)
	// bits has a group that is longer than a byte in hex. groupedBits has one as long as a byte in bits, beside another
	// or after 0b.
	bits        = regexp.MustCompile(`^[01\s]*[01]{3}[01\s]*$|^(?:\s*0b[01]{8}\b)+\s*$`)
	groupedBits = regexp.MustCompile(`[01]{7}\s+[01]|[01]\s+[01]{7}|0b`)
	decimals    = regexp.MustCompile(`^\s*(?:(?:0|[1-9]\d{0,2})(?:\s+|$)){3,}$`)
)

// addOtherDigits records a body of digits if they may be bits or decimal numbers, and reports whether it did. Unless
// they are grouped as only bits are, that is a guess. isHex says that they are whole bytes in hex too.
func (p *parser) addOtherDigits(chunk trace.Chunk, body string, isHex bool) bool {
	if content, _, _ := strings.Cut(body, "#"); isHex && strings.Trim(content, "01b \t\n") != "" {
		return false
	}
	digits, notation := comment.ReplaceAllString(body, ""), paste.Bits
	if !bits.MatchString(digits) {
		if notation = paste.Decimal; isHex || !decimals.MatchString(digits) {
			return false
		}
	}
	pieces, sure := paste.Find(body, notation).Pieces, groupedBits.MatchString(digits)
	if len(pieces) == 0 || !sure && (len(pieces) > 1 || pieces[0].Fault != nil) {
		return false
	}
	if isHex && !sure {
		hex := paste.Piece{Notation: paste.Hex, Others: pieces}
		hex.Bytes, _, _ = plainHex(body, 0)
		if hex = p.settle(hex, chunk.Channel); hex.Notation == paste.Hex && !hex.Doubtful {
			return false
		}
		pieces = []paste.Piece{hex}
		p.note("Some of its digits may be hex or bits. To settle it, write hex in pairs, and bits after 0b.")
	}
	p.Guess = p.Guess || !sure
	p.addPaste(chunk, pieces, nil, false)
	return true
}

// add records a chunk. A chunk that a fault cut short is kept only if it has some bytes.
func (p *parser) add(chunk trace.Chunk, data origin.Bytes, cut bool) {
	if chunk.Data, chunk.Cut = data.Data, cut && chunk.Channel == qpack.FieldSection; len(data.Data) > 0 || !cut {
		p.Chunks, p.Sources = append(p.Chunks, chunk), append(p.Sources, data)
	}
}

// addPaste records a body that is not plain hex. Its label says that its pieces are one. Prose under a label is an
// error, because it is probably a misspelt label.
func (p *parser) addPaste(chunk trace.Chunk, pieces []paste.Piece, prose *paste.Fault, proseAllowed bool) {
	var data origin.Bytes
	var fault *paste.Fault
	cut := false
	for _, piece := range pieces {
		if proseAllowed && len(data.Data) > 0 && !piece.Near {
			fault = &paste.Fault{Offset: piece.Start, Cause: needsLabel}
			break
		}
		if len(pieces) == 1 && !proseAllowed {
			piece = p.settle(piece, chunk.Channel)
			p.Guess = p.Guess || piece.Doubtful && len(piece.Others) > 0
		}
		data.Append(piece.Shifted(p.bodyStart))
		if piece.Notation != paste.Hex {
			p.note("Some of its bytes were read as " + piece.Form + ".")
		}
		for _, note := range piece.Notes {
			p.note(note)
		}
		if fault, cut = piece.Fault, piece.Cut; cut {
			break
		}
		if stated := piece.Label.Lengths; len(pieces) == 1 && len(stated) == 1 && stated[0] != len(piece.Data) {
			fault = &paste.Fault{Offset: piece.Start, Cause: fmt.Sprintf("the text states a length of %d, but these bytes have a length of %d", stated[0], len(piece.Data))}
		}
	}
	if prose != nil && !proseAllowed && (fault == nil || strings.Contains(p.text[p.bodyStart:][min(prose.Offset, fault.Offset):fault.Offset], "\n")) {
		fault = prose
		data, _, _ = plainHex(p.text[p.bodyStart:], p.bodyStart)
	} else if prose != nil && proseAllowed {
		p.note("Words around the first bytes were skipped.")
	}
	if fault != nil {
		p.fail(p.bodyStart+fault.Offset, fault.Cause)
	}
	p.add(chunk, data, cut || fault != nil)
	if cut && chunk.Channel != qpack.FieldSection {
		p.ended[chunk.Channel] = true
	}
}

const needsLabel = `these bytes need a label: "stream 0:", "encoder:" or "decoder:"`

// maxNotes bounds the notes of one transcript.
const maxNotes = 10

func (p *parser) note(sentence string) {
	if len(p.Notes) < maxNotes && !slices.Contains(p.Notes, sentence) {
		p.Notes = append(p.Notes, sentence)
	}
}

// firstContent returns the offset of the first character outside comments.
func firstContent(body string) int {
	offset := 0
	for line := range strings.Lines(body) {
		if trimmed := strings.TrimLeftFunc(line, unicode.IsSpace); trimmed != "" && trimmed[0] != '#' {
			return offset + len(line) - len(trimmed)
		}
		offset += len(line)
	}
	return offset
}

// startsOnNewLine reports whether a body starts on a line of its own.
func startsOnNewLine(body string) bool { return strings.Contains(body[:firstContent(body)], "\n") }

// isTitle reports whether a body is a single line that does not look like a misspelt label or setting.
func isTitle(body string) bool {
	line, rest, _ := strings.Cut(body[firstContent(body):], "\n")
	words := strings.Fields(line)
	setting := len(words) == 2 && (isNumber(words[1]) || strings.ContainsAny(words[1], "0123456789")) && words[0] == strings.ToLower(words[0])
	return firstContent(rest) == len(rest) && !setting && !strings.HasSuffix(strings.TrimSpace(line), ":")
}

// isPlainHex reports whether a body has only hex digits, blanks and comments.
func isPlainHex(body string) bool {
	for line := range strings.Lines(body) {
		content, _, _ := strings.Cut(line, "#")
		if strings.ContainsFunc(content, func(r rune) bool { return hexDigit(r) < 0 && !unicode.IsSpace(r) }) {
			return false
		}
	}
	return true
}

func hexDigit(r rune) int { return strings.IndexRune("0123456789abcdef", unicode.ToLower(r)) }

const unpairedDigit = "this hex digit has no partner: a byte takes two"

// plainHex reads hex digits and comments up to the first fault. A byte may be
// split by a line end, as wrapping does, but not by a space: "1 02" is more
// likely a slip than 0x10. The body is at offset start of the text; fault is an offset in the body.
func plainHex(body string, start int) (data origin.Bytes, fault int, cause string) {
	half, offset := -1, 0 // half is the offset of a byte's first digit, until its second is read.
	var high int
	for line := range strings.Lines(body) {
		content, _, _ := strings.Cut(line, "#")
		indent := len(content) - len(strings.TrimLeftFunc(content, unicode.IsSpace))
		for i, c := range strings.TrimSpace(content) {
			switch digit := hexDigit(c); {
			case digit >= 0 && half < 0:
				half, high = offset+indent+i, digit<<4
			case digit >= 0:
				data.Add(byte(high|digit), origin.Span{Start: start + half, End: start + offset + indent + i + 1})
				half = -1
			case !unicode.IsSpace(c):
				return data, offset + indent + i, fmt.Sprintf("%q is not a hex digit", c)
			case half >= 0:
				return data, half, unpairedDigit
			}
		}
		offset += len(line)
	}
	if half >= 0 {
		return data, half, unpairedDigit
	}
	return data, 0, ""
}
