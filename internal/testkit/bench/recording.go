package main

import (
	"fmt"
	"slices"

	"github.com/qpacklab/qpacklab/qpack"
)

// An encoder is ours or libnghttp3's.
type encoder interface {
	Encode(stream qpack.StreamID, fields []qpack.Field) (section, instructions []byte, err error)
	ReadDecoderStream(p []byte) error
}

type ourEncoder struct{ *qpack.Encoder }

func (e ourEncoder) Encode(stream qpack.StreamID, fields []qpack.Field) (section, instructions []byte, err error) {
	section = e.AppendSection(nil, stream, fields)
	return section, e.AppendEncoderStream(nil), nil
}

// never is the delay of a decoder that acknowledges nothing.
const never = -1

// A link is what an encoder has to work with.
type link struct {
	qpack.Settings
	delay int // how many more sections leave before one's acknowledgment arrives
}

func (l link) String() string {
	return fmt.Sprintf("%d\t%d\t%s", l.MaxCapacity, l.MaxBlocked, delayName(l.delay))
}

func delayName(delay int) string {
	switch delay {
	case 0:
		return "immediate"
	case never:
		return "none"
	}
	return fmt.Sprintf("%d late", delay)
}

// An exchange is the bytes that one list of fields causes, in both directions.
type exchange struct {
	fields                          []qpack.Field
	instructions, section, feedback []byte
}

// A recording is a whole connection, which has been decoded to its workload.
type recording struct {
	settings  qpack.Settings
	exchanges []exchange
	size      int // of the sections and the encoder stream
}

func streamOf(list int) qpack.StreamID { return qpack.StreamID(4 * list) }

func recordOurs(w workload, l link, strategy qpack.Strategy) (recording, error) {
	e, err := qpack.NewEncoder(qpack.EncoderConfig{Settings: l.Settings, Strategy: strategy})
	if err != nil {
		return recording{}, err
	}
	return record(w, l, ourEncoder{e})
}

func record(w workload, l link, e encoder) (recording, error) {
	r := recording{settings: l.Settings}
	d, err := qpack.NewDecoder(qpack.DecoderConfig{Settings: l.Settings})
	for i := 0; i < len(w.lists) && err == nil; i++ {
		if err = r.add(e, d, w.lists[i]); err == nil && l.delay != never && i >= l.delay {
			err = e.ReadDecoderStream(r.exchanges[i-l.delay].feedback)
		}
	}
	if err != nil {
		return r, fmt.Errorf("%s, after %d lists: %w", w.name, len(r.exchanges), err)
	}
	return r, nil
}

func (r *recording) add(e encoder, d *qpack.Decoder, fields []qpack.Field) error {
	stream := streamOf(len(r.exchanges))
	section, instructions, err := e.Encode(stream, fields)
	if err != nil {
		return err
	}
	if _, err := d.ReadEncoderStream(instructions); err != nil {
		return err
	}
	decoded, err := d.ReadSection(nil, stream, section, true)
	if err != nil {
		return err
	}
	if !slices.Equal(decoded, fields) {
		return fmt.Errorf("stream %d decodes to other fields than were encoded", stream)
	}
	r.exchanges = append(r.exchanges, exchange{fields, instructions, section, d.AppendDecoderStream(nil)})
	r.size += len(instructions) + len(section)
	return nil
}
