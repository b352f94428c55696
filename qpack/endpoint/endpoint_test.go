package endpoint_test

import (
	"bytes"
	"context"
	"errors"
	"io"
	"net"
	"slices"
	"strings"
	"sync"
	"testing"
	"testing/iotest"
	"testing/synctest"
	"time"

	"github.com/qpacklab/qpacklab/internal/h3"
	"github.com/qpacklab/qpacklab/qpack"
	"github.com/qpacklab/qpacklab/qpack/endpoint"
)

// A sink keeps what is written to it, unless it is stalled.
type sink struct {
	mu      sync.Mutex
	data    []byte
	stalled <-chan struct{}
}

func (s *sink) Write(p []byte) (int, error) {
	if s.stalled != nil {
		<-s.stalled
	}
	s.mu.Lock()
	defer s.mu.Unlock()
	s.data = append(s.data, p...)
	return len(p), nil
}

func (s *sink) take() string {
	synctest.Wait()
	s.mu.Lock()
	defer s.mu.Unlock()
	defer func() { s.data = nil }()
	return string(s.data)
}

// A piped is an Endpoint whose peer is the test, over pipes.
type piped struct {
	*endpoint.Endpoint
	t                      *testing.T
	encoderOut, decoderOut sink
	encoderIn, decoderIn   *io.PipeWriter
}

// script runs a test in which the streams named by stalled take no bytes.
func script(t *testing.T, config endpoint.Config, test func(*piped), stalled ...qpack.Channel) {
	synctest.Test(t, func(t *testing.T) {
		s := &piped{t: t}
		if slices.Contains(stalled, qpack.EncoderStream) {
			s.encoderOut.stalled = t.Context().Done()
		}
		if slices.Contains(stalled, qpack.DecoderStream) {
			s.decoderOut.stalled = t.Context().Done()
		}
		var err error
		if s.Endpoint, err = endpoint.New(t.Context(), &s.encoderOut, &s.decoderOut, config); err != nil {
			t.Fatal(err)
		}
		var encoderIn, decoderIn *io.PipeReader
		encoderIn, s.encoderIn = io.Pipe()
		decoderIn, s.decoderIn = io.Pipe()
		defer s.encoderIn.Close()
		defer s.decoderIn.Close()
		go func() { encoderIn.CloseWithError(s.ReadEncoderStream(encoderIn)) }()
		go func() { decoderIn.CloseWithError(s.ReadDecoderStream(decoderIn)) }()
		if types := s.encoderOut.take() + s.decoderOut.take(); types != "\x02\x03" && stalled == nil {
			t.Fatalf("the streams begin with %q", types)
		}
		test(s)
	})
}

func (s *piped) peerSends(stream *io.PipeWriter, data string) {
	_, _ = io.WriteString(stream, data) // A fault shows in Err.
	synctest.Wait()
}

func (s *piped) allowTable() {
	if err := s.ApplySettings(endpoint.Settings{MaxCapacity: 4096, MaxBlocked: 10}); err != nil {
		s.t.Fatal(err)
	}
}

// section returns what WriteHeaders sends for fields.
func (s *piped) section(id qpack.StreamID, fields ...qpack.Field) []byte {
	var sent bytes.Buffer
	if err := s.Stream(id).WriteHeaders(s.t.Context(), &sent, fields); err != nil {
		s.t.Fatal(err)
	}
	frame, _ := h3.ReadFrame(sent.Bytes())
	return frame.Payload
}

func (s *piped) wantCode(err error, code uint64, streamOnly bool) {
	s.t.Helper()
	fault, ok := errors.AsType[*endpoint.Error](err)
	if !ok || fault.Code != code || fault.StreamOnly != streamOnly || (s.Err() == nil) != streamOnly {
		s.t.Errorf("got %#v and the Endpoint's %v, want code %#x", err, s.Err(), code)
	}
}

// emptyTable fails if any entry is still held.
func emptyTable(e *qpack.Encoder) error { return e.SetCapacity(0) }

func read(ctx context.Context, stream *endpoint.Stream, section string) ([]qpack.Field, error) {
	return stream.ReadHeaders(ctx, strings.NewReader(section), uint64(len(section)))
}

const (
	insertA = "\x3f\xe1\x01\x41a\x011" // a capacity of 256, and a: 1
	usesA   = "\x02\x00\x80"
)

var (
	fieldA = qpack.Field{Name: "a", Value: "1"}
	eager  = endpoint.Config{Strategy: qpack.StrategySinglePass}
)

