// Package whatif runs one scenario at many capacities, and sets two runs side by side.
package whatif

import (
	"cmp"
	"math"
	"slices"
	"time"

	"github.com/qpacklab/qpacklab/internal/explain"
	"github.com/qpacklab/qpacklab/internal/simulate"
	"github.com/qpacklab/qpacklab/internal/simulate/scenario"
	"github.com/qpacklab/qpacklab/qpack"
)

const (
	// EnoughSaving is the share of the best saving that [Curve.Enough] asks for.
	EnoughSaving = 0.95
	// stopsPerDoubling is how finely a curve is sampled.
	stopsPerDoubling = 4
	// A point is the mean of up to maxSeeds runs: as many as encode about pointSize bytes of entry size.
	maxSeeds  = 20
	pointSize = 800 << 10
)

// A Point is the mean of a scenario's runs at one maximum capacity.
type Point struct {
	Capacity         uint64
	Bytes, Evictions float64
	Waiting          float64 // in milliseconds
}

// A Curve is a scenario's figures against the maximum capacity. It is worked out a little at a time.
type Curve struct {
	// Stops are the capacities that are always tried: 0, and then evenly spaced on a logarithmic scale.
	Stops []uint64
	// Points are those known so far, by capacity.
	Points []Point
	// Seeds is how many runs a point is the mean of, with the scenario's seed and those after it.
	Seeds int
	// Override is what the scenario's last capacity move asks for, or nil. After such a move the maximum no longer sizes the table.
	Override *uint64

	scenario scenario.Scenario
	size     uint64   // of one run's fields, as table entries
	pending  []uint64 // capacities, the most urgent first
}

// NewCurve returns a curve with no points yet. Its stops reach twice the size of the scenario's distinct
// fields, and the given capacity, but not past the most that the encoder takes.
func NewCurve(s *scenario.Scenario, reach uint64) *Curve {
	c := &Curve{scenario: *s, Stops: []uint64{0}}
	var distinct uint64
	seen, requests := map[qpack.Field]bool{}, 0
	for _, m := range s.Moves {
		fields := []qpack.Field{m.Field}
		if m.Verb == scenario.Request {
			fields, requests = simulate.ShopRequest(requests), requests+1
		}
		if m.Verb == scenario.Capacity {
			c.Override = &m.Number
		}
		for _, line := range m.Lines {
			fields = append(fields, line.Field)
		}
		for _, f := range fields {
			if c.size += f.Size(); !seen[f] {
				seen[f], distinct = true, distinct+f.Size()
			}
		}
	}
	c.Seeds = SeedsOfPoint(s.Network, c.size)
	top := min(max(2*distinct, reach, 256), qpack.DefaultCapacity)
	for i := 1; c.Top() < top || (i-1)%stopsPerDoubling != 0; i++ {
		c.Stops = append(c.Stops, uint64(math.Round(qpack.EntryOverhead*math.Exp2(float64(i)/stopsPerDoubling))))
	}
	// The whole shape comes first, and then its detail.
	for stride := stopsPerDoubling; stride > 0; stride /= 2 {
		for i := 0; i < len(c.Stops); i += stride {
			if !slices.Contains(c.pending, c.Stops[i]) {
				c.pending = append(c.pending, c.Stops[i])
			}
		}
	}
	return c
}

// SeedsOfPoint returns how many runs a point of a chart is the mean of, for lists of some entry size.
func SeedsOfPoint(network scenario.Network, size uint64) int {
	if !network.Random() {
		return 1
	}
	return int(min(max(pointSize/(size+1), 1), maxSeeds))
}

// Conditions names the encoder and the network that the curve holds for.
func (c *Curve) Conditions() string {
	s := &c.scenario
	return "this lab's " + s.Strategy.String() + " encoder, a round trip of " + explain.Time(2*s.Latency) + " and " + s.LossText()
}

