package paste

import (
	"regexp"
	"slices"
	"strings"

	"github.com/qpacklab/qpacklab/internal/preempt"
	"github.com/qpacklab/qpacklab/internal/read/rule"
	"github.com/qpacklab/qpacklab/internal/textfile"
)

// deepestList is how many levels of brackets a list may have inside it. Each level reads the text of those below it
// again, so the bound keeps the time in proportion to the text.
const deepestList = 6

// An openBracket is one whose partner has not come yet.
type openBracket struct {
	at    int
	depth int // of the brackets that were closed inside it
}

// findLists finds numbers in brackets, as programming languages write and print arrays.
func findLists(s *source) (pieces []Piece) {
	const opening, closing = "[{(<", "]})>"
	var open []openBracket
	ends := map[int]int{}
	for i := 0; i < len(s.text); i++ {
		preempt.Point()
		c, rest := s.text[i], s.text[i:]
		inAngles := len(open) > 0 && s.text[open[len(open)-1].at] == '<'
		switch {
		case strings.HasPrefix(rest, "<repeats "):
			_, length := repeats(s.text[max(0, i-1):])
			i += max(0, length-2)
		case len(open) > 0 && (c == '\'' || c == '"' && inAngles):
			i += max(0, quotedLength(after(rest, 0))-1)
		case strings.HasPrefix(rest, "<<") && len(open) > 0 && isShift(before(s.text, i), rest[len("<<"):]):
			i++
		case c == '<' && !hasAnyPrefix(rest, "<<", "<Buffer ") && prefixLength(after(rest, 1), isHex) == 0:
		case isOneOf(c, opening):
			open = append(open, openBracket{at: i})
		case len(open) > 0 && isOneOf(c, closing) && (c != '>' || inAngles):
			b := open[len(open)-1]
			if open, ends[b.at] = open[:len(open)-1], i+1; len(open) > 0 {
				open[len(open)-1].depth = max(open[len(open)-1].depth, b.depth+1)
			}
			if b.depth <= deepestList && strings.IndexByte(opening, s.text[b.at]) == strings.IndexByte(closing, c) {
				pieces = (&list{source: s, run: run{span: span{b.at + 1, i}}, bracket: s.text[b.at], ends: ends}).appendTo(pieces)
			}
		}
	}
	return s.take(pieces)
}

// isShift reports whether << stands between operands, and is spaced alike on both sides.
func isShift(before, after string) bool {
	if strings.HasPrefix(after, " ") {
		before = strings.TrimRight(before, " ")
	}
	return before != "" && (isAlnum(before[len(before)-1]) || before[len(before)-1] == ')')
}

// findBareLists finds the elements of a list that was copied without its brackets, if it has an expression. Without one
// they are numbers like any others.
func findBareLists(s *source) (pieces []Piece) {
	var lines span
	flush := func() {
		text := lines.of(s.text)
		if strings.Contains(text, "0x") && (strings.ContainsAny(text, "|+'") || strings.Contains(text, "<<")) && !barredRows.Any(text) {
			pieces = (&list{source: s, run: run{span: lines}}).appendTo(pieces)
		}
		lines = span{}
	}
	for at, line := range textfile.Lines(s.text) {
		preempt.Point()
		trimmed := strings.TrimSpace(line)
		endsElement := strings.HasSuffix(trimmed, ",") && !strings.ContainsAny(trimmed, ":=")
		switch {
		case trimmed == "":
		case endsElement, hasAnyPrefix(trimmed, "0x", "0b", "'", "("), lines.end > 0 && isDigit(trimmed[0]):
			if lines.end == 0 {
				lines.start = at + prefixLength(line, isBlank)
			}
			lines.end = max(lines.start, at+len(strings.TrimRight(line, " \t;")))
		default:
			flush()
		}
	}
	flush()
	return s.take(pieces)
}

