package transcript

import (
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/qpacklab/qpacklab/internal/explain"
	"github.com/qpacklab/qpacklab/internal/h3"
	"github.com/qpacklab/qpacklab/qpack"
	"github.com/qpacklab/qpacklab/qpack/trace"
)

// This file has the lines of version 2, which say what a capture knows of its connection, and what it lacks.

// connectionLines shows how each is written.
var connectionLines = map[string]string{
	"sender":                 `"sender client" or "sender server"`,
	"max-field-section-size": `"max-field-section-size 16384"`,
	"settings":               `"settings arrive"`,
	"gap":                    `"gap 4" for stream 4, "gap decoder", "gap encoder", or "gap encoder 120" if 120 bytes are known to follow`,
	"closed-by":              `"closed-by decoder http3 0x200" or "closed-by encoder quic 0x0a"`,
}

func isConnectionLine(line string) bool {
	word, _, _ := strings.Cut(strings.TrimSpace(line), " ")
	return connectionLines[strings.ToLower(word)] != ""
}

// needsVersion2 reports whether c says anything that version 1 cannot.
func needsVersion2(c *trace.Conversation) bool {
	return c.Sender != "" || c.MaxFieldSectionSize != nil || len(c.Closures) > 0 ||
		slices.ContainsFunc(c.Chunks, func(k trace.Chunk) bool { return k.Action == trace.Gap || k.Action == trace.Announce })
}

func gapLine(c *trace.Chunk) string {
	switch {
	case c.Channel == qpack.FieldSection:
		return fmt.Sprintf("gap %d\n", c.Stream)
	case c.Missing > 0:
		return fmt.Sprintf("gap %s %d\n", c.Channel, c.Missing)
	}
	return fmt.Sprintf("gap %s\n", c.Channel)
}

func closureLine(end trace.Closure) string {
	by, layer, comment := "encoder", "http3", h3.CloseCode(end.Code, end.Transport)
	if end.ByDecoder {
		by = "decoder"
	}
	if end.Transport {
		layer = "quic"
	}
	if end.Reason != "" {
		comment += ": " + explain.Printable(end.Reason)
	}
	return fmt.Sprintf("closed-by %s %s %#x # %s\n", by, layer, end.Code, comment)
}

// connectionLine reads a line if it is one of version 2. In a text of version 1 a line that only
// begins like one may be a title, and is left alone.
func (p *parser) connectionLine(line string, offset int) {
	trimmed := strings.TrimSpace(line)
	if trimmed == "" || !strings.ContainsRune("cgmsCGMS", rune(trimmed[0])) {
		return // Most lines are bytes, and are not worth splitting into words.
	}
	content, _, _ := strings.Cut(strings.ToLower(trimmed), "#")
	words := strings.Fields(strings.Replace(content, ":", " ", 1))
	usage, known := connectionLines[words[0]]
	if !known {
		return
	}
	start := offset + strings.Index(line, trimmed)
	apply := p.meaning(words[0], words[1:], start)
	if apply == nil && p.version < 2 {
		return
	}
	p.endBody(offset)
	if p.bodyStart = offset + len(line); apply == nil {
		p.fail(start, "write this line as "+usage)
	} else if p.err == nil {
		apply()
	}
}

// meaning returns what a line of version 2 does, or nil if it is badly written.
func (p *parser) meaning(name string, values []string, offset int) func() {
	if len(values) == 0 {
		return nil
	}
	base, last := 10, values[len(values)-1]
	if digits, isHex := strings.CutPrefix(last, "0x"); isHex {
		base, last = 16, digits
	}
	number, err := strconv.ParseUint(last, base, 62)
	pattern := append([]string{name}, values...)
	if err == nil {
		pattern[len(values)] = "N"
	} else {
		number = 0
	}
	switch strings.Join(pattern, " ") {
	case "sender client", "sender server":
		return func() { state(p, &p.Sender, last, name, offset) }
	case "max-field-section-size N":
		return func() { state(p, &p.MaxFieldSectionSize, number, name, offset) }
	case "settings arrive":
		return func() { p.act(trace.Chunk{Action: trace.Announce}) }
	case "gap N":
		return func() { p.act(trace.Chunk{Action: trace.Gap, Stream: qpack.StreamID(number)}) }
	case "gap decoder", "gap encoder", "gap encoder N":
		return func() {
			p.ended[channels[values[0]]] = true
			p.act(trace.Chunk{Action: trace.Gap, Channel: channels[values[0]], Missing: number})
		}
	case "closed-by encoder http3 N", "closed-by encoder quic N", "closed-by decoder http3 N", "closed-by decoder quic N":
		return func() {
			end := trace.Closure{ByDecoder: values[0] == "decoder", Transport: values[1] == "quic", Code: number}
			if slices.ContainsFunc(p.Closures, func(other trace.Closure) bool { return other.ByDecoder == end.ByDecoder }) {
				p.fail(offset, "the "+values[0]+" has already closed the connection")
				return
			}
			p.Closures = append(p.Closures, end)
		}
	}
	return nil
}
