package paste

import (
	"slices"
	"strconv"
	"strings"
)

// An evaluator works out a constant expression in a list of bytes, such as 0xC0 | 17 or byte(1<<6) + 'a'.
type evaluator struct {
	text string
	at   int
	// fault is the first thing that it did not understand.
	fault *Fault
	// compound is set once the expression is more than one number.
	compound bool
	depth    int
}

// operators are listed from the loosest to the tightest, as in C.
var operators = [][]string{{"|"}, {"^"}, {"&"}, {"<<", ">>"}, {"+", "-"}, {"*"}}

// conversions are written like calls, and leave a byte as it is.
var conversions = strings.Fields("byte uint8 uint8_t UInt8 u8 char ord int8 uint unchecked")

func (e *evaluator) fail(at int, cause string) {
	if e.fault == nil {
		e.fault = &Fault{at, cause}
	}
}

// next returns the offset of the next character that is not white space.
func (e *evaluator) next() int { return e.at + prefixLength(e.text[e.at:], isSpace) }

// expression reads operands joined by the operators of a level and the tighter ones. summed reports whether the last
// operator applied was + or -.
func (e *evaluator) expression(level int) (value int64, summed bool) {
	if level == len(operators) {
		return e.operand(), false
	}
	value, summed = e.expression(level + 1)
	for e.fault == nil {
		at := e.next()
		i := slices.IndexFunc(operators[level], func(operator string) bool { return strings.HasPrefix(e.text[at:], operator) })
		// In "0 -47", the minus is the sign of the next number.
		if i < 0 || e.text[at] == '-' && at > e.at && prefixLength(e.text[at+1:], isDigit) > 0 {
			break
		}
		operator := operators[level][i]
		e.at, e.compound = at+len(operator), true
		right, rightSummed := e.expression(level + 1)
		if len(operator) == 2 && (summed || rightSummed) {
			e.fail(at, "languages differ on whether this shift comes before the sum beside it: add parentheses")
		}
		value, summed = apply(operator, value, right), operator == "+" || operator == "-"
		if value > 1<<31 || value < -1<<31 {
			e.fail(at, "this expression does not fit in a byte")
		}
	}
	return value, summed
}

func apply(operator string, left, right int64) int64 {
	switch operator {
	case "|":
		return left | right
	case "^":
		return left ^ right
	case "&":
		return left & right
	case "<<":
		return left << min(uint64(right), 31)
	case ">>":
		return left >> min(uint64(right), 31)
	case "+":
		return left + right
	case "-":
		return left - right
	}
	return left * right
}

func (e *evaluator) operand() int64 {
	const deepest = 16
	e.at = e.next()
	start, rest := e.at, e.text[e.at:]
	word := leading(rest, isNamePart)
	e.depth++
	defer func() { e.depth-- }()
	switch {
	case e.depth > deepest:
	case strings.HasPrefix(rest, "-"):
		e.at++
		return -e.operand()
	case strings.HasPrefix(rest, "~"):
		e.at, e.compound = e.at+1, true
		return ^e.operand()
	case strings.HasPrefix(rest[len(word):], "(") && (word == "" || slices.Contains(conversions, word)):
		e.at, e.compound = e.at+len(word)+1, true
		value, _ := e.expression(0)
		if e.at = e.next(); strings.HasPrefix(e.text[e.at:], ")") {
			e.at++
			return value
		}
	case strings.HasPrefix(rest[len(word):], "'") && (word == "" || word == "b"):
		length := quotedLength(rest[len(word):])
		body := span{start + len(word) + 1, start + len(word) + max(1, length-1)}
		if data, fault := unescape(e.text, body, escapeStyle{}); fault == nil && len(data.Data) == 1 {
			e.at, e.compound = body.end+1, true
			return int64(data.Data[0])
		}
	default:
		number := strings.TrimRight(strings.TrimSuffix(strings.TrimSuffix(word, "u8"), "_"), "uU")
		if value, err := strconv.ParseInt(number, 0, 32); err == nil {
			e.at += len(word)
			return value
		}
	}
	name := leading(after(rest, 0), func(c byte) bool { return !isSpace(c) && c != ',' })
	e.fail(start, unknownValue(name))
	return 0
}

func unknownValue(name string) string {
	return "“" + clip(name) + "” is not a number that can be worked out from this text: write its value in its place"
}
