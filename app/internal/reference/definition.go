package reference

import (
	"sync"

	g "maragu.dev/gomponents"

	"github.com/qpacklab/qpacklab/assets"
)

var glossaryRecords = sync.OnceValue(func() [][]string { return records(assets.Glossary) })

// Entries lists the slugs of the glossary.
func Entries() (slugs []string) {
	for _, record := range glossaryRecords() {
		slugs = append(slugs, record[0])
	}
	return slugs
}

// Definition returns the glossary's term for a slug, and its meaning, in which link draws the other terms.
func Definition(slug string, link func(slug, words string) g.Node) (term string, meaning g.Node) {
	for _, record := range glossaryRecords() {
		if record[0] == slug {
			return record[1], linkedProse(record[3], link)
		}
	}
	return slug, nil
}
