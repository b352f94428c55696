package comparison_test

import (
	"strings"
	"testing"
	"time"

	"github.com/qpacklab/qpacklab/internal/simulate/comparison"
	"github.com/qpacklab/qpacklab/internal/simulate/scenario"
)

func TestTheHeadlineFollowsTheFigures(t *testing.T) {
	// HPACK always sends 1,000 bytes. Each pair is its waiting and QPACK's in one seed.
	for want, test := range map[string]struct {
		bytes uint64
		waits [][2]time.Duration
	}{
		"waits 75% less than HPACK, and sends 10% more bytes.":           {1100, [][2]time.Duration{{100, 20}, {100, 30}, {100, 25}}},
		"waits 100% longer than HPACK, and sends 10% fewer bytes.":       {900, [][2]time.Duration{{50, 100}, {40, 80}, {60, 120}}},
		"waits about as long as HPACK, and sends about as many bytes.":   {1001, [][2]time.Duration{{300, 0}, {0, 200}, {100, 0}}},
		"waits longer than HPACK, and sends about as many bytes.":        {1000, [][2]time.Duration{{0, 9}, {0, 10}, {0, 11}}},
		"never waits, and nor does HPACK. It sends about as many bytes.": {1000, [][2]time.Duration{{}, {}, {}}},
	} {
		var s comparison.Summary
		for _, pair := range test.waits {
			s.Runs = append(s.Runs, [len(comparison.Contenders)]comparison.Figures{
				comparison.HPACK:   {Sent: 1000, Waiting: pair[0] * time.Millisecond},
				comparison.Default: {Sent: test.bytes, Waiting: pair[1] * time.Millisecond},
			})
		}
		if got := s.Headline(); got != "Over 3 seeds, QPACK's default strategy "+want {
			t.Errorf("%q, want %q", got, want)
		}
	}
}

func TestAStrategyThatLosesSaysWhy(t *testing.T) {
	summarise := func(packets scenario.Packets) *comparison.Summary {
		s := &comparison.Summary{Setup: lossy(comparison.Contender{}, 4), Lists: len(visit())}
		s.Setup.Packets, s.Setup.Gap = packets, 300*time.Millisecond
		if packets.PacketSize > 0 {
			s.Setup.Gap, s.Setup.Loss = 0, 0
		}
		for seed := range uint64(20) {
			var figures [len(comparison.Contenders)]comparison.Figures
			for i, c := range comparison.Contenders {
				trial := s.Setup
				trial.Contender, trial.Seed = c, seed
				figures[i] = run(t, trial, visit()).Figures
			}
			s.Runs = append(s.Runs, figures)
		}
		return s
	}
	chunks, slow := summarise(scenario.Packets{}), summarise(scenario.Packets{PacketSize: 100, Bandwidth: 100})
	for want, got := range map[string]string{
		"inserts cross apart from their sections": chunks.Shortfall(3),
		"until its insert is acknowledged":        slow.Shortfall(2),
		"ms longer to send":                       slow.Shortfall(1),
	} {
		if !strings.Contains(got, want) {
			t.Errorf("%q lacks %q", got, want)
		}
	}
	if got := slow.Shortfall(comparison.HPACK); got != "" {
		t.Errorf("HPACK falls short of itself: %q", got)
	}
}
