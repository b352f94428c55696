package report

import (
	"bufio"
	"bytes"
	"encoding/json"
	"fmt"
	"io"
	"strconv"
	"strings"

	"github.com/qpacklab/qpacklab/qpack/trace"
)

// JSON writes one or more reports as the one object that docs/reference/formats.md describes.
func JSON(out io.Writer, reports ...Report) error {
	w, worst := newJSONWriter(out), Worst(reports)
	w.members(newSummaryJSON(reports))
	w.array("sections", func(add func(any)) {
		for _, r := range reports {
			for _, s := range r.Trace.Decoded {
				add(newSectionJSON(r, s))
			}
		}
	})
	w.array("steps", func(add func(any)) {
		for _, r := range reports {
			r.eachStep(func(r Report, s *trace.Step) {
				// Only whole, valid instructions are listed, as their receiver read them.
				if s.Action == trace.Arrive && s.Err == nil && !s.Incomplete {
					add(newStepJSON(r, s))
				}
			})
		}
	})
	if run := worst.Run; run != nil {
		w.array("moves", func(add func(any)) {
			for i := range run.Outcomes {
				add(newMoveJSON(run, i))
			}
		})
		w.members(newRunJSON(run))
	}
	w.array("warnings", func(add func(any)) {
		for _, r := range reports {
			for _, warning := range r.Warnings {
				add(warningJSON{warning.Kind, warning.Text, warning.Citation, newPlaceJSON(r, warning.Step), warning.More})
			}
		}
	})
	return w.close()
}

// partJSON writes one step, or the steps of a section or chunk. A step that is at fault includes its error.
func partJSON(out io.Writer, r Report, steps []*trace.Step, scope Scope) error {
	withError := func(s *trace.Step) stepJSON {
		step := newStepJSON(r, s)
		step.Error = newErrorJSON(s.Err)
		return step
	}
	w := newJSONWriter(out)
	if scope == StepScope {
		w.members(withError(steps[0]))
		return w.close()
	}
	if len(steps) > 0 && steps[0].Section != nil && steps[0].Section.Fields != nil {
		w.members(newSectionJSON(r, steps[0].Section))
	}
	w.array("steps", func(add func(any)) {
		for _, s := range steps {
			add(withError(s))
		}
	})
	return w.close()
}

// A jsonWriter writes one object in pieces, so that the output of a long trace is never whole in memory.
// It ignores write errors until close: a bufio.Writer keeps the first one.
type jsonWriter struct {
	out       *bufio.Writer
	separator string // what goes before the next member
	encoded   bytes.Buffer
}

func newJSONWriter(out io.Writer) *jsonWriter {
	return &jsonWriter{out: bufio.NewWriter(out), separator: "{"}
}

// members adds the fields of a struct to the object.
func (w *jsonWriter) members(fields any) {
	object := w.encode(fields)
	w.write(w.separator, object[1:len(object)-1])
	w.separator = ", "
}

// array adds a member whose elements each stand on a line of their own.
func (w *jsonWriter) array(name string, elements func(add func(any))) {
	w.write(w.separator+`"`+name+`": [`, "")
	separator := "\n  "
	elements(func(element any) {
		w.write(separator, w.encode(element))
		separator = ",\n  "
	})
	w.write("]", "")
	w.separator = ", "
}

func (w *jsonWriter) close() error {
	w.write("}\n", "")
	return w.out.Flush()
}

// oneLine puts indented JSON on one line, with a space after each comma. JSON strings hold no raw tab or line end.
var oneLine = strings.NewReplacer(",\n", ", ", "\n", "", "\t", "")

// encode returns the JSON of a value, on one line.
func (w *jsonWriter) encode(value any) string {
	w.encoded.Reset()
	encoder := json.NewEncoder(&w.encoded)
	encoder.SetIndent("", "\t")
	encoder.SetEscapeHTML(false) // An & in a URL should stay readable, and write escapes <.
	_ = encoder.Encode(value)    // Structs of strings, integers and booleans always encode.
	return oneLine.Replace(w.encoded.String())
}

// write writes punctuation and then encoded JSON. It escapes the characters that encoding/json leaves, but that could
// act on a terminal or close a script element.
func (w *jsonWriter) write(punctuation, encoded string) {
	_, _ = w.out.WriteString(punctuation)
	for _, r := range encoded {
		if r == '<' || r > '~' && r <= 0xffff && !strconv.IsPrint(r) {
			_, _ = fmt.Fprintf(w.out, `\u%04x`, r)
		} else {
			_, _ = w.out.WriteRune(r)
		}
	}
}
