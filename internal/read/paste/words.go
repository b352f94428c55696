package paste

import (
	"slices"
	"strings"

	"github.com/qpacklab/qpacklab/internal/preempt"
	"github.com/qpacklab/qpacklab/internal/textfile"
)

// A wordRun is numbers that stand together on one line.
type wordRun struct {
	numberRun
	opens, closes bool // whether it is the first and the last thing on its line
	split         bool // whether only the width of its groups parts it from the run before
	tail          bool // whether it comes after an ellipsis
	introduced    bool // whether something like "data:" comes before it
	spaced        bool // whether it has several groups of two digits
	// lead is the words before it on its line, without their digits. Lines of one kind have the same.
	lead  string
	edges edges
	// doubt is a note on why the run may not be all of the bytes.
	doubt string
}

func (r *wordRun) clean() bool { return r.opens && r.closes }

// A block is runs that may go on from one to the next. They are all in one radix.
type block struct {
	runs []wordRun
	// labelled is set if it began with a "prefix:", so that any labelled line may go on with it.
	labelled bool
}

// findWords finds numbers outside brackets: lines of them, and every run of them in a log or in prose.
func findWords(s *source) []Piece {
	if s.only != "" && radixes[s.only] == 0 {
		return nil
	}
	var pieces []Piece
	var current block
	flush := func(next ...wordRun) {
		pieces, current = append(pieces, s.convertBlock(current)...), block{runs: next}
		current.labelled = len(next) > 0 && strings.Contains(next[0].lead, "prefix")
	}
	afterData := false
	for at, line := range textfile.Lines(s.text) {
		preempt.Point()
		trimmed := strings.TrimSpace(line)
		if n := len(current.runs); afterData && n > 0 && trimmed == "*" {
			current.runs[n-1].fail(at, "this * stands for repeated rows, but without offsets their number is unknown: print with -v")
		} else if afterData && n > 0 && ellipsisLength(strings.TrimLeft(trimmed, "[(<")) > 0 {
			current.runs[n-1].cut = true
		}
		runs := s.runsOf(at, line, afterData)
		if trimmed != "" {
			afterData = slices.ContainsFunc(runs, func(r wordRun) bool {
				return r.opens && len(r.numbers[0].digits)%2 == 0 || r.closes && (r.opens || r.evident())
			})
		}
		if n := len(runs); n > 1 && current.hasPrefixOf(s, runs) {
			runs = runs[n-1:]
		}
		kept := false // whether the run before this one was
		for i, r := range runs {
			preempt.Point()
			r.split, kept = r.split && kept, true
			switch {
			case i > 0 && runs[0].opens && !r.split && !r.evident():
				kept = false // It is part of a note on the bytes that open the line.
			case current.takes(s, &r):
				current.runs = append(current.runs, r)
			case r.opens || r.split || weight(r.numberRun) > 2 || r.closes || len(runs) == 1:
				r.tail = r.tail || len(current.runs) > 0 && r.opens && afterData && current.runs[len(current.runs)-1].isFollowedByGap(s, &r)
				flush(r)
			default:
				kept = false
			}
		}
	}
	flush()
	return pieces
}

// isFollowedByGap reports whether a line with only an ellipsis stands between r and the next run.
func (r *wordRun) isFollowedByGap(s *source, next *wordRun) bool {
	return r.cut && strings.Count(s.text[r.end:next.start], "\n") == 2
}

// hasPrefixOf reports whether the last run of a line goes on with the block, behind the same prefix of a log. The
// other runs are then the times and ids of that prefix.
func (b *block) hasPrefixOf(s *source, runs []wordRun) bool {
	last := len(runs) - 1
	return b.takes(s, &runs[last]) && b.runs[len(b.runs)-1].mayWrap(1) && runs[last].lead == b.runs[len(b.runs)-1].lead &&
		!slices.ContainsFunc(runs[:last], func(r wordRun) bool { return r.spaced })
}

// takes reports whether a run may go on with the block.
func (b *block) takes(s *source, r *wordRun) bool {
	if len(b.runs) == 0 || r.split || r.tail {
		return false
	}
	last := &b.runs[len(b.runs)-1]
	gap := s.text[last.end:r.start]
	_, below, _ := strings.Cut(gap, "\n")
	switch lines := strings.Count(gap, "\n"); {
	case last.cut || lines == 0 || s.content[last.end:r.start] != gap:
		return false
	case r.opens:
		return (last.opens || last.mayWrap(lines)) && !strings.ContainsFunc(below, isWordy) && (r.closes || len(r.numbers[0].digits)%2 == 0 && last.opens && !r.dated(s))
	default:
		return lines == 1 && !last.opens && r.closes && last.closes && (r.lead == last.lead || b.labelled)
	}
}

