package paste

import (
	"slices"
	"strings"

	"github.com/qpacklab/qpacklab/internal/preempt"
	"github.com/qpacklab/qpacklab/internal/textfile"
)

// findLists finds numbers in brackets, as programming languages write and print arrays.
func findLists(s *source) []Piece {
	if s.only != "" && radixes[s.only] == 0 {
		return nil
	}
	f := &listFinder{source: s, ends: map[int]int{}}
	f.findBracketed()
	s.take(f.pieces)
	bracketed := f.pieces
	f.pieces = nil
	f.findBare()
	s.take(f.pieces)
	return append(bracketed, f.pieces...)
}

type listFinder struct {
	*source
	pieces []Piece
	// ends gives the offset after the closing bracket for that of each opening one.
	ends     map[int]int
	repeated int
}

func (f *listFinder) findBracketed() {
	const opening, closing = "[{(<", "]})>"
	var open []int
	for i := 0; i < len(f.text); i++ {
		preempt.Point()
		c, rest := f.text[i], f.text[i:]
		inAngles := len(open) > 0 && f.text[open[len(open)-1]] == '<'
		switch {
		case strings.HasPrefix(rest, "<repeats "):
			_, length := repeats(f.text[max(0, i-1):])
			i += max(0, length-2)
		case len(open) > 0 && (c == '\'' || c == '"' && inAngles):
			i += max(0, quotedLength(rest[:min(len(rest), 200)])-1)
		case strings.HasPrefix(rest, "<<") && len(open) > 0 && endsInOperand(f.text[:i]):
			i++ // a shift
		case c == '<' && !hasAnyPrefix(rest, "<<", "<Buffer ") && (len(rest) < 2 || !isHex(rest[1])):
		case strings.IndexByte(opening, c) >= 0:
			open = append(open, i)
		case len(open) > 0 && strings.IndexByte(closing, c) >= 0 && (c != '>' || inAngles):
			start := open[len(open)-1]
			open, f.ends[start] = open[:len(open)-1], i+1
			if strings.IndexByte(opening, f.text[start]) == strings.IndexByte(closing, c) {
				f.add(span{start + 1, i}, f.text[start])
			}
		}
	}
}

func endsInOperand(text string) bool {
	text = strings.TrimRight(text[max(0, len(text)-leadLimit):], " ")
	return text != "" && (isAlnum(text[len(text)-1]) || text[len(text)-1] == ')')
}

// findBare finds the elements of a list that was copied without its brackets, if it has an expression. Without one
// they are words like any others.
func (f *listFinder) findBare() {
	var list span
	flush := func() {
		text := f.text[list.start:list.end]
		if strings.Contains(text, "0x") && (strings.ContainsAny(text, "|+'") || strings.Contains(text, "<<")) && !isBarredRow(text) {
			f.add(list, 0)
		}
		list = span{}
	}
	for at, line := range textfile.Lines(f.text) {
		preempt.Point()
		trimmed := strings.TrimSpace(line)
		switch {
		case trimmed == "":
		case hasAnyPrefix(trimmed, "0x", "0b", "'", "(") || strings.HasSuffix(trimmed, ",") && !strings.ContainsAny(trimmed, ":=") || list.end > 0 && isDigit(trimmed[0]):
			if list.end == 0 {
				list.start = at + prefixLength(line, isBlank)
			}
			list.end = at + len(strings.TrimRight(line, " \t;"))
		default:
			flush()
		}
	}
	flush()
}

// isBarredRow reports whether text is bytes with bars between them, and not one byte that is made of several bits.
func isBarredRow(text string) bool {
	const mostOperands = 4
	items := strings.Count(text, "|") + 1
	return barsSeparate("|"+strings.TrimSpace(text)+"|") && strings.Count(text, "0x") == items && (items > mostOperands || strings.Contains(text, "0x00"))
}

// A list is what stands between two brackets.
type list struct {
	numberRun
	// How many elements are numbers, how many of those are bytes written in hex or bits, and how many are neither.
	good, prefixed, bad int
	// nested is set if an element is a list or a named member, as in a struct.
	nested bool
	hex    bool
}