var barredRows = rule.Set[string]{{
	Name:   "bars between bytes",
	Why:    "Nobody makes one byte of many parts, or of a part that is zero.",
	Sample: "0x00 | 0x00 | 0xd1",
	Want:   "ok; stream 0: 0000d1",
	Applies: func(text string) bool {
		const mostOperands = 4
		items := strings.Count(text, "|") + 1
		allPrefixed := separatesBytes("|"+strings.TrimSpace(text)+"|") && strings.Count(text, "0x") == items
		return allPrefixed && (items > mostOperands || strings.Contains(text, "0x00"))
	},
}}.Register()

// A list is what stands between two brackets.
type list struct {
	*source
	run
	bracket byte // the opening one, or 0
	// ends gives the offset after the closing bracket for that of each opening one.
	ends map[int]int
	// How many elements are numbers, how many of those are bytes written in hex or bits, and how many are no numbers.
	good, prefixed, bad int
	commas              int
	// nested is set if an element is a list or a named member, as in a struct.
	nested bool
}

// outside returns the text before and after the brackets.
func (l *list) outside() (string, string) {
	return before(l.text, max(0, l.start-1)), after(l.text, min(len(l.text), l.end+1))
}

// afterName reports whether the opening bracket is that of a call or an index.
func (l *list) afterName() bool {
	return isOneOf(l.bracket, "[(<") && l.start > 1 && isAlnum(l.text[l.start-2])
}

// isBinary reports whether the list is one of Erlang's, whose numbers are decimal and may be bit fields.
func (l *list) isBinary() bool { return strings.HasSuffix(l.text[:l.start], "<<") }

var (
	// byteBefore and byteAfter are a byte in hex beside brackets.
	byteBefore = regexp.MustCompile(`(?:^|[ \[])[0-9a-fA-F]{2}[ \]]*$`)
	byteAfter  = regexp.MustCompile(`^[ \[]*[0-9a-fA-F]{2}\b`)
)

// notLists tells the brackets that have numbers in them, and yet are no list of bytes.
var notLists = rule.Set[*list]{{
	Name:   "index or arguments",
	Why:    "One number in parentheses or after a name, or two in a call, are not an array.",
	Sample: "feed_encoder(3fe10141610131)\nfeed_header(0, 020080)",
	Want:   "ok; encoder: 3fe10141610131; stream 0: 020080",
	Applies: func(l *list) bool {
		if l.bracket == '(' && l.afterName() {
			return l.good < 3 || l.commas == 1
		}
		return l.good == 1 && (l.bracket == '(' || l.afterName())
	},
}, {
	Name:   "brackets that group bytes",
	Why:    "People put brackets around the bytes that they talk about, inside a longer row.",
	Sample: "[00][00][d1][d7][c1]",
	Want:   "sure ok; stream 0: 0000d1d7c1",
	Applies: func(l *list) bool {
		inside := l.of(l.text)
		if l.bracket != '[' || prefixLength(inside, isAlnum) != 2 || strings.Contains(inside, ",") {
			return false
		}
		before, after := l.outside()
		return byteAfter.MatchString(after) || byteBefore.MatchString(before)
	},
}, {
	Name:   "words in brackets",
	Why:    "Code parts its elements by commas. With hardly any, or in a tag of Javadoc, words beside the numbers are prose.",
	Sample: "A probe is {@code 00 00 d1 d7 c1} on the wire.",
	Want:   "ok; stream 0: 0000d1d7c1",
	Applies: func(l *list) bool {
		return l.bad > 0 && (2*l.commas < l.good || l.text[l.start] == '@')
	},
}, {
	Name:    "struct",
	Why:     "Brackets with named members or other lists in them hold more than bytes.",
	Sample:  "{1, 2, 3, {0x00, 0x00, 0xd1, 0xd7, 0xc1}}",
	Want:    "ok; stream 0: 0000d1d7c1",
	Applies: func(l *list) bool { return l.nested },
}, {
	Name:   "few numbers among names",
	Why:    "An array of bytes has a macro at most here and there, while the arguments of a call are mostly names.",
	Sample: "f(conn, 4, 8, 12, flags, 16, 20, out)\nblock = 0000d1d7c1\nok = [0, 0, 217]",
	Want:   "ok; stream 0: 0000d1d7c1; stream 4: 0000d9",
	Applies: func(l *list) bool {
		return l.good < 2*l.bad && !l.isBinary() && (l.prefixed < 2 || l.bracket == '(')
	},
}}.Register()

