package headerlist

import (
	"regexp"
	"slices"
	"strings"

	"github.com/qpacklab/qpacklab/internal/h3"
	"github.com/qpacklab/qpacklab/internal/read/rule"
	"github.com/qpacklab/qpacklab/qpack"
)

// Is reports whether a text starts as only headers do. Any other "name: value" may as well be a log line with bytes.
func Is(text string) bool {
	return IsHAR(text) || startsAsText(text) || onlyPairs.Any(pairsAtStart(text))
}

func startsAsText(text string) bool {
	if StartsWithPseudoField(text) {
		return true
	}
	for line := range strings.Lines(text) {
		if line = strings.TrimSpace(line); line != "" && line[0] != '#' {
			return firstLines.Any(strings.ToLower(line[:min(len(line), 4096)]))
		}
	}
	return false
}

// httpStartLine is a request line or a status line in lower case, perhaps with the marks of curl -v.
var httpStartLine = regexp.MustCompile(`^[<> ]*(?:http/\S* +\S{3}(?: |$)|[a-z]+ +\S*[/.:*]\S* +http/\S*$|[a-z]{3,} +/(?:[^/\s]\S*)?$)`)

var firstLines = rule.Set[string]{{
	Name:    "start line of HTTP",
	Why:     "Only HTTP has a method and a target, or a version and a status, as a whole line.",
	Sample:  "GET / HTTP/1.1\nx-id: 00 00 d1",
	Want:    "encoded",
	Applies: httpStartLine.MatchString,
}, {
	Name:   "well-known field",
	Why:    "No log starts its lines with a name from the static table.",
	Sample: "etag: 12ab\ncookie: 00 00 d1\nx: y",
	Want:   "encoded",
	Applies: func(line string) bool {
		name, _, isField := strings.Cut(line, ":")
		return isField && (name == "host" || isStaticName(name))
	},
}, {
	Name:   "curl command",
	Why:    "A command stands for its request, unless it is the one that printed the dump below it.",
	Sample: "curl https://a.test/ -H 'x-id: 00 00 d1'",
	Want:   "encoded",
	Applies: func(line string) bool {
		return strings.HasPrefix(strings.TrimLeft(line, "<> "), "curl ") && strings.Contains(line, "://") && !strings.Contains(line, "--trace")
	},
}}.Register()

// StartsWithPseudoField reports whether one of the first two lines starts with a pseudo-field.
func StartsWithPseudoField(text string) bool {
	lines := strings.SplitN(strings.TrimSpace(text), "\n", 3)
	return slices.ContainsFunc(lines[:min(len(lines), 2)], func(line string) bool {
		name, isPseudo := strings.CutPrefix(line, ":")
		return isPseudo && isStaticName(":"+strings.ToLower(name[:strings.IndexAny(name+" ", ": \t")]))
	})
}

func isStaticName(name string) bool {
	for i := range qpack.StaticIndex(qpack.StaticTableLength) {
		if f, _ := qpack.StaticEntry(i); f.Name == name {
			return true
		}
	}
	return false
}

// fieldLines are a text in which every line is "name: value". namesError says that it has an error code in it.
type fieldLines struct {
	fields     []qpack.Field
	namesError bool
}

// logWords start lines of logs, and name no field.
var logWords = strings.Fields("trace debug info warn warning error fatal data payload bytes len length size stream id cid dcid scid rx tx type")

var likeFields = rule.Set[fieldLines]{{
	Name:   "name like that of a field",
	Why:    "Fields have hyphens in their names, and the prefixes of logs rarely do.",
	Sample: "x-trace: a long value with several words",
	Want:   "encoded",
	Applies: func(l fieldLines) bool {
		return slices.ContainsFunc(l.fields, func(f qpack.Field) bool {
			ofLog := strings.HasPrefix(f.Name, "quic") || strings.ContainsAny(f.Name[:1], "0123456789") || l.namesError
			return isStaticName(f.Name) || strings.Contains(f.Name, "-") && !ofLog
		})
	},
}, {
	Name:   "short values",
	Why:    "People try fields such as “a: 1”, while logs have sentences and long ids.",
	Sample: "foo: bar",
	Want:   "encoded",
	Applies: func(l fieldLines) bool {
		const longest = 11 // characters
		return !l.namesError && !slices.ContainsFunc(l.fields, func(f qpack.Field) bool { return len(f.Value) > longest || slices.Contains(logWords, f.Name) })
	},
}}.Register()

// MayBe reports whether a text that has no bytes is fields: in pairs, or as "name: value" lines. Logs have such lines too,
// and namesError says that the text has an error code, which makes a log likelier.
func MayBe(text string, namesError bool) bool {
	if hasPairs(text) {
		return true
	}
	l := fieldLines{namesError: namesError}
	for line := range strings.Lines(text) {
		if line = strings.TrimSpace(line); line == "" || line[0] == '#' {
			continue
		}
		name, value, _ := strings.Cut(line, ": ")
		if value == "" || !h3.IsFieldName(name) {
			return false
		}
		l.fields = append(l.fields, qpack.Field{Name: strings.ToLower(name), Value: value})
	}
	return len(l.fields) > 0 && likeFields.Any(l)
}