func TestReadingWaitsForInserts(t *testing.T) {
	script(t, endpoint.Config{}, func(s *piped) {
		got := make(chan []qpack.Field, 1)
		go func() {
			fields, _ := read(s.t.Context(), s.Stream(4), usesA)
			got <- fields
		}()
		if feedback := s.decoderOut.take(); feedback != "" || len(got) > 0 {
			s.t.Fatalf("the section did not wait: %q", feedback)
		}
		s.peerSends(s.encoderIn, insertA)
		if fields, feedback := <-got, s.decoderOut.take(); !slices.Equal(fields, []qpack.Field{fieldA}) || feedback != "\x84" {
			s.t.Errorf("got %v, and sent %q", fields, feedback)
		}
	})
}

func TestACancelledStreamIsNeverAcknowledged(t *testing.T) {
	for name, want := range map[string]error{"before": endpoint.ErrCancelled, "while blocked": endpoint.ErrCancelled, "by context": context.Canceled} {
		script(t, endpoint.Config{}, func(s *piped) {
			ctx, cancel := context.WithCancel(s.t.Context())
			defer cancel()
			stream, failed := s.Stream(4), make(chan error)
			if name == "before" {
				stream.Cancel()
			}
			go func() {
				_, err := read(ctx, stream, usesA)
				failed <- err
			}()
			if synctest.Wait(); name == "by context" {
				cancel()
			} else {
				stream.Cancel()
			}
			err := <-failed
			s.peerSends(s.encoderIn, insertA)
			if feedback := s.decoderOut.take(); !errors.Is(err, want) || feedback != "\x44\x01" {
				s.t.Errorf("%s: got %v, and sent %q", name, err, feedback)
			}
		})
	}
}

func TestASectionThatIsNeverSentHoldsNothing(t *testing.T) {
	script(t, eager, func(s *piped) {
		s.allowTable()
		reset, stream := io.Pipe()
		_ = reset.Close()
		if err := s.Stream(0).WriteHeaders(s.t.Context(), stream, []qpack.Field{fieldA}); !errors.Is(err, io.ErrClosedPipe) {
			s.t.Fatal(err)
		}
		s.peerSends(s.decoderIn, "\x01")
		if err := s.WithEncoder(emptyTable); err != nil || s.Err() != nil {
			s.t.Error(err, s.Err())
		}
	})
}

func TestASectionAfterThePeersCancellationHoldsNothing(t *testing.T) {
	script(t, eager, func(s *piped) {
		s.allowTable()
		for id := range uint64(3000) { // more than are remembered one by one
			s.peerSends(s.decoderIn, string(qpack.AppendInteger(nil, 0x40, 6, 4*id)))
		}
		if old, recent, other := s.section(0, fieldA), s.section(4*2999, fieldA), s.section(4*3000, fieldA); old[0] != 0 || recent[0] != 0 || other[0] == 0 {
			s.t.Errorf("want only the last to use the table: %x, %x, %x", old, recent, other)
		}
	})
}

func TestAStalledEncoderStreamHoldsUpOnlyUntilTheContextEnds(t *testing.T) {
	script(t, eager, func(s *piped) {
		s.allowTable()
		ctx, cancel := context.WithTimeout(s.t.Context(), 1)
		defer cancel()
		var sent bytes.Buffer
		if err := s.Stream(0).WriteHeaders(ctx, &sent, []qpack.Field{fieldA}); !errors.Is(err, context.DeadlineExceeded) || sent.Len() > 0 {
			s.t.Errorf("got %v, and sent %x", err, sent.Bytes())
		}
		_ = s.WithEncoder(func(e *qpack.Encoder) error {
			if e.StreamsAtRisk() != 0 {
				s.t.Error("the section still counts")
			}
			return nil
		})
	}, qpack.EncoderStream)
}

func TestAPeerThatDoesNotReadFeedbackIsClosed(t *testing.T) {
	script(t, endpoint.Config{}, func(s *piped) {
		for id := qpack.StreamID(0); id < 1e6 && s.Err() == nil; id += 4 {
			s.Stream(id).Cancel()
		}
		s.wantCode(s.Err(), 0x107, false)
	}, qpack.DecoderStream)
}

