// Package headerlist turns the forms in which people have headers into lists of
// fields for an encoder: QIF, a HAR, HTTP/1 messages, "name: value" lines, the
// output of curl -v, pairs in code, and what browsers' developer tools copy.
package headerlist

import (
	"errors"
	"slices"
	"strings"
	"unicode/utf8"

	"github.com/qpacklab/qpacklab/internal/h3"
	"github.com/qpacklab/qpacklab/internal/textfile"
	"github.com/qpacklab/qpacklab/qpack"
	"github.com/qpacklab/qpacklab/qpack/interop"
)

// MaxSize is the largest input that Read takes, in bytes. A HAR holds bodies too.
const MaxSize = 128 << 20

// ErrTooLarge refuses input past MaxSize.
var ErrTooLarge = errors.New("the headers are past the size limit of 128 MiB; save the HAR without content")

// A Result holds the lists of each direction, which never share an encoder.
type Result struct {
	// Form completes the sentence "Read as …".
	Form string
	// Responses are the lists with a :status, and the trailers that follow them.
	// Requests are all others.
	Requests, Responses [][]qpack.Field
	// Notes are whole sentences on what was left out.
	Notes []string

	afterResponse bool
}

// Lists returns the requests, or the responses if there are no requests.
func (r *Result) Lists() [][]qpack.Field {
	if len(r.Requests) == 0 {
		return r.Responses
	}
	return r.Requests
}

// Read tells the form of data from its content. The Result is never nil: beside
// an error it holds what came before the fault.
func Read(data []byte) (*Result, error) {
	r := &Result{}
	if len(data) > MaxSize {
		return r, ErrTooLarge
	}
	text := textfile.Unfenced(textfile.Decode(data))
	start := strings.TrimSpace(text)
	first, rest, _ := strings.Cut(text, "\n")
	_, firstValue, firstIsField := cutField(first)
	var err error
	switch {
	case isJSONExport(start):
		err = r.readJSON(text)
	case strings.HasPrefix(strings.TrimPrefix(start, "$ "), "curl "):
		err = r.readCurl(start)
	case startsAsQIF(text):
		err = r.readQIF(text)
	case !firstIsField && startsAsQIF(rest):
		r.note(titleNote)
		err = r.readQIF("\n" + rest)
	case (!firstIsField || strings.HasPrefix(firstValue, "[")) && !startsAsText(text) && hasPairs(text):
		err = r.readPairs(text)
	case strings.HasPrefix(start, "{"):
		err = r.readJSON(text)
	default:
		err = r.readText(text)
	}
	if err == nil && len(r.Lists()) == 0 {
		err = errors.New("the input holds no header fields")
	}
	return r, err
}

const titleNote = "Line 1 was taken for a title."

func startsAsQIF(text string) bool {
	for line := range strings.Lines(text) {
		if strings.TrimSpace(line) != "" && line[0] != '#' {
			name, _, found := strings.Cut(line, "\t")
			return found && h3.IsFieldName(name)
		}
	}
	return false
}

func (r *Result) readQIF(text string) error {
	r.Form = "QIF"
	lists, err := interop.ReadQIF([]byte(text))
	for _, list := range lists {
		if r.add(list); slices.ContainsFunc(list, LooksDamaged) {
			r.note("Some fields have space at an end or are not UTF-8. They are taken as they stand.")
		}
	}
	return err
}

// LooksDamaged reports whether f has space at either end or is not UTF-8, which suggests that an editor changed it.
// QPACK carries any bytes, so it may also be intended.
func LooksDamaged(f qpack.Field) bool {
	return slices.ContainsFunc([]string{f.Name, f.Value}, func(s string) bool { return strings.Trim(s, " \t") != s || !utf8.ValidString(s) })
}

func (r *Result) add(fields []qpack.Field) {
	if len(fields) == 0 {
		return
	}
	r.afterResponse = has(fields, ":status") || r.afterResponse && !strings.HasPrefix(fields[0].Name, ":")
	if r.afterResponse {
		r.Responses = append(r.Responses, fields)
	} else {
		r.Requests = append(r.Requests, fields)
	}
}

func (r *Result) note(sentence string) {
	const maxNotes = 20
	if len(r.Notes) < maxNotes && !slices.Contains(r.Notes, sentence) {
		r.Notes = append(r.Notes, sentence)
	}
}
