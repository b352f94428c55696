package report

import (
	"bufio"
	"cmp"
	"fmt"
	"io"
	"slices"
	"strings"

	"github.com/qpacklab/qpacklab/internal/explain"
	"github.com/qpacklab/qpacklab/qpack"
	"github.com/qpacklab/qpacklab/qpack/trace"
)

// QIF writes the decoded sections in stream order: a name, a tab and a value on
// each line, and an empty line after each section. A capture's come
// connection by connection, each under a comment that names its sender, and another that names
// its connection if the capture has several.
func QIF(out io.Writer, reports ...Report) error {
	var sections []*trace.Section
	from := map[*trace.Section]*Report{}
	for i, r := range reports {
		for _, s := range r.Trace.Decoded {
			from[s] = &reports[i]
		}
		sections = append(sections, r.Trace.Decoded...)
	}
	slices.SortStableFunc(sections, func(a, b *trace.Section) int {
		return cmp.Or(from[a].Connection-from[b].Connection, cmp.Compare(a.Stream, b.Stream))
	})
	w := &textWriter{Writer: bufio.NewWriter(out)}
	for _, s := range sections {
		if r := from[s]; r.Recording != nil && len(r.Recording.Connections) > 1 {
			w.line(fmt.Sprintf("# connection %d %s", r.Connection, r.Captured().Name))
		}
		if sender := from[s].Sender; sender != "" {
			w.line(fmt.Sprintf("# stream %d %s", s.Stream, sender))
		}
		for _, f := range s.Fields {
			line, exact := qifLine(f)
			if !exact {
				w.line(fmt.Sprintf("# QIF cannot express the field %+q: %+q. It has escapes below, or is left out.", f.Name, f.Value))
			}
			_, _ = w.WriteString(line) // Flush reports errors.
		}
		w.line("")
	}
	return w.Flush()
}

// LostInQIF counts the fields that [QIF] does not write as they are. It puts a comment before each.
func LostInQIF(reports ...Report) (count int) {
	for _, r := range reports {
		for _, s := range r.Trace.Decoded {
			for _, f := range s.Fields {
				if _, exact := qifLine(f); !exact {
					count++
				}
			}
		}
	}
	return count
}

// qifLine returns the line of a field, and whether a reader of QIF gets the same field from it.
func qifLine(f qpack.Field) (line string, exact bool) {
	name, value := qifText(f.Name), qifText(f.Value)
	if strings.Trim(name+value, " ") == "" { // A blank line would end the list.
		return "", false
	}
	if rest, isComment := strings.CutPrefix(name, "#"); isComment {
		name = `\x23` + rest
	}
	return name + "\t" + value + "\n", name == f.Name && value == f.Value
}

// qifText escapes a string only if it would break its line or act on a terminal.
func qifText(s string) string {
	if strings.ContainsFunc(s, func(r rune) bool { return r < ' ' || 0x7f <= r && r < 0xa0 }) {
		return explain.Printable(s)
	}
	return s
}
