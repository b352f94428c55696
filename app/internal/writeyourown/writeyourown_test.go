package writeyourown

import (
	"encoding/json"
	"errors"
	"reflect"
	"testing"

	"github.com/qpacklab/qpacklab/internal/check/adapter"
	"github.com/qpacklab/qpacklab/qpack"
)

func TestTheExchangesAreThoseOfTheRealCodec(t *testing.T) {
	settings := qpack.Settings{MaxCapacity: 256, MaxBlocked: 1}
	decoder, _ := qpack.NewDecoder(qpack.DecoderConfig{Settings: settings})
	encoder, _ := qpack.NewEncoder(qpack.EncoderConfig{Settings: settings, Strategy: qpack.StrategySinglePass})
	for _, e := range exchanges {
		var r struct {
			Op     adapter.Op
			Stream qpack.StreamID
			Data   adapter.Hex
			Fields adapter.Fields
		}
		var shown, given adapter.Answer
		if err := errors.Join(json.Unmarshal([]byte(e.request), &r), json.Unmarshal([]byte(e.answer), &shown)); err != nil {
			t.Fatal(err)
		}
		var done []qpack.Section
		var err error
		switch r.Op {
		case adapter.Section:
			_, err = decoder.ReadSection(nil, r.Stream, r.Data, true)
		case adapter.EncoderStream:
			done, err = decoder.ReadEncoderStream(r.Data)
		case adapter.Cancel:
			decoder.CancelStream(r.Stream)
		case adapter.Encode:
			given.Section = encoder.AppendSection(nil, r.Stream, r.Fields)
		case adapter.DecoderStream:
			err = encoder.ReadDecoderStream(r.Data)
		}
		if fault, ok := errors.AsType[*qpack.Error](err); ok {
			given.Error = fault.Code.Name(qpack.RFC9204)
		}
		for _, s := range done {
			given.Sections = append(given.Sections, adapter.Decoded{Stream: s.Stream, Fields: s.Fields})
		}
		given.DecoderStream, given.EncoderStream = decoder.AppendDecoderStream(nil), encoder.AppendEncoderStream(nil)
		if !reflect.DeepEqual(shown, given) {
			t.Errorf("%s: the page shows %+v, and the codec gives %+v", e.request, shown, given)
		}
	}
}
