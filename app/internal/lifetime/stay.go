package lifetime

import (
	"strings"

	g "maragu.dev/gomponents"
	. "maragu.dev/gomponents/html"

	"github.com/qpacklab/qpacklab/internal/explain"
	"github.com/qpacklab/qpacklab/internal/ui"
	"github.com/qpacklab/qpacklab/qpack"
	"github.com/qpacklab/qpacklab/qpack/trace"
)

// A state is what keeps an entry in the encoder's table. Its value is its CSS class.
type state string

const (
	present        state = "is-present" // where acknowledgments are unknown
	unacknowledged state = "is-unacknowledged"
	held           state = "is-needed"
	draining       state = "is-draining"
	free           state = "is-free"
)

func (s state) String() string {
	switch s {
	case present:
		return "in the table"
	case held:
		return "needed by a section"
	case free:
		return "free to evict"
	}
	return strings.TrimPrefix(string(s), "is-")
}

// resolution is the least distance between two marks of a kind, as a share of the chart's width.
// It bounds the marks of a row, however long the trace is.
const resolution = 1.0 / 200

// stay draws an entry from its insert to its eviction, and what followed that.
func (c Chart) stay(a qpack.Absolute) g.Node {
	t, e := c.Prices.Trace, &c.Prices.Entries[a]
	first, end := e.Life.Encoder.Inserted, min(e.Life.Encoder.Evicted, len(t.Steps))
	marks := g.Group{c.span("stay "+string(present), first, end)}
	if t.FeedbackKnownAt(end - 1) {
		marks = c.states(a, first, end)
	}
	last := -1.0
	for _, s := range t.Entries[a].Uses {
		if at := c.position(s.Sent); at-last >= resolution {
			marks, last = append(marks, c.mark("use", s.Sent)), at
		}
	}
	if len(e.Resends) > 0 {
		again := sentStep(e.Resends[len(e.Resends)-1].Step)
		marks = append(marks, c.span("regret", end, max(again, end)), c.mark("exit costly", end))
		for _, r := range e.Resends {
			if at := c.position(sentStep(r.Step)); at-last >= resolution {
				marks, last = append(marks, c.mark("again", sentStep(r.Step))), at
			}
		}
	} else if e.Evicted != trace.Never {
		marks = append(marks, c.mark("exit", end))
	}
	story := explain.Sentence(explain.Entry(t.Dialect, a)) + " " + c.Prices.InsertText(a)
	if e.Evicted != trace.Never {
		story += " Evicted. " + c.Prices.EvictionText(a)
	}
	return Div(Role("img"), ui.Named(story), Title(story), marks)
}

// states draws an entry's states between two steps. Each is drawn over those that matter less.
func (c Chart) states(a qpack.Absolute, first, end int) g.Group {
	t := c.Prices.Trace
	bars := g.Group{c.span("stay "+string(free), first, end)}
	stride := 1 + int(float64(len(t.Steps))*resolution)
	for from := first; from < end; from += stride {
		to := from
		for to < end && a < t.Steps[to].Draining {
			to += stride
		}
		if to > from {
			bars, from = append(bars, c.span("stay "+string(draining), from, min(to, end))), to
		}
	}
	acknowledged := min(c.Prices.Entries[a].Life.Acknowledged, end)
	if acknowledged > first {
		bars = append(bars, c.span("stay "+string(unacknowledged), first, acknowledged))
	}
	uses := t.Entries[a].Uses
	for i := 0; i < len(uses); {
		from, to := uses[i].Sent, uses[i].Released
		for i++; i < len(uses) && c.position(uses[i].Sent) < c.position(to)+resolution; i++ {
			to = max(to, uses[i].Released)
		}
		bars = append(bars, c.span("stay "+string(held), from, min(to, end)))
	}
	return bars
}

func (c Chart) span(class string, from, to int) g.Node {
	return I(Class(class), Style("left:"+ui.Percent(c.position(from))+";width:"+ui.Percent(max(c.position(to)-c.position(from), 0))))
}

func (c Chart) mark(class string, step int) g.Node {
	return I(Class(class), Style("left:"+ui.Percent(c.position(step))))
}
