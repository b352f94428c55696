package comparison_test

import (
	"strings"
	"testing"
	"time"

	"github.com/qpacklab/qpacklab/internal/simulate/comparison"
	"github.com/qpacklab/qpacklab/internal/simulate/scenario"
	"github.com/qpacklab/qpacklab/qpack"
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
		if got := s.Headline(); got != "Over 3 seeds, with no loss and all lists sent at once, this lab's default QPACK encoder "+want {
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

func TestTheCaveatsSayWhatTheHeadlineLeavesOut(t *testing.T) {
	const ms, singlePass = time.Millisecond, 3
	s := comparison.Summary{Lists: 9}
	for _, waiting := range []time.Duration{0, 0, 0, 0, 0, 0, 0, 0, 100 * ms, 150 * ms} {
		s.Runs = append(s.Runs, [len(comparison.Contenders)]comparison.Figures{
			comparison.HPACK:   {Waiting: 100 * ms},
			singlePass:         {Waiting: 100 * ms, InsertingLists: 9},
			comparison.Default: {Waiting: waiting, Sending: 25 * ms, Feedback: 12, InsertingLists: 4},
		})
	}
	for want, got := range map[string]string{
		"its delay is 50% less than HPACK's. It also needs 12 bytes of feedback.":        s.Caveats(),
		"The RFC's sample encoder, single-pass, waits about as long as HPACK.":           s.Caveats(),
		"this encoder has them in 4 of its 9 lists. ":                                    s.WhyWaiting(),
		"Of 10 seeds, default waits less than HPACK in 8, as long in 1 and longer in 1.": s.Tally(),
	} {
		if !strings.Contains(got, want) {
			t.Errorf("%q lacks %q", got, want)
		}
	}
}

func TestMoreBytesAreBlamedOnlyOnLimitsThatWereReached(t *testing.T) {
	const singlePass, full, atRisk = 3, "Its table fills", "streams at risk"
	for _, test := range []struct {
		settings qpack.Settings
		want     string
	}{
		{qpack.Settings{MaxCapacity: 65536, MaxBlocked: 100}, ""},
		{qpack.Settings{MaxCapacity: 400, MaxBlocked: 100}, full},
		{qpack.Settings{MaxCapacity: 65536, MaxBlocked: 2}, atRisk},
	} {
		s := comparison.Summary{Setup: lossy(comparison.Contender{}, 4), Lists: len(visit())}
		s.Setup.Settings = test.settings
		var figures [len(comparison.Contenders)]comparison.Figures
		for i, c := range comparison.Contenders {
			trial := s.Setup
			trial.Contender = c
			figures[i] = run(t, trial, visit()).Figures
		}
		s.Runs = append(s.Runs, figures)
		got := s.Shortfall(singlePass)
		for _, cause := range []string{full, atRisk} {
			if !strings.Contains(got, "bytes more") || strings.Contains(got, cause) != (cause == test.want) {
				t.Errorf("with %+v: %q", test.settings, got)
			}
		}
	}
}

func TestLongerWaitingIsGivenOnlyACauseThatTheFiguresShow(t *testing.T) {
	const ms = time.Millisecond
	for want, figures := range map[string]comparison.Figures{
		"waits 40 ms longer: its sections wait 30 ms for their own inserts":      {Sent: 900, Packets: 9, OwnInserts: 30 * ms},
		"waits 40 ms longer: it has more to lose, with 12 packets to HPACK's 9.": {Sent: 900, Packets: 12},
		"waits 40 ms longer: it sends more bytes":                                {Sent: 950, Packets: 9},
		"waits 40 ms longer.": {Sent: 900, Packets: 9},
	} {
		var s comparison.Summary
		s.Setup.Packets, figures.Waiting = scenario.Packets{PacketSize: 1200, Bandwidth: 100}, 40*ms
		s.Runs = append(s.Runs, [len(comparison.Contenders)]comparison.Figures{
			comparison.HPACK: {Sent: 900, Packets: 9}, comparison.Default: figures,
		})
		if got := s.Shortfall(comparison.Default); !strings.Contains(got, want) {
			t.Errorf("%q lacks %q", got, want)
		}
	}
}

func TestTheTypicalSeedIsTheFirstNearestTheMeanDifference(t *testing.T) {
	var s comparison.Summary
	for _, waiting := range []time.Duration{100, 0, 300, 130, 130, 90} { // The mean is 125.
		s.Runs = append(s.Runs, [len(comparison.Contenders)]comparison.Figures{
			comparison.HPACK: {Waiting: 100 * time.Millisecond}, comparison.Default: {Waiting: waiting * time.Millisecond},
		})
	}
	if got := s.Typical(); got != 3 {
		t.Errorf("position %d", got)
	}
}
