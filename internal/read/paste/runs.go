package paste

import (
	"slices"
	"strings"

	"github.com/qpacklab/qpacklab/internal/preempt"
	"github.com/qpacklab/qpacklab/internal/read/rule"
)

// A lineRun is a run outside brackets, with what its line says of it.
type lineRun struct {
	run
	opens, closes bool // whether it is the first and the last thing on its line
	split         bool // whether only the width of its groups parts it from the run before
	tail          bool // whether it comes after an ellipsis
	introduced    bool // whether something like "data:" comes before it
	spaced        bool // whether it has several groups of two digits
	// lead is the words before it on its line, without their digits. Lines of one kind have the same.
	lead string
	// head and last are its first and last token, if that may as well belong to the sentence around it. With wordy, the
	// last more likely does.
	head, last span
	wordy      bool
	// doubt is a note on why the run may not be all of the bytes.
	doubt string
}

// evident reports whether a run is more than a count in a note.
func (r *run) evident() bool {
	return r.digits() >= 6 && (len(r.numbers) >= 3 || r.likeHex())
}

// likeHex reports whether a run has what decimal numbers lack: a letter, a prefix, or a leading zero.
func (r *run) likeHex() bool {
	return r.numbers[0].digits[0] == '0' || slices.ContainsFunc(r.numbers, number.isHexOnly)
}

// runsOf returns the runs of a line that starts at an offset.
func runsOf(at int, line string, belowData bool) (runs []lineRun) {
	tokens := tokensOf(at, line, belowData)
	for start := 0; start < len(tokens); {
		preempt.Point()
		if !tokens[start].data {
			start++
			continue
		}
		end := start + 1
		for end < len(tokens) && joinsLast.Any(&tokens[end]) {
			end++
		}
		joined, doubt := withoutTrailingWords(tokens[start:end])
		for split := false; len(joined) > 0; split = true {
			length := groupedAlike(joined)
			r := newLineRun(joined[:length], line[:joined[0].start-at])
			r.split, r.doubt = split, r.doubt+doubt
			runs, joined = append(runs, r), joined[length:]
		}
		start = end
	}
	return runs
}

// joinsLast tells the tokens that go on with the run before them.
var joinsLast = rule.Set[*token]{{
	Name:    "bytes side by side",
	Why:     "Blanks and commas stand between bytes, but a comma or a quote beside a long value parts two columns.",
	Sample:  "Why does 0000 d1d7 c1 fail?",
	Want:    "ok; stream 0: 0000d1d7c1",
	Applies: func(t *token) bool { return t.data && !t.prev.label && continues(t.gap) && !t.startsColumn() },
}, {
	Name:   "bytes grouped by brackets",
	Why:    "Brackets and bars between groups of one width only group them.",
	Sample: "00 00 [d1 d7] c1",
	Want:   "sure ok; stream 0: 0000d1d7c1",
	Applies: func(t *token) bool {
		grouping := !strings.ContainsAny(t.gap, "=(") && !hasEllipsis(t.gap) && !t.prev.label
		return grouping && t.data && t.prev.width() == len(t.numbers[0].digits) && !t.startsColumn()
	},
}, {
	Name:   "word amid bytes",
	Why:    "One word between two rows of bytes is a fault among them, and not the end of one run.",
	Sample: "00 00 hello d1 d7",
	Want:   "refused: 'h' is not a hex digit",
	Applies: func(t *token) bool {
		if t.data || t.label || !t.next.data {
			return false
		}
		rows := t.prev.prev.data && t.next.next.data && t.prev.width() == t.next.width()
		return rows && continues(t.gap+t.next.gap) && !strings.ContainsAny(t.gap, "`\"")
	},
}}.Register()

// startsColumn reports whether a comma or a quote parts a token from the last, and one is longer than a group of bytes.
// So does a comma between a count and numbers that have only blanks between them.
func (t *token) startsColumn() bool {
	afterCount := t.prev.isCount() && !t.prev.afterData
	if afterCount && strings.Contains(t.gap, ",") && t.next.data && t.next.gap == " " {
		return true
	}
	long := max(t.prev.width(), t.width()) > 4 && t.prev.numbers[0].radix == 0
	return long && strings.ContainsAny(t.gap, `,"`) && !all(t.prev.text+t.text, isBit)
}

