package qpack_test

import (
	"errors"
	"flag"
	"os"
	"slices"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"github.com/qpacklab/qpacklab/qpack"
)

// TestMain fixes the seed of the property tests, unless -rapid.seed gives one.
func TestMain(m *testing.M) {
	if err := errors.Join(flag.Set("rapid.seed", "9204"), flag.Set("rapid.nofailfile", "true")); err != nil {
		panic(err)
	}
	os.Exit(m.Run())
}

// An act is one thing that happens on a connection.
type act struct {
	Kind   string
	Slot   int // one of the streams that are open
	Amount int // of bytes, capacity or entries
	Fields []qpack.Field
}

// A plot is the whole life of a connection.
type plot struct {
	Settings   qpack.Settings
	Capacity   uint64
	Huffman    qpack.HuffmanMode
	Crumbs     bool
	Increments qpack.IncrementMode
	SettingsAt int // the act before which SETTINGS reach the encoder
	Acts       []act
}

const slots = 5

// Few names and values, so that fields repeat; some are in the static table.
var anyField = rapid.Custom(func(t *rapid.T) qpack.Field {
	return qpack.Field{
		Name: rapid.SampledFrom([]string{"a", ":path", "cookie", "x-request-id", "b", "", "\x00\xff"}).Draw(t, "name"),
		Value: rapid.OneOf(
			rapid.SampledFrom([]string{"1", "/", "", "a=1; b=2", "text/html; charset=utf-8", strings.Repeat("long ", 30)}),
			rapid.SampledFrom([]string{"1", "2", "3"}),
			rapid.Map(rapid.SliceOfN(rapid.Byte(), 0, 40), func(p []byte) string { return string(p) }),
		).Draw(t, "value"),
		NeverIndexed: rapid.IntRange(0, 12).Draw(t, "never") == 7,
	}
})

var anyAct = rapid.Custom(func(t *rapid.T) act {
	kinds := []string{
		"send", "deliver instructions", "deliver feedback", "deliver section", "send", "catch up", "send", "resend",
		"resend", "cancel", "insert", "duplicate", "set capacity", "set credit",
	}
	a := act{Kind: rapid.SampledFrom(kinds).Draw(t, "kind"), Slot: rapid.IntRange(0, slots-1).Draw(t, "slot"), Amount: rapid.IntRange(0, 600).Draw(t, "amount")}
	if a.Kind == "send" || a.Kind == "insert" {
		a.Fields = rapid.SliceOfN(anyField, 0, 12).Draw(t, "fields")
	}
	return a
})

var anyPlot = rapid.Custom(func(t *rapid.T) plot {
	return plot{
		Settings: qpack.Settings{
			MaxCapacity: rapid.SampledFrom([]uint64{256, 100, 512, 64, 4096, 33, 31, 0}).Draw(t, "max capacity"),
			MaxBlocked:  rapid.SampledFrom([]uint64{2, 0, 1, 100}).Draw(t, "max blocked"),
		},
		Capacity:   rapid.SampledFrom([]uint64{0, 0, 150}).Draw(t, "capacity"),
		Huffman:    qpack.HuffmanMode(rapid.IntRange(0, 2).Draw(t, "huffman")),
		Crumbs:     rapid.Bool().Draw(t, "crumbs"),
		Increments: qpack.IncrementMode(rapid.IntRange(0, 2).Draw(t, "increments")),
		SettingsAt: rapid.IntRange(0, 3).Draw(t, "settings at"),
		// Slices of slices, since rapid keeps each one short.
		Acts: slices.Concat(rapid.SliceOfN(rapid.SliceOfN(anyAct, 4, 30), 1, 20).Draw(t, "acts")...),
	}
})

