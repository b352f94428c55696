//go:build !js

package endpoint_test

import (
	"context"
	"errors"
	"fmt"
	"io"
	"math/rand/v2"
	"slices"
	"strings"
	"sync"
	"sync/atomic"
	"testing"
	"testing/synctest"
	"time"

	"github.com/quic-go/quic-go"

	"github.com/qpacklab/qpacklab/internal/h3"
	"github.com/qpacklab/qpacklab/internal/testkit/peer/scripted"
	"github.com/qpacklab/qpacklab/qpack"
	"github.com/qpacklab/qpacklab/qpack/endpoint"
)

// A stack starts an Endpoint on one end of a QUIC connection.
type stack func(conn *quic.Conn, options endpoint.Options) (*endpoint.Endpoint, error)

func withOpen(conn *quic.Conn, options endpoint.Options) (*endpoint.Endpoint, error) {
	c, err := endpoint.Open(conn, options)
	if err != nil {
		return nil, err
	}
	return c.Endpoint, nil
}

// A plainTransport stands for a QUIC library whose streams have neither priorities nor a way to claim credit.
type plainTransport struct{ *quic.Conn }

func (p plainTransport) OpenUniStream() (io.Writer, error) {
	stream, err := p.Conn.OpenUniStream()
	return struct{ io.Writer }{stream}, err
}

func withOpenOnPlainStreams(conn *quic.Conn, options endpoint.Options) (*endpoint.Endpoint, error) {
	c, err := endpoint.Open(plainTransport{conn}, options)
	if err != nil {
		return nil, err
	}
	return c.Endpoint, nil
}

// withNew has no control streams, and takes the peer's settings to be its own.
func withNew(conn *quic.Conn, options endpoint.Options) (*endpoint.Endpoint, error) {
	encoderStream, _ := conn.OpenUniStream()
	decoderStream, _ := conn.OpenUniStream()
	e, err := endpoint.New(conn.Context(), encoderStream, decoderStream, options.Config)
	if err != nil {
		return nil, err
	}
	for range 2 {
		go func() {
			if stream, err := conn.AcceptUniStream(conn.Context()); err == nil {
				if kind, _ := h3.ReadVarint(stream); h3.StreamType(kind) == h3.EncoderStream {
					_ = e.ReadEncoderStream(stream) // The test checks Err.
				} else {
					_ = e.ReadDecoderStream(stream)
				}
			}
		}()
	}
	return e, e.ApplySettings(e.Settings())
}

var stacks = map[string]stack{"Open": withOpen, "Open on plain streams": withOpenOnPlainStreams, "New": withNew}

// A traffic is requests with content, which a server echoes. Each stream's choices follow from the seed.
type traffic struct {
	t                  *testing.T
	seed               uint64
	resets             bool
	requests, parallel int
	valueSize          int           // in bytes
	lasts              quic.StreamID // how many requests have the same value

	delivered, dynamic, abandoned atomic.Int64
}

func (tr *traffic) fields(id quic.StreamID) []qpack.Field {
	// Values last long enough to be worth a table, and change often enough to keep it evicting.
	value := func(lasts quic.StreamID) string {
		return strings.Repeat(fmt.Sprint(id/4/lasts%10, "-"), tr.valueSize/2)
	}
	return scripted.Fields(":method: POST", "x-one: "+value(tr.lasts), "x-two: "+value(tr.lasts+1))
}

func (tr *traffic) send(ctx context.Context, sections *endpoint.Stream, stream *quic.Stream) error {
	if err := sections.WriteHeaders(ctx, stream, tr.fields(stream.StreamID())); err != nil {
		return err
	}
	_, err := stream.Write(make([]byte, 3000))
	_ = stream.Close() // It fails after a reset, which the other side reports.
	return err
}

// receive reads no content before the section is decoded, as any stack does. That is what can deadlock.
func (tr *traffic) receive(ctx context.Context, sections *endpoint.Stream, stream *quic.Stream) error {
	_, length, err := h3.ReadFrameHeader(stream)
	if err != nil {
		return err
	}
	var first [1]byte
	if _, err := stream.Peek(first[:]); err == nil && first[0] != 0 {
		tr.dynamic.Add(1)
	}
	fields, err := sections.ReadHeaders(ctx, stream, length)
	if err != nil {
		return err
	} else if !slices.Equal(fields, tr.fields(stream.StreamID())) {
		return fmt.Errorf("decoded %v", fields)
	}
	tr.delivered.Add(1)
	_, err = io.Copy(io.Discard, stream)
	return err
}

