package sequence

import (
	"strconv"
	"time"

	g "maragu.dev/gomponents"

	"github.com/qpacklab/qpacklab/internal/explain"
	"github.com/qpacklab/qpacklab/internal/ui"
)

// A colour has a CSS class for the page, and a fixed value for a saved drawing,
// which has no style sheet.
type colour struct{ class, saved string }

var (
	plainColour        = colour{"absolute", "#1b2030"}
	softColour         = colour{"soft", "#555e73"}
	faintColour        = colour{"faint", "#dde1ea"}
	acknowledgedColour = colour{"acknowledged", "#06704f"}
	blockedColour      = colour{"blocked", "#b81a4f"}
	faultColour        = colour{"fault", "#bb1b10"}
)

// group draws its content in the colour.
func (i colour) group(content ...g.Node) g.Node {
	return g.El("g", g.Attr("class", i.class), g.Attr("color", i.saved), g.Attr("fill", "currentColor"), g.Group(content))
}

func number(name string, n int) g.Node { return g.Attr(name, strconv.Itoa(n)) }

func tooltip(text string) g.Node { return g.El("title", g.Text(text)) }

func (a axis) svg(description string, height int, content ...g.Node) g.Node {
	size := g.Group{g.Attr("width", "100%")}
	if a.width > 0 {
		size = g.Group{
			g.Attr("xmlns", "http://www.w3.org/2000/svg"), number("width", a.width), g.Attr("viewBox", "0 0 "+ui.Number(a.width)+" "+ui.Number(height)),
			g.Attr("font-family", "Inter, Helvetica, Arial, sans-serif"),
			g.El("rect", number("width", a.width), number("height", height), g.Attr("fill", "#fff")),
		}
	}
	return g.El("svg", g.Attr("role", "img"), ui.Named(description), number("height", height), number("font-size", 12), size, g.Group(content))
}

func (a axis) line(t1 time.Duration, y1 int, t2 time.Duration, y2 int, more ...g.Node) g.Node {
	return g.El("line", g.Attr("x1", a.x(t1)), number("y1", y1), g.Attr("x2", a.x(t2)), number("y2", y2), g.Attr("stroke", "currentColor"), g.Group(more))
}

func (a axis) bar(from, to time.Duration, y, height int, more ...g.Node) g.Node {
	return g.El("rect", g.Attr("x", a.x(from)), number("y", y), g.Attr("width", a.length(max(a.share(to)-a.share(from), 0.0002))), number("height", height), g.Group(more))
}

func (a axis) text(t time.Duration, y int, text string, more ...g.Node) g.Node {
	return g.El("text", g.Attr("x", a.x(t)), number("y", y), g.Group(more), g.Text(text))
}

// name writes in the gutter.
func (a axis) name(y int, text string, more ...g.Node) g.Node {
	return a.text(a.start, y, text, g.Attr("text-anchor", "end"), number("dx", -8), g.Group(more))
}

// grid draws round times, from the top of a drawing to its bottom.
func (a axis) grid(height int) g.Node {
	const apart = 70 // pixels, at least
	every := time.Millisecond
	for i := 0; every < a.span && a.pixels(a.start+every)-a.pixels(a.start) < apart; i++ {
		every = every * [...]time.Duration{4, 5, 4}[i%3] / 2 // 1, 2, 5, 10…
	}
	var lines, times g.Group
	for t := (a.start + every - 1).Truncate(every); t < a.end(); t += every {
		lines = append(lines, a.line(t, 2, t, height))
		times = append(times, a.text(t, 10, explain.Time(t), number("dx", 4)))
	}
	return g.Group{faintColour.group(lines), softColour.group(times)}
}

// textWidth guesses how many pixels a label takes.
func textWidth(text string) int { return 7*len([]rune(text)) + 6 }
