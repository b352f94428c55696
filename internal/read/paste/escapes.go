package paste

import (
	"fmt"
	"strconv"
	"strings"
	"unicode/utf8"

	"github.com/qpacklab/qpacklab/internal/preempt"
	"github.com/qpacklab/qpacklab/internal/read/origin"
)

// hasByteEscape reports whether text has an escape that gives a byte by number.
func hasByteEscape(text string) bool { return firstByteEscape(text) >= 0 }

func firstByteEscape(text string) int {
	for i := 0; i+1 < len(text); i++ {
		if text[i] != '\\' {
			continue
		}
		if next := text[i+1]; isOctal(next) || (next == 'x' || next == 'u') && i+2 < len(text) && (isHex(text[i+2]) || text[i+2] == '{') {
			return i
		}
	}
	return -1
}

// An escapeStyle settles the escapes on which languages differ.
type escapeStyle struct {
	rust   bool // \0 is a whole escape, whatever follows
	latin1 bool // as in JSON: each character up to U+00FF is one byte
}

// unescape returns the bytes of a literal's body, up to its first fault. A line
// end in it comes from wrapping, and is no byte.
func unescape(text string, body span, style escapeStyle) (origin.Bytes, *Fault) {
	var data origin.Bytes
	for i := body.start; i < body.end; {
		preempt.Point()
		rest := text[i:body.end]
		value, size := utf8.DecodeRuneInString(rest)
		isRune := true
		switch {
		case value == '\n' || strings.HasPrefix(rest, "\\\n"):
			i += strings.IndexByte(rest, '\n') + 1
			continue
		case value == '\\':
			if value, size, isRune = escape(rest, style); size == 0 {
				return data, &Fault{i, fmt.Sprintf("%.4q does not start an escape that gives a byte", rest)}
			}
		}
		if isRune && value == utf8.RuneError {
			return data, &Fault{i, "this character (U+FFFD) stands for bytes that were lost when they were printed as text: print them in hex"}
		}
		if isRune && (!style.latin1 || value > 0xff) {
			data.AddAll(utf8.AppendRune(nil, value), span{i, i + size}.place())
		} else {
			data.Add(byte(value), span{i, i + size}.place())
		}
		i += size
	}
	return data, nil
}

// escape reads the escape that text starts with. Its size is 0 if there is none.
func escape(text string, style escapeStyle) (value rune, size int, isRune bool) {
	const letters, meanings = `abefnrtv\'"?/`, "\a\b\x1b\f\n\r\t\v\\'\"?/"
	if len(text) < 2 {
		return 0, 0, false
	}
	number := func(start, digits, radix, bits int) (rune, int) {
		n, err := strconv.ParseUint(text[start:min(len(text), start+digits)], radix, bits)
		if err != nil || start+digits > len(text) {
			return 0, 0
		}
		return rune(n), start + digits
	}
	switch c := text[1]; {
	case c == 'x':
		value, size = number(2, max(1, prefixLength(text[2:min(len(text), 4)], isAlnum)), 16, 8)
	case c == 'u':
		value, size = number(2, 4, 16, 16)
	case c == 'U':
		value, size = number(2, 8, 16, 21)
	case c == '0' && style.rust:
		size = 2
	case isOctal(c):
		value, size = number(1, prefixLength(text[1:min(len(text), 4)], isOctal), 8, 8)
	default:
		if i := strings.IndexByte(letters, c); i >= 0 {
			value, size = rune(meanings[i]), 2
		}
	}
	return value, size, text[1]|0x20 == 'u'
}
