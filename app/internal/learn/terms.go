package learn

import (
	g "maragu.dev/gomponents"
	. "maragu.dev/gomponents/html"

	"github.com/qpacklab/qpacklab/app/internal/glossary"
	"github.com/qpacklab/qpacklab/internal/simulate/lesson"
	"github.com/qpacklab/qpacklab/internal/ui"
)

// longestUnbroken is the longest code, in bytes, that is kept on one line.
const longestUnbroken = 22

// prose draws marked-up text.
func (l *learner) prose(text string) g.Node {
	return g.Map(lesson.Spans(text), func(span lesson.Span) g.Node {
		switch span.Mark {
		case '`':
			return Code(g.If(len(span.Text) <= longestUnbroken, Class("unbroken")), g.Text(span.Text))
		case '*':
			return Strong(g.Text(span.Text))
		case '[':
			return Strong(l.term(span.Entry, span.Text))
		}
		return g.Text(span.Text)
	})
}

// term is a word that opens its definition without leaving the lesson. Unlike a button, it wraps with its sentence.
func (l *learner) term(entry, words string) g.Node {
	return Span(Class("term"), Role("button"), TabIndex("0"), Data("term", entry), Aria("haspopup", "dialog"),
		ui.OnClick(func() { l.define(entry) }), g.Text(words))
}

func (l *learner) define(entry string) { l.defining = entry }

// definition is the glossary's entry for the term that was chosen.
func (l *learner) definition() g.Node {
	if l.defining == "" {
		return nil
	}
	name, meaning := glossary.Definition(l.defining, l.term)
	return ui.Modal(name, func() { l.defining = "" }, P(Class("lesson-definition"), meaning))
}
