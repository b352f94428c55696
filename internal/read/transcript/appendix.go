package transcript

import (
	"strings"
	"unicode"

	"github.com/qpacklab/qpacklab/internal/textfile"
	"github.com/qpacklab/qpacklab/qpack"
	"github.com/qpacklab/qpacklab/qpack/trace"
)

// appendixLabel reads "Stream: 4", "Stream: Encoder" or "Stream: Decoder", and
// returns the word after the colon in lower case.
func appendixLabel(line string) (string, bool) {
	line, _, _ = strings.Cut(line, "|")
	words, rest, colon := keywordLine(line)
	name := strings.ToLower(strings.TrimSpace(rest))
	_, isChannel := channels[name]
	isHeading := colon && len(words) == 1 && words[0] == "stream"
	return name, isHeading && name != "" && (isChannel || isNumber(name))
}

func isAppendix(text string) bool {
	for line := range strings.Lines(text) {
		if name, ok := appendixLabel(line); ok && (!isNumber(name) || strings.TrimSpace(text) != strings.TrimSpace(line)) {
			return true
		}
	}
	return false
}

// appendix reads the layout of RFC 9204, appendix B: labels, and rows of hex with
// a bar before their meaning. Tables and prose lie between them.
func (p *parser) appendix() {
	offset, skipped := 0, false
	for line := range strings.Lines(p.text) {
		at := offset
		offset += len(line)
		digits, _, barred := strings.Cut(line, "|")
		name, isLabel := appendixLabel(line)
		switch {
		case isLabel:
			chunk := trace.Chunk{Channel: channels[name]}
			if isNumber(name) {
				chunk.Stream = qpack.StreamID(p.number(name, at))
			}
			p.act(chunk)
		case strings.TrimSpace(digits) == "":
		case barred && !strings.EqualFold(strings.TrimSpace(digits), "data") && !isWords(digits), isRow(digits):
			p.row(digits, at)
		case p.setting(line, at):
		default:
			skipped = true
		}
		if p.err != nil {
			break
		}
	}
	if skipped {
		p.note("Tables and prose between the rows of bytes were skipped.")
	}
}

// setting reads a line that states a setting, as in any transcript.
func (p *parser) setting(line string, at int) bool {
	words, _, _ := keywordLine(line)
	if len(words) != 2 || words[0] != "dialect" && !strings.Contains(words[0], "-") {
		return false
	}
	p.directive(words[0], words[1], at)
	return true
}

// isWords reports whether the text before a bar is mostly not hex.
func isWords(text string) bool {
	hex, other := 0, 0
	for _, r := range text {
		if hexDigit(r) >= 0 {
			hex++
		} else if !unicode.IsSpace(r) {
			other++
		}
	}
	return other > hex && other > 2
}

// isRow reports whether a line without a bar is bytes: groups of two or four digits.
func isRow(line string) bool {
	for group := range strings.FieldsSeq(line) {
		if len(group)%2 != 0 || !isPlainHex(group) || group[0] == '#' {
			return false
		}
	}
	return strings.ContainsAny(line, "0123456789")
}

func (p *parser) row(digits string, at int) {
	data, fault, cause := plainHex(digits, at)
	if len(p.Chunks) == 0 {
		p.act(trace.Chunk{})
		p.Unlabelled = true
	}
	last, source := &p.Chunks[len(p.Chunks)-1], &p.Sources[len(p.Sources)-1]
	source.Append(data)
	last.Data = source.Data
	if cause != "" {
		p.err, last.Cut = textfile.ErrorAt(p.text, at+fault, cause), last.Channel == qpack.FieldSection
	}
}
