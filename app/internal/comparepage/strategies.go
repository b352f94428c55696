package comparepage

import (
	"time"

	g "maragu.dev/gomponents"
	. "maragu.dev/gomponents/html"

	"github.com/qpacklab/qpacklab/internal/explain"
	"github.com/qpacklab/qpacklab/internal/simulate/comparison"
	"github.com/qpacklab/qpacklab/internal/ui"
)

// seeds is how many networks the mean wait is taken over: one alone can mislead.
const seeds = 20

var habits = [len(comparison.Contenders)]string{
	"One order for all", "No dynamic table", "Only acknowledged entries", "The RFC's sample encoder", "Inserts what may recur",
}

// meanWaiting is a contender's mean wait over consecutive seeds from the setup's, once all have been run.
func (c *comparer) meanWaiting(contender int) string {
	var total time.Duration
	for i := range uint64(seeds) {
		run := c.runs[withSeedOffset(c.trial(contender), i)]
		if run == nil {
			return "…"
		}
		total += run.Waiting
	}
	return milliseconds((total / seeds).Round(time.Millisecond))
}

func (c *comparer) strategies() g.Node {
	var (
		runs []*comparison.Run
		most comparison.Figures
	)
	for i := range comparison.Contenders {
		run := c.runs[c.trial(i)]
		if run == nil {
			return nil
		}
		runs, most.Sent, most.Waiting = append(runs, run), max(most.Sent, run.Sent), max(most.Waiting, run.Waiting, 1)
	}
	bar := func(class string, fraction float64) g.Node { return I(Class(class), Style("width:"+percent(fraction))) }
	fall := newWaterfall(runs, c.list)
	var columns g.Group
	for i, run := range runs {
		t, sent := c.trial(i), float64(most.Sent)
		detail := "all in sections"
		if run.Inserts+run.Feedback > 0 {
			detail = grouped(run.Inserts) + " in inserts, +" + grouped(run.Feedback) + " feedback"
		}
		columns = append(columns, Section(Class("panel entrant "+series(i)), ui.Named(t.String()),
			Div(Div(Class("heading"), H3(nameOf(i)), g.If(!t.HPACK, ui.Button("quiet", "Play", func() { c.show(t) }, ui.Named("Play "+t.String()+" on the stage"), ui.Icon("play")))),
				Small(g.Text(habits[i]))),
			Div(Class("measure sent"), P(B(g.Text(grouped(run.Sent))), g.Text(" bytes")),
				Div(Class("gauge"), bar("", float64(run.Sent-run.Inserts)/sent), bar("striped", float64(run.Inserts)/sent)), Small(g.Text(detail))),
			Div(Class("measure waited"), P(B(g.Text(milliseconds(run.Waiting))), g.Text(" in "+explain.Count(run.BlockedSections, "wait"))),
				Div(Class("gauge"), bar("blocked", float64(run.Waiting)/float64(most.Waiting))), Small(g.Text("mean of "+ui.Number(seeds)+" seeds: "+c.meanWaiting(i)))),
			fall.view(run, t.HPACK, func(list int) { c.list = list }),
			P(Class("story"), g.Text(describeList(run, t.HPACK, c.list)))))
	}
	lost := 0
	for _, row := range runs[0].Rows {
		lost += min(losses(row.Section), 1)
	}
	return g.Group{
		P(ui.Key("lead"), Class("lead"), g.Text(explain.Count(len(c.lists), "list")+", with "+grouped(c.plain)+" bytes of names and values. The network loses "+
			explain.Count(lost, "section")+", the same in every column. Who else has to wait?")),
		Div(ui.Key("entrants"), Class("entrants"), columns),
		Div(ui.Key("under"), Class("under"), waterfallKey(),
			slider("List to follow", streamOf(runs[0].Rows[c.list])+c.pathOf(c.list), uint64(c.list), 0, uint64(len(c.lists)-1), func(text string) {
				var list uint64
				_ = parameter{most: uint64(len(c.lists) - 1), count: &list}.set(text) // A slider stays within its range.
				c.list = int(list)
			})),
	}
}

// pathOf labels a list by its :path or :status, if it has one.
func (c *comparer) pathOf(list int) string {
	for _, f := range c.lists[list] {
		if f.Name == ":path" || f.Name == ":status" {
			return " · " + explain.Clip(f.Value, 28)
		}
	}
	return ""
}

func streamOf(row comparison.Row) string { return row.Section.Lane.String() }

// describeList says what became of one list.
func describeList(run *comparison.Run, hpack bool, list int) string {
	row := run.Rows[list]
	text := streamOf(row) + " (" + explain.Count(row.Size, "byte") + ") " + ui.When(losses(row.Section) > 0, "is lost, ") + "arrives at " + milliseconds(row.Section.Reached)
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