var (
	hexWords = strings.Fields("a be cc ad add bad fed dead face feed fade added faded decade")
	// units are words that follow a count.
	units = strings.Fields("times time x of out ms us ns s sec secs seconds minutes hours days percent kb mb " +
		"requests responses streams packets frames fields headers lines runs tries connections")
)

// proseWords tells the tokens of hex digits that are words.
var proseWords = rule.Set[*token]{{
	Name:    "word made of hex digits",
	Why:     "“be”, “cc” and “face” are common words.",
	Sample:  "Could 00 00 d1 d7 c1 be wrong?",
	Want:    "guess ok; stream 0: 0000d1d7c1",
	Applies: func(t *token) bool { return slices.Contains(hexWords, t.lower()) },
}, {
	Name:   "capitals beside small letters",
	Why:    "A printer keeps to one case, so capitals beside its small letters are an abbreviation.",
	Sample: "00 00 d1 d7 c1 FF sends this",
	Want:   "guess ok; stream 0: 0000d1d7c1",
	Applies: func(t *token) bool {
		isSmall := func(other *token) bool { return other.data && count(other.text, isLower) > 0 }
		return all(t.text, isLetter) && isUpper(t.text[0]) && (isSmall(t.prev) || isSmall(t.next))
	},
}}.Register()

func (t *token) mayBeProse() bool {
	const longest = 6 // digits of a count
	return t.isCount() && t.text != "0" && len(t.text) <= longest || proseWords.Any(t)
}

// wordFollows reports whether only a blank parts a token from a word, which is not the key of a log's next value.
func (t *token) wordFollows() bool { return t.next.gap == " " && !t.next.data && !t.next.label }

// withoutTrailingWords drops the last few tokens of whole bytes in hex, if they lead on to a sentence as "a bad" does.
// doubt is a note if one of them may as well be half a byte.
func withoutTrailingWords(tokens []token) (kept []token, doubt string) {
	const most = 3
	odd := slices.IndexFunc(tokens, func(t token) bool { return t.width()%2 == 1 })
	if odd < 1 || len(tokens)-odd > most || !tokens[len(tokens)-1].wordFollows() {
		return tokens, ""
	}
	hex := slices.ContainsFunc(tokens[:odd], func(t token) bool { return t.numbers[0].isHexOnly() })
	if !hex || slices.ContainsFunc(tokens[odd:], func(t token) bool { return !t.mayBeProse() }) {
		return tokens, ""
	}
	if tokens[odd].width() == 1 {
		doubt = "“" + tokens[odd].text + "” was taken for a part of the sentence, and not for half a byte."
	}
	for i := odd; i < len(tokens); i++ {
		tokens[i].data = false
	}
	return tokens[:odd], doubt
}

// groupedAlike returns how many tokens at the start of a run are grouped alike. Amid words, or after something long, a
// run may start with an id or end with a count.
func groupedAlike(tokens []token) int {
	first, sample := &tokens[0], tokens[:min(len(tokens), 64)]
	fillsLine := first.opens() && tokens[len(tokens)-1].closes()
	decimal := !slices.ContainsFunc(sample, func(t token) bool { return len(t.text) > 4 || !all(strings.TrimPrefix(t.text, "-"), isDigit) })
	bits := !slices.ContainsFunc(sample, func(t token) bool { return !all(t.text, isBit) })
	quoted := strings.HasSuffix(first.gap, "`") && strings.HasPrefix(tokens[len(tokens)-1].rest, "`")
	startsLong := first.width() >= 8 && first.width() != first.next.width()
	if whole := quoted || fillsLine && !startsLong; whole || decimal || bits {
		return len(tokens)
	}
	for i := 1; i < len(tokens); i++ {
		if startsRun.Any(nextGroup{&tokens[i], first, i == len(tokens)-1}) {
			return i
		}
	}
	return len(tokens)
}

