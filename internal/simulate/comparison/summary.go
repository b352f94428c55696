package comparison

import (
	"math"
	"slices"
	"time"
)

// The positions in [Contenders] of those that a summary's sentences compare.
const (
	HPACK      = 0
	singlePass = Default - 1
	Default    = len(Contenders) - 1
)

// A Summary is every contender's figures over the same seeds.
type Summary struct {
	Setup Trial // its contender and seed are unused
	Lists int
	Timed bool // whether the lists have times of their own, in place of the setup's gap
	// Runs has, for each seed, the figures of each of Contenders.
	Runs [][len(Contenders)]Figures
}

// A Measure is one number of a run.
type Measure func(Figures) float64

// The measures, in bytes or milliseconds.
var (
	Bytes     Measure = func(f Figures) float64 { return float64(f.Sent) }
	Waiting   Measure = func(f Figures) float64 { return milliseconds(f.Waiting) }
	Sending   Measure = func(f Figures) float64 { return milliseconds(f.Sending) }
	Resending Measure = func(f Figures) float64 { return milliseconds(f.Resending) }
	Delay     Measure = func(f Figures) float64 { return milliseconds(f.Delay()) }
)

func milliseconds(d time.Duration) float64 { return float64(d.Milliseconds()) }

// Mean returns a contender's mean over the seeds.
func (s *Summary) Mean(contender int, m Measure) (mean float64) {
	for i := range s.Runs {
		mean += m(s.Runs[i][contender])
	}
	return mean / float64(len(s.Runs))
}

// Spread returns the range of a contender's runs without the lowest tenth and the highest.
func (s *Summary) Spread(contender int, m Measure) (low, high float64) {
	values := make([]float64, len(s.Runs))
	for i := range s.Runs {
		values[i] = m(s.Runs[i][contender])
	}
	slices.Sort(values)
	return values[len(values)/10], values[len(values)-1-len(values)/10]
}

// Extremes returns the positions of the seeds in which a contender measures least and most, against HPACK.
func (s *Summary) Extremes(contender int, m Measure) (best, worst int) {
	against := func(i int) float64 { return m(s.Runs[i][contender]) - m(s.Runs[i][HPACK]) }
	for i := range s.Runs {
		if against(i) < against(best) {
			best = i
		}
		if against(i) > against(worst) {
			worst = i
		}
	}
	return best, worst
}

// Typical returns the position of the first seed in which the default strategy's waiting less HPACK's is nearest its mean.
func (s *Summary) Typical() (typical int) {
	mean := s.Mean(Default, Waiting) - s.Mean(HPACK, Waiting)
	off := func(i int) float64 { return math.Abs(Waiting(s.Runs[i][Default]) - Waiting(s.Runs[i][HPACK]) - mean) }
	for i := range s.Runs {
		if off(i) < off(typical) {
			typical = i
		}
	}
	return typical
}

// A tally counts the seeds in which a contender waits less than HPACK, as long, and longer.
type tally struct{ less, same, longer int }

func (s *Summary) tally(contender int) (t tally) {
	for i := range s.Runs {
		switch own, hpack := Waiting(s.Runs[i][contender]), Waiting(s.Runs[i][HPACK]); {
		case own < hpack:
			t.less++
		case own > hpack:
			t.longer++
		default:
			t.same++
		}
	}
	return t
}

// rare reports whether they differ, but in fewer than one seed in five. A mean would then rest on too few.
func (t tally) rare() bool { return t.less+t.longer > 0 && 4*(t.less+t.longer) < t.same }

// excess returns by how much a contender's mean is above HPACK's. It is zero unless the
// difference, taken seed by seed, is more than twice its standard error.
func (s *Summary) excess(contender int, m Measure) float64 {
	n := float64(len(s.Runs))
	mean, squares := s.Mean(contender, m)-s.Mean(HPACK, m), 0.0
	for i := range s.Runs {
		deviation := m(s.Runs[i][contender]) - m(s.Runs[i][HPACK]) - mean
		squares += deviation * deviation
	}
	if math.Abs(mean) <= 2*math.Sqrt(squares/max(n-1, 1)/n) {
		return 0
	}
	return mean
}
