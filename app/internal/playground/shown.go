package playground

import (
	"maps"
	"slices"
	"strconv"
	"strings"

	g "maragu.dev/gomponents"
	. "maragu.dev/gomponents/html"

	"github.com/qpacklab/qpacklab/internal/ui"
)

// A view is something that is folded away until the user asks for it. Its value is stored, so it never changes.
type view string

// The folds of the left panel.
const (
	costsFold   view = "costs"
	handFold    view = "by-hand"
	networkFold view = "network"
	chartsFold  view = "charts"
	textFold    view = "text"
)

// The forms that take turns within a fold.
const (
	insertTool  view = "insert"
	composeTool view = "compose"
	optionsTool view = "options"
	textTool    view = "edit"
	movesTool   view = "moves"
)

var (
	handTools   = []view{insertTool, composeTool, optionsTool}
	scriptTools = []view{textTool, movesTool}
	toolTitles  = map[view]string{insertTool: "Insert", composeTool: "Compose", optionsTool: "Options", textTool: "Text", movesTool: "Moves"}
)

// What can be added to the stage.
const (
	whatIfFigure    view = "what-if"
	drainingLine    view = "draining-line"
	insertCountLine view = "insert-count-line"
	entrySizes      view = "entry-sizes"
	riskGauge       view = "risk-gauge"
)

// What is open is kept between visits: this heading, and then a view on each line.
const (
	shownKey     = "playground"
	shownHeading = "version 1\n"
)

// shown is the set of views that are open.
type shown struct {
	host ui.Host
	open map[view]bool
	// latest is the fold that was opened last, which is scrolled into view.
	latest view
}

func loadShown(host ui.Host) *shown {
	s := &shown{host: host, open: map[view]bool{}}
	if names, known := strings.CutPrefix(host.Load(shownKey), shownHeading); known {
		for name := range strings.FieldsSeq(names) {
			s.open[view(name)] = true
		}
	}
	return s
}

func (s *shown) has(v view) bool { return s.open[v] }

// reveal opens a view that the user did not ask for, and so does not store that.
func (s *shown) reveal(v view) { s.open[v], s.latest = true, v }

func (s *shown) set(v view, open bool) {
	s.open[v] = open
	text := shownHeading
	for _, v := range slices.Sorted(maps.Keys(s.open)) {
		if s.open[v] {
			text += string(v) + "\n"
		}
	}
	s.host.Store(shownKey, text)
}

// chosen returns which of some tools is open. At first that is the first.
func (s *shown) chosen(tools []view) view { return tools[max(0, slices.IndexFunc(tools, s.has))] }

func (s *shown) choose(tool view, tools []view) {
	if before := s.chosen(tools); before != tool {
		s.open[before] = false
		s.set(tool, true)
	}
}

// handTool returns the form that is open for moves by hand, if any is.
func (s *shown) handTool() view {
	if !s.has(handFold) {
		return ""
	}
	return s.chosen(handTools)
}

// toolSwitch chooses one of some tools.
func (s *shown) toolSwitch(name string, tools []view) g.Node {
	return Div(Class("view-switch"), Role("group"), ui.Named(name), g.Map(tools, func(tool view) g.Node {
		return ui.Button("", toolTitles[tool], func() { s.choose(tool, tools) }, ui.Pressed(s.chosen(tools) == tool))
	}))
}

// fold draws a title that opens and closes its content. The figure beside it, which may be nil, is always there.
func (s *shown) fold(v view, title string, figure g.Node, content func() g.Node) g.Node {
	open := s.has(v)
	toggle := func() {
		s.latest = v
		s.set(v, !open)
	}
	return Section(ui.Key(string(v)), Class("fold folds"),
		H2(Button(Type("button"), Aria("expanded", strconv.FormatBool(open)), ui.OnClick(toggle),
			ui.Icon("next"), Span(g.Text(title)), g.If(figure != nil, Small(figure)))),
		g.Iff(open, func() g.Node { return Div(Class("unfolded"), content()) }),
		g.If(open && s.latest == v, I(Class("extent"), ui.Reveal)))
}
