package paste

import (
	"cmp"
	"regexp"
	"strconv"
	"strings"

	"github.com/qpacklab/qpacklab/internal/preempt"
	"github.com/qpacklab/qpacklab/internal/read/rule"
)

// A quote is one quoted string.
type quote struct {
	span        // with its quotes and its prefix
	body   span // without
	bytes  bool // whether it has the prefix b
	closed bool
}

// A literal is the quoted strings that code joins into one.
type literal struct {
	*source
	span
	quotes []quote
	plain  string // the source's text without comments
}

// findStrings reads string literals: those with backslash escapes, and hex digits in quotes.
func findStrings(s *source) (pieces []Piece) {
	if !strings.ContainsAny(s.text, `"'`) {
		return nil
	}
	l := &literal{source: s, plain: blanked(s.text, comments(s.text))}
	for {
		q, found := nextQuote(s.text, l.end)
		if len(l.quotes) > 0 && (!found || !l.joins(q)) {
			pieces, l.quotes = l.appendTo(pieces), nil
		}
		if !found {
			return s.take(pieces)
		}
		l.quotes = append(l.quotes, q)
		l.span = span{l.quotes[0].start, q.end}
	}
}

// bytesPrefix is the b of Python's and Rust's byte strings, perhaps after the \n of a log.
var bytesPrefix = regexp.MustCompile(`(?:^|[^0-9A-Za-z]|\\n)[bB]$`)

// nextQuote finds the first quoted string from an offset on, outside comments.
func nextQuote(text string, from int) (quote, bool) {
	for i := from; i < len(text); i++ {
		preempt.Point()
		afterWord := i > from && isAlnum(text[i-1])
		if hasAnyPrefix(text[i:], "//", "# ") && !afterWord && !strings.HasSuffix(text[:i], ":") {
			i += len(firstLine(text[i:]))
			continue
		}
		if text[i] != '"' && text[i] != '\'' {
			continue
		}
		q := quoteAt(text, i, afterWord && bytesPrefix.MatchString(text[max(0, i-3):i]))
		if q.end > 0 {
			return q, true
		}
	}
	return quote{}, false
}

