package paste

import (
	"slices"
	"strings"

	"github.com/qpacklab/qpacklab/internal/preempt"
)

// A field is a stretch of a line without blanks, quotes, brackets or commas.
type field struct {
	span
	text    string
	gap     string // between the field before and this one
	numbers []number
	data    bool // whether it is taken for bytes
	stamp   bool // whether it could be a time, a date or an address
	label   bool // whether a colon or an equals sign follows
	// explained is set if blanks and an equals sign follow.
	explained bool
}

func isFieldEnd(c byte) bool { return isBlank(c) || strings.IndexByte("\"'`()[]{}<>=,;\\+|", c) >= 0 }

// isJoiner reports whether c may stand between the bytes of one field.
func isJoiner(c byte) bool { return strings.IndexByte(":-._/$%&*~", c) >= 0 }

// splitFields cuts a line into fields, and marks those that are numbers.
func splitFields(at int, line string) []field {
	var fields []field
	last := 0
	for i := 0; i < len(line); {
		preempt.Point()
		if dots := ellipsisLength(line[i:]); dots > 0 {
			i += dots
			continue
		}
		text := line[i:][:fieldLength(line[i:])]
		start := i
		i += max(1, len(text))
		if text = strings.TrimRight(text, ":.-"); strings.Trim(text, ":-._/$%&*~…") == "" || isBytesPrefix(line[start:]) {
			continue
		}
		end := start + len(text)
		f := field{span: span{at + start, at + end}, text: text, gap: line[last:start]}
		f.parse()
		after := line[end:]
		after = after[prefixLength(after, func(c byte) bool { return c == '"' || c == '\'' || c == ']' || c == ')' }):]
		f.explained = strings.HasPrefix(strings.TrimLeft(after, " \t"), "=") && isBlank(after[0])
		f.label = hasAnyPrefix(after, ":", "=", " =")
		fields, last = append(fields, f), end
	}
	return fields
}

// fieldLength returns the length of the field that text starts with. A key such as data: in data:0000d1 is a field of
// its own.
func fieldLength(text string) int {
	keyed := true
	for i := range len(text) {
		if isFieldEnd(text[i]) || ellipsisLength(text[i:]) > 0 {
			return i
		}
		if key := text[:i]; text[i] == ':' && keyed {
			if keyed = false; len(key) > 2 && count(key, isDigit) <= 1 && !all(key, isHex) && !strings.HasPrefix(key, "0x") {
				return i
			}
		}
	}
	return len(text)
}

// isBytesPrefix reports whether text starts like b'00, where the b is no digit.
func isBytesPrefix(text string) bool {
	return hasAnyPrefix(text, "b'", `b"`) && len(text) > 2 && isAlnum(text[2])
}

// parse reads the field as numbers. One slip among several leaves it data.
func (f *field) parse() {
	if n, ok := parseNumber(f.start, f.text); ok && (!n.negative || all(n.digits, isDigit)) {
		f.numbers, f.data = []number{n}, true
		return
	}
	if strings.Contains(f.text, "//") || strings.Contains(f.text, "::") { // a URL, or an IPv6 address
		return
	}
	good, uniform := 0, true
	for i := 0; i < len(f.text); {
		preempt.Point()
		i += prefixLength(f.text[i:], isJoiner)
		word := f.text[i:][:prefixLength(f.text[i:], func(c byte) bool { return !isJoiner(c) })]
		if len(word) > 4 && strings.HasPrefix(word, "0x") && strings.HasPrefix(word[4:], "0x") { // 0x000x00
			word = word[:4]
		}
		if word == "" {
			break
		}
		n, ok := parseNumber(f.start+i, word)
		if ok {
			good++
		}
		f.numbers, i = append(f.numbers, n), i+len(word)
		uniform = uniform && len(n.digits) == len(f.numbers[0].digits)
	}
	total, hasFraction := len(f.numbers), strings.Contains(f.text, ":") && strings.Contains(f.text, ".")
	f.data = good == total || uniform && total >= 3 && 3*good >= 2*total || total >= 6 && good == total-1
	f.stamp = total > 1 && good == total && count(f.text, isLetter) == 0 && (total <= 3 || total <= 7 && (!uniform || hasFraction))
	f.data = f.data && (!f.stamp || !hasFraction) // 12:00:03.250 is a time wherever it stands.
}

func (f *field) width() int { return len(f.numbers[len(f.numbers)-1].digits) }

