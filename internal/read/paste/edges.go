package paste

import (
	"slices"
	"strings"
)

// Edges counts the bytes at the ends of a piece that may as well be a word or a count of the sentence around it.
type Edges struct {
	Head, Tail int
	// Wordy is set if the tail is more likely part of the sentence.
	Wordy bool
}

// edges are the fields that Edges counts. A span is empty if that end is beyond doubt.
type edges struct {
	head, tail span
	wordy      bool
}

var (
	hexWords = strings.Fields("a be cc ad add bad fed dead face feed fade added faded decade")
	// units are words that follow a count.
	units = strings.Fields("times time x of out ms us ns s sec secs seconds minutes hours days percent kb mb " +
		"requests responses streams packets frames fields headers lines runs tries connections")
)

// isWord reports whether a field of hex digits is a word. One in capitals is, if the bytes beside it are not.
func isWord(f *field, run []field) bool {
	return slices.Contains(hexWords, strings.ToLower(f.text)) || all(f.text, isLetter) && f.text != strings.ToLower(f.text) &&
		slices.ContainsFunc(run, func(g field) bool { return g.start != f.start && g.text != strings.ToUpper(g.text) })
}

func mayBeProse(f *field, run []field) bool {
	const longest = 6 // digits of a count
	return all(f.text, isDigit) && f.text[0] != '0' && len(f.text) <= longest || isWord(f, run)
}

// wordFollows reports whether only a blank parts field i from a word, which is not the key of a log's next value.
func wordFollows(fields []field, i int) bool {
	return i+1 < len(fields) && !fields[i+1].data && !fields[i+1].label && fields[i+1].gap == " "
}

// dropOddWords returns the last field of a run of whole bytes in hex, without words such as "a bad" that lead on to
// a sentence.
func dropOddWords(fields []field, start, end int) int {
	run := fields[start : end+1]
	odd := slices.IndexFunc(run, func(f field) bool { return f.width()%2 == 1 })
	if odd < 1 || !wordFollows(fields, end) || len(run)-odd > 3 ||
		!slices.ContainsFunc(run[:odd], func(f field) bool { return f.numbers[0].isHexOnly() }) ||
		slices.ContainsFunc(run[odd:], func(f field) bool { return !mayBeProse(&f, run) }) {
		return end
	}
	for i := odd; i < len(run); i++ {
		run[i].data = false
	}
	return start + odd - 1
}

// edgesOf looks at the ends of the run from field start to field end.
func edgesOf(fields []field, start, end int) (e edges) {
	run, first, last := fields[start:end+1], &fields[start], &fields[end]
	inSentence := start > 0 && !fields[start-1].data && first.gap == " "
	if inSentence && start < end && mayBeProse(first, run) {
		e.head = first.span
	}
	word := isWord(last, run)
	if wordFollows(fields, end) && mayBeProse(last, run) || word && inSentence && end+1 == len(fields) {
		e.tail, e.wordy = last.span, word || slices.Contains(units, strings.ToLower(fields[end+1].text))
	}
	return e
}

// mark counts the bytes that a piece has at these edges.
func (e edges) mark(p *Piece) {
	n := len(p.Data)
	p.Edges.Wordy = e.wordy
	for p.Edges.Head < n && p.Place(p.Edges.Head).End <= e.head.end {
		p.Edges.Head++
	}
	for e.tail.end > 0 && p.Fault == nil && !p.Cut && p.Edges.Tail < n && p.Place(n-1-p.Edges.Tail).Start >= e.tail.start {
		p.Edges.Tail++
	}
}
