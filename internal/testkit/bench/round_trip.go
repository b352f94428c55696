package main

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"io"
	"runtime"

	quicgo "github.com/quic-go/qpack"

	"github.com/qpacklab/qpacklab/internal/h3"
	"github.com/qpacklab/qpacklab/qpack"
	"github.com/qpacklab/qpacklab/qpack/endpoint"
)

// smallRequest is the least that a request has, where a fixed cost for each section weighs most.
var smallRequest = []qpack.Field{
	{Name: ":method", Value: "GET"}, {Name: ":scheme", Value: "https"}, {Name: ":authority", Value: "example.com"},
	{Name: ":path", Value: "/index.html"}, {Name: "user-agent", Value: "bench/1.0"}, {Name: "accept", Value: "*/*"},
}

// roundTrips race package endpoint against quic-go/qpack, without a dynamic table. Each list is encoded and decoded
// again. The fields go into a new slice, or into one that is reused.
func roundTrips(w workload) []race {
	_, text := w.extent()
	var all []race
	for _, reuse := range []bool{false, true} {
		name := "static round trip, " + map[bool]string{false: "new slice", true: "reused slice"}[reuse]
		all = append(all, race{runner{name, endpointPass(w, reuse), text}, runner{"quic-go/qpack", quicGoPass(w, reuse), text}, 1})
	}
	return all
}

func endpointPass(w workload, reuse bool) pass {
	var wire bytes.Buffer
	var fields []qpack.Field
	return func() (n int, err error) {
		e, err := endpoint.New(context.Background(), nil, nil, endpoint.Config{})
		for i := 0; i < len(w.lists) && err == nil; i++ {
			if !reuse {
				fields = nil
			}
			fields, err = roundTrip(e, streamOf(i), w.lists[i], &wire, fields[:0])
			n += textLength(fields)
		}
		return n, err
	}
}

// roundTrip makes a Stream for each side of a request, and writes and reads a whole HEADERS frame.
func roundTrip(e *endpoint.Endpoint, id qpack.StreamID, list []qpack.Field, wire *bytes.Buffer, dst []qpack.Field) ([]qpack.Field, error) {
	if err := e.Stream(id).WriteHeaders(context.Background(), wire, list); err != nil {
		return nil, err
	}
	frame, size := h3.ReadFrame(wire.Bytes())
	wire.Next(size - len(frame.Payload))
	return e.Stream(id).ReadHeadersInto(context.Background(), dst, wire, frame.Length)
}

// quicGoPass gives the peer every advantage: it has no frame to write or read, and a new slice has just the right size.
func quicGoPass(w workload, reuse bool) pass {
	var wire bytes.Buffer
	var fields []quicgo.HeaderField
	return func() (n int, err error) {
		e, d := quicgo.NewEncoder(&wire), quicgo.NewDecoder()
		for _, list := range w.lists {
			wire.Reset()
			for _, f := range list {
				if err := e.WriteField(quicgo.HeaderField{Name: f.Name, Value: f.Value}); err != nil {
					return n, err
				}
			}
			if err := e.Close(); err != nil {
				return n, err
			}
			if fields = fields[:0]; !reuse {
				fields = make([]quicgo.HeaderField, 0, len(list))
			}
			next := d.Decode(wire.Bytes())
			f, err := next()
			for ; err == nil; f, err = next() {
				fields, n = append(fields, f), n+len(f.Name)+len(f.Value)
			}
			if !errors.Is(err, io.EOF) {
				return n, err
			}
		}
		return n, nil
	}
}

// An allocation is what one round trip takes of the heap, on average.
type allocation struct{ bytes, objects float64 }

// allocation measures a second pass over so many lists, when the first has grown the buffers that are kept.
func (r runner) allocation(lists int) (allocation, error) {
	var before, after runtime.MemStats
	firstErr := r.once()
	runtime.ReadMemStats(&before)
	err := r.once()
	runtime.ReadMemStats(&after)
	return allocation{
		float64(after.TotalAlloc-before.TotalAlloc) / float64(lists), float64(after.Mallocs-before.Mallocs) / float64(lists),
	}, errors.Join(firstErr, err)
}

func smallRequests() workload {
	w := workload{name: "small request"}
	for range 1000 {
		w.lists = append(w.lists, smallRequest)
	}
	return w
}

func reportAllocations(out io.Writer, workloads []workload) error {
	table := startTable(out, "Bytes (and objects) allocated for each list, with the connection's own spread over its lists",
		"input\ttask\tours\tquic-go/qpack\tratio")
	for _, w := range append([]workload{smallRequests()}, workloads...) {
		for _, r := range roundTrips(w) {
			ours, ourErr := r.ours.allocation(len(w.lists))
			peer, peerErr := r.peer.allocation(len(w.lists))
			if err := errors.Join(ourErr, peerErr); err != nil {
				return fmt.Errorf("%s: %w", w.name, err)
			}
			fmt.Fprintf(table, "%s\t%s\t%.0f (%.1f)\t%.0f (%.1f)\t%s\n", w.name, r.ours.name,
				ours.bytes, ours.objects, peer.bytes, peer.objects, against(ours.bytes/peer.bytes, r.goal))
		}
	}
	return table.Flush()
}
