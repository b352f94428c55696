package paste

import (
	"slices"
	"strings"

	"github.com/qpacklab/qpacklab/internal/preempt"
	"github.com/qpacklab/qpacklab/internal/read/rule"
	"github.com/qpacklab/qpacklab/internal/textfile"
)

// findOnLines finds numbers outside brackets: lines of them, and every run of them in a log or in prose.
func findOnLines(s *source) (pieces []Piece) {
	var block []lineRun // runs that may go on from one to the next, and so have one notation
	belowData := false
	for at, line := range textfile.Lines(s.text) {
		preempt.Point()
		trimmed := strings.TrimSpace(line)
		if trimmed == "" {
			continue
		}
		if n := len(block); belowData && n > 0 && trimmed == "*" {
			block[n-1].fail(at, "this * stands for repeated rows, but without offsets their number is unknown: print with -v")
		} else if belowData && n > 0 && isEllipsisLine(trimmed) {
			block[n-1].cut = true
		}
		runs := runsOf(at, line, belowData)
		belowData = slices.ContainsFunc(runs, lineRun.mayGoOnBelow)
		for _, r := range s.worthReading(runs, block) {
			preempt.Point()
			pair := s.pairOf(block, &r)
			if !pair.continues() {
				r.tail = r.tail || pair.afterEllipsis()
				pieces, block = append(pieces, s.convertBlock(block)...), nil
			}
			block = append(block, r)
		}
	}
	return append(pieces, s.convertBlock(block)...)
}

func (r lineRun) mayGoOnBelow() bool {
	if r.opens {
		return r.closes || len(r.numbers[0].digits)%2 == 0
	}
	return r.closes && r.evident()
}

// A runOnLine is one of several runs of a line.
type runOnLine struct {
	*lineRun
	// first is the line's first run. logPrefix says that its last one goes on with the bytes above, behind the same words.
	first     *lineRun
	logPrefix bool
}

var skippedRuns = rule.Set[runOnLine]{{
	Name:    "number in the prefix of a log",
	Why:     "If a line's last run goes on from the line above, the runs before it are that line's times and ids.",
	Sample:  "I (1230) h3: 00 00 d1 d7 50 03\nI (1236) h3: 61 2e 62",
	Want:    "sure ok; stream 0: 0000d1d75003612e62",
	Applies: func(r runOnLine) bool { return r.logPrefix && !r.closes },
}, {
	Name:    "number in a note on bytes",
	Why:     "After bytes that open a line, a short number belongs to the words that explain them.",
	Sample:  "00 00 prefix\nd1 is entry 17\nd7 is entry 23",
	Want:    "ok; stream 0: 0000d1d7",
	Applies: func(r runOnLine) bool { return r.first.opens && r.first.digits()%2 == 0 && !r.opens && !r.evident() },
}}.Register()

// worthReading drops the runs of a line that would only part the bytes above from those below.
func (s *source) worthReading(runs, block []lineRun) (kept []lineRun) {
	if len(runs) < 2 {
		return runs
	}
	pair := s.pairOf(block, &runs[len(runs)-1])
	logPrefix := pair.continues() && pair.above.mayWrap() && pair.below.lead == pair.above.lead &&
		!slices.ContainsFunc(runs[:len(runs)-1], func(r lineRun) bool { return r.spaced })
	afterKept := false
	for i, r := range runs {
		r.split = r.split && afterKept
		if afterKept = r.split || !skippedRuns.Any(runOnLine{&runs[i], &runs[0], logPrefix}); afterKept {
			kept = append(kept, r)
		}
	}
	return kept
}

// A runPair is a run, and the last run of the block before it.
type runPair struct {
	*source
	above, below *lineRun // above is nil if there is no block
	between      span
	lines        int  // how many line ends are between them
	evenRows     bool // whether the block ends in two runs of one length
	afterPrefix  bool // whether the block began after the word "prefix"
}

func (s *source) pairOf(block []lineRun, r *lineRun) runPair {
	if len(block) == 0 {
		return runPair{}
	}
	above := &block[len(block)-1]
	p := runPair{source: s, above: above, below: r, between: span{above.end, r.start}, afterPrefix: strings.Contains(block[0].lead, "prefix")}
	p.evenRows = len(block) > 1 && block[len(block)-2].digits() == above.digits()
	p.lines = strings.Count(p.between.of(s.text), "\n")
	return p
}

// afterEllipsis reports whether only a line with an ellipsis stands between the runs.
func (p runPair) afterEllipsis() bool { return p.lines == 2 && p.above.cut && p.below.opens }

// hasComment reports whether a comment stands between the runs.
func (p runPair) hasComment() bool { return p.between.of(p.text) != p.between.of(p.original) }

