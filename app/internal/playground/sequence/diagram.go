package sequence

import (
	"slices"
	"sort"
	"time"

	g "maragu.dev/gomponents"

	"github.com/qpacklab/qpacklab/app/internal/playground/run"
	"github.com/qpacklab/qpacklab/internal/explain"
	"github.com/qpacklab/qpacklab/internal/simulate"
	"github.com/qpacklab/qpacklab/internal/ui"
	"github.com/qpacklab/qpacklab/qpack"
	"github.com/qpacklab/qpacklab/qpack/trace"
)

// The geometry of the sequence diagram, in pixels from its top.
const (
	encoderY      = 56
	decoderY      = 176
	waitsY        = 202
	waitRowHeight = 20
	maxWaitRows   = 24
	// maxArrows bounds the chunks on one page. A saved diagram has all.
	maxArrows = 600
	gutter    = 0.075
)

// channelStyles say how each channel's chunks are drawn. Sections lie a little to
// the right of the instructions that they leave with.
var channelStyles = [...]struct {
	colour
	labelY, shift int
	width, name   string
}{
	qpack.FieldSection:  {plainColour, encoderY - 11, 6, "2.4", "sections"},
	qpack.EncoderStream: {softColour, encoderY - 27, 0, "1.1", "inserts"},
	qpack.DecoderStream: {acknowledgedColour, decoderY + 19, 5, "1.3", "feedback"},
}

// A diagram draws a run.
type diagram struct{ *run.Run }

// draw draws both ends as lines through time, and each chunk between them.
func (r diagram) draw(ax axis) g.Node {
	var byChannel [len(channelStyles)][]*simulate.Chunk
	drawn := 0
	for _, c := range r.Chunks {
		if c.Written <= ax.end() && min(c.Read, c.Dropped) >= ax.start && (drawn < maxArrows || ax.width > 0) {
			byChannel[c.Lane.Channel] = append(byChannel[c.Lane.Channel], c)
			drawn++
		}
	}
	var arrows g.Group
	for channel, chunks := range byChannel {
		style, name := channelStyles[channel], "head-"+qpack.Channel(channel).String()
		arrows = append(arrows, style.group(ax.name(style.labelY, style.name)), style.group(
			g.Attr("transform", "translate("+ui.Number(style.shift)+")"), g.Attr("stroke-width", style.width), arrowhead(name),
			g.Map(chunks, func(c *simulate.Chunk) g.Node { return r.journey(ax, c, name) }), r.labels(ax, chunks, style.labelY)))
	}
	waits, rows := r.waits(ax, byChannel[qpack.FieldSection])
	height := waitsY + max(rows, 3)*waitRowHeight
	end := func(name string, y int) g.Node {
		return plainColour.group(ax.name(y+4, name, number("font-weight", 600)), ax.line(ax.start, y, ax.end(), y, number("stroke-width", 2)))
	}
	totals := r.Totals()
	return ax.svg("Sequence diagram: "+explain.Count(len(r.Chunks), "chunk")+", and "+explain.Count(totals.BlockedSections, "blocked section"), height,
		ax.grid(height), end("Encoder", encoderY), end("Decoder", decoderY), arrows, waits, r.faultMark(ax))
}

func arrowhead(id string) g.Node {
	return g.El("marker", g.Attr("id", id), g.Attr("markerUnits", "userSpaceOnUse"), g.Attr("orient", "auto"),
		number("markerWidth", 9), number("markerHeight", 8), number("refX", 8), number("refY", 4), g.El("path", g.Attr("d", "M0 0 9 4 0 8z")))
}

// journey draws a chunk's path: sloping while it moves, and dotted while it waits.
func (r diagram) journey(ax axis, c *simulate.Chunk, head string) g.Node {
	y := func(t time.Duration) int {
		down := c.At(t).Progress * (decoderY - encoderY) / simulate.Across
		if c.Lane.Channel == qpack.DecoderStream {
			return decoderY - down
		}
		return encoderY + down
	}
	last := min(c.Arrived, c.Dropped, r.EndTime, ax.end())
	parts := g.Group{tooltip(explain.Sentence(c.Lane.InSentence() + ", " + explain.Count(len(c.Data), "byte") + ": " + r.Contents(c)))}
	for i, w := range c.Path {
		from, to := max(w.Time, ax.start), last
		if i+1 < len(c.Path) {
			to = min(to, c.Path[i+1].Time)
		}
		switch {
		case from >= to:
		case w.Motion == simulate.Moving:
			parts = append(parts, ax.line(from, y(from), to, y(to), g.If(c.At(to).Progress == simulate.Across, g.Attr("marker-end", "url(#"+head+")"))))
		case w.Motion == simulate.Lost:
			parts = append(parts, g.If(from == w.Time, faultColour.group(ax.text(from, y(from)+4, "lost ✕", number("dx", 4), g.Attr("text-anchor", "end")))))
		case w.Motion != simulate.Landed:
			parts = append(parts, ax.line(from, y(from), to, y(from), g.Attr("stroke-dasharray", "2 3")),
				g.If(ax.pixels(to)-ax.pixels(from) > textWidth(string(w.Motion)), ax.text(to, y(from)+11, string(w.Motion), number("dx", -8), g.Attr("text-anchor", "end"))))
		}
	}
	if c.Dropped == last && c.Arrived == simulate.Never {
		parts = append(parts, ax.text(last, y(last)+4, "✕ cancelled", number("dx", -4)))
	}
	return g.El("g", parts)
}

