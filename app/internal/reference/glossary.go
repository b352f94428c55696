package reference

import (
	"strings"

	g "maragu.dev/gomponents"
	. "maragu.dev/gomponents/html"

	"github.com/qpacklab/qpacklab/app/internal/stage"
	"github.com/qpacklab/qpacklab/qpack"
)

const (
	glossaryPage = "glossary"
	termSearch   = "term"
)

func (*reference) glossaryTopics() (topics []topic) {
	for _, record := range glossaryRecords() {
		topics = append(topics, topic{record[0], record[1]})
	}
	return topics
}

// prose draws a text in which [slug words] links to the glossary.
func prose(text string) g.Node { return linkedProse(text, stage.Term) }

func linkedProse(text string, link func(slug, words string) g.Node) g.Node {
	var nodes g.Group
	for {
		before, rest, linked := strings.Cut(text, "[")
		if nodes = append(nodes, g.Text(before)); !linked {
			return nodes
		}
		slug, rest, _ := strings.Cut(rest, " ")
		var words string
		words, text, _ = strings.Cut(rest, "]")
		nodes = append(nodes, link(slug, words))
	}
}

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
	for _, record := range glossaryRecords() {
		slug, own := record[0], ownWord(record[0], r.dialect)
		if !holdsAll(record[1]+" "+record[3]+" "+ownWord(slug, qpack.Draft03), words) {
			continue
		}
		terms = append(terms, Div(r.anchor(slug, "definition"),
			Dt(stage.Term(slug, record[1]), g.If(own != ownWord(slug, qpack.RFC9204), Small(g.Text(r.dialect.String()+": "+own)))),
			Dd(prose(record[3]+" "), stage.Citation(qpack.Citation{Section: record[2]}))))
	}
	list := Dl(Class("panel"), terms)
	if len(terms) == 0 {
		list = P(Class("empty"), g.Text("No term matches."))
	}
	return g.Group{lead("The meanings are RFC 9204's. With a draft chosen, its own names stand beside them."), finder, list}
}
