package paste

import (
	"cmp"
	"slices"
	"strconv"
	"strings"

	"github.com/qpacklab/qpacklab/internal/preempt"
	"github.com/qpacklab/qpacklab/internal/textfile"
)

// findStrings reads string literals: those with backslash escapes, and hex digits in quotes.
func findStrings(s *source) []Piece {
	if s.only != "" && s.only != String && s.only != Hex {
		return nil
	}
	var pieces []Piece
	p := &stringParser{source: s}
	for _, find := range []func(){p.findBuffers, p.findLiterals, p.findUnquoted} {
		p.pieces = nil
		find()
		s.take(p.pieces)
		pieces = append(pieces, p.pieces...)
	}
	return pieces
}

type stringParser struct {
	*source
	pieces   []Piece
	repeated int
}

// A literal is a quoted string.
type literal struct {
	span        // with its quotes and its prefix
	body   span // without
	bytes  bool // whether it has the prefix b
	closed bool
}

// nextLiteral finds the first literal from an offset on, outside comments.
func nextLiteral(text string, from int) (literal, bool) {
	for i := from; i < len(text); i++ {
		preempt.Point()
		c := text[i]
		if spaced := i == 0 || !isAlnum(text[i-1]) && text[i-1] != ':'; spaced && hasAnyPrefix(text[i:], "//", "# ") {
			i += len(firstLine(text[i:]))
		}
		if c != '"' && c != '\'' {
			continue
		}
		l := literal{span: span{i, len(text)}, body: span{i + 1, len(text)}}
		if i > from && isAlnum(text[i-1]) {
			l.bytes = text[i-1]|0x20 == 'b' && (i < 2 || !isAlnum(text[i-2]) || text[i-2] == 'n' && i > 2 && text[i-3] == '\\')
			if l.bytes {
				l.start--
			} else if c == '\'' {
				continue // an apostrophe
			}
		}
		firstRow := true
		for j := i + 1; j < len(text); j++ {
			switch {
			case text[j] == '\\':
				j++
			case text[j] == '\n' && firstRow:
				if firstRow = false; !mayWrap(text[i+1 : j]) {
					l.end, l.body.end = j, j
					return l, true
				}
			case text[j] == c:
				l.end, l.body.end, l.closed = j+1, j, true
				return l, true
			}
		}
		return l, true
	}
	return literal{}, false
}

// mayWrap reports whether the first line of a literal is one of bytes. Otherwise its quote may have no partner.
func mayWrap(line string) bool {
	return strings.Contains(line, `\`) || strings.TrimSpace(line) == "" || isHexText(line)
}

// isHexText reports whether text is hex digits and separators, but for a slip here and there.
func isHexText(text string) bool {
	digits := count(text, isHex)
	others := len(text) - digits - count(text, func(c byte) bool { return isBlank(c) || c == ':' || c == '\n' || c == '\\' })
	return digits > 0 && others <= digits/8
}

// findLiterals reads each group of literals that code joins into one.
func (p *stringParser) findLiterals() {
	if !strings.ContainsAny(p.text, `"'`) {
		return
	}
	plain := blanked(p.text, comments(p.text))
	var group []literal
	for from := 0; ; {
		l, found := nextLiteral(p.text, from)
		if len(group) > 0 && (!found || !p.joins(group[len(group)-1], plain[from:l.start], l)) {
			p.add(group, plain)
			group = nil
		}
		if !found {
			return
		}
		group, from = append(group, l), l.end
	}
}

// joins reports whether the text between two literals makes them one. A comma does so only between characters.
func (p *stringParser) joins(a literal, gap string, b literal) bool {
	_, length := repeats(gap)
	rest := strings.Trim(gap[length:], " \t\n\\+.&")
	return a.closed && (rest == "" || rest == "," && (length > 0 || p.isCharacter(a) || p.isCharacter(b)) || isMacro(rest) && !strings.Contains(gap, ","))
}

func (p *stringParser) isCharacter(l literal) bool {
	length := l.body.end - l.body.start
	return p.text[l.body.start-1] == '\'' && (length == 1 || length <= 4 && p.text[l.body.start] == '\\')
}

