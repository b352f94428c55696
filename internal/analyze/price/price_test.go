package price_test

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/qpacklab/qpacklab/internal/analyze/price"
	"github.com/qpacklab/qpacklab/internal/read/transcript"
	"github.com/qpacklab/qpacklab/internal/simulate"
	"github.com/qpacklab/qpacklab/internal/simulate/scenario"
	"github.com/qpacklab/qpacklab/qpack"
	"github.com/qpacklab/qpacklab/qpack/trace"
)

func play(t *testing.T, text string) *trace.Trace {
	t.Helper()
	s, err := scenario.Parse(text)
	if err != nil {
		t.Fatal(err)
	}
	r, err := simulate.Trace(s)
	if err != nil {
		t.Fatal(err)
	}
	return r.Trace
}

// arrivalsOf returns the trace that a capture of a simulation would give.
func arrivalsOf(t *testing.T, simulated *trace.Trace) *trace.Trace {
	t.Helper()
	c := *simulated.Conversation
	c.Chunks = slices.DeleteFunc(slices.Clone(c.Chunks), func(c trace.Chunk) bool { return c.Action == trace.Depart })
	captured, err := trace.Run(&c)
	if err != nil {
		t.Fatal(err)
	}
	return captured
}

func pasted(t *testing.T, text string) *trace.Trace {
	t.Helper()
	read, err := transcript.Parse(text)
	if err != nil {
		t.Fatal(err)
	}
	result, err := trace.Run(&trace.Conversation{Settings: qpack.Settings{MaxCapacity: 256, MaxBlocked: 4}, Chunks: read.Chunks})
	if err != nil {
		t.Fatal(err)
	}
	return result
}

// wireBytes counts the sections and the encoder stream, without prefixes and changes of capacity.
func wireBytes(t *trace.Trace) (n int) {
	for _, c := range t.Chunks {
		if c.Action == trace.Arrive && c.Channel != qpack.DecoderStream {
			n += len(c.Data)
		}
	}
	for _, s := range t.Steps {
		if s.Action == trace.Arrive && (s.Kind == qpack.SectionPrefix || s.Kind == qpack.SetCapacity) {
			n -= len(s.Bytes)
		}
	}
	return n
}

func randomLists(random *rand.Rand, between string, names ...string) string {
	var b strings.Builder
	for range 30 {
		b.WriteString("send\n")
		for _, i := range random.Perm(len(names))[:2] {
			fmt.Fprintf(&b, "  %s: %s\n", names[i], strings.Repeat("v", 1+4*random.IntN(3)))
		}
		b.WriteString(between + "\n")
	}
	return b.String()
}

func TestSavingsLessCostsAreWhatTheTableTookOffTheWire(t *testing.T) {
	random, evictions := rand.New(rand.NewPCG(1, 2)), 0
	for i := range 120 {
		moves := randomLists(random, "wait 40", "cookie", "etag", "x-one", "x-two", "[never-indexed] x-one")
		settings := fmt.Sprintf("max-capacity %d\nloss 10%%\njitter 40\nseed %d\nstrategy ", 60+random.IntN(400), i)
		simulated := play(t, settings+[]string{"default", "single-pass", "never-block"}[i%3]+"\n"+moves)
		static := wireBytes(play(t, settings+"static\n"+moves))
		for _, tr := range []*trace.Trace{simulated, arrivalsOf(t, simulated)} {
			p := price.Of(tr)
			if got, want := p.Saved-p.Cost, static-wireBytes(tr); got != want {
				t.Fatalf("run %d: the prices come to %d bytes, and the wire to %d", i, got, want)
			}
			checkEntries(t, p)
			evictions += p.Evictions
		}
	}
	if evictions < 1000 {
		t.Errorf("only %d evictions were tried", evictions)
	}
}

