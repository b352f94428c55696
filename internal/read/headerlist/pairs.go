package headerlist

import (
	"fmt"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/qpacklab/qpacklab/internal/h3"
	"github.com/qpacklab/qpacklab/internal/preempt"
	"github.com/qpacklab/qpacklab/internal/read/rule"
	"github.com/qpacklab/qpacklab/internal/textfile"
)

const (
	// quoted is a string in either quotes, perhaps with the b of bytes.
	quoted = `b?("(?:[^"\\\n]|\\.)*"|'(?:[^'\\\n]|\\.)*')`
	// conversion is what Rust and Python put after a string to change its type.
	conversion = `(?:\.\w+\(\))*`
	// member is a name before the string in a struct, as in Name: "…" or "value": "…".
	member = `(?:"?\.?(?i:name|key|value)"?\s*[:=]\s*)?`
)

var (
	// pair is a name and a value as code writes and prints them: ("a", "1"), {Name: "a", Value: "1"} or "a": "1".
	pair = regexp.MustCompile(`[(\[{]\s*` + member + quoted + conversion + `\s*,\s*` + member + `(?:` + quoted + conversion + `|(\d+))[^()\[\]{}"']*[)\]}]` +
		`|` + quoted + `\s*(?::|=>)\s*(?:` + quoted + `|(\d+))`)
	// computedPair is a pair whose value is no literal.
	computedPair = regexp.MustCompile(`[(\[{]\s*` + member + quoted + conversion + `\s*,|` + quoted + `\s*:\s*[A-Za-z_]`)
)

// A pairAt is a field, and the offsets between which the text has it.
type pairAt struct {
	name, value string
	start, end  int
}

// isTuple reports whether a pair has brackets of its own, and is not a member of a map.
func (p pairAt) isTuple(text string) bool { return strings.IndexByte("([{", text[p.start]) >= 0 }

func findPairs(text string) (pairs []pairAt) {
	for at := 0; ; {
		preempt.Point()
		match := pair.FindStringSubmatchIndex(text[at:])
		if match == nil {
			return pairs
		}
		if parts := literalsOf(text[at:], match); h3.IsFieldName(parts[0]) {
			pairs = append(pairs, pairAt{parts[0], parts[1], at + match[0], at + match[1]})
		}
		at += match[1]
	}
}

// literalsOf returns the values of the literals that a match has captured.
func literalsOf(text string, match []int) (values []string) {
	for i := 2; i < len(match); i += 2 {
		if match[i] >= 0 {
			values = append(values, unquote(text[match[i]:match[i+1]]))
		}
	}
	return values
}

// unquote returns the value of a string literal, or a number as it is. A backslash that starts no escape is kept.
func unquote(literal string) string {
	if !strings.ContainsAny(literal[:1], `"'`) {
		return literal
	}
	var value []byte
	for rest := literal[1 : len(literal)-1]; rest != ""; {
		r, isText, tail, err := strconv.UnquoteChar(rest, literal[0])
		switch {
		case strings.HasPrefix(rest, `\/`): // as JSON may write it
			value, tail = append(value, '/'), rest[2:]
		case err != nil:
			value, tail = append(value, rest[0]), rest[1:]
		case isText:
			value = append(value, string(r)...)
		default:
			value = append(value, byte(r))
		}
		rest = tail
	}
	return string(value)
}

// sniffed is how much of a text is searched to tell whether it has pairs, in bytes.
const sniffed = 16 << 10

// somePairs are the pairs at the start of a text.
type somePairs struct {
	text  string
	pairs []pairAt
}

func pairsAtStart(text string) somePairs {
	if text = text[:min(len(text), sniffed)]; !strings.ContainsAny(text, `"'`) {
		return somePairs{}
	}
	return somePairs{text, findPairs(text)}
}

var (
	assignment  = regexp.MustCompile(`^[\w\s.:=!&*<>()\[\]{]*$`)
	punctuation = regexp.MustCompile(`^[\s()\[\]{},;]*$`)
)

// onlyPairs tells the texts that are a header list and nothing else, so that they are not searched for bytes.
var onlyPairs = rule.Set[somePairs]{{
	Name:   "list of tuples",
	Why:    "Code writes a header list as tuples of two strings, and their values may look like bytes.",
	Sample: `headers = [(b"x-a", b"1"), (b"x-id", b"0000d1")]`,
	Want:   "encoded",
	Applies: func(s somePairs) bool {
		if len(s.pairs) == 0 || !assignment.MatchString(s.text[:s.pairs[0].start]) || strings.Count(s.text[:s.pairs[0].start], "=") > 1 {
			return false
		}
		end := s.pairs[0].start
		for _, p := range s.pairs {
			if !p.isTuple(s.text) || !punctuation.MatchString(s.text[end:p.start]) {
				return false
			}
			end = p.end
		}
		// Two strings of hex, as in ("3fe101", "020080"), are bytes.
		hasName := slices.ContainsFunc(s.pairs, func(p pairAt) bool { return len(p.name) < 2 || strings.Trim(p.name, "0123456789abcdefABCDEF") != "" })
		return hasName && (len(s.text) == sniffed || punctuation.MatchString(s.text[end:]))
	},
}}.Register()

// pairsOfFields tells the texts that have a header list among other things.
var pairsOfFields = rule.Set[somePairs]{{
	Name:   "well-known field in a pair",
	Why:    "Any JSON has pairs, and logs have members such as “date” and “server”, but not “:path” or “content-type”.",
	Sample: `sending {":status": 200, "content-type": "text/plain"} to the client`,
	Want:   "encoded",
	Applies: func(s somePairs) bool {
		return slices.ContainsFunc(s.pairs, func(p pairAt) bool {
			return isStaticName(strings.ToLower(p.name)) && (p.isTuple(s.text) || strings.ContainsAny(p.name, ":-"))
		})
	},
}}.Register()

func hasPairs(text string) bool {
	s := pairsAtStart(text)
	return onlyPairs.Any(s) || pairsOfFields.Any(s)
}

// readPairs reads header lists in pairs. A list ends where its brackets do, or where a pseudo-field comes again.
func (r *Result) readPairs(text string) error {
	const mostPseudo = 8
	r.Form = "names and values in pairs"
	var m message
	end := 0
	for _, p := range append(findPairs(text), pairAt{start: len(text)}) {
		between := text[end:p.start]
		list := between[:strings.IndexAny(between+"]", "]}")]
		// To leave out a field would give warnings about a list that nobody sent.
		for _, match := range computedPair.FindAllStringSubmatchIndex(between, -1) {
			if name := literalsOf(between, match)[0]; strings.HasPrefix(name, ":") || len(m.fields) > 0 && match[0] < len(list) {
				r.addMessage(m)
				return textfile.ErrorAt(text, end+match[0], fmt.Sprintf("the value of %.60q is not a literal, and code is not run: write it in its place", name))
			}
		}
		again := strings.HasPrefix(p.name, ":") && has(m.fields[:min(len(m.fields), mostPseudo)], p.name)
		if again || len(list) < len(between) || p.name == "" {
			r.addMessage(m)
			m = message{}
		}
		m.add(p.name, p.value)
		end = p.end
	}
	return nil
}
