package transcript

import (
	"fmt"
	"strconv"
	"strings"
	"unicode"

	"github.com/qpacklab/qpacklab/internal/textfile"
	"github.com/qpacklab/qpacklab/qpack"
	"github.com/qpacklab/qpacklab/qpack/trace"
)

// A parser stops at its first fault.
type parser struct {
	Transcript
	text     string
	open     bool // whether a line with no label continues the last chunk
	half     int  // the offset of a hex digit that waits for its partner, or -1
	halfByte byte
	err      error
}

// Parse reads a transcript. Hex before any label is a field section on stream 0.
// Beside a [*textfile.Error] it returns all that came before the faulty chunk.
func Parse(text string) (*Transcript, error) {
	p := &parser{text: text, half: -1}
	offset := 0
	for line := range strings.Lines(text) {
		content, _, _ := strings.Cut(line, "#")
		if p.line(content, offset); p.err != nil {
			break
		}
		offset += len(line)
	}
	p.endChunk()
	return &p.Transcript, p.err
}

func (p *parser) fail(offset int, cause string) {
	if p.err != nil {
		return
	}
	p.err = textfile.ErrorAt(p.text, offset, cause)
	// Part of a section would be taken for a whole one, and fail for the wrong reason.
	if last := len(p.Chunks) - 1; p.open && p.Chunks[last].Channel == qpack.FieldSection {
		p.Chunks = p.Chunks[:last]
	}
	p.open = false
}

func (p *parser) endChunk() {
	if p.half >= 0 {
		p.fail(p.half, "this hex digit has no partner: a byte takes two")
	}
	p.open = false
}

func (p *parser) line(content string, offset int) {
	trimmed := strings.TrimLeftFunc(content, unicode.IsSpace)
	offset += len(content) - len(trimmed)
	head, rest, labelled := strings.Cut(trimmed, ":")
	words := strings.Fields(strings.ToLower(head))
	if len(words) == 0 || !keywords[words[0]] {
		p.hex(trimmed, offset)
		return
	}
	if p.endChunk(); p.err != nil {
		return
	}
	if chunk, isLabel := p.label(words, labelled, offset); isLabel {
		if p.err == nil {
			p.Chunks, p.open = append(p.Chunks, chunk), true
			p.hex(rest, offset+len(head)+1)
		}
		return
	}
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
		if !colon || len(words) > 1 {
			p.fail(offset, fmt.Sprintf("write this label as %q", words[0]+":"))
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
	n, err := strconv.ParseUint(word, 10, 62)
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
		if n := p.number(value, offset); n < 1 || n > Version {
			p.fail(offset, fmt.Sprintf("this release reads transcripts up to version %d, not %d", Version, n))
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
		p.Chunks = append(p.Chunks, c)
	}
}

// hex adds digits to the open chunk. A byte may be split by a line end, as
// wrapping does, but not by a space: "1 02" is more likely a slip than 0x10.
func (p *parser) hex(digits string, offset int) {
	for i, c := range strings.TrimRightFunc(digits, unicode.IsSpace) {
		if unicode.IsSpace(c) {
			if p.half >= 0 {
				p.endChunk()
				return
			}
			continue
		}
		digit := strings.IndexRune("0123456789abcdef", unicode.ToLower(c))
		if digit < 0 {
			p.fail(offset+i, fmt.Sprintf("%q is not a hex digit", c))
			return
		}
		if !p.open {
			if len(p.Chunks) > 0 {
				p.fail(offset+i, `these bytes need a label: "stream 0:", "encoder:" or "decoder:"`)
				return
			}
			p.Chunks, p.open = append(p.Chunks, trace.Chunk{}), true
		}
		if p.half < 0 {
			p.half, p.halfByte = offset+i, byte(digit)<<4
			continue
		}
		last := &p.Chunks[len(p.Chunks)-1]
		last.Data, p.half = append(last.Data, p.halfByte|byte(digit)), -1
	}
}