// mayWrap reports whether a run that ends a line of words may go on some lines below. An id or a count does not.
func (r *wordRun) mayWrap(lines int) bool {
	const longestID = 40 // digits
	return r.closes && r.evident() && lines == 1 && (r.introduced || r.spaced || weight(r.numberRun) > longestID)
}

// dated reports whether a run that opens a line of words is the time or the id that starts a line of a log.
func (r *wordRun) dated(s *source) bool {
	const longest = 8 // digits of one field line that is not a literal
	return len(r.numbers) == 1 && len(r.numbers[0].digits) >= longest && !strings.HasPrefix(s.text[r.end:], "  ")
}

// convertBlock makes one piece of the runs that wrap from line to line, and marks the other pieces as near.
func (s *source) convertBlock(b block) []Piece {
	var groups []wordRun
	for i, r := range b.runs {
		preempt.Point()
		if i > 0 && r.opens && b.runs[i-1].opens && !b.runs[i-1].closes {
			r.edges = edges{} // Each line has a note on its bytes.
		}
		if i == 0 || !s.wraps(&b.runs[i-1], &r) {
			groups = append(groups, r)
			continue
		}
		g := &groups[len(groups)-1]
		if g.fault == nil {
			g.numbers, g.fault = append(g.numbers, r.numbers...), r.fault
		}
		g.edges.tail, g.edges.wordy, g.doubt = r.edges.tail, r.edges.wordy, r.doubt
		g.end, g.cut, g.spaced = r.end, r.cut, g.spaced || r.spaced || r.opens && g.opens && len(r.numbers[0].digits) == 2
	}
	var all []numberRun
	for _, g := range groups {
		preempt.Point()
		all = append(all, g.numberRun)
	}
	look := lookOf(all, false, false)
	var pieces []Piece
	for i, g := range groups {
		preempt.Point()
		p := s.convert(look, g.numberRun)
		p.Near, p.tail = i > 0 || g.split, g.tail
		g.edges.mark(&p)
		for k := range p.Others {
			g.edges.mark(&p.Others[k])
		}
		if g.doubt != "" {
			p.doubt(g.doubt)
		}
		hasLetters := slices.ContainsFunc(g.numbers, number.isHexOnly)
		if !g.tail && (g.spaced && !g.isMostlySlips() || g.clean()) && (hasLetters || g.spaced && g.numbers[0].digits[0] == '0') {
			p.Standing = SetOff
		}
		pieces = append(pieces, p)
	}
	return pieces
}

// wraps reports whether the form says that a run goes on with the one on the line above.
func (s *source) wraps(above, r *wordRun) bool {
	const long = 32 // digits, too many for a line that somebody split by meaning
	if !r.opens || strings.Count(s.text[above.end:r.start], "\n") > 1 && s.text[above.end:r.start] == s.original[above.end:r.start] {
		return false
	}
	before, after := weight(above.numberRun), weight(r.numberRun)
	switch {
	case before%2 == 1 || !above.closes || s.text[above.end:r.start] != s.original[above.end:r.start]:
		return true // It ends inside a byte, or has a note.
	case !above.opens:
		return false
	case len(above.numbers) == 1:
		return len(r.numbers) > 1 || before < long && after < long || before == after
	}
	return len(r.numbers[0].digits) <= 2*len(above.numbers[0].digits) || before < long/4
}

// isMostlySlips reports whether a run has more words than numbers, as the arguments in f(fs, 5, pp) do.
func (r *numberRun) isMostlySlips() bool {
	slips := 0
	for i := range r.numbers {
		if !all(r.numbers[i].digits, isHex) {
			slips++
		}
	}
	return 2*slips > len(r.numbers)
}

// evident reports whether a run is more than a count in a note.
func (r *numberRun) evident() bool {
	return weight(*r) >= 6 && (len(r.numbers) >= 3 || slices.ContainsFunc(r.numbers, number.isHexOnly) || r.numbers[0].digits[0] == '0')
}

