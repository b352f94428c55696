package connection

import (
	"cmp"
	"slices"
	"strings"

	g "maragu.dev/gomponents"
	. "maragu.dev/gomponents/html"

	"github.com/qpacklab/qpacklab/internal/analyze/overview"
	"github.com/qpacklab/qpacklab/internal/explain"
	"github.com/qpacklab/qpacklab/internal/ui"
)

const (
	rowHeight = 34 // as in connection.css
	// pageRows is how far Page Up and Page Down move.
	pageRows = 10
)

// toggleFilter also aims the controls at what the filter lists.
func (v *View) toggleFilter(i int) {
	if v.list.filtered[i] = !v.list.filtered[i]; v.list.filtered[i] {
		v.stage.Aim(filters[i].goal)
	}
}

func (v *View) filters() g.Node {
	l := &v.list
	var chips g.Group
	for i, f := range filters {
		count := "0"
		if l.counts[i] > 0 {
			count = explain.Count(l.counts[i], "stream")
		}
		chips = append(chips, ui.Button("button small filter "+f.tone, f.title+": "+count, func() { v.toggleFilter(i) },
			ui.Pressed(l.filtered[i]), Title(f.meaning)))
	}
	loose := 0
	for _, d := range v.Directions {
		loose += d.LooseWarnings
	}
	chips = append(chips, g.If(loose > 0, ui.Span("loose-warnings post-base", "+ "+ui.Number(loose)+" outside any request")))
	shown := explain.Count(len(v.Exchanges), "stream")
	if len(l.rows) < len(v.Exchanges) {
		shown = ui.Number(len(l.rows)) + " of " + shown
	}
	return Div(Class("tools filters"), v.stage.FindBox("Find a name, value or stream…"), chips,
		Span(Class("figures listed"), Role("status"), g.Text(shown)), v.legend())
}

// table draws only the rows in view, so it is made of elements with roles and counts rather than a table element.
func (v *View) table() g.Node {
	rows := v.list.rows
	here := slices.Index(rows, v.selected)
	goal := max(here, 0)
	if v.atTop {
		goal = 0
	}
	v.window.Follow(v.moves, goal*rowHeight, (goal+1)*rowHeight, len(rows)*rowHeight)
	top, bottom := v.window.Drawn()
	first, end := top/rowHeight, min(len(rows), bottom/rowHeight+1)
	var drawn g.Group
	// The selected row is drawn wherever it is, because it has the focus.
	if here >= 0 && here < first {
		drawn = append(drawn, v.row(here, true))
	}
	for i := first; i < end; i++ {
		drawn = append(drawn, v.row(i, i == here || here < 0 && i == first))
	}
	if here >= end {
		drawn = append(drawn, v.row(here, true))
	}
	return g.Group{
		Div(Class("listing"), Role("table"), ui.Named("Requests and responses"), Aria("rowcount", ui.Number(len(rows)+1)),
			ui.Memo("exchange headings", v.list.madeFrom, v.headings),
			Div(ui.Key("exchange rows"), Class("exchange-rows"), Role("rowgroup"), ui.RovingRows, v.window.Attributes(),
				Div(Style("height:"+ui.Pixels(len(rows)*rowHeight)), drawn, v.playhead()))),
		g.If(len(rows) == 0, P(Class("empty"), g.Text("No stream matches. "), ui.Button("inline", "Show them all", v.Reset))),
		ui.Shortcuts{
			"ArrowUp": func() { v.move(-1) }, "ArrowDown": func() { v.move(1) },
			"PageUp": func() { v.move(-pageRows) }, "PageDown": func() { v.move(pageRows) },
		},
	}
}

