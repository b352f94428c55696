package report

import (
	"strings"
	"unicode/utf8"

	"github.com/qpacklab/qpacklab/internal/read"
)

// spanJSON is text that gave bytes. It lies on one line. All three count characters, lines and columns from 1.
type spanJSON struct {
	Line   int `json:"line"`
	Column int `json:"column"`
	Length int `json:"length"`
}

func newSourceJSON(r *read.Reading) []spanJSON {
	var spans []spanJSON
	line, column, offset := 1, 1, 0
	for _, s := range r.Source() {
		passed := r.Text[offset:s.Start]
		if end := strings.LastIndexByte(passed, '\n'); end >= 0 {
			line, column, passed = line+strings.Count(passed, "\n"), 1, passed[end+1:]
		}
		column, offset = column+utf8.RuneCountInString(passed), s.Start
		spans = append(spans, spanJSON{line, column, utf8.RuneCountInString(r.Text[s.Start:s.End])})
	}
	return spans
}
