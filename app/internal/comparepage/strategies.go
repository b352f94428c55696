package comparepage

import (
	"slices"

	g "maragu.dev/gomponents"
	. "maragu.dev/gomponents/html"

	"github.com/qpacklab/qpacklab/app/internal/experiment"
	"github.com/qpacklab/qpacklab/internal/explain"
	"github.com/qpacklab/qpacklab/internal/simulate/comparison"
	"github.com/qpacklab/qpacklab/internal/ui"
)

// habits say what each contender does, in a few words and in full.
var habits = [len(comparison.Contenders)]struct{ short, long string }{
	{"One order for all", "Inserts every field that fits. Sections must be read in the order in which they were written."},
	{"No dynamic table", "Uses only the static table and literals. It never waits, and repeats every long value."},
	{"Only acknowledged entries", "Inserts at once, but uses an entry only after the decoder has confirmed it. It never waits."},
	{"The RFC's sample encoder", "The sample in RFC 9204, appendix C. It inserts new fields and uses them at once, at the risk of a wait."},
	{"Inserts what may recur", "Inserts only the fields that it expects to come again. This is the QPACK of the picture above."},
}

// meanWaiting is a contender's mean wait over the summary's seeds, once all have been run.
func (c *comparer) meanWaiting(contender int) string {
	text := "mean of " + ui.Number(len(c.seeds())) + " seeds: "
	if !c.finished() {
		return text + "…"
	}
	return text + explain.Rounded(c.summary.Mean(contender, comparison.Waiting)) + " ms"
}

func (c *comparer) strategies() g.Node {
	type version struct {
		runs     [len(comparison.Contenders)]*comparison.Run
		list     int
		finished bool
	}
	var oneSeed g.Node
	if finished := c.finished(); !slices.Contains(c.runs[:], nil) {
		oneSeed = ui.Memo("one seed", version{c.runs, c.list, finished}, func() g.Node { return c.oneSeed(finished) })
	}
	return g.Group{c.dropView(), Div(ui.Key("seeds"), Class("stack many-networks"), g.If(c.atSeeds, Data("reveal", "page")),
		H2(g.Text("Four ways to encode QPACK, beside HPACK")),
		P(Class("lead"), g.Text("QPACK lets an encoder trade bytes against the risk of waiting. Its way of choosing is its strategy.")),
		contenders(),
		H2(g.Text("Over many random networks")),
		P(Class("lead"), g.Text("A real network loses packets by chance. A seed is a number that fixes that chance, so that every "+
			"contender meets the same network. One seed can put them in any order, so these figures are from many.")),
		c.chunksNote(), c.summaryView(), oneSeed, c.progress())}
}

func contenders() g.Node {
	var cards g.Group
	for i, habit := range habits {
		cards = append(cards, Div(Class("panel"), H3(nameOf(i)), P(Class("hint"), g.Text(habit.long))))
	}
	return Div(Class("contenders"), cards)
}

// notableSeeds lead to the seeds in which the default strategy's waiting compares with HPACK's as usual, best and worst.
func (c *comparer) notableSeeds() g.Node {
	best, worst := c.summary.Extremes(comparison.Default, comparison.Waiting)
	button := func(title string, seed uint64) g.Node {
		return ui.Button("button small", title, func() { c.useSeed(&seed) }, ui.Pressed(c.seedNamed && seed == c.setup.Seed))
	}
	return Div(Class("tools"), ui.Button("button small", "Typical seed", func() { c.useSeed(nil) }, ui.Pressed(!c.seedNamed)),
		button("Best seed for default", c.seeds()[best]), button("Worst seed for default", c.seeds()[worst]))
}

// lossText says what the network loses in the setup's own seed.
func (c *comparer) lossText() string {
	if c.setup.PacketSize > 0 {
		return "Every column meets the same loss process, but fills its own packets."
	}
	lost := 0
	for _, row := range c.runs[comparison.HPACK].Rows {
		lost += min(losses(row.Section), 1)
	}
	return "The network loses " + explain.Count(lost, "section") + ", the same in every column. QPACK can lose inserts too."
}

