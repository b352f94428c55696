package paste

import (
	"regexp"
	"slices"
	"strings"

	"github.com/qpacklab/qpacklab/internal/preempt"
	"github.com/qpacklab/qpacklab/internal/read/rule"
)

// A token is a part of a line without blanks, quotes, brackets or commas.
type token struct {
	span
	text    string
	gap     string // between the token before and this one
	rest    string // of the line
	numbers []number
	data    bool // whether it is taken for bytes
	label   bool // whether a colon or an equals sign follows
	// prev and next are its neighbours. Past the ends of the line they are [noToken].
	prev, next *token
	// afterData says that bytes came before it on its line, and belowData that the line above ended in bytes.
	afterData, belowData bool
}

var noToken = &token{numbers: []number{{}}}

func (t *token) opens() bool   { return t.prev == noToken }
func (t *token) closes() bool  { return t.next == noToken }
func (t *token) alone() bool   { return t.opens() && t.closes() }
func (t *token) lower() string { return strings.ToLower(t.text) }

// width is how many digits the token's last number has.
func (t *token) width() int { return len(t.numbers[len(t.numbers)-1].digits) }

// isCount reports whether the token is written as people write a count.
func (t *token) isCount() bool { return all(t.text, isDigit) && (t.text[0] != '0' || t.text == "0") }

// joiners may stand between the bytes of one token.
const joiners = ":-._/$%&*~"

func isJoiner(c byte) bool { return isOneOf(c, joiners) }

// tokensOf cuts a line into tokens, and marks those that are bytes.
func tokensOf(at int, line string, belowData bool) []token {
	var tokens []token
	for i, last := 0, 0; i < len(line); {
		preempt.Point()
		if i == last && i > 0 && line[i] == ':' { // after a key
			i++
		}
		start, length := i, tokenLength(line[i:])
		i += max(1, length, ellipsisLength(line[i:]))
		text := strings.TrimRight(line[start:start+length], ":.-?!")
		// The b of b'00' is no digit.
		if strings.Trim(text, joiners) == "" || text == "b" && hasAnyPrefix(line[i:], "'", `"`) {
			continue
		}
		end := start + len(text)
		t := token{span: span{at + start, at + end}, text: text, gap: line[last:start], rest: line[end:], belowData: belowData}
		t.label = hasAnyPrefix(strings.TrimLeft(t.rest, `"'])`), ":", "=", " =", " :=")
		t.parse()
		tokens, last = append(tokens, t), end
	}
	for i := range tokens {
		tokens[i].prev, tokens[i].next = noToken, noToken
		if i > 0 {
			tokens[i].prev, tokens[i-1].next = &tokens[i-1], &tokens[i]
		}
	}
	markData(tokens)
	return tokens
}

// tokenLength returns the length of the token that text starts with. The key of data:0000d1 is a token of its own.
func tokenLength(text string) int {
	firstColon := true
	for i := range len(text) {
		if isBlank(text[i]) || isOneOf(text[i], "\"'`()[]{}<>=,;\\+|") || ellipsisLength(text[i:]) > 0 {
			return i
		}
		if text[i] == ':' && firstColon && isKey(text[:i]) {
			return i
		}
		firstColon = firstColon && text[i] != ':'
	}
	return len(text)
}

func isKey(word string) bool {
	return len(word) > 2 && count(word, isDigit) <= 1 && !all(word, isHex) && !strings.HasPrefix(word, "0x")
}

// parse reads the token as numbers, and marks it as data if they are all digits.
func (t *token) parse() {
	if n, ok := parseNumber(t.start, t.text); ok && (!n.negative || all(n.digits, isDigit)) {
		t.numbers, t.data = []number{n}, true
		return
	}
	t.data = !strings.Contains(t.text, "//") && !strings.Contains(t.text, "::") // a URL, or an IPv6 address
	for i := prefixLength(t.text, isJoiner); i < len(t.text); i += prefixLength(t.text[i:], isJoiner) {
		preempt.Point()
		word := t.text[i:]
		if len(word) > 4 && strings.HasPrefix(word, "0x") && strings.HasPrefix(word[4:], "0x") { // 0x000x00
			word = word[:4]
		}
		word = leading(word, func(c byte) bool { return !isJoiner(c) })
		n, ok := parseNumber(t.start+i, word)
		t.numbers, t.data, i = append(t.numbers, n), t.data && ok, i+len(word)
	}
}

func markData(tokens []token) {
	// In "00: 00: d1", the colons stand between bytes.
	colons := len(tokens) > 2 && !slices.ContainsFunc(tokens[:len(tokens)-1], func(t token) bool { return !t.label || len(t.text) != 2 })
	for i := range tokens {
		preempt.Point()
		t := &tokens[i]
		t.afterData = t.prev.data || t.prev.afterData
		if colons {
			t.label, t.gap = false, " "
		}
		t.label = t.label && !explainedBytes.Any(t)
		t.data = t.data && !notBytes.Any(t)
	}
	for i := range tokens {
		preempt.Point()
		if t := &tokens[i]; !t.data && !t.label && t.mistyped() > 0 {
			t.data = slips.Any(t)
		}
	}
}

