package endpoint_test

import (
	"bytes"
	"context"
	"fmt"
	"io"
	"log"

	"github.com/qpacklab/qpacklab/qpack"
	"github.com/qpacklab/qpacklab/qpack/endpoint"
)

// A client sends one request to a server. Pipes stand in for QUIC streams, and the
// server's acknowledgments are left out.
func ExampleNew() {
	ctx, closeConnection := context.WithCancel(context.Background())
	defer closeConnection()
	inserts, encoderStream := io.Pipe()
	defer encoderStream.Close()
	client, err := endpoint.New(ctx, encoderStream, io.Discard, endpoint.Config{})
	if err != nil {
		log.Panic(err)
	}
	server, err := endpoint.New(ctx, io.Discard, io.Discard, endpoint.Config{})
	if err != nil {
		log.Panic(err)
	}
	go func() {
		// A stack reads the type of each unidirectional stream, and hands over those of QPACK.
		if _, err := io.ReadFull(inserts, make([]byte, 1)); err == nil {
			_ = server.ReadEncoderStream(inserts) // The error is server.Err().
		}
	}()
	if err := client.ApplySettings(server.Settings()); err != nil {
		log.Panic(err)
	}

	var request bytes.Buffer
	fields := []qpack.Field{{Name: ":authority", Value: "example.com"}, {Name: "authorization", Value: "Bearer 1234"}}
	if err := client.Stream(0).WriteHeaders(ctx, &request, fields); err != nil {
		log.Panic(err)
	}

	length := request.Next(2)[1] // A stack reads each frame's type and length.
	fields, err = server.Stream(0).ReadHeaders(ctx, &request, uint64(length))
	fmt.Printf("%+v %v\n", fields, err)
	// Output:
	// [{Name::authority Value:example.com NeverIndexed:false} {Name:authorization Value:Bearer 1234 NeverIndexed:true}] <nil>
}
