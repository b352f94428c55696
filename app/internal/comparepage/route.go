package comparepage

import (
	"cmp"
	"errors"
	"slices"
	"strconv"
	"time"

	"github.com/qpacklab/qpacklab/app/internal/link"
	"github.com/qpacklab/qpacklab/internal/explain"
	"github.com/qpacklab/qpacklab/internal/simulate/comparison"
	"github.com/qpacklab/qpacklab/internal/ui"
	"github.com/qpacklab/qpacklab/qpack"
)

// The pages, by their paths.
const (
	strategiesPage = "strategies"
	settingsPage   = "settings"
	dialectsPage   = "dialects"
)

// A parameter is one number of the setup. A link gives it in the same units.
type parameter struct {
	name        string
	least, most uint64
	count       *uint64
	time        *time.Duration // in milliseconds, if count is nil
}

// parametersOf lists the sliders of the network first.
func parametersOf(t *comparison.Trial) [7]parameter {
	const unbounded = 1<<62 - 1
	return [...]parameter{
		{"loss", 0, 300, &t.Loss, nil}, {"latency", 1, 200, nil, &t.Latency}, {"jitter", 0, 100, nil, &t.Jitter}, {"gap", 0, 200, nil, &t.Gap},
		{"seed", 0, unbounded, &t.Seed, nil}, {"max-capacity", 0, unbounded, &t.MaxCapacity, nil}, {"max-blocked", 0, unbounded, &t.MaxBlocked, nil},
	}
}

func (k parameter) get() uint64 {
	if k.count != nil {
		return *k.count
	}
	return uint64(k.time.Milliseconds())
}

func (k parameter) set(text string) error {
	n, err := strconv.ParseUint(text, 10, 64)
	switch {
	case err != nil || n < k.least || n > k.most:
		return errors.New("the " + k.name + " must be a whole number from " + ui.Number(k.least) + " to " + ui.Number(k.most))
	case k.count != nil:
		*k.count = n
	default:
		*k.time = time.Duration(n) * time.Millisecond
	}
	return nil
}

func (c *comparer) Route() link.Route {
	if c.page == dialectsPage {
		return link.Route{Path: c.page, Text: c.pair.text, Params: map[string]string{"left": c.pair.dialects[0].String(), "right": c.pair.dialects[1].String()}}
	}
	route := link.Route{Path: c.page, Text: c.text, Params: map[string]string{"dialect": c.setup.Dialect.String()}}
	for _, k := range parametersOf(&c.setup) {
		route.Params[k.name] = ui.Number(k.get())
	}
	if c.builtIn != "" {
		route.Params["lists"], route.Text = c.builtIn, ""
	}
	if c.responses {
		route.Params["direction"] = "responses"
	}
	return route
}

// Open keeps the inputs if the route names only a page, as the links between pages do.
func (c *comparer) Open(route link.Route) (err error) {
	c.page, c.cancelled = cmp.Or(route.Path, strategiesPage), false
	if c.page != strategiesPage && c.page != settingsPage && c.page != dialectsPage {
		c.page, err = strategiesPage, errors.New("there is no comparison called “"+explain.Clip(route.Path, 40)+"”")
	}
	dialect := func(name string, fallback qpack.Dialect) qpack.Dialect {
		d, unknown := qpack.ParseDialect(cmp.Or(route.Params[name], fallback.String()))
		err = cmp.Or(err, unknown)
		return d
	}
	switch {
	case len(route.Params) == 0 && route.Text == "":
	case c.page == dialectsPage:
		c.pair.use(example{text: route.Text, dialects: [2]qpack.Dialect{dialect("left", qpack.RFC9204), dialect("right", qpack.Draft03)}})
	default:
		setup := defaultSetup
		setup.Dialect = dialect("dialect", qpack.RFC9204)
		for _, k := range parametersOf(&setup) {
			if text, given := route.Params[k.name]; given {
				err = cmp.Or(err, k.set(text))
			}
		}
		next := source{text: route.Text, responses: route.Params["direction"] == "responses"}
		if name := route.Params["lists"]; name != "" || route.Text == "" {
			i := slices.IndexFunc(builtIns[:], func(b builtIn) bool { return b.name == name || name == "" })
			if i < 0 {
				i, err = 0, errors.New("there are no lists called “"+explain.Clip(name, 40)+"”")
			}
			next.text, next.builtIn = builtIns[i].text(), builtIns[i].name
		}
		// Coming back from a run on the stage must not start a sweep again.
		if setup != c.setup || next.text != c.text || next.responses != c.responses {
			c.setup, c.source = setup, next
			c.reread()
		}
	}
	return err
}
