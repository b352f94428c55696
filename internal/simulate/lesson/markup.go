package lesson

import "strings"

// A Span is a run of text in one style.
type Span struct {
	Text string
	// Mark is 0 for plain text, '`' for code, '*' for a word that is being
	// explained, and '[' for one that is in the glossary too.
	Mark byte
	// Entry is the word's name in the glossary.
	Entry string
}

// Spans splits marked-up text: `code`, *word*, [word] and [word/entry].
func Spans(text string) (spans []Span) {
	for {
		start := strings.IndexAny(text, "`*[")
		if start < 0 {
			return append(spans, Span{Text: text})
		}
		span := Span{Mark: text[start]}
		spans = append(spans, Span{Text: text[:start]})
		span.Text, text, _ = strings.Cut(text[start+1:], strings.Replace(text[start:start+1], "[", "]", 1))
		if span.Mark == '[' {
			var named bool
			if span.Text, span.Entry, named = strings.Cut(span.Text, "/"); !named {
				span.Entry = strings.ReplaceAll(strings.ToLower(span.Text), " ", "-")
			}
		}
		spans = append(spans, span)
	}
}
