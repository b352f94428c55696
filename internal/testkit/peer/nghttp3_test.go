//go:build nghttp3

package peer

import (
	"errors"
	"fmt"
	"slices"
	"testing"

	"github.com/qpacklab/qpacklab/internal/testkit/fixture"
	"github.com/qpacklab/qpacklab/internal/testkit/peer/nghttp3"
	"github.com/qpacklab/qpacklab/qpack"
)

type encoder interface {
	Encode(qpack.StreamID, []qpack.Field) (section, instructions []byte, err error)
	ReadDecoderStream([]byte) error
	StreamsAtRisk() int
}

type decoder interface {
	ReadSection(qpack.StreamID, []byte) ([]qpack.Field, error)
	ReadEncoderStream([]byte) ([]qpack.Section, error)
	CancelStream(qpack.StreamID) error
	AppendDecoderStream([]byte) []byte
	BlockedStreams() int
}

type ourEncoder struct{ *qpack.Encoder }

func (e ourEncoder) Encode(stream qpack.StreamID, fields []qpack.Field) (section, instructions []byte, err error) {
	section = e.AppendSection(nil, stream, fields)
	return section, e.AppendEncoderStream(nil), nil
}

type ourDecoder struct{ *qpack.Decoder }

func (d ourDecoder) ReadSection(stream qpack.StreamID, p []byte) ([]qpack.Field, error) {
	return d.Decoder.ReadSection(nil, stream, p, true)
}

func (d ourDecoder) CancelStream(stream qpack.StreamID) error {
	d.Decoder.CancelStream(stream)
	return nil
}

// A schedule is how bytes travel. Sections arrive at once; instructions and then
// feedback arrive after every so many, in pieces.
type schedule struct {
	name               string
	batch, piece       int
	cancelEvery        int  // streams; 0 for none
	instructionsFirst  bool // before their section, so that nothing blocks
	withNeverIndexedAt int  // the position of a field to mark in each list; -1 for none
}

var schedules = []schedule{
	{name: "in order", batch: 1, piece: 1 << 20, instructionsFirst: true, withNeverIndexedAt: -1},
	{name: "delayed", batch: 5, piece: 7, cancelEvery: 11, withNeverIndexedAt: 5},
}

// eachCase runs a test for the three QIFs, at each setting and on each schedule.
func eachCase(t *testing.T, test func(t *testing.T, s qpack.Settings, exchange func(encoder, decoder))) {
	for _, name := range fixture.QIFNames {
		lists := fixture.QIF(t, name)
		for _, capacity := range []uint64{0, 256, 512, 4096} {
			for _, blocked := range []uint64{0, 100} {
				for _, schedule := range schedules {
					t.Run(fmt.Sprintf("%s.%d.%d %s", name, capacity, blocked, schedule.name), func(t *testing.T) {
						s := qpack.Settings{MaxCapacity: capacity, MaxBlocked: blocked}
						test(t, s, func(e encoder, d decoder) {
							x := exchange{t: t, schedule: schedule, encoder: e, decoder: d, limit: int(blocked), awaited: map[qpack.StreamID][]qpack.Field{}}
							x.run(lists)
						})
					})
				}
			}
		}
	}
}

type exchange struct {
	t *testing.T
	schedule
	encoder      encoder
	decoder      decoder
	limit        int
	instructions []byte
	awaited      map[qpack.StreamID][]qpack.Field
}

func (x *exchange) run(lists [][]qpack.Field) {
	for i, list := range lists {
		stream := qpack.StreamID(4 * i)
		x.send(stream, list)
		if x.cancelEvery > 0 && i%x.cancelEvery == 0 {
			must(x.t, x.decoder.CancelStream(stream))
			delete(x.awaited, stream)
		}
		if (i+1)%x.batch == 0 || i+1 == len(lists) {
			x.deliverInstructions()
			for p := range slices.Chunk(x.decoder.AppendDecoderStream(nil), x.piece) {
				must(x.t, x.encoder.ReadDecoderStream(p))
			}
			if len(x.awaited) > 0 || x.encoder.StreamsAtRisk() > 0 {
				x.t.Fatalf("after list %d, %d sections wait and %d streams are at risk", i+1, len(x.awaited), x.encoder.StreamsAtRisk())
			}
		}
	}
}

func (x *exchange) send(stream qpack.StreamID, list []qpack.Field) {
	if at := x.withNeverIndexedAt; 0 <= at && at < len(list) {
		list = slices.Clone(list)
		list[at].NeverIndexed = true
	}
	section, instructions, err := x.encoder.Encode(stream, list)
	must(x.t, err)
	x.instructions, x.awaited[stream] = append(x.instructions, instructions...), list
	if x.instructionsFirst {
		x.deliverInstructions()
	}
	if fields, err := x.decoder.ReadSection(stream, section); !errors.Is(err, qpack.ErrBlocked) {
		x.decoded(qpack.Section{Stream: stream, Fields: fields, Err: err})
	}
	if x.decoder.BlockedStreams() > x.limit {
		x.t.Fatalf("stream %d blocks past the limit of %d", stream, x.limit)
	}
}

func (x *exchange) deliverInstructions() {
	for p := range slices.Chunk(x.instructions, x.piece) {
		unblocked, err := x.decoder.ReadEncoderStream(p)
		must(x.t, err)
		for _, s := range unblocked {
			x.decoded(s)
		}
	}
	x.instructions = nil
}

func (x *exchange) decoded(s qpack.Section) {
	must(x.t, s.Err)
	if !slices.Equal(s.Fields, x.awaited[s.Stream]) {
		x.t.Fatalf("stream %d:\n got %+v\nwant %+v", s.Stream, s.Fields, x.awaited[s.Stream])
	}
	delete(x.awaited, s.Stream)
}

func TestNghttp3DecodesOurs(t *testing.T) {
	eachCase(t, func(t *testing.T, s qpack.Settings, exchange func(encoder, decoder)) {
		for _, strategy := range qpack.Strategies() {
			t.Log("strategy:", strategy)
			e, err := qpack.NewEncoder(qpack.EncoderConfig{Settings: s, Strategy: strategy})
			must(t, err)
			d, err := nghttp3.NewDecoder(s)
			must(t, err)
			t.Cleanup(d.Close)
			exchange(ourEncoder{e}, d)
			inserts := e.Table().InsertCount
			if e.KnownReceivedCount() != inserts || (inserts > 0) != (s.MaxCapacity > 0 && strategy != qpack.StrategyStatic) {
				t.Errorf("%s made %d inserts, of which %d are acknowledged", strategy, inserts, e.KnownReceivedCount())
			}
		}
	})
}

func TestWeDecodeNghttp3(t *testing.T) {
	eachCase(t, func(t *testing.T, s qpack.Settings, exchange func(encoder, decoder)) {
		for _, increments := range []qpack.IncrementMode{qpack.IncrementCoalesced, qpack.IncrementImmediate, qpack.IncrementWithheld} {
			t.Log("increment mode:", increments)
			e, err := nghttp3.NewEncoder(s)
			must(t, err)
			t.Cleanup(e.Close)
			d, err := qpack.NewDecoder(qpack.DecoderConfig{Settings: s, Increments: increments})
			must(t, err)
			exchange(e, ourDecoder{d})
			must(t, d.Finish())
			if inserts := d.Table().InsertCount; (inserts > 0) != (s.MaxCapacity > 0) {
				t.Errorf("the peer made %d inserts", inserts)
			}
		}
	})
}
