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
	livesY         = 16
	lifePitch      = 17
	shortestChart  = 150
	mostLives      = 60 // on one page
	lifetimeGutter = 0.17
	lifeClip       = 22 // bytes of a field
)

func lifetimeLegend() g.Node {
	return Div(Class("key"),
		g.Map([]standing{unacknowledged, held, draining, free}, func(s standing) g.Node { return Span(I(Class("life "+string(s))), g.Text(string(s))) }),
		Span(g.Text("● used")), Span(g.Text("▼ evicted")))
}

// lifetimes draws each entry of the encoder's table from its insert to its eviction.
func (r *run) lifetimes(ax axis) g.Node {
	moments := r.settledMoments(ax)
	first := r.Trace.CountsAt(moments[0].Step).Encoder.Oldest
	end := qpack.Absolute(r.Trace.CountsAt(moments[len(moments)-1].Step).Encoder.InsertCount)
	var rows g.Group
	y := livesY
	for a := first; a < min(end, first+mostLives); a++ {
		rows, y = append(rows, r.life(ax, a, moments, y)), y+lifePitch
	}
	if end > first+mostLives {
		rows, y = append(rows, softInk.group(ax.name(y+11, "and "+ui.Number(end-first-mostLives)+" more"))), y+lifePitch
	} else if end == first {
		rows = append(rows, softInk.group(ax.text(ax.start, shortestChart/2, "Each entry gets a bar here, from its insert to its eviction.", number("dx", 8))))
	}
	height := max(y+2, shortestChart)
	return ax.svg("Lifetimes of "+explain.Count(end-first, "entry"), height, ax.grid(height), rows)
}

func (r *run) beatBefore(t time.Duration) int {
	return r.lastBeat(func(b simulate.Moment) bool { return b.Time >= t })
}

// settledMoments returns the moment before an axis starts, then the last beat of
// each time on it.
func (r *run) settledMoments(ax axis) []simulate.Moment {
	i := r.beatBefore(ax.start) + 1
	moments := []simulate.Moment{r.beats[i-1]}
	for ; i < len(r.beats) && r.beats[i].Time <= ax.end(); i++ {
		if i+1 == len(r.beats) || r.beats[i+1].Time > r.beats[i].Time {
			moments = append(moments, r.beats[i])
		}
	}
	return moments
}

func (r *run) life(ax axis, a qpack.Absolute, moments []simulate.Moment, y int) g.Node {
	t, entry := r.Trace, r.Trace.Entries[a]
	var bars, marks g.Group
	was, since := absent, time.Duration(0)
	become := func(now standing, when time.Duration) {
		if now != was && was != absent {
			bars = append(bars, ax.bar(since, when, y+2, lifePitch-5, g.Attr("class", "life "+string(was)), tooltip(string(was))))
		}
		if now != was {
			was, since = now, when
		}
	}
	for _, m := range moments {
		if become(standingOf(t, a, m.Step), m.Time); t.CountsAt(m.Step).Encoder.Oldest > a {
			marks = append(marks, ax.text(m.Time, y+12, "▼", number("dx", 1), tooltip("evicted at "+explain.Time(m.Time))))
			break
		}
	}
	become(absent, ax.end())
	for _, s := range entry.Uses {
		if when := t.Steps[s.Sent].Chunk.Time; ax.start <= when && when <= ax.end() && len(marks) < mostArrows/10 {
			marks = append(marks, g.El("circle", g.Attr("cx", ax.x(when)), number("cy", y+lifePitch/2), number("r", 4), tooltip("used by stream "+ui.Number(s.Stream))))
		}
	}
	name := explain.Clip(entry.Name+": "+entry.Value, lifeClip)
	return g.Group{bars, plainInk.group(marks, ax.name(y+12, ui.Number(t.Dialect.Number(a)), number("font-weight", 700))),
		softInk.group(ax.name(y+12, name, g.Attr("transform", "translate(-22)")))}
}