// TestConnectionProperties plays random connections. Bytes are split and delayed, streams overtake one another and
// are cancelled, SETTINGS may come late, and the encoder is asked for speculative inserts, Duplicates, new capacities
// and less credit. With [connection] and [audit], it requires that:
//   - fields arrive intact and in each stream's order, and nothing stays blocked;
//   - both ends agree on the table;
//   - no entry is evicted while it is held or unacknowledged;
//   - the streams at risk stay within the limit;
//   - each instruction has a reason, and observing changes no byte and no result;
//   - the connections did reach eviction, blocking, the limit and a wrapped count, where the strategy can.
func TestConnectionProperties(t *testing.T) {
	for _, dialect := range qpack.Dialects() {
		for _, strategy := range qpack.Strategies() {
			t.Run(dialect.String()+"/"+strategy.String(), func(t *testing.T) {
				seen := map[string]int{}
				rapid.Check(t, func(t *rapid.T) {
					p := anyPlot.Draw(t, "plot")
					plain, observed := play(t, dialect, strategy, p, false), play(t, dialect, strategy, p, true)
					if !slices.Equal(plain.log, observed.log) {
						t.Fatal("observing changed a result")
					}
					for what, n := range observed.seen {
						seen[what] += n
					}
				})
				requireCoverage(t, strategy, seen)
			})
		}
	}
}

// requireCoverage fails if the plots never reached the states that matter.
func requireCoverage(t *testing.T, strategy qpack.Strategy, seen map[string]int) {
	t.Helper()
	wanted := []string{"eviction", "refusal", "stream-cancellation", "insert-count-increment"}
	if strategy != qpack.StrategyStatic {
		wanted = append(wanted, "wrapped count", "duplicate", "section-acknowledgment")
	}
	if strategy == qpack.StrategyDefault || strategy == qpack.StrategySinglePass {
		wanted = append(wanted, "blocked", "unblocked", "limit reached")
	}
	if strategy == qpack.StrategySinglePass {
		wanted = append(wanted, "indexed-post-base", "literal-post-base-name-reference")
	}
	for _, what := range wanted {
		if seen[what] == 0 {
			t.Errorf("no plot led to: %s", what)
		}
	}
}

// Once its caller has broken rules on purpose, an Encoder's bytes may be wrong,
// but it must go on working and keep its table within the capacity.
func TestEncoderSurvivesForcedMoves(t *testing.T) {
	for _, strategy := range qpack.Strategies() {
		t.Run(strategy.String(), rapid.MakeCheck(func(t *rapid.T) {
			p := anyPlot.Draw(t, "plot")
			e := newEncoder(t, qpack.EncoderConfig{Settings: p.Settings, Strategy: strategy, Explain: func(qpack.Channel, string) {}})
			var fields []qpack.Field
			for _, a := range p.Acts {
				if a.Fields != nil {
					fields = a.Fields
				}
				forceAct(e, a, fields)
				if table := e.Table(); table.Size > table.Capacity || !table.Holds(e.DrainingIndex()) && e.DrainingIndex() != qpack.Absolute(table.InsertCount) {
					t.Fatalf("the table is %+v, draining at %d", table, e.DrainingIndex())
				}
			}
		}))
	}
}

// forceAct is a lawless reading of an act. What the Encoder answers does not matter.
func forceAct(e *qpack.Encoder, a act, fields []qpack.Field) {
	stream, table := qpack.StreamID(4*a.Slot), e.Table()
	entry := qpack.Absolute(uint64(a.Amount) % uint64(table.InsertCount+3))
	switch a.Kind {
	case "send", "resend":
		e.AppendSection(nil, stream, fields)
	case "insert":
		for _, f := range fields {
			_ = e.Force(func() error { return e.Insert(f) })
		}
	case "duplicate":
		_ = e.Force(func() error { return e.Duplicate(entry) })
	case "set capacity":
		_ = e.Force(func() error { return e.SetCapacity(uint64(a.Amount)) })
	case "deliver section":
		_ = e.Force(func() error {
			_, err := e.AppendLines(nil, stream, qpack.Base(a.Slot-2), []qpack.Line{indexed(entry)})
			return err
		})
	case "cancel":
		_ = e.ReadDecoderStream([]byte{0x40 | byte(stream)})
	case "deliver feedback": // for a section of its own, so that it is valid
		if _, err := e.AppendLines(nil, stream, 0, []qpack.Line{indexed(entry)}); err == nil {
			_ = e.ReadDecoderStream([]byte{0x80 | byte(stream)})
		}
	case "catch up":
		if known := e.KnownReceivedCount(); known < table.InsertCount {
			_ = e.ReadDecoderStream(qpack.AppendInteger(nil, 0, 6, uint64(table.InsertCount-known)))
		}
	}
}
