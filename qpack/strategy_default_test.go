package qpack_test

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/qpacklab/qpacklab/qpack"
)

// A dialogue is the default strategy and a Decoder whose answers come late.
type dialogue struct {
	*sender
	decoder *qpack.Decoder
	delay   int      // in sections
	answers [][]byte // one for each section so far
	kinds   []qpack.Kind
}

const silent = 1 << 30

func newDialogue(t *testing.T, capacity, blocked uint64, delay int) *dialogue {
	d := &dialogue{sender: newSender(t, qpack.StrategyDefault, capacity, blocked), delay: delay}
	d.decoder = newDecoder(t, qpack.DecoderConfig{
		Settings: qpack.Settings{MaxCapacity: capacity, MaxBlocked: blocked},
		Observer: func(e *qpack.Event) { d.kinds = append(d.kinds, e.Kind) },
	})
	return d
}

// say sends a section, and returns its length and that of its instructions.
func (d *dialogue) say(fields ...qpack.Field) (section, instructions int) {
	d.t.Helper()
	d.reasons, d.kinds = nil, nil
	stream := qpack.StreamID(4 * len(d.answers))
	lines, inserts := d.AppendSection(nil, stream, fields), d.AppendEncoderStream(nil)
	_, err := d.decoder.ReadEncoderStream(inserts)
	must(d.t, err)
	got, err := d.decoder.ReadSection(nil, stream, lines, true)
	if must(d.t, err); !slices.Equal(got, fields) {
		d.t.Fatalf("stream %d decodes to %v, want %v", stream, got, fields)
	}
	d.answers = append(d.answers, d.decoder.AppendDecoderStream(nil))
	if due := len(d.answers) - 1 - d.delay; due >= 0 {
		must(d.t, d.ReadDecoderStream(d.answers[due]))
	}
	return len(lines), len(inserts)
}

func (d *dialogue) did(kind qpack.Kind) bool { return slices.Contains(d.kinds, kind) }

// sized returns a field that takes size bytes of a table, with a value of its own for each n.
func sized(name string, n, size int) qpack.Field {
	return qpack.Field{Name: name, Value: fmt.Sprintf("%0*d", size-len(name)-qpack.EntryOverhead, n)}
}

func TestDefaultStopsInsertingValuesThatNeverReturn(t *testing.T) {
	d := newDialogue(t, 4096, 100, 0)
	d.say(sized("etag", 0, 50))
	d.because("the field is new, and so is its name")
	for n := 1; n < 50; n++ {
		d.say(sized("etag", n, 50))
	}
	if _, instructions := d.say(sized("etag", 50, 50)); instructions > 0 {
		t.Error("the 51st new value of a name was inserted")
	}
	d.because("a chance of about 1% of coming again")
	if section, _ := d.say(sized("etag", 50, 50)); section != 3 {
		t.Errorf("a value that came again took %d bytes, want 3", section)
	}
	d.because("the field has been in 2 sections")
}

func TestDefaultKeepsAValuableEntry(t *testing.T) {
	for _, blocked := range []uint64{0, 100} {
		for _, delay := range []int{0, 3} {
			d, constant := newDialogue(t, 1024, blocked, delay), sized("constant", 0, 140)
			for n := range 400 {
				// The second field changes every 10 sections, and so turns the table over.
				section, instructions := d.say(constant, sized("clock", n/10, 80))
				if n > delay && section+instructions >= len(constant.Value) {
					t.Fatalf("%d blocked, delay %d: section %d spells out the constant field: %q", blocked, delay, n, d.reasons)
				}
			}
			if evicted := d.Table().Oldest; evicted < 25 {
				t.Errorf("%d blocked, delay %d: only %d entries were evicted", blocked, delay, evicted)
			}
		}
	}
}

func TestDefaultKeepsTheDenserOfTwoFields(t *testing.T) {
	d := newDialogue(t, 200, 100, 0)
	for range 10 {
		d.say(sized("short", 0, 60), sized("long", 0, 190))
	}
	if size := d.Table().Size; size != 190 {
		t.Errorf("the table holds %d bytes, want the entry of 190", size)
	}
	d.because("making room would cost more")
	d.say(sized("huge", 0, 201))
	d.because("the table's capacity is 200")
}

// With late acknowledgments an entry in constant use is always held, so the
// strategy has to stop using it before it can be replaced.
func TestDefaultDrainsAnEntryThatIsInTheWay(t *testing.T) {
	d := newDialogue(t, 200, 100, 2)
	for range 10 {
		d.say(sized("short", 0, 50))
	}
	d.say(sized("short", 0, 50), sized("long", 0, 190))
	d.because("would evict entry 0, which stream 32 still needs")
	d.because("entry 0 is draining")
	if got := d.DrainingIndex(); got != 1 {
		t.Errorf("the draining index is %d, want 1", got)
	}
	for range 3 {
		d.say(sized("short", 0, 50), sized("long", 0, 190))
	}
	if size := d.Table().Size; size != 190 {
		t.Errorf("the table holds %d bytes, want the entry of 190", size)
	}
}

func TestDefaultInsertsANameAlone(t *testing.T) {
	d := newDialogue(t, 100, 100, 0)
	for n := range 2 {
		d.say(sized("x-request-signature", n, 120))
	}
	d.because("an entry for it alone")
	if d.say(sized("x-request-signature", 2, 120)); !d.did(qpack.LiteralNameReference) {
		t.Errorf("the name is still spelled out: %q", d.reasons)
	}
}

func TestDefaultRationsBlockedStreams(t *testing.T) {
	d, large, small := newDialogue(t, 4096, 4, silent), sized("large", 0, 300), sized("small", 0, 45)
	d.say(large, small)
	d.say(large)
	d.say(small)
	d.because("with 2 of 4 streams at risk, the rest are kept")
	if d.say(large); d.StreamsAtRisk() != 3 {
		t.Errorf("%d streams are at risk, want 3", d.StreamsAtRisk())
	}
}

func TestDefaultIsWaryOfASilentDecoder(t *testing.T) {
	d := newDialogue(t, 400, 0, silent)
	d.say(sized("a", 0, 150), sized("b", 0, 100))
	d.because("new fields get only half of the table")
	for range 40 {
		d.say(sized("a", 0, 150))
	}
	d.because("the decoder allows no blocked streams")
	if _, instructions := d.say(sized("c", 0, 50)); instructions > 0 {
		t.Error("inserts go on although none is acknowledged")
	}
	d.because("acknowledged no insert for 41 sections")
}

func TestDefaultChoosesTheShortestBase(t *testing.T) {
	d := newDialogue(t, 8192, 100, 0)
	var fields []qpack.Field
	for n := range 78 {
		fields = append(fields, qpack.Field{Name: fmt.Sprint("name-", n), Value: strings.Repeat("v", 8)})
	}
	// One byte reaches 63 entries before the Base and 15 after it.
	if section, _ := d.say(fields...); section != 2+78 || !d.did(qpack.IndexedPostBase) {
		t.Errorf("78 indexed lines took %d bytes, want 80", section)
	}
}

func TestDefaultLearnsNothingFromNeverIndexedFields(t *testing.T) {
	d, secret := newDialogue(t, 4096, 100, 0), sized("authorization", 0, 80)
	secret.NeverIndexed = true
	for range 5 {
		d.say(secret)
	}
	secret.NeverIndexed = false
	d.say(secret)
	d.because("the field is new, and so is its name")
}