// checkEntries counts each entry's price again, from the chunks of the trace.
func checkEntries(t *testing.T, p *price.Prices) {
	t.Helper()
	tr := p.Trace
	var stream []byte
	for _, c := range tr.Chunks {
		if c.Action == trace.Arrive && c.Channel == qpack.EncoderStream {
			stream = append(stream, c.Data...)
		}
	}
	charged := map[*trace.Step]bool{}
	for a, e := range p.Entries {
		f, insert := tr.Entries[a].Field, tr.Steps[e.Inserted]
		if insert.Field != f || !slices.Equal(stream[insert.Offset:][:e.Cost], insert.Bytes) {
			t.Fatalf("entry %d is priced at %d bytes, for %x", a, e.Cost, insert.Bytes)
		}
		lines, saved := 0, 0
		for _, s := range tr.Steps {
			if s.Kind.IsFieldLine() && s.Reference.Dynamic() && s.Reference.Absolute == qpack.Absolute(a) {
				static, _ := qpack.NewEncoder(qpack.EncoderConfig{})
				lines, saved = lines+1, saved+len(static.AppendSection(nil, 0, []qpack.Field{s.Field})[2:])-len(s.Bytes)
			}
		}
		if e.Lines != lines || e.Saved != saved {
			t.Fatalf("entry %d saved %d in %d lines, want %d in %d", a, e.Saved, e.Lines, saved, lines)
		}
		for _, r := range e.Resends {
			if charged[r.Step] || r.Step.Field.Name != f.Name || !r.NameOnly && r.Step.Field != f || r.Extra > len(r.Step.Bytes) {
				t.Fatalf("entry %d (%v) is charged %d bytes for step %d (%v)", a, f, r.Extra, r.Step.Index, r.Step.Field)
			}
			charged[r.Step] = true
		}
	}
	if want := int(tr.CountsAt(len(tr.Steps) - 1).Decoder.Oldest); p.Evictions != want {
		t.Fatalf("%d evictions, want %d", p.Evictions, want)
	}
}

// The encoder inserts every field that it lacks, so a table that never evicts saves exactly what the evictions cost.
func TestEvictionsCostWhatALargerTableSaves(t *testing.T) {
	random := rand.New(rand.NewPCG(3, 4))
	for i := range 40 {
		moves := randomLists(random, "settle", "cookie", "etag", "referer", "link")
		roomy, small := play(t, moves), play(t, fmt.Sprintf("max-capacity %d\n%s", 160+random.IntN(200), moves))
		want := wireBytes(small) - wireBytes(roomy)
		inserted := map[qpack.Field]bool{}
		for _, s := range small.Steps {
			switch {
			case s.Action == trace.Arrive && s.Kind == qpack.Duplicate:
				want -= len(s.Bytes) // A copy is made before the eviction, and is priced as an insert.
			case s.Kind.Inserts():
				inserted[s.Field] = true
			case s.Kind.IsFieldLine() && (!inserted[s.Field] || strings.Contains(s.Reason, "its entry is draining")):
				want -= len(s.Bytes) - 1 // The small table had no room for a field that it had not evicted.
			}
		}
		for _, tr := range []*trace.Trace{small, arrivalsOf(t, small)} {
			if got := price.Of(tr).Extra; got != want || want == 0 {
				t.Fatalf("run %d: the evictions are priced at %d bytes, and a larger table saves %d", i, got, want)
			}
		}
	}
}

