package transcript

import (
	"fmt"
	"slices"
	"strconv"
	"strings"
	"unicode"

	"github.com/qpacklab/qpacklab/internal/preempt"
	"github.com/qpacklab/qpacklab/internal/read/origin"
	"github.com/qpacklab/qpacklab/internal/read/paste"
	"github.com/qpacklab/qpacklab/internal/textfile"
	"github.com/qpacklab/qpacklab/qpack"
	"github.com/qpacklab/qpacklab/qpack/trace"
)

// A parser stops at its first fault.
type parser struct {
	Transcript
	text string
	// The bytes since the last label or directive start at bodyStart, and belong
	// to pending, which is nil if no label stands before them.
	bodyStart int
	pending   *trace.Chunk
	err       error
	settle    Settler

	version uint64                        // that the text has stated so far, or 0
	ended   [qpack.DecoderStream + 1]bool // the instruction streams that have had a gap
}

// Is reports whether text has a label or a setting that only a transcript has.
func Is(text string) bool {
	for line := range strings.Lines(text) {
		if isLabel(line) || isSetting(line) {
			return true
		}
	}
	return isAppendix(text)
}

func isLabel(line string) bool {
	words, _, colon := keywordLine(line)
	if len(words) == 2 {
		return colon && words[0] == "stream" && isNumber(words[1])
	}
	return colon && len(words) == 1 && (words[0] == "encoder" || words[0] == "decoder")
}

// isSetting reports whether a line is a setting or an action. A log has some of their words too, but with a colon.
func isSetting(line string) bool {
	words, _, colon := keywordLine(line)
	switch {
	case words == nil, slices.Contains([]string{"stream", "encoder", "decoder"}, words[0]):
		return false
	case words[0] == "dialect" || strings.Contains(words[0], "-"):
		return true
	}
	return len(words) == 2 && !colon && (isNumber(words[1]) || slices.Contains([]string{"open", "close", "ack"}, words[0]))
}

// SplitPaste parts a text in which labelled lines follow other text, as when a user adds "encoder: …" below a paste. Each
// result has blanks in place of the other, so that places hold. Settings belong to the labelled part.
func SplitPaste(text string) (pasted, labelled string, found bool) {
	var before, settings strings.Builder
	versioned := false
	for line := range strings.Lines(text) {
		preempt.Point()
		if isLabel(line) {
			return before.String(), settings.String() + text[settings.Len():], firstContent(before.String()) < before.Len()
		}
		body, ends := strings.CutSuffix(line, "\n")
		if !ends {
			break
		}
		blank := strings.Repeat(" ", len(body)) + "\n"
		versioned = versioned || strings.EqualFold(strings.TrimSpace(line), "version 2")
		if isSetting(line) || versioned && isConnectionLine(line) {
			line, blank = blank, line
		}
		before.WriteString(line)
		settings.WriteString(blank)
	}
	return "", "", false
}

// isNumber reports whether a word in lower case is a number in decimal, or in hex after 0x.
func isNumber(word string) bool {
	digits, isHex := strings.CutPrefix(word, "0x")
	return isHex && strings.Trim(digits, "0123456789abcdef") == "" || strings.Trim(word, "0123456789") == ""
}

// Parse reads a transcript, or the layout of RFC 9204, appendix B. Beside a
// [*textfile.Error] it returns all that came before the fault.
func Parse(text string) (*Transcript, error) {
	return ParseWith(text, func(piece paste.Piece, _ qpack.Channel) paste.Piece { return piece })
}

// A Settler returns a piece in the notation that suits its channel best.
type Settler func(paste.Piece, qpack.Channel) paste.Piece

// ParseWith is [Parse] for a text that a person may have written, whose digits can be in several notations.
func ParseWith(text string, settle Settler) (*Transcript, error) {
	p := &parser{text: text, settle: settle}
	if isAppendix(text) {
		p.Form = "the layout of RFC 9204, appendix B"
		p.appendix()
		return &p.Transcript, p.err
	}
	p.Form = "a transcript"
	if offset, found := pastChunkLimit(text); found {
		p.fail(offset, "the transcript is past the chunk limit of 1,000,000 labelled lines")
		return &p.Transcript, p.err
	}
	offset := 0
	for line := range strings.Lines(text) {
		preempt.Point()
		if p.line(line, offset); p.err != nil {
			break
		}
		offset += len(line)
	}
	p.endBody(offset)
	return &p.Transcript, p.err
}

// pastChunkLimit finds the first label past the limit on steps in a trace. It lets such a text be refused at once,
// where reading and decoding it would take seconds.
func pastChunkLimit(text string) (offset int, found bool) {
	chunks := 0
	for line := range strings.Lines(text) {
		start := strings.TrimLeft(line, " \t")
		for _, label := range [...]string{"stream", "encoder", "decoder"} {
			if len(start) > len(label) && strings.EqualFold(start[:len(label)], label) {
				chunks++
			}
		}
		if chunks > trace.MaxSteps {
			return offset, true
		}
		offset += len(line)
	}
	return 0, false
}

func (p *parser) fail(offset int, cause string) {
	if p.err == nil {
		p.err = textfile.ErrorAt(p.text, offset, cause)
	}
}