// arrays tells the lists that are surely bytes.
var arrays = rule.Set[*list]{{
	Name:   "list of bytes in hex",
	Why:    "Code writes bytes with 0x, and other numbers without.",
	Sample: "decode(&mut table, &[0x84], 12)",
	Want:   "ok; decoder: 84",
	Applies: func(l *list) bool {
		before, _ := l.outside()
		return l.prefixed > 1 || l.prefixed == 1 && (l.bracket == '{' || strings.HasSuffix(before, "&"))
	},
}, {
	Name:   "list whose type is bytes",
	Why:    "JavaScript prints the type before its bytes, and Erlang has double angles for nothing else.",
	Sample: "The peer replied with Uint8Array(1) [ 10 ] and hung up.",
	Want:   "guess ok; decoder: 0a",
	Applies: func(l *list) bool {
		const longest = 24 // bytes of the type
		_, after := l.outside()
		isTyped := byteArray.MatchString(l.edit.Text()[max(0, l.start-longest):l.start]) // The source has blanked the type.
		return l.bad == 0 && (isTyped || l.isBinary() && strings.HasPrefix(after, ">"))
	},
}, {
	Name:    "long list",
	Why:     "Logs put ranges and ids in brackets, but not five numbers.",
	Sample:  "h3.go:123: 7f3a2c00 has [0 0 209 215 81 5 47] in it",
	Want:    "sure invalid; stream 0: 0000d1d751052f",
	Applies: func(l *list) bool { return l.good >= 5 },
}}.Register()

var byteArray = regexp.MustCompile(`Uint8Array\(\d+\) ?\[$`)

var arrayWords = strings.Fields("byte bytes array list of from buffer")

// appendTo adds the list to pieces, if it is one of bytes. Lists inside it were then parts of its expressions.
func (l *list) appendTo(pieces []Piece) []Piece {
	elements, isBuffer := strings.CutPrefix(l.of(l.text), "Buffer ") // as Node prints one
	if l.parse(l.end - len(elements)); l.good == 0 || notLists.Any(l) {
		return pieces
	}
	if l.fault == nil && !l.cut && l.bracket != 0 {
		l.fault = joinedOutside(l.text, span{l.start - 1, l.end + 1})
	}
	if at := strings.Index(l.of(l.original), "\n#if"); at >= 0 {
		l.fail(l.start+at+1, "the bytes depend on this condition: keep only those that apply")
	}
	style := styleOf(l.run).inList()
	style.hex = style.hex || isBuffer
	p := l.convert(l.run, style)
	if l.isBinary() {
		p.Others = nil
	}
	// Some arguments of a call may be no bytes, unless it makes an array.
	p.Shaky = l.bracket == '(' && l.afterName() && !isNamedFor(nameAtEnd(before(l.text, l.start-1)), arrayWords)
	wide := slices.ContainsFunc(l.numbers, func(n number) bool { return len(n.digits) > 3 && n.radix != 2 })
	if p.Literal = l.bracket != 0; !wide && (isBuffer || arrays.Any(l)) {
		p.Marking = Delimited
	} else {
		p.Ambiguous = !style.hex && style.padding == 0
		if l.good >= 3 && !wide {
			p.Marking = Spaced
		}
	}
	for len(pieces) > 0 && pieces[len(pieces)-1].span.start >= l.start {
		pieces = pieces[:len(pieces)-1]
	}
	return append(pieces, p)
}

