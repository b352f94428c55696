// Package glossary holds the terms that the reference lists and that lessons define in place.
package glossary

import (
	"strings"
	"sync"

	g "maragu.dev/gomponents"

	"github.com/qpacklab/qpacklab/assets"
)

// A Term is one entry of the glossary.
type Term struct {
	Slug, Name string
	Section    string // of RFC 9204
	Meaning    string // marked up for [Prose]
}

// Terms returns all terms, in the order of the glossary.
var Terms = sync.OnceValue(func() (terms []Term) {
	for _, r := range assets.Records(assets.Glossary) {
		terms = append(terms, Term{Slug: r[0], Name: r[1], Section: r[2], Meaning: r[3]})
	}
	return terms
})

// A Link draws words that lead to a term.
type Link func(slug, words string) g.Node

// Definition returns the name of the term with a slug, and its meaning.
func Definition(slug string, link Link) (name string, meaning g.Node) {
	for _, t := range Terms() {
		if t.Slug == slug {
			return t.Name, Prose(t.Meaning, link)
		}
	}
	return slug, nil
}

// Prose draws a text in which [slug words] leads to a term.
func Prose(text string, link Link) g.Node {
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
