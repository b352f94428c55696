package qpack_test

import (
	"fmt"
	"runtime"
	"strings"
	"testing"

	"github.com/qpacklab/qpacklab/qpack"
)

// A quietLoop is an Encoder and a Decoder that nobody observes, and their buffers.
type quietLoop struct {
	t               *testing.T
	encoder         *qpack.Encoder
	decoder         *qpack.Decoder
	silent          bool
	stream          qpack.StreamID
	section, others []byte
	fields          []qpack.Field
}

func newQuietLoop(t *testing.T, config qpack.EncoderConfig) *quietLoop {
	config.Settings = qpack.Settings{MaxCapacity: 4096, MaxBlocked: 100}
	return &quietLoop{t: t, encoder: newEncoder(t, config), decoder: newDecoder(t, qpack.DecoderConfig{Settings: config.Settings})}
}

func (l *quietLoop) send(fields []qpack.Field) {
	l.stream += 4
	l.section = l.encoder.AppendSection(l.section[:0], l.stream, fields)
	l.others = l.encoder.AppendEncoderStream(l.others[:0])
	_, err := l.decoder.ReadEncoderStream(l.others)
	if err == nil {
		l.fields, err = l.decoder.ReadSection(l.fields[:0], l.stream, l.section, true)
	}
	if l.others = l.decoder.AppendDecoderStream(l.others[:0]); err == nil && !l.silent {
		err = l.encoder.ReadDecoderStream(l.others)
	}
	if err != nil {
		l.t.Fatal(err)
	}
}

func TestIndexedLinesAllocateNothing(t *testing.T) {
	for _, strategy := range qpack.Strategies() {
		// The second has a static index of two bytes.
		fields := []qpack.Field{{Name: ":method", Value: "GET"}, {Name: "x-frame-options", Value: "deny"}}
		if strategy != qpack.StrategyStatic {
			fields = append(fields, qpack.Field{Name: "user-agent", Value: "an agent of some length"}, qpack.Field{Name: "x-custom", Value: "its value"})
		}
		l := newQuietLoop(t, qpack.EncoderConfig{Strategy: strategy})
		l.send(fields)
		// One run of many sections, since AllocsPerRun rounds its mean down.
		allocations := testing.AllocsPerRun(1, func() {
			for range 200 {
				l.send(fields)
			}
		})
		if allocations > 0 || len(l.section) != 3+len(fields) {
			t.Errorf("%s: %.0f allocations for 200 sections of %d bytes, want none and %d", strategy, allocations, len(l.section), 3+len(fields))
		}
	}
}

// heldBy returns how many bytes stay reachable from what build returns.
func heldBy(build func() *quietLoop) int64 {
	live := func() int64 {
		var stats runtime.MemStats
		runtime.GC()
		runtime.ReadMemStats(&stats)
		return int64(stats.HeapAlloc)
	}
	l := build()
	with := live()
	runtime.KeepAlive(l)
	return with - live()
}

func TestMemoryDoesNotGrowWithTheConnection(t *testing.T) {
	for _, strategy := range qpack.Strategies() {
		for _, silent := range []bool{false, true} {
			held := heldBy(func() *quietLoop {
				l := newQuietLoop(t, qpack.EncoderConfig{Strategy: strategy})
				l.silent = silent
				for n := range 40_000 {
					// Names and values that never return, and some that do for a while.
					l.send([]qpack.Field{
						{Name: fmt.Sprint("x-", n), Value: "1"}, {Name: "etag", Value: fmt.Sprint(n)},
						{Name: fmt.Sprint("y-", n/7), Value: fmt.Sprint("value-", n/3)},
					})
				}
				return l
			})
			// A leak of 8 bytes a section would be past this.
			if held > 300<<10 {
				t.Errorf("%s, silent decoder %v: both ends hold %d bytes", strategy, silent, held)
			}
		}
	}
}

func TestACrumbDoesNotKeepItsCookie(t *testing.T) {
	held := heldBy(func() *quietLoop {
		l := newQuietLoop(t, qpack.EncoderConfig{Strategy: qpack.StrategySinglePass, CookieCrumbs: true})
		for n := range 50 {
			l.send([]qpack.Field{{Name: "cookie", Value: fmt.Sprintf("id=%d; pad=%s", n, strings.Repeat("x", 20<<10))}})
		}
		return l
	})
	if held > 300<<10 {
		t.Errorf("both ends hold %d bytes for a table of 4096", held)
	}
}
