package http3

import (
	"errors"
	"io"
	"sync"
)

// maxHeld bounds the bytes behind a gate. An honest peer cannot acknowledge them, so they fit in its table.
const maxHeld = 1 << 20

// A gate passes bytes on, or keeps them while it is held. Either way the writer goes on, as it would if the bytes
// were delayed in the network.
type gate struct {
	out     io.Writer
	sending sync.Mutex // keeps the writes to out in order

	mu    sync.Mutex // is never held during a write, so a peer that does not read cannot stall a hold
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
			if err := g.flush(); err != nil {
				fail(connectionError(closedCriticalStream, "writing the encoder stream: %w", err))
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
