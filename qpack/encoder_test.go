package qpack_test

import (
	"slices"
	"strings"
	"testing"

	"github.com/qpacklab/qpacklab/qpack"
)

// Each takes 34 bytes of a table.
var fieldA, fieldB, fieldC = qpack.Field{Name: "a", Value: "1"}, qpack.Field{Name: "b", Value: "2"}, qpack.Field{Name: "c", Value: "3"}

// A sender is an Encoder under test, and its latest reasons.
type sender struct {
	*qpack.Encoder
	t       *testing.T
	reasons []string
}

func newSender(t *testing.T, strategy qpack.Strategy, maxCapacity, maxBlocked uint64) *sender {
	s := &sender{t: t}
	s.Encoder = newEncoder(t, qpack.EncoderConfig{
		Strategy: strategy, Settings: qpack.Settings{MaxCapacity: maxCapacity, MaxBlocked: maxBlocked}, Huffman: qpack.HuffmanNever,
		Explain: func(_ qpack.Channel, reason string) { s.reasons = append(s.reasons, reason) },
	})
	return s
}

// send encodes fields, and wants these instructions and this section.
func (s *sender) send(stream qpack.StreamID, instructions, section string, fields ...qpack.Field) {
	s.t.Helper()
	s.reasons = nil
	wantBytes(s.t, s.AppendSection(nil, stream, fields), section)
	s.wrote(instructions)
}

func (s *sender) wrote(instructions string) {
	s.t.Helper()
	wantBytes(s.t, s.AppendEncoderStream(nil), instructions)
}

func (s *sender) hear(feedback string) {
	s.t.Helper()
	must(s.t, s.ReadDecoderStream(unhex(feedback)))
}

func (s *sender) because(want string) {
	s.t.Helper()
	if !slices.ContainsFunc(s.reasons, func(reason string) bool { return strings.Contains(reason, want) }) {
		s.t.Errorf("no reason says %q: %q", want, s.reasons)
	}
}

func TestStaticStrategy(t *testing.T) {
	s := newSender(t, qpack.StrategyStatic, 256, 1)
	for stream := range qpack.StreamID(2) {
		s.send(4*stream, "", "0000 d1 5102 2f78 21610131", qpack.Field{Name: ":method", Value: "GET"}, qpack.Field{Name: ":path", Value: "/x"}, fieldA)
		s.because("the static table has the whole field")
		s.because("this strategy does not use the dynamic table")
	}
}

func TestNeverBlockStrategy(t *testing.T) {
	s := newSender(t, qpack.StrategyNeverBlock, 256, 100)
	s.send(0, "3fe101 41610131", "0000 21610131", fieldA)
	s.because("entry 0 is not yet acknowledged, and this strategy never blocks")
	s.send(4, "", "0000 21610131", fieldA)
	s.hear("01")
	s.send(8, "", "0200 80", fieldA)
	s.because("the section cannot block")
}

func TestSinglePassStrategy(t *testing.T) {
	s := newSender(t, qpack.StrategySinglePass, 136, 100)
	s.send(0, "3f69 41610131 41620132", "0381 10 11 10", fieldA, fieldB, fieldA)
	s.because("it was inserted for this field")
	s.hear("80")
	s.send(4, "41630133 820134", "0581 80 10 11", fieldB, fieldC, qpack.Field{Name: "a", Value: "4"})
	s.hear("84")
	if got := s.DrainingIndex(); got != 1 {
		t.Errorf("the draining index of a full table is %d, want 1", got)
	}
	s.send(8, "03", "0680 10", fieldA)
	s.because("the entry is draining")
}