// keywordLine returns the words before a line's colon, in lower case, and what
// follows the colon. There are no words unless the first is a keyword.
func keywordLine(line string) (words []string, rest string, colon bool) {
	const longest = 64 // no label or directive needs more
	line = strings.TrimLeftFunc(line, unicode.IsSpace)
	start := line[:min(len(line), longest)]
	end := strings.IndexFunc(start+" ", func(r rune) bool { return r == ':' || r == '#' || unicode.IsSpace(r) })
	if !keywords[strings.ToLower(start[:end])] {
		return nil, "", false
	}
	content, _, _ := strings.Cut(line, "#")
	head, _, colon := strings.Cut(content, ":")
	if colon {
		rest = line[len(head)+1:]
	}
	return strings.Fields(strings.ToLower(head)), rest, colon
}

func (p *parser) line(line string, offset int) {
	words, rest, colon := keywordLine(line)
	if words == nil {
		p.connectionLine(line, offset)
		return
	}
	if p.endBody(offset); p.err != nil {
		return
	}
	end := offset + len(line)
	offset = end - len(strings.TrimLeftFunc(line, unicode.IsSpace))
	if chunk, isLabel := p.label(words, colon, offset); isLabel {
		p.pending, p.bodyStart = &chunk, end-len(rest)
		return
	}
	p.bodyStart = end
	rest, _, _ = strings.Cut(rest, "#")
	if words = append(words, strings.Fields(strings.ToLower(rest))...); len(words) != 2 {
		p.fail(offset, words[0]+" takes one value")
		return
	}
	p.directive(words[0], words[1], offset)
}

var keywords = map[string]bool{
	"stream": true, "encoder": true, "decoder": true, "version": true, "dialect": true, "max-capacity": true,
	"max-blocked": true, "remembered-capacity": true, "ack": true, "reset": true, "open": true, "close": true,
}

var channels = map[string]qpack.Channel{"encoder": qpack.EncoderStream, "decoder": qpack.DecoderStream}

func (p *parser) label(words []string, colon bool, offset int) (trace.Chunk, bool) {
	if channel, ok := channels[words[0]]; ok {
		if !colon || len(words) > 2 || len(words) == 2 && words[1] != "stream" {
			p.fail(offset, fmt.Sprintf("write this label as %q", words[0]+":"))
		}
		if p.ended[channel] {
			p.fail(offset, "the "+words[0]+" stream cannot be read after its gap, since it is unknown where an instruction begins")
		}
		return trace.Chunk{Channel: channel}, true
	}
	if words[0] != "stream" {
		return trace.Chunk{}, false
	}
	if !colon || len(words) != 2 {
		p.fail(offset, `write this label with its stream id, as "stream 4:"`)
		return trace.Chunk{}, true
	}
	return trace.Chunk{Stream: qpack.StreamID(p.number(words[1], offset))}, true
}

func (p *parser) number(word string, offset int) uint64 {
	digits, radix := word, 10
	if rest, isHex := strings.CutPrefix(word, "0x"); isHex {
		digits, radix = rest, 16
	}
	n, err := strconv.ParseUint(digits, radix, 62)
	if err != nil {
		p.fail(offset, fmt.Sprintf("%.40q is not a whole number below 2^62", word))
	}
	return n
}

// state records a setting, which holds for the whole transcript.
func state[T comparable](p *parser, setting **T, value T, name string, offset int) {
	if *setting != nil && **setting != value {
		p.fail(offset, name+" was already given another value")
	}
	if p.err == nil {
		*setting = &value
	}
}

func (p *parser) directive(name, value string, offset int) {
	switch name {
	case "version":
		if p.version = p.number(value, offset); p.version < 1 || p.version > Version {
			p.fail(offset, fmt.Sprintf("this release reads transcripts up to version %d, not %d", Version, p.version))
		}
	case "dialect":
		dialect, err := qpack.ParseDialect(value)
		if err != nil {
			p.fail(offset, err.Error())
		}
		state(p, &p.Dialect, dialect, name, offset)
	case "max-capacity":
		state(p, &p.MaxCapacity, p.number(value, offset), name, offset)
	case "max-blocked":
		state(p, &p.MaxBlocked, p.number(value, offset), name, offset)
	case "remembered-capacity":
		state(p, &p.Remembered, qpack.Settings{MaxCapacity: p.number(value, offset)}, name, offset)
	case "ack":
		p.ack(value, offset)
	case "reset":
		p.act(trace.Chunk{Action: trace.Reset, Stream: qpack.StreamID(p.number(value, offset))})
	default:
		channel, ok := channels[value]
		if !ok {
			p.fail(offset, name+" takes encoder or decoder")
		}
		p.act(trace.Chunk{Action: map[string]trace.Action{"open": trace.Open, "close": trace.Close}[name], Channel: channel})
	}
}

func (p *parser) ack(value string, offset int) {
	for feedback, name := range feedbackNames {
		if name == value {
			p.Feedback = feedback
			return
		}
	}
	p.fail(offset, "ack takes immediate or none")
}

func (p *parser) act(c trace.Chunk) {
	if p.err == nil {
		p.Chunks, p.Sources = append(p.Chunks, c), append(p.Sources, origin.Bytes{})
	}
}