// A nextGroup is a token that may go on with the run that another token began.
type nextGroup struct {
	*token
	first  *token
	isLast bool
}

var startsRun = rule.Set[nextGroup]{{
	Name:   "bytes after an odd word",
	Why:    "“a” and “bad” only happen to be hex, and a count has no partner for its digit.",
	Sample: "Here is a 00 00 d1 d7 c1",
	Want:   "sure ok; stream 0: 0000d1d7c1",
	Applies: func(g nextGroup) bool {
		afterOdd := g.prev == g.first && g.first.width()%2 == 1 && g.width()%2 == 0
		return afterOdd && (all(g.first.text, isLetter) || g.text[0] == '0')
	},
}, {
	Name:   "group of another width",
	Why:    "A printer makes all its groups equally wide, but for a shorter last one.",
	Sample: "conn 8a7b3c4d 00 00 d1 d7 c1",
	Want:   "ok; stream 0: 0000d1d7c1",
	Applies: func(g nextGroup) bool {
		width, first := g.width(), g.first.width()
		// Of only two groups, the first may be an id, unless it starts as a section does, or both are a label's value.
		isValue := introduces(g.first.prev, g.first.gap) && g.closes() && width%2 == 0
		noID := g.prev != g.first || first <= 8 && (isValue || strings.HasPrefix(g.first.numbers[0].digits, "0000"))
		shortLast := g.isLast && width < first && noID
		differs := width != first && max(width, first) > 2 && !shortLast
		return differs && g.mistyped() == 0 && !isSignExtended(g.text)
	},
}}.Register()

// newLineRun makes a run of tokens. lead is their line up to them.
func newLineRun(tokens []token, lead string) lineRun {
	first, last := &tokens[0], &tokens[len(tokens)-1]
	r := lineRun{run: run{span: span{first.start, last.end}}, opens: first.opens(), closes: last.closes()}
	for i := range tokens {
		r.add(tokens[i].numbers...)
	}
	r.numbers[len(r.numbers)-1].endsLine = true
	r.tail = first.prev.data && hasEllipsis(first.gap) || r.opens && ellipsisLength(strings.TrimSpace(first.gap)) > 0
	r.introduced = introduces(first.prev, first.gap)
	inPairs := len(r.numbers) > 1 && len(r.numbers[0].digits) <= 2 && len(r.numbers[1].digits) <= 2
	isValue := r.introduced && r.closes
	r.spaced = len(r.numbers) >= 6 || len(tokens) >= 4 && first.width() == 4 || inPairs && (len(r.numbers) >= 3 || isValue)
	if r.closes {
		isNoLetter := func(c rune) bool { return c > '~' || !isLetter(byte(c)) }
		r.lead = strings.ToLower(strings.Join(strings.FieldsFunc(before(lead, len(lead)), isNoLetter), " "))
	}
	r.readEnd(last.rest)
	inSentence := !r.opens && first.gap == " "
	if inSentence && first != last && first.mayBeProse() {
		r.head = first.span
	}
	if endsSentence := inSentence && r.closes && proseWords.Any(last); endsSentence || last.wordFollows() && last.mayBeProse() {
		r.last, r.wordy = last.span, proseWords.Any(last) || slices.Contains(units, last.next.lower())
	}
	return r
}

// readEnd looks in the rest of the line for a sign that the run is cut short.
func (r *lineRun) readEnd(rest string) {
	sign := strings.TrimLeft(rest, " \t,\"'[(<")
	r.cut = ellipsisLength(sign) > 0 || hasAnyPrefix(sign, "truncated", "snip")
	if r.cut && strings.HasPrefix(rest, "  ") && len(strings.TrimSpace(sign)) > len("...") {
		r.doubt = "The dots after the bytes may as well be the text column of a dump."
	}
}

// introduces reports whether a token and the gap after it are like "data:", and not like "id=" or a host before its port.
func introduces(t *token, gap string) bool {
	return strings.ContainsAny(gap, ":=\"'`") && !slices.Contains(idWords, t.lower()) && (gap != ":" || all(t.text, isLetter))
}
