//go:build !js

package endpoint_test

import (
	"context"
	"crypto/tls"
	"errors"
	"fmt"
	"io"
	"log"
	"os"

	"github.com/quic-go/quic-go"
	"github.com/quic-go/quic-go/quicvarint"

	"github.com/qpacklab/qpacklab/qpack"
	"github.com/qpacklab/qpacklab/qpack/endpoint"
)

// A whole HTTP/3 client on quic-go. Here it asks a server on loopback.
func ExampleOpen() {
	address, trust, stop := startServer()
	defer stop()
	if err := get(context.Background(), address, trust); err != nil {
		log.Panic(err)
	}
	// Output:
	// :status: 200
	// content-length: 6
	// Hello
}

// get prints the fields and the content of a server's front page.
func get(ctx context.Context, address string, trust *tls.Config) error {
	conn, err := quic.DialAddr(ctx, address, trust, nil) // trust.NextProtos has "h3".
	if err != nil {
		return err
	}
	defer func() { _ = conn.CloseWithError(0x100, "") }() // H3_NO_ERROR
	e, err := endpoint.Open(conn, endpoint.Options{})
	if err != nil {
		return err
	}
	stream, err := conn.OpenStreamSync(ctx)
	if err != nil {
		return err
	}
	sections := e.Stream(qpack.StreamID(stream.StreamID()))
	if err := sections.WriteHeaders(ctx, stream, []qpack.Field{
		{Name: ":method", Value: "GET"}, {Name: ":scheme", Value: "https"},
		{Name: ":authority", Value: address}, {Name: ":path", Value: "/"},
	}); err != nil {
		return err
	}
	_ = stream.Close() // The response counts even if the server has stopped reading.

	for frames := quicvarint.NewReader(stream); ; {
		kind, err := quicvarint.Read(frames)
		if errors.Is(err, io.EOF) {
			return nil
		}
		length, lengthErr := quicvarint.Read(frames)
		switch err = errors.Join(err, lengthErr); {
		case err != nil:
		case kind == 0x00: // DATA
			_, err = io.CopyN(os.Stdout, stream, int64(length))
		case kind == 0x01: // HEADERS
			var fields []qpack.Field
			fields, err = sections.ReadHeaders(ctx, stream, length)
			for _, f := range fields {
				fmt.Printf("%s: %s\n", f.Name, f.Value)
			}
		default:
			_, err = io.CopyN(io.Discard, stream, int64(length))
		}
		if err != nil {
			sections.Cancel()
			return err
		}
	}
}