func TestSettingsMayComeLateAndCredentialsAreNeverIndexed(t *testing.T) {
	script(t, eager, func(s *piped) {
		if early := s.section(0, fieldA); early[0] != 0 || s.encoderOut.take() != "" {
			s.t.Errorf("the table was used before SETTINGS: %x", early)
		}
		s.allowTable()
		for _, name := range []string{"authorization", "proxy-authorization", "cookie", "set-cookie", "x-api-key", "x-csrf-token"} {
			if section := s.section(4, qpack.Field{Name: name, Value: "hidden"}); section[0] != 0 || s.encoderOut.take() != "" {
				s.t.Errorf("%s was indexed: %x", name, section)
			}
		}
		if late := s.section(8, fieldA); late[0] == 0 || s.encoderOut.take() == "" {
			s.t.Errorf("the table is not used after SETTINGS: %x", late)
		}
	})
}

func TestConnectionErrorsHaveTheirWireCodes(t *testing.T) {
	remembered := endpoint.Config{Remembered: endpoint.Settings{MaxCapacity: 256, MaxBlocked: 2}}
	for code, provoke := range map[uint64]func(*piped){
		0x200: func(s *piped) { _, _ = read(s.t.Context(), s.Stream(0), "\x00\x00\xff\x7f") },
		0x201: func(s *piped) { s.peerSends(s.encoderIn, "\x00") },
		0x202: func(s *piped) { s.peerSends(s.decoderIn, "\x84") },
		0x103: func(s *piped) { _ = s.ReadEncoderStream(strings.NewReader("")) },
		0x104: func(s *piped) { _ = s.decoderIn.Close() },
		0x109: func(s *piped) { _ = s.ApplySettings(endpoint.Settings{MaxCapacity: 256, MaxBlocked: 1}) },
	} {
		script(t, remembered, func(s *piped) {
			blocked := make(chan error)
			go func() {
				_, err := read(s.t.Context(), s.Stream(8), usesA)
				blocked <- err
			}()
			synctest.Wait()
			provoke(s)
			s.wantCode(<-blocked, code, false)
		})
	}
}

func TestASectionPastTheLimitEndsOnlyItsStream(t *testing.T) {
	settings := endpoint.Settings{MaxCapacity: 4096, MaxBlocked: 1, MaxFieldSectionSize: 100}
	for _, section := range []string{usesA + "\x80\x80", strings.Repeat("\x00", 101)} {
		script(t, endpoint.Config{Settings: &settings}, func(s *piped) {
			go func() { _, _ = io.WriteString(s.encoderIn, insertA) }()
			_, err := read(s.t.Context(), s.Stream(4), section)
			if s.wantCode(err, 0x107, true); !errors.Is(err, endpoint.ErrTooLarge) {
				s.t.Errorf("got %v", err)
			}
			if fields, err := read(s.t.Context(), s.Stream(8), usesA+"\x80"); len(fields) != 2 {
				s.t.Errorf("the next section: %v", err)
			}
		})
	}
	script(t, endpoint.Config{}, func(s *piped) {
		_ = s.ApplySettings(endpoint.Settings{MaxFieldSectionSize: 33})
		if err := s.Stream(0).WriteHeaders(s.t.Context(), io.Discard, []qpack.Field{fieldA}); !errors.Is(err, endpoint.ErrTooLarge) {
			s.t.Errorf("past the peer's limit: %v", err)
		}
	})
}

func TestOnlyASectionsOwnInsertsHoldItUp(t *testing.T) {
	script(t, eager, func(s *piped) {
		s.allowTable()
		acknowledged, written := fieldA, qpack.Field{Name: "b", Value: "2"}
		s.section(0, acknowledged)
		s.peerSends(s.decoderIn, "\x80")
		s.section(4, written)
		s.encoderOut.stalled = s.t.Context().Done()
		ctx, cancel := context.WithTimeout(s.t.Context(), time.Second)
		defer cancel()
		stalled := make(chan error, 1)
		go func() { stalled <- s.Stream(8).WriteHeaders(ctx, io.Discard, []qpack.Field{{Name: "c", Value: "3"}}) }()
		synctest.Wait()
		for i, f := range []qpack.Field{acknowledged, written} {
			var sent bytes.Buffer
			if err := s.Stream(qpack.StreamID(12+4*i)).WriteHeaders(ctx, &sent, []qpack.Field{f}); err != nil || sent.Bytes()[2] == 0 {
				s.t.Errorf("%s: got %v, and sent %x", f.Name, err, sent.Bytes())
			}
		}
		if err := <-stalled; !errors.Is(err, context.DeadlineExceeded) {
			s.t.Errorf("the section whose insert is stalled: %v", err)
		}
	})
}

