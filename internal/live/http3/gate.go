package http3

import (
	"errors"
	"sync"

	"github.com/quic-go/quic-go"

	"github.com/qpacklab/qpacklab/internal/h3"
	"github.com/qpacklab/qpacklab/qpack/endpoint"
)

// maxHeld bounds the bytes behind a gate. An honest peer cannot acknowledge them, so they fit in its table.
const maxHeld = 1 << 20

// A gate passes bytes on, or keeps them while it is held. Either way the writer goes on, as it would if the bytes
// were delayed in the network.
type gate struct {
	out     endpoint.CreditWriter // set before the first write
	sending sync.Mutex            // keeps the writes to out in order

	mu    sync.Mutex // is never held during a write that can block, so a peer that does not read cannot stall a hold
	holds int
	kept  []byte
}

func (g *gate) Write(p []byte) (int, error) {
	g.mu.Lock()
	g.kept = append(g.kept, p...)
	full := len(g.kept) > maxHeld
	g.mu.Unlock()
	if full {
		return 0, errors.New("more than 1 MiB is held")
	}
	return len(p), g.flush()
}

// TryWriteAll needs no credit while the gate is held, since the point of a hold is that sections block.
func (g *gate) TryWriteAll(p []byte) error {
	g.mu.Lock()
	defer g.mu.Unlock()
	if g.holds > 0 && len(g.kept)+len(p) <= maxHeld {
		g.kept = append(g.kept, p...)
		return nil
	}
	if g.holds > 0 || len(g.kept) > 0 || !g.sending.TryLock() {
		return quic.ErrWouldBlock
	}
	defer g.sending.Unlock()
	return g.out.TryWriteAll(p)
}

// flush sends the kept bytes, unless the gate is held.
func (g *gate) flush() error {
	g.sending.Lock()
	defer g.sending.Unlock()
	var due []byte
	g.mu.Lock()
	if g.holds == 0 {
		due, g.kept = g.kept, nil
	}
	g.mu.Unlock()
	if len(due) == 0 {
		return nil
	}
	_, err := g.out.Write(due)
	return err
}

func (g *gate) hold(fail func(error)) (release func()) {
	g.addHolds(1)
	return sync.OnceFunc(func() {
		g.addHolds(-1)
		go func() {
			if err := g.flush(); err != nil && !EndsConnection(err) {
				fail(connectionError(h3.ClosedCriticalStream, "writing the encoder stream: %w", err))
			}
		}()
	})
}

func (g *gate) addHolds(n int) {
	g.mu.Lock()
	defer g.mu.Unlock()
	g.holds += n
}

func (g *gate) state() (held bool, bytes int) {
	g.mu.Lock()
	defer g.mu.Unlock()
	return g.holds > 0, len(g.kept)
}
