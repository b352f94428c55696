package paste

import (
	"slices"
	"strings"
)

// A dataLine is a line that may hold bytes.
type dataLine struct {
	numberRun
	clean   bool   // whether it holds nothing else
	follows bool   // whether the line before it is a dataLine too
	label   string // the word that introduces the bytes, if one does
	opens   bool   // whether the bytes are the first thing on it
}

// findWords finds numbers outside brackets: lines of them, or the best run on
// each line of a log or of prose.
func findWords(s *source) found {
	var f found
	var candidates []dataLine
	afterData := false
	for at, line := range lines(s.text) {
		trimmed := strings.TrimSpace(line)
		if f.cut && count(trimmed, isDigit) > 0 {
			f.fault = &fault{at, "bytes follow an ellipsis, which stands for some that the printer left out"}
			break
		}
		if trimmed == "*" && afterData {
			f.fault = &fault{at, "this * stands for repeated rows, but without offsets their number is unknown: print with -v"}
			break
		}
		fields := splitFields(at, line)
		markData(fields, afterData)
		l, found := bestRun(fields)
		if found {
			l.follows = afterData
			l.numbers[len(l.numbers)-1].wraps = true
			candidates = append(candidates, l)
			if gap := ellipsis(s.text[l.start:l.end]); gap >= 0 {
				l.numbers = slices.DeleteFunc(l.numbers, func(n number) bool { return n.at > l.start+gap })
				candidates[len(candidates)-1] = l
				f.fault = &fault{l.start + gap, "this ellipsis stands for bytes that the printer left out"}
				break
			}
			trimmed = strings.TrimSpace(s.text[l.end : at+len(line)])
		}
		f.cut = f.cut || (found || afterData) && hasAnyPrefix(trimmed, "...", "…")
		afterData = found && (l.clean || l.evident())
	}
	for _, l := range choose(candidates) {
		last := len(f.runs) - 1
		// A byte may be wrapped onto the next line, and so may the rest of a log line.
		if last >= 0 && l.follows && l.opens && strings.Count(s.text[f.runs[last].end:l.start], "\n") == 1 && !hasProse(s.text[f.runs[last].end:l.start]) {
			f.runs[last].end, f.runs[last].numbers = l.end, append(f.runs[last].numbers, l.numbers...)
		} else {
			f.runs = append(f.runs, l.numberRun)
		}
	}
	return f
}

func ellipsis(text string) int {
	if i := strings.Index(text, "..."); i >= 0 {
		return i
	}
	return strings.Index(text, "…")
}

// choose drops the lines whose numbers are more likely part of their prose.
func choose(lines []dataLine) []dataLine {
	if i := slices.IndexFunc(lines, func(l dataLine) bool { return l.clean }); i >= 0 {
		width := len(lines[i].numbers[0].digits)
		var kept []dataLine
		for i, l := range lines {
			alike, several := len(l.numbers[0].digits) == width, len(l.numbers) > 1 || l.opens
			wrapped := i+1 < len(lines) && lines[i+1].follows && len(lines[i+1].numbers) == 1 && weight(lines[i+1].numberRun) <= weight(l.numberRun)
			if l.clean || weight(l.numberRun) >= 16 || alike && several || l.evident() && (alike || several || wrapped) {
				kept = append(kept, l)
			}
		}
		return kept
	}
	if slices.ContainsFunc(lines, func(l dataLine) bool { return l.evident() }) {
		// A log may give a few bytes a line, and some lines only digits.
		labels := map[string]bool{}
		for _, l := range lines {
			labels[l.label] = labels[l.label] || l.evident()
		}
		return slices.DeleteFunc(lines, func(l dataLine) bool { return !l.evident() && !labels[l.label] })
	}
	return lines
}

// evident reports whether a run is bytes even with prose around it.
func (r *numberRun) evident() bool {
	digits, letters := 0, 0
	for i := range r.numbers {
		digits += count(r.numbers[i].digits, isDigit)
		letters += count(r.numbers[i].digits, isLetter)
	}
	first := &r.numbers[0]
	return first.radix != 0 || digits > 0 && (letters > 0 || len(r.numbers) >= 3 || digits >= 4 && strings.HasPrefix(first.digits, "0"))
}

// bestRun returns the run of a line that is likeliest to be its bytes: the
// heaviest, with much credit for being the last thing on the line.
func bestRun(fields []field) (best dataLine, found bool) {
	bestScore := 0
	var previous span // of fields
	for i := 0; i < len(fields); i++ {
		if !fields[i].data {
			continue
		}
		start := i
		for i+1 < len(fields) && fields[i+1].data && joined(&fields[i], &fields[i+1]) {
			i++
		}
		// A word amid bytes is a fault among them, not the end of one run and the start of another.
		if previous.end-previous.start > 1 && i > start && start == previous.end+1 && fields[previous.start].width() == fields[start].width() &&
			!fields[start-1].label && len(fields[start-1].numbers) > 0 {
			return lineOf(fields, previous.start, i+1), true
		}
		previous = span{start, i + 1}
		l := lineOf(fields, start+proseBefore(fields, start, i+1), i+1)
		score := weight(l.numberRun)
		if i+1 == len(fields) && l.evident() {
			score *= 4
		}
		introduced := start > 0 && fields[start-1].label && i+1 == len(fields) && count(fields[start].text, isDigit) > 0
		byLook := l.opens && all(fields[0].text, isHex) && len(fields[0].text) == 2 && !continues(fields[min(i+1, len(fields)-1)].gap)
		if (l.clean || l.evident() || introduced || byLook || start > 1 && strings.HasSuffix(strings.ToLower(fields[start-2].text), "coder")) && score >= bestScore {
			best, bestScore, found = l, score, true
		}
	}
	return best, found
}

// joined reports whether two data fields are of one run. Brackets between them
// may be a way of grouping, or may close a number such as a size.
func joined(a, b *field) bool {
	if a.label || strings.Contains(b.gap, "=") {
		return false
	}
	return continues(b.gap) || a.width() == len(b.numbers[0].digits) && !strings.Contains(b.gap, "(")
}

// proseBefore returns 1 if a run after prose starts with a word such as "a" or
// "bad" that only happens to be hex, and otherwise 0.
func proseBefore(fields []field, start, end int) int {
	f := &fields[start]
	if start > 0 && !fields[start-1].label && end-start > 1 && len(f.text)%2 == 1 && fields[start+1].width()%2 == 0 &&
		(count(f.text, isDigit) == 0 || strings.HasPrefix(fields[start+1].text, "0")) {
		return 1
	}
	return 0
}

func lineOf(fields []field, start, end int) dataLine {
	l := dataLine{clean: start == 0 && end == len(fields), opens: start == 0}
	l.span = span{fields[start].start, fields[end-1].end}
	if start > 0 {
		l.label = fields[start-1].text
	}
	for _, f := range fields[start:end] {
		l.numbers = append(l.numbers, f.numbers...)
	}
	return l
}