func TestEachEvictionSaysWhatFollowed(t *testing.T) {
	// The table holds one entry. Entry 0 is aaa: 1, which stream 0 uses.
	const start, evict = "encoder: 3f 11 43 61 61 61 01 31\nstream 0: 02 00 80\n", "encoder: 41 62 01 32\n"
	for rest, want := range map[string]string{
		"":                           "",
		evict:                        "The input ends before another section, so it does not show whether this mattered.",
		evict + "stream 4: 00 00 d1": "Never needed again, in the 1 section before the input ends.",
		evict + "stream 4: 05 00 80": "Not needed again in what could be read. Part of the input is missing or was not decoded.",
		evict + "encoder: 43 61":     "Not needed again in what could be read. Part of the input is missing or was not decoded.",
		"encoder: 00":                "Nothing was lost then: entry 1 still held the same field.",
		"encoder: 00\n" + evict:      "Nothing was lost then: entry 1 still held the same field.",

		evict + "stream 24: 00 00 23 61 61 61 01 31":                       "Sent again on stream 24: 5 more bytes.",
		evict + "stream 24: 00 00 23 61 61 61 01 39":                       "Its name was sent again on stream 24: 3 more bytes.",
		evict + "stream 24: 00 00 33 61 61 61 01 31":                       "Its name was sent again on stream 24: 3 more bytes.",
		evict + "encoder: 43 61 61 61 01 31":                               "Sent again as entry 2: 6 more bytes.",
		"stream 8: 04 00 80\n" + evict + "encoder: 43 61 61 61 01 31":      "Sent again for stream 8, as entry 2: 6 more bytes.",
		"encoder: 20\nstream 4: 00 00 23 61 61 61 01 31 23 61 61 61 00":    "Sent again on stream 4, and its name in 1 other field: 8 more bytes.",
		"encoder: 20\nstream 4: 00 00 23 61 61 61 01 31 23 61 61 61 01 31": "Sent again 2 times, first on stream 4: 10 more bytes.",
	} {
		if got := price.Of(pasted(t, start+rest)).EvictionText(0); got != want {
			t.Errorf("after %q:\n got %q\nwant %q", rest, got, want)
		}
	}
	p := price.Of(pasted(t, start+evict))
	for a, want := range []string{
		"Cost 6 bytes to insert, and saved 4 in 1 field line.",
		"Cost 4 bytes to insert, and no field line refers to it before the input ends.", "",
	} {
		if got := p.InsertText(qpack.Absolute(a)); got != want {
			t.Errorf("entry %d: %q, want %q", a, got, want)
		}
	}
}

func TestASummarySaysNoMoreThanTheInputShows(t *testing.T) {
	const insert, use, evict = "encoder: 3f 11 43 61 61 61 01 31\n", "stream 0: 02 00 80\n", "encoder: 41 62 01 32\n"
	const other, missing = "stream 4: 00 00 d1\n", " Part of the input is missing or was not decoded, and is not counted."
	for text, want := range map[string]string{
		insert:                                 "1 insert cost 6 bytes. No section was decoded, so the input shows no saving. Nothing was evicted.",
		insert + use + "gap encoder":           "1 insert cost 6 bytes and saved 4. No eviction was seen." + missing,
		insert + use + evict:                   "and saved 4. No section follows the 1 eviction, so the input shows no price.",
		insert + use + evict + other:           "and saved 4. 1 eviction cost nothing before the input ends.",
		insert + use + evict + other + "gap 8": "Nothing that could be read was sent again after the 1 eviction." + missing,
	} {
		if got := price.Of(pasted(t, text)).Summary(); !strings.HasSuffix(got, want) {
			t.Errorf("%q:\n got %q\nwant %q", text, got, want)
		}
	}
}

func TestATableThatHasStoppedEvictingDoesNotThrash(t *testing.T) {
	send := func(field string) string { return "send\n " + field + "\nsettle\n" }
	three := send("a: 1") + send("b: 2") + send("c: 3")
	for moves, want := range map[string]bool{
		"max-capacity 70\n" + three + three + three:                                                      true,
		"max-capacity 70\n" + three + three + three + strings.Repeat(send("c: 3"), 9):                    false,
		"max-capacity 200\n" + three + "capacity 0\nsettle\ncapacity 200\n" + send("a: 1\n b: 2\n c: 3"): false,
	} {
		if p := price.Of(play(t, moves)); p.Thrashing() != want || p.Regretted < 3 {
			t.Errorf("thrashing is %v in\n%s\n%s", !want, moves, p.Summary())
		}
	}
}

func TestOnlyTheThrashingScenarioThrashes(t *testing.T) {
	for _, b := range scenario.BuiltIns() {
		if p := price.Of(play(t, b.Text)); p.Thrashing() != (b.Name == "thrashing") {
			t.Errorf("%s: thrashing is %v. %s", b.Name, p.Thrashing(), p.Summary())
		}
	}
}

func TestBalance(t *testing.T) {
	for saved, want := range map[int]string{
		-1: "cost 5 bytes more than it saved", 3: "cost 1 byte more than it saved",
		4: "saved as much as it cost", 1204: "saved 1,200 bytes more than it cost",
	} {
		if got := price.Balance(4, saved); got != want {
			t.Errorf("saving %d: got %q, want %q", saved, got, want)
		}
	}
}
