// Package comparepage is the page that compares HPACK with QPACK's strategies, one
// setting with another, and one dialect with another.
package comparepage

import (
	"slices"
	"time"

	"github.com/qpacklab/qpacklab/app/internal/experiment"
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
	// A summary takes from fewestSeeds to mostSeeds: as many as encode about summarySize bytes of entry size.
	fewestSeeds = 20
	mostSeeds   = 100
	summarySize = 8 << 20
	// maxKept is how many trials' figures are kept before all are forgotten.
	maxKept = 20_000
)

type comparer struct {
	env  place.Env
	page string

	source
	reading replayReading
	// setup is what all trials share, unless they vary it. Its contender is unused.
	setup comparison.Trial
	// seedNamed is set once the user or a link has chosen the seed. Until then the waterfall shows a typical one.
	seedNamed bool

	// figures are those of the trials run so far on these lists.
	figures map[comparison.Trial]*comparison.Figures
	// means are those of the settings page, each under the trial of its first seed.
	means map[comparison.Trial]*comparison.Figures
	// runs are the contenders' at the setup itself, with their rows. Each is nil until it has been run.
	runs [len(comparison.Contenders)]*comparison.Run
	// summary is of the seeds that are finished, or nil while there are too few.
	summary   *comparison.Summary
	batches   int // run so far, to tell one timer from the next
	cancelled bool

	dropping dropping
	// atSeeds is set by a link that has a setup and no dropped packet. It is about the seeds, so the page scrolls to them.
	atSeeds bool

	list     int  // picked in the waterfall
	featured int  // the contender whose points the charts label
	byDelay  bool // whether the summary's chart shows the whole delay, and not only waiting

	strategy qpack.Strategy // of the capacity page
	whatIf

	pair pair
}

// defaultSetup is an ngtcp2 server's settings on a poor network, in round numbers.
var defaultSetup = comparison.Trial{
	Settings: qpack.Settings{MaxCapacity: 4096, MaxBlocked: 100},
	Network: scenario.Network{
		Latency: 50 * time.Millisecond, Loss: 50, Seed: 1,
		Packets: scenario.Packets{PacketSize: scenario.UsualPacketSize, Bandwidth: 1000},
	},
	Gap: experiment.UntimedGap,
}

// New returns the place, with its built-in inputs.
func New(env place.Env) place.Place {
	c := &comparer{env: env, setup: defaultSetup, featured: comparison.Default}
	c.use(builtIns[0])
	c.pair.use(examples[0])
	return c
}

// restart runs the first batch of trials after a change to the setup.
func (c *comparer) restart() {
	if len(c.figures) > maxKept {
		clear(c.figures)
		clear(c.means)
	}
	clear(c.runs[:])
	c.summary, c.cancelled = nil, false
	c.runBatch()
}

// seeds returns those of the summary. They are the first ones, whichever the waterfall shows. On a
// network of chunks they start at the setup's, so that the first release's links keep their means.
func (c *comparer) seeds() []uint64 {
	first, count := uint64(1), min(max(summarySize/(c.size+1), fewestSeeds), mostSeeds)
	if c.setup.PacketSize == 0 {
		first, count = c.setup.Seed, fewestSeeds
	}
	seeds := make([]uint64, count)
	for i := range seeds {
		seeds[i] = first + uint64(i)
	}
	return seeds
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
	if len(c.Lists) == 0 || c.setup.Dialect.Check(c.setup.Settings) != nil {
		return nil, 0
	}
	seen := map[comparison.Trial]bool{}
	want := func(t comparison.Trial) {
		own := t == c.setup
		for i, contender := range comparison.Contenders {
			if t.Contender = contender; !seen[t] && (c.figures[t] == nil || own && c.runs[i] == nil) {
				trials = append(trials, t)
			}
			seen[t] = true
		}
	}
	switch c.page {
	case strategiesPage:
		want(c.setup)
		for _, seed := range c.seeds() {
			want(withSeed(c.setup, seed))
		}
	case settingsPage:
		want(c.setup)
		seeds := c.sweptSeeds()
		for _, settings := range c.sweptSettings() {
			for _, seed := range seeds {
				want(withSeed(withSettings(c.setup, settings), seed))
			}
		}
	}
	return trials, len(seen)
}

func withSeed(t comparison.Trial, seed uint64) comparison.Trial {
	t.Seed = seed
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
	for _, t := range trials[:min(len(trials), 1+experiment.BatchSize/int(1+c.size))] {
		run, _ := t.Run(c.Traffic) // Pending trials have settings that the dialect allows.
		c.figures[t] = new(run.Figures)
		if i := slices.Index(comparison.Contenders[:], t.Contender); t == c.trial(i) {
			c.runs[i] = run
			if t.HPACK {
				c.list = longestWait(run)
			}
		}
	}
	c.summarise()
	c.turnToTypical()
}

// finished reports whether the summary has all of its seeds.
func (c *comparer) finished() bool { return c.summary != nil && len(c.summary.Runs) == len(c.seeds()) }

// seeksTypical reports whether the page chooses the seed. On a network of chunks that would move the summary's.
func (c *comparer) seeksTypical() bool { return !c.seedNamed && c.setup.PacketSize > 0 }

// turnToTypical gives the waterfall the typical seed, once that is known.
func (c *comparer) turnToTypical() {
	if c.page != strategiesPage || !c.seeksTypical() || !c.finished() {
		return
	}
	if seed := c.seeds()[c.summary.Typical()]; seed != c.setup.Seed {
		c.setup.Seed = seed
		c.restart()
	}
}

// useSeed keeps a seed that the user chose. Nil goes back to the typical one.
func (c *comparer) useSeed(seed *uint64) {
	c.seedNamed = seed != nil
	c.setter(&c.setup.Seed, defaultSetup.Seed)(seed)
}

// longestWait returns the list that waits longest, which is the most instructive one to follow.
func longestWait(run *comparison.Run) (list int) {
	for i, row := range run.Rows {
		if row.Waited() > run.Rows[list].Waited() {
			list = i
		}
	}
	return list
}

// summarise gathers the seeds that every contender has finished.
func (c *comparer) summarise() {
	s := &comparison.Summary{Setup: c.setup, Lists: len(c.Lists), Timed: c.Times != nil}
	for _, seed := range c.seeds() {
		var finished []comparison.Figures
		for i := range comparison.Contenders {
			if f := c.figures[withSeed(c.trial(i), seed)]; f != nil {
				finished = append(finished, *f)
			}
		}
		if len(finished) < len(comparison.Contenders) {
			break
		}
		s.Runs = append(s.Runs, [len(comparison.Contenders)]comparison.Figures(finished))
	}
	if len(s.Runs) >= fewestToJudge {
		c.summary = s
	}
}

// show opens a trial in the Playground. That cannot run HPACK, which gets its waterfall instead.
func (c *comparer) show(t comparison.Trial) {
	if t.HPACK {
		route := c.Route()
		route.Place, route.Path = "compare", strategiesPage
		route.Params["max-capacity"], route.Params["max-blocked"] = ui.Number(t.MaxCapacity), ui.Number(t.MaxBlocked)
		delete(route.Params, dropParameter)
		c.env.Go(route)
		return
	}
	s := t.Scenario(c.Traffic)
	if c.replay != nil {
		c.replay.Caption(s)
	}
	c.play(s, explain.Count(len(c.Lists), "list")+", "+t.String())
}

// play opens a scenario in the Playground.
func (c *comparer) play(s *scenario.Scenario, title string) {
	s.Title = "From Compare: " + title
	c.env.Go(link.Route{Place: "playground", Text: scenario.Format(s)})
}
