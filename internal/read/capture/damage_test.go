package capture

import (
	"bytes"
	"cmp"
	"fmt"
	"io/fs"
	"math/rand/v2"
	"os"
	"path"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/qpacklab/qpacklab/internal/analyze/report"
	"github.com/qpacklab/qpacklab/internal/read"
	"github.com/qpacklab/qpacklab/internal/read/capture/datagram"
	"github.com/qpacklab/qpacklab/internal/read/transcript"
	"github.com/qpacklab/qpacklab/internal/testkit/fixture"
	"github.com/qpacklab/qpacklab/qpack"
	"github.com/qpacklab/qpacklab/qpack/trace"
)

const usualRounds = 20

// rounds is how often each sample is damaged. QPACKLAB_DAMAGE_ROUNDS asks for a longer search.
func rounds() uint64 {
	n, err := strconv.ParseUint(os.Getenv("QPACKLAB_DAMAGE_ROUNDS"), 10, 64)
	if err != nil {
		return usualRounds
	}
	return n
}

// damage does one to four things that happen to captures, to the packets from a position on. It says what it did.
func damage(random *rand.Rand, all []datagram.Datagram, from int) (damaged []datagram.Datagram, log []string) {
	all = slices.Clone(all)
	for range 1 + random.IntN(4) {
		if len(all) <= from {
			break
		}
		i := from + random.IntN(len(all)-from)
		j := min(len(all), i+1+random.IntN(1<<random.IntN(7)))
		did := func(what string) { log = append(log, fmt.Sprintf("%s [%d:%d]", what, i, j)) }
		switch random.IntN(10) {
		case 0:
			did("drop one")
			all = slices.Delete(all, i, i+1)
		case 1:
			did("drop")
			all = slices.Delete(all, i, j)
		case 2:
			did("drop one in eight")
			all = append(all[:from], slices.DeleteFunc(all[from:], func(datagram.Datagram) bool { return random.IntN(8) == 0 })...)
		case 3:
			did("drop one side's")
			side := all[i].From
			all = slices.Concat(all[:i], slices.DeleteFunc(slices.Clone(all[i:j]), func(d datagram.Datagram) bool { return d.From == side }), all[j:])
		case 4:
			did("end")
			all = all[:i]
		case 5:
			did("begin")
			all = slices.Delete(all, from, from+(i-from)/2)
		case 6:
			did("cut short")
			for k := i; k < j; k++ {
				all[k].Payload = all[k].Payload[:min(len(all[k].Payload), random.IntN(1400))]
			}
		case 7:
			did("duplicate")
			all = slices.Insert(all, j+random.IntN(len(all)-j+1), slices.Clone(all[i:j])...)
		case 8:
			did("delay")
			delayed := all[i]
			all = slices.Insert(slices.Delete(all, i, i+1), min(j, len(all)-1), delayed)
		default:
			did("shuffle")
			random.Shuffle(j-i, func(a, b int) { all[i+a], all[i+b] = all[i+b], all[i+a] })
		}
	}
	return all, log
}

// claims returns all that a result asserts: its faults, warnings and sections, and each field line that it shows.
func (r result) claims() map[string]bool {
	claims := map[string]bool{}
	for _, d := range r.reports {
		claim := func(format string, args ...any) {
			claims["the "+d.Trace.Sender+": "+fmt.Sprintf(format, args...)] = true
		}
		if fault := d.Trace.Fault; fault != nil {
			claim("fault %s on stream %d at %s", fault.Err.Rule, fault.Stream, fault.Err.Place())
		}
		for _, w := range d.Warnings {
			claim("warning %s at %s %d, byte %d", w.Kind, w.Step.Channel, w.Step.Stream, w.Step.Offset)
		}
		for _, s := range d.Trace.Decoded {
			claim("section on stream %d: %v", s.Stream, s.Fields)
		}
		for _, s := range d.Trace.Steps {
			if s.Kind.IsFieldLine() && s.Err == nil && !s.Reference.Missing {
				claim("line on stream %d at byte %d: %v", s.Stream, s.Offset, s.Field)
			}
		}
	}
	return claims
}

// exported returns the result that the transcripts of its directions give.
func (r result) exported(t *testing.T) result {
	t.Helper()
	again := result{Recording: r.Recording}
	for _, d := range r.reports {
		reading, err := read.Input("", []byte(transcript.Format(d.Trace.Conversation)), read.Options{})
		if err != nil {
			t.Fatal(err)
		}
		decoded, err := report.Of(reading)
		if err != nil {
			t.Fatal(err)
		}
		if got, want := decoded.Trace, d.Trace; got.Status != want.Status || len(got.Steps) != len(want.Steps) || len(got.Gaps) != len(want.Gaps) ||
			len(decoded.Warnings) != len(d.Warnings) || len(got.Closures) != len(want.Closures) {
			t.Errorf("the %s's export is %s with %d steps, not %s with %d", want.Sender, got.Status, len(got.Steps), want.Status, len(want.Steps))
		}
		again.reports = append(again.reports, decoded)
	}
	return again
}

