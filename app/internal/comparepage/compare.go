// Package comparepage is the page that compares HPACK with QPACK's strategies, one
// setting with another, and one dialect with another.
package comparepage

import (
	"time"

	"github.com/qpacklab/qpacklab/app/internal/link"
	"github.com/qpacklab/qpacklab/app/internal/place"
	"github.com/qpacklab/qpacklab/internal/explain"
	"github.com/qpacklab/qpacklab/internal/simulate/comparison"
	"github.com/qpacklab/qpacklab/internal/simulate/scenario"
	"github.com/qpacklab/qpacklab/internal/ui"
	"github.com/qpacklab/qpacklab/qpack"
)

const (
	// A text longer than slowText bytes is read only after a pause in typing.
	slowText    = 64 << 10
	typingPause = 250 * time.Millisecond
	// A text longer than longText bytes is not shown.
	longText = 256 << 10
	// batchSize is how much is encoded between two drawings, in bytes of entry size.
	batchSize = 400 << 10
)

type comparer struct {
	env  place.Env
	page string

	source
	// setup is what all trials share, unless they vary it. Its contender is unused.
	setup comparison.Trial

	// runs are the trials run so far. Only those of the setup itself keep their rows.
	runs      map[comparison.Trial]*comparison.Run
	batches   int // run so far, to tell one timer from the next
	cancelled bool

	list     int // picked in the waterfall
	featured int // the contender whose points the charts label

	pair pair
}

// defaultSetup is an ngtcp2 server's settings on a poor network. Its seed shows each
// kind of wait, with the contenders in the order of their means.
var defaultSetup = comparison.Trial{
	Settings: qpack.Settings{MaxCapacity: 4096, MaxBlocked: 100},
	Network:  scenario.Network{Latency: 50 * time.Millisecond, Loss: 50, Seed: 9},
	Gap:      10 * time.Millisecond,
}

// New returns the place, with its built-in inputs.
func New(env place.Env) place.Place {
	c := &comparer{env: env, setup: defaultSetup, featured: len(comparison.Contenders) - 1}
	c.use(builtIns[0])
	c.pair.use(examples[0])
	return c
}

// restart forgets all results, and runs the first batch of trials.
func (c *comparer) restart() {
	c.runs, c.cancelled = map[comparison.Trial]*comparison.Run{}, false
	if c.runBatch(); c.runs[c.trial(0)] == nil {
		return
	}
	// The longest wait under HPACK is the most instructive, so its list is selected.
	rows := c.runs[c.trial(0)].Rows
	c.list = 0
	for i, row := range rows {
		if row.Waited() > rows[c.list].Waited() {
			c.list = i
		}
	}
}

// trial is a contender's trial at the setup.
func (c *comparer) trial(contender int) comparison.Trial {
	t := c.setup
	t.Contender = comparison.Contenders[contender]
	return t
}

// pending returns the trials that the page shows and that are yet to be run,
// the most urgent first, and how many it shows in all.
func (c *comparer) pending() (trials []comparison.Trial, total int) {
	if len(c.lists) == 0 || c.setup.Dialect.Check(c.setup.Settings) != nil {
		return nil, 0
	}
	seen := map[comparison.Trial]bool{}
	want := func(t comparison.Trial) {
		for _, t.Contender = range comparison.Contenders {
			if !seen[t] && c.runs[t] == nil {
				trials = append(trials, t)
			}
			seen[t] = true
		}
	}
	want(c.setup)
	switch c.page {
	case strategiesPage:
		for i := range uint64(seeds) {
			want(withSeedOffset(c.setup, i))
		}
	case settingsPage:
		for _, settings := range c.sweptSettings() {
			want(withSettings(c.setup, settings))
		}
	}
	return trials, len(seen)
}

func withSeedOffset(t comparison.Trial, by uint64) comparison.Trial {
	t.Seed += by
	return t
}

func withSettings(t comparison.Trial, settings qpack.Settings) comparison.Trial {
	t.Settings = settings
	return t
}

// runBatch runs as many pending trials as fit between two drawings.
func (c *comparer) runBatch() {
	c.batches++
	trials, _ := c.pending()
	for _, t := range trials[:min(len(trials), 1+batchSize/int(1+c.size))] {
		run, _ := t.Run(c.lists) // Pending trials have settings that the dialect allows.
		if t.Settings != c.setup.Settings || t.Seed != c.setup.Seed {
			run.Rows = nil
		}
		c.runs[t] = run
	}
}

// show opens a trial in the Playground. That cannot run HPACK, which gets its waterfall instead.
func (c *comparer) show(t comparison.Trial) {
	if t.HPACK {
		route := c.Route()
		route.Place, route.Path = "compare", strategiesPage
		route.Params["max-capacity"], route.Params["max-blocked"] = ui.Number(t.MaxCapacity), ui.Number(t.MaxBlocked)
		c.env.Go(route)
		return
	}
	s := t.Scenario(c.lists)
	s.Title = "From Compare: " + explain.Count(len(c.lists), "list") + ", " + t.String()
	c.env.Go(link.Route{Place: "playground", Text: scenario.Format(s)})
}