func TestEncoderEvictsOnlyEvictableEntries(t *testing.T) {
	s := newSender(t, qpack.StrategySinglePass, 67, 100)
	s.send(4, "3f24 41610131", "0280 10 21620132", fieldA, fieldB)
	s.because("literal: inserting would evict entry 0")
	s.hear("01")
	s.send(8, "", "0000 21620132", fieldB)
	s.because("literal: inserting would evict entry 0, which stream 4 still needs")
	s.hear("84")
	s.send(12, "", "0200 80 21620132", fieldA, fieldB)
	s.because("which this section refers to")
	s.hear("4c")
	s.send(16, "41620132", "0380 10", fieldB)
	s.hear("50")
	s.send(20, "", "0000 21630133", fieldC)
	s.because("would evict entry 1, which the decoder has not acknowledged")
}

func TestEncoderKeepsTheBlockedLimit(t *testing.T) {
	s := newSender(t, qpack.StrategySinglePass, 256, 1)
	s.send(0, "3fe101 41610131", "0280 10", fieldA)
	s.send(4, "", "0000 21610131", fieldA)
	s.because("the streams at risk are at the limit of 1")
	s.send(0, "41620132", "0380 10", fieldB) // at risk already
	s.hear("80")
	s.send(8, "", "0201 81 21620132", fieldA, fieldB)
	s.hear("40")
	s.send(12, "", "0300 80", fieldB)
}

func TestEncoderIsSilentWithoutATable(t *testing.T) {
	for _, strategy := range qpack.Strategies() {
		s := newSender(t, strategy, 0, 100)
		for stream := range qpack.StreamID(3) {
			s.send(4*stream, "", "0000 21610131", fieldA)
		}
		wantRefusal(t, s.SetCapacity(0), qpack.RuleCapacity, "no encoder instruction")
		wantRefusal(t, s.Insert(qpack.Field{}), qpack.RuleEntryTooLarge, "capacity is 0")
		s.wrote("")
	}
}

func TestEncoderUsesTheTableOnceSettingsArrive(t *testing.T) {
	s := newSender(t, qpack.StrategySinglePass, 0, 0)
	s.send(0, "", "0000 21610131", fieldA)
	must(t, s.ApplySettings(small.Settings))
	s.send(4, "3fe101 41610131", "0280 10", fieldA)
}

func TestEncoderChoosesItsCapacity(t *testing.T) {
	for _, c := range []struct{ maximum, asked, want uint64 }{{256, 0, 256}, {256, 100, 100}, {256, 999, 256}, {1<<30 - 1, 0, qpack.DefaultCapacity}} {
		for _, d := range qpack.Dialects() {
			e := newEncoder(t, qpack.EncoderConfig{Dialect: d, Settings: qpack.Settings{MaxCapacity: c.maximum}, Capacity: c.asked})
			must(t, e.Insert(fieldA))
			if got := e.Table().Capacity; got != c.want {
				t.Errorf("%s, %+v: the capacity is %d", d, c, got)
			}
		}
	}
}

func TestNeverIndexedFieldsStayLiteral(t *testing.T) {
	// As a proxy gets them: one is whole in the static table, and one in the dynamic.
	received, err := newDecoder(t, noTable).ReadSection(nil, 0, unhex("0000 7f0203474554 31610131 31620132"), true)
	must(t, err)
	for _, strategy := range qpack.Strategies() {
		s, d := newSender(t, strategy, 256, 100), newDecoder(t, small)
		must(t, s.Insert(fieldA))
		s.hear("01")
		for stream := range qpack.StreamID(3) {
			section := s.AppendSection(nil, 4*stream, received)
			_, err := d.ReadEncoderStream(s.AppendEncoderStream(nil))
			must(t, err)
			// Only a literal can carry the N bit.
			if got := sectionResult(d.ReadSection(nil, 4*stream, section, true)); got != ":method=GET! a=1! b=2!" || s.Table().InsertCount != 1 {
				t.Errorf("%s forwards %s after %d inserts", strategy, got, s.Table().InsertCount)
			}
		}
		s.because("never-indexed")
	}
}