// run plays one side of a stream. With resets, it may give up either direction at any moment.
func (tr *traffic) run(e *endpoint.Endpoint, stream *quic.Stream, isServer bool) {
	ctx, cancel := context.WithTimeout(tr.t.Context(), time.Minute)
	defer cancel()
	_ = stream.SetDeadline(time.Now().Add(time.Minute))
	sections := e.Stream(qpack.StreamID(stream.StreamID()))
	steps, side := []func(context.Context, *endpoint.Stream, *quic.Stream) error{tr.send, tr.receive}, uint64(1)
	if isServer {
		slices.Reverse(steps)
		side = 2
	}
	if random := rand.New(rand.NewPCG(tr.seed, uint64(stream.StreamID())+side)); tr.resets && random.IntN(5) == 0 {
		giveUp := []func(quic.StreamErrorCode){stream.CancelWrite, stream.CancelRead}[random.IntN(2)]
		defer time.AfterFunc(time.Duration(random.IntN(200))*time.Millisecond, func() { giveUp(0x10c) }).Stop()
	}
	for _, step := range steps {
		if err := step(ctx, sections, stream); err != nil {
			if _, isReset := errors.AsType[*quic.StreamError](err); !isReset || !tr.resets {
				tr.t.Errorf("stream %d: %v", stream.StreamID(), err)
			}
			tr.abandoned.Add(1)
			stream.CancelWrite(0x10c)
			stream.CancelRead(0x10c)
			sections.Cancel()
			return
		}
	}
}

// play runs all the traffic, and then wants both tables free of references. synctest fails it if a goroutine is left.
func (tr *traffic) play(network scripted.Network, start stack, config endpoint.Config) {
	clientConn, serverConn := network.Connect(tr.t)
	client, clientErr := start(clientConn, endpoint.Options{Config: config})
	server, serverErr := start(serverConn, endpoint.Options{Config: config, Server: true})
	if err := errors.Join(clientErr, serverErr); err != nil {
		tr.t.Fatal(err)
	}
	go scripted.Peer{Conn: serverConn}.Serve(func(stream *quic.Stream) { go tr.run(server, stream, true) })
	time.Sleep(time.Second)
	var clients sync.WaitGroup
	for range tr.parallel {
		clients.Go(func() {
			for i := 0; i < tr.requests/tr.parallel && !tr.t.Failed(); i++ {
				if stream, err := clientConn.OpenStreamSync(tr.t.Context()); err == nil {
					tr.run(client, stream, false)
				}
			}
		})
	}
	clients.Wait()
	time.Sleep(70 * time.Second)
	for _, side := range []*endpoint.Endpoint{client, server} {
		if err := side.WithEncoder(emptyTable); err != nil {
			tr.t.Errorf("at the end: %v", err)
		}
	}
}

func TestSmallWindowsCauseNoDeadlock(t *testing.T) {
	for name, start := range stacks {
		for _, c := range []struct {
			streamWindow uint64
			valueSize    int
			lasts        quic.StreamID
		}{
			{1 << 20, 150, 3},
			{300, 600, 40}, // Priority does not help here: requests pass an encoder stream that waits for its own window.
		} {
			t.Run(fmt.Sprintf("%s, stream window %d", name, c.streamWindow), func(t *testing.T) {
				synctest.Test(t, func(t *testing.T) {
					tr := &traffic{t: t, requests: 100, parallel: 20, valueSize: c.valueSize, lasts: c.lasts}
					small := scripted.Windows(c.streamWindow, 4096)
					tr.play(scripted.Network{Client: small, Server: small}, start, eager)
					if tr.delivered.Load() != 200 || tr.dynamic.Load() == 0 {
						t.Errorf("%d sections were delivered, %d with dynamic references", tr.delivered.Load(), tr.dynamic.Load())
					}
				})
			})
		}
	}
}

func TestBothEndsSurviveRandomWindowsDelaysAndResets(t *testing.T) {
	for name, start := range stacks {
		var delivered, dynamic, abandoned int64
		for seed := range uint64(12) {
			t.Run(fmt.Sprintf("%s, seed %d", name, seed), func(t *testing.T) {
				synctest.Test(t, func(t *testing.T) {
					random := rand.New(rand.NewPCG(seed, 0))
					windows := func() *quic.Config { return scripted.Windows(200<<random.IntN(8), 1000<<random.IntN(7)) }
					config := endpoint.Config{
						Settings: &endpoint.Settings{MaxCapacity: 1024 << random.IntN(3), MaxBlocked: 1 << random.IntN(6)},
						Strategy: []qpack.Strategy{qpack.StrategyDefault, qpack.StrategySinglePass}[seed%2],
					}
					jitter := 1 + random.IntN(20) // Packets overtake each other, and QUIC takes some for lost.
					network := scripted.Network{Client: windows(), Server: windows(), Delay: func() time.Duration {
						return time.Duration(2+random.IntN(jitter)) * time.Millisecond
					}}
					tr := &traffic{t: t, seed: seed, resets: true, requests: 60, parallel: 20}
					tr.valueSize, tr.lasts = 40<<random.IntN(5), 2<<random.IntN(5)
					tr.play(network, start, config)
					delivered, dynamic, abandoned = delivered+tr.delivered.Load(), dynamic+tr.dynamic.Load(), abandoned+tr.abandoned.Load()
				})
			})
		}
		t.Logf("%s: %d sections delivered, %d with dynamic references; %d sides gave up", name, delivered, dynamic, abandoned)
		if delivered < 700 || dynamic < 20 || abandoned < 100 {
			t.Errorf("%s: the load was too gentle", name)
		}
	}
}
