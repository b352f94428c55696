package paste

import (
	"regexp"
	"slices"
	"strings"

	"github.com/qpacklab/qpacklab/internal/preempt"
	"github.com/qpacklab/qpacklab/internal/read/rule"
)

const addsToBytes = "the code here adds to the bytes or changes them, and code is not run: " +
	"print the bytes that it makes, or write them as one literal"

var (
	// operatorAfter adds to the literal before it, or repeats it.
	operatorAfter = regexp.MustCompile(`(?i)^[ \t)]*(\+.|\* ?[\w(]|\.(?:repeat|concat|chain)\()`)
	// plusBefore adds the literal after it. A plus that starts a line marks a line of a diff instead.
	plusBefore = regexp.MustCompile(` \+\s*(?:[\w.]*\()?$`)
)

// joinedOutside returns a fault if code adds something to the literal at a span, or repeats it.
func joinedOutside(text string, literal span) *Fault {
	if match := operatorAfter.FindStringSubmatchIndex(after(text, literal.end)); match != nil {
		return &Fault{literal.end + match[2], addsToBytes}
	}
	if lead := before(text, literal.start); strings.Contains(lead, " +") && plusBefore.MatchString(lead) {
		return &Fault{literal.start, addsToBytes}
	}
	return nil
}

var (
	// changingVerbs are in the names of methods that change their buffer.
	changingVerbs = strings.Fields("append push extend put write add insert concat set splice resize truncate pop unshift emplace")
	// joiningVerbs are in the names of functions that put their arguments together.
	joiningVerbs = strings.Fields("append concat concatenate cat join chain combine merge memcpy")

	methodCall = regexp.MustCompile(`^(?:\.|->)(\w+)\(`)
	// elementAssignment is like "[3] = 0xd6". A declaration has a list or a string after its size.
	elementAssignment = regexp.MustCompile(`^\[[^\]]*\] *(?:= |[|^&+]=)[^{"]*$`)
)

func isNamedFor(name string, verbs []string) bool {
	return hasAnyWord(splitWords(name), verbs)
}

// nameAtEnd returns the name that text ends in.
func nameAtEnd(text string) string {
	i := len(text)
	for i > 0 && isNamePart(text[i-1]) {
		i--
	}
	return text[i:]
}

// A use is the text before a name in code, and the rest of its line.
type use struct{ before, after string }

// changes tells the uses of a variable that change it, or build on it.
var changes = rule.Set[use]{{
	Name:    "variable in a sum",
	Why:     "After + or <<, the bytes of the variable are only a part.",
	Sample:  "data = b\"\\x00\\x00\\xd1\"\ndata += path",
	Want:    "refused: code is not run",
	Applies: func(u use) bool { return hasAnyPrefix(strings.TrimLeft(u.after, " "), "+", "<< ", ".= ") },
}, {
	Name:   "method that changes its buffer",
	Why:    "Methods with names such as push and put add bytes that the literal lacks.",
	Sample: "std::vector<uint8_t> v{0x00, 0x00, 0xd1};\nv.push_back(0xd7);",
	Want:   "refused: code is not run",
	Applies: func(u use) bool {
		match := methodCall.FindStringSubmatch(u.after)
		return match != nil && isNamedFor(match[1], changingVerbs)
	},
}, {
	Name:    "assignment to an element",
	Why:     "Tests often spoil one byte of a good literal.",
	Sample:  "uint8_t b[4] = {0x00, 0x00, 0xd1, 0xd7};\nb[3] = 0xff;",
	Want:    "refused: code is not run",
	Applies: func(u use) bool { return elementAssignment.MatchString(u.after) },
}, {
	Name:   "first argument of a join",
	Why:    "Functions with names such as append add to their first argument.",
	Sample: "b := []byte{0x00, 0x00, 0xd1}\nb = append(b, path...)",
	Want:   "refused: code is not run",
	Applies: func(u use) bool {
		call, isFirst := strings.CutSuffix(strings.TrimRight(u.before, "&"), "(")
		return isFirst && strings.HasPrefix(u.after, ",") && isNamedFor(nameAtEnd(call), joiningVerbs)
	},
}}.Register()

// findChanges returns, for each variable, the offsets at which code changes it.
func findChanges(text string) map[string][]int {
	found := map[string][]int{}
	for i := 0; i < len(text); i++ {
		preempt.Point()
		name := leading(text[i:], isNamePart)
		if name != "" && changes.Any(use{before(text, i), firstLine(after(text, i+len(name)))}) {
			found[name] = append(found[name], i)
		}
		i += len(name)
	}
	return found
}

// variableOf returns the variable that a statement puts a literal in, given its text before the literal. called says
// that it does so by a method.
func variableOf(lead string) (name string, called bool) {
	if target, _, assigns := strings.Cut(lead, "="); assigns {
		target, _, _ = strings.Cut(target, ": ") // A type follows.
		if target = strings.TrimRight(target, " :+"); strings.HasSuffix(target, "]") {
			target = target[:max(0, strings.LastIndexByte(target, '['))]
		}
		return nameAtEnd(target), false
	}
	callee, _, _ := strings.Cut(lead, "(")
	if method := nameAtEnd(callee); isNamedFor(method, changingVerbs) {
		return nameAtEnd(strings.TrimRight(strings.TrimSuffix(callee, method), ".->")), true
	}
	return nameAtEnd(strings.TrimRight(callee[:max(0, strings.LastIndexByte(callee, '{'))], " ")), false
}

