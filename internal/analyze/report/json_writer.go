package report

import (
	"bufio"
	"encoding/hex"
	"strconv"
	"unicode"
	"unicode/utf8"
)

// A jsonWriter streams JSON. It stands in for encoding/json, which would add a
// tenth to the page's download and hold a whole trace's output in memory.
type jsonWriter struct {
	*bufio.Writer
	fresh bool // whether the open object or array is still empty
}

// put ignores errors: a bufio.Writer keeps the first, and Flush returns it.
func (w *jsonWriter) put(s string) { _, _ = w.WriteString(s) }

// key starts a member, or an array element if name is empty.
func (w *jsonWriter) key(name string) {
	if !w.fresh {
		w.put(", ")
	}
	w.fresh = false
	if name != "" {
		w.put(`"` + name + `": `)
	}
}

func (w *jsonWriter) nest(name, opening, closing string, body func()) {
	w.key(name)
	w.put(opening)
	w.fresh = true
	body()
	w.put(closing)
	w.fresh = false
}

func (w *jsonWriter) object(name string, body func()) { w.nest(name, "{", "}", body) }
func (w *jsonWriter) array(name string, body func())  { w.nest(name, "[", "]", body) }

// row is an array element on a line of its own.
func (w *jsonWriter) row(body func()) {
	if !w.fresh {
		w.put(",")
	}
	w.fresh = true
	w.nest("", "\n  {", "}", body)
}

func (w *jsonWriter) raw(name, value string) {
	w.key(name)
	w.put(value)
}

func (w *jsonWriter) uint(name string, n uint64) { w.raw(name, strconv.FormatUint(n, 10)) }
func (w *jsonWriter) int(name string, n int64)   { w.raw(name, strconv.FormatInt(n, 10)) }
func (w *jsonWriter) bool(name string, b bool)   { w.raw(name, strconv.FormatBool(b)) }

// flag writes a member only if it is true.
func (w *jsonWriter) flag(name string, b bool) {
	if b {
		w.bool(name, true)
	}
}

// string escapes all that could act on a terminal or close a script element. A
// byte that is not UTF-8 becomes U+FFFD.
func (w *jsonWriter) string(name, s string) {
	w.raw(name, `"`)
	for _, r := range s {
		switch {
		case r == '"' || r == '\\':
			w.put(`\` + string(r))
		case r == '<' || r <= 0xffff && (unicode.IsControl(r) || !strconv.IsPrint(r)):
			w.put(`\u` + strconv.FormatInt(0x10000|int64(r), 16)[1:])
		default:
			_, _ = w.WriteRune(r)
		}
	}
	w.put(`"`)
}

// text writes a member only if it is not empty.
func (w *jsonWriter) text(name, s string) {
	if s != "" {
		w.string(name, s)
	}
}

// bytes writes s, and its exact bytes as name_hex if they are not UTF-8.
func (w *jsonWriter) bytes(name, s string) {
	w.string(name, s)
	if !utf8.ValidString(s) {
		w.string(name+"_hex", hex.EncodeToString([]byte(s)))
	}
}
