package experiment

import (
	"cmp"
	"time"

	g "maragu.dev/gomponents"
	. "maragu.dev/gomponents/html"

	"github.com/qpacklab/qpacklab/internal/explain"
	"github.com/qpacklab/qpacklab/internal/simulate/whatif"
	"github.com/qpacklab/qpacklab/internal/ui"
	"github.com/qpacklab/qpacklab/qpack"
)

// A Pin keeps one run, to show later ones beside it. The zero value has none.
type Pin struct {
	// Original, if not nil, is shown while the user has pinned nothing.
	Original *whatif.Outline
	Pinned   *whatif.Outline
	// Changed, if not nil, is called when the user pins the present run, or unpins.
	Changed func(pinned bool)
}

func (p *Pin) set(o *whatif.Outline) {
	if p.Pinned = o; p.Changed != nil {
		p.Changed(o != nil)
	}
}

// The most rows that are drawn, and how many of them come before a first difference that is far down.
const (
	maxRows  = 100
	leadRows = 2
)

// View draws a run beside the pinned one. The outline must be the same value for as long as the run is.
func (p *Pin) View(current *whatif.Outline) g.Node {
	type version struct{ pinned, current *whatif.Outline }
	pinned := cmp.Or(p.Pinned, p.Original)
	unpin := "Unpin"
	if p.Original != nil {
		unpin = "Pin the original"
	}
	return Div(ui.Key("pin"), Class("pinned"),
		Div(Class("heading"), H3(g.Text("Run beside run")), Div(Class("tools"),
			g.If(p.Pinned != nil, ui.Button("button small", unpin, func() { p.set(nil) }, ui.Key("unpin"))),
			ui.Button("button small primary", "Pin this run", func() { p.set(current) }, ui.Key("pin run")))),
		ui.Memo("pinned runs", version{pinned, current}, func() g.Node { return sideBySide(pinned, current) }))
}

// sideBySide leaves the left column empty if pinned is nil.
func sideBySide(pinned, current *whatif.Outline) g.Node {
	first, verdict := -1, P(Class("note static"), g.Text("Pin this run, then change a setting to see what that changes."))
	if pinned == nil {
		pinned = &whatif.Outline{Title: "Nothing pinned"}
	} else {
		first, verdict = differenceNote(pinned, current)
	}
	count, largest := max(len(pinned.Rows), len(current.Rows)), 1
	start := min(max(first-leadRows, 0), max(count-maxRows, 0))
	end := min(start+maxRows, count)
	for _, o := range []*whatif.Outline{pinned, current} {
		for _, row := range o.Rows[min(start, len(o.Rows)):min(end, len(o.Rows))] {
			largest = max(largest, row.Bytes())
		}
	}
	var rows g.Group
	for i := start; i < end; i++ {
		named := current
		if i >= len(current.Rows) {
			named = pinned
		}
		rows = append(rows, Div(ui.Classes("pinned-row", ui.When(i == first, "first-difference")), g.If(i == first, ui.Reveal),
			rowName(named.Rows[i], i == first), cell(pinned, i, largest), cell(current, i, largest)))
	}
	return Div(ui.Key("pinned runs"),
		Div(Class("pinned-row pinned-totals"),
			Span(Class("chart-key"), Span(I(Class("in-section")), g.Text("section")), Span(I(Class("striped")), g.Text("inserts"))),
			totals(pinned, ui.When(len(pinned.Rows) > 0, "Pinned")), totals(current, "This run")),
		verdict,
		Div(Class("pinned-rows"), TabIndex("0"), Role("group"), ui.Named("Bytes of each list"), rows,
			g.If(end-start < count, P(Class("empty"), g.Text("Lists "+ui.Number(start+1)+" to "+ui.Number(end)+" of "+ui.Number(count)+".")))))
}

func differenceNote(pinned, current *whatif.Outline) (row int, note g.Node) {
	row, text := whatif.FirstDifference(pinned, current)
	if row < 0 {
		return row, P(Class("note static"), B(g.Text("No difference. ")),
			g.Text("Every list takes the same bytes, and evicts"+ui.When(!pinned.Observed, " and waits")+" alike."))
	}
	where := "list " + ui.Number(row+1)
	if row < len(current.Rows) {
		where = "stream " + ui.Number(current.Rows[row].Stream)
	}
	return row, P(Class("note post-base"), B(g.Text("First difference: "+where+". ")), g.Text(text))
}

func totals(o *whatif.Outline, role string) g.Node {
	if role == "" {
		return Div(Small(g.Text(o.Title)))
	}
	return Div(Small(g.Text(role+": "+o.Title)), P(B(g.Text(explain.Grouped(o.Bytes))), g.Text(" bytes"+o.Seed)),
		Small(g.Text(explain.Grouped(o.Evictions)+" eviction"+ui.When(o.Evictions != 1, "s")), g.If(o.Timed, g.Group{Br(), g.Text(" " + waited(o.Waiting) + " of waiting" + ui.When(o.Observed, ", on its own network"))})))
}

func waited(d time.Duration) string {
	if d >= 100*time.Millisecond {
		return explain.Grouped(d.Milliseconds()) + " ms"
	}
	return explain.Time(d.Round(time.Millisecond / 10))
}

// ListLabel is a list's :path or :status, if it has one.
func ListLabel(fields []qpack.Field) string {
	for _, f := range fields {
		if f.Name == ":path" || f.Name == ":status" {
			return explain.Clip(f.Value, 28)
		}
	}
	return ""
}

func rowName(row whatif.Row, first bool) g.Node {
	return Span(Class("clipped"), g.If(first, B(g.Text("≠ "))), Small(g.Text("stream "+ui.Number(row.Stream)+" ")), g.Text(ListLabel(row.Fields)))
}

// cell draws a list's bytes as a bar, on a scale that ends at largest.
func cell(o *whatif.Outline, i, largest int) g.Node {
	if i >= len(o.Rows) {
		return Div()
	}
	row := o.Rows[i]
	bar := func(class string, n int) g.Node {
		return g.If(n > 0, I(Class(class), Style("width:"+ui.Percent(0.5*float64(n)/float64(largest)))))
	}
	return Div(Class("clipped"), Title(explain.Count(len(row.Data), "byte")+" in the section, "+ui.Number(row.InsertBytes)+" in inserts, "+explain.Count(row.Evictions, "eviction")),
		Span(g.Text(explain.Grouped(row.Bytes()))), bar("in-section", len(row.Data)), bar("striped", row.InsertBytes),
		g.If(row.Evictions > 0, Small(g.Text("▼"+ui.Number(row.Evictions)))),
		g.If(row.Waited > 0, Small(Class("blocked"), g.Text(waited(row.Waited)))))
}