// add keeps a list, if that is what a span holds. Lists inside it were then parts of its expressions.
func (f *listFinder) add(inside span, bracket byte) {
	l := f.parse(inside)
	text, start := f.text[inside.start:inside.end], inside.start-1
	afterName := bracket != 0 && start > 0 && isAlnum(f.text[start-1]) && bracket != '{'
	switch {
	case l.good == 0, l.good == 1 && (afterName || bracket == '(' || l.bad > 0), bracket == '(' && afterName && l.good < 3:
		return
	case bracket == '[' && f.isGrouping(inside):
		return
	case l.bad > 0 && (l.nested || !strings.Contains(text, ",") && l.good < 3 || l.good < 2*l.bad && (l.prefixed < 2 || bracket == '(')):
		return
	}
	if l.fault == nil && !l.cut && bracket != 0 {
		l.fault = joinedOutside(f.text, span{start, inside.end + 1})
	}
	if at := strings.Index(f.original[inside.start:inside.end], "\n#if"); at >= 0 {
		l.fail(inside.start+at+1, "the bytes depend on this condition: keep only those that apply")
	}
	p := f.convert(lookOf([]numberRun{l.numberRun}, true, l.hex), l.numberRun)
	p.literal = bracket != 0
	const many = 5 // more numbers than logs put in brackets
	wide := slices.ContainsFunc(l.numbers, func(n number) bool { return len(n.digits) > 3 && n.radix != 2 })
	if !wide && (l.prefixed > 1 || l.hex || l.good >= many || l.prefixed > 0 && (bracket == '{' || strings.HasSuffix(f.text[:max(0, start)], "&"))) {
		p.Standing = Delimited
	}
	for len(f.pieces) > 0 && f.pieces[len(f.pieces)-1].span.start >= inside.start {
		f.pieces = f.pieces[:len(f.pieces)-1]
	}
	f.pieces = append(f.pieces, p)
}

// isGrouping reports whether brackets only group some of a row of bytes, as in "00 00 [d1 d7] c1".
func (f *listFinder) isGrouping(inside span) bool {
	before := strings.TrimRight(f.text[max(0, inside.start-6):inside.start-1], " ]")
	after := strings.TrimLeft(f.text[inside.end+1:min(len(f.text), inside.end+6)], " [")
	first := prefixLength(f.text[inside.start:], isAlnum)
	return first == 2 && !strings.Contains(f.text[inside.start:inside.end], ",") &&
		(prefixLength(after, isAlnum) == 2 && all(after[:2], isHex) ||
			len(before) >= 2 && all(before[len(before)-2:], isHex) && (len(before) == 2 || strings.ContainsRune(" [", rune(before[len(before)-3]))))
}

func (f *listFinder) parse(inside span) (l list) {
	l.span = inside
	i := inside.start
	if strings.HasPrefix(f.text[i:inside.end], "Buffer ") {
		l.hex, i = true, i+len("Buffer ")
	}
	for i < inside.end && !l.nested {
		preempt.Point()
		rest := f.text[i:inside.end]
		switch times, size := repeats(rest); {
		case size > 0 && len(l.numbers) > 0:
			if f.repeated += times * max(1, len(l.numbers[len(l.numbers)-1].literal)); f.repeated > MaxRepeated {
				l.fail(i, repeatedLimit)
				return l
			}
			for range times - 1 {
				l.add(l.numbers[len(l.numbers)-1])
			}
			i += size
		case isListSeparator(rest[0]):
			i++
		case ellipsisLength(rest) > 0:
			if tail := strings.TrimLeft(rest, ".… "); tail != "" && (tail[0] == '"' || isLetter(tail[0]) && !all(tail[:prefixLength(tail, isAlnum)], isHex)) {
				l.fail(i, "this spreads a value into the list: write its bytes in its place")
			}
			l.cut = true
			return l
		default:
			i = f.element(&l, span{i, inside.end})
		}
	}
	return l
}