// Basis says which seeds the points come from. It is empty if the seed does not matter.
func (c *Curve) Basis() string {
	switch {
	case c.Seeds > 1:
		return "mean of " + explain.Count(c.Seeds, "seed")
	case c.scenario.Random():
		return "seed " + explain.Grouped(c.scenario.Seed)
	}
	return ""
}

// Top is the largest of the stops.
func (c *Curve) Top() uint64 { return c.Stops[len(c.Stops)-1] }

// Position places a capacity on the scale of the stops, from 0 to 1.
func (c *Curve) Position(capacity uint64) float64 {
	return min(math.Log2(max(float64(capacity)/qpack.EntryOverhead, 1))*stopsPerDoubling/float64(len(c.Stops)-1), 1)
}

func (c *Curve) find(capacity uint64) (int, bool) {
	return slices.BinarySearchFunc(c.Points, capacity, func(p Point, n uint64) int { return cmp.Compare(p.Capacity, n) })
}

// At returns the point at a capacity. If that is not known yet, it is the next to be worked out.
func (c *Curve) At(capacity uint64) (Point, bool) {
	if i, known := c.find(capacity); known {
		return c.Points[i], true
	}
	c.pending = slices.Insert(slices.DeleteFunc(c.pending, func(n uint64) bool { return n == capacity }), 0, capacity)
	return Point{}, false
}

// Done reports whether there is nothing more to work out.
func (c *Curve) Done() bool { return len(c.pending) == 0 }

// Advance works out points until it has encoded about so many bytes of entry size, and at least one.
func (c *Curve) Advance(budget uint64) {
	for spent := uint64(0); !c.Done() && spent <= budget; spent += (c.size + 1) * uint64(c.Seeds) {
		capacity := c.pending[0]
		i, _ := c.find(capacity)
		c.pending, c.Points = c.pending[1:], slices.Insert(c.Points, i, c.measure(capacity))
		// Halving the gap below the first point that is enough finds, to the byte, where the curve gets there.
		if at := c.firstEnough(); c.Done() && at > 0 && c.Points[at].Capacity-c.Points[at-1].Capacity > 1 {
			c.pending = []uint64{(c.Points[at].Capacity + c.Points[at-1].Capacity) / 2}
		}
	}
}

func (c *Curve) measure(capacity uint64) Point {
	var sum simulate.Totals
	var sent uint64
	s := c.scenario
	s.MaxCapacity, s.Remembered.MaxCapacity = capacity, min(s.Remembered.MaxCapacity, 1)*capacity
	for range c.Seeds {
		if result, err := simulate.Run(&s); err == nil { // The caller's settings are allowed, and so is every stop.
			t := result.Totals()
			sent, sum.Evictions, sum.BlockedTime = sent+t.Sent(), sum.Evictions+t.Evictions, sum.BlockedTime+t.BlockedTime
		}
		s.Seed++
	}
	n := float64(c.Seeds)
	return Point{capacity, float64(sent) / n, float64(sum.Evictions) / n, float64(sum.BlockedTime/time.Millisecond) / n}
}

// Best returns the first of the known points with the fewest bytes. There must be one.
func (c *Curve) Best() Point {
	return slices.MinFunc(c.Points, func(a, b Point) int { return cmp.Compare(a.Bytes, b.Bytes) })
}

func (c *Curve) firstEnough() int {
	none, best := c.Points[0].Bytes, c.Best().Bytes
	return slices.IndexFunc(c.Points, func(p Point) bool { return none-p.Bytes >= EnoughSaving*(none-best) })
}

// Enough returns the smallest capacity tried that gets 95% of the most that any saves against having no table.
// That is capacity 0 if none saves anything. It is known once every stop has been tried.
func (c *Curve) Enough() (p Point, known bool) {
	if slices.ContainsFunc(c.pending, func(n uint64) bool { return slices.Contains(c.Stops, n) }) {
		return Point{}, false
	}
	at := c.firstEnough()
	return c.Points[at], at == 0 || c.Points[at].Capacity-c.Points[at-1].Capacity == 1
}
