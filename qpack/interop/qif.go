package interop

import (
	"errors"
	"fmt"
	"strings"

	"github.com/qpacklab/qpacklab/internal/textfile"
	"github.com/qpacklab/qpacklab/qpack"
)

// ReadQIF reads lists of fields: a name, a tab and a value on each line, blank
// lines between lists, and # before a comment. The text may be UTF-16, and may
// have a byte-order mark and any line ends.
//
// Beside an [*Error] it returns the lists that ended before the fault.
func ReadQIF(data []byte) ([][]qpack.Field, error) {
	var lists [][]qpack.Field
	var list []qpack.Field
	number := 0
	for line := range strings.SplitSeq(textfile.Decode(data)+"\n", "\n") {
		number++
		name, value, found := strings.Cut(line, "\t")
		switch {
		case isComment(line):
		case isBlank(line):
			if list != nil {
				lists, list = append(lists, list), nil
			}
		case !found:
			return lists, &Error{Line: number, Cause: fmt.Sprintf("%.40q has no tab: a line is a name, a tab and a value, or a comment that starts with #", line)}
		default:
			list = append(list, qpack.Field{Name: name, Value: value})
		}
	}
	return lists, nil
}

func isComment(line string) bool { return strings.HasPrefix(line, "#") }
func isBlank(line string) bool   { return strings.Trim(line, " \t") == "" }

// AppendQIF appends lists as QIF. The format has no escapes, so it fails on a
// list that [ReadQIF] would not give back. The never-indexed mark is not kept.
func AppendQIF(dst []byte, lists [][]qpack.Field) ([]byte, error) {
	out := dst
	for i, list := range lists {
		if len(list) == 0 {
			return dst, fmt.Errorf("list %d is empty, which QIF cannot express", i+1)
		}
		for j, f := range list {
			line := f.Name + "\t" + f.Value
			if strings.Contains(f.Name, "\t") || strings.ContainsAny(line, "\r\n") || isComment(line) || isBlank(line) {
				return dst, fmt.Errorf("list %d, field %d: QIF cannot express the name %.40q with the value %.40q", i+1, j+1, f.Name, f.Value)
			}
			out = append(append(out, line...), '\n')
		}
		out = append(out, '\n')
	}
	if text := out[len(dst):]; textfile.Decode(text) != string(text) {
		return dst, errors.New("QIF cannot express a name that starts like a byte-order mark or UTF-16")
	}
	return out, nil
}

// IsQIF reports whether data starts like a QIF file: each line of its first list
// is a field name, a tab and a value. Hexadecimal bytes set in columns are not.
func IsQIF(data []byte) bool {
	fields, worded := 0, false
	for line := range strings.SplitSeq(textfile.Decode(data), "\n") {
		if isBlank(line) && fields > 0 {
			break
		}
		if isBlank(line) || isComment(line) {
			continue
		}
		name, _, found := strings.Cut(line, "\t")
		if !found || !isFieldName(name) {
			return false
		}
		fields++
		worded = worded || strings.Trim(strings.ToLower(name), "0123456789abcdefx") != ""
	}
	return worded
}

// isFieldName reports whether s is a token (RFC 9110, 5.6.2), or a pseudo-field's name.
func isFieldName(s string) bool {
	s = strings.TrimPrefix(s, ":")
	return s != "" && !strings.ContainsFunc(s, func(r rune) bool {
		return r <= ' ' || r > '~' || strings.ContainsRune(`"(),/:;<=>?@[\]{}`, r)
	})
}
