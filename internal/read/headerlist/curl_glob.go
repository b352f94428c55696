package headerlist

import (
	"errors"
	"fmt"
	"strconv"
	"strings"
)

// maxGlobbed bounds the requests that all the globs of an input stand for, and maxGlobbedBytes their size.
const (
	maxGlobbed      = 10_000
	maxGlobbedBytes = 16 << 20
)

var errGlob = errors.New("the globs in these URLs are past the limit of 10,000 requests or 16 MiB; add --globoff if the brackets are meant as they stand")

// expandGlobs returns the URLs that curl requests for one with lists like {a,b} and ranges like [1-9] or [a-z:2].
// A backslash makes a bracket plain. So is one that curl would refuse, such as those of an IPv6 address.
func expandGlobs(url string, limit int) ([]string, error) {
	var parts [][]string // the choices for each run of the URL
	var plain strings.Builder
	count := 1
	for i := 0; i < len(url); i++ {
		c := url[i]
		if c == '\\' && i+1 < len(url) && strings.ContainsAny(url[i+1:i+2], "[]{}") {
			i++
			plain.WriteByte(url[i])
			continue
		}
		choices, size := glob(url[i:])
		if size == 0 {
			plain.WriteByte(c)
			continue
		}
		if count *= len(choices); count > limit || count*len(url) > maxGlobbedBytes {
			return nil, errGlob
		}
		parts, i = append(parts, []string{plain.String()}, choices), i+size-1
		plain.Reset()
	}
	urls := make([]string, count)
	for n := range urls {
		var b strings.Builder
		period := count // The last glob changes fastest.
		for _, choices := range parts {
			period /= len(choices)
			b.WriteString(choices[n/period%len(choices)])
		}
		urls[n] = b.String() + plain.String()
	}
	return urls, nil
}

// glob reads the list or range that begins s, and returns its size in s. That is 0 if there is none.
func glob(s string) (choices []string, size int) {
	if s[0] == '{' {
		return globList(s)
	} else if s[0] != '[' {
		return nil, 0
	}
	end := 1 + strings.IndexAny(s[1:], "[]{}")
	if end <= 1 || s[end] != ']' {
		return nil, 0
	}
	span, stepText, stepped := strings.Cut(s[1:end], ":")
	from, to, _ := strings.Cut(span, "-")
	step, stepErr := strconv.ParseUint(stepText, 10, 31)
	if !stepped {
		step, stepErr = 1, nil
	}
	first, firstErr := strconv.ParseUint(from, 10, 63)
	last, lastErr := strconv.ParseUint(to, 10, 63)
	format := "%0" + strconv.Itoa(len(from)) + "d"
	if firstErr != nil && len(from) == 1 && len(to) == 1 {
		first, last, format = uint64(from[0]), uint64(to[0]), "%c"
	} else if firstErr != nil || lastErr != nil {
		return nil, 0
	}
	if stepErr != nil || step == 0 || first > last {
		return nil, 0
	}
	for n := first; n <= last && len(choices) <= maxGlobbed; n += step {
		choices = append(choices, fmt.Sprintf(format, n))
	}
	return choices, end + 1
}

// globList is glob for a list. In one, a backslash makes any character plain.
func globList(s string) (choices []string, size int) {
	var choice []byte
	for i := 1; i < len(s); i++ {
		switch c := s[i]; {
		case c == '\\' && i+1 < len(s):
			i++
			choice = append(choice, s[i])
		case c == ',':
			choices, choice = append(choices, string(choice)), choice[:0]
		case c == '}' && i > 1:
			return append(choices, string(choice)), i + 1
		case strings.IndexByte("[]{}", c) >= 0:
			return nil, 0
		default:
			choice = append(choice, c)
		}
	}
	return nil, 0
}