// labels names chunks where they leave, as many as there is room for. Those that
// leave together share a label.
func (r diagram) labels(ax axis, chunks []*simulate.Chunk, y int) g.Node {
	var texts g.Group
	for i, taken := 0, 0; i < len(chunks); {
		c := chunks[i]
		var names []string
		for ; i < len(chunks) && chunks[i].Written == c.Written; i++ {
			names = append(names, r.label(chunks[i]))
		}
		text := run.List(names)
		if x := ax.pixels(c.Written); c.Written >= ax.start && x >= taken {
			texts, taken = append(texts, ax.text(c.Written, y, text)), x+textWidth(text)
		}
	}
	return texts
}

// label names a chunk. A section goes by its stream.
func (r diagram) label(c *simulate.Chunk) string {
	if c.Section != nil {
		n := len(r.LiteralReasons(c))
		return c.Lane.String() + ui.When(n > 0, " ("+explain.Count(n, "literal")+")")
	}
	flights := slices.Clone(c.Feedback)
	for _, step := range c.DepartureSteps {
		flights = append(flights, &trace.Flight{Event: &step.Event, Entry: explain.Inserted(step)})
	}
	if len(flights) == 0 {
		return explain.Count(len(c.Data), "byte")
	}
	return explain.Instructions(r.Scenario.Dialect, flights, run.NameClip)
}

// waits draws a bar for each blocked section, and returns how many rows they take.
func (r diagram) waits(ax axis, sections []*simulate.Chunk) (g.Node, int) {
	sections = slices.DeleteFunc(slices.Clone(sections), func(c *simulate.Chunk) bool {
		return c.Section == nil || !c.Section.WasBlocked() || !c.Blocked || c.Arrived > ax.end()
	})
	sort.Slice(sections, func(i, j int) bool { return sections[i].ArrivedStep < sections[j].ArrivedStep })
	var bars g.Group
	var taken []int // by row, in pixels
	for _, c := range sections {
		text, until := r.waitText(c), min(c.Read, c.Dropped, r.EndTime)
		row := slices.IndexFunc(taken, func(x int) bool { return x <= ax.pixels(c.Arrived) })
		if row < 0 && len(taken) == maxWaitRows {
			continue
		} else if row < 0 {
			row, taken = len(taken), append(taken, 0)
		}
		taken[row] = max(ax.pixels(until), ax.pixels(c.Arrived)+textWidth(text))
		y := waitsY + row*waitRowHeight
		bars = append(bars, ax.bar(c.Arrived, until, y, waitRowHeight-2, g.Attr("fill-opacity", "0.16")),
			ax.line(c.Arrived, decoderY, c.Arrived, y+waitRowHeight-2), ax.text(c.Arrived, y+13, text, number("dx", 4)))
	}
	return g.If(len(bars) > 0, blockedColour.group(ax.name(waitsY+13, "Blocked", number("font-weight", 600)), bars)), len(taken)
}

// waitText says how long a section waited, and for what.
func (r diagram) waitText(c *simulate.Chunk) string {
	missing := trace.Range{
		First: qpack.Absolute(r.Trace.Steps[c.Section.Blocked].Decoder.InsertCount), End: qpack.Absolute(c.Section.Prefix.RequiredInsertCount),
	}
	what := "an earlier section"
	if missing.First < missing.End {
		what = explain.Entries(r.Scenario.Dialect, missing)
	}
	if min(c.Read, c.Dropped) == simulate.Never {
		return c.Lane.String() + " is waiting for " + what
	}
	return c.Lane.String() + " waits " + explain.Time(c.BlockedFor(simulate.Never)) + " for " + what
}

func (r diagram) faultMark(ax axis) g.Node {
	fault := r.Trace.Fault
	if fault == nil || fault.Chunk == nil || fault.Chunk.Time < ax.start || fault.Chunk.Time > ax.end() {
		return nil
	}
	t := fault.Chunk.Time
	return faultColour.group(ax.line(t, encoderY, t, decoderY, number("stroke-width", 2)),
		ax.text(t, (encoderY+decoderY)/2+4, fault.Err.Code.Name(r.Scenario.Dialect), number("dx", 8), number("font-weight", 600)))
}
