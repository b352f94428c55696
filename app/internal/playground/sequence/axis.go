package sequence

import (
	"time"

	"github.com/qpacklab/qpacklab/internal/ui"
)

// An axis lays a span of time across a drawing.
type axis struct {
	start, span time.Duration
	gutter      float64 // the share of the width that is kept for names
	// width is in pixels. If it is 0 the drawing takes the width of its panel, so
	// that its text keeps its size.
	width int
}

// assumedWidth is the width in pixels that a panel is taken to have when labels are spaced.
const assumedWidth = 960

func (a axis) end() time.Duration { return a.start + a.span }

// share places a time between 0 and 1. Times off the axis go to its ends.
func (a axis) share(t time.Duration) float64 {
	return a.gutter + (1-a.gutter)*float64(min(max(t, a.start), a.end())-a.start)/float64(a.span)
}

func (a axis) timeAt(share float64) time.Duration {
	return (a.start + time.Duration(max(share-a.gutter, 0)/(1-a.gutter)*float64(a.span))).Round(time.Millisecond)
}

func (a axis) length(share float64) string {
	if a.width == 0 {
		return ui.Decimal(100*share) + "%"
	}
	return ui.Decimal(share * float64(a.width))
}

func (a axis) x(t time.Duration) string { return a.length(a.share(t)) }

func (a axis) pixels(t time.Duration) int {
	return int(a.share(t) * float64(max(a.width, assumedWidth)))
}
