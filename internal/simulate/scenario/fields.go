package scenario

import (
	"encoding/hex"
	"strconv"
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/qpacklab/qpacklab/qpack"
)

const neverIndexedMark = "[never-indexed] "

func (w *words) neverIndexed() bool {
	start := w.pos
	if w.accept("[") && w.accept("never-indexed") {
		w.require("]")
		return true
	}
	w.pos = start
	return false
}

// fieldLine reads a line under send or compose.
func (w *words) fieldLine(composed bool) qpack.Line {
	var line qpack.Line
	never := w.neverIndexed()
	switch {
	case !w.accept("["):
		line.Field = w.field()
	case composed:
		line = w.reference()
	default:
		w.fail(`under "send" the strategy chooses each representation: use "compose" to choose them yourself`)
	}
	line.Field.NeverIndexed = never
	return line
}

// reference reads what follows the [ of a line that refers to a table.
func (w *words) reference() qpack.Line {
	var line qpack.Line
	nameOnly := w.accept("name")
	if nameOnly {
		w.require("of")
	}
	if w.choice([]string{"entry", "static"}) == 0 {
		line.Source, line.Dynamic = qpack.FromDynamicEntry, qpack.Absolute(w.number("an absolute index"))
	} else {
		line.Source, line.Static = qpack.FromStaticEntry, qpack.StaticIndex(w.number("a static index"))
	}
	w.require("]")
	if nameOnly {
		line.Source, line.Field.Value = nameOf[line.Source], unescape(w.rest())
	}
	return line
}

var nameOf = map[qpack.Source]qpack.Source{qpack.FromDynamicEntry: qpack.FromDynamicName, qpack.FromStaticEntry: qpack.FromStaticName}

// field reads "name: value". The colon of a pseudo-header is part of its name.
func (w *words) field() qpack.Field {
	text, lead := w.rest(), 0
	if strings.HasPrefix(text, ":") && text != ":" && !strings.HasPrefix(text, ": ") {
		lead = 1
	}
	name, value, found := strings.Cut(text[lead:], ":")
	if name = strings.TrimSpace(name); !found || strings.ContainsFunc(name, unicode.IsSpace) {
		w.expected(`a field, as in "accept: text/html"`)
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
	switch value := escape(line.Field.Value, ""); line.Source {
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