func isListSeparator(c byte) bool { return isBlank(c) || strings.IndexByte(",;\n\\", c) >= 0 }

// element adds the element that a span starts with, and returns its end.
func (f *listFinder) element(l *list, rest span) int {
	start, text := rest.start, f.text[rest.start:rest.end]
	if length := quotedLength(text); length > 0 && text[0] == '"' || length > 3 && text[0] == '\'' && text[1] != '\\' {
		// Erlang has strings among its bytes. Elsewhere they are digits in quotes, which are left to findWords.
		data, fault := unescape(f.text, span{start + 1, start + length - 1}, escapeStyle{})
		if fault != nil || l.start == 0 || f.text[l.start-1] != '<' {
			l.bad, l.nested = l.bad+1, true
		}
		l.add(number{word: span{start, start + length}, literal: append([]byte{}, data.Data...), quoted: &data})
		return start + length
	}
	e := &evaluator{text: f.text[:rest.end], at: start}
	value, _ := e.expression(0)
	length := 0
	for length < len(text) && !isListSeparator(text[length]) && ellipsisLength(text[length:]) == 0 {
		if end := f.ends[start+length]; end > 0 && end <= rest.end {
			l.nested = l.nested || length == 0 && text[0] != '('
			length = end - start
		} else {
			l.nested = l.nested || text[length] == '='
			length++
		}
	}
	n, isNumber := parseNumber(start, text[:length])
	switch {
	case e.compound && e.fault == nil && (e.at == rest.end || isListSeparator(f.text[e.at])):
		if value < -128 || value > 255 {
			l.fail(start, "“"+clip(f.original[start:e.at])+"” does not fit in a byte")
		}
		l.add(number{word: span{start, e.at}, literal: []byte{byte(value)}})
		if l.good++; strings.HasPrefix(text, "0x") || strings.HasPrefix(text, "0b") {
			l.prefixed++
		}
		return e.at
	case e.compound && e.fault != nil:
		l.bad++
		l.fail(e.fault.Offset, e.fault.Cause)
	case isNumber:
		l.add(n)
		if l.good++; n.radix == 2 || n.radix == 16 && len(n.digits) <= 2 {
			l.prefixed++
		}
	case isDigit(text[0]) || length <= 2 && count(text[:length], isDigit) > 0:
		l.bad++
		l.add(n) // Converting it names the character that is wrong.
	default:
		l.bad++
		l.fail(start, "“"+clip(f.original[start:start+length])+"” is not a number that can be worked out from this text: write its value in its place")
	}
	return start + max(1, length)
}

// quotedLength returns the length of the short literal that text starts with, or 0.
func quotedLength(text string) int {
	const longest = 4096
	if text == "" || text[0] != '"' && text[0] != '\'' {
		return 0
	}
	for i := 1; i < min(len(text), longest) && text[i] != '\n'; i++ {
		switch text[i] {
		case '\\':
			i++
		case text[0]:
			return i + 1
		}
	}
	return 0
}

// joinedOutside returns a fault if code adds something to the literal at a span, or repeats it.
func joinedOutside(text string, literal span) *Fault {
	after := text[literal.end:min(len(text), literal.end+leadLimit)]
	rest := strings.TrimLeft(after, " \t)")
	if len(rest) > 1 && (rest[0] == '+' || rest[0] == '*' && hasAnyPrefix(after, " * ", ") * ", "*")) || hasAnyPrefix(strings.ToLower(rest), ".repeat(", ".concat(", ".chain(") {
		return &Fault{literal.end + len(after) - len(rest), addsToBytes}
	}
	before := text[max(0, literal.start-leadLimit):literal.start]
	if call, found := strings.CutSuffix(before, "("); found {
		before = strings.TrimRightFunc(call, func(r rune) bool { return r == '.' || r <= '~' && isNamePart(byte(r)) })
	}
	// A plus that starts a line marks a line of a diff.
	if rest := strings.TrimRight(before, " \t\n"); strings.HasSuffix(rest, " +") {
		return &Fault{literal.start, addsToBytes}
	}
	return nil
}