var explainedBytes = rule.Set[*token]{{
	Name:   "bytes before an equals sign",
	Why:    "People explain bytes after “ = ”, where code would have a name before it.",
	Sample: "00 00 = prefix\nd1 = GET\nd7 = https",
	Want:   "ok; stream 0: 0000d1d7",
	Applies: func(t *token) bool {
		goesOn := t.prev.data && continues(t.gap) || t.opens() && t.belowData
		return goesOn && len(t.text) > 1 && strings.HasPrefix(t.rest, " =")
	},
}}.Register()

var (
	// clock is a time of day. With a fraction it is one wherever it stands.
	clock = regexp.MustCompile(`^[0-2]?\d:[0-5]\d(:[0-6]\d)?(\.\d+)?$`)
	// dotted is a date, an address, a version or a range. Bytes would have groups of one width.
	dotted = regexp.MustCompile(`^\W*\d+([-:./_]\d+){1,6}$`)
	// pairs is bytes in hex that happen to have no letter.
	pairs = regexp.MustCompile(`^\d\d([-:./_]\d\d)+$`)
	// counted are words that a number follows.
	counted = strings.Fields("len length size stream id offset packet frame line port pid rfc")
)

// notBytes tells the tokens that have only digits, and yet are no bytes.
var notBytes = rule.Set[*token]{{
	Name:   "time of day",
	Why:    "Logs start their lines with the time, and bytes come after it.",
	Sample: "12:00:03 00 00 d1 d7 c1",
	Want:   "ok; stream 0: 0000d1d7c1",
	Applies: func(t *token) bool {
		startsLog := !t.afterData && !t.alone()
		return len(t.numbers) > 1 && clock.MatchString(t.text) && (startsLog || strings.Contains(t.text, "."))
	},
}, {
	Name:   "date, address or version",
	Why:    "Decimal numbers of uneven widths that are joined by dots or dashes are not bytes.",
	Sample: "2024-05-01 00 00 d1 d7 c1",
	Want:   "ok; stream 0: 0000d1d7c1",
	Applies: func(t *token) bool {
		if len(t.numbers) < 2 || t.prev.data || !dotted.MatchString(t.text) {
			return false
		}
		shortDate := len(t.numbers) <= 3 && !strings.Contains(t.text, ":") && !t.closes() && !strings.Contains(t.gap, "`")
		return shortDate || !pairs.MatchString(t.text)
	},
}, {
	Name:   "date of syslog",
	Why:    "Syslog starts a line with the month and the day, and Dec and Feb are hex.",
	Sample: "Dec 12 10:00:00 00 00 d1 d7 c1",
	Want:   "sure ok; stream 0: 0000d1d7c1",
	Applies: func(t *token) bool {
		month := t
		if !t.opens() {
			month = t.prev
		}
		return month.opens() && all(month.text, isLetter) && !month.closes() && clock.MatchString(month.next.next.text)
	},
}, {
	Name:    "number before a colon",
	Why:     "A word before a colon or an equals sign names what follows, unless wrapped bytes end in that colon.",
	Sample:  "be: 00 00 d1 d7 c1",
	Want:    "sure ok; stream 0: 0000d1d7c1",
	Applies: func(t *token) bool { return t.label && len(t.numbers) == 1 && (!t.alone() || !t.belowData) },
}, {
	Name:   "number of a list item",
	Why:    "A small number with a full stop or a bracket starts an item of a list.",
	Sample: "2. The server answers:\n00 00 d9",
	Want:   "ok; stream 0: 0000d9",
	Applies: func(t *token) bool {
		return t.opens() && t.isCount() && len(t.text) <= 3 && hasAnyPrefix(t.rest, ". ", ") ", ".\t")
	},
}, {
	Name:   "count of bytes",
	Why:    "A number before “bytes” or “more” counts them.",
	Sample: "00 00 d1 51 05 2f 12 more bytes",
	Want:   "incomplete; stream 0: 0000d151052f",
	Applies: func(t *token) bool {
		return t.isCount() && t.next.gap == " " && hasAnyPrefix(t.next.lower(), "byte", "octet", "more")
	},
}, {
	Name:   "number after its name",
	Why:    "Words such as “len” and “stream” are followed by a number, but “decoder stream” and “frame:” by bytes.",
	Sample: "packet 12 00 00 d1 d7 c1",
	Want:   "sure ok; stream 0: 0000d1d7c1",
	Applies: func(t *token) bool {
		if !t.isCount() || t.opens() || strings.HasSuffix(t.prev.prev.lower(), "coder") {
			return false
		}
		name := t.prev.lower()
		if t.gap == ":" && strings.Contains(name, ".") { // a file and its line, or a host and its port
			return true
		}
		introducesBytes := strings.Contains(t.gap, ":") && slices.Contains([]string{"stream", "frame", "packet"}, name)
		return !introducesBytes && slices.Contains(counted, name[strings.LastIndexAny(name, "_-.")+1:])
	},
}, {
	Name:   "stream id in hex",
	Why:    "Some logs print a stream's id with 0x, and then its bytes without.",
	Sample: "rx stream 0x10 00 00 d1 d7 c1",
	Want:   "ok; stream 16: 0000d1d7c1",
	Applies: func(t *token) bool {
		isID := strings.HasPrefix(t.text, "0x") && len(t.text) <= len("0x0000") && strings.EqualFold(t.prev.text, "stream")
		return isID && t.gap == " " && !strings.HasPrefix(t.next.text, "0x")
	},
}, {
	Name:   "offset in a stack trace",
	Why:    "A stack trace gives the place in a function as +0x and a number.",
	Sample: "/src/decoder.go:2 +0x3f27",
	Want:   "refused: no bytes",
	Applies: func(t *token) bool {
		return strings.HasSuffix(t.gap, "+") && strings.HasPrefix(t.text, "0x") && !strings.HasPrefix(t.prev.text, "0x")
	},
}, {
	Name:    "name of a processor",
	Why:     "Bug reports name their platform, and x86_64 is also the bytes 86 and 64 after a prefix.",
	Sample:  "It fails on `x86_64` only.",
	Want:    "refused: no bytes",
	Applies: func(t *token) bool { return t.text == "x86_64" || t.text == "x86-64" },
}}.Register()

