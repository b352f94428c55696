package qpack_test

import (
	"errors"
	"fmt"
	"log"

	"github.com/qpacklab/qpacklab/qpack"
)

// Two requests cross a connection. The second is short, since its field is in
// the dynamic table by then.
func Example() {
	settings := qpack.Settings{MaxCapacity: 4096, MaxBlocked: 16} // the decoder's
	encoder, err := qpack.NewEncoder(qpack.EncoderConfig{Settings: settings, Strategy: qpack.StrategySinglePass})
	if err != nil {
		log.Fatal(err)
	}
	decoder, err := qpack.NewDecoder(qpack.DecoderConfig{Settings: settings})
	if err != nil {
		log.Fatal(err)
	}
	for _, stream := range []qpack.StreamID{0, 4} {
		section := encoder.AppendSection(nil, stream, []qpack.Field{{Name: ":authority", Value: "example.com"}})
		instructions := encoder.AppendEncoderStream(nil)

		if _, err := decoder.ReadEncoderStream(instructions); err != nil {
			log.Fatal(err)
		}
		fields, err := decoder.ReadSection(nil, stream, section, true)
		if err != nil {
			log.Fatal(err)
		}
		if err := encoder.ReadDecoderStream(decoder.AppendDecoderStream(nil)); err != nil {
			log.Fatal(err)
		}
		fmt.Printf("%s in %d + %d bytes\n", fields[0].Value, len(instructions), len(section))
	}
	// Output:
	// example.com in 13 + 3 bytes
	// example.com in 0 + 3 bytes
}

// A section that overtakes its insert waits in the Decoder.
func ExampleDecoder_ReadEncoderStream() {
	decoder, err := qpack.NewDecoder(qpack.DecoderConfig{Settings: qpack.Settings{MaxCapacity: 256, MaxBlocked: 1}})
	if err != nil {
		log.Fatal(err)
	}
	_, err = decoder.ReadSection(nil, 4, []byte{0x02, 0x00, 0x80}, true)
	fmt.Println("blocked:", errors.Is(err, qpack.ErrBlocked))

	unblocked, err := decoder.ReadEncoderStream([]byte{0x3f, 0xe1, 0x01, 0x41, 'a', 0x01, '1'})
	if err != nil {
		log.Fatal(err)
	}
	for _, s := range unblocked {
		fmt.Printf("stream %d: %s: %s\n", s.Stream, s.Fields[0].Name, s.Fields[0].Value)
	}
	// Output:
	// blocked: true
	// stream 4: a: 1
}

func ExampleError() {
	decoder, err := qpack.NewDecoder(qpack.DecoderConfig{})
	if err != nil {
		log.Fatal(err)
	}
	_, err = decoder.ReadSection(nil, 4, []byte{0x00, 0x00, 0xff, 0x24}, true)
	if fault, ok := errors.AsType[*qpack.Error](err); ok {
		code, _ := fault.Code.Number(fault.Dialect)
		fmt.Printf("%#x at %s: %s (%s)\n", code, fault.Place(), fault.Detail, fault.Rule.Citation(fault.Dialect))
	}
	// Output:
	// 0x200 at stream 4, byte 2: static index 99 is past the last entry, 98 (RFC 9204 §3.1)
}

func ExampleObserver() {
	decoder, err := qpack.NewDecoder(qpack.DecoderConfig{Observer: func(e *qpack.Event) {
		fmt.Printf("% x: %s\n", e.Bytes, e.Kind.Title(qpack.RFC9204))
	}})
	if err != nil {
		log.Fatal(err)
	}
	if _, err := decoder.ReadSection(nil, 0, []byte{0x00, 0x00, 0xd1, 0x51, 0x02, '/', 'a'}, true); err != nil {
		log.Fatal(err)
	}
	// Output:
	// 00 00: Encoded Field Section Prefix
	// d1: Indexed Field Line
	// 51 02 2f 61: Literal Field Line with Name Reference
}

// A speculative insert is refused if it would break a rule.
func ExampleEncoder_Insert() {
	encoder, err := qpack.NewEncoder(qpack.EncoderConfig{Settings: qpack.Settings{MaxCapacity: 64}})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(encoder.Insert(qpack.Field{Name: "a", Value: "1"}))
	fmt.Println(encoder.Insert(qpack.Field{Name: "b", Value: "2"}))
	// Output:
	// <nil>
	// inserting would evict entry 0, which the decoder has not acknowledged
}
