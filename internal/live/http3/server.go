package http3

import (
	"context"
	"errors"
	"fmt"
	"os"
	"time"

	"github.com/qpacklab/qpacklab/internal/h3"
	"github.com/qpacklab/qpacklab/qpack"
	"github.com/qpacklab/qpacklab/qpack/endpoint"
)

// retirementGrace is how long a connection stays open after GOAWAY, for the responses on their way.
const retirementGrace = 3 * time.Second

// A Handler answers a request. An error resets its stream.
type Handler func(*Exchange) error

// Serve answers requests until the connection ends. It closes the connection of a client that takes longer than
// patience to send its SETTINGS or a request, or to read a response.
func (c *Conn) Serve(handle Handler, patience time.Duration) {
	defer time.AfterFunc(patience, func() {
		if !isClosed(c.settingsArrived) {
			c.fail(connectionError(missingSettings, "no SETTINGS came within %s", patience))
		}
	}).Stop()
	for {
		q, err := c.quic.AcceptStream(c.quic.Context())
		if err != nil {
			return
		}
		x := &Exchange{Conn: c, stream: c.newStream(q), patience: patience}
		if !c.admit(x.id) {
			x.abort(streamError(requestRejected, "the connection is going away"))
			continue
		}
		go func() {
			defer c.active.Done()
			err := x.serve(handle)
			if errors.Is(err, os.ErrDeadlineExceeded) || errors.Is(err, context.DeadlineExceeded) {
				err = connectionError(excessiveLoad, "stream %d stalled for %s", x.id, patience)
			}
			if err != nil {
				x.abort(err)
			}
		}()
	}
}

// admit counts a request as active, unless it came after GOAWAY.
func (c *Conn) admit(id qpack.StreamID) bool {
	c.mu.Lock()
	defer c.mu.Unlock()
	if !c.retiring {
		c.active.Add(1)
		c.next = id + 4
	}
	return !c.retiring
}

// Retire sends GOAWAY, so that the client makes its next request on a new connection (RFC 9114, 5.2).
// It closes this one a moment after the last response.
func (c *Conn) Retire() {
	c.mu.Lock()
	defer c.mu.Unlock()
	if c.retiring {
		return
	}
	c.retiring = true
	go func(next qpack.StreamID) {
		_, _ = c.control.Write(h3.AppendFrame(nil, h3.Goaway, h3.AppendVarint(nil, uint64(next)))) // The connection is closed anyway.
		c.active.Wait()
		time.AfterFunc(retirementGrace, c.Close)
	}(c.next)
}

// serve reads the request, and has it answered.
func (x *Exchange) serve(handle Handler) (err error) {
	defer func() {
		if cause := recover(); cause != nil {
			err = connectionError(internalError, "%v", cause)
		}
	}()
	err = x.readRequest()
	x.Conn.PeerSettings()
	if errors.Is(err, endpoint.ErrTooLarge) {
		x.stopReading(h3.NoError)
		x.conn.Recorder.Note(fmt.Sprintf("The request on stream %d got status 431: %s.", x.id, endpoint.ErrTooLarge))
		return x.Respond([]qpack.Field{{Name: ":status", Value: "431"}}, nil)
	} else if err != nil {
		return err
	}
	return handle(x)
}