// joinedLiterals tells the uses of a literal that make it one of several parts.
var joinedLiterals = rule.Set[use]{{
	Name:   "literal in a join",
	Why:    "Functions with names such as concat put a literal together with their other arguments.",
	Sample: "Buffer.concat([Buffer.from([0, 0, 0xd1, 0xd7, 0x50, 11]), host])",
	Want:   "refused: code is not run",
	Applies: func(u use) bool {
		depth, several := 0, strings.HasPrefix(strings.TrimLeft(u.after, "\"')]}. \n"), ",")
		for i := len(u.before) - 1; i >= 0 && u.before[i] != ';'; i-- {
			switch c := u.before[i]; {
			case c == ')':
				depth++
			case c == ',' && depth == 0:
				several = true
			case c == '(' && depth > 0:
				depth--
			case c == '(' && isNamedFor(nameAtEnd(u.before[:i]), joiningVerbs):
				return several
			}
		}
		statement, _, _ := strings.Cut(u.after, ";")
		return strings.Contains(statement, "].concat()")
	},
}}.Register()

// checkStatements stops each literal that is only a part of what code builds.
func (s *source) checkStatements(pieces []Piece) {
	var changed map[string][]int
	for i := range pieces {
		p := &pieces[i]
		if !p.Literal || p.Fault != nil {
			continue
		}
		if preempt.Point(); changed == nil {
			changed = findChanges(s.content)
		}
		u := use{before(s.content, p.span.start), after(s.content, p.span.end)}
		lead := strings.TrimRight(u.before, " \t\n")
		name, called := variableOf(lead[strings.LastIndexAny(lead, ";\n")+1:])
		earlier, _ := slices.BinarySearch(changed[name], p.span.end)
		later := changed[name][earlier:]
		fail := func(at int) { p.each(func(p *Piece) { p.Fault = &Fault{at, addsToBytes} }) }
		// Each call of a method such as write may as well have bytes that are whole.
		calledAgain := called && len(later) > 0 && s.literalFollows(later[0], pieces[i+1:])
		switch {
		case joinedLiterals.Any(u):
			fail(p.span.end)
		case calledAgain, called && len(later) == 0 && earlier > 1:
			p.doubt("The code gives bytes in several steps, and is not run, so some may be missing.")
		case len(later) > 0:
			fail(later[0])
		}
	}
}

// literalFollows reports whether the first of some pieces is a literal after an offset, on its line.
func (s *source) literalFollows(offset int, pieces []Piece) bool {
	if len(pieces) == 0 || !pieces[0].Literal || pieces[0].span.start <= offset {
		return false
	}
	return !strings.Contains(s.content[offset:pieces[0].span.start], "\n")
}

// plusTerm is a plus, and what Python has before the next literal.
var plusTerm = regexp.MustCompile(`^\+[\s\\]*(?:bytes\.fromhex\(|bytes\(|bytearray\()?\[?`)

// joinSums makes one piece of literals that code joins with +.
func (s *source) joinSums(pieces []Piece) (sums []Piece) {
	for len(pieces) > 0 {
		p := pieces[0]
		for pieces = pieces[1:]; p.isTerm() && p.Fault != nil && p.Fault.Offset >= p.span.end; {
			preempt.Point()
			term, end := s.termAt(p.Fault.Offset, pieces)
			if !term.isTerm() {
				break
			}
			p.Append(term.Bytes)
			p.span.end, p.Marking, p.Others, p.Form = term.span.end, Delimited, nil, "literals joined by +"
			p.Fault, p.Ambiguous = joinedOutside(s.content, span{0, end}), false
			for len(pieces) > 0 && pieces[0].span.start < end {
				pieces = pieces[1:]
			}
		}
		sums = append(sums, p)
	}
	return sums
}

// isTerm reports whether a piece is a whole literal, whose only fault may be that something is added to it.
func (p *Piece) isTerm() bool {
	whole := p.Literal && !p.Cut && !p.Shaky
	return whole && (p.Fault == nil || p.Fault.Cause == addsToBytes)
}

// termAt returns the literal after the plus at an offset, and the end of its bracket. It is the first of some pieces, or
// a byte string that has only text. The piece is empty if there is none.
func (s *source) termAt(offset int, pieces []Piece) (term Piece, end int) {
	plus := plusTerm.FindString(after(s.content, offset))
	at := offset + len(plus)
	switch rest, isBytes := strings.CutPrefix(s.content[at:], "b"); {
	case plus == "":
	case len(pieces) > 0 && pieces[0].span.start == at:
		term = pieces[0]
	case isBytes && quotedLength(rest) > 0:
		term.span, term.Literal = span{at, at + len("b") + quotedLength(rest)}, true
		term.Bytes, term.Fault = unescape(s.content, span{at + len(`b"`), term.span.end - 1}, escapeStyle{})
	}
	rest := strings.TrimPrefix(s.content[term.span.end:], "]")
	if hasAnyPrefix(strings.TrimLeft(rest, ")"), ".", "[") { // Code does something more with it.
		return Piece{}, 0
	}
	return term, len(s.content) - len(rest)
}