// adjacent reports whether the lower run opens its line, and no line of words lies above it.
func (p runPair) adjacent() bool {
	_, otherLines, _ := strings.Cut(p.between.of(p.text), "\n")
	return p.below.opens && !strings.ContainsFunc(otherLines, isWordy)
}

// continues reports whether the lower run may go on with the block.
func (p runPair) continues() bool {
	if p.lines == 0 || p.above.cut || p.below.tail {
		return false
	}
	noPieceBetween := p.between.of(p.content) == p.between.of(p.text)
	return noPieceBetween && continuations.Any(p)
}

// mayWrap reports whether a run that ends a line of words may go on in the next line. An id or a count does not.
func (r *lineRun) mayWrap() bool {
	const longestID = 40 // digits
	marked := r.introduced || r.spaced || r.digits() > longestID
	return marked && r.closes && r.evident()
}

var continuations = rule.Set[runPair]{{
	Name:    "next line of bytes",
	Why:     "A line with nothing but bytes goes on from the line of bytes above it.",
	Sample:  "0000d1d\n751012f",
	Want:    "ok; stream 0: 0000d1d751012f",
	Applies: func(p runPair) bool { return p.adjacent() && p.above.opens && p.below.closes },
}, {
	Name:   "next line of explained bytes",
	Why:    "People write a few bytes on each line, and explain them after. A log starts its lines with a long id instead.",
	Sample: "00 00 prefix\nd1 GET\nd7 https",
	Want:   "ok; stream 0: 0000d1d7",
	Applies: func(p runPair) bool {
		width := len(p.below.numbers[0].digits)
		isID := len(p.below.numbers) == 1 && width >= 8 && !strings.HasPrefix(p.text[p.below.end:], "  ")
		return p.adjacent() && p.above.opens && width%2 == 0 && !isID
	},
}, {
	Name:    "bytes wrapped below their label",
	Why:     "A terminal wraps a long line of a log.",
	Sample:  "data: 0000d1d751\n012f",
	Want:    "ok; stream 0: 0000d1d751012f",
	Applies: func(p runPair) bool { return p.lines == 1 && p.below.opens && p.below.closes && p.above.mayWrap() },
}, {
	Name:    "bytes behind the same words",
	Why:     "A logger prints long data in rows, each behind its prefix.",
	Sample:  "rx: 00 00 d1\nrx: d7 c1",
	Want:    "ok; stream 0: 0000d1d7c1",
	Applies: func(p runPair) bool { return p.bothLabelled() && p.below.lead == p.above.lead },
}, {
	Name:    "field lines below a prefix",
	Why:     "After a line “prefix: …”, people name each field line in the same way.",
	Sample:  "prefix: 00 00\nmethod: d1\nscheme: d7",
	Want:    "ok; stream 0: 0000d1d7",
	Applies: func(p runPair) bool { return p.bothLabelled() && p.afterPrefix },
}}.Register()

// bothLabelled reports whether the runs end two lines in a row, each after some words.
func (p runPair) bothLabelled() bool {
	endsWords := func(r *lineRun) bool { return r.closes && !r.opens }
	return p.lines == 1 && endsWords(p.above) && endsWords(p.below)
}

// wraps reports whether the form of the text makes one piece of two runs that may go on.
func (p runPair) wraps() bool {
	blankLine := p.lines > 1 && !p.hasComment()
	return p.below.opens && !blankLine && wrappings.Any(p)
}

var wrappings = rule.Set[runPair]{{
	Name:    "line that ends inside a byte",
	Why:     "Only wrapping parts the two digits of a byte.",
	Sample:  "data: 0000d1d\n7c1",
	Want:    "ok; stream 0: 0000d1d7c1",
	Applies: func(p runPair) bool { return p.above.digits()%2 == 1 },
}, {
	Name:    "line with a note",
	Why:     "People explain one section line by line, faults and all.",
	Sample:  "0000d1d7508c44e7ad72f91d35d055d25427 # authority\nff40 # a bad index",
	Want:    "sure invalid; stream 0: 0000d1d7508c44e7ad72f91d35d055d25427ff40",
	Applies: func(p runPair) bool { return !p.above.closes || p.hasComment() },
}, {
	Name:   "rows of one printer",
	Why:    "A printer wraps rows of like groups. Long lines of unequal length were split by meaning instead.",
	Sample: "00 00 d1 d7 c1\nff 40",
	Want:   "invalid; stream 0: 0000d1d7c1ff40",
	Applies: func(p runPair) bool {
		const long = 32 // digits
		above, below := p.above.digits(), p.below.digits()
		switch {
		case !p.above.opens:
			return false
		case len(p.above.numbers) == 1:
			return len(p.below.numbers) > 1 || max(above, below) < long || above == below || p.evenRows && below < above
		}
		return len(p.below.numbers[0].digits) <= 2*len(p.above.numbers[0].digits) || above < long/4
	},
}}.Register()