// parse reads the elements from an offset on.
func (l *list) parse(i int) {
	for i < l.end && !l.nested {
		preempt.Point()
		rest := l.text[i:l.end]
		switch times, length := repeats(rest); {
		case length > 0 && len(l.numbers) > 0:
			last, size := l.numbers[len(l.numbers)-1], 1
			if last.literal != nil {
				size = len(last.literal.Data)
			}
			if !l.mayRepeat(times, size) {
				l.fail(i, repeatedLimit)
				return
			}
			l.add(slices.Repeat([]number{last}, max(0, times-1))...)
			i += length
		case isListSeparator(rest[0]):
			l.commas += strings.Count(rest[:1], ",")
			i++
		case ellipsisLength(rest) > 0:
			if spread.MatchString(after(rest, 0)) {
				l.fail(i, "this spreads a value into the list: write its bytes in its place")
			}
			l.cut = true
			return
		default:
			i = l.element(i)
		}
	}
}

// spread is dots before a string or a name, and not before more bytes.
var spread = regexp.MustCompile(`^[.… ]+(?:"|(?:[a-fA-F][0-9a-fA-F]*)?[g-zG-Z])`)

func isListSeparator(c byte) bool { return isSpace(c) || isOneOf(c, `,;\`) }

// element adds the element at an offset, and returns its end.
func (l *list) element(start int) int {
	text := l.text[start:l.end]
	length := quotedLength(text)
	isCharacter := text[0] == '\'' && (length <= len("'a'") || text[1] == '\\')
	if length > 0 && !isCharacter {
		// Erlang has strings among its bytes. Elsewhere they are digits in quotes, which are left to findOnLines.
		data, fault := unescape(l.text, span{start + 1, start + length - 1}, escapeStyle{})
		if fault != nil || l.bracket != '<' {
			l.bad, l.nested = l.bad+1, true
		}
		l.add(number{word: span{start, start + length}, literal: &data})
		return start + length
	}
	e := &evaluator{text: l.text[:l.end], at: start}
	value, _ := e.expression(0)
	word := text[:l.wordLength(start)]
	n, isNumber := parseNumber(start, word)
	switch {
	case e.compound && e.fault != nil:
		l.bad++
		l.fail(e.fault.Offset, e.fault.Cause)
	case e.compound && (e.at == l.end || isListSeparator(l.text[e.at])):
		if value < -128 || value > 255 {
			l.fail(start, "“"+clip(l.original[start:e.at])+"” does not fit in a byte")
		}
		l.addGood(literalByte(byte(value), span{start, e.at}), hasAnyPrefix(text, "0x", "0b"))
		return e.at
	case isNumber:
		l.addGood(n, n.radix == 2 || n.radix == 16 && len(n.digits) <= 2)
	case isDigit(text[0]) || len(word) <= 2 && count(word, isDigit) > 0:
		l.bad++
		l.add(n) // Converting it names the character that is wrong.
	default:
		l.bad++
		l.fail(start, unknownValue(l.original[start:start+len(word)]))
	}
	return start + max(1, len(word))
}

func (l *list) addGood(n number, prefixed bool) {
	l.add(n)
	if l.good++; prefixed {
		l.prefixed++
	}
}

// wordLength returns the length of the word at an offset, with any brackets in it. It notes a list or a named member.
func (l *list) wordLength(start int) int {
	i := start
	for i < l.end && !isListSeparator(l.text[i]) && ellipsisLength(l.text[i:l.end]) == 0 {
		isList := l.ends[i] > 0 && i == start && l.text[i] != '('
		l.nested = l.nested || isList || l.text[i] == '='
		i = min(l.end, max(i+1, l.ends[i]))
	}
	return i - start
}

// quotedLength returns the length of the short literal that text starts with, or 0.
func quotedLength(text string) int {
	const longest = 4096
	if !hasAnyPrefix(text, `"`, "'") {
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
