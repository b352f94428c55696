package report

import (
	"bufio"
	"cmp"
	"io"
	"slices"
	"strings"

	"github.com/qpacklab/qpacklab/internal/explain"
	"github.com/qpacklab/qpacklab/qpack/trace"
)

// QIF writes the decoded sections in stream order: a name, a tab and a value on
// each line, and an empty line after each section.
func QIF(out io.Writer, reports ...Report) error {
	var sections []*trace.Section
	for _, r := range reports {
		sections = append(sections, r.Trace.Decoded...)
	}
	slices.SortStableFunc(sections, func(a, b *trace.Section) int { return cmp.Compare(a.Stream, b.Stream) })
	w := &textWriter{Writer: bufio.NewWriter(out)}
	for _, s := range sections {
		for _, f := range s.Fields {
			_, _ = w.WriteString(qifText(f.Name) + "\t" + qifText(f.Value) + "\n") // Flush reports errors.
		}
		w.line("")
	}
	return w.Flush()
}

// qifText escapes a string only if it would break its line or act on a terminal.
func qifText(s string) string {
	if strings.ContainsFunc(s, func(r rune) bool { return r < ' ' || 0x7f <= r && r < 0xa0 }) {
		return explain.Printable(s)
	}
	return s
}