// convertBlock makes one piece of the runs that wrap from line to line, and marks the other pieces as near.
func (s *source) convertBlock(block []lineRun) (pieces []Piece) {
	var wrapped []lineRun
	var runs []run
	for i, r := range block {
		preempt.Point()
		runs = append(runs, r.run)
		if i > 0 && r.opens && block[i-1].opens && !block[i-1].closes {
			r.head, r.last = span{}, span{} // Each line has a note on its bytes.
		}
		if i > 0 && s.pairOf(block[:i], &r).wraps() {
			wrapped[len(wrapped)-1].extend(r)
		} else {
			r.numbers = slices.Clip(r.numbers)
			wrapped = append(wrapped, r)
		}
	}
	style := styleOf(runs...)
	for i, r := range wrapped {
		preempt.Point()
		p := s.convert(r.run, style)
		p.Near, p.tail, p.Ambiguous = i > 0 || r.split, r.tail, p.Notation != Bits && ambiguous.Any(&r)
		p.each(r.markEdges)
		if r.doubt != "" {
			p.doubt(r.doubt)
		}
		if !r.tail && likeBytes.Any(&r) {
			p.Marking = Spaced
		}
		pieces = append(pieces, p)
	}
	return pieces
}

// extend adds the run of the next line.
func (r *lineRun) extend(next lineRun) {
	if r.add(next.numbers...); r.fault == nil {
		r.fault = next.fault
	}
	r.end, r.cut, r.last, r.wordy, r.doubt = next.end, next.cut, next.last, next.wordy, next.doubt
	r.spaced = r.spaced || next.spaced || r.opens && len(next.numbers[0].digits) == 2
}

// markEdges counts the bytes of a piece that came from a token which may belong to the sentence.
func (r *lineRun) markEdges(p *Piece) {
	n := len(p.Data)
	for p.Edges.Head < n && p.Place(p.Edges.Head).End <= r.head.end {
		p.Edges.Head++
	}
	if r.last.end == 0 || p.Fault != nil || p.Cut {
		return
	}
	for p.Edges.Wordy = r.wordy; p.Edges.Tail < n && p.Place(n-1-p.Edges.Tail).Start >= r.last.start; {
		p.Edges.Tail++
	}
}

var likeBytes = rule.Set[*lineRun]{{
	Name:   "hex in pairs",
	Why:    "Nothing but bytes is written as several pairs of hex digits.",
	Sample: "Our server sends ff ff ff and the client hangs up.",
	Want:   "invalid; stream 0: ffffff",
	Applies: func(r *lineRun) bool {
		mistyped := (&token{numbers: r.numbers}).mistyped()
		return r.spaced && 2*mistyped <= len(r.numbers)
	},
}}.Register()

// ambiguous tells the runs that are also ordinary numbers or words.
var ambiguous = rule.Set[*lineRun]{{
	Name:    "decimal number",
	Why:     "Without a letter or a leading zero, digits are far more often a count or a limit than hex.",
	Sample:  "Set the capacity to `4096` and retry.",
	Want:    "refused: no bytes",
	Applies: func(r *lineRun) bool { return !r.likeHex() || r.digits() == len(r.numbers) },
}, {
	Name:   "one number in hex",
	Why:    "Pointers and flags have a prefix and no leading zeros, and short hashes have seven digits.",
	Sample: "The buffer `0x7f2cabfbeb9d` is freed since `4f2a9c1`.",
	Want:   "refused: no bytes",
	Applies: func(r *lineRun) bool {
		n := r.numbers[0]
		if len(r.numbers) > 1 || len(n.digits) > 16 {
			return false
		}
		if n.radix != 0 {
			return n.digits[0] != '0' || len(n.digits) <= 2
		}
		isHash := len(n.digits) == 7 && !strings.HasPrefix(n.digits, "0000")
		isBits := strings.HasPrefix(n.digits, "0b") && all(n.digits[len("0b"):], isBit)
		return isHash || isBits || len(n.digits)%2 == 1 && !strings.HasPrefix(n.digits, "00")
	},
}, {
	Name:   "one word of hex digits",
	Why:    "People also put words such as “face” in backticks.",
	Sample: "Call `feed` twice.",
	Want:   "refused: no bytes",
	Applies: func(r *lineRun) bool {
		return len(r.numbers) == 1 && slices.Contains(hexWords, strings.ToLower(r.numbers[0].digits))
	},
}}.Register()