func TestAFailedStreamIsAFaultOnlyIfItsConnectionGoesOn(t *testing.T) {
	closed, reset := errors.New("the connection was closed"), errors.New("the stream was reset")
	for name, c := range map[string]struct {
		streamErr, contextErr error
		isFault               bool
	}{
		"the context ends a moment later": {reset, closed, false},
		"the error names the connection":  {net.ErrClosed, nil, false},
		"the connection goes on":          {reset, nil, true},
	} {
		for _, failing := range []string{"read", "write"} {
			synctest.Test(t, func(t *testing.T) {
				ctx, end := context.WithCancelCause(t.Context())
				defer end(nil)
				r, w := io.Pipe()
				if failing == "write" {
					r.CloseWithError(c.streamErr)
				} else {
					go func() { _, _ = r.Read(make([]byte, 1)) }()
				}
				e, _ := endpoint.New(ctx, w, io.Discard, endpoint.Config{})
				if failing == "read" {
					go func() { _ = e.ReadEncoderStream(iotest.ErrReader(c.streamErr)) }()
				}
				if time.Sleep(10 * time.Millisecond); c.contextErr != nil {
					end(c.contextErr)
				}
				<-e.Done()
				if fault, ok := errors.AsType[*endpoint.Error](e.Err()); ok != c.isFault || ok && fault.Code != 0x104 {
					t.Errorf("a %s fails, and %s: %v", failing, name, e.Err())
				}
			})
		}
	}
}

func TestARememberedSectionLimitMayNotFall(t *testing.T) {
	for _, c := range []struct {
		remembered, given uint64
		allowed           bool
	}{{1000, 999, false}, {1000, endpoint.NoFields, false}, {1000, 1000, true}, {1000, 0, true}, {0, 1000, true}} {
		script(t, endpoint.Config{Remembered: endpoint.Settings{MaxCapacity: 256, MaxFieldSectionSize: c.remembered}}, func(s *piped) {
			err := s.ApplySettings(endpoint.Settings{MaxCapacity: 256, MaxFieldSectionSize: c.given})
			if !c.allowed {
				s.wantCode(err, 0x109, false)
			} else if err != nil {
				s.t.Errorf("%+v: %v", c, err)
			}
		})
	}
}

func TestAnEndpointWithoutATableNeedsNoStreams(t *testing.T) {
	e, err := endpoint.New(t.Context(), nil, nil, eager)
	if err != nil || e.Settings().MaxCapacity != 0 {
		t.Fatal(err)
	}
	_ = e.ApplySettings(endpoint.Settings{MaxCapacity: 4096, MaxBlocked: 10})
	var wire bytes.Buffer
	if err := e.Stream(0).WriteHeaders(t.Context(), &wire, []qpack.Field{fieldA}); err != nil {
		t.Fatal(err)
	}
	earlier := qpack.Field{Name: "kept"}
	length := wire.Next(2)[1]
	fields, err := e.Stream(0).ReadHeadersInto(t.Context(), []qpack.Field{earlier}, &wire, uint64(length))
	if e.Stream(4).Cancel(); !slices.Equal(fields, []qpack.Field{earlier, fieldA}) || e.Err() != nil {
		t.Errorf("got %v, %v and %v", fields, err, e.Err())
	}
	if err := e.WithEncoder(func(e *qpack.Encoder) error { return e.Insert(fieldA) }); err == nil {
		t.Error("an insert was taken without a stream for it")
	}
	if _, err := endpoint.New(t.Context(), nil, nil, endpoint.Config{Settings: &endpoint.Settings{MaxCapacity: 256}}); err == nil {
		t.Error("a table was advertised without a decoder stream")
	}
}

func TestSectionsOfOneStreamAreReadOneAtATime(t *testing.T) {
	script(t, endpoint.Config{}, func(s *piped) {
		stream, order := s.Stream(4), make(chan int, 2)
		for i, section := range []string{usesA, "\x00\x00\xd9"} {
			go func() {
				if _, err := read(s.t.Context(), stream, section); err == nil {
					order <- i
				}
			}()
			synctest.Wait()
		}
		if len(order) > 0 {
			s.t.Fatal("the second section overtook the blocked one")
		}
		if s.peerSends(s.encoderIn, insertA); len(order) != 2 {
			s.t.Errorf("%d sections were read", len(order))
		}
	})
}
