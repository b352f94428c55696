package playground

import (
	"time"

	g "maragu.dev/gomponents"
	. "maragu.dev/gomponents/html"

	"github.com/qpacklab/qpacklab/internal/explain"
	"github.com/qpacklab/qpacklab/internal/simulate"
	"github.com/qpacklab/qpacklab/internal/ui"
	"github.com/qpacklab/qpacklab/qpack"
)

// The geometry of the lifetime chart, in pixels.
const (
	lifetimesY        = 16
	lifetimeRowHeight = 17
	shortestChart     = 150
	maxLifetimes      = 60 // on one page
	lifetimeGutter    = 0.17
	lifetimeFieldClip = 22 // bytes of a field
)

func lifetimeLegend() g.Node {
	return Div(Class("key"),
		g.Map([]entryState{unacknowledged, held, draining, free}, func(s entryState) g.Node { return Span(I(Class("life "+string(s))), g.Text(string(s))) }),
		Span(g.Text("● used")), Span(g.Text("▼ evicted")))
}

// lifetimes draws each entry of the encoder's table from its insert to its eviction.
func (r *run) lifetimes(ax axis) g.Node {
	moments := r.settledMoments(ax)
	first := r.Trace.CountsAt(moments[0].Step).Encoder.Oldest
	end := qpack.Absolute(r.Trace.CountsAt(moments[len(moments)-1].Step).Encoder.InsertCount)
	var rows g.Group
	y := lifetimesY
	for a := first; a < min(end, first+maxLifetimes); a++ {
		rows, y = append(rows, r.lifetime(ax, a, moments, y)), y+lifetimeRowHeight
	}
	if end > first+maxLifetimes {
		rows, y = append(rows, softColour.group(ax.name(y+11, "and "+ui.Number(end-first-maxLifetimes)+" more"))), y+lifetimeRowHeight
	} else if end == first {
		rows = append(rows, softColour.group(ax.text(ax.start, shortestChart/2, "Each entry gets a bar here, from its insert to its eviction.", number("dx", 8))))
	}
	height := max(y+2, shortestChart)
	return ax.svg("Lifetimes of "+explain.Count(end-first, "entry"), height, ax.grid(height), rows)
}

func (r *run) momentBefore(t time.Duration) int {
	return r.lastMoment(func(b simulate.Moment) bool { return b.Time >= t })
}

// settledMoments returns the moment before an axis starts, then the last moment of
// each time on it.
func (r *run) settledMoments(ax axis) []simulate.Moment {
	i := r.momentBefore(ax.start) + 1
	moments := []simulate.Moment{r.moments[i-1]}
	for ; i < len(r.moments) && r.moments[i].Time <= ax.end(); i++ {
		if i+1 == len(r.moments) || r.moments[i+1].Time > r.moments[i].Time {
			moments = append(moments, r.moments[i])
		}
	}
	return moments
}

func (r *run) lifetime(ax axis, a qpack.Absolute, moments []simulate.Moment, y int) g.Node {
	t, entry := r.Trace, r.Trace.Entries[a]
	var bars, marks g.Group
	was, since := absent, time.Duration(0)
	become := func(now entryState, when time.Duration) {
		if now != was && was != absent {
			bars = append(bars, ax.bar(since, when, y+2, lifetimeRowHeight-5, g.Attr("class", "life "+string(was)), tooltip(string(was))))
		}
		if now != was {
			was, since = now, when
		}
	}
	for _, m := range moments {
		if become(entryStateAt(t, a, m.Step), m.Time); t.CountsAt(m.Step).Encoder.Oldest > a {
			marks = append(marks, ax.text(m.Time, y+12, "▼", number("dx", 1), tooltip("evicted at "+explain.Time(m.Time))))
			break
		}
	}
	become(absent, ax.end())
	for _, s := range entry.Uses {
		if when := t.Steps[s.Sent].Chunk.Time; ax.start <= when && when <= ax.end() && len(marks) < maxArrows/10 {
			marks = append(marks, g.El("circle", g.Attr("cx", ax.x(when)), number("cy", y+lifetimeRowHeight/2), number("r", 4), tooltip("used by stream "+ui.Number(s.Stream))))
		}
	}
	name := explain.Clip(entry.Name+": "+entry.Value, lifetimeFieldClip)
	return g.Group{bars, plainColour.group(marks, ax.name(y+12, ui.Number(t.Dialect.Number(a)), number("font-weight", 700))),
		softColour.group(ax.name(y+12, name, g.Attr("transform", "translate(-22)")))}
}