func TestEncoderOptions(t *testing.T) {
	for _, c := range []struct {
		config qpack.EncoderConfig
		field  qpack.Field
		want   string
	}{
		{qpack.EncoderConfig{}, qpack.Field{Name: "a", Value: "111"}, "2161 820843"},
		{qpack.EncoderConfig{Huffman: qpack.HuffmanAlways}, qpack.Field{Name: "a", Value: "\x00"}, "291f 82ffc7"},
		{qpack.EncoderConfig{Huffman: qpack.HuffmanNever}, qpack.Field{Name: "a", Value: "111"}, "2161 03313131"},
		{qpack.EncoderConfig{Huffman: qpack.HuffmanNever}, qpack.Field{Name: "cookie", Value: "a; b"}, "5504613b2062"},
		{qpack.EncoderConfig{CookieCrumbs: true}, qpack.Field{Name: "cookie", Value: "a; b", NeverIndexed: true}, "750161 750162"},
		{qpack.EncoderConfig{CookieCrumbs: true}, qpack.Field{Name: "cookie"}, "c5"},
		{qpack.EncoderConfig{NeverIndex: func(f qpack.Field) bool { return f.Name == "a" }}, fieldA, "31610131"},
	} {
		wantBytes(t, newEncoder(t, c.config).AppendSection(nil, 0, []qpack.Field{c.field}), "0000"+c.want)
	}
}

func TestEncoderWritesWholeInstructionsWithinItsCredit(t *testing.T) {
	s := newSender(t, qpack.StrategySinglePass, 256, 1)
	s.SetCredit(10)
	s.send(0, "3fe101 41610131", "0280 10 21620132", fieldA, fieldB)
	s.because("flow-control credit")
	s.SetCredit(4)
	s.send(0, "41620132", "0380 10", fieldB)
}

func TestEncoderBoundsWhatASilentDecoderCosts(t *testing.T) {
	for _, strategy := range qpack.Strategies() {
		s := newSender(t, strategy, 256, 1<<20)
		for stream := range qpack.StreamID(5000) {
			s.AppendSection(nil, 4*stream, []qpack.Field{fieldA})
		}
		if s.StreamsAtRisk() > 4096 {
			t.Errorf("%s tracks %d sections", strategy, s.StreamsAtRisk())
		}
	}
}

// hearEach gives feedback, whole and a byte at a time, to an Encoder that has
// sent a static section on stream 0, and two on stream 4 that need 1 and 2 inserts.
func hearEach(t *testing.T, outcomes map[string]string) {
	t.Helper()
	for feedback, want := range outcomes {
		for _, size := range []int{1, 100} {
			s := newSender(t, qpack.StrategySinglePass, 256, 1)
			s.send(0, "", "0000")
			s.send(4, "3fe101 41610131", "0280 10", fieldA)
			s.send(4, "41620132", "0380 10", fieldB)
			var err error
			for p := range slices.Chunk(unhex(feedback), size) {
				err = s.ReadDecoderStream(p)
			}
			if got := outcome(err); got != want {
				t.Errorf("%s: got %s, want %s", feedback, got, want)
			}
		}
	}
}

func TestAcknowledgmentOfNothing(t *testing.T) {
	const fault = badFeedback + "acknowledgment at "
	hearEach(t, map[string]string{
		"84 84": "ok", "84 84 84": fault + "2", "80": fault + "0", "ff49": fault + "0", "44 84": fault + "1", "88 84": fault + "0",
		"44 44 7f01": "ok", "7fc0ffffffffffffff3f": "ok", "7fc1ffffffffffffff3f": badFeedback + "integer at 0",
	})
}

func TestImpossibleIncrement(t *testing.T) {
	const fault = badFeedback + "increment at "
	hearEach(t, map[string]string{
		"02": "ok", "01 01 84 84": "ok", "84 01": "ok", "44 02": "ok",
		"00": fault + "0", "03": fault + "0", "84 02": fault + "1", "84 84 01": fault + "2", "3fc0ffffffffffffff3f": fault + "0",
	})
}
