package qpack_test

import (
	"fmt"
	"strings"
	"testing"

	"github.com/qpacklab/qpacklab/qpack"
)

// inEachDialect runs lines that end in ">", with the result for each dialect,
// newest first.
func inEachDialect(t *testing.T, config qpack.DecoderConfig, lines string, results ...string) {
	t.Helper()
	scripts := map[string]script{}
	for i, d := range qpack.Dialects() {
		config.Dialect = d
		scripts[d.String()] = script{config, lines + results[i]}
	}
	runScripts(t, scripts)
}

const (
	draftBadSection = "HTTP_" + badSection
	draftBadEncoder = "HTTP_" + badEncoder
	endsStream      = "stream error " + draftBadSection
)

func TestDialectsComputeBase(t *testing.T) {
	inEachDialect(t, small, twoEntries+"4 0381 10 >", "a=1", "a=1", "a=1", "b=2")
	inEachDialect(t, small, twoEntries+"4 0380 10 >", "b=2", "b=2", "b=2", endsStream+"base at 1")
	inEachDialect(t, small, twoEntries+"4 0383 12 >", badSection+"base at 1", "a=1", "a=1", "b=2")
}

func TestDialectsStartTheTable(t *testing.T) {
	inEachDialect(t, small, "encoder 41610131 >", badEncoder+"entry-too-large at 0", draftBadEncoder+"entry-too-large at 0", "ok", "ok")
}

func TestDialectsEndAStreamOrTheConnection(t *testing.T) {
	for section, fault := range map[string]string{"0000 ff24": "static-index at 2", "0000 80": "no-such-entry at 2", "0200 80": "blocked-limit at 0"} {
		inEachDialect(t, qpack.DecoderConfig{Settings: qpack.Settings{MaxCapacity: 256}}, "4 "+section+" >", badSection+fault, draftBadSection+fault, endsStream+fault, endsStream+fault)
	}
	early := small
	early.Dialect = qpack.Draft06
	runScripts(t, map[string]script{"the connection goes on": {early, `
		4 0200 81 > blocked
		4 0000 d1 > blocked
		encoder 41610131 41620132 > 4: ` + endsStream + `no-such-entry at 2; ok
		8 0300 80 > b=2
		feedback > 4488
		finish`}})
}

func TestDialectsEncodeThePrefix(t *testing.T) {
	for i, d := range qpack.Dialects() {
		e := newEncoder(t, qpack.EncoderConfig{Dialect: d, Settings: small.Settings, Strategy: qpack.StrategySinglePass})
		wantBytes(t, e.AppendSection(nil, 0, []qpack.Field{fieldA}), []string{"028010", "028010", "028010", "028110"}[i])
		wantBytes(t, e.AppendEncoderStream(nil), []string{"3fe101 41610131", "3fe101 41610131", "41610131", "41610131"}[i])
	}
}

func TestDialectsLimitTheSettings(t *testing.T) {
	for i, d := range qpack.Dialects() {
		largest := qpack.Settings{MaxCapacity: 1<<62 - 1, MaxBlocked: 1<<62 - 1}
		if i >= 2 {
			largest = qpack.Settings{MaxCapacity: 1<<30 - 1, MaxBlocked: 1<<16 - 1}
		}
		for s, allowed := range map[qpack.Settings]bool{largest: true, {MaxCapacity: largest.MaxCapacity + 1}: false, {MaxBlocked: largest.MaxBlocked + 1}: false} {
			_, encoderErr := qpack.NewEncoder(qpack.EncoderConfig{Dialect: d, Settings: s})
			_, decoderErr := qpack.NewDecoder(qpack.DecoderConfig{Dialect: d, Settings: s})
			laterErr := newEncoder(t, qpack.EncoderConfig{Dialect: d}).ApplySettings(s)
			if (encoderErr == nil) != allowed || (decoderErr == nil) != allowed || (laterErr == nil) != allowed {
				t.Errorf("%s, %+v: %v, %v, %v", d, s, encoderErr, decoderErr, laterErr)
			}
		}
	}
}