func (c *comparer) oneSeed(finished bool) g.Node {
	runs, most := c.runs[:], comparison.Figures{}
	for _, run := range runs {
		most.Sent, most.Waiting = max(most.Sent, run.Sent), max(most.Waiting, run.Waiting, 1)
	}
	bar := func(class string, fraction float64) g.Node {
		return I(Class(class), Style("width:"+ui.Percent(fraction)))
	}
	lead := explain.Count(len(c.Lists), "list") + ", with " + explain.Grouped(c.plain) + " bytes of names and values. " + c.lossText()
	if finished {
		lead += " " + c.summary.Tally() + ui.When(c.seeksTypical() && c.setup.Random(), " This is the seed in which that difference is nearest its mean.")
	}
	fall := newWaterfall(runs, c.list)
	var columns g.Group
	for i, run := range runs {
		t, sent := c.trial(i), float64(most.Sent)
		detail := "all in sections"
		if run.Inserts+run.Feedback > 0 {
			detail = explain.Grouped(run.Inserts) + " in inserts, +" + explain.Grouped(run.Feedback) + " feedback"
		}
		columns = append(columns, Section(Class("panel entrant "+series(i)), ui.Named(t.String()),
			Div(Div(Class("heading"), H3(nameOf(i)), g.If(!t.HPACK, ui.Button("quiet", "Play", func() { c.show(t) }, ui.Named("Play "+t.String()+" on the stage"), ui.Icon("play")))),
				Small(g.Text(habits[i].short))),
			Div(Class("measure sent"), P(B(g.Text(explain.Grouped(run.Sent))), g.Text(" bytes")),
				Div(Class("stacked-bar"), bar("of-sections", float64(run.Sent-run.Inserts)/sent), bar("striped", float64(run.Inserts)/sent)), Small(g.Text(detail))),
			Div(Class("measure waited"), P(B(g.Text(milliseconds(run.Waiting))), g.Text(" in "+explain.Count(run.BlockedSections, "wait"))),
				Div(Class("stacked-bar"), bar("blocked", float64(run.Waiting)/float64(most.Waiting))), Small(g.Text(c.meanWaiting(i)))),
			fall.view(run, t.HPACK, func(list int) { c.list = list }),
			P(Class("hint story"), g.Text(describeList(run, t.HPACK, c.list)))))
	}
	return Div(ui.Key("one seed"), Class("stack one-seed"),
		Div(Class("heading"), H2(g.Text("Who waits for whom, in seed "+ui.Number(c.setup.Seed))), g.Iff(finished && c.setup.PacketSize > 0, c.notableSeeds)),
		P(ui.Key("lead"), Class("lead"), g.Text(lead)),
		Div(ui.Key("under"), Class("halves"), waterfallKey(),
			slider("List to follow", streamOf(runs[0].Rows[c.list])+c.pathOf(c.list), uint64(c.list), 0, uint64(len(c.Lists)-1), func(text string) {
				var list uint64
				_ = parameter{most: uint64(len(c.Lists) - 1), count: &list}.set(text) // A slider stays within its range.
				c.list = int(list)
			})),
		Div(ui.Key("entrants"), Class("contenders entrants"), columns))
}

// pathOf labels a list by its :path or :status, if it has one.
func (c *comparer) pathOf(list int) string {
	label := experiment.ListLabel(c.Lists[list])
	return ui.When(label != "", " · ") + label
}

func streamOf(row comparison.Row) string { return row.Section.Lane.String() }

// describeList says what became of one list.
func describeList(run *comparison.Run, hpack bool, list int) string {
	row := run.Rows[list]
	text := streamOf(row) + " (" + explain.Count(len(row.Section.Data), "byte") + ") " + ui.When(losses(row.Section) > 0, "is lost, ") + "arrives at " + milliseconds(row.Section.Reached)
	if row.Waited() == 0 {
		return explain.Sentence(text + " and is read at once")
	}
	whom := "the lost "
	if losses(cause(run, hpack, row)) == 0 {
		whom = "the slower "
	}
	whom += ui.When(!hpack, "inserts of ") + streamOf(run.Rows[row.Cause])
	return explain.Sentence(text + " and waits " + milliseconds(row.Waited()) + " for " + whom)
}