// mistyped counts the numbers of a token that have other characters than digits.
func (t *token) mistyped() (n int) {
	for i := range t.numbers {
		if !all(t.numbers[i].digits, isHex) {
			n++
		}
	}
	return n
}

// shortWords may stand next to bytes without being a mistyped one.
var shortWords = strings.Fields("is at of to in as on or by so my it we if an no up me us ms ns do go rx tx id ok h2 h3 u8 v1 s0")

// mayBeMistyped reports whether a token could be a number of this width with a wrong character.
func (t *token) mayBeMistyped(width int) bool {
	digits := t.numbers[0].digits
	length := len([]rune(digits))
	if len(t.numbers) > 1 || length > max(width+1, 3) || slices.Contains(shortWords, t.lower()) {
		return false
	}
	return count(t.text, isDigit) > 0 || length == 2 && width <= 2
}

// slips tells the tokens that are mistyped bytes. They count as data, so that they are reported and not skipped.
var slips = rule.Set[*token]{{
	Name:   "slip beside bytes",
	Why:    "A token that is as short as the byte beside it was meant as one.",
	Sample: "00 00 d1 cl",
	Want:   "refused: 'l' is not a hex digit",
	Applies: func(t *token) bool {
		beside := func(other *token, gap string) bool {
			return other.data && continues(gap) && t.mayBeMistyped(other.width())
		}
		return beside(t.prev, t.gap) || beside(t.next, t.next.gap)
	},
}, {
	Name:    "slip below bytes",
	Why:     "A short token with a digit, alone on the line below bytes, is their end.",
	Sample:  "00 00 d1\n6O",
	Want:    "refused: 'O' is not a hex digit",
	Applies: func(t *token) bool { return t.alone() && t.belowData && t.mayBeMistyped(4) },
}, {
	Name:   "slip in unspaced hex",
	Why:    "No word has so many hex digits. A date such as 20250409T063002Z has, but no letter of hex and no leading zero.",
	Sample: "0000d1d7508c44e7ad72f9ld",
	Want:   "refused: 'l' is not a hex digit",
	Applies: func(t *token) bool {
		digits := t.numbers[0].digits
		length, hex, decimal := len([]rune(digits)), count(digits, isHex), count(digits, isDigit)
		long := len(t.numbers) == 1 && (length >= 8 || t.alone() && length >= 4)
		likeHex := decimal >= 2 && (hex > decimal || digits[0] == '0') && t.text != "base64"
		return long && likeHex && length-hex <= max(1, length/8)
	},
}, {
	Name:   "slip between colons",
	Why:    "Groups of one width, of which most are hex, are bytes.",
	Sample: "00:00:dl:d7",
	Want:   "refused: 'l' is not a hex digit",
	Applies: func(t *token) bool {
		uneven := slices.ContainsFunc(t.numbers, func(n number) bool { return len(n.digits) != t.width() })
		return !uneven && 3*t.mistyped() <= len(t.numbers)
	},
}}.Register()

// continues reports whether a gap lets a run of bytes go on.
func continues(gap string) bool { return !strings.ContainsAny(gap, ":=<>()[]{}|") && !hasEllipsis(gap) }
