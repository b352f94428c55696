package report

import (
	"bufio"
	"fmt"
	"slices"
	"strings"

	"github.com/qpacklab/qpacklab/internal/read/transcript"
	"github.com/qpacklab/qpacklab/qpack"
	"github.com/qpacklab/qpacklab/qpack/trace"
)

// A Scope is how much of a report is copied.
type Scope string

// The scopes. For a step outside any section, SectionScope is the step's chunk.
const (
	StepScope    Scope = "step"
	SectionScope Scope = "section"
	WholeScope   Scope = "whole"
)

// A Format is what a report is copied as.
type Format string

// The formats.
const (
	AsHex  Format = "hex"
	AsGo   Format = "go"
	AsC    Format = "c"
	AsText Format = "text"
	AsJSON Format = "json"
)

// Copy writes a report, or the part of it around a step. The hex, Go and C formats can be pasted back as input.
func Copy(r Report, step *trace.Step, scope Scope, format Format) string {
	var b strings.Builder
	steps, chunks := selection(r.Trace, step, scope)
	// Writing to a strings.Builder cannot fail.
	switch out := bufio.NewWriter(&b); {
	case format == AsGo || format == AsC:
		writeLiterals(&b, chunks, format)
	case format == AsHex && scope == WholeScope && len(chunks) > 1:
		return transcript.Format(r.Trace.Conversation)
	case format == AsHex:
		for _, c := range chunks {
			fmt.Fprintf(&b, "% x", c.Data)
		}
	case scope == WholeScope && format == AsJSON:
		_ = JSON(&b, r)
	case scope == WholeScope:
		_ = Text(&b, false, r)
	case format == AsJSON:
		_ = partJSON(&b, r, steps, scope)
	default:
		w := &textWriter{Writer: out}
		if w.steps(r.Trace, steps); slices.Contains(steps, r.Trace.Fault) {
			w.outcome(r)
		}
		_ = out.Flush()
	}
	return strings.TrimPrefix(b.String(), "\n")
}

// selection returns the steps of a scope, and their bytes.
func selection(t *trace.Trace, s *trace.Step, scope Scope) (steps []*trace.Step, chunks []trace.Chunk) {
	if scope == WholeScope {
		for _, c := range t.Chunks {
			if c.Action == trace.Arrive {
				chunks = append(chunks, c)
			}
		}
		return t.Steps, chunks
	}
	chunk := trace.Chunk{Channel: s.Channel, Stream: s.Stream}
	switch {
	case scope == StepScope:
		steps, chunk.Data = []*trace.Step{s}, s.Bytes
	case s.Section != nil:
		steps, chunk.Data = s.Section.Steps, s.Section.Data
	default:
		for _, other := range t.Steps {
			if other.Chunk == s.Chunk && other.Channel == s.Channel {
				steps, chunk.Data = append(steps, other), append(chunk.Data, other.Bytes...)
			}
		}
	}
	return steps, []trace.Chunk{chunk}
}

// bytesPerLine is how many bytes each line of a Go or C literal holds.
const bytesPerLine = 12

// writeLiterals declares a variable for each chunk, named for its stream.
func writeLiterals(b *strings.Builder, chunks []trace.Chunk, format Format) {
	uses := map[string]int{}
	for _, c := range chunks {
		name := strings.ReplaceAll(transcript.Label(&c), " ", "")
		if c.Channel != qpack.FieldSection {
			name += map[Format]string{AsGo: "Stream", AsC: "_stream"}[format]
		}
		if uses[name]++; uses[name] > 1 {
			name += fmt.Sprintf("_%d", uses[name])
		}
		fmt.Fprintf(b, map[Format]string{AsGo: "var %s = []byte{", AsC: "static const uint8_t %s[] = {"}[format], name)
		wrapped := len(c.Data) > bytesPerLine
		for i, value := range c.Data {
			switch {
			case wrapped && i%bytesPerLine == 0:
				b.WriteString("\n\t")
			case i > 0:
				b.WriteString(" ")
			}
			if fmt.Fprintf(b, "0x%02x", value); wrapped || i+1 < len(c.Data) {
				b.WriteString(",")
			}
		}
		if wrapped {
			b.WriteString("\n")
		}
		b.WriteString(map[Format]string{AsGo: "}\n", AsC: "};\n"}[format])
	}
}