// isMacro reports whether the text between two literals is a name that C would replace by a third.
func isMacro(text string) bool {
	return len(text) > 2 && all(text, isNamePart) && text == strings.ToUpper(text) && !isDigit(text[0])
}

// macroBeside returns a fault if a macro is the first or the last part of the string at a span.
func macroBeside(text string, literal span) *Fault {
	const blanks = " \t\n"
	after := text[literal.end:min(len(text), literal.end+leadLimit)]
	rest := strings.TrimLeft(after, blanks)
	if name := rest[:prefixLength(rest, isNamePart)]; isMacro(name) && hasAnyPrefix(rest[len(name):], ";", ",", ")") {
		return macroFault(literal.end+len(after)-len(rest), name)
	}
	from := max(0, literal.start-leadLimit)
	before := strings.TrimRight(text[from:literal.start], blanks)
	start := strings.LastIndexAny(before, "=(,") + 1
	if name := strings.TrimLeft(before[start:], blanks); start > 0 && isMacro(name) && strings.Contains(name, "_") {
		return macroFault(from+len(before)-len(name), name)
	}
	return nil
}

func macroFault(at int, name string) *Fault {
	return &Fault{at, "“" + clip(name) + "” stands for bytes that this text does not give: write them in its place"}
}

// repeats reads gdb's " <repeats 12 times>" at the start of text.
func repeats(text string) (times, length int) {
	const opening, closing = " <repeats ", " times>"
	rest, found := strings.CutPrefix(text, opening)
	digits := prefixLength(rest, isDigit)
	if !found || !strings.HasPrefix(rest[digits:], closing) {
		return 1, 0
	}
	times, err := strconv.Atoi(rest[:digits])
	if err != nil || times > MaxRepeated {
		times = 2 * MaxRepeated
	}
	return times, len(opening) + digits + len(closing)
}