// counted are words that a number follows, which is then not a byte.
var counted = strings.Fields("len length size stream id offset packet frame line port pid rfc")

// shortWords may stand next to bytes without being a mistyped one.
var shortWords = strings.Fields("is at of to in as on or by so my it we if an no up me us ms ns do go rx tx id ok h2 h3 u8 v1 s0")

// markData decides which fields of a line are bytes. A mistyped byte counts as
// one, so that it is reported and not skipped.
func markData(fields []field, afterData bool) {
	onlyStamps := !slices.ContainsFunc(fields, func(f field) bool { return !f.stamp || f.width() != 2 || len(f.numbers[0].digits) != 2 })
	colons := len(fields) > 2 && !slices.ContainsFunc(fields[:len(fields)-1], func(f field) bool { return !f.label || len(f.text) != 2 })
	if len(fields) > 2 && len(fields[0].text) == len("Jan") && all(fields[0].text, isLetter) && fields[2].stamp {
		fields[0].data, fields[1].data = false, false // They are the date, as syslog writes it.
	}
	seen := false
	for i := range fields {
		preempt.Point()
		f := &fields[i]
		if colons {
			f.label, f.gap = false, " "
		}
		// In "d1 = GET", the sign starts a note on the bytes.
		if f.explained && len(f.text) > 1 && (i > 0 && fields[i-1].data && continues(f.gap) || i == 0 && afterData) {
			f.label = false
		}
		if f.data && (f.stamp && !seen && !onlyStamps || f.label && len(f.numbers) == 1 && (len(fields) > 1 || !afterData) || isCount(fields, i)) {
			f.data = false
		}
		seen = seen || f.data
	}
	for i := range fields {
		preempt.Point()
		f := &fields[i]
		if f.data || f.label || len(f.numbers) != 1 || all(f.numbers[0].digits, isHex) {
			continue
		}
		f.data = isLongSlip(f, len(fields) == 1) || len(fields) == 1 && afterData && isSlip(f, 4) ||
			i > 0 && fields[i-1].data && continues(f.gap) && isSlip(f, fields[i-1].width()) ||
			i+1 < len(fields) && fields[i+1].data && continues(fields[i+1].gap) && isSlip(f, fields[i+1].width())
	}
}

// isCount reports whether field i is a number that the words around it explain.
func isCount(fields []field, i int) bool {
	f := &fields[i]
	if !all(f.text, isDigit) || len(f.text) > 1 && f.text[0] == '0' {
		// A stream's id may be in hex.
		return i > 0 && len(f.text) <= 6 && strings.HasPrefix(f.text, "0x") && strings.EqualFold(fields[i-1].text, "stream") && f.gap == " " && i+1 < len(fields) &&
			!strings.HasPrefix(fields[i+1].text, "0x")
	}
	if i+1 < len(fields) && hasAnyPrefix(strings.ToLower(fields[i+1].text), "byte", "octet", "more") && !fields[i+1].label {
		return true
	}
	if i+1 < len(fields) && fields[i+1].text == "bytes" && fields[i+1].gap == " " {
		return true
	}
	if i == 0 || i > 1 && strings.HasSuffix(strings.ToLower(fields[i-2].text), "coder") { // "decoder stream 84"
		return false
	}
	name := strings.ToLower(fields[i-1].text)
	return slices.Contains(counted, name[strings.LastIndexAny(name, "_-.")+1:]) &&
		(!strings.Contains(f.gap, ":") || name != "stream" && name != "frame" && name != "packet")
}

// continues reports whether a gap lets a run of bytes go on.
func continues(gap string) bool { return !strings.ContainsAny(gap, ":=<>()[]{}|") && !hasEllipsis(gap) }

// isSlip reports whether f is a mistyped number, beside numbers of this width.
func isSlip(f *field, width int) bool {
	digits := f.numbers[0].digits
	length := len([]rune(digits))
	if length > max(width+1, 3) || slices.Contains(shortWords, strings.ToLower(f.text)) {
		return false
	}
	return count(digits, isDigit) > 0 || f.numbers[0].radix != 0 && f.text[0] == '0' || length == 2 && width <= 2
}

// isLongSlip reports whether f is a long run of hex with a few other characters in it.
func isLongSlip(f *field, alone bool) bool {
	digits := f.numbers[0].digits
	length := len([]rune(digits))
	return (length >= 8 || alone && length >= 4) && count(digits, isDigit) >= 2 && length-count(digits, isHex) <= max(1, length/8) && f.text != "base64"
}
