package headerlist

import (
	"fmt"
	"slices"
	"strings"

	"github.com/qpacklab/qpacklab/internal/h3"
	"github.com/qpacklab/qpacklab/internal/textfile"
)

// A textReader reads header text. An empty line or a start line ends a list.
type textReader struct {
	*Result
	lines   []string
	current message
	paired  bool // whether the list began with a name and its value on two lines
	inBody  bool // after a whole message, until the next start line
}

func (r *Result) readText(text string) error {
	r.Form = "header text"
	t := &textReader{Result: r, lines: strings.Split(text, "\n")}
	t.stripCurlMarks()
	for i := 0; i < len(t.lines); i++ {
		line := strings.TrimSpace(t.lines[i])
		name, value, isField := cutField(line)
		start := startLine(line)
		switch {
		case line == "":
			t.blank(i)
		case line[0] == '#':
		case start.hasStartLine():
			t.endList()
			t.current, t.inBody = start, false
		case isPaneTitle(line):
			t.endList()
			t.inBody = false
		case t.inBody && !strings.HasPrefix(line, ":"):
			t.note("Message bodies were left out.")
		case t.folds(i):
			last := &t.current.fields[len(t.current.fields)-1]
			last.Value += " " + line
		case value == "" && t.valueFollows(i, isField):
			i++
			t.current.add(strings.TrimSuffix(line, ":"), strings.TrimSpace(t.lines[i]))
			t.paired = true
		case isField:
			t.current.add(name, value)
			t.inBody = false
		case i == 0 && len(t.lines) > 1:
			t.note(titleNote)
		default:
			t.endList()
			return &textfile.Error{Line: i + 1, Column: 1, Cause: fmt.Sprintf(`%.40q is not a field: write it as "name: value"`, line)}
		}
	}
	t.endList()
	return nil
}

func (t *textReader) endList() {
	t.addMessage(t.current)
	t.current, t.paired = message{}, false
}

// blank ends a list. What follows a whole message is its body, unless it is a field.
func (t *textReader) blank(i int) {
	if len(t.current.fields) == 0 && !t.current.hasStartLine() {
		return
	}
	next := ""
	for ; next == "" && i < len(t.lines); i++ {
		next = strings.TrimSpace(t.lines[i])
	}
	_, _, isField := cutField(next)
	t.inBody = t.current.hasStartLine() && (!isField || has(t.current.fields, "content-length"))
	t.endList()
}

// maxFolded bounds a value that continues over several lines, because adding each line copies the value.
const maxFolded = 16 << 10

// folds reports whether line i continues a value, as HTTP/1 once allowed.
func (t *textReader) folds(i int) bool {
	fields, line := t.current.fields, t.lines[i]
	_, _, isField := cutField(strings.TrimSpace(line))
	hasRoom := len(fields) > 0 && len(fields[len(fields)-1].Value) < maxFolded
	indented := line[0] == ' ' || line[0] == '\t'
	return t.current.hasStartLine() && hasRoom && indented && !isField
}

// valueFollows reports whether line i is a name with its value on the next line,
// as a selection in Chrome's DevTools is copied.
func (t *textReader) valueFollows(i int, hasColon bool) bool {
	if i+1 == len(t.lines) || !h3.IsFieldName(strings.TrimSuffix(strings.TrimSpace(t.lines[i]), ":")) {
		return false
	}
	if t.paired {
		return true
	}
	next := strings.TrimSpace(t.lines[i+1])
	_, value, isField := cutField(next)
	if isField && strings.HasPrefix(value, "//") { // a URL
		isField = false
	}
	start := startLine(next)
	isValue := next != "" && !isField && !start.hasStartLine()
	return isValue && (hasColon || len(t.current.fields) == 0)
}

// stripCurlMarks leaves the headers of curl -v, which marks them with > and <.
func (t *textReader) stripCurlMarks() {
	marked := func(line string) bool { return strings.HasPrefix(line, "> ") || strings.HasPrefix(line, "< ") }
	if !slices.ContainsFunc(t.lines, func(line string) bool {
		start := startLine(line[min(2, len(line)):])
		return marked(line) && start.hasStartLine()
	}) {
		return
	}
	t.Form = "the output of curl -v"
	for i, line := range t.lines {
		if t.lines[i] = "#"; marked(line + " ") {
			t.lines[i] = line[1:]
		}
	}
}

// startLine reads "GET / HTTP/1.1" or "HTTP/2 200". Any other line gives nothing.
func startLine(line string) message {
	first, rest, _ := strings.Cut(line, " ")
	second, rest, _ := strings.Cut(strings.TrimSpace(rest), " ")
	isVersion := func(s string) bool { return strings.HasPrefix(strings.ToUpper(strings.TrimSpace(s)), "HTTP/") }
	switch {
	case isVersion(first) && len(second) == 3 && strings.Trim(second, "0123456789") == "":
		return message{status: second}
	case !h3.IsFieldName(first) || first[0] == ':':
	case isVersion(rest), rest == "" && first == strings.ToUpper(first) && (strings.HasPrefix(second, "/") || strings.Contains(second, "://")):
		return message{method: strings.ToUpper(first), target: second}
	}
	return message{}
}

// isPaneTitle recognises headings such as "Request Headers", which get copied from a browser's developer tools.
func isPaneTitle(line string) bool {
	title, _, _ := strings.Cut(strings.ToLower(line), " (")
	return title == "request headers" || title == "response headers"
}
