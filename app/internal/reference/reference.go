// Package reference is the place for looking things up. Its examples, calculators
// and tables are worked out by the codec, in the chosen dialect.
package reference

import (
	"cmp"
	"errors"
	"maps"
	"slices"
	"strings"

	g "maragu.dev/gomponents"
	. "maragu.dev/gomponents/html"

	"github.com/qpacklab/qpacklab/app/internal/link"
	"github.com/qpacklab/qpacklab/app/internal/place"
	"github.com/qpacklab/qpacklab/internal/explain"
	"github.com/qpacklab/qpacklab/internal/ui"
	"github.com/qpacklab/qpacklab/qpack"
)

// A page is at #/reference/NAME, and a topic on it at #/reference/NAME/SLUG.
type page struct {
	name, title, about string
	topics             func(*reference) []topic
	view               func(*reference) g.Node
}

type topic struct{ slug, title string }

var pages = [...]page{
	{"instructions", "Instructions", "Every bit layout, live", (*reference).instructionTopics, (*reference).instructions},
	{"static-table", "Static table", "Search the 99 entries", nil, (*reference).staticTable},
	{"calculators", "Calculators", "With their working", (*reference).calculatorTopics, (*reference).calculators},
	{"errors", "Error codes", "And bytes that cause each", (*reference).errorTopics, (*reference).errorCodes},
	{glossaryPage, "Glossary", "The terms, in plain words", (*reference).glossaryTopics, (*reference).glossary},
	{"dialects", "Dialects", "The RFC and three drafts", nil, (*reference).dialects},
}

type reference struct {
	env     place.Env
	page    *page
	topic   string
	dialect qpack.Dialect
	// typed is what the user has put in boxes, by their names in a link. All else
	// is worked out from it for each drawing.
	typed map[string]string
}

// New returns the place, on its first page.
func New(env place.Env) place.Place {
	return &reference{env: env, page: &pages[0], typed: map[string]string{}}
}

func (r *reference) Route() link.Route {
	route := link.Route{Path: strings.TrimSuffix(r.page.name+"/"+r.topic, "/"), Params: maps.Clone(r.typed)}
	if r.dialect != qpack.RFC9204 {
		route.Params["dialect"] = r.dialect.String()
	}
	return route
}

// Open keeps the dialect and the boxes if the route has no parameters, as the
// links between pages have none.
func (r *reference) Open(route link.Route) (err error) {
	if len(route.Params) > 0 {
		r.typed = maps.Clone(route.Params)
		delete(r.typed, "dialect")
		r.dialect, err = qpack.ParseDialect(cmp.Or(route.Params["dialect"], qpack.RFC9204.String()))
	}
	name, slug, _ := strings.Cut(strings.ToLower(route.Path), "/")
	i := slices.IndexFunc(pages[:], func(p page) bool { return p.name == name })
	r.page, r.topic = &pages[max(i, 0)], ""
	if i < 0 && name != "" || slug != "" && !slices.ContainsFunc(r.topics(), func(t topic) bool { return t.slug == slug }) {
		return errors.New("the reference has nothing called “" + explain.Clip(route.Path, 60) + "”")
	}
	if r.topic = slug; slug != "" {
		delete(r.typed, termSearch) // It might hide the term.
	}
	return err
}

func (r *reference) topics() []topic {
	if r.page.topics == nil {
		return nil
	}
	return r.page.topics(r)
}

func (r *reference) View() place.View {
	var links g.Group
	for i := range pages {
		p := &pages[i]
		links = append(links, A(ui.Key(p.name), Href("#/reference/"+p.name), g.If(p == r.page, Aria("current", "page")), B(g.Text(p.title)), Small(g.Text(p.about))))
		if p == r.page && p.name != glossaryPage {
			links = append(links, Div(ui.Key("topics"), Class("topics"), g.Map(r.topics(), func(t topic) g.Node {
				return A(Href("#/reference/"+p.name+"/"+t.slug), g.If(t.slug == r.topic, Aria("current", "true")), g.Text(t.title))
			})))
		}
	}
	return place.View{
		Title:    r.page.title,
		Settings: place.DialectChoice("Dialect", r.dialect, func(d qpack.Dialect) { r.dialect = d }),
		Side:     Nav(Class("contents"), ui.Named("Pages"), links),
		Main: Div(ui.Key(r.page.name), Class("leaf"), TabIndex("0"), Role("group"), ui.Named(r.page.title),
			Div(Class("stack"), H2(g.Text(r.page.title)), r.page.view(r))),
	}
}

// anchor makes an element a topic. Focus scrolls the one in the address into view.
func (r *reference) anchor(slug, class string) g.Node {
	marked := slug == r.topic
	return g.Group{ui.Key(slug), ui.Classes(class, ui.When(marked, "marked")), g.If(marked, g.Group{TabIndex("-1"), ui.TakesFocus})}
}

func lead(text string) g.Node { return P(Class("lead"), prose(text)) }

func problem(err error) g.Node {
	return P(Class("note fault"), Role("status"), g.Text(explain.Sentence(err.Error())))
}

func columnHeads(titles ...string) g.Node {
	return THead(Tr(g.Map(titles, func(title string) g.Node { return Th(Scope("col"), g.Text(title)) })))
}