// runsOf returns the runs of a line.
func (s *source) runsOf(at int, line string, afterData bool) []wordRun {
	fields := splitFields(at, line)
	markData(fields, afterData)
	var runs []wordRun
	split := false
	for i := 0; i < len(fields); i++ {
		preempt.Point()
		if !fields[i].data {
			split = false
			continue
		}
		start := i
		for i+1 < len(fields) && (fields[i+1].data && joined(&fields[i], &fields[i+1]) || isWordAmidBytes(fields, start, i+1)) {
			i++
		}
		// Amid words, a run may start with an id or end with a count.
		end, doubt := dropOddWords(fields, start, i), ""
		if end < i && fields[end+1].width() == 1 {
			doubt = "“" + fields[end+1].text + "” was taken for a part of the sentence, and not for half a byte."
		}
		i = end
		if start > 0 || i+1 < len(fields) || fields[start].width() >= 8 && fields[start].width() != fields[min(start+1, i)].width() {
			i = start + sameWidth(fields[start:i+1]) - 1
		}
		r := wordRun{opens: start == 0, closes: i+1 == len(fields), split: split, edges: edgesOf(fields, start, i), doubt: doubt}
		r.span, split = span{fields[start].start, fields[i].end}, i < end
		r.tail = start > 0 && fields[start-1].data && hasEllipsis(fields[start].gap) || start == 0 && ellipsisLength(strings.TrimSpace(line)) > 0
		for _, f := range fields[start : i+1] {
			r.numbers = append(r.numbers, f.numbers...)
		}
		r.numbers[len(r.numbers)-1].endsLine = true
		r.introduced = start > 0 && introduces(&fields[start-1], fields[start].gap)
		r.spaced = len(r.numbers) >= 3 && len(r.numbers[0].digits) <= 2 && len(r.numbers[1].digits) <= 2 || len(r.numbers) >= 6
		after := strings.TrimLeft(line[r.end-at:], " \t,\"'[(<")
		r.cut = ellipsisLength(after) > 0 || hasAnyPrefix(after, "truncated", "snip")
		if column := strings.TrimSpace(after); r.cut && column[0] == '.' && strings.HasPrefix(line[r.end-at:], "  ") && len(column) > len("...") && len(column) <= len(r.numbers) {
			r.doubt = "The dots after the bytes may as well be the text column of a dump."
		}
		if r.closes {
			r.lead = strings.ToLower(strings.Join(strings.FieldsFunc(line[max(0, r.start-at-leadLimit):r.start-at], func(c rune) bool { return c > '~' || !isLetter(byte(c)) }), " "))
		}
		runs = append(runs, r)
	}
	return runs
}

// introduces reports whether a field and the gap after it are like "data:", and not like "id=" or a host before its port.
func introduces(f *field, gap string) bool {
	return strings.ContainsAny(gap, ":=\"'`") && !slices.Contains(notBytesWords, strings.ToLower(f.text)) && (gap != ":" || all(f.text, isLetter))
}

// sameWidth returns how many fields at the start of a run are grouped alike. The last group may be short of the others.
func sameWidth(fields []field) int {
	sample := fields[:min(len(fields), 64)]
	decimal := !slices.ContainsFunc(sample, func(f field) bool { return len(f.text) > 4 || !all(strings.TrimPrefix(f.text, "-"), isDigit) })
	bits := !slices.ContainsFunc(sample, func(f field) bool { return !all(f.text, isBit) })
	for i := 1; i < len(fields) && !decimal && !bits; i++ {
		width, first := fields[i].width(), fields[0].width()
		// A word such as "a" or "bad" only happens to be hex.
		word := i == 1 && first%2 == 1 && width%2 == 0 && (count(fields[0].text, isDigit) == 0 || fields[1].text[0] == '0')
		if word || width != first && max(width, first) > 2 && (i == 1 || i+1 < len(fields) || width > first) && !isSignExtended(fields[i].text) &&
			all(fields[i].numbers[0].digits, isHex) {
			return i
		}
	}
	return len(fields)
}

// isWordAmidBytes reports whether field i is a word between two rows of bytes. It is then a fault among them, not the
// end of one run and the start of another.
func isWordAmidBytes(fields []field, start, i int) bool {
	return i-start > 1 && i+2 < len(fields) && !fields[i].data && !fields[i].label && len(fields[i].numbers) > 0 && fields[i+1].data && fields[i+2].data &&
		fields[start].width() == fields[i+1].width() && continues(fields[i].gap) && continues(fields[i+1].gap) &&
		!strings.ContainsAny(fields[i].gap, "`\"")
}

// joined reports whether two data fields are of one run. Brackets between them
// may be a way of grouping, or may close a number such as a size.
func joined(a, b *field) bool {
	if a.label || strings.Contains(b.gap, "=") || hasEllipsis(b.gap) || isColumnBreak(a, b) {
		return false
	}
	return continues(b.gap) || a.width() == len(b.numbers[0].digits) && !strings.Contains(b.gap, "(")
}

// isColumnBreak reports whether a comma or a quote parts two values, of which one is longer than a group of bytes.
func isColumnBreak(a, b *field) bool {
	return strings.ContainsAny(b.gap, `,"`) && max(a.width(), b.width()) > 4 && a.numbers[0].radix == 0 && !all(a.text+b.text, isBit)
}

// ellipsisLength returns the length of the dots that text starts with, if they stand for something left out.
func ellipsisLength(text string) int {
	if strings.HasPrefix(text, "…") {
		return len("…")
	}
	if dots := prefixLength(text, func(c byte) bool { return c == '.' }); dots > 1 {
		return dots
	}
	return 0
}

func hasEllipsis(text string) bool {
	return strings.Contains(text, "..") || strings.Contains(text, "…")
}