// add makes a piece of a group of literals, if they hold bytes. plain is the text without comments.
func (p *stringParser) add(group []literal, plain string) {
	whole := span{group[0].start, group[len(group)-1].end}
	text := p.text[whole.start:whole.end]
	before := strings.TrimRight(p.text[max(0, whole.start-leadLimit):whole.start], " \t\n")
	after := strings.TrimLeft(p.text[whole.end:min(len(p.text), whole.end+leadLimit)], " \t\n")
	// Characters among numbers belong to their list.
	if p.isCharacter(group[0]) && (len(before) > 1 && strings.ContainsRune(",|+", rune(before[len(before)-1])) && isHex(before[len(before)-2]) ||
		hasAnyPrefix(after, ", 0x", ",0x", "|")) {
		return
	}
	spelled := group[0].bytes && (strings.Contains(text, `\`) || !all(p.text[group[0].body.start:group[0].body.end], isEncoded))
	var piece Piece
	switch {
	case len(group) == 1 && group[0].body.start == group[0].body.end && strings.HasPrefix(after, "."): // as in b"".join
		return
	case p.only != Hex && (hasByteEscape(text) || spelled || p.only == String):
		style := escapeStyle{rust: group[0].bytes && strings.Contains(text, `\x`), latin1: !strings.Contains(text, `\x`) && strings.Contains(text, `\u00`)}
		piece = p.unescapeGroup(group, plain, style)
		// Other characters are UTF-8 in Go and C, but one byte each in JavaScript's and Python's binary strings.
		if piece.Shaky = !style.latin1 && strings.ContainsFunc(text, func(r rune) bool { return r > '~' }); piece.Shaky {
			style.latin1 = true
			other := p.unescapeGroup(group, plain, style)
			other.doubt("Each character of the string was taken for one byte, as in Latin-1.")
			piece.Others = []Piece{p.closed(other, group, plain)}
		}
	case p.only != String && p.isHexGroup(group, before):
		piece = p.convertGroup(group, plain)
	default:
		return
	}
	p.pieces = append(p.pieces, p.closed(piece, group, plain))
}

// closed returns the piece of a group of literals, with what the text around them says.
func (p *stringParser) closed(piece Piece, group []literal, plain string) Piece {
	piece.span = span{group[0].start, max(piece.span.end, group[len(group)-1].end)}
	piece.Standing, piece.literal = Delimited, true
	if ellipsisLength(p.text[piece.span.end:]) > 0 {
		piece.Cut, piece.Notes = true, []string{cutNote}
	}
	if last := group[len(group)-1]; piece.Fault == nil && !last.closed {
		piece.Fault = &Fault{last.start, "this string has no closing quote"}
	} else if piece.Fault == nil {
		piece.Fault = cmp.Or(joinedOutside(plain, piece.span), macroBeside(plain, piece.span))
	}
	return piece
}

// between returns a fault for a macro before literal i of a group. It also reports whether only a line end joins that
// literal to the one before, so that it may as well be a string of its own.
func between(group []literal, i int, plain string) (fault *Fault, newLine bool) {
	if i == 0 {
		return nil, false
	}
	gap := plain[group[i-1].end:group[i].start]
	if name := strings.Trim(gap, " \t\n\\+.&"); isMacro(name) {
		return macroFault(group[i-1].end+strings.Index(gap, name), name), false
	}
	return nil, strings.Contains(gap, "\n") && strings.TrimSpace(gap) == ""
}

func (p *stringParser) unescapeGroup(group []literal, plain string, style escapeStyle) Piece {
	piece := Piece{Notation: String, Form: "a string literal"}
	for i := 0; i < len(group) && piece.Fault == nil; i++ {
		l := group[i]
		fault, newLine := between(group, i, plain)
		if piece.Fault = fault; fault != nil {
			break
		} else if newLine {
			piece.Lines = append(piece.Lines, len(piece.Data))
		}
		data, fault := unescape(p.text, l.body, style)
		times, length := repeats(p.text[l.end:])
		if p.repeated += (times - 1) * max(1, len(data.Data)); p.repeated > MaxRepeated && times > 1 {
			fault, times = &Fault{l.end, repeatedLimit}, 1
		}
		piece.Append(data)
		for range times - 1 {
			piece.AddAll(data.Data, span{l.end + 1, l.end + length}.place())
		}
		piece.span.end, piece.Fault = l.end+length, fault
	}
	return piece
}

// isHexGroup reports whether literals are hex that code decodes. A lone literal after no word such as fromhex is left
// to findWords, since logs also put ids in quotes.
func (p *stringParser) isHexGroup(group []literal, before string) bool {
	filled := 0
	for _, l := range group {
		preempt.Point()
		body := p.text[l.body.start:l.body.end]
		if strings.TrimSpace(body) == "" {
			continue
		}
		if filled++; !isHexText(body) && (filled == 1 || len(body) > 8) || p.isCharacter(l) {
			return false
		}
	}
	call := strings.ToLower(before[strings.LastIndexAny(before, " \t\n")+1:])
	return filled > 1 || filled == 1 && strings.Contains(call, "hex") && strings.HasSuffix(call, "(")
}

func (p *stringParser) convertGroup(group []literal, plain string) Piece {
	var run numberRun
	for i, l := range group {
		preempt.Point()
		if fault, _ := between(group, i, plain); fault != nil {
			run.fail(fault.Offset, fault.Cause)
		}
		for at := l.body.start; at < l.body.end && !run.cut; at++ {
			preempt.Point()
			word := p.text[at:l.body.end]
			word = word[:prefixLength(word, func(c byte) bool { return !isBlank(c) && !strings.ContainsRune(":\n\\.", rune(c)) })]
			if word != "" {
				n, _ := parseNumber(at, word) // Converting it names any character that is wrong.
				n.endsLine = at+len(word) == l.body.end || p.text[at+len(word)] == '\n'
				run.add(n)
			}
			at += len(word)
			run.cut = ellipsisLength(p.text[at:l.body.end]) > 0
		}
	}
	piece := p.convert(lookOf([]numberRun{run}, false, true), run)
	if strings.ContainsAny(plain[group[0].start:group[len(group)-1].end], "+") || strings.HasSuffix(strings.TrimSpace(plain[max(0, group[0].start-leadLimit):group[0].start]), "(") {
		piece.Lines = nil // The code says that its parts are one string.
	}
	piece.Form = "hex in a string literal"
	return piece
}

// isEncoded reports whether c occurs in hex or base64.
func isEncoded(c byte) bool { return isBase64(c) || c == '=' || c == ' ' || c == ':' }

// findBuffers reads buffers as Jetty prints them: the bytes that remain stand between <<< and >>>.
func (p *stringParser) findBuffers() {
	for at, line := range textfile.Lines(p.text) {
		preempt.Point()
		start, end := strings.Index(line, "<<<"), strings.LastIndex(line, ">>>")
		if start < 0 || end < start+3 || !strings.Contains(line[:start], "={") || p.only == Hex {
			continue
		}
		piece := Piece{Notation: String, Form: "a printed buffer", Standing: Delimited, span: span{at + strings.LastIndex(line[:start], "={") + 1, at + len(line)}}
		body := span{at + start + 3, at + end}
		piece.Bytes, piece.Fault = unescape(p.text, body, escapeStyle{})
		_, remaining, _ := strings.Cut(line[:start], ",r=")
		stated := parseCount(remaining[:prefixLength(remaining, isDigit)])
		// Dots are data if the count of bytes is right with them.
		if dots := strings.Index(line[start+3:end], "..."); dots >= 0 && (stated == nil || *stated != uint64(len(piece.Data))) {
			piece.Bytes, piece.Fault = unescape(p.text, span{body.start, body.start + dots}, escapeStyle{})
			piece.Cut, piece.Notes = true, []string{cutNote}
		} else if stated != nil {
			piece.Label.Lengths = []int{int(*stated)}
		}
		p.pieces = append(p.pieces, piece)
	}
}

// findUnquoted reads escapes that have lost their quotes, from the first to the
// end of its line. Nothing but \xNN is left to the reader of hex.
func (p *stringParser) findUnquoted() {
	if p.only == Hex {
		return
	}
	var rows []span
	for at, line := range textfile.Lines(p.text) {
		preempt.Point()
		first := firstByteEscape(line)
		if first < 0 || line[first+1] != 'x' && prefixLength(line[first+1:], isOctal) < 3 {
			continue // A path, or some other use of the backslash.
		}
		// Characters may stand before the first escape.
		first = strings.LastIndexAny(line[:first], " \t=`") + 1
		rows = append(rows, span{at + first, at + len(strings.TrimRight(line, " \t`"))})
	}
	if !slices.ContainsFunc(rows, func(row span) bool { return !onlyHexEscapes(p.text[row.start:row.end]) }) {
		return
	}
	for i, row := range rows {
		p.addUnquoted(row, i > 0 && strings.Count(p.text[rows[i-1].end:row.start], "\n") == 1)
		// Words after the last escape may be more bytes, or the rest of a log line.
		last, text := &p.pieces[len(p.pieces)-1], p.text[row.start:row.end]
		escape := strings.LastIndexByte(text, '\\')
		if blank := strings.IndexByte(text[escape:], ' '); blank >= 0 && row.start > 0 && p.text[row.start-1] != '\n' && last.Fault == nil {
			near := last.Near
			p.pieces = p.pieces[:len(p.pieces)-1]
			p.addUnquoted(span{row.start, row.start + escape + blank}, near)
			p.addUnquoted(span{row.start + escape + blank, row.end}, true)
		}
	}
}

func (p *stringParser) addUnquoted(body span, near bool) {
	piece := Piece{Notation: String, Form: "escaped bytes", Standing: SetOff, Near: near, span: body}
	if dots := len(p.text[body.start:body.end]) - len(strings.TrimSuffix(p.text[body.start:body.end], "…")); dots > 0 {
		body.end, piece.Cut, piece.Notes = body.end-dots, true, []string{cutNote}
	}
	piece.Bytes, piece.Fault = unescape(p.text, body, escapeStyle{})
	p.pieces = append(p.pieces, piece)
}

func onlyHexEscapes(text string) bool {
	pieces := strings.Split(text, `\x`)
	for _, piece := range pieces[1:] {
		digits := strings.TrimRight(piece, " \t\n,\\`")
		if !all(digits, isHex) || len(digits) > 2 && len(pieces) > 2 {
			return false
		}
	}
	return pieces[0] == ""
}
