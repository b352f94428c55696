package comparepage

import (
	"time"

	g "maragu.dev/gomponents"
	. "maragu.dev/gomponents/html"

	"github.com/qpacklab/qpacklab/internal/explain"
	"github.com/qpacklab/qpacklab/internal/simulate"
	"github.com/qpacklab/qpacklab/internal/simulate/comparison"
	"github.com/qpacklab/qpacklab/internal/ui"
)

// pageRows is the most lists that a waterfall draws at once.
const pageRows = 32

// A waterfall is the frame that every contender's rows are drawn in, so that
// they can be compared by eye: time runs to the right, and lists downwards.
type waterfall struct {
	first, end, picked int // lists
	from, to           time.Duration
}

func newWaterfall(runs []*comparison.Run, picked int) waterfall {
	w := waterfall{first: picked / pageRows * pageRows, picked: picked}
	w.end = min(w.first+pageRows, len(runs[0].Rows))
	w.from = runs[0].Rows[w.first].Section.Written
	for _, run := range runs {
		for _, row := range run.Rows[w.first:w.end] {
			if w.to = max(w.to, row.Read); row.Inserts != nil {
				w.to = max(w.to, row.Inserts.Reached)
			}
		}
	}
	return w
}

func losses(c *simulate.Chunk) (n int) {
	for _, point := range c.Path {
		if point.Motion == simulate.Lost {
			n++
		}
	}
	return n
}

// cause is the chunk that a row waited for.
func cause(run *comparison.Run, hpack bool, row comparison.Row) *simulate.Chunk {
	if hpack {
		return run.Rows[row.Cause].Section
	}
	return run.Rows[row.Cause].Inserts
}

func (w waterfall) x(t time.Duration) string {
	return ui.Percent(float64(t-w.from) / float64(w.to-w.from))
}

// Where in its row a section and its inserts are drawn.
const (
	insertsLevel = 0.2
	sectionLevel = 0.62
)

func (w waterfall) y(list int, level float64) string {
	return ui.Percent(max(float64(list-w.first)+level, 0) / float64(w.end-w.first))
}

func line(class, x1, y1, x2, y2 string) g.Node {
	return ui.Shape("line", nil, "class", class, "x1", x1, "y1", y1, "x2", x2, "y2", y2)
}

// journey draws a chunk's crossings, and a cross wherever it is lost.
func (w waterfall) journey(class string, c *simulate.Chunk, y string) (nodes g.Group) {
	for i, point := range c.Path[:len(c.Path)-1] {
		x, lost := w.x(point.Time), point.Motion == simulate.Lost
		nodes = append(nodes, line(class+ui.When(lost, " missed"), x, y, w.x(c.Path[i+1].Time), y), g.If(lost, cross(x, y)))
	}
	return nodes
}

func cross(x, y string) g.Node {
	return ui.Shape("svg", ui.Shape("path", nil, "class", "loss", "d", "M-3-3 3 3M-3 3 3-3"), "x", x, "y", y)
}

// view draws a run. A click on a row calls pick, unless that is nil.
func (w waterfall) view(run *comparison.Run, hpack bool, pick func(list int)) g.Node {
	rows := w.end - w.first
	nodes := g.Group{g.If(w.picked >= 0,
		ui.Shape("rect", nil, "class", "picked", "y", w.y(w.picked, 0), "width", "100%", "height", ui.Percent(1/float64(rows))))}
	var ties g.Group
	for list := w.first; list < w.end; list++ {
		row, y := run.Rows[list], w.y(list, sectionLevel)
		if row.Inserts != nil {
			nodes = append(nodes, w.journey("inserts", row.Inserts, w.y(list, insertsLevel)))
		}
		if nodes = append(nodes, w.journey("crossing", row.Section, y)); row.Waited() > 0 {
			level, x := insertsLevel, w.x(row.Read)
			if hpack {
				level = sectionLevel
			}
			nodes = append(nodes, line("wait", w.x(row.Section.Reached), y, x, y))
			ties = append(ties, line("tie", x, w.y(row.Cause, level), x, y),
				g.If(row.Cause >= w.first, ui.Shape("circle", nil, "r", "2.5", "cx", x, "cy", w.y(row.Cause, level))))
		}
	}
	// A slider does for the keyboard what a click does here.
	return Div(Class("fall"),
		SVG(Role("img"), ui.Named("Waterfall: "+ui.Number(run.BlockedSections)+" of "+explain.Count(len(run.Rows), "section")+" wait"), Style("--rows:"+ui.Number(rows)),
			g.If(pick != nil, ui.On(ui.Click, func(e ui.Event) { pick(w.first + min(max(int(e.Y*float64(rows)), 0), rows-1)) })), nodes, ties),
		Div(Class("heading"), Small(g.Text(milliseconds(w.from))), g.If(rows < len(run.Rows), Small(g.Text("lists "+ui.Number(w.first+1)+"–"+ui.Number(w.end)))), Small(g.Text(milliseconds(w.to)))))
}

func waterfallKey() g.Node {
	item := func(text string, sample g.Node) g.Node {
		return Span(SVG(Aria("hidden", "true"), sample), g.Text(text))
	}
	across := func(class string) g.Node { return line(class, "0", "50%", "100%", "50%") }
	return Div(Class("fall chart-key "+series(comparison.Default)), item("headers on their way", across("crossing")), item("inserts", across("inserts")),
		item("lost, and sent again", g.Group{across("missed"), cross("20%", "50%")}), item("arrived, but waiting", across("wait")),
		item("what it waited for", g.Group{line("tie", "50%", "20%", "50%", "100%"), ui.Shape("circle", nil, "r", "2.5", "cx", "50%", "cy", "20%")}))
}
