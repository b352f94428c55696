package reference

import (
	g "maragu.dev/gomponents"
	. "maragu.dev/gomponents/html"

	"github.com/qpacklab/qpacklab/app/internal/glossary"
	"github.com/qpacklab/qpacklab/app/internal/stage"
	"github.com/qpacklab/qpacklab/qpack"
)

const (
	glossaryPage = "glossary"
	termSearch   = "term"
)

func (*reference) glossaryTopics() (topics []topic) {
	for _, t := range glossary.Terms() {
		topics = append(topics, topic{t.Slug, t.Name})
	}
	return topics
}

// prose draws a text in which [slug words] links to the glossary.
func prose(text string) g.Node { return glossary.Prose(text, stage.Term) }

// ownWord is what a dialect calls a term, for the terms that were renamed.
func ownWord(slug string, d qpack.Dialect) string {
	switch terms := d.Profile().Terms; slug {
	case "required-insert-count":
		return terms.RequiredInsertCount
	case "base":
		return terms.Base
	case "delta-base":
		return terms.DeltaBase
	case "known-received-count":
		return terms.KnownReceivedCount
	case "prefix":
		return qpack.SectionPrefix.Title(d)
	case "section-acknowledgment":
		return qpack.SectionAcknowledgment.Title(d)
	case "insert-count-increment":
		return qpack.InsertCountIncrement.Title(d)
	}
	return ""
}

func (r *reference) glossary() g.Node {
	finder, words := r.search(termSearch, "Search the glossary", "A term, or a word in its meaning")
	var terms g.Group
	for _, t := range glossary.Terms() {
		slug, own := t.Slug, ownWord(t.Slug, r.dialect)
		if !holdsAll(t.Name+" "+t.Meaning+" "+ownWord(slug, qpack.Draft03), words) {
			continue
		}
		terms = append(terms, Div(r.anchor(slug, "definition"),
			Dt(stage.Term(slug, t.Name), g.If(own != ownWord(slug, qpack.RFC9204), Small(g.Text(r.dialect.String()+": "+own)))),
			Dd(prose(t.Meaning+" "), stage.Citation(qpack.Citation{Section: t.Section}))))
	}
	list := Dl(Class("panel"), terms)
	if len(terms) == 0 {
		list = P(Class("empty"), g.Text("No term matches."))
	}
	return g.Group{lead("The meanings are RFC 9204's. With a draft chosen, its own names stand beside them."), finder, list}
}
