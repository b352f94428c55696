// Package nobytes answers a text that has no QPACK in it. Most people come with a log or an error code, so it says what
// those show, and how to get the bytes.
package nobytes

import (
	"regexp"
	"strings"
)

// An Error refuses a text without bytes.
type Error struct {
	// Summary is a sentence or two on what the text has instead.
	Summary string
	// Details are paragraphs on that.
	Details []string
	// Offset is where the words of the text begin.
	Offset int
}

func (e *Error) Error() string {
	const advice = "To get the bytes, print the payload of a HEADERS frame, or the data of the encoder stream, as hex, a dump, " +
		"a list or string from code, base64 or bits; or open a capture with its key log; or give headers as “name: value”"
	return strings.Join(append(append([]string{"no bytes of QPACK were found. " + e.Summary}, e.Details...), advice), "\n")
}

// qlogMarks are the header of a qlog, and the names of its events.
var qlogMarks = regexp.MustCompile(`"qlog_|params:qlog:|"name" *: *"(?:transport|quic|recovery|connectivity|security|http3?|h3|qpack):`)

// IsQlog reports whether a text has a qlog in it, or one of its events.
func IsQlog(text string) bool {
	return (strings.Contains(text, "qlog") || strings.Contains(text, `"name"`)) && qlogMarks.MatchString(text)
}

// Explain says what a text without bytes has instead.
func Explain(text string, codes []Mention) *Error {
	const mostExplained = 3
	var names, details []string
	for _, code := range Distinct(codes) {
		if len(names) < mostExplained {
			names, details = append(names, Title(code)), append(details, Meaning(code), causesOf(code))
		}
	}
	switch {
	case IsQlog(text):
		const summary = "This is a qlog, which as a rule gives the lengths of frames and no bytes. Capture the packets and a key log instead."
		return &Error{Summary: summary, Details: details}
	case len(names) > 0:
		return &Error{Summary: "The text has the error code " + strings.Join(names, " and ") + ", but no bytes that show its cause.", Details: details}
	}
	return &Error{Summary: "The text has only words and numbers such as pointers, ids, counts and times, which are no bytes."}
}