// A subject is a capture to be damaged. No damage may lead to a claim that is not in truth.
type subject struct {
	all     []datagram.Datagram
	keys    []byte
	truth   map[string]bool
	excused []string // parts of claims that damage may add
}

func newSubject(t *testing.T, all []datagram.Datagram, keys []byte) subject {
	t.Helper()
	return subject{all: all, keys: keys, truth: readCapture(t, rawPcap(all), keys).claims()}
}

func (s subject) check(t *testing.T, what string, r result) {
	t.Helper()
	for claim := range r.claims() {
		if !s.truth[claim] && !slices.ContainsFunc(s.excused, func(part string) bool { return strings.Contains(claim, part) }) {
			t.Errorf("%s: %.300s\nsaid %.600s", what, claim, r.said())
			return
		}
	}
}

// checkDamage drops each packet alone, and then damages the capture at random.
func (s subject) checkDamage(t *testing.T) {
	for i := range s.all {
		s.check(t, fmt.Sprintf("without packet %d", i+1), readCapture(t, rawPcap(slices.Concat(s.all[:i], s.all[i+1:])), s.keys))
	}
	for seed := range rounds() {
		s.checkSeed(t, seed)
	}
}

func (s subject) checkSeed(t *testing.T, seed uint64) {
	damaged, log := damage(rand.New(rand.NewPCG(seed, uint64(len(s.all)))), s.all, 0)
	r, what := readCapture(t, rawPcap(damaged), s.keys), fmt.Sprintf("seed %d, %v", seed, log)
	s.check(t, what, r)
	s.check(t, what+", exported", r.exported(t))
}

// sampleDatagrams reads a sample of any form that has packets.
func sampleDatagrams(t *testing.T, name string) (all []datagram.Datagram) {
	t.Helper()
	im := &importer{}
	im.packets.Secrets = func([]byte) error { return nil }
	im.packets.Datagram = func(d datagram.Datagram) error {
		d.Payload = bytes.Clone(d.Payload)
		all = append(all, d)
		return nil
	}
	if err := im.readPart(bytes.NewReader(sample(t, name))); err != nil || len(all) == 0 {
		t.Fatalf("%s: %d datagrams, %v", name, len(all), err)
	}
	return all
}

func TestDamageAddsNoClaim(t *testing.T) {
	keyLogs := map[string]string{"b-chromium.netlog.json.gz": "b-chromium.keylog"}
	for _, pattern := range []string{"[a-d]-*.pcap*", "stacks/*.pcapng"} {
		found, _ := fs.Glob(os.DirFS(fixture.Path(t, "testdata/captures")), pattern)
		for _, file := range found {
			name, _, _ := strings.Cut(file, ".")
			keyLogs[file] = name + ".keylog"
		}
	}
	for name, c := range awkwardCases(t) {
		keyLogs["awkward/"+name] = path.Join("awkward", c.Keylog)
	}
	if len(keyLogs) != 44 {
		t.Fatalf("%d samples", len(keyLogs))
	}
	// These were made by damaging another sample, which has their truth.
	originals := map[string]string{"awkward/chromium-minus-23.pcapng": "b-chromium.pcapng", "awkward/snap1000.pcapng": "stacks/c-firefox-page.pcapng"}
	for file, keyLog := range keyLogs {
		t.Run(file, func(t *testing.T) {
			t.Parallel()
			s := newSubject(t, sampleDatagrams(t, cmp.Or(originals[file], file)), sample(t, keyLog))
			if s.all = sampleDatagrams(t, file); len(s.truth) == 0 && file != "awkward/refused-handshake.pcap" {
				t.Fatal("nothing was read")
			}
			if file == "c-0rtt-refused.pcap" { // Without the refusal, the requests of the first attempt rightly show.
				s.excused = []string{"the client: section", "the client: line"}
			}
			// These two have no ACK frames, as no real traffic has. Only those show that a packet which is late or missing
			// was sent before the one that answers it.
			switch file {
			case "awkward/crossing2.pcap":
				s.excused = []string{"the server: fault increment"}
				if rounds() > usualRounds { // A longer search also loses a Stream Cancellation, so that its section is read.
					s.excused = append(s.excused, "{a ", "the server: warning missing-pseudo-field", "the server: fault evicted-entry", "the server: warning evicted-unacknowledged-entry")
				}
			case "awkward/before-settings.pcap":
				s.excused = []string{"the client: fault acknowledgment"}
			}
			s.checkDamage(t)
		})
	}
}

