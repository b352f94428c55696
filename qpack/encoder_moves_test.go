package qpack_test

import (
	"errors"
	"strings"
	"testing"

	"github.com/qpacklab/qpacklab/qpack"
)

func wantRefusal(t *testing.T, err error, rule qpack.Rule, detail string) {
	t.Helper()
	if refusal, ok := errors.AsType[*qpack.Refusal](err); !ok || refusal.Rule != rule || !strings.Contains(refusal.Detail, detail) {
		t.Errorf("got %#v, want a refusal by the rule %s that says %q", err, rule, detail)
	}
}

func indexed(a qpack.Absolute) qpack.Line {
	return qpack.Line{Source: qpack.FromDynamicEntry, Dynamic: a}
}

func (s *sender) lines(stream qpack.StreamID, base qpack.Base, want string, lines ...qpack.Line) {
	s.t.Helper()
	section, err := s.AppendLines(nil, stream, base, lines)
	must(s.t, err)
	wantBytes(s.t, section, want)
}

func TestMovesReproduceAppendixB(t *testing.T) {
	s := newSender(t, qpack.StrategyStatic, 220, 1)
	s.send(0, "", "0000 510b2f696e6465782e68746d6c", qpack.Field{Name: ":path", Value: "/index.html"})
	must(t, s.SetCapacity(220))
	must(t, s.Insert(qpack.Field{Name: ":authority", Value: "www.example.com"}))
	must(t, s.Insert(qpack.Field{Name: ":path", Value: "/sample/path"}))
	s.wrote("3fbd01 c00f7777772e6578616d706c652e636f6d c10c2f73616d706c652f70617468")
	s.lines(4, 0, "0381 10 11", indexed(0), indexed(1))
	s.hear("84")
	must(t, s.Insert(qpack.Field{Name: "custom-key", Value: "custom-value"}))
	s.wrote("4a637573746f6d2d6b65790c637573746f6d2d76616c7565")
	s.hear("01")
	must(t, s.Duplicate(0))
	s.wrote("02")
	s.lines(8, 4, "0500 80 c1 81", indexed(3), qpack.Line{Source: qpack.FromStaticEntry, Static: 1}, indexed(2))
	s.hear("48")
	must(t, s.Insert(qpack.Field{Name: "custom-key", Value: "custom-value2"}))
	s.wrote("810d637573746f6d2d76616c756532")
	if got, want := s.Table(), (qpack.TableState{Oldest: 1, InsertCount: 5, Size: 215, Capacity: 220}); got != want {
		t.Errorf("the table is %+v, want %+v", got, want)
	}
}

func TestMovesWriteEveryRepresentation(t *testing.T) {
	s := newSender(t, qpack.StrategyStatic, 256, 1)
	must(t, errors.Join(s.Insert(fieldA), s.Insert(fieldB)))
	for never, want := range map[bool]string{false: "0380 510133 400133 000133 21630133", true: "0380 710133 600133 080133 31630133"} {
		f := qpack.Field{Name: "c", Value: "3", NeverIndexed: never}
		s.lines(0, 1, want, qpack.Line{Field: f, Source: qpack.FromStaticName, Static: 1},
			qpack.Line{Field: f, Source: qpack.FromDynamicName}, qpack.Line{Field: f, Source: qpack.FromDynamicName, Dynamic: 1}, qpack.Line{Field: f})
	}
}

// fullSender has evicted entry 0. Stream 4 holds entry 1, and is at risk for entry 2.
func fullSender(t *testing.T) (s *sender, instructions []byte) {
	s = newSender(t, qpack.StrategyStatic, 68, 1)
	must(t, errors.Join(s.Insert(fieldA), s.Insert(fieldB)))
	s.hear("02")
	must(t, s.Insert(fieldC))
	s.lines(4, 3, "0400 81 80", indexed(1), indexed(2))
	return s, s.AppendEncoderStream(nil)
}

func TestMovesThatBreakARuleAreRefused(t *testing.T) {
	s, _ := fullSender(t)
	table := s.Table()
	secret := qpack.Field{Name: "b", Value: "2", NeverIndexed: true}
	section := func(base qpack.Base, line qpack.Line) error {
		p, err := s.AppendLines(nil, 8, base, []qpack.Line{indexed(1), line})
		wantBytes(t, p, "")
		return err
	}
	const held = "would evict entry 1, which stream 4 still needs"
	wantRefusal(t, s.Insert(fieldA), qpack.RuleEvictable, held)
	wantRefusal(t, s.Duplicate(2), qpack.RuleEvictable, held)
	wantRefusal(t, s.SetCapacity(67), qpack.RuleEvictable, held)
	wantRefusal(t, s.SetCapacity(69), qpack.RuleCapacity, "maximum of 68")
	wantRefusal(t, s.Insert(qpack.Field{Value: strings.Repeat("x", 37)}), qpack.RuleEntryTooLarge, "69 bytes")
	wantRefusal(t, s.Insert(secret), qpack.RuleNeverIndexed, "never-indexed")
	wantRefusal(t, s.Duplicate(0), qpack.RuleEvictedEntry, "entry 0")
	wantRefusal(t, s.Duplicate(3), qpack.RuleNoSuchEntry, "entry 3")
	wantRefusal(t, section(3, indexed(0)), qpack.RuleEvictedEntry, "entry 0")
	wantRefusal(t, section(3, indexed(3)), qpack.RuleNoSuchEntry, "entry 3")
	wantRefusal(t, section(3, indexed(2)), qpack.RuleBlockedLimit, "limit of 1")
	wantRefusal(t, section(-1, indexed(1)), qpack.RuleBase, "-1")
	wantRefusal(t, section(3, qpack.Line{Source: qpack.FromStaticEntry, Static: 99}), qpack.RuleStaticIndex, "99")
	wantRefusal(t, section(3, qpack.Line{Field: secret, Source: qpack.FromDynamicEntry, Dynamic: 1}), qpack.RuleNeverIndexed, "never-indexed")
	s.wrote("")
	if s.Table() != table {
		t.Errorf("the table changed to %+v", s.Table())
	}

	s.hear("44") // No refused section may have kept a hold.
	wantRefusal(t, s.SetCapacity(0), qpack.RuleEvictable, "entry 2, which the decoder has not acknowledged")
	s.hear("01")
	must(t, s.SetCapacity(0))
	s.wrote("20")
}

func TestForcedMovesBreakADecoder(t *testing.T) {
	for want, move := range map[string]func(*sender) error{
		badEncoder + "capacity at 14":        func(s *sender) error { return s.SetCapacity(69) },
		badEncoder + "entry-too-large at 14": func(s *sender) error { return s.Insert(qpack.Field{Value: strings.Repeat("x", 37)}) },
		badEncoder + "evicted-entry at 14":   func(s *sender) error { return s.Duplicate(0) },
		badSection + "evicted-entry at 2":    func(s *sender) error { return s.Insert(fieldA) },
	} {
		s, instructions := fullSender(t)
		must(t, s.Force(func() error { return move(s) }))
		d := newDecoder(t, qpack.DecoderConfig{Settings: qpack.Settings{MaxCapacity: 68}})
		_, _ = d.ReadEncoderStream(s.AppendEncoderStream(instructions)) // A fault stays.
		_, err := d.ReadSection(nil, 4, unhex("0400 81 80"), true)
		wantOutcome(t, err, want)
		wantRefusal(t, s.SetCapacity(69), qpack.RuleCapacity, "maximum") // Force has ended.
	}
}
