package scenario

import (
	"encoding/hex"
	"strconv"
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/qpacklab/qpacklab/internal/simulate/script"
	"github.com/qpacklab/qpacklab/qpack"
)

const neverIndexedMark = "[never-indexed] "

func readNeverIndexed(w *script.Words) bool {
	never := w.Accept("[", "never-indexed")
	if never {
		w.Require("]")
	}
	return never
}

// ReadField reads a field as it stands after "insert", to the end of the line.
func ReadField(w *script.Words) qpack.Field {
	never := readNeverIndexed(w)
	f := readNameAndValue(w)
	f.NeverIndexed = never
	return f
}

// ReadValue reads the rest of a line as a field's value.
func ReadValue(w *script.Words) string { return unescape(w.Rest()) }

// FormatValue writes a value so that [ReadValue] reads it.
func FormatValue(value string) string { return escape(value, "") }

// readFieldLine reads a line under send or compose.
func readFieldLine(w *script.Words, composed bool) qpack.Line {
	var line qpack.Line
	never := readNeverIndexed(w)
	switch {
	case !w.Accept("["):
		line.Field = readNameAndValue(w)
	case composed:
		line = readReference(w)
	default:
		w.Fail(`under "send" the strategy chooses each representation: use "compose" to choose them yourself`)
	}
	line.Field.NeverIndexed = never
	return line
}

// readReference reads what follows the [ of a line that refers to a table.
func readReference(w *script.Words) qpack.Line {
	var line qpack.Line
	nameOnly := w.Accept("name")
	if nameOnly {
		w.Require("of")
	}
	if script.Choice(w, []string{"entry", "static"}) == 0 {
		line.Source, line.Dynamic = qpack.FromDynamicEntry, qpack.Absolute(w.Number("an absolute index"))
	} else {
		line.Source, line.Static = qpack.FromStaticEntry, qpack.StaticIndex(w.Number("a static index"))
	}
	w.Require("]")
	if nameOnly {
		line.Source, line.Field.Value = nameOf[line.Source], ReadValue(w)
	}
	return line
}

var nameOf = map[qpack.Source]qpack.Source{qpack.FromDynamicEntry: qpack.FromDynamicName, qpack.FromStaticEntry: qpack.FromStaticName}

// readNameAndValue reads "name: value". The colon of a pseudo-header is part of its name.
func readNameAndValue(w *script.Words) qpack.Field {
	text, lead := w.Rest(), 0
	if strings.HasPrefix(text, ":") && text != ":" && !strings.HasPrefix(text, ": ") {
		lead = 1
	}
	name, value, found := strings.Cut(text[lead:], ":")
	if name = strings.TrimSpace(name); !found || strings.ContainsFunc(name, unicode.IsSpace) {
		w.Expected(`a field, as in "accept: text/html"`)
	}
	return qpack.Field{Name: text[:lead] + unescape(name), Value: unescape(strings.TrimSpace(value))}
}

// unescape reads \\ and \xHH. Any other backslash stands for itself.
func unescape(s string) string {
	var b strings.Builder
	for {
		plain, rest, found := strings.Cut(s, `\`)
		if b.WriteString(plain); !found {
			return b.String()
		}
		if len(rest) >= 3 && rest[0] == 'x' {
			if c, err := hex.DecodeString(rest[1:3]); err == nil {
				b.Write(c)
				s = rest[3:]
				continue
			}
		}
		b.WriteByte('\\')
		s = strings.TrimPrefix(rest, `\`)
	}
}

// escape writes as \xHH what cannot be seen, the spaces that trimming would
// take, and the characters in special.
func escape(s, special string) string {
	var b strings.Builder
	for i := 0; i < len(s); {
		r, size := utf8.DecodeRuneInString(s[i:])
		switch {
		case r == '\\':
			b.WriteString(`\\`)
		case !strconv.IsPrint(r) || r == utf8.RuneError || strings.ContainsRune(special, r) || r == ' ' && (i == 0 || i == len(s)-1):
			for j := range size {
				b.WriteString(`\x` + hex.EncodeToString([]byte{s[i+j]}))
			}
		default:
			b.WriteRune(r)
		}
		i += size
	}
	return b.String()
}

// FormatLine writes a field line as it stands under send or compose.
func FormatLine(line qpack.Line) string {
	var text string
	switch value := FormatValue(line.Field.Value); line.Source {
	case qpack.FromStaticEntry:
		text = "[static " + decimal(line.Static) + "]"
	case qpack.FromDynamicEntry:
		text = "[entry " + decimal(line.Dynamic) + "]"
	case qpack.FromStaticName:
		text = "[name of static " + decimal(line.Static) + "] " + value
	case qpack.FromDynamicName:
		text = "[name of entry " + decimal(line.Dynamic) + "] " + value
	default:
		name := strings.TrimPrefix(line.Field.Name, ":")
		text = strings.TrimSuffix(line.Field.Name, name) + escape(name, ": [#") + ": " + value
	}
	if line.Field.NeverIndexed {
		text = neverIndexedMark + text
	}
	return strings.TrimSuffix(text, " ")
}