func TestRareDamageAddsNoClaim(t *testing.T) {
	for what, c := range map[string]struct {
		name     string
		from, to int
	}{
		"the first packets are missed, and the ACK frames have forgotten them": {"b-chromium", 6, 12},
		"the start of a section is sent again, and its end was missed":         {"a-loss", 4, 13},
	} {
		s := newSubject(t, datagrams(t, c.name), sample(t, c.name+".keylog"))
		s.check(t, what, readCapture(t, rawPcap(slices.Delete(s.all, c.from, c.to)), s.keys))
	}
	// A retransmission that was sent after the section's acknowledgment is captured before the original.
	newSubject(t, datagrams(t, "a-loss"), sample(t, "a-loss.keylog")).checkSeed(t, 739)
	// A WebTransport stream echoes what looks like a request, and all that shows WebTransport is missing.
	echo := newSubject(t, sampleDatagrams(t, "stacks/d-quicgo-wt.pcapng"), sample(t, "stacks/d-quicgo-wt.keylog"))
	echo.checkSeed(t, 151)
	echo.checkSeed(t, 174)
	for what, cases := range map[string][]struct{ connection, seed uint64 }{
		"a section overtakes a whole turn of inserts, and the SETTINGS are missing": {{11, 228}},
		"counts wrap around in a gap, and the SETTINGS are missing":                 {{6, 107}},
		"an old packet comes late, and fills the first of two gaps":                 {{6, 300}},
		"a missed packet of the handshake is none of the encoder stream":            {{6, 434}},
		"only the handshake has an ACK frame, and the inserts are missing":          {{2, 201}},
		"counts wrap around in a gap, and the feedback that shows it comes late": {
			{2, 669}, {2, 971}, {5, 838}, {8, 628}, {8, 669}, {12, 32}, {20, 0}, {23, 158},
		},
		"counts wrap around in a gap that no later insert shows":           {{38, 1791}, {38, 1906}, {72, 2323}, {76, 1378}},
		"a section comes a whole turn of inserts late, after a gap":        {{187, 3264}},
		"an eviction overtakes a section whose acknowledgment is in a gap": {{17, 211}, {104, 3104}},
	} {
		t.Run(what, func(t *testing.T) {
			for _, c := range cases {
				talk := converse(c.connection, nil)
				newSubject(t, talk.sent, talk.keyLog()).checkSeed(t, c.seed)
			}
		})
	}
}

// The samples have tables of 4096 bytes and more, and allow 100 blocked streams. A small table evicts all the time, and
// its counts wrap around within a few packets.
func TestDamageToSmallTablesAddsNoClaim(t *testing.T) {
	for seed := range uint64(12) {
		t.Run(strconv.FormatUint(seed, 10), func(t *testing.T) {
			t.Parallel()
			s := converse(seed, nil)
			r := readCapture(t, rawPcap(s.sent), s.keyLog())
			var evicted qpack.Absolute
			for _, d := range r.reports {
				if d.Trace.Status != trace.OK || len(d.Warnings) > 0 || len(d.Trace.Gaps) > 0 {
					t.Fatalf("undamaged, the %s is %s with %d warnings; said %s", d.Sender, d.Trace.Status, len(d.Warnings), r.said())
				}
				evicted += d.Trace.CountsAt(len(d.Trace.Steps) - 1).Decoder.Oldest
			}
			if evicted == 0 {
				t.Fatal("nothing was evicted")
			}
			newSubject(t, s.sent, s.keyLog()).checkDamage(t)
		})
	}
}

func TestAPlantedFaultSurvivesLaterDamage(t *testing.T) {
	for name, p := range plants {
		t.Run(name, func(t *testing.T) {
			for seed := range rounds() {
				s := converse(seed, &p)
				damaged, log := damage(rand.New(rand.NewPCG(seed, 1)), s.sent, s.planted)
				junk := s.sent[s.planted-1-int(seed%2)]
				junk.Payload = append([]byte{0x41}, bytes.Repeat([]byte{0x5a}, 40)...) // as a stateless reset looks
				r := readCapture(t, rawPcap(slices.Insert(damaged, s.planted, junk)), s.keyLog())
				for _, r := range []result{r, r.exported(t)} {
					found := false
					for claim := range r.claims() {
						found = found || strings.HasPrefix(claim, "the client: "+p.claim)
					}
					if !found {
						t.Fatalf("seed %d, %v: no %s; said %s", seed, log, p.claim, r.said())
					}
				}
			}
		})
	}
}
