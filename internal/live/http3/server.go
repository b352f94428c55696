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
// patience over its SETTINGS, or for that long sends nothing of a request or takes nothing of a response.
// It tells log, and the recording, of each request that it turns away, in a printable sentence.
func (c *Conn) Serve(handle Handler, patience time.Duration, log func(sentence string)) {
	defer time.AfterFunc(patience, func() {
		select {
		case <-c.QPACK.SettingsArrived():
		default:
			c.QPACK.Fail(connectionError(h3.MissingSettings, "no SETTINGS came within %s", patience))
		}
	}).Stop()
	note := func(sentence string) {
		c.Recorder.Note(sentence)
		log(sentence)
	}
	for {
		q, err := c.quic.AcceptStream(c.quic.Context())
		if err != nil {
			return
		}
		x := &Exchange{Conn: c, stream: c.newStream(q, patience)}
		if !c.admit(x.Stream()) {
			x.stream.abort(streamError(h3.RequestRejected, "the connection is going away"))
			continue
		}
		go func() {
			defer c.active.Done()
			if err := x.serve(handle, note); err != nil {
				x.fail(err, note)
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
	c.QPACK.SendGoaway(uint64(c.next))
	go func() {
		c.active.Wait()
		time.AfterFunc(retirementGrace, c.Close)
	}()
}

// serve reads the request, and has it answered.
func (x *Exchange) serve(handle Handler, note func(string)) (err error) {
	defer func() {
		if cause := recover(); cause != nil {
			err = connectionError(h3.InternalError, "%v", cause)
		}
	}()
	err = x.readRequest()
	x.Conn.PeerSettings()
	_, isClientsFault := errors.AsType[*endpoint.Error](err)
	var status string
	switch {
	case err == nil:
		return handle(x)
	case errors.Is(err, errConnect):
		status = "501"
	case errors.Is(err, endpoint.ErrTooLarge) && isClientsFault:
		status, err = "431", endpoint.ErrTooLarge
	default:
		return err
	}
	x.stream.stopReading(h3.NoError)
	if err := x.Respond([]qpack.Field{{Name: ":status", Value: status}}, nil); err != nil {
		return err
	}
	note(fmt.Sprintf("The request on stream %d got status %s: %s.", x.Stream(), status, err))
	return nil
}

// fail ends an exchange after an error, and says why unless the client or the connection's end already does.
func (x *Exchange) fail(err error, note func(string)) {
	switch fault, _ := errors.AsType[*endpoint.Error](err); {
	case errors.Is(err, os.ErrDeadlineExceeded) || errors.Is(err, context.DeadlineExceeded):
		err = connectionError(h3.ExcessiveLoad, "stream %d stalled for %s", x.Stream(), x.stream.patience)
	case fault != nil && fault.StreamOnly:
		note(fmt.Sprintf("The request on stream %d was reset with %s: %s.", x.Stream(), h3.ErrorCode(fault.Code), err))
	case errors.Is(err, endpoint.ErrTooLarge):
		note(fmt.Sprintf("The response on stream %d was not sent: %s.", x.Stream(), err))
	}
	x.stream.abort(err)
}
