package comparison_test

import (
	"testing"
	"time"

	"github.com/google/go-cmp/cmp"

	"github.com/qpacklab/qpacklab/internal/simulate"
	"github.com/qpacklab/qpacklab/internal/simulate/comparison"
	"github.com/qpacklab/qpacklab/internal/simulate/scenario"
	"github.com/qpacklab/qpacklab/qpack"
)

func visit() (lists [][]qpack.Field) {
	for n := range 40 {
		lists = append(lists, simulate.ShopRequest(n))
	}
	return lists
}

func lossy(c comparison.Contender, seed uint64) comparison.Trial {
	return comparison.Trial{
		Contender: c, Settings: qpack.Settings{MaxCapacity: 4096, MaxBlocked: 100}, Gap: time.Duration(seed%3) * 10 * time.Millisecond,
		Network: scenario.Network{Latency: 50 * time.Millisecond, Jitter: time.Duration(seed%2) * 30 * time.Millisecond, Loss: 150, Seed: seed},
	}
}

func run(t *testing.T, trial comparison.Trial, lists [][]qpack.Field) *comparison.Run {
	t.Helper()
	r, err := trial.Run(comparison.Traffic{Lists: lists})
	if err != nil || len(r.Rows) != len(lists) {
		t.Fatalf("%+v: %v", trial, err)
	}
	return r
}

func TestEveryContenderMeetsTheSameLosses(t *testing.T) {
	for seed := range uint64(12) {
		first := run(t, lossy(comparison.Contenders[0], seed), visit())
		for _, c := range comparison.Contenders[1:] {
			for i, row := range run(t, lossy(c, seed), visit()).Rows {
				if diff := cmp.Diff(first.Rows[i].Section.Path, row.Section.Path); diff != "" {
					t.Fatalf("seed %d, %s, list %d: %s", seed, c, i, diff)
				}
			}
		}
	}
}

// Contenders fill different packets. But any two that leave at the same time and turn meet the same fate,
// and so each loses its packets at the stated rate.
func TestEveryContenderMeetsTheSameLossProcessOnPackets(t *testing.T) {
	type departure struct {
		seed uint64
		time time.Duration
		turn int
	}
	for _, burst := range []time.Duration{0, 30 * time.Millisecond} {
		fates, met := map[departure][]time.Duration{}, 0
		for _, c := range comparison.Contenders {
			var sent, lost int
			for seed := range uint64(150) {
				trial := lossy(c, seed)
				trial.Gap, trial.Packets = 10*time.Millisecond, scenario.Packets{PacketSize: 100, Bandwidth: 1000 * (seed % 2), Burst: burst}
				seen, turns := map[*simulate.Packet]bool{}, map[time.Duration]int{}
				for _, row := range run(t, trial, visit()).Rows {
					for _, p := range row.Packets() {
						if seen[p] {
							continue
						}
						seen[p], sent, lost = true, sent+1, lost+min(p.Losses(), 1)
						turns[p.Sent[0]]++
						at := departure{seed, p.Sent[0], turns[p.Sent[0]]}
						if c.HPACK {
							fates[at] = p.Sent
						} else if fate, known := fates[at]; known {
							if met++; !cmp.Equal(fate, p.Sent) {
								t.Fatalf("%s sends copies at %v, and HPACK at %v", c, p.Sent, fate)
							}
						}
					}
				}
			}
			if rate := float64(lost) / float64(sent); rate < 0.13 || rate > 0.17 {
				t.Errorf("with bursts of %v, %s loses %.3f of its packets, want 0.15", burst, c, rate)
			}
		}
		if met < 20_000 {
			t.Errorf("only %d packets left together with one of HPACK's", met)
		}
	}
}

func TestDelayIsTheTimeBeyondOneLatency(t *testing.T) {
	for _, c := range comparison.Contenders {
		for _, packets := range []scenario.Packets{{}, {PacketSize: 100, Bandwidth: 50}} {
			trial := lossy(c, 4)
			trial.Packets = packets
			r, want := run(t, trial, visit()), time.Duration(0)
			for _, row := range r.Rows {
				want += row.Read - row.Section.Written - trial.Latency
			}
			if r.Delay() != want || r.Resending <= 0 || (r.Sending > 0) != (packets.Bandwidth > 0) {
				t.Errorf("%s over %+v: %+v, want a delay of %v", c, packets, r.Figures, want)
			}
		}
	}
}

func TestAWaitEndsWhenItsCauseArrives(t *testing.T) {
	for _, c := range comparison.Contenders {
		waiters := 0
		for seed := range uint64(24) {
			trial := lossy(c, seed)
			if seed >= 12 {
				trial.Packets = scenario.Packets{PacketSize: 100, Bandwidth: 200}
			}
			r := run(t, trial, visit())
			for i, row := range r.Rows {
				if c.HPACK && i > 0 && row.Read != max(row.Section.Reached, r.Rows[i-1].Read) {
					t.Fatalf("seed %d: block %d is not read as soon as order allows", seed, i)
				}
				if row.Waited() == 0 {
					continue
				}
				waiters++
				cause := r.Rows[row.Cause].Inserts
				if c.HPACK {
					cause = r.Rows[row.Cause].Section
				}
				if row.Cause > i || cause.Reached != row.Read {
					t.Fatalf("seed %d, %s: list %d is read at %v, and blames list %d, which came at %v", seed, c, i, row.Read, row.Cause, cause.Reached)
				}
			}
		}
		if mayWait := c.HPACK || c.Strategy == qpack.StrategyDefault || c.Strategy == qpack.StrategySinglePass; mayWait != (waiters > 0) {
			t.Errorf("%s had %d sections wait", c, waiters)
		}
	}
}

func TestScenarioTextGivesTheSameRun(t *testing.T) {
	for _, c := range comparison.Contenders[1:] {
		trial := lossy(c, 7)
		s, err := scenario.Read([]byte(scenario.Format(trial.Scenario(comparison.Traffic{Lists: visit()}))))
		if err != nil {
			t.Fatal(err)
		}
		result, err := simulate.Run(s)
		if err != nil {
			t.Fatal(err)
		}
		want, got := result.Totals(), run(t, trial, visit())
		if got.Sent != want.Sent() || got.Feedback != want.Bytes[qpack.DecoderStream] || got.Waiting != want.BlockedTime {
			t.Errorf("%s: %+v, want %+v", c, got.Figures, want)
		}
	}
}

func TestHPACKSizes(t *testing.T) {
	// The requests of RFC 7541, C.4 take 17, 12 and 24 bytes.
	request := func(scheme, path string, more ...qpack.Field) []qpack.Field {
		return append([]qpack.Field{{Name: ":method", Value: "GET"}, {Name: ":scheme", Value: scheme}, {Name: ":path", Value: path}, {Name: ":authority", Value: "www.example.com"}}, more...)
	}
	lists := [][]qpack.Field{
		request("http", "/"), request("http", "/", qpack.Field{Name: "cache-control", Value: "no-cache"}),
		request("https", "/index.html", qpack.Field{Name: "custom-key", Value: "custom-value"}),
	}
	trial := lossy(comparison.Contenders[0], 1)
	// Another size costs an update, and without a table the authority takes 13 more bytes twice.
	for capacity, want := range map[uint64]uint64{4096: 53, 8192: 53 + 3, 1 << 40: 53 + 4, 0: 53 + 1 + 2*13 + 1} {
		trial.MaxCapacity = capacity
		if got := run(t, trial, lists).Sent; got != want {
			t.Errorf("capacity %d: %d bytes, want %d", capacity, got, want)
		}
	}
}