// quoteAt reads the string whose quote is at an offset. It returns nothing for an apostrophe.
func quoteAt(text string, at int, bytes bool) quote {
	q := quote{span: span{at, len(text)}, body: span{at + 1, len(text)}, bytes: bytes}
	if bytes {
		q.start--
	} else if text[at] == '\'' && at > 0 && isAlnum(text[at-1]) {
		return quote{}
	}
	for i, firstLine := at+1, true; i < len(text); i++ {
		switch {
		case text[i] == '\\':
			i++
		case text[i] == text[at]:
			q.end, q.body.end, q.closed = i+1, i, true
			return q
		case text[i] == '\n' && firstLine:
			// Only bytes wrap. After anything else, the quote may have no partner.
			line := text[at+1 : i]
			if firstLine = false; !strings.Contains(line, `\`) && strings.TrimSpace(line) != "" && !isHexText(line) {
				q.end, q.body.end = i, i
				return q
			}
		}
	}
	return q
}

// isHexText reports whether text is hex digits and separators, but for a slip here and there.
func isHexText(text string) bool {
	digits := count(text, isHex)
	others := len(text) - digits - count(text, func(c byte) bool { return isSpace(c) || c == ':' || c == '\\' })
	return digits > 0 && others <= digits/8
}

// concatenation is what may stand between the parts of one string.
const concatenation = " \t\n\\+.&"

// joins reports whether a quoted string goes on with the literal. A comma joins only characters, and gdb's repeats.
func (l *literal) joins(q quote) bool {
	last := l.quotes[len(l.quotes)-1]
	gap := l.plain[last.end:q.start]
	_, length := repeats(gap)
	between := strings.Trim(gap[length:], concatenation)
	if between == "," {
		return length > 0 || l.isCharacter(last) || l.isCharacter(q)
	}
	isKey := strings.HasPrefix(l.text[q.end:], ":")
	return last.closed && !isKey && (between == "" || isMacro(between))
}

func (l *literal) isCharacter(q quote) bool {
	body := q.body.of(l.text)
	return l.text[q.body.start-1] == '\'' && (len(body) == 1 || len(body) <= len(`\x00`) && strings.HasPrefix(body, `\`))
}

// isMacro reports whether the text between two strings is a name that C would replace by a third.
func isMacro(text string) bool {
	return len(text) > 2 && all(text, isNamePart) && text == strings.ToUpper(text) && !isDigit(text[0])
}

var (
	macroAfter  = regexp.MustCompile(`^\s*([A-Z_][A-Z0-9_]{2,})[;,)]`)
	macroBefore = regexp.MustCompile(`[=(,]\s*([A-Z][A-Z0-9]*_[A-Z0-9_]+)\s*$`)
)

// macroBeside returns a fault if a macro is the first or the last part of the string at a span.
func macroBeside(text string, s span) *Fault {
	if match := macroAfter.FindStringSubmatchIndex(after(text, s.end)); match != nil {
		return macroFault(text, s.end+match[2])
	}
	lead := before(text, s.start)
	if match := macroBefore.FindStringSubmatchIndex(lead); match != nil {
		return macroFault(text, s.start-len(lead)+match[2])
	}
	return nil
}

func macroFault(text string, at int) *Fault {
	return &Fault{at, "“" + clip(leading(text[at:], isNamePart)) + "” stands for bytes that this text does not give: write them in its place"}
}

// gapBefore returns the text before string i of the literal, and a fault if that is a macro.
func (l *literal) gapBefore(i int) (string, *Fault) {
	if i == 0 {
		return "", nil
	}
	gap := l.plain[l.quotes[i-1].end:l.quotes[i].start]
	if name := strings.Trim(gap, concatenation); isMacro(name) {
		return gap, macroFault(l.plain, l.quotes[i-1].end+strings.Index(gap, name))
	}
	return gap, nil
}

// repeats reads gdb's " <repeats 12 times>" at the start of text.
func repeats(text string) (times, length int) {
	const opening, closing = " <repeats ", " times>"
	rest, found := strings.CutPrefix(text, opening)
	if !found {
		return 1, 0
	}
	digits := leading(rest, isDigit)
	if !strings.HasPrefix(rest[len(digits):], closing) {
		return 1, 0
	}
	times, err := strconv.Atoi(digits)
	if err != nil || times > MaxRepeated {
		times = 2 * MaxRepeated
	}
	return times, len(opening) + len(digits) + len(closing)
}

// numberBefore and numberAfter are an element of a list beside a character.
var (
	numberBefore = regexp.MustCompile(`[0-9a-fA-F][,|+]\s*$`)
	numberAfter  = regexp.MustCompile(`^\s*(?:, ?0x|\|)`)
)

// stringNotations tells what a literal holds. One that holds no bytes has no notation.
var stringNotations = rule.Table[*literal, Notation]{{
	Name:   "character in a list",
	Why:    "A character among numbers is an element of their list.",
	Sample: `{0x00, 0x00, 0x51, 0x01, '\x2f'}`,
	Want:   "ok; stream 0: 000051012f",
	Applies: func(l *literal) bool {
		return l.isCharacter(l.quotes[0]) && (numberBefore.MatchString(before(l.text, l.start)) || numberAfter.MatchString(after(l.text, l.end)))
	},
}, {
	Name:    "string with escapes",
	Why:     "Text has no need to give its characters by number.",
	Sample:  `block = "\x00\x00Q\x02/a";`,
	Want:    "sure ok; stream 0: 000051022f61",
	Applies: func(l *literal) bool { return l.only != Hex && byteEscape.MatchString(l.of(l.text)) },
	Then:    String,
}, {
	Name:   "byte string",
	Why:    "Python prints bytes as characters where it can. If they are all hex or base64, they were encoded once more.",
	Sample: `b'?!Aa\tlong/path'`,
	Want:   "ok; encoder: 3f214161096c6f6e672f70617468",
	Applies: func(l *literal) bool {
		body := l.quotes[0].body.of(l.text)
		isEncoded := func(c byte) bool { return isBase64(c) || isOneOf(c, "= :") }
		return l.only != Hex && l.quotes[0].bytes && count(body, isEncoded) < len(body)
	},
	Then: String,
}, {
	Name:    "hex in several strings",
	Why:     "Code splits long hex into strings that it joins.",
	Sample:  "fromHex(\"00\" +\n\"00d1\" + \"d7c1\")",
	Want:    "sure ok; stream 0: 0000d1d7c1",
	Applies: func(l *literal) bool { return l.only != String && l.hexStrings() > 1 },
	Then:    Hex,
}, {
	Name:   "string that is decoded as hex",
	Why:    "Logs also put ids in quotes, but nobody passes those to fromhex.",
	Sample: `want := hex.DecodeString("0080d1") // case 12`,
	Want:   "invalid; stream 0: 0080d1",
	Applies: func(l *literal) bool {
		lead := strings.TrimRight(before(l.text, l.start), " \t\n")
		call := strings.ToLower(lead[strings.LastIndexAny(lead, " \t\n")+1:])
		return l.only != String && strings.Contains(call, "hex") && strings.HasSuffix(call, "(") && l.hexStrings() == 1
	},
	Then: Hex,
}}.Register()

// hexStrings counts the strings that are not blank, if they are all hex. A short one after the first may have a slip.
func (l *literal) hexStrings() (filled int) {
	const short = 8
	for _, q := range l.quotes {
		preempt.Point()
		body := q.body.of(l.text)
		if strings.TrimSpace(body) == "" {
			continue
		}
		if filled++; l.isCharacter(q) || !isHexText(body) && (filled == 1 || len(body) > short) {
			return 0
		}
	}
	return filled
}

// appendTo adds the literal to pieces, if it holds bytes.
func (l *literal) appendTo(pieces []Piece) []Piece {
	var otherwise Notation
	if l.only == String {
		otherwise = String
	}
	switch stringNotations.Decide(l, otherwise) {
	case Hex:
		return append(pieces, l.closed(l.asHex()))
	case String:
		return append(pieces, l.asString())
	}
	return pieces
}

func (l *literal) asString() Piece {
	text := l.of(l.text)
	hasHex := strings.Contains(text, `\x`)
	style := escapeStyle{rust: l.quotes[0].bytes && hasHex, latin1: !hasHex && strings.Contains(text, `\u00`)}
	p := l.closed(l.unescaped(style))
	// Other characters are UTF-8 in Go and C, but one byte each in JavaScript's and Python's binary strings.
	if p.Shaky = !style.latin1 && strings.ContainsFunc(text, func(r rune) bool { return r > '~' }); p.Shaky {
		style.latin1 = true
		other := l.closed(l.unescaped(style))
		other.doubt("Each character of the string was taken for one byte, as in Latin-1.")
		p.Others = []Piece{other}
	}
	return p
}

// closed returns the literal's piece with what the text around it says.
func (l *literal) closed(p Piece) Piece {
	p.span = span{l.start, max(p.span.end, l.end)}
	p.Marking, p.Literal = Delimited, true
	if ellipsisLength(l.text[p.span.end:]) > 0 {
		p.markCut()
	}
	if last := l.quotes[len(l.quotes)-1]; p.Fault == nil && !last.closed {
		p.Fault = &Fault{last.start, "this string has no closing quote"}
	}
	p.Fault = cmp.Or(p.Fault, joinedOutside(l.plain, p.span), macroBeside(l.plain, p.span))
	return p
}

func (l *literal) unescaped(style escapeStyle) Piece {
	p := Piece{Notation: String, Form: "a string literal"}
	for i := 0; i < len(l.quotes) && p.Fault == nil; i++ {
		q := l.quotes[i]
		gap, macro := l.gapBefore(i)
		if p.Fault = macro; macro != nil {
			break
		}
		if strings.Contains(gap, "\n") && strings.TrimSpace(gap) == "" { // It may as well be a string of its own.
			p.Lines = append(p.Lines, len(p.Data))
		}
		data, fault := unescape(l.text, q.body, style)
		times, length := repeats(l.text[q.end:])
		if !l.mayRepeat(times, len(data.Data)) {
			fault, times = &Fault{q.end, repeatedLimit}, 1
		}
		p.Append(data)
		for range times - 1 {
			p.AddAll(data.Data, span{q.end + 1, q.end + length}.place())
		}
		p.span.end, p.Fault = q.end+length, fault
	}
	return p
}

func (l *literal) asHex() Piece {
	var r run
	for i, q := range l.quotes {
		if _, macro := l.gapBefore(i); macro != nil {
			r.fail(macro.Offset, macro.Cause)
		}
		for at := q.body.start; at < q.body.end && !r.cut; at++ {
			preempt.Point()
			word := leading(l.text[at:q.body.end], func(c byte) bool { return !isSpace(c) && !isOneOf(c, `:\.`) })
			if word != "" {
				n, _ := parseNumber(at, word) // Converting it names any character that is wrong.
				n.endsLine = at+len(word) == q.body.end || l.text[at+len(word)] == '\n'
				r.add(n)
			}
			at += len(word)
			r.cut = ellipsisLength(l.text[at:q.body.end]) > 0
		}
	}
	style := styleOf(r)
	style.hex = true
	p := l.convert(r, style)
	if strings.Contains(l.of(l.plain), "+") || strings.HasSuffix(strings.TrimSpace(before(l.plain, l.start)), "(") {
		p.Lines = nil // The code says that its parts are one string.
	}
	p.Form = "hex in a string literal"
	return p
}
