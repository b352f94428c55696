package app

import (
	"slices"
	"strings"

	"github.com/qpacklab/qpacklab/internal/explain"
	"github.com/qpacklab/qpacklab/internal/textfile"
	"github.com/qpacklab/qpacklab/qpack"
	"github.com/qpacklab/qpacklab/qpack/trace"
)

// secretWords are parts of the names of fields, query parameters and key log
// lines that carry credentials.
var secretWords = [...]string{
	"cookie", "authorization", "-auth", "bearer", "token", "secret", "passw", "credential",
	"api-key", "api_key", "apikey", "session", "csrf", "xsrf", "signature",
}

const maxSecretNames = 6

// secrets are what an input may give away.
type secrets struct {
	names  []string
	unread bool // whether some bytes were never decoded
}

// findSecrets looks in the text as it was typed, and in all that it decodes to.
func findSecrets(text string, traces []*trace.Trace) secrets {
	var s secrets
	text = textfile.Decode([]byte(text))
	s.search(text)
	for _, option := range [...]string{" -b ", " -u ", " --user "} {
		if strings.Contains(text, "curl ") && strings.Contains(text, option) {
			s.add("curl's " + strings.TrimSpace(option))
		}
	}
	for _, t := range traces {
		if t == nil {
			continue
		}
		s.unread = s.unread || t.Status != trace.OK && !t.DeparturesKnown
		for _, step := range t.Steps {
			// A whole field from the dynamic table was searched when it was inserted.
			again := step.Reference.Dynamic() && (step.Kind == qpack.Indexed || step.Kind == qpack.IndexedPostBase || step.Kind == qpack.Duplicate)
			if f := step.Field; f.Value != "" && !again {
				s.search(f.Name)
				s.search(f.Value)
				if f.NeverIndexed {
					s.add(strings.ToLower(f.Name))
				}
			}
		}
	}
	return s
}

// search adds the first name in text around each of the secret words.
func (s *secrets) search(text string) {
	text = strings.ToLower(text)
	ends := func(c rune) bool { return (c < 'a' || c > 'z') && c != '-' && c != '_' }
	for _, word := range secretWords {
		if before, after, found := strings.Cut(text, word); found {
			before = before[len(strings.TrimRightFunc(before, func(c rune) bool { return !ends(c) })):]
			if end := strings.IndexFunc(after, ends); end >= 0 {
				after = after[:end]
			}
			s.add(before + word + after)
		}
	}
}

func (s *secrets) add(name string) {
	if name = explain.Clip(name, 40); len(s.names) < maxSecretNames && !slices.Contains(s.names, name) {
		s.names = append(s.names, name)
	}
}