func (v *View) headings() g.Node {
	heading := func(c column, class, name string, content ...g.Node) g.Node {
		order := "ascending"
		if v.list.descending {
			order = "descending"
		}
		return Span(Class(class), Role("columnheader"), g.If(v.list.order == c, Aria("sort", order)),
			Button(Type("button"), g.If(c != arrivalColumn, ui.Named(name)), Title(name+". Click to sort."), g.Group(content), ui.OnClick(func() { v.list.sortBy(c) })))
	}
	ofSide := func(side overview.Side, size, wait column) g.Node {
		noun := capitalised(side.Noun())
		return g.If(v.Has(side), g.Group{
			heading(size, "size", noun+" size", Span(g.Text(noun), Br(), g.Text(" size"))),
			heading(wait, "wait", noun+" waited", Span(g.Text(noun), Br(), g.Text(" waited"))),
		})
	}
	return Div(ui.Key("exchange headings"), Class("exchange headings"), Role("row"), Aria("rowindex", "1"),
		heading(streamColumn, "id", "Stream", g.Text("Stream")),
		heading(requestColumn, "what", "Request", g.Text("Request")),
		g.If(v.Has(overview.Responses), heading(statusColumn, "status", "Status", g.Text("Status"))),
		ofSide(overview.Requests, requestSizeColumn, requestWaitColumn),
		ofSide(overview.Responses, responseSizeColumn, responseWaitColumn),
		heading(arrivalColumn, "axis", "Arrival", ui.Span("unseen", "Arrival "), v.axis()))
}

func (v *View) row(position int, tabStop bool) g.Node {
	type version struct {
		list              *source
		selected, tabStop bool
	}
	e := v.list.rows[position]
	key, selected := "exchange "+ui.Number(e.Stream), e == v.selected
	return ui.Memo(key, version{v.list.madeFrom, selected, tabStop}, func() g.Node {
		cell := func(class string, content ...g.Node) g.Node {
			return Span(Class(class), Role("cell"), g.Group(content))
		}
		ofSide := func(side overview.Side) g.Node {
			half := &e.Halves[side]
			wait := half.WaitText(v.Clock)
			return g.If(v.Has(side), g.Group{
				cell("size", size(half)), cell("wait"+ui.When(wait != "", " blocked"), g.Text(cmp.Or(wait, "–"))),
			})
		}
		target := explain.Clip(e.Target(), textClip)
		return Div(ui.Key(key), ui.Classes("exchange", ui.When(selected, "current")), Role("row"), Aria("rowindex", ui.Number(position+2)),
			Style("top:"+ui.Pixels(position*rowHeight)), ui.OnClick(func() {
				v.choose(e)
				v.clicks++
			}),
			cell("id", g.Text(ui.Number(e.Stream))),
			cell("what",
				Button(Type("button"), Class("clipped"), Title(target), g.If(selected, Aria("current", "true")), g.If(!tabStop, TabIndex("-1")),
					ui.Span("unseen", "Stream "+ui.Number(e.Stream)+": "), B(g.Text(explain.Clip(e.Method(), 12)+" ")), g.Text(target),
					g.If(target == "", ui.Span("hint", v.standIn(e)))),
				g.Map(e.Tags(), tag)),
			g.If(v.Has(overview.Responses), cell("status", g.Text(cmp.Or(explain.Clip(e.Status(), 12), "–")))),
			ofSide(overview.Requests), ofSide(overview.Responses), v.waterfall(e))
	})
}

func toneOf(tag overview.Tag) string {
	switch tag {
	case overview.Fault, overview.Reset:
		return "fault"
	case overview.Warning, overview.Gap:
		return "post-base"
	}
	if text := string(tag); strings.HasSuffix(text, string(overview.CutOff)) || strings.HasSuffix(text, string(overview.Unknown)) {
		return "post-base"
	}
	return "static"
}

func tag(t overview.Tag) g.Node { return ui.Span("tag "+toneOf(t), string(t)) }

// standIn takes the place of a path that the input does not show. It is a field of the request or, in an input that
// has only responses, of the response. A content type says the most.
func (v *View) standIn(e *overview.Exchange) (text string) {
	messages := e.Halves[overview.Requests].Messages
	if !v.Has(overview.Requests) {
		messages = e.Halves[overview.Responses].Messages
	} else if messages == nil {
		return "not in the input"
	}
	for _, m := range messages {
		for _, line := range m.Lines() {
			name := line.Field.Name
			if !line.Reference.Missing && (name == "content-type" || text == "" && name != ":status" && name != ":method") {
				text = explain.LineText(m.Direction.Trace, line, textClip)
			}
		}
	}
	return text
}

// size gives the bytes of one side's sections and, below them, of the inserts that they are the first to use.
func size(half *overview.Half) g.Node {
	if len(half.Messages) == 0 {
		return g.Text("–")
	}
	sections, inserts := half.Size()
	return g.Group{g.Text(explain.Count(sections, "byte")), g.If(inserts > 0, Small(g.Text(" +"+ui.Number(inserts)+" in inserts")))}
}
