package learn

import (
	"slices"
	"strings"

	g "maragu.dev/gomponents"
	. "maragu.dev/gomponents/html"

	"github.com/qpacklab/qpacklab/app/internal/glossary"
	"github.com/qpacklab/qpacklab/internal/simulate/lesson"
	"github.com/qpacklab/qpacklab/internal/ui"
)

// prose draws marked-up text.
func (l *learner) prose(text string) g.Node {
	return g.Map(lesson.Spans(text), func(span lesson.Span) g.Node {
		switch span.Mark {
		case '`':
			return Code(g.Text(span.Text))
		case '*':
			return Strong(g.Text(span.Text))
		case '[':
			return Strong(l.term(span.Entry, span.Text))
		}
		return g.Text(span.Text)
	})
}

// term is a word that opens its definition without leaving the lesson.
func (l *learner) term(entry, words string) g.Node {
	return ui.Button("term", words, func() { l.define(entry) }, Data("term", entry), Aria("haspopup", "dialog"))
}

func (l *learner) define(entry string) { l.defining, l.playing = entry, false }

// definition is the glossary's entry for the term that was chosen.
func (l *learner) definition() g.Node {
	if l.defining == "" {
		return nil
	}
	name, meaning := glossary.Definition(l.defining, l.term)
	return ui.Modal(name, func() { l.defining = "" }, P(Class("lesson-definition"), meaning))
}

// earlierTerms lists the terms that the step uses without explaining them.
func (l *learner) earlierTerms() g.Node {
	var text string
	var explained []string
	for _, p := range l.current().Text {
		for _, span := range lesson.Spans(p.Text) {
			if explained = append(explained, span.Entry); span.Mark == 0 || span.Mark == '*' {
				text += span.Text + " "
			}
		}
	}
	entries := slices.DeleteFunc(termsIn(text), func(entry string) bool { return slices.Contains(explained, entry) })
	return g.If(len(entries) > 0, P(ui.Key("terms"), Class("earlier-terms"), Small(g.Text("Look up")), g.Map(entries, func(entry string) g.Node {
		name, _ := glossary.Definition(entry, l.term)
		return l.term(entry, name)
	})))
}

// shortForms are the beginnings of words that stand for an entry of the glossary, other than its name.
const shortForms = `0-rtt=zero-rtt absolute=absolute-index acknowledg=acknowledgment receipt=acknowledgment block=blocked-stream
	cancel=stream-cancellation credit=flow-control delta=delta-base drain=draining entries=entry evict=eviction increment=insert-count-increment
	maxentries=max-entries maximum=maximum-capacity post-base=post-base-index relative=relative-index section=field-section size=entry-size static=static-table`

// termsIn returns the glossary's entries for the terms of a text, in order. The longest name at a word wins.
func termsIn(text string) (entries []string) {
	forms := strings.Fields(shortForms)
	for _, t := range glossary.Terms() {
		forms = append(forms, t.Slug+"="+t.Slug)
	}
	rest := strings.ToLower(strings.Join(strings.Fields(strings.NewReplacer("“", "", "(", "").Replace(text)), "-"))
	for rest != "" {
		longest, found := "", ""
		for _, form := range forms {
			if start, entry, _ := strings.Cut(form, "="); strings.HasPrefix(rest, start) && len(start) > len(longest) {
				longest, found = start, entry
			}
		}
		if found != "" && !slices.Contains(entries, found) {
			entries = append(entries, found)
		}
		_, rest, _ = strings.Cut(rest[len(longest):], "-")
	}
	return entries
}
