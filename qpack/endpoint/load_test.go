package endpoint_test

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"io"
	"math/rand/v2"
	"slices"
	"sync"
	"sync/atomic"
	"testing"
	"testing/synctest"
	"time"

	"github.com/qpacklab/qpacklab/internal/h3"
	"github.com/qpacklab/qpacklab/qpack"
	"github.com/qpacklab/qpacklab/qpack/endpoint"
)

func delay(random *rand.Rand) time.Duration { return time.Duration(random.IntN(4)) * time.Millisecond }

// A slowStream delivers what is written to it in order, late, and cut at random.
type slowStream struct {
	writes  chan []byte
	random  *rand.Rand
	pending []byte
	ctx     context.Context
}

func (s *slowStream) Write(p []byte) (int, error) {
	s.writes <- slices.Clone(p)
	return len(p), nil
}

func (s *slowStream) Read(p []byte) (int, error) {
	if len(s.pending) == 0 {
		select {
		case s.pending = <-s.writes:
		case <-s.ctx.Done():
			return 0, io.EOF
		}
		// The simulated clock stops when the test ends, so a plain sleep might never return.
		select {
		case <-time.After(delay(s.random)):
		case <-s.ctx.Done():
			return 0, io.EOF
		}
		for len(s.writes) > 0 {
			s.pending = append(s.pending, <-s.writes...)
		}
	}
	n := copy(p, s.pending[:1+s.random.IntN(len(s.pending))])
	s.pending = s.pending[n:]
	return n, nil
}

// connect joins two Endpoints, whose SETTINGS arrive late.
func connect(t *testing.T, config endpoint.Config) (sides [2]*endpoint.Endpoint) {
	var streams [4]*slowStream
	for i := range streams {
		streams[i] = &slowStream{writes: make(chan []byte, 1<<16), random: rand.New(rand.NewPCG(1, uint64(i))), ctx: t.Context()}
	}
	for i := range sides {
		side, err := endpoint.New(t.Context(), streams[2*i], streams[2*i+1], config)
		if err != nil {
			t.Fatal(err)
		}
		sides[i] = side
		for j, read := range []func(io.Reader) error{side.ReadEncoderStream, side.ReadDecoderStream} {
			go func() {
				stream := streams[2*(1-i)+j]
				_, _ = stream.Read(make([]byte, 1)) // its type
				_ = read(stream)                    // The test checks Err.
			}()
		}
		time.AfterFunc(20*time.Millisecond, func() { _ = side.ApplySettings(side.Settings()) })
	}
	return sides
}

var errReset = errors.New("the stream was reset")

type resetStream struct{}

func (resetStream) Write([]byte) (int, error) { return 0, errReset }

// A load counts what became of the sections.
type load struct {
	t                                     *testing.T
	delivered, dynamic, waited, abandoned atomic.Int64
}

// carry sends one section. At random the sender fails to write it, or the receiver gives up:
// before it is encoded, while it travels or while it is blocked.
func (l *load) carry(random *rand.Rand, from, to *endpoint.Stream, fields []qpack.Field) (delivered bool) {
	ctx := l.t.Context()
	switch random.IntN(25) {
	case 0:
		if err := from.WriteHeaders(ctx, resetStream{}, fields); !errors.Is(err, errReset) {
			l.t.Errorf("writing to a reset stream: %v", err)
		}
		return false
	case 1:
		to.Cancel()
		time.Sleep(3 * delay(random))
	case 2:
		time.AfterFunc(delay(random), to.Cancel)
	case 3:
		var cancel context.CancelFunc
		ctx, cancel = context.WithTimeout(ctx, delay(random))
		defer cancel()
	}
	var wire bytes.Buffer
	if err := from.WriteHeaders(l.t.Context(), &wire, fields); err != nil {
		l.t.Errorf("writing: %v", err)
		return false
	}
	time.Sleep(delay(random))
	frame, _ := h3.ReadFrame(wire.Bytes())
	arrived := time.Now()
	got, err := to.ReadHeaders(ctx, bytes.NewReader(frame.Payload), frame.Length)
	if errors.Is(err, endpoint.ErrCancelled) || errors.Is(err, context.DeadlineExceeded) {
		l.abandoned.Add(1)
		return false
	}
	if err != nil || !slices.Equal(got, fields) {
		l.t.Errorf("sent %v, and got %v, %v", fields, got, err)
	}
	l.delivered.Add(1)
	if frame.Payload[0] != 0 {
		l.dynamic.Add(1)
	}
	if time.Since(arrived) > 0 {
		l.waited.Add(1)
	}
	return true
}

// The clock is simulated, so the delays cost nothing. make test also runs this under the race detector.
func TestTwentyThousandRequestsWithCancelsAndDelays(t *testing.T) {
	const requests, goroutines = 20_000, 32
	synctest.Test(t, func(t *testing.T) {
		sides := connect(t, endpoint.Config{Settings: &endpoint.Settings{MaxCapacity: 2048, MaxBlocked: 16}})
		l := &load{t: t}
		var next atomic.Int64
		var clients sync.WaitGroup
		for seed := range uint64(goroutines) {
			clients.Go(func() {
				random := rand.New(rand.NewPCG(2, seed))
				for n := next.Add(1); n <= requests && !t.Failed(); n = next.Add(1) {
					client, server := sides[0].Stream(qpack.StreamID(4*n)), sides[1].Stream(qpack.StreamID(4*n))
					// The values drift, so that the tables keep evicting.
					drifting := func(name string) qpack.Field {
						return qpack.Field{Name: name, Value: fmt.Sprint("a value that lasts a while, ", n/40+random.Int64N(2))}
					}
					if l.carry(random, client, server, []qpack.Field{{Name: ":method", Value: "GET"}, drifting(":path"), drifting("x-visit")}) &&
						l.carry(random, server, client, []qpack.Field{{Name: ":status", Value: "200"}, drifting("etag")}) && n%4 == 0 {
						l.carry(random, server, client, []qpack.Field{drifting("x-trailer")})
					}
				}
			})
		}
		clients.Wait()
		time.Sleep(time.Second)
		for _, side := range sides {
			if err := side.WithEncoder(emptyTable); err != nil {
				t.Errorf("at the end: %v", err)
			}
		}
		summary := fmt.Sprintf("%d sections delivered, %d with dynamic references, %d after waiting; %d abandoned",
			l.delivered.Load(), l.dynamic.Load(), l.waited.Load(), l.abandoned.Load())
		if t.Log(summary); l.delivered.Load() < requests || l.dynamic.Load() < requests/4 || l.waited.Load() < 100 || l.abandoned.Load() < 1000 {
			t.Error("the load was too gentle")
		}
	})
}
