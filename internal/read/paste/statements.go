package paste

import (
	"slices"
	"sort"
	"strings"

	"github.com/qpacklab/qpacklab/internal/preempt"
)

const addsToBytes = "the code here adds to the bytes or changes them, and code is not run: print the bytes that it makes, or write them as one literal"

var (
	// changers are in the names of methods that change their buffer.
	changers = strings.Fields("append push extend put write add insert concat set splice resize truncate pop unshift emplace")
	// joiners are in the names of functions that put their arguments together.
	joiners = strings.Fields("append concat concatenate cat join chain combine merge memcpy")
)

func isNamedFor(name string, verbs []string) bool {
	return slices.ContainsFunc(splitWords(name), func(word string) bool { return slices.Contains(verbs, word) })
}

// nameAtEnd returns the name that text ends in.
func nameAtEnd(text string) string {
	i := len(text)
	for i > 0 && isNamePart(text[i-1]) {
		i--
	}
	return text[i:]
}

// findChanges returns, for each variable, the offsets at which code changes it or builds on it.
func findChanges(text string) map[string][]int {
	changes := map[string][]int{}
	for i := 0; i < len(text); i++ {
		name := text[i:][:prefixLength(text[i:], isNamePart)]
		if name == "" {
			continue
		}
		preempt.Point()
		at := i
		i += len(name)
		rest := firstLine(text[i:min(len(text), i+leadLimit)])
		member := strings.TrimLeft(rest, ".->")
		method := member[:prefixLength(member, isNamePart)]
		_, afterIndex, _ := strings.Cut(rest, "]")
		call, isArgument := strings.CutSuffix(strings.TrimRight(text[max(0, at-leadLimit):at], "&"), "(")
		switch {
		case isDigit(name[0]):
		case hasAnyPrefix(strings.TrimLeft(rest, " "), "+", "<< ", ".= "),
			len(member) < len(rest) && strings.HasPrefix(member[len(method):], "(") && isNamedFor(method, changers),
			strings.HasPrefix(rest, "[") && hasAnyPrefix(strings.TrimLeft(afterIndex, " "), "= ", "|=", "^=", "&=", "+=") && !strings.ContainsAny(afterIndex, `{"`),
			isArgument && strings.HasPrefix(rest, ",") && isNamedFor(nameAtEnd(call), joiners):
			changes[name] = append(changes[name], at)
		}
	}
	return changes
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
	if method := nameAtEnd(callee); isNamedFor(method, changers) {
		return nameAtEnd(strings.TrimRight(strings.TrimSuffix(callee, method), ".->")), true
	}
	return nameAtEnd(strings.TrimRight(callee[:max(0, strings.LastIndexByte(callee, '{'))], " ")), false
}

// inJoiningCall reports whether a literal is one of several things that a call puts together.
func inJoiningCall(before, after string) bool {
	depth, several := 0, strings.HasPrefix(strings.TrimLeft(after, "\"')]}. \n"), ",")
	for i := len(before) - 1; i >= 0 && before[i] != ';'; i-- {
		switch c := before[i]; {
		case c == ')':
			depth++
		case c == ',' && depth == 0:
			several = true
		case c == '(' && depth > 0:
			depth--
		case c == '(' && isNamedFor(nameAtEnd(before[:i]), joiners):
			return several
		}
	}
	statement, _, _ := strings.Cut(after, ";")
	return strings.Contains(statement, "].concat()")
}

// checkStatements stops each literal that is only a part of what code builds.
func (s *source) checkStatements(pieces []Piece) {
	var changes map[string][]int
	for i := range pieces {
		p := &pieces[i]
		if !p.literal || p.Fault != nil {
			continue
		}
		if preempt.Point(); changes == nil {
			changes = findChanges(s.content)
		}
		before, after := s.content[max(0, p.span.start-leadLimit):p.span.start], s.content[p.span.end:min(len(s.content), p.span.end+leadLimit)]
		lead := strings.TrimRight(before, " \t\n")
		lead = lead[strings.LastIndexAny(lead, ";\n")+1:]
		name, called := variableOf(lead)
		all := changes[name]
		next := sort.SearchInts(all, p.span.end)
		// Each call of a method such as write may as well have bytes that are whole.
		alike := called && next < len(all) && i+1 < len(pieces) && pieces[i+1].literal && pieces[i+1].span.start > all[next] &&
			!strings.Contains(s.content[all[next]:pieces[i+1].span.start], "\n")
		switch {
		case inJoiningCall(before, after):
			p.fail(p.span.end, addsToBytes)
		case next < len(all) && !alike:
			p.fail(all[next], addsToBytes)
		case alike || called && next > 1:
			p.doubt("The code gives bytes in several steps, and is not run, so some may be missing.")
		}
	}
}

// joinSums makes one piece of literals that code joins with +.
func (s *source) joinSums(pieces []Piece) []Piece {
	isTerm := func(p *Piece) bool {
		return p.literal && !p.Cut && !p.Shaky && (p.Fault == nil || p.Fault.Cause == addsToBytes)
	}
	kept := pieces[:0]
	for i := 0; i < len(pieces); i++ {
		p := pieces[i]
		for isTerm(&p) && p.Fault != nil && p.Fault.Offset >= p.span.end && s.content[p.Fault.Offset] == '+' {
			preempt.Point()
			at := p.Fault.Offset + 1
			at += prefixLength(s.content[at:], func(c byte) bool { return isBlank(c) || c == '\n' || c == '\\' })
			for _, opening := range []string{"bytes.fromhex(", "bytes(", "bytearray(", "["} {
				at += len(s.content[at:]) - len(strings.TrimPrefix(s.content[at:], opening))
			}
			var term Piece
			if i+1 < len(pieces) && pieces[i+1].span.start == at && pieces[i+1].literal {
				term = pieces[i+1]
			} else if rest, found := strings.CutPrefix(s.content[at:], "b"); found && quotedLength(rest) > 0 {
				term.span, term.literal = span{at, at + 1 + quotedLength(rest)}, true
				term.Bytes, term.Fault = unescape(s.content, span{at + 2, term.span.end - 1}, escapeStyle{})
			}
			end := term.span.end
			if strings.HasPrefix(s.content[end:], "]") {
				end++
			}
			if !isTerm(&term) || hasAnyPrefix(strings.TrimLeft(s.content[end:], ")"), ".", "[") {
				break
			}
			p.Append(term.Bytes)
			p.span.end, p.Standing, p.Others, p.Form = term.span.end, Delimited, nil, "literals joined by +"
			p.Fault = joinedOutside(s.content, span{0, end})
			for i+1 < len(pieces) && pieces[i+1].span.start < end {
				i++
			}
		}
		kept = append(kept, p)
	}
	return kept
}