func TestDialectsNameThings(t *testing.T) {
	for i, want := range []string{
		"0|{0 0}|Required Insert Count|T|Set Dynamic Table Capacity|Insert Count Increment|Section Acknowledgment|0x201 true|rfc9204.html#section-4.3.1",
		"0|{0 0}|Required Insert Count|S|Set Dynamic Table Capacity|Insert Count Increment|Header Acknowledgement|0x201 true|draft-ietf-quic-qpack-09#section-4.3.1",
		"0|{0 0}|Required Insert Count|S|Set Dynamic Table Capacity|Insert Count Increment|Header Acknowledgement|0x0 false|draft-ietf-quic-qpack-06#section-4.3.4",
		"1|{4096 100}|Largest Reference|S|Dynamic Table Size Update|Table State Synchronize|Header Acknowledgement|0x0 false|draft-ietf-quic-qpack-03#section-5.2.4",
	} {
		d := qpack.Dialects()[i]
		p, url := d.Profile(), qpack.SetCapacity.Citation(d).URL()
		number, numbered := qpack.EncoderStreamError.Number(d)
		got := fmt.Sprintf("%d|%v|%s|%s|%s|%s|%s|%#x %t|%s", d.Number(0), p.Defaults, p.Terms.RequiredInsertCount, p.Terms.StaticBit,
			qpack.SetCapacity.Title(d), qpack.InsertCountIncrement.Title(d), qpack.SectionAcknowledgment.Title(d), number, numbered, url[strings.LastIndexByte(url, '/')+1:])
		if parsed, err := qpack.ParseDialect(strings.ToUpper(d.String())); got != want || parsed != d || err != nil {
			t.Errorf("%s (parsed as %s, %v):\n got %s\nwant %s", d, parsed, err, got, want)
		}
	}
}

func TestCriticalStreams(t *testing.T) {
	for i, d := range qpack.Dialects() {
		second, closed := "HTTP_WRONG_STREAM_COUNT", "HTTP_CLOSED_CRITICAL_STREAM"
		if d == qpack.RFC9204 {
			second, closed = "H3_STREAM_CREATION_ERROR", "H3_CLOSED_CRITICAL_STREAM"
		}
		types := [][2]uint64{{0x02, 0x03}, {0x48, 0x68}}
		streams := qpack.CriticalStreams{Dialect: d}
		for j, want := range []qpack.Channel{qpack.EncoderStream, qpack.DecoderStream} {
			channel, known := d.StreamChannel(types[i/2][j])
			if _, foreign := d.StreamChannel(types[1-i/2][j]); channel != want || !known || foreign {
				t.Fatalf("%s: the type of the %s stream is wrong", d, want)
			}
			wantOutcome(t, streams.Open(channel), "ok")
			wantOutcome(t, streams.Open(channel), second+" second-stream at 0")
			wantOutcome(t, streams.Close(channel), closed+" closed-stream at 0")
		}
	}
}

func TestRememberedSettings(t *testing.T) {
	for _, c := range []struct {
		remembered, advertised uint64
		allowed                string // in each dialect, newest first
	}{{0, 0, "yyyy"}, {0, 256, "yyyy"}, {256, 256, "yyyy"}, {256, 512, "nnyy"}, {256, 128, "nnnn"}, {256, 0, "nnnn"}} {
		remembered, advertised := qpack.Settings{MaxCapacity: c.remembered}, qpack.Settings{MaxCapacity: c.advertised}
		for i, d := range qpack.Dialects() {
			want := "ok"
			if c.allowed[i] == 'n' {
				want = qpack.DecoderStreamError.Name(d) + " remembered-settings at 0"
			}
			wantOutcome(t, newEncoder(t, qpack.EncoderConfig{Dialect: d, Settings: remembered}).ApplySettings(advertised), want)
			_, err := qpack.NewDecoder(qpack.DecoderConfig{Dialect: d, Settings: advertised, Remembered: &remembered})
			wantOutcome(t, err, want)
		}
	}
}

func TestEarlyDraftsStartAtTheRememberedCapacity(t *testing.T) {
	config := qpack.DecoderConfig{Dialect: qpack.Draft06, Settings: small.Settings, Remembered: &qpack.Settings{MaxCapacity: 33}}
	runScripts(t, map[string]script{
		"until it is set": {config, "encoder 41610131 > " + draftBadEncoder + "entry-too-large at 0"},
		"once it is set":  {config, "encoder 3fe101 41610131"},
	})
}
